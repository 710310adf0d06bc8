"""Finding the tiles in a window by descending from the whole pattern, on whole numbers.

An iteration is a ring of copies of the one before, so it looks the same in outline after any of its turns. A copy is
therefore just a level, a centre and a turn, and its own copies lie one of that level's `steps` from its centre.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Array, Indices, Integers, Mask, Points
from pipeline.geometry.plane import Bounds, to_xy
from pipeline.patterns.inductive_rotation.methods import Method

MAX_ITERATIONS = 40
"""A double still places a point to a thousandth of a tile in a pattern this large."""

_ROUNDING = 1e-3


class Tiles(NamedTuple):
    """Front to back."""

    a: Integers
    b: Integers
    turn: Integers
    weight: Integers
    """How many tiles each stands for: itself, and those left out because they lie exactly behind it."""

    def take(self, which: Indices) -> Tiles:
        return Tiles(*(column[which] for column in self))


def pivots(method: Method, iterations: int) -> list[tuple[int, int]]:
    """The lattice point at the centre of each iteration from 0. From 1 on, that is its pivot.

    In all three methods it is one cell to the right of the lowest of the rightmost tiles, except that the
    3-way and 5-way methods, which are symmetrical, have only one such tile.
    """

    def right_then_low(point: tuple[int, int]) -> tuple[int, int]:
        return 2 * point[0] + (method.halves - 1) * point[1], point[1]

    centres, tip_a, tip_b = [(0, 0)], 0, 0  # The tip is that tile, measured from the centre.
    for _ in range(iterations):
        centres.append((centres[-1][0] + tip_a + 1, centres[-1][1] + tip_b))
        a, b = max(method.turned(-tip_a - 1, -tip_b), key=right_then_low)
        tip_a, tip_b = tip_a + a, tip_b + b
    return centres


class Growth:
    """One iteration of one method. All places are measured from `anchor`, so that those near it are precise."""

    def __init__(self, method: Method, iterations: int, anchor: tuple[int, int] = (0, 0)) -> None:
        self.method, self.iterations, self.anchor = method, iterations, anchor
        centres = np.array(pivots(method, iterations), np.int64)
        self.root: Array = centres[-1] - anchor
        # By level and turn: from the centre of a copy to the centre of the copy inside it that has that turn.
        self.steps = np.array([method.turned(*step) for step in (-np.diff(centres, axis=0, prepend=0)).tolist()])
        self._sprite_reach = self._reach(method.box.corners)

    @property
    def centre(self) -> complex:
        return complex(self.method.place(*self.root))

    def _reach(self, outline: Points) -> list[Bounds]:
        """For each level, the box around a copy at the origin. A lone tile's holds it in any turn."""
        tiles = self.method.rotations[:, None] * outline
        steps = self.method.place(self.steps[..., 0], self.steps[..., 1])
        boxes = [Bounds.of(tiles)]
        for level in range(1, self.iterations + 1):
            boxes.append(Bounds.of(steps[level, :, None] + (tiles if level == 1 else boxes[-1].corners)))
        return boxes

    def bounds(self, outline: Points) -> Bounds:
        """The exact box around the whole pattern, when its tiles have this outline."""
        return Bounds.of((self._reach(outline)[-1].corners if self.iterations else outline) + self.centre)

    def tiles_in(self, window: Bounds, repeats: int = 1) -> Tiles:
        """Every tile that may touch the window, but at most `repeats` that have the same place and turn."""
        method, window = self.method, window.grown(_ROUNDING)
        tiles = Tiles(self.root[:1], self.root[1:], np.zeros(1, np.int64), np.ones(1, np.int64))
        for level in range(self.iterations, 0, -1):
            turn = (tiles.turn[:, None] + np.arange(method.copies)) % method.copies
            a, b = tiles.a[:, None] + self.steps[level, :, 0][turn], tiles.b[:, None] + self.steps[level, :, 1][turn]
            near = _overlaps(method.place(a, b), self._sprite_reach[level - 1], window)
            tiles = Tiles(a[near], b[near], turn[near], np.repeat(tiles.weight, near.sum(axis=1)))
            if method.piles_up and len(tiles.a) > repeats:
                tiles = _thinned(tiles, level - 1, repeats, method.copies)
        return tiles

    def touches(self, window: Bounds, outline: Points) -> bool:
        """Whether any tile shows in the window. It stops at the first, so it is quick for a window of any size."""
        method, reach = self.method, self._reach(outline)
        window = window.grown(-_ROUNDING * min(1, window.width, window.height))
        waiting, seen = [(self.iterations, int(self.root[0]), int(self.root[1]), 0)], set()
        while waiting:
            level, a, b, turn = copy = waiting.pop()
            centre = method.place(a, b)
            if copy in seen or not _overlaps(centre, reach[level], window):
                continue
            seen.add(copy)
            if level:
                waiting += [(level - 1, a + i, b + j, turn) for turn, (i, j) in enumerate(self.steps[level].tolist())]
            elif shapely.Polygon(to_xy(centre + outline * method.rotations[turn])).intersects(shapely.box(*window)):
                return True
        return False


def _overlaps(centres: Points, reach: Bounds, window: Bounds) -> Mask:
    x, y = centres.real, centres.imag
    across = (x > window.left - reach.right) & (x < window.right - reach.left)
    return across & (y > window.top - reach.bottom) & (y < window.bottom - reach.top)


def _thinned(tiles: Tiles, level: int, repeats: int, copies: int) -> Tiles:
    """Keep the front `repeats` of copies that coincide. The last one kept takes on the weight of the rest."""
    # 5-way copies lie multiples of 2 ** level apart, which keeps this key small.
    column, row = (tiles.a - tiles.a.min()) >> level, (tiles.b - tiles.b.min()) >> level
    key = (row * (column.max() + 1) + column) * copies + tiles.turn
    order = np.argsort(key, kind="stable")
    kept = np.flatnonzero(rank_in_runs(key[order]) < repeats)
    weight = np.zeros_like(key)
    weight[order[kept]] = np.add.reduceat(tiles.weight[order], kept)
    return tiles._replace(weight=weight).take(np.flatnonzero(weight))


def rank_in_runs(values: Integers) -> Indices:
    """For sorted values, how many equal ones come before each."""
    place = np.arange(len(values))
    return place - np.maximum.accumulate(np.where(np.diff(values, prepend=values[:1]) != 0, place, 0))
