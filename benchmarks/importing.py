"""Reading SVG against `vpype read`, PDF against SVG, and both at ten times the paths."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from benchmarks import harness
from pipeline.context import Context
from pipeline.importers import read_artwork

PATHS = 20_000
_COLOURS = ("#C8372D", "#1F3A5F", "#2E7D5B", "#000000")


def _plot(index: int, x: float, y: float, steps: np.ndarray) -> str:
    """A stroked line of two Béziers and two straight steps, as a generative sketch writes."""
    numbers = "c{:.3f},{:.3f} {:.3f},{:.3f} {:.3f},{:.3f}s{:.3f},{:.3f} {:.3f},{:.3f}l{:.3f},{:.3f}h{:.3f}"
    return f'<path fill="none" stroke="#FF0000" stroke-width="0.1" d="M{x:.3f},{y:.3f}{numbers.format(*steps)}"/>'


def _illustration(index: int, x: float, y: float, steps: np.ndarray) -> str:
    """A filled leaf with a hole, with a CSS class and a transform of its own, as a drawing program writes."""
    size, turn = 1.5 + abs(steps[0]) / 2, 90 * steps[1]
    return (
        f'<path class="c{index // 50 % len(_COLOURS)}" transform="translate({x:.3f} {y:.3f}) rotate({turn:.2f})" '
        f'd="M-{size:.6f} 0C-1-2 1-2 {size:.6f} 0C1 2-1 2-{size:.6f} 0ZM-.5 0a.5.5 0 011 0a.5.5 0 01-1 0Z"/>'
    )


def _write(path: Path, count: int, element: Callable[..., str], style: str) -> Path:
    random = np.random.default_rng(0)
    places, steps = random.uniform(15, (685, 385), (count, 2)), random.uniform(-2, 2, (count, 13))
    body = "\n".join(element(index, *places[index], steps[index]) for index in range(count))
    page = 'xmlns="http://www.w3.org/2000/svg" width="700mm" height="400mm" viewBox="0 0 700 400"'
    path.write_text(f"<svg {page}>{style}<g>{body}</g></svg>", "utf-8")
    return path


def _read(path: Path, times: int) -> None:
    for _ in range(times):
        read_artwork(path, Context())


def _measure(name: str, folder: Path, element: Callable[..., str], style: str = "") -> None:
    small, large = (_write(folder / f"{name}-{count}.svg", count, element, style) for count in (PATHS, 10 * PATHS))
    job = folder / "job.yaml"
    pattern = {"type": "import", "file": small.name}
    job.write_text(json.dumps({"pattern": pattern, "outputs": [{"machine": "trotec-speedy-300"}]}), "utf-8")

    # Whole processes on both sides. `check` also loads the job and tests the drawing against the bed.
    ours = harness.run(*harness.FABRICATE, "check", job, repeats=3)
    theirs = harness.run(harness.vpype(), "read", small)
    detail = (
        f"{ours.seconds:.2f} s and {ours.megabytes:.0f} MB against {theirs.seconds:.2f} s and {theirs.megabytes:.0f} MB"
    )
    harness.show(
        f"{name}, {PATHS:,} paths: `check` / `vpype read`", ours.seconds / theirs.seconds, detail, at_most=1 / 3
    )

    # The reading alone, as starting Python would flatter the ratio. The small file is read ten times in a row, so
    # that both timings are equally exposed to whatever else the computer is doing.
    once = harness.timed(partial(_read, small, 10), 2) / 10
    tenfold = harness.timed(partial(_read, large, 1), 2)
    harness.show(f"{name}: ten times the paths", tenfold / once, f"{tenfold:.2f} s against {once:.2f} s", at_most=12)


def _write_twins(folder: Path, count: int, is_filled: bool) -> tuple[Path, Path]:
    """One drawing as SVG and as a compressed PDF. A filled one has a transform on each path, as Illustrator writes."""
    random = np.random.default_rng(0)
    places, steps = random.uniform(15, (685, 385), (count, 2)), random.uniform(-2, 2, (count, 14))
    svg, pdf = (folder / f"twin-{count}.{suffix}" for suffix in ("svg", "pdf"))
    elements, instructions = [], ["2.834646 0 0 -2.834646 0 1133.858 cm 1 0 0 RG 0.1 w"]
    for index, (place, step) in enumerate(zip(places, steps, strict=True)):
        numbers = [f"{number:.3f}" for number in (np.append([0, 0], step).reshape(8, 2) + place * (not is_filled)).flat]
        start, first, second, end = (" ".join(numbers[a:b]) for a, b in ((0, 2), (2, 8), (8, 14), (14, 16)))
        data, path = f"M{start}C{first}C{second}L{end}", f"{start} m {first} c {second} c {end} l"
        if is_filled:
            grey, at = index // 50 % 2, f"{place[0]:.3f} {place[1]:.3f}"
            elements.append(f'<path fill="{("#000000", "#333333")[grey]}" transform="translate({at})" d="{data}Z"/>')
            instructions.append(f"{grey / 5} g q 1 0 0 1 {at} cm {path} h f Q")
        else:
            elements.append(f'<path fill="none" stroke="#FF0000" stroke-width="0.1" d="{data}"/>')
            instructions.append(f"{path} S")
    page = 'xmlns="http://www.w3.org/2000/svg" width="700mm" height="400mm" viewBox="0 0 700 400"'
    svg.write_text(f"<svg {page}>{''.join(elements)}</svg>", "utf-8")
    rl_config.useA85 = 0
    canvas = Canvas(str(pdf), (1984.252, 1133.858))
    canvas.addLiteral("\n".join(instructions))
    canvas.save()
    return svg, pdf


def _cpu_seconds(path: Path, repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        _read(path, 1)
        seconds.append(time.process_time() - start)
    return min(seconds)


def measure_pdf(name: str, folder: Path, is_filled: bool) -> None:
    svg, pdf = (_cpu_seconds(path, 3) for path in _write_twins(folder, PATHS, is_filled))
    harness.show(f"{name}, {PATHS:,} paths: PDF / SVG", pdf / svg, f"{pdf:.2f} s against {svg:.2f} s", at_most=2)
    tenfold = _cpu_seconds(_write_twins(folder, 10 * PATHS, is_filled)[1], 2)
    harness.show(
        f"{name} as PDF: ten times the paths", tenfold / pdf, f"{tenfold:.2f} s against {pdf:.2f} s", at_most=12
    )


def main() -> None:
    classes = "".join(f".c{index}{{fill:{colour};fill-rule:evenodd}}" for index, colour in enumerate(_COLOURS))
    with tempfile.TemporaryDirectory() as folder:
        _measure("Plot", Path(folder), _plot)
        _measure("Illustration", Path(folder), _illustration, f"<style>{classes}</style>")
        measure_pdf("Lines", Path(folder), is_filled=False)
        measure_pdf("Fills", Path(folder), is_filled=True)


if __name__ == "__main__":
    main()
