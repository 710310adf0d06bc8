"""Boxes and transforms of the plane."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Floats, Points
from pipeline.base.jit import formula


def to_xy(points: Array) -> Array:
    """Complex points as rows of x and y, as shapely and scipy take them."""
    return np.stack([points.real, points.imag], axis=-1)


def from_xy(rows: Floats) -> Points:
    """Rows of x and y as complex points."""
    return rows[..., 0] + 1j * rows[..., 1]


class Bounds(NamedTuple):
    """An upright box, in millimetres with y down."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def of(cls, points: Points) -> Bounds:
        """The box around points. With none, an empty box at the origin."""
        if not points.size:
            return cls(0.0, 0.0, 0.0, 0.0)
        x, y = points.real, points.imag
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @classmethod
    def around(cls, boxes: Iterable[Bounds]) -> Bounds:
        """The box around boxes."""
        return cls.of(np.array([box.corners for box in boxes]))

    @property
    def width(self) -> float:
        """From left to right."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """From top to bottom."""
        return self.bottom - self.top

    @property
    def origin(self) -> complex:
        """The top left corner."""
        return complex(self.left, self.top)

    @property
    def centre(self) -> complex:
        """The middle of the box."""
        return complex(self.left + self.right, self.top + self.bottom) / 2

    @property
    def corners(self) -> Points:
        """Clockwise from the top left."""
        return self.origin + np.array([0, self.width, complex(self.width, self.height), 1j * self.height])

    def grown(self, margin: float) -> Bounds:
        """Larger by a margin on every side, or smaller by a negative one."""
        return Bounds(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)


@dataclass(frozen=True)
class Affine:
    """Takes (x, y) to `x * across + y * down + shift`. `second @ first` applies `first` first."""

    across: complex = 1
    down: complex = 1j
    shift: complex = 0

    @classmethod
    def move(cls, by: complex) -> Affine:
        """A shift, in millimetres."""
        return cls(shift=by)

    @classmethod
    def scale(cls, x: float, y: float | None = None) -> Affine:
        """From the origin, alike both ways unless `y` is given. A negative factor mirrors."""
        return cls(x, 1j * (x if y is None else y))

    @classmethod
    def turn(cls, degrees: float) -> Affine:
        """Clockwise as seen on the page. Quarter turns are exact."""
        unit = cmath.rect(1, math.radians(degrees)) if degrees % 90 else 1j ** (int(degrees // 90) % 4)
        return cls(unit, 1j * unit)

    def about(self, pivot: complex) -> Affine:
        """The same transform, centred on a point in place of the origin."""
        return Affine.move(pivot) @ self @ Affine.move(-pivot)

    def __call__(self, points: Any) -> Any:
        if self.down == 1j * self.across:
            return points * self.across + self.shift
        return points.real * self.across + points.imag * self.down + self.shift

    def __matmul__(self, first: Affine) -> Affine:
        return Affine(self.vector(first.across), self.vector(first.down), self(first.shift))

    def vector(self, direction: complex) -> complex:
        """A direction under the transform, which the shift does not change."""
        return direction.real * self.across + direction.imag * self.down

    @property
    def determinant(self) -> float:
        """How much areas grow. Negative if it mirrors."""
        return (self.across.conjugate() * self.down).imag

    @property
    def factor(self) -> float:
        """How much lengths grow, on average over all directions."""
        return math.sqrt(abs(self.determinant))

    @property
    def keeps_circles(self) -> bool:
        """True for any mix of moving, turning, mirroring and even scaling."""
        skew = min(abs(self.down - 1j * self.across), abs(self.down + 1j * self.across))
        return skew <= 1e-9 * abs(self.across)

    @property
    def keeps_axes(self) -> bool:
        """True for any mix of moving, scaling and mirroring."""
        return self.across.imag == 0 and self.down.real == 0

    def inverse(self) -> Affine:
        """The transform that undoes this one, which must not flatten the plane."""
        across = complex(self.down.imag, -self.across.imag) / self.determinant
        down = complex(-self.down.real, self.across.real) / self.determinant
        return Affine(across, down, -Affine(across, down)(self.shift))


@formula
def dot(one: complex, other: complex) -> float:
    """The scalar product of two steps, for kernels too."""
    return one.real * other.real + one.imag * other.imag
