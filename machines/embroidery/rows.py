"""Cutting areas into the level rows that a fill sews."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from machines.embroidery.runs import Runs
from pipeline.geometry import Floats, Geometries, Indices, Mask, Points, components, from_xy, offsets_of, spread

# Rows lie this far off round figures, so that none runs exactly along an edge of the artwork.
_OFF_GRID = 0.4937
# Longer than any row. With it, one number orders places by row and then along the row.
_ROW_MM = 1e5


@dataclass(frozen=True, eq=False)
class Spans:
    """The stretches of rows that lie inside an area, by row and then from the left."""

    spacing: float
    row: Indices
    left: Floats
    right: Floats

    @classmethod
    def across(cls, rings: Runs, spacing: float) -> Spans:
        """Outlines must run one way round and holes the other. They may overlap."""
        start, end = rings.edges
        above, below = (np.ceil(point.imag / spacing - _OFF_GRID).astype(np.int64) for point in (start, end))
        edge, place = spread(np.abs(below - above))
        row = np.minimum(above, below)[edge] + place
        start, along = start[edge], (end - start)[edge]
        x = start.real + along.real * ((row + _OFF_GRID) * spacing - start.imag) / along.imag
        order = np.argsort(row * _ROW_MM + x, kind="stable")
        inside = np.cumsum(np.where(along.imag > 0, 1, -1)[order]) != 0
        change = np.diff(inside.astype(np.int8), prepend=0)
        return cls(spacing, row[order[change > 0]], x[order[change > 0]], x[order[change < 0]])

    def __len__(self) -> int:
        return len(self.row)

    @property
    def y(self) -> Floats:
        """The height of each span, in mm."""
        return (self.row + _OFF_GRID) * self.spacing

    def row_at(self, y: Floats) -> Indices:
        """The nearest row."""
        return np.rint(y / self.spacing - _OFF_GRID).astype(np.int64)

    def misses(self, top: Floats, bottom: Floats) -> Mask:
        """Whether no row passes between these heights."""
        return np.ceil(top / self.spacing - _OFF_GRID) == np.ceil(bottom / self.spacing - _OFF_GRID)

    def only(self, which: Mask) -> Spans:
        """The spans that are flagged."""
        return Spans(self.spacing, self.row[which], self.left[which], self.right[which])

    def with_spots(self, spots: Points, length: float) -> Spans:
        """Add a span of this length on the row nearest to each spot. Follow with `lengthened`."""
        row = np.append(self.row, self.row_at(spots.imag))
        left, right = np.append(self.left, spots.real - length / 2), np.append(self.right, spots.real + length / 2)
        return Spans(self.spacing, row, left, right)

    def lengthened(self, by: float, least: float) -> Spans:
        """Longer at both ends and at least `least` long, with those that then meet made one."""
        extra = np.maximum(by, (least - self.right + self.left) / 2)
        order = np.argsort(self.row * _ROW_MM + self.left - extra, kind="stable")
        row, left, right = self.row[order], (self.left - extra)[order], (self.right + extra)[order]
        reached = np.maximum.accumulate(row * _ROW_MM + right)
        first = np.flatnonzero(row * _ROW_MM + left > np.append(-np.inf, reached[:-1]) + 1e-6)
        return Spans(self.spacing, row[first], left[first], np.maximum.reduceat(right, first))

    def containing(self, points: Points) -> Indices:
        """The span that holds each point, taken to its nearest row, or -1."""
        keys = self.row_at(points.imag) * _ROW_MM + points.real
        span = np.searchsorted(self.row * _ROW_MM + self.left, keys) - 1
        return np.where(keys <= (self.row * _ROW_MM + self.right)[span], span, -1)

    @cached_property
    def neighbours(self) -> Indices:
        """For each span, the range of those that it touches in the row below, and then in the row above."""
        left, right = self.row * _ROW_MM + self.left, self.row * _ROW_MM + self.right
        shifts = (_ROW_MM, -_ROW_MM)
        ranges = [(np.searchsorted(right, left + by), np.searchsorted(left, right + by, "right")) for by in shifts]
        return np.stack([*ranges[0], *ranges[1]], axis=1)

    @cached_property
    def pieces(self) -> Indices:
        """A label for each span, the same for all that can be reached from it without leaving the area."""
        first, stop = self.neighbours[:, :2].T
        span, place = spread(stop - first)
        return components(len(self), span, first[span] + place)


def rings_of(polygons: Geometries, turn: complex) -> Runs:
    """The outlines and holes of polygons, turned by a unit factor."""
    rings = shapely.get_rings(shapely.orient_polygons(polygons))
    return Runs(from_xy(shapely.get_coordinates(rings)) * turn, offsets_of(shapely.get_num_coordinates(rings)))
