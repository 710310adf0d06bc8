"""Sewing artwork made in a test, and measuring the result."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from machines.embroidery.plan import EmbroideryPlan
from machines.embroidery.stitches import SEW
from pipeline import runner
from pipeline.artwork import Drawing, Layer, Paths
from pipeline.context import Context
from pipeline.geometry import areas
from pipeline.geometry.plane import to_xy
from pipeline.job import load_job

RED, GREEN, BLUE = "#FF0000", "#008000", "#0000FF"
LOCK = 4
"""Stitches in a lock."""


def line(*points, colour=BLUE, **keys):
    return Layer(Paths.from_vertices(np.array(points, complex)), stroke=colour, **keys)


def net(edges, colour=BLUE):
    """From pairs of a start and an end."""
    return Layer(Paths.from_segments(*np.array(edges, complex).T), stroke=colour)


def area(shape, colour=RED, **keys):
    return Layer(areas.outlines(shape), stroke=None, fill=colour, **keys)


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius)


@dataclass
class Sewn:
    plan: EmbroideryPlan
    context: Context
    corner: complex
    """The top left of the artwork."""

    @property
    def stitches(self):
        return self.plan.stitches

    @property
    def warnings(self):
        return " ".join(self.context.warnings)

    @property
    def points(self):
        """Where the artwork has them."""
        return self.stitches.points + self.plan.centre + self.corner

    @property
    def runs(self):
        return np.split(self.points, np.flatnonzero(self.stitches.moves != SEW)[1:])

    @property
    def blocks(self):
        return [self.points[self.stitches.block_of == block] for block in range(len(self.stitches.colours))]

    def stitches_over(self, length):
        """The starts and ends of the stitches that are longer than this."""
        ends = np.flatnonzero((self.stitches.lengths > length) & (self.stitches.moves == SEW))
        return self.points[ends - 1], self.points[ends]

    @property
    def steps(self):
        """Every stitch but the locks, as a move."""
        return np.concatenate([np.diff(run[LOCK:-LOCK]) for run in self.runs])

    @cached_property
    def _lines(self):
        ends = np.concatenate([np.stack([run[:-1], run[1:]], axis=1) for run in self.runs])
        return shapely.linestrings(to_xy(ends.ravel()).reshape(-1, 2, 2))

    def stays_within(self, shape):
        shapely.prepare(shape)
        return shapely.covers(shape, self._lines).all()

    def distances(self, places):
        """From each place to the nearest thread."""
        points = shapely.points(to_xy(np.asarray(places)))
        return shapely.STRtree(self._lines).query_nearest(points, return_distance=True, all_matches=False)[1]

    def write(self, kind, name="job"):
        path = Path(f"sewn.{kind}")
        self.plan.files(name)[f"{name}.{kind}"](path)
        return path


def sew(*artwork, machine="tajima-300", **output):
    """Layers, a grid, or a pattern as it is written in a job."""
    patterns = (Drawing(artwork),) if isinstance(artwork[0], Layer) else artwork
    layers = [{"pattern": pattern} for pattern in patterns]
    (result,) = runner.plan(load_job({"name": "job", "layers": layers, "outputs": [{"machine": machine, **output}]}))
    return Sewn(result.plan, result.context, result.sheets[0].origin)


def along(geometry, step=0.1):
    """Points all along lines or edges."""
    return shapely.get_coordinates(shapely.segmentize(geometry, step)) @ [1, 1j]


def within(shape, step=0.37):
    """Points all over an area."""
    left, top, right, bottom = shape.bounds
    x, y = np.meshgrid(np.arange(left, right, step), np.arange(top, bottom, step))
    return (x + 1j * y)[shapely.contains_xy(shape, x, y)]
