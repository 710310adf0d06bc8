"""Smooth displacements of the plane, which fade to nothing away from the places that need them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Points
from pipeline.geometry import curves
from pipeline.geometry.paths import CUBIC, Paths, offsets_of, spread
from pipeline.geometry.plane import Bounds

_CELL_MM = 4.0
_MOST_CELLS = 400
_SETTLED_MM = 1e-4
_PAIRS_AT_ONCE = 1 << 16
# Keeps the equations solvable where two ties ask almost the same.
_SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Bend:
    """Takes a point `p` to `p + shift(p)`. Shifts are known on a grid, and zero along its border and beyond."""

    origin: complex
    cell: float
    shifts: Points
    """Rows from the top."""

    def shift(self, points: Points) -> Points:
        """How far each point goes, in millimetres."""
        rows, columns = self.shifts.shape
        x = np.clip((points.real - self.origin.real) / self.cell, 0, columns - 1.000001)
        y = np.clip((points.imag - self.origin.imag) / self.cell, 0, rows - 1.000001)
        corner, x, y, flat = y.astype(np.int64) * columns + x.astype(np.int64), x % 1, y % 1, self.shifts.ravel()
        upper, lower = (flat[left] * (1 - x) + flat[left + 1] * x for left in (corner, corner + columns))
        return upper * (1 - y) + lower * y

    def undone(self, points: Points) -> Points:
        """The points that go to these. `steepest` must be under 1."""
        found = points.ravel().copy()
        moving = np.arange(len(found))
        for _ in range(60):
            step = points.ravel()[moving] - self.shift(found[moving]) - found[moving]
            found[moving] += step
            if not len(moving := moving[np.abs(step) > _SETTLED_MM]):
                break
        return found.reshape(points.shape)

    def paths_undone(self, paths: Paths) -> Paths:
        """The paths that go to these. What it moves becomes Béziers, and the rest stays as it is."""
        if not len(paths):
            return paths
        counts = np.ceil(curves.lengths(paths) / self.cell).clip(1).astype(np.int64)
        paths = curves.subdivide(paths, np.where(np.abs(paths.bulges) > 1, np.maximum(counts, 2), counts))
        is_moved = (self.shift(paths.points[:, ::3]) != 0).any(axis=1)
        moved = curves.arcs_to_cubics(paths.pick(np.flatnonzero(is_moved)), 0.001)
        counts = np.ones(paths.segment_count, np.int64)
        counts[is_moved] = moved.counts
        result = paths.pick(spread(counts)[0], offsets=offsets_of(counts)[paths.offsets])
        is_moved = np.repeat(is_moved, counts)
        result.points[is_moved], result.kinds[is_moved], result.bulges[is_moved] = self.undone(moved.points), CUBIC, 0
        return curves.merge_straight_runs(result)

    @cached_property
    def furthest(self) -> float:
        """The largest shift."""
        return float(np.abs(self.shifts).max())

    @cached_property
    def _slopes(self) -> tuple[Points, Points]:
        """Locally a shift is `a z + b conj(z)`: a turn with a change of size, and a shear."""
        down, across = map(np.asarray, np.gradient(self.shifts, self.cell))
        return (across - 1j * down) / 2, (across + 1j * down) / 2

    @property
    def steepest(self) -> float:
        """The most that the shift changes in a millimetre."""
        return float((np.abs(self._slopes[0]) + np.abs(self._slopes[1])).max())

    @property
    def most_growth(self) -> float:
        """The largest factor by which it lengthens anything."""
        return float((np.abs(1 + self._slopes[0]) + np.abs(self._slopes[1])).max())


class Tie(NamedTuple):
    """Points on two sheets of rubber, which are known by their numbers, and how far apart they are to be pulled."""

    one: int
    here: Points
    other: int
    there: Points
    gaps: Points
    """The shift of `here` less that of `there`."""


def gentlest_bends(ties: Sequence[Tie], reach: float) -> dict[int, Bend]:
    """For each sheet the smoothest bend that, with the others, closes every gap. None moves beyond `reach` of a tie."""
    sheets = np.concatenate([np.full(len(tie.gaps), tie[side]) for side in (0, 2) for tie in ties])
    points = np.concatenate([*(tie.here for tie in ties), *(tie.there for tie in ties)])
    gaps = np.concatenate([tie.gaps for tie in ties])
    rows, signs = np.tile(np.arange(len(gaps)), 2), np.repeat([1.0, -1.0], len(gaps))
    gram = _SLACK * np.eye(len(gaps))
    sides = {
        sheet: [np.flatnonzero((sheets == sheet) & (signs == sign)) for sign in (1, -1)]
        for sheet in set(sheets.tolist())
    }
    for own in sides.values():
        for first in own:
            for second in own:
                pull = _influence(points[first], points[second], reach) * signs[first, None] * signs[second]
                gram[np.ix_(rows[first], rows[second])] += pull
    forces = np.linalg.solve(gram, np.stack([gaps.real, gaps.imag], axis=1))[rows] * signs[:, None]
    return {sheet: _on_grid(points[sheets == sheet], forces[sheets == sheet], reach) for sheet in sides}


def _influence(points: Points, centres: Points, reach: float) -> Floats:
    """Wendland's function, which is smooth and ends at its reach."""
    across, down = points.real[:, None] - centres.real, points.imag[:, None] - centres.imag
    rest = np.maximum(1 - np.sqrt(across * across + down * down) / reach, 0)
    square = rest * rest
    return square * square * (5 - 4 * rest)


def _on_grid(centres: Points, forces: Floats, reach: float) -> Bend:
    box = Bounds.of(centres).grown(reach + 2 * _CELL_MM)
    cell = max(_CELL_MM, max(box.width, box.height) / _MOST_CELLS)
    x, y = (np.arange(low, high + cell, cell) for low, high in ((box.left, box.right), (box.top, box.bottom)))
    shifts, side = np.zeros((len(y), len(x)), complex), max(2, int(np.sqrt(_PAIRS_AT_ONCE / len(centres))))
    for row in range(0, len(y), side):
        for column in range(0, len(x), side):
            tile = x[column : column + side] + 1j * y[row : row + side, None]
            near = np.abs(centres - tile.mean()) < reach + side * cell
            shift = _influence(tile.ravel(), centres[near], reach) @ forces[near]
            shifts[row : row + side, column : column + side] = (shift[:, 0] + 1j * shift[:, 1]).reshape(tile.shape)
    return Bend(box.origin, cell, shifts)
