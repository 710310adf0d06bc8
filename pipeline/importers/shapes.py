"""Shapes as drawing files hold them: an outline, used any number of times, each with a placement and a style."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pipeline.artwork import Operation
from pipeline.base.arrays import Array, Floats, Indices, Integers, Points
from pipeline.base.errors import JobError
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.geometry import curves
from pipeline.geometry.dashes import Dashes
from pipeline.geometry.paths import ARC, CUBIC, Paths, offsets_of, spread
from pipeline.geometry.plane import Affine
from pipeline.geometry.stroke import Nib

MAX_SHAPES = 1_000_000
MAX_NESTING = 200
MAX_CHARACTERS = 200_000
SPLIT = "Import one motif and use `repeat`, or split the file."

# Béziers of an eighth of a turn follow an ellipse to four millionths of its radius.
_ELLIPSE_STEP = np.pi / 4
_FARTHEST_MM = 1e10


def require_affordable(segments: int) -> None:
    """Refuse a file that draws more segments than the limit."""
    if segments > MAX_SEGMENTS:
        raise too_many_segments()


def too_many_segments() -> JobError:
    """It gives no count, since counting stops at the limit."""
    cause = f"The drawing has more than {MAX_SEGMENTS:,} segments, which is the limit."
    return JobError(cause, "Simplify it, or split it into several files.")


def require_little_text(texts: Iterable[str], besides: int = 0) -> None:
    """Refuse a file whose live texts, with so many characters besides, are past the limit."""
    if any(count > MAX_CHARACTERS for count in accumulate(map(len, texts), initial=besides)):
        cause = f"It has more than {MAX_CHARACTERS:,} characters of live text, which is the limit."
        raise JobError(cause, "Convert the text to outlines, or set `live-text: skip`.")


def require_nearby(distances_mm: Floats) -> None:
    """Refuse distances from the origin that are absurdly large, or not numbers."""
    if not distances_mm.max(initial=0) < _FARTHEST_MM:
        cause = "Part of the drawing lies thousands of kilometres away, or at no place at all."
        raise JobError(cause, "Delete stray objects and save again, or set `units`.")


class ShapeStyle(NamedTuple):
    """How an imported shape is painted, and which layer it is on."""

    layer: str
    stroke: str | None
    fill: str | None = None
    stroke_width: float = 0.0
    is_even_odd: bool = False
    group: int | None = None
    """The clipping path or garment piece that the shape belongs to. Groups never share a layer."""
    nib: Nib | None = None
    dashes: Dashes | None = None
    operation: Operation | None = None
    column: int = 0
    """For a satin column drawn as rails and rungs, a number that no other shape has."""
    is_right_to_left: bool = False
    """For text that is read that way."""


class Shapes(NamedTuple):
    """Shape `i` is paths `offsets[i]` to `offsets[i + 1]`, which may be none."""

    paths: Paths
    offsets: Indices

    @classmethod
    def of(cls, outlines: list[Paths]) -> Shapes:
        return cls(Paths.concatenate(outlines), offsets_of(np.array([len(each) for each in outlines], np.int64)))

    @property
    def counts(self) -> Integers:
        """The number of paths in each shape."""
        return np.diff(self.offsets)

    @property
    def owners(self) -> Indices:
        """The shape of each path."""
        return spread(self.counts)[0]

    @property
    def segment_offsets(self) -> Indices:
        return self.paths.offsets[self.offsets]

    def boxes(self) -> Floats:
        """The exact left, top, right and bottom of each shape. None may be empty."""
        paths = self.paths
        sides = []
        for axis in (1, 1j):
            ends = (paths.points[:, ::3] / axis).real
            segments, t = curves.extremes(paths, axis)
            turns = (curves.point_at(paths, segments, t) / axis).real
            for extreme in (np.minimum, np.maximum):
                side = extreme(ends[:, 0], ends[:, 1])
                extreme.at(side, segments, turns)
                sides.append(extreme.reduceat(side, self.segment_offsets[:-1]))
        left, right, top, bottom = sides
        return np.stack([left, top, right, bottom], axis=1)

    def span(self, first: int, stop: int) -> Paths:
        """The paths of a run of shapes, without copying them."""
        offsets = self.paths.offsets[self.offsets[first] : self.offsets[stop] + 1]
        segments = slice(offsets[0], offsets[-1])
        paths = self.paths
        return Paths(paths.points[segments], paths.kinds[segments], paths.bulges[segments], offsets - offsets[0])

    def take(self, which: Indices) -> Shapes:
        counts = self.counts[which]
        shape, place = spread(counts)
        return Shapes(self.paths.take(self.offsets[which][shape] + place), offsets_of(counts))

    def placed(self, which: list[int], placements: list[Affine]) -> Shapes:
        """A copy of each of these shapes, under its own transform."""
        chosen = np.array(which, np.int64)
        counts = np.diff(self.segment_offsets)[chosen]
        require_affordable(counts.sum())
        copies = self.take(chosen)
        frames = np.array([(each.across, each.down, each.shift) for each in placements], complex).reshape(-1, 3)
        with np.errstate(all="ignore"):
            paths = transform_each(copies.paths, *np.repeat(frames, counts, axis=0).T)
            low, high = curves.segment_boxes(paths)
            require_nearby(np.abs(low) + np.abs(high))
        return Shapes(paths, copies.offsets)


def transform_each(paths: Paths, across: Points, down: Points, shift: Points) -> Paths:
    """Give each segment an `Affine` of its own. Arcs stay arcs unless it makes ellipses of them."""
    skew = np.minimum(np.abs(down - 1j * across), np.abs(down + 1j * across))
    # Files round their matrices, often to six digits.
    elliptical = (paths.kinds == ARC) & np.isfinite(paths.bulges) & (skew > 2e-6 * np.abs(across))
    if elliptical.any():
        sweeps = 4 * np.arctan(np.abs(paths.bulges))
        counts = np.where(elliptical, np.ceil(sweeps / _ELLIPSE_STEP - 1e-6).clip(1), 1).astype(np.int64)
        require_affordable(counts.sum())
        across, down, shift, elliptical = (np.repeat(each, counts) for each in (across, down, shift, elliptical))
        paths = curves.subdivide(paths, counts)
        points = paths.points.copy()
        points[elliptical] = curves.arcs_to_cubics(paths.pick(np.flatnonzero(elliptical)), np.inf).points
        kinds = np.where(elliptical, CUBIC, paths.kinds).astype(np.uint8)
        paths = Paths(points, kinds, np.where(elliptical, 0, paths.bulges), paths.offsets)
    points = paths.points.real * across[:, None] + paths.points.imag * down[:, None] + shift[:, None]
    is_mirrored = (across.conj() * down).imag < 0
    return replace(paths, points=points, bulges=np.where(is_mirrored, -paths.bulges, paths.bulges))


def without_dots(shapes: Shapes) -> tuple[Shapes, Array]:
    """Drop segments that have no length. Also gives the shape of each path that vanished with them."""
    paths = shapes.paths
    has_length = np.abs(paths.points[:, 1:] - paths.points[:, :1]).max(axis=1, initial=0) > 1e-9
    if has_length.all():
        return shapes, np.empty(0, np.int64)
    counts = np.diff(offsets_of(has_length)[paths.offsets])
    kept = paths.pick(np.flatnonzero(has_length), offsets=offsets_of(counts[counts > 0]))
    return Shapes(kept, offsets_of(counts > 0)[shapes.offsets]), shapes.owners[counts == 0]
