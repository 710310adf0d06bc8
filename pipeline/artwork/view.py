"""A rectangle of the plane, divided into pixels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipeline.base.arrays import Floats
from pipeline.geometry.plane import Affine, Bounds

BAND_PIXELS = 1 << 20


@dataclass(frozen=True)
class View:
    """A rectangle of pixels laid on the plane."""

    left: float
    top: float
    pixel_width: float
    pixel_height: float
    columns: int
    rows: int

    @classmethod
    def of(cls, box: Bounds, columns: int, rows: int | None = None) -> View:
        """Cover a box exactly. Without `rows`, pixels are as square as they can be."""
        rows = rows or max(1, round(columns * box.height / box.width))
        return cls(box.left, box.top, box.width / columns, box.height / rows, columns, rows)

    @classmethod
    def fitting(cls, box: Bounds, longest: int) -> View:
        """Cover a box with square pixels, `longest` of them along its longer side."""
        pixel = max(box.width, box.height, 1e-9) / longest
        columns, rows = (max(1, math.ceil(side / pixel - 1e-6)) for side in (box.width, box.height))
        return cls(box.left, box.top, pixel, pixel, columns, rows)

    @property
    def bounds(self) -> Bounds:
        """The rectangle, in millimetres."""
        right, bottom = self.left + self.columns * self.pixel_width, self.top + self.rows * self.pixel_height
        return Bounds(self.left, self.top, right, bottom)

    @property
    def x(self) -> Floats:
        """The centre of each column."""
        return self.left + (np.arange(self.columns) + 0.5) * self.pixel_width

    @property
    def y(self) -> Floats:
        """The centre of each row."""
        return self.top + (np.arange(self.rows) + 0.5) * self.pixel_height

    @property
    def to_pixels(self) -> Affine:
        """From millimetres to pixels from its top left corner."""
        scale = Affine.scale(1 / self.pixel_width, 1 / self.pixel_height)
        return scale @ Affine.move(-complex(self.left, self.top))

    def finer(self, factor: int) -> View:
        """The same rectangle with `factor` times as many pixels each way."""
        return View.of(self.bounds, self.columns * factor, self.rows * factor) if factor > 1 else self

    def bands(self, pixels: int = BAND_PIXELS, every: int = 1) -> Iterator[View]:
        """Strips of whole rows, from the top, of about this many pixels each: all, or one in `every`."""
        step = max(1, pixels // self.columns)
        for row in range(0, self.rows, step * every):
            yield replace(self, top=self.top + row * self.pixel_height, rows=min(step, self.rows - row))
