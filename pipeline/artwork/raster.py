"""Antialiased painting of drawings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.artwork.drawing import Drawing, Layer
from pipeline.artwork.view import View
from pipeline.base.arrays import Colours, Floats, Points
from pipeline.base.jit import kernel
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
        cover = np.zeros((bottom - top, right - left), np.float32)
        if layer.fill:
            # A hard edge is decided at the pixel's centre, so that shapes which meet leave no gap.
            _cover_area(starts, ends, cover, _SCANLINES if self.smooth else 1)
        else:
            _cover_lines(starts, ends, cover, width / pixel)
        if not self.smooth:
            cover = (cover >= 0.5).astype(np.float32)
        _blend(canvas, top, left, cover, np.array(to_rgb(layer.fill or layer.stroke or ""), np.float32))


def _span(values: Floats, reach: float, size: int) -> tuple[int, int]:
    low, high = np.clip([values.min() - reach, values.max() + reach + 1], 0, size)
    return int(low), int(high)


@kernel
def _cover_lines(starts: Points, ends: Points, cover: Floats, width: float) -> None:
    """Lines with round ends. One finer than a pixel is drawn a pixel wide and paler."""
    rows, columns = cover.shape
    reach, strength = max(width, 1.0) / 2 + 0.5, min(width, 1.0)
    for i in range(len(starts)):
        x0, y0 = starts[i].real, starts[i].imag
        dx, dy = ends[i].real - x0, ends[i].imag - y0
        squared = dx * dx + dy * dy + 1e-30
        for row in range(max(int(min(y0, y0 + dy) - reach), 0), min(int(max(y0, y0 + dy) + reach) + 1, rows)):
            y = row + 0.5 - y0
            xa, xb = 0.0, dx
            if abs(dy) > 1:
                xa, xb = dx * min(max((y - reach) / dy, 0), 1), dx * min(max((y + reach) / dy, 0), 1)
            first, last = int(x0 + min(xa, xb) - reach), int(x0 + max(xa, xb) + reach)
            for column in range(max(first, 0), min(last + 1, columns)):
                if cover[row, column] >= strength:
                    continue
                x = column + 0.5 - x0
                t = min(max((x * dx + y * dy) / squared, 0.0), 1.0)
                distance = math.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2)
                cover[row, column] = max(cover[row, column], strength * min(reach - distance, 1.0))


@kernel
def _cover_area(starts: Points, ends: Points, cover: Floats, scanlines: int) -> None:
    """Non-zero fill, sampled on several scanlines a row and to a fraction of a pixel along each.

    With one scanline, only the centres of pixels are sampled.
    """
    rows, columns = cover.shape
    y0, y1 = starts.imag * scanlines - 0.5, ends.imag * scanlines - 0.5
    first = np.maximum(np.ceil(np.minimum(y0, y1)), 0).astype(np.int64)
    stop = np.minimum(np.ceil(np.maximum(y0, y1)), rows * scanlines).astype(np.int64)
    waiting = np.argsort(first)
    active, x = np.empty(len(starts), np.int64), np.empty(len(starts))
    count = admitted = 0
    steps = np.zeros(columns + 2)
    for line in range(rows * scanlines):
        while admitted < len(waiting) and first[waiting[admitted]] <= line:
            active[count] = waiting[admitted]
            count, admitted = count + 1, admitted + 1
        kept = 0
        for i in range(count):  # An insertion sort, since the order hardly changes from line to line.
            edge = active[i]
            if stop[edge] > line:
                along = (line - y0[edge]) / (y1[edge] - y0[edge])
                here = min(max(starts[edge].real + along * (ends[edge].real - starts[edge].real), 0), columns)
                place = kept
                while place > 0 and x[place - 1] > here:
                    x[place], active[place] = x[place - 1], active[place - 1]
                    place -= 1
                x[place], active[place] = here, edge
                kept += 1
        count, winding = kept, 0
        for i in range(count):
            was_inside = winding != 0
            winding += 1 if y1[active[i]] > y0[active[i]] else -1
            change = (int(winding != 0) - int(was_inside)) / scanlines
            at = x[i] if scanlines > 1 else math.ceil(x[i] - 0.500001)
            column = int(at)
            steps[column] += change * (column + 1 - at)
            steps[column + 1] += change * (at - column)
        if line % scanlines == scanlines - 1:
            total = 0.0
            for column in range(columns):
                total += steps[column]
                cover[line // scanlines, column] = total
            steps[:] = 0


@kernel
def _blend(canvas: Colours, top: int, left: int, cover: Floats, colour: Floats) -> None:
    for row in range(cover.shape[0]):
        for column in range(cover.shape[1]):
            share = cover[row, column]
            if share > 0.002:
                y, x = top + row, left + column
                under = canvas[y, x, 3] / 255 * (1 - share)
                for channel in range(3):
                    mixed = (colour[channel] * share + canvas[y, x, channel] * under) / (share + under)
                    canvas[y, x, channel] = min(mixed + 0.5, 255)
                canvas[y, x, 3] = min((share + under) * 255 + 0.5, 255)
