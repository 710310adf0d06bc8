"""Lays as the arrays that the kernels work on, and back."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.cutting.nest.jostle import CLOTH, POSE, Tables, X
from pipeline.cutting.nest.model import Lay, Spot, shapes_of
from pipeline.cutting.nest.rows import STEPS_PER_MM, RowSpans, barred_spans, last_place, spans_of


class Board:
    """Some cloths and their shapes, in rows of one height. Of the cloths, only the last that is in use is shortened."""

    def __init__(self, lays: Sequence[Lay], gap: float, pitch: float) -> None:
        self.cloths, self.pitch = [lay.cloth for lay in lays], pitch
        spots = [(number, spot) for number, lay in enumerate(lays) for spot in lay.spots]
        own = {shape: dict.fromkeys(shape.poses) for shape in shapes_of(lays)}
        for _, spot in spots:
            own[spot.pose.shape][spot.pose] = None
        self.poses = [pose for poses in own.values() for pose in poses]
        self.lengths = np.array([pose.length for pose in self.poses])
        numbers = {pose: number for number, pose in enumerate(self.poses)}
        barred = {number: barred_spans(cloth, gap, pitch) for number, cloth in enumerate(self.cloths)}
        barred = {number: spans for number, spans in barred.items() if len(spans.rows)}
        self.movable = len(spots)
        self.start = np.array(
            [
                (numbers[pose], number, round(at.real * STEPS_PER_MM), round(at.imag / pitch))
                for number, (pose, at) in spots
            ]
            + [(len(self.poses) + nth, number, 0, 0) for nth, number in enumerate(barred)]
        )
        """The lays as they were given. Rounding to rows may have made them overlap."""
        sizes = [(pose.polygon.convex_hull.area * STEPS_PER_MM**2) ** 0.25 for pose in self.poses]
        choices = [own[spot.pose.shape] for _, spot in spots]
        self._tables = Tables(
            *_in_slabs([*(spans_of(pose, gap, pitch) for pose in self.poses), *barred.values()]),
            np.array(sizes + [max(sizes)] * len(barred)),
            np.array([(numbers[next(iter(poses))], len(poses)) for poses in choices]),
            np.array([[last_place(pose, cloth, pitch) for pose in self.poses] for cloth in self.cloths]),
            pitch * STEPS_PER_MM,
        )

    def tables(self, count: int, length: float) -> Tables:
        """For the first `count` cloths, with the last of them cut to a length in millimetres."""
        limits = self._tables.limits[:count].copy()
        limits[-1, :, 0] = np.minimum(limits[-1, :, 0], np.floor((length - self.lengths) * STEPS_PER_MM))
        return self._tables._replace(limits=limits)

    def reach(self, places: Indices) -> tuple[int, float]:
        """How many cloths are in use, and how much of the last one's length."""
        shapes = places[: self.movable]
        last = shapes[shapes[:, CLOTH] == shapes[:, CLOTH].max()]
        return int(last[0, CLOTH]) + 1, float((last[:, X] / STEPS_PER_MM + self.lengths[last[:, POSE]]).max())

    def lays(self, places: Indices) -> list[Lay]:
        """One for each cloth, though some may be empty."""
        spots: list[list[Spot]] = [[] for _ in self.cloths]
        for pose, cloth, x, row in sorted(places[: self.movable].tolist(), key=lambda place: place[X:]):
            spots[cloth].append(Spot(self.poses[pose], complex(x / STEPS_PER_MM, row * self.pitch)))
        return [Lay(cloth, tuple(own)) for cloth, own in zip(self.cloths, spots, strict=True)]


def _in_slabs(shapes: Sequence[RowSpans]) -> tuple[Indices, Indices, Indices, Indices, Indices]:
    """The first five of `Tables`. A slab is a run of the rows' first spans, or of their second, and so on."""
    lefts, rights, slabs, first_slab, boxes, start = [], [], [], [0], [], 0
    for spans in shapes:
        nth = np.arange(len(spans.rows)) - np.searchsorted(spans.rows, spans.rows)
        order = np.lexsort((spans.rows, nth))
        for run in np.split(order, np.flatnonzero(np.diff(spans.rows[order]) != 1) + 1):
            rows, left, right = (column[run] for column in spans)
            slabs.append((left.min(), rows[0], right.max(), rows[-1] + 1, start))
            start += len(run)
        lefts.append(spans.lefts[order])
        rights.append(spans.rights[order])
        first_slab.append(len(slabs))
        boxes.append((spans.lefts.min(), spans.rows[0], spans.rights.max(), spans.rows[-1] + 1))
    ends = (np.concatenate(each).astype(np.int32) for each in (lefts, rights))
    return next(ends), next(ends), np.array(slabs), np.array(first_slab), np.array(boxes)
