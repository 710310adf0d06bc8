"""The three methods: the lattice of each, its tile, and the cells that a tile lies on.

Lengths are in pattern units, in which the prototile is 2 wide. The lattice point (a, b) lies at
`a * across + b * down`. The cell (a, b, half) is the square, or half of the rhombus, that starts there.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Array, Indices, Integers, Mask, Points
from pipeline.geometry.plane import Affine, Bounds, to_xy

TILE_WIDTH = 2.0
REACH = 3
"""No tile touches a cell that starts more than this many lattice steps from its centre."""

_ROOT_3 = math.sqrt(3)
_PRECISE_ROOT_3 = Fraction(math.isqrt(3 << 256), 1 << 128)


class Pieces(NamedTuple):
    """The cells under a tile at the origin, for each of its turns. Sorted by turn."""

    turn: Integers
    a: Integers
    b: Integers
    half: Indices
    is_whole: Mask
    """Whether the tile covers all of the cell."""


@dataclass(frozen=True, eq=False)
class Method:
    """One way to grow: its lattice, its tile, and the turns of its copies."""

    ways: int
    step: Fraction
    """The side of a cell."""
    outline: Points
    """The corners of the tile's shape, clockwise."""
    growth: float
    """How many times wider each iteration is than the last."""
    span: Callable[[float, float], float]
    """What `growth ** iterations` must reach to cover a window this wide and high around the pattern's centre."""

    @property
    def copies(self) -> int:
        return self.ways + 1

    @property
    def halves(self) -> int:
        return 1 if self.ways == 3 else 2

    @property
    def piles_up(self) -> bool:
        """Whether tiles fall exactly on one another, ever more deeply."""
        return self.ways == 5

    def layers(self, iterations: int) -> int:
        return 2**iterations if self.piles_up else min(iterations + 1, 2)

    @cached_property
    def to_plane(self) -> Affine:
        """From lattice coordinates, as `a + bj`."""
        side = float(self.step)
        return Affine(side, side * (1j if self.halves == 1 else complex(0.5, _ROOT_3 / 2)))

    def place(self, a: Any, b: Any) -> Any:
        return a * self.to_plane.across + b * self.to_plane.down

    def anchored(self, x: float, y: float) -> tuple[tuple[int, int], complex]:
        """A lattice point near (x, y), and the way from it to (x, y), exact however far out that is."""
        slant, rise = (Fraction(0), Fraction(1)) if self.halves == 1 else (Fraction(1, 2), _PRECISE_ROOT_3 / 2)
        b = round(Fraction(y) / (self.step * rise))
        a = round(Fraction(x) / self.step - b * slant)
        return (a, b), complex(Fraction(x) - (a + b * slant) * self.step, Fraction(y) - b * rise * self.step)

    def turned(self, a: int, b: int) -> list[tuple[int, int]]:
        """A lattice point turned clockwise about the origin by each multiple of the angle."""
        points = [(a, b)]
        for _ in range(self.ways):
            a, b = {3: (-b, a), 5: (-b, a + b), 2: (-a - b, a)}[self.ways]
            points.append((a, b))
        return points

    @cached_property
    def rotations(self) -> Points:
        """The complex factor of each turn."""
        return np.array([Affine.turn(360 * turn / self.copies).across for turn in range(self.copies)], complex)

    @cached_property
    def box(self) -> Bounds:
        return Bounds(-1.0, float(self.outline.imag.min()), 1.0, float(self.outline.imag.max()))

    @cached_property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(to_xy(self.outline))

    @cached_property
    def cell_corners(self) -> Points:
        """The corners of each half, clockwise, measured from the cell's lattice point."""
        corners = [[0, 1, 1 + 1j, 1j]] if self.halves == 1 else [[0, 1, 1j], [1, 1 + 1j, 1j]]
        return self.to_plane(np.array(corners))

    @property
    def cell_area(self) -> float:
        return self.to_plane.determinant / self.halves

    @property
    def cells_per_tile(self) -> int:
        return round(self.shape.area / self.cell_area)

    @property
    def tile_density(self) -> float:
        """Tiles in a square unit, counting as one those that have the same place and turn."""
        return self.copies / self.to_plane.determinant if self.piles_up else 2 / self.shape.area

    def cell_at(self, points: Points) -> tuple[Indices, Indices, Indices]:
        lattice = self.to_plane.inverse()(points)
        a, b = np.floor(lattice.real), np.floor(lattice.imag)
        half = (lattice.real - a + lattice.imag - b >= 1) & (self.halves == 2)
        return a.astype(np.int64), b.astype(np.int64), half.astype(np.int64)

    def corners_of(self, a: Integers, b: Integers, half: Indices) -> Points:
        return self.place(a, b)[..., None] + self.cell_corners[half]

    @cached_property
    def shape_pieces(self) -> Pieces:
        return self._pieces_under(self.outline)

    @cached_property
    def box_pieces(self) -> Pieces:
        return self._pieces_under(self.box.corners)

    def _pieces_under(self, outline: Points) -> Pieces:
        turn, a, b, half = np.mgrid[: self.copies, -REACH : REACH + 1, -REACH : REACH + 1, : self.halves].reshape(4, -1)
        cells = shapely.polygons(to_xy(self.corners_of(a, b, half)))
        tiles = shapely.polygons(to_xy(self.rotations[:, None] * outline))
        share = shapely.area(shapely.intersection(cells, tiles[turn], grid_size=1e-9)) / self.cell_area
        under = share > 1e-6
        return Pieces(turn[under], a[under], b[under], half[under], share[under] > 1 - 1e-6)


def _around(radii: list[float], count: int, first_degrees: float) -> Array:
    angles = math.radians(first_degrees) + math.tau * np.arange(count) / count
    return np.array([cmath.rect(radii[i % len(radii)], angle) for i, angle in enumerate(angles)])


METHODS = {
    # The 3-way pattern is a stepped diamond and the 5-way a hexagon. The 2-way has a fractal edge, whose deepest
    # bay keeps a third of `growth ** iterations` from the centre.
    3: Method(3, Fraction(1), np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]), 2, lambda w, h: (w + h) / 2),
    5: Method(5, Fraction(1), _around([1], 6, 180), 2, lambda w, h: max(h / _ROOT_3, (w + h / _ROOT_3) / 2)),
    2: Method(2, Fraction(2, 3), _around([2 / _ROOT_3, 2 / 3], 12, -90), _ROOT_3, lambda w, h: math.hypot(w, h) / 0.6),
}
