"""Travel and time against `vpype linesort --two-opt`, whole process against whole process.

Both programs read the same SVG and write an SVG, and the travel between strokes is measured in what they wrote,
by a third reader. fabricate also looks for shared edges, holes and slivers, and draws its job sheet.
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import svgelements
from lxml import etree

from benchmarks.harness import FABRICATE, ROOT, Run, run, show, vpype
from pipeline.base.arrays import Array
from pipeline.base.units import parse_length

PLOTS = ROOT.parent / "shared" / "data" / "svg"
SIDE_MM = 400
REPEATS = 3


def scattered(count: int) -> list[Array]:
    """Straight strokes of 1 to 5 mm, anywhere and in any direction."""
    random = np.random.default_rng(1)
    starts = random.uniform(5, SIDE_MM - 5, (count, 2)) @ [1, 1j]
    ends = starts + random.uniform(1, 5, count) * np.exp(2j * np.pi * random.random(count))
    return list(np.stack([starts, ends], axis=1))


def clustered(clusters: int = 60, count: int = 8000) -> list[Array]:
    """Small triangles, squares, zigzags and dashes, in clumps with empty cloth between."""
    random = np.random.default_rng(2)
    figures = [np.exp(2j * np.pi * np.arange(sides + 1) / sides) for sides in (3, 4)]
    figures += [np.array([-1, -0.3 + 0.5j, 0.3 - 0.5j, 1]), np.array([-1, 1])]
    centres = random.uniform(30, SIDE_MM - 30, (clusters, 2)) @ [1, 1j]
    places = random.choice(centres, count) + random.normal(0, 6, (count, 2)) @ [1, 1j]
    turns = random.uniform(0.3, 0.8, count) * np.exp(2j * np.pi * random.random(count))
    return [place + turn * figures[index % 4] for index, (place, turn) in enumerate(zip(places, turns, strict=True))]


def shaded(patches: int = 150) -> list[Array]:
    """As a pen plotter shades: patches of short hatching, from sparse to dense, with stray strokes between."""
    random, lines = np.random.default_rng(4), []
    for centre in random.uniform(40, SIDE_MM - 40, (patches, 2)) @ [1, 1j]:
        count, pitch = int(random.lognormal(2.8, 1)) + 1, random.uniform(0.15, 0.5)
        row, column = np.divmod(np.arange(count), 25)
        starts = pitch * column + 2.2j * row + random.normal(0, 0.1, count) * 1j
        ends = starts + 1j * random.uniform(0.6, 1.8, count)
        lines += list(centre + np.stack([starts, ends], axis=1) * np.exp(2j * np.pi * random.random()))
    return [lines[index] for index in random.permutation(len(lines))]


def stippled(count: int = 4000) -> list[Array]:
    """Tiny dashes in clusters within clusters, as in foliage or fur."""
    random = np.random.default_rng(5)
    places = random.uniform(70, SIDE_MM - 70, (12, 2)) @ [1, 1j]
    for size, spread in ((70, 16), (400, 4), (count, 0.7)):
        places = random.choice(places, size) + random.normal(0, spread, (size, 2)) @ [1, 1j]
    return list(np.stack([places, places + 0.3 * np.exp(2j * np.pi * random.random(count))], axis=1))


def lattice(side: int, pitch: float) -> list[Array]:
    """Marks in a shuffled square lattice. No way through them is shorter than a pitch for each step."""
    points = 5 + 5j + pitch * (np.arange(side)[:, None] + 1j * np.arange(side)).ravel()
    return [point + np.array([0, 0.05, 0.05j, 0]) for point in np.random.default_rng(3).permutation(points)]


def write_svg(path: Path, lines: list[Array]) -> Path:
    elements = "\n".join(
        f'<polyline points="{" ".join(f"{p.real:.3f},{p.imag:.3f}" for p in line)}"/>' for line in lines
    )
    size = f'width="{SIDE_MM}mm" height="{SIDE_MM}mm" viewBox="0 0 {SIDE_MM} {SIDE_MM}"'
    path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {size}><g fill="none" stroke="red">{elements}</g></svg>')
    return path


def travel_mm(path: Path) -> float:
    """From the end of each stroke to the start of the next, in a file with one element for each."""
    root = etree.parse(path).getroot()
    scale = parse_length(root.get("width")) / float(root.get("viewBox").split()[2])
    ends = []
    for element in root.iter("{*}path", "{*}line", "{*}polyline", "{*}polygon"):
        kind = etree.QName(element).localname
        points = element.get("points") or " ".join(element.get(name, "") for name in ("x1", "y1", "x2", "y2"))
        stroke = svgelements.Path(element.get("d") or f"M{points}{'Z' * (kind == 'polygon')}")
        ends.append([complex(*stroke[0].end), complex(*stroke[-1].end)])
    starts, finishes = np.array(ends).T
    return float(np.abs(starts[1:] - finishes[:-1]).sum() * scale)


def ours(drawing: Path, folder: Path, operation: str = "cut") -> tuple[Run, Path]:
    job, out = folder / "job.yaml", folder / drawing.stem
    pattern = {"type": "import", "file": str(drawing)}
    outputs = [{"machine": "trotec-speedy-400", "formats": ["svg"]}]
    job.write_text(json.dumps({"pattern": pattern, "operation": operation, "outputs": outputs}))
    return run(*FABRICATE, "run", job, "--out", out, repeats=REPEATS), out / "trotec-speedy-400" / "job.svg"


def compare(
    name: str, drawing: Path, folder: Path, most_travel: float, least_speed: float | None = None, operation: str = "cut"
) -> Run:
    our_run, our_file = ours(drawing, folder, operation)
    their_file = folder / "vpype.svg"
    their_run = run(vpype(), "read", drawing, "linesort", "--two-opt", "write", their_file, repeats=REPEATS)
    our_travel, their_travel = travel_mm(our_file), travel_mm(their_file)
    detail = f"{our_travel:,.0f} mm against {their_travel:,.0f} mm"
    show(f"{name}: share of vpype's travel", our_travel / their_travel, detail, at_most=most_travel)
    detail = f"{our_run.seconds:.2f} s against {their_run.seconds:.1f} s"
    detail += f" (CPU {our_run.cpu_seconds:.2f} s, {their_run.cpu_seconds:.1f} s)"
    show(f"{name}: times faster", their_run.seconds / our_run.seconds, detail, at_least=least_speed)
    return our_run


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, side, pitch = Path(scratch), 60, 6.0
        _, written = ours(write_svg(folder / "lattice.svg", lattice(side, pitch)), folder)
        # A mark may be left from any corner, so no step can be shorter than the gap between two marks.
        best = (side**2 - 1) * (pitch - 0.05)
        show(
            f"Shuffled lattice of {side**2:,}: travel over the least possible", travel_mm(written) / best, at_most=1.03
        )

        # vpype keeps no safe order, so a net of cells is compared as it is scored.
        for name, file, speed, operation in (
            ("vpype's 7,000 lines", "vpype_7k_lines.svg", 3, "cut"),
            ("A plotted Voronoi net", "vpype_voronoi.svg", None, "score"),
        ):
            if (PLOTS / file).exists():
                compare(name, PLOTS / file, folder, 0.95, speed, operation)
            else:
                print(f"Skipped: {file}, from vpype's tests, is not in {PLOTS}.", file=sys.stderr)
        compare("8,000 clustered figures", write_svg(folder / "clustered.svg", clustered()), folder, 0.92, 5)
        compare("Patches of hatching", write_svg(folder / "shaded.svg", shaded()), folder, 0.95)
        compare("Clusters within clusters", write_svg(folder / "stippled.svg", stippled()), folder, 0.95)
        small = compare(
            "20,000 scattered strokes", write_svg(folder / "small.svg", scattered(20_000)), folder, 0.93, 10
        )

        large, _ = ours(write_svg(folder / "large.svg", scattered(200_000)), folder)
        detail = f"{large.seconds:.1f} s (CPU {large.cpu_seconds:.1f} s)"
        show("200,000 strokes: time over that of 20,000", large.seconds / small.seconds, detail, at_most=15)
        show("200,000 strokes: peak memory in MB", large.megabytes, at_most=1000)


if __name__ == "__main__":
    main()
