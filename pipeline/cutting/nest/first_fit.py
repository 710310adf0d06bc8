"""The quick layout: largest first, each shape takes the leftmost place that is free, hollows included."""

from __future__ import annotations

import math

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.cutting.nest.model import Demand, Lay, Pose, Spot, Spread, largest_first
from pipeline.cutting.nest.rows import STEPS_PER_MM, along, barred_spans, last_place, spans_of

# The rows of the cloth times those of a shape, which is what placing it costs.
_ROWS_SQUARED = 40_000
_ROWS_AT_ONCE = 96
# Among many shapes, those that are nearly as large as one that found no place are not tried.
_MANY_SHAPES = 50
_NEXT_SIZE = 0.92


def pitch_for(demand: Demand, width: float) -> float:
    """A height of row that keeps the work for each shape much the same, on any cloth."""
    usual = sum(min(shape.poses[0].width, width) * count for shape, count in demand.items()) / demand.total()
    return math.sqrt(max(usual, width / 200) * width / _ROWS_SQUARED)


def fill_by_rows(demand: Demand, cloth: Spread, gap: float, pitch: float) -> Lay:
    """As many as fit. The cloth may have any shape."""
    taken, spare, spots = _Taken(cloth, gap, pitch), cloth.area, []
    for shape in largest_first(demand):
        for _ in range(demand[shape] if shape.area <= spare else 0):
            if not (found := [spot for pose in cloth.poses_of(shape) if (spot := taken.first_place(pose))]):
                spare = min(spare, _NEXT_SIZE * shape.area) if len(demand) > _MANY_SHAPES else spare
                break
            spots.append(min(found, key=lambda spot: (spot.at.real + spot.pose.polygon.centroid.x, spot.at.imag)))
            taken.add(spots[-1])
            spare -= shape.area
    return Lay(cloth, tuple(spots))


class _Taken:
    """The spans of a cloth that are no longer free."""

    def __init__(self, cloth: Spread, gap: float, pitch: float) -> None:
        self.cloth, self.gap, self.pitch = cloth, gap, pitch
        # A span before all rows gives every search something to find.
        self.lefts, self.rights = (
            np.append(-(1 << 62), ends) for ends in barred_spans(cloth, gap, pitch).on_one_line()
        )
        self._least_x: dict[Pose, Indices] = {}
        """For each row that a pose may start in, how far it is known to be blocked. Cloth never comes free again."""

    def add(self, spot: Spot) -> None:
        shift = along(np.array(round(spot.at.imag / self.pitch)), np.array(round(spot.at.real * STEPS_PER_MM)))
        lefts, rights = (ends + shift for ends in spans_of(spot.pose, self.gap, self.pitch).on_one_line())
        places = np.searchsorted(self.lefts, lefts)
        self.lefts, self.rights = np.insert(self.lefts, places, lefts), np.insert(self.rights, places, rights)

    def first_place(self, pose: Pose) -> Spot | None:
        last_x, last_row = last_place(pose, self.cloth, self.pitch)
        x = self._least_x.setdefault(pose, np.zeros(last_row + 1, np.int64))
        lefts, rights = spans_of(pose, self.gap, self.pitch).on_one_line()
        few = slice(None, None, max(1, len(lefts) // 10))
        best = (last_x + 1, 0)
        while len(rows := np.flatnonzero(x + (np.arange(len(x)) >= best[1]) <= best[0])):
            rows = rows[np.argsort(x[rows], kind="stable")[:_ROWS_AT_ONCE]]
            # A few of its spans show most places to be blocked, at a fraction of the cost.
            for spans in (few, slice(None)):
                pushes = self._pushes(along(rows, x[rows])[:, None], lefts[spans], rights[spans])
                x[rows] += pushes
                rows = rows[pushes == 0]
            if len(rows):
                best = int(x[rows[0]]), int(rows[0])
        return Spot(pose, complex(best[0] / STEPS_PER_MM, best[1] * self.pitch)) if best[0] <= last_x else None

    def _pushes(self, places: Indices, lefts: Indices, rights: Indices) -> Indices:
        """How far right a shape must go from each place to pass all that it overlaps there."""
        in_the_way = np.searchsorted(self.lefts, places + rights) - 1
        return (self.rights[in_the_way] - (places + lefts)).max(axis=1, initial=0)
