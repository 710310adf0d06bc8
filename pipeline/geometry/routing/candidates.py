"""The links that are worth trying in a tour of strokes. Ends are numbered as in `search`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pipeline.base.arrays import Floats, Indices, Points
from pipeline.geometry import nearby

NEAREST = 5
SHORT_TOUR = 300


@dataclass(frozen=True, eq=False)
class Stops:
    """The ends of the strokes, after two for home and before two for the finish, and the links to try from each."""

    points: Points
    near: Indices
    """For each end, ends of other strokes, nearest first and padded with -1."""

    @classmethod
    def of(cls, ends: Points, home: complex) -> Stops:
        """For these rows of a start and an end."""
        points = np.concatenate([[home, home], ends.ravel(), [np.nan, np.nan]])
        return cls(points, _nearest_first(points, _neighbours(points)))

    @property
    def ends(self) -> Points:
        """Rows of a start and an end."""
        return self.points[2:-2].reshape(-1, 2)

    @property
    def home(self) -> complex:
        """Where the head starts."""
        return complex(self.points[0])

    def moved_to(self, ends: Points) -> Stops:
        """With the same neighbours for ends that have moved a little."""
        points = np.concatenate([self.points[:2], ends.ravel(), self.points[-2:]])
        return Stops(points, _nearest_first(points, self.near))

    @property
    def spacing(self) -> float:
        """From every end to a near neighbour, in all."""
        return float(np.abs(self.points[self.near[2:-2, 2]] - self.points[2:-2])[self.near[2:-2, 2] >= 0].sum())

    def entered_by(self, entries: Indices) -> Stops:
        """Numbered afresh along a tour, which is given by the end at which each stroke is entered, counted from 0."""
        finish = len(self.points) - 2
        old = np.concatenate([[0, 1], 2 + np.stack([entries, entries ^ 1], axis=1).ravel(), [finish, finish + 1]])
        new = np.full(len(old) + 1, -1)
        new[old] = np.arange(len(old))
        return Stops(self.points[old], new.take(self.near.take(old, axis=0)))


def squares(steps: Points) -> Floats:
    """Their lengths, squared."""
    return steps.real**2 + steps.imag**2


def _neighbours(points: Points) -> Indices:
    ends, finish = np.arange(len(points)), len(points) - 2
    # The two ends of a closed stroke are searched for as one, lest they crowd out other neighbours.
    is_twin = points == points[ends ^ 1]
    sites = np.flatnonzero(~(is_twin & (ends % 2 == 0)))[:-2]
    rows = nearby.neighbours(points[sites], NEAREST + int(not is_twin[2:].any()))
    for column in rows.T[:NEAREST]:
        rows[:, NEAREST:][rows[:, NEAREST:] == column[:, None]] = -1
    rows = np.append(sites, -1)[rows][np.searchsorted(sites, ends[:finish])]
    if is_twin[2:].any():
        rows = np.hstack([rows, np.where((rows > 1) & is_twin[rows], rows ^ 1, -1)])
    rows[rows >> 1 == ends[:finish, None] >> 1] = -1
    if finish <= 2 * SHORT_TOUR:  # In a short tour it matters which stroke is the last.
        rows = np.hstack([rows, np.full((finish, 1), finish)])
    return np.vstack([rows, np.full((2, rows.shape[1]), -1)])


def _nearest_first(points: Points, rows: Indices) -> Indices:
    keys = np.fmax(squares(points.take(rows) - points[:, None]), 0)  # The finish is NaN, and no distance away.
    keys[rows < 0] = np.inf
    rows = np.take_along_axis(rows, np.argsort(keys, axis=1, kind="stable"), axis=1)
    return rows[:, : (rows >= 0).any(axis=0).sum()]
