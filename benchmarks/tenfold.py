"""Jobs at their usual size and at ten times that: the cost of the whole command should grow no faster than the job.

Give words as arguments to run only the jobs whose names hold one of them.
"""

# A job to a line keeps the table easy to scan.
# ruff: noqa: E501

from __future__ import annotations

import io
import sys
from collections.abc import Callable

import numpy as np
from PIL import Image

from benchmarks import harness, names
from benchmarks import oversize as make
from benchmarks.limits.attempts import attempt
from benchmarks.limits.job_files import FRACTAL, LOOM, SEW, imported, job, layers, pdf, svg
from benchmarks.limits.limit import Files
from benchmarks.oversize import LINE, each

ROLL, QUICK = "machine: conveyor-1600", "arrange: {effort: 0, width: 1500}"
GIVE_UP_S = 180


def garments(pieces: int, sizes: int, is_by_rule: bool = False, order: int = 2, more: str = "") -> Files:
    keys = f"order: {{sizes: {{{each('S{0}: 1, ', order)}}}, {more}}}\n{QUICK}"
    files = imported("a.dxf", make.garment(pieces, 1 if is_by_rule else sizes), keys=keys, output=ROLL)
    return files | {"a.rul": make.grade_rules(sizes)}


def sewing_pattern(pieces: int) -> Files:
    piece = (
        '<g transform="translate({x} {y}) scale(1 1.{0:03})"><path d="M0 0H90Q80 60 90 120H0Z"/>'
        '<path stroke-dasharray="3" d="M10 10H78Q70 60 78 110H10Z"/><path d="M40 30V90M37 36L40 30 43 36"/>'
        '<text x="20" y="60" font-size="5" fill="black" stroke="none">Part {0} Cut 2</text></g>'
    )
    body = "".join(piece.format(n, x=n % 20 * 110, y=n // 20 * 160) for n in range(pieces))
    drawing = make.svg(f'<g fill="none" stroke="black" stroke-width="0.4">{body}</g>', 2400)
    return imported("a.svg", drawing, "sewing: true", f"order: 1\n{QUICK}", ROLL)


def strips(seams: int) -> Files:
    """Each is sewn to the next."""
    body = "".join(f'<path id="strip{n}" {LINE} d="M{70 * n} 0h60v200h-60Z"/>' for n in range(1, seams + 2))
    seam = "[{{piece: strip{0}, from: corner 2, to: corner 3}}, {{piece: strip{1}, from: corner 1, to: corner 4}}], "
    entries = f"{{fill: a, pattern: {{{FRACTAL}, levels: [1], height: 70}}}}", "{name: a, pattern: {type: import, file: a.svg}}"  # fmt: skip
    keys = f"seams: [{each(seam, seams)}]\n{QUICK}"
    return layers(*entries, keys=keys, output=ROLL) | {"a.svg": make.svg(body)}


def tags(count: int, flags: str, quote: str = "") -> Files:
    template = (harness.ROOT / "samples" / "name-list.yaml").read_text("utf-8")
    return {
        "job.yaml": template.replace("quote: {margin: 25}", f"arrange: {{effort: 0}}\nquote: {{{quote}}}"),
        "a.csv": "\n".join(["Name", *names.made_up()[:count]]),
        "command": f"batch job.yaml a.csv --workers 1 {flags}",
    }


def photograph(pixels: int) -> bytes:
    noise = np.random.default_rng(0).integers(0, 256, (12, 12, 3), np.uint8)
    Image.fromarray(noise).resize((1000, pixels // 1000), Image.Resampling.BICUBIC).save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()


def cones(count: int) -> str:
    return "Number,Colour\n" + "".join(f"{n},#{n * 2654435761 % 2**24:06X}\n" for n in range(count))


def rings(template: str, count: int) -> str:
    radii = np.linspace(1, 150, count).round(4)
    return "".join(template.format(r=r, low=round(155 - r, 4), high=round(155 + r, 4)) for r in radii)


JOBS: list[tuple[str, int, Callable[[int], Files]]] = [
    ("concentric circles, cut", 2000, lambda n: svg(rings(f'<circle {LINE} cx="155" cy="155" r="{{r}}"/>', n))),
    ("concentric squares, filled", 2000, lambda n: svg('<path fill-rule="evenodd" d="' + rings("M{low} {low}H{high}V{high}H{low}Z", n) + '"/>')),
    ("garment DXF: blocks", 80, lambda n: garments(40, n // 40, order=1)),
    ("garment DXF: pieces in 20 sizes by rule", 8, lambda n: garments(n, 20, is_by_rule=True)),
    ("garment DXF: labelled pieces", 40, lambda n: garments(20, 21, order=n // 20, more="labels: true")),
    ("home-sewing SVG: pieces", 20, sewing_pattern),
    ("seams", 10, strips),
    ("labelled copies", 200, lambda n: job("type: shape, width: 60", f"order: {{count: {n}, labels: true}}\n{QUICK}", ROLL)),
    ("text: characters", 900, lambda n: job(f"type: text, width: 160, text: {[' '.join(names.made_up()[k : k + 5]) for k in range(n // 85)]}")),
    ("live text in an SVG: names", 200, lambda n: svg(each('<text x="{x}" y="{y}" font-size="1">Name {0}</text>', n))),
    ("PDF: paths", 5000, lambda n: pdf(each("{x} {y} m {x} {y} 0.5 0.5 re S\n", n))),
    ("HPGL: lines", 5000, lambda n: imported("a.plt", "IN;SP1;" + each("PA;PU{x},{y};PR;PD0.5,0,0,0.5;", n), "units: mm")),
    ("stitch file: stitches", 30_000, lambda n: imported("a.dst", make.dst(n), output=SEW)),
    ("thread list: cones", 500, lambda n: imported("a.png", photograph(10**5), "width: 40", output=f"{SEW}, threads: a.csv") | {"a.csv": cones(n)}),
    ("yarn list for a blend: cones", 100, lambda n: imported("a.png", photograph(10**5), output="machine: tc2-1320, structure: blend, cones: a.csv") | {"a.csv": cones(n)}),
    ("blend: pixels", 400_000, lambda n: imported("a.png", photograph(n), output=f"{LOOM}, structure: blend")),
    ("workbook: rows", 20, lambda n: job() | {"a.xlsx": make.xlsx(each(make.XLSX_ROW, n)), "command": "batch job.yaml a.xlsx --workers 1"}),
    ("batch with a quote: rows", 20, lambda n: tags(n, "", "customer: A club")),
    ("batch together: rows", 50, lambda n: tags(n, "--together")),
]  # fmt: skip


def main() -> None:
    attempt(job(keys="order: 2"))  # The kernels are compiled only once.
    for name, usual, files in JOBS:
        if any(word in name for word in sys.argv[1:] or [""]):
            once, tenfold = (attempt(files(size), GIVE_UP_S) for size in (usual, 10 * usual))
            detail = f"{once.seconds:.1f} s to {tenfold.seconds:.1f} s and {tenfold.megabytes:.0f} MB"
            harness.show(f"{name}, {usual:,} to {10 * usual:,}", tenfold.seconds / once.seconds, detail, 10)
            for ending in filter(lambda ending: ending.has_failed, (once, tenfold)):
                print(f"    FAILED: {' '.join(ending.said.split())[-230:]}")


if __name__ == "__main__":
    main()
