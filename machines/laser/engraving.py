"""Raster work: pictures as dots, and the rows that the head must sweep."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PIL import Image

from pipeline.artwork import Bounds, Drawing, Layer, Painter, Picture, View
from pipeline.colour import on_white
from pipeline.geometry import Floats


@dataclass(frozen=True)
class Engraving:
    """A picture dithered at the engraving resolution. Black dots are burnt."""

    image: Image.Image
    box: Bounds

    @classmethod
    def of(cls, picture: Picture, dpi: int) -> Engraving:
        view = _view(picture.bounds, dpi)
        grey = Image.new("L", (view.columns, view.rows))
        row = 0
        for band in view.bands():
            grey.paste(Image.fromarray(on_white(picture.paint(band))).convert("L"), (0, row))
            row += band.rows
        return cls(grey.convert("1"), picture.bounds)

    def as_picture(self) -> Picture:
        dots = Image.new("RGBA", self.image.size)
        dots.putalpha(self.image.convert("L").point(lambda value: 255 - value))
        return Picture.from_image(dots, self.box)


def _view(box: Bounds, dpi: int) -> View:
    return View.of(box, *(max(1, round(side * dpi / 25.4)) for side in (box.width, box.height)))


def row_widths(layers: list[Layer], bitmaps: list[Engraving], dpi: int) -> Floats:
    """For each row with anything to burn, the distance from its first dot to its last."""
    drawing = Drawing(tuple(layers))
    painters = [bitmap.as_picture().paint for bitmap in bitmaps] + ([Painter(drawing)] if layers else [])
    boxes = [bitmap.box for bitmap in bitmaps] + ([drawing.bounds] if layers else [])
    widths = []
    for band in _view(Bounds.around(boxes).grown(1e-9), dpi).bands():
        burnt = np.logical_or.reduce([paint(band)[..., 3] > 64 for paint in painters])
        burnt = burnt[burnt.any(axis=1)]
        widths.append((band.columns - burnt.argmax(axis=1) - burnt[:, ::-1].argmax(axis=1)) * band.pixel_width)
    return np.concatenate(widths)
