"""One engine for tilings in which each triangle is replaced by smaller ones."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from pipeline.base.arrays import Array, Indices, Points
from pipeline.geometry.nearby import close_pairs
from pipeline.geometry.plane import Bounds, to_xy
from pipeline.patterns.tiling.shapes import Copies, polygon

GOLDEN = (1 + math.sqrt(5)) / 2

Filter = Callable[[Array, float], Array]
"""Given triangles' centres, and how far a triangle can reach from its centre: which to keep."""


@dataclass(frozen=True, eq=False)
class Substitution:
    """Corners go in a fixed order, so a mirrored triangle needs no rule of its own."""

    names: tuple[str, str]
    """Of the two kinds of whole tile."""
    growth: float
    start: Points
    """Triangles of type 0 around the origin. The longest side of their whole tiles is 1."""
    children: tuple[tuple[tuple[int, Array], ...], ...]
    """For each type, its children: their type, and their corners as weights of its own."""
    has_halves: bool
    """Whether a whole tile is a triangle and its mirror image in the side from its first corner to its last."""

    def count(self, depth: int) -> int:
        """About how many whole tiles there are, found without making any."""
        counts = [len(self.start), 0]
        for _ in range(depth):
            counts = [
                sum(
                    count
                    for count, family in zip(counts, self.children, strict=False)
                    for each, _ in family
                    if each == kind
                )
                for kind in (0, 1)
            ]
        return sum(counts) // (2 if self.has_halves else 1)

    def patch(self, depth: int) -> shapely.Polygon:
        """The area that the triangles cover."""
        return shapely.MultiPoint(to_xy(self.start.ravel() * self.growth**depth)).convex_hull

    def depth_to_cover(self, window: Bounds) -> int:
        depth = 0
        while not self.patch(depth).covers(shapely.box(*window.grown(-1e-9))):
            depth += 1
        return depth

    def lay(self, depth: int, keep: Filter | None = None) -> list[Copies]:
        """Whole tiles of size 1. A triangle that `keep` turns down is dropped with all that it would become."""
        corners, types = self.start * self.growth**depth, np.zeros(len(self.start), np.int8)
        for level in reversed(range(depth)):
            born = [
                (corners[types == parent] @ weights.T, child)
                for parent, family in enumerate(self.children)
                for child, weights in family
            ]
            corners = np.concatenate([triangles for triangles, _ in born])
            types = np.concatenate([np.full(len(triangles), child, np.int8) for triangles, child in born])
            if keep:
                kept = keep(corners.mean(axis=1), self.growth**level)
                corners, types = corners[kept], types[kept]
        return self._whole_tiles(corners, types)

    def _whole_tiles(self, corners: Points, types: Indices) -> list[Copies]:
        if self.has_halves:
            # Both halves name the same tile. A half that is alone, at the edge, is made whole too.
            twins = close_pairs(corners[:, 0] + corners[:, 2], 1e-3).max(axis=0)
            corners, kinds = np.delete(corners, twins, axis=0), np.delete(types, twins)
        places, axes = corners[:, 0], corners[:, 2] - corners[:, 0]
        turns = axes / np.abs(axes)
        if not self.has_halves:
            kinds = (((corners[:, 1] - places) / turns).imag > 0).astype(np.int64)
        laid = []
        for kind in np.unique(kinds):
            which = np.flatnonzero(kinds == kind)
            own = (corners[which[0]] - places[which[0]]) / turns[which[0]]
            shape = polygon([*own, own[1].conjugate()] if self.has_halves else own)
            laid.append(Copies(int(kind), shape, places[which], turns[which]))
        return laid


_A, _B, _C = np.eye(3)


def _between(start: Array, end: Array, share: float) -> Array:
    return start + (end - start) * share


def _family(*children: tuple[int, Array, Array, Array]) -> tuple[tuple[int, Array], ...]:
    return tuple((kind, np.array(corners)) for kind, *corners in children)


def _wheel() -> Array:
    """Ten triangles around the origin, each the mirror image of the last: the hub, and then two points of the rim."""
    rim = [cmath.rect(1, math.radians(36 * spoke - 90)) for spoke in range(11)]
    return np.array([(0, rim[i + 1], rim[i]) if i % 2 == 0 else (0, rim[i], rim[i + 1]) for i in range(10)])


def _rhombs() -> Substitution:
    """Robinson's triangles, with the apex at B: half a thin rhomb, and half a thick one."""
    p, q, r = _between(_B, _A, 1 / GOLDEN), _between(_A, _B, 1 / GOLDEN), _between(_A, _C, 1 / GOLDEN)
    thin = _family((0, p, _C, _A), (1, _C, p, _B))
    thick = _family((1, _C, r, _B), (1, r, q, _A), (0, q, r, _B))
    return Substitution(("thin rhomb", "thick rhomb"), GOLDEN, _wheel()[:, [1, 0, 2]], (thin, thick), True)


def _kites() -> Substitution:
    """Half a kite and half a dart, each with its sharp end on the axis at A."""
    p, q, r = _between(_B, _A, 1 / GOLDEN), _between(_A, _C, 1 / GOLDEN), _between(_A, _B, 1 / GOLDEN)
    kite = _family((0, _B, _C, q), (0, _B, p, q), (1, _A, q, p))
    dart = _family((0, _A, r, _C), (1, _B, _C, r))
    return Substitution(("kite", "dart"), GOLDEN, _wheel(), (kite, dart), True)


def _pinwheel() -> Substitution:
    """Conway's triangle, with its right angle at A and its long leg to B. Two make the starting rectangle."""
    d = _between(_C, _B, 1 / 5)
    e, f, g = (_A + _B) / 2, (d + _B) / 2, (d + _A) / 2
    five = _family((0, d, _A, _C), (0, f, _B, e), (0, g, e, _A), (0, g, e, d), (0, f, d, e))
    half = np.array([-1 - 0.5j, 1 - 0.5j, -1 + 0.5j]) / math.sqrt(5)
    return Substitution(("triangle", "mirrored triangle"), math.sqrt(5), np.array([half, -half]), (five,), False)


RULES = {"penrose-rhombs": _rhombs(), "penrose-kites": _kites(), "pinwheel": _pinwheel()}
