"""The largest fractal from job to files, against ezdxf writing its splines; and a bed filled with a fractal."""

from __future__ import annotations

import tempfile
from pathlib import Path

import ezdxf
import numpy as np

from benchmarks.harness import FABRICATE, run, show, timed
from machines.laser.dxf import SPANS_PER_SPLINE
from pipeline import runner
from pipeline.artwork import CUBIC, Paths
from pipeline.geometry.plane import to_xy
from pipeline.job import load_job

LARGEST = """
pattern: {type: fractal-pied-de-poule, levels: [3, 3, 3], height: 420 mm}
outputs: [trotec-speedy-300]
"""
BED = """
layers:
  - {pattern: {type: fractal-pied-de-poule, levels: [2, 1], height: 60 mm}, fill: piece, margin: 5 mm}
  - {name: piece, pattern: {type: import, file: piece.svg}}
outputs: [trotec-speedy-300]
"""
PIECE = """<svg xmlns="http://www.w3.org/2000/svg" width="726mm" height="432mm" viewBox="0 0 726 432">
<g fill="none" stroke="red"><rect width="726" height="432" rx="60"/><circle cx="200" cy="200" r="50"/></g></svg>"""


def write_each_bezier(line: Paths, path: Path) -> None:
    """What a plain program does: an entity for each segment."""
    document = ezdxf.new()
    space = document.modelspace()
    for kind, points in zip(line.kinds.tolist(), to_xy(line.points).tolist(), strict=True):
        if kind == CUBIC:
            space.add_open_spline(points)
        else:
            space.add_line(points[0], points[3])
    document.saveas(path)


def write_long_splines(line: Paths, path: Path) -> None:
    """The very entities that fabricate writes, each of many Béziers."""
    document = ezdxf.new()
    for first in range(0, line.segment_count, SPANS_PER_SPLINE):
        spans = line.points[first : first + SPANS_PER_SPLINE]
        knots = [0, *np.repeat(np.arange(len(spans) + 1), 3).tolist(), len(spans)]
        document.modelspace().add_open_spline(to_xy(np.append(spans[:, :3], spans[-1, 3])).tolist(), knots=knots)
    document.saveas(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in (("largest.yaml", LARGEST), ("bed.yaml", BED), ("piece.svg", PIECE)):
            (folder / file).write_text(text)
        command = (*FABRICATE, "run", folder / "largest.yaml", "--out", folder / "out")
        cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
        first, ours = run(*command, environment=cache), run(*command, repeats=3, environment=cache)
        line = runner.plan(load_job(folder / "largest.yaml"))[0].plan.whole.drawing.layers[0].paths
        for what, write in (("the same long splines", write_long_splines), ("a spline a Bézier", write_each_bezier)):
            theirs = timed(lambda write=write: write(line, folder / "plain.dxf"), repeats=1)
            detail = f"{ours.seconds:.1f} s against {theirs:.1f} s"
            show(f"[3, 3, 3] whole job / ezdxf, {what}", ours.seconds / theirs, detail, at_most=1 / 3)
        show("[3, 3, 3] peak memory, MB", ours.megabytes, at_most=1000)
        show("[3, 3, 3] first run, with compilation, s", first.seconds)
        show("fabricate --help, s", run(*FABRICATE, "--help", repeats=3).seconds)
        show("fabricate check of [3, 3, 3], s", run(*FABRICATE, "check", folder / "largest.yaml", repeats=3).seconds)
        bed = run(*FABRICATE, "run", folder / "bed.yaml", "--out", folder / "bed", repeats=2)
        show("A Speedy 300 bed filled with [2, 1] and clipped, whole job, s", bed.seconds, f"{bed.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
