"""Artwork in pixels, painted on demand so that no picture need be in memory whole."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from pipeline.artwork.drawing import Operation
from pipeline.artwork.view import View
from pipeline.base.arrays import Array
from pipeline.geometry.plane import Affine, Bounds

if TYPE_CHECKING:
    from PIL.Image import Image


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels over a box in millimetres, painted for whatever view is asked."""

    bounds: Bounds
    columns: int
    rows: int
    """With `columns`, the resolution at which all of its detail shows."""
    paint: Callable[[View], Array]
    """RGBA bytes, not premultiplied, for any view at any resolution. Transparent outside the picture."""
    has_size: bool = False
    """Whether the job or the file chose the physical size."""
    operation: Operation | None = None
    group: str = field(default="", kw_only=True)
    is_image: bool = field(default=False, kw_only=True)
    """Whether it shows stored pixels, whose edges may have been softened, and is not painted from a rule."""
    made_from: tuple[Picture, Callable[[Picture], Picture]] | None = field(default=None, kw_only=True)
    """The picture that this is a turned, clipped or repeated form of, and the step that makes it from that."""
    fineness: int = field(default=1, kw_only=True)
    """How many times finer than its pixels its outlines are known: more than 1 for a logo without its blends."""

    @classmethod
    def from_image(cls, image: Image, box: Bounds, has_size: bool = False) -> Picture:
        """Stretch an image over a box. Enlarged pixels stay sharp, so its colours stay exact."""
        from pipeline.artwork.resample import Resampler

        return cls(box, image.width, image.height, Resampler(image, box), has_size, is_image=True)

    @property
    def view(self) -> View:
        """All of it, at its own resolution."""
        return View.of(self.bounds, self.columns, self.rows)

    def in_group(self, group: str) -> Picture:
        """Marked as coming from the job's layer of this name."""
        return replace(self, group=group)

    def with_operation(self, operation: Operation) -> Picture:
        """With what a laser is to do with it."""
        return replace(self, operation=operation)

    def transformed(self, affine: Affine) -> Picture:
        """Under a transform. Nothing is resampled until it is painted."""
        from pipeline.artwork.resample import paint_transformed

        box = Bounds.of(affine(self.bounds.corners))
        columns, rows = self.columns, self.rows
        if not affine.keeps_axes:
            pixel = math.sqrt(self.view.pixel_width * self.view.pixel_height) * affine.factor
            columns, rows = max(1, round(box.width / pixel)), max(1, round(box.height / pixel))
        has_size = self.has_size or abs(affine.factor - 1) > 1e-12
        return Picture(
            box,
            columns,
            rows,
            lambda view: paint_transformed(self.paint, affine, view),
            has_size,
            self.operation,
            made_from=(self, lambda other: other.transformed(affine)),
        )
