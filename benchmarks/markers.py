"""Markers and sheets. Run all with `python -m benchmarks.markers`, or some: `python -m benchmarks.markers beds dagli`.

A row is one of `ROWS`. Naming instances limits the rows `default` and `effort` to them.
"""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from benchmarks.harness import FABRICATE, ROOT, Run, run, show

INSTANCES = ROOT.parent / "shared" / "data" / "markers"
RECORDS = {"albano": 89.8, "dagli": 90.2, "shirts": 90.9, "trousers": 92.6}
"""The best published densities, in per cent, all by sparrow."""
WIDTH_MM = 1500
SPYRROW_TRIES_PER_SECOND = 380_000
BED = shapely.box(0, 0, 726, 432)


def instance(name: str) -> tuple[list[shapely.Polygon], list[int]]:
    """The pieces of an ESICUP instance, scaled to a cloth of our width, and how many of each. All may turn 180°."""
    data = json.loads((INSTANCES / f"{name}.json").read_text("utf-8"))
    scale = WIDTH_MM / data["strip_height"]
    shapes = [shapely.Polygon(np.array(item["shape"]["data"]) * scale) for item in data["items"]]
    return shapes, [item["demand"] for item in data["items"]]


def drawn(shapes: Sequence[shapely.Polygon], folder: Path) -> dict[str, str]:
    """A pattern with the shapes side by side, named piece0, piece1 and so on."""
    paths, left = [], 0.0
    for number, shape in enumerate(shapes):
        shape = affinity.translate(shape, left - shape.bounds[0], -shape.bounds[1])
        points = " ".join(f"{x:.6f},{y:.6f}" for x, y in shape.exterior.coords[:-1])
        paths.append(f'<polygon id="piece{number}" points="{points}" fill="none" stroke="red"/>')
        left = shape.bounds[2] + 10
    page = f'width="{left}mm" height="{WIDTH_MM}mm" viewBox="0 0 {left} {WIDTH_MM}"'
    (folder / "pieces.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{"".join(paths)}</svg>')
    return {"type": "import", "file": "pieces.svg"}


def made(job: dict[str, Any], folder: Path) -> tuple[Run, dict[str, Any]]:
    """The whole command, and its report of the output."""
    (folder / "job.yaml").write_text(json.dumps({"name": "job", **job}))
    timing = run(*FABRICATE, "run", folder / "job.yaml", "--out", folder / "out")
    return timing, json.loads((folder / "out" / "report.json").read_text("utf-8"))["outputs"][0]


def marker(name: str, folder: Path, effort: float = 1, copies: int = 1) -> tuple[Run, float]:
    """With its density, in per cent."""
    shapes, counts = instance(name)
    job = {
        "pattern": drawn(shapes, folder),
        "order": {"count": copies, "pieces": {f"piece{number}": count for number, count in enumerate(counts)}},
        "arrange": {"width": WIDTH_MM, "gap": 0, "turns": [0, 180], "effort": effort},
        "outputs": "conveyor-1600",
    }
    timing, output = made(job, folder)
    return timing, 100 * copies * float(shapely.area(shapes) @ counts) / np.prod(output["sheets"][0]["size_mm"])


def spyrrow_alone(name: str, cpu_seconds: float, copies: int = 1) -> tuple[float, float]:
    """Its density, and the processor time that it took. It stops on tries, as a busy computer would cheat a clock."""
    import spyrrow

    items = [
        spyrrow.Item(str(number), list(shape.exterior.coords), count * copies, [0, 180])
        for number, (shape, count) in enumerate(zip(*instance(name), strict=True))
    ]
    tries = int(cpu_seconds * SPYRROW_TRIES_PER_SECOND)
    settings = spyrrow.StripPackingConfig(
        early_termination=False, seed=1, num_workers=1, total_computation_time=10**6, max_evaluations=tries
    )
    start = time.process_time()
    density = spyrrow.StripPackingInstance(name, WIDTH_MM, items).solve(settings).density
    return 100 * density, time.process_time() - start


def default(folder: Path, names: Sequence[str]) -> None:
    for name in names:
        timing, density = marker(name, folder)
        peer, peer_seconds = spyrrow_alone(name, timing.cpu_seconds)
        show(f"{name}: processor seconds", timing.cpu_seconds, f"{timing.seconds:.0f} s on the clock", at_most=30)
        detail = f"{density:.1f}% dense; spyrrow {peer:.1f}% in {peer_seconds:.0f} s"
        show(f"{name}: cloth, over that of spyrrow alone", peer / density, detail, at_most=1.01)


def effort(folder: Path, names: Sequence[str]) -> None:
    behind = []
    for name in names:
        timing, density = marker(name, folder, effort=10)
        behind.append(RECORDS[name] - density)
        detail = f"{timing.seconds:.0f} s on the clock; {density:.1f}% dense"
        show(f"{name}, effort 10: processor seconds", timing.cpu_seconds, detail, at_most=300)
    show("effort 10: points behind the records, on average", statistics.mean(behind), at_most=2.5)


def beds(folder: Path, names: Sequence[str]) -> None:
    """Voronoi cells, which may not turn."""
    for cells in (4, 8, 16):
        seeds = shapely.multipoints(np.random.default_rng(cells).random((5, cells, 2)) * BED.bounds[2:])
        whole = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=BED)), BED)
        shapes = [affinity.scale(cell, 0.7**0.5, 0.7**0.5) for cell in whole]
        timing, output = made({"pattern": drawn(shapes, folder), "order": 1, "outputs": "trotec-speedy-300"}, folder)
        detail = f"{timing.cpu_seconds:.0f} s of processor time"
        show(f"Five beds of {cells} cells at 70%: beds", len(output["sheets"]), detail, at_most=5)


def garments(folder: Path, names: Sequence[str]) -> None:
    timing, density = marker("trousers", folder, copies=8)
    show("512 garment pieces: processor seconds", timing.cpu_seconds, f"{density:.1f}% dense", at_most=120)
    show("512 garment pieces: MB", timing.megabytes, at_most=1000)
    peer, peer_seconds = spyrrow_alone("trousers", timing.cpu_seconds, copies=8)
    show(
        "512 garment pieces: cloth, over that of spyrrow alone", peer / density, f"{peer:.1f}% in {peer_seconds:.0f} s"
    )


def coasters(folder: Path, names: Sequence[str]) -> None:
    motif = {"type": "fractal-pied-de-poule", "levels": [1, 1], "height": 40}
    layers = [
        {"pattern": motif, "fill": "disc", "margin": 4},
        {"name": "disc", "pattern": {"type": "shape", "width": 90}},
    ]
    timing, output = made({"layers": layers, "order": 2000, "outputs": "trotec-speedy-300"}, folder)
    show("2,000 filled coasters: processor seconds", timing.cpu_seconds, f"{len(output['sheets'])} beds", at_most=10)
    show("2,000 filled coasters: MB", timing.megabytes, at_most=1000)


ROWS = {row.__name__: row for row in (default, effort, beds, garments, coasters)}


def main(asked: Sequence[str]) -> None:
    if unknown := set(asked) - {*ROWS, *RECORDS}:
        raise SystemExit(f"There is no {', '.join(unknown)}. Choose from: {', '.join([*ROWS, *RECORDS])}.")
    if not INSTANCES.exists():
        print(f"Skipped: the ESICUP instances are not in {INSTANCES}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        marker("dagli", Path(folder), effort=0.01)  # Compiles the kernels.
        for name in [each for each in asked if each in ROWS] or ROWS:
            ROWS[name](Path(folder), [each for each in asked if each in RECORDS] or list(RECORDS))


if __name__ == "__main__":
    main(sys.argv[1:])
