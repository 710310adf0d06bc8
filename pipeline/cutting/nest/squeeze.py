"""Getting shapes onto less cloth: the last cloth is cut shorter, and all shapes jostle until they fit again."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.cutting.nest.board import Board
from pipeline.cutting.nest.jostle import CLOTH, POSE, Tables, X, jostle
from pipeline.cutting.nest.model import Lay, area_of, shapes_of
from pipeline.cutting.nest.rows import STEPS_PER_MM

WORK_PER_SECOND = 700_000_000
"""Roughly, on one core. The search stops on work, so that any computer gives the same layout."""


class Grade(NamedTuple):
    """How finely a search looks. Cuts are shares of the length of all the cloth."""

    rows: int
    """Across a shape of the usual size."""
    first_cut: float
    least_cut: float
    patience: int
    """Rounds of jostling without a gain, after which a try has failed."""
    stirs: bool
    """Whether a failed try is shaken up and tried again, or dropped."""


COARSE = Grade(80, 0.04, 0.004, 100, stirs=True)
FINE = Grade(640, 0.004, 0.0005, 60, stirs=False)


def squeezed(
    lays: Sequence[Lay],
    gap: float,
    grade: Grade,
    seconds: float,
    tick: Callable[[float], None],
    fewest: int = 0,
    gained: Callable[[list[Lay]], None] | None = None,
) -> list[Lay]:
    """The same cloths, the last ones shorter or empty if a way is found.

    It stops early once no more than the `fewest` are in use. `tick` is told the seconds of work as they are done,
    and `gained` each shorter layout.
    """
    demand = shapes_of(lays)
    usual = min(math.sqrt(area_of(demand) / demand.total()), max(lay.cloth.width for lay in lays))
    board = Board(lays, gap, usual / grade.rows)
    places = _Squeeze(board, grade, seconds * WORK_PER_SECOND, tick).shortest(fewest, gained)
    return list(lays) if places is board.start else board.lays(places)


class _Squeeze:
    def __init__(self, board: Board, grade: Grade, work: float, tick: Callable[[float], None]) -> None:
        self.board, self.grade, self.work_left, self.tick = board, grade, work, tick
        self.random = np.random.default_rng(1)

    def shortest(self, fewest: int, gained: Callable[[list[Lay]], None] | None) -> Indices:
        """Cuts are halved as they fail. At the least of them, the search goes on from one of its best failures."""
        board, grade = self.board, self.grade
        best, share = board.start, grade.first_cut
        stuck, least_overlap = None, math.inf
        while self.work_left > 0 and board.reach(best)[0] > fewest:
            count, length = board.reach(best)
            cut = share * (length + sum(cloth.length for cloth in board.cloths[: count - 1]))
            tables = board.tables(count, length - cut)
            trial = self._cut(best, count, length, cut) if stuck is None else self._stirred(stuck)
            overlap = self._jostled(trial, tables) if self._put_on_cloth(trial, tables) else math.inf
            if not overlap:
                best, stuck, least_overlap = trial, None, math.inf
                if gained:
                    gained(board.lays(best))
            elif share > grade.least_cut:
                share = max(share / 2, grade.least_cut)
            elif math.isinf(overlap):
                break
            elif grade.stirs and overlap < 1.5 * least_overlap:
                stuck, least_overlap = trial, min(overlap, least_overlap)
        return best

    def _jostled(self, places: Indices, tables: Tables) -> float:
        """The overlap that is left. No call takes more than a second or so, which lets Ctrl-C through."""
        overlap = math.inf
        while True:
            before, seed = overlap, int(self.random.integers(1 << 31))
            most = int(min(self.work_left, WORK_PER_SECOND)) + 1
            overlap, work = jostle(tables, places, self.grade.patience, most, seed)
            # Each call costs the Python around it too.
            work += WORK_PER_SECOND // 2000
            self.work_left -= work
            self.tick(work / WORK_PER_SECOND)
            if not overlap or overlap > 0.9 * before or self.work_left <= 0:
                return overlap

    def _cut(self, places: Indices, count: int, length: float, cut: float) -> Indices:
        """Shapes beyond some line across the last cloth move up by the cut."""
        places = places.copy()
        shapes = places[: self.board.movable]
        middles = shapes[:, X] / STEPS_PER_MM + self.board.lengths[shapes[:, POSE]] / 2
        is_beyond = (shapes[:, CLOTH] == count - 1) & (middles > self.random.random() * length)
        shapes[is_beyond, X] -= round(cut * STEPS_PER_MM)
        return places

    def _stirred(self, places: Indices) -> Indices:
        """Two of the larger shapes change places, which gets the search out of a rut."""
        places, board = places.copy(), self.board
        sizes = np.array([board.poses[pose].shape.area for pose in places[: board.movable, POSE]])
        one = self.random.choice(len(sizes), p=sizes / sizes.sum())
        odds = sizes * (sizes != sizes[one]) + 1e-9
        other = self.random.choice(len(sizes), p=odds / odds.sum())
        places[[one, other], CLOTH:] = places[[other, one], CLOTH:]
        return places

    def _put_on_cloth(self, places: Indices, tables: Tables) -> bool:
        """Bring back each shape that is over an edge, elsewhere if need be. False if one fits nowhere."""
        shapes = places[: self.board.movable]
        fits = tables.limits.min(axis=2) >= 0
        for shape in np.flatnonzero(~fits[shapes[:, CLOTH], shapes[:, POSE]]):
            first, count = tables.choices[shape]
            if not len(ways := np.argwhere(fits[:, first : first + count])):
                return False
            cloth, nth = ways[self.random.integers(len(ways))]
            shapes[shape] = first + nth, cloth, *self.random.integers(tables.limits[cloth, first + nth] + 1)
        shapes[:, X:] = shapes[:, X:].clip(0, tables.limits[shapes[:, CLOTH], shapes[:, POSE]])
        return True
