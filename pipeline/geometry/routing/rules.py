"""Rules of order. Each is a row of a stroke and then others, of which at least one must come after it."""

from __future__ import annotations

import heapq

import numpy as np

from pipeline.base.arrays import Indices, Mask, Points
from pipeline.geometry.overlaps import distinct_rows
from pipeline.geometry.paths import offsets_of, spread

NOBODY = -1
"""Fills the rows that have fewer choices than the longest."""
NO_RULES = np.empty((0, 2), np.int64)

# Only the strokes that were allowed last are searched for the nearest, which keeps the cost in step with their number.
_CHOICES_SEEN = 600


def stacked(pairs: Indices, rules: Indices) -> Indices:
    """One table of the rules with one choice and those with several."""
    if not len(rules):
        return pairs
    return np.vstack([np.pad(pairs, ((0, 0), (0, rules.shape[1] - 2)), constant_values=NOBODY), rules])


def related(first: Indices, second: Indices) -> Indices:
    """Rows (a, c) for all rows (a, b) of `first` and (b, c) of `second`, which is sorted."""
    low, high = (np.searchsorted(second[:, 0], first[:, 1], side) for side in ("left", "right"))
    row, place = spread(high - low)
    return distinct_rows(first[row, 0], second[low[row] + place, 1])


def renumbered(rules: Indices, numbers: Indices) -> Indices:
    """The same rules, for strokes that now have these numbers."""
    return np.append(numbers, NOBODY)[rules]


def are_in_order(rules: Indices) -> bool:
    """Whether the strokes keep the rules as they are numbered."""
    return bool((rules[:, 0] < rules[:, 1:].max(axis=1)).all())


def as_pairs(rules: Indices, order: Indices) -> Indices:
    """Rules of one choice each, which imply these and are kept by an order of strokes that keeps these."""
    turns = renumbered(rules, np.argsort(order))
    return distinct_rows(rules[:, 0], order[turns[:, 1:].max(axis=1)])


def brought_forward(count: int, rules: Indices) -> Indices:
    """The strokes in their order, but for those that are brought forward just far enough to keep the rules."""
    order = _LastFirst(count, rules)
    ready = [-stroke for stroke in order.free[::-1]]
    while ready:
        for stroke in order.take(-heapq.heappop(ready)):
            heapq.heappush(ready, -stroke)
    return order.first_to_last()


def nearest_allowed(ends: Points, rules: Indices) -> tuple[Indices, Mask]:
    """An order that keeps the rules, in which each stroke follows the nearest that may, and which run backwards.

    `ends` has a row of a start and an end for each stroke. The order finishes where the last of them does.
    """
    order = _LastFirst(len(ends), rules)
    ready, count = np.resize(order.free, len(ends)), len(order.free)
    head, backwards = ends[-1, 1], []
    while count:
        low = max(count - _CHOICES_SEEN, 0)
        place, side = divmod(int(np.abs(ends[ready[low:count]] - head).argmin()), 2)
        stroke = int(ready[low + place])
        head = ends[stroke, 1 - side]
        backwards.append(side == 0)
        ready[low + place] = ready[count - 1]
        allowed = order.take(stroke)
        ready[count - 1 : count - 1 + len(allowed)] = allowed
        count += len(allowed) - 1
    return order.first_to_last(), np.array(backwards[::-1])


class _LastFirst:
    """An order that is built from its end. A stroke may be taken once those already taken meet all its rules."""

    def __init__(self, count: int, rules: Indices) -> None:
        row, column = np.nonzero(rules[:, 1:] != NOBODY)
        choices = rules[row, column + 1]
        self.rows = row[np.argsort(choices, kind="stable")].tolist()
        self.offsets = offsets_of(np.bincount(choices, minlength=count)).tolist()
        self.subjects, self.unmet = rules[:, 0].tolist(), np.bincount(rules[:, 0], minlength=count).tolist()
        self.free = [stroke for stroke, unmet in enumerate(self.unmet) if not unmet]
        self.taken: list[int] = []

    def take(self, stroke: int) -> list[int]:
        """Put a stroke before those taken so far. Gives the strokes that this allows."""
        self.taken.append(stroke)
        allowed = []
        for rule in self.rows[self.offsets[stroke] : self.offsets[stroke + 1]]:
            if (subject := self.subjects[rule]) != NOBODY:
                self.subjects[rule] = NOBODY
                self.unmet[subject] -= 1
                if not self.unmet[subject]:
                    allowed.append(subject)
        return allowed

    def first_to_last(self) -> Indices:
        if len(self.taken) < len(self.unmet):
            raise ValueError("The rules of order go round in a circle.")
        return np.array(self.taken[::-1], np.int64)
