"""Antialiased painting of drawings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.artwork import coverage
from pipeline.artwork.drawing import Drawing, Layer
from pipeline.artwork.view import View
from pipeline.base.arrays import Colours, Floats, Points
from pipeline.colour import to_rgb
from pipeline.geometry import curves

_FLATNESS_PIXELS = 0.1
_SCANLINES = 8
# The caps and joins of a stroke narrower than this cannot be seen.
_SHAPED_PIXELS = 2.0
# The finest width a hairline is given, as a share of the pitch, so that a dense line keeps its gaps.
_LINE_SHARE = 0.55


@dataclass(frozen=True)
class _Shape:
    layer: Layer
    low: Points
    high: Points

    @cached_property
    def as_area(self) -> _Shape:
        outline = self.layer.stroke_outline
        return _Shape(Layer(outline, stroke=None, fill=self.layer.stroke), *curves.segment_boxes(outline))


class Painter:
    """Paints any view of a drawing, flattening only the curves that the view shows.

    Hairlines are `hairline_pixels` wide. Without `smooth`, a pixel is painted wholly or not at all.
    """

    def __init__(self, drawing: Drawing, hairline_pixels: float = 1.5, smooth: bool = True) -> None:
        self.hairline_pixels = hairline_pixels
        self.smooth = smooth
        self.shapes = []
        for layer in drawing.layers:
            if layer.fill:
                closed = layer.paths.closed_up()
                self.shapes.append(_Shape(Layer(closed, stroke=None, fill=layer.fill), *curves.segment_boxes(closed)))
            if layer.stroke:
                line = replace(layer, fill=None)
                self.shapes.append(_Shape(line, *curves.segment_boxes(layer.paths)))

    def __call__(self, view: View) -> Colours:
        canvas = np.zeros((view.rows, view.columns, 4), np.uint8)
        for shape in self.shapes:
            self._paint(shape, view, canvas)
        return canvas

    def _width(self, layer: Layer, pixel: float) -> float:
        if layer.fill:
            return 0.0
        hairline = self.hairline_pixels * pixel
        if layer.spacing and self.smooth:
            hairline = min(hairline, _LINE_SHARE * layer.spacing.pitch)
        return max(layer.stroke_width, hairline)

    def _paint(self, shape: _Shape, view: View, canvas: Colours) -> None:
        layer, low, high = shape.layer, shape.low, shape.high
        pixel = math.sqrt(view.pixel_width * view.pixel_height)
        if layer.nib and layer.stroke_width > max(_SHAPED_PIXELS, self.hairline_pixels) * pixel:
            self._paint(shape.as_area, view, canvas)
            return
        width = self._width(layer, pixel)
        box = view.bounds.grown(width / 2 + pixel)
        seen = (high.imag >= box.top) & (low.imag <= box.bottom)
        if not layer.fill:  # Edges of a fill count wherever they are along the row.
            seen &= (high.real >= box.left) & (low.real <= box.right)
        if not seen.any():
            return
        shown = layer.paths if seen.all() else layer.paths.pick(np.flatnonzero(seen))
        vertices, offsets = curves.flatten(shown, _FLATNESS_PIXELS * pixel)
        vertices = view.to_pixels(vertices)

        reach = width / pixel / 2 + 1
        left, right = _span(vertices.real, reach, view.columns)
        top, bottom = _span(vertices.imag, reach, view.rows)
        starts, ends = curves.Polylines(vertices - complex(left, top), offsets).edges
        colour = np.array(to_rgb(layer.fill or layer.stroke or ""), float)
        if self.smooth and not layer.fill and coverage.are_few(starts, ends, width / pixel):
            coverage.paint_few_lines(canvas[top:bottom, left:right], starts, ends, width / pixel, colour)
            return
        cover = np.zeros((bottom - top, right - left), np.float32)
        if layer.fill:
            # A hard edge is decided at the pixel's centre, so that shapes which meet leave no gap.
            coverage.cover_area(starts, ends, cover, _SCANLINES if self.smooth else 1)
        else:
            coverage.cover_lines(starts, ends, cover, width / pixel)
        if not self.smooth:
            cover = (cover >= 0.5).astype(np.float32)
        coverage.blend(canvas, top, left, cover, colour)


def _span(values: Floats, reach: float, size: int) -> tuple[int, int]:
    low, high = np.clip([values.min() - reach, values.max() + reach + 1], 0, size)
    return int(low), int(high)
