"""Showing pixels at another size or angle."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from PIL import Image

from pipeline.artwork.view import View
from pipeline.base.arrays import Array, Colours, Floats
from pipeline.geometry.plane import Affine, Bounds

_TILE = 512


class Resampler:
    """Paints views of an image: the mean of its pixels when reducing, the nearest when enlarging."""

    def __init__(self, image: Image.Image, box: Bounds) -> None:
        self.image = image if image.mode == "RGBA" else image.convert("RGBA")
        self.box = box

    def __call__(self, view: View) -> Colours:
        box, image = self.box, self.image
        result = np.zeros((view.rows, view.columns, 4), np.uint8)
        columns, left, right = _overlap(view.x - box.left, view.pixel_width, box.width, image.width)
        rows, top, bottom = _overlap(view.y - box.top, view.pixel_height, box.height, image.height)
        width, height = columns.stop - columns.start, rows.stop - rows.start
        if width and height:
            reducing = right - left > 1.01 * width or bottom - top > 1.01 * height
            x, y = int(left), int(top)
            # Cropped first, because Pillow premultiplies all of the image that it is asked to resize.
            part = image.crop((x, y, math.ceil(right), math.ceil(bottom)))
            method = Image.Resampling.BOX if reducing else Image.Resampling.NEAREST
            resized = part.resize((width, height), method, (left - x, top - y, right - x, bottom - y))
            result[rows, columns] = np.asarray(resized)
        return result


def _overlap(centres: Floats, pixel: float, extent: float, count: int) -> tuple[slice, float, float]:
    """Along one axis: the view's pixels that lie on the image, and their span in the image's pixels."""
    first, stop = (int(index) for index in np.searchsorted(centres, (0, extent)))
    if first == stop:
        return slice(0, 0), 0, 0
    low, high = (centres[first] - pixel / 2) / extent, (centres[stop - 1] + pixel / 2) / extent
    return slice(first, stop), max(low, 0) * count, min(high, 1) * count


def paint_transformed(paint: Callable[[View], Array], affine: Affine, view: View) -> Colours:
    """Paint a view of a picture that has been transformed."""
    back = affine.inverse()
    source = Bounds.of(back(view.bounds.corners))
    if affine.keeps_axes:
        pixels = paint(view.of(source, view.columns, view.rows))
        return pixels[:: 1 if affine.down.imag > 0 else -1, :: 1 if affine.across.real > 0 else -1]
    if affine.across.real == 0 and affine.down.imag == 0:
        pixels = paint(view.of(source, view.rows, view.columns)).swapaxes(0, 1)
        return pixels[:: 1 if affine.across.imag > 0 else -1, :: 1 if affine.down.real > 0 else -1]

    # In tiles, as the box around a long, turned band would be far larger than the band.
    result = np.empty((view.rows, view.columns, 4), np.uint8)
    pixel = min(view.pixel_width, view.pixel_height) / affine.factor
    for row in range(0, view.rows, _TILE):
        for column in range(0, view.columns, _TILE):
            centres = back(view.x[column : column + _TILE] + 1j * view.y[row : row + _TILE, None])
            box = Bounds.of(centres).grown(pixel)
            under = view.fitting(box, min(math.ceil(max(box.width, box.height) / pixel), 4 * _TILE))
            at = under.to_pixels(centres)
            rows = at.imag.astype(int).clip(0, under.rows - 1)
            columns = at.real.astype(int).clip(0, under.columns - 1)
            result[row : row + _TILE, column : column + _TILE] = paint(under)[rows, columns]
    return result
