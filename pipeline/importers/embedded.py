"""Pictures inside a drawing, which are traced so that they can lie among its shapes."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from PIL import Image, ImageFilter

from pipeline.artwork import Layer, Picture, View, to_drawing, to_grid, without_blends
from pipeline.base.errors import JobError
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds
from pipeline.importers.omissions import Omission
from pipeline.importers.picture import MAX_PIXELS

MAX_PICTURES = 2000

_FLAT_COLOURS = 32
_PHOTOGRAPH_COLOURS = 6
_PHOTOGRAPH_PIXELS = 500
_REMEDY = "Reduce or remove some of them, or set `pictures: skip`."


class PixelBudget:
    """Counts the pictures of one file, each before its pixels are unpacked."""

    def __init__(self) -> None:
        self._pixels = self._pictures = 0

    def spend(self, columns: int, rows: int) -> None:
        """Refuse a picture that would take the file past a limit."""
        self._pixels, self._pictures = self._pixels + columns * rows, self._pictures + 1
        if self._pixels > MAX_PIXELS:
            raise JobError(f"Its pictures have more than {MAX_PIXELS:,} pixels in all, which is the limit.", _REMEDY)
        if self._pictures > MAX_PICTURES:
            raise JobError(f"It has more than {MAX_PICTURES:,} different pictures, which is the limit.", _REMEDY)


class Embedded:
    """An RGBA image, measured in its own pixels. For a sketch, which may call no kernel, boxes stand in for tracing."""

    TRACED = Omission(
        "photograph-traced",
        "embedded photograph",
        "For all its tones, import the file as two layers: one with `pictures: only` and one with `pictures: skip`.",
        f"reduced to {_PHOTOGRAPH_COLOURS} flat colours",
    )

    def __init__(self, image: Image.Image, is_sketch: bool) -> None:
        self._image, self._is_sketch = image, is_sketch
        self.box = Bounds(0, 0, image.width, image.height)
        self.frame = Paths.from_polygons(self.box.corners[None])
        self.is_opaque = not any(image.getchannel("A").histogram()[:128])

    @cached_property
    def picture(self) -> Picture:
        """In its own pixels."""
        return Picture.from_image(self._image, self.box)

    @cached_property
    def is_photograph(self) -> bool:
        """Whether tracing loses tones."""
        return self._image.getcolors(_FLAT_COLOURS) is None and without_blends(self.picture) is self.picture

    @cached_property
    def layers(self) -> list[Layer]:
        """A filled layer for each colour but its ground."""
        picture, colours = self.picture, _FLAT_COLOURS
        if self.is_photograph:
            small = self._image.copy()
            small.thumbnail((_PHOTOGRAPH_PIXELS, _PHOTOGRAPH_PIXELS), Image.Resampling.BOX)
            picture, colours = (
                Picture.from_image(small.filter(ImageFilter.MedianFilter(3)), self.box),
                _PHOTOGRAPH_COLOURS,
            )
        if not self._is_sketch:
            return list(to_drawing(picture, colours).layers)
        view = View.fitting(self.box, min(max(picture.columns, picture.rows), _PHOTOGRAPH_PIXELS))
        grid, layers = to_grid(picture, view, colours), []
        shown = picture.paint(view)[..., 3] >= 128
        for index, colour in enumerate(grid.palette):
            rows, columns = np.nonzero((grid.cells == index) & shown)
            if len(rows):
                box = Bounds.of(view.x[columns] + 1j * view.y[rows]).grown(view.pixel_width / 2)
                layers.append(Layer(Paths.from_polygons(box.corners[None]), colour, None, colour))
        return layers
