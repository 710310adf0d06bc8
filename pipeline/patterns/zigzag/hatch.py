"""Parallel lines one step apart, and the steps along them that lie on a shape."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from pipeline.base.arrays import Array
from pipeline.base.errors import JobError
from pipeline.geometry.plane import Affine, Bounds, from_xy

MAX_PLACES = 2_000_000


@dataclass(frozen=True)
class Frame:
    """Coordinates in steps: the entry is at 0, zigs run along x, and the exit lies on the line y = `lines`."""

    entry: complex
    exit: complex
    angle: float
    """Degrees by which a zig points to the left of the way from entry to exit."""
    lines: int

    @property
    def side(self) -> int:
        """1 if each line lies to the right of the zig before it, -1 if to the left."""
        return 1 if self.angle > 0 else -1

    @property
    def step(self) -> float:
        return abs((self.exit - self.entry) * math.sin(math.radians(self.angle))) / self.lines

    @property
    def exit_x(self) -> float:
        """Rounded to a whole step if it is that but for the precision with which points are typed."""
        x = self.lines / math.tan(math.radians(abs(self.angle)))
        return round(x) if abs(x - round(x)) < 0.01 else round(x, 4)

    @property
    def to_page(self) -> Affine:
        zig = (self.exit - self.entry) / complex(self.exit_x, self.side * self.lines)
        return Affine(zig, zig * 1j * self.side, self.entry)


def hatch(shape: shapely.Geometry, frame: Frame) -> dict[int, Array]:
    """For each line that meets the shape, the x at which each step starts whose middle lies on it."""
    box = Bounds.of(frame.to_page.inverse()(from_xy(shapely.get_coordinates(shape))))
    if (box.width + 2) * (box.height + 2) > MAX_PLACES:
        raise JobError(
            f"The shape measures {box.width:,.0f} by {box.height:,.0f} steps, past the limit of {MAX_PLACES:,} in all.",
            "Use fewer lines, an angle nearer 90°, or an entry and an exit that are further apart.",
            key="lines",
        )
    x = np.arange(math.floor(box.left), math.ceil(box.right))
    y = np.arange(math.floor(box.top), math.ceil(box.bottom) + 1)
    middles = frame.to_page(x + 0.5 + 1j * y[:, None])
    # A line that runs along an edge is on the shape, to whichever side of it rounding falls.
    is_on = np.zeros(middles.shape, bool)
    for slip in (1e-6j, -1e-6j):
        spots = middles + frame.to_page.vector(slip)
        is_on |= shapely.intersects_xy(shape, spots.real, spots.imag)
    return {int(line): x[row] for line, row in zip(y, is_on, strict=True) if row.any()}
