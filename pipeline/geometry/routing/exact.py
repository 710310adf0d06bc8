"""The very shortest order of a few strokes, by dynamic programming over the sets of those already made."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Indices, Mask, Points
from pipeline.geometry.routing.rules import NOBODY

MOST_STROKES = 9
"""Each further stroke doubles the work. Up to here it is less than that of the search, and needs no compiling."""
# Lengths are added as whole numbers of this many mm, so that ties fall the same way on every processor.
_GRAIN_MM = 1e-6
_NO_WAY = 1 << 60


def shortest(ends: Points, home: complex, before: Indices) -> Indices:
    """The end by which each stroke is entered, in turn. Stroke `s` has the ends `2 s` and `2 s + 1`.

    `ends` has a row of a start and an end for each stroke. Some order must keep the `rules` in `before`.
    Of equal ways, it prefers earlier strokes, and forwards.
    """
    count, entries = len(ends), ends.ravel()
    steps = np.round(np.abs(np.append(ends[:, ::-1], home)[:, None] - entries) / _GRAIN_MM).astype(np.int64)
    sets, bits = np.arange(1 << count), 1 << np.arange(2 * count) // 2
    may_follow = np.repeat(_may_follow(count, before), 2, axis=1)
    sizes = ((sets[:, None] & bits[::2]) > 0).sum(axis=1)

    # For each set that is made, and the entry of its last stroke or else home: the travel to come, and the next entry.
    to_come, following = np.zeros((2, len(sets), 2 * count + 1), np.int64)
    for size in range(count - 1, -1, -1):
        made = sets[sizes == size]
        onward = np.where(may_follow[made], to_come[made[:, None] | bits, np.arange(2 * count)], _NO_WAY)
        totals = steps + onward[:, None]
        following[made], to_come[made] = totals.argmin(axis=2), totals.min(axis=2)
    tour, done = [2 * count], 0
    for _ in range(count):
        tour.append(following[done, tour[-1]])
        done |= bits[tour[-1]]
    return np.array(tour[1:])


def _may_follow(count: int, before: Indices) -> Mask:
    """For each set of strokes that are made, which may be the next."""
    waiting = ~np.arange(1 << count)[:, None]
    allowed = (waiting & (1 << np.arange(count))) > 0
    choices = np.bitwise_or.reduce(np.where(before[:, 1:] == NOBODY, 0, 1 << before[:, 1:].clip(0)), axis=1)
    np.logical_and.at(allowed.T, before[:, 0], ((waiting & choices) > 0).T)
    return allowed
