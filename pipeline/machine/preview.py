"""Pictures of drawings for the job sheet, in which even a hairline can be seen."""

from __future__ import annotations

import numpy as np
from PIL import Image, ImageDraw

from pipeline.artwork import Design, View
from pipeline.artwork.convert import to_picture
from pipeline.colour import on_paper
from pipeline.geometry.plane import Bounds

PREVIEW_PIXELS = 1600
MARK_COLOUR = "#E6007E"
_PIXELS_PER_MM = 20


def pixels_for(box: Bounds, least: int = PREVIEW_PIXELS // 2) -> int:
    """How many pixels the longer side of a preview needs. No beam or thread is finer than two of them."""
    return int(np.clip(_PIXELS_PER_MM * max(box.width, box.height), least, PREVIEW_PIXELS))


def whole_view(box: Bounds, longest: int = PREVIEW_PIXELS) -> View:
    """A view of a box with a little room around it."""
    return View.fitting(box.grown(0.02 * max(box.width, box.height, 1)), longest)


def draw(design: Design, view: View) -> Image.Image:
    """The design on white, with a ring around each place that a warning speaks of."""
    paint = to_picture(design, hairline_pixels=2).paint
    image = on_paper(paint(view))
    pen = ImageDraw.Draw(image)
    for mark in view.to_pixels(np.array(design.drawing.marks, complex)):
        pen.circle((mark.real, mark.imag), 8, outline=MARK_COLOUR, width=2)
    return image
