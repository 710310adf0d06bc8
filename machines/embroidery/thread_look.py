"""How thread looks: it is round, casts a shadow, dips into its holes, and shines when it crosses the light.

Lengths are in pixels. A small design is painted with whole arrays, so that it need not load numba.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from pipeline.artwork import pixels_near
from pipeline.geometry import Floats, Points
from pipeline.jit import formula, kernel

_FEW_PIXELS = 1_500_000
_STITCHES_AT_ONCE = 32


def lay_threads(canvas: Floats, starts: Points, ends: Points, colours: Floats, radius: float) -> None:
    """Paint stitches in order on an RGB canvas. None may have a length of zero."""
    width = 2 * _reach(radius) + 2
    is_few = (np.abs(ends - starts) + width).sum() * width < _FEW_PIXELS
    (_lay_few if is_few else _lay_many)(canvas, starts, ends, colours, radius)


def _lay_few(canvas: Floats, starts: Points, ends: Points, colours: Floats, radius: float) -> None:
    pixels, lengths = canvas.reshape(-1, 3), np.abs(ends - starts)
    ways = (ends - starts) / lengths
    facts = np.array([starts.real, starts.imag, ways.real, ways.imag, lengths, _tone(np.arange(len(starts)))], "f4")
    for first in range(0, len(starts), _STITCHES_AT_ONCE):
        some = slice(first, first + _STITCHES_AT_ONCE)
        stitch, row, column = pixels_near(starts[some], ends[some], _reach(radius), canvas.shape)
        counts = np.bincount(stitch)
        x, y, dx, dy, length, tone = facts[:, first : first + len(counts)].repeat(counts, axis=1)
        x, y = column.astype("f4") + 0.5 - x, row.astype("f4") + 0.5 - y
        kept, dyed, gloss = (each[:, None] for each in _look(x, y, dx, dy, length, tone, float(radius)))
        place = row * canvas.shape[1] + column
        for colour, own in zip(colours[some].astype("f4"), pairwise([0, *counts.cumsum()]), strict=False):
            at = slice(*own)
            pixels[place[at]] = kept[at] * pixels.take(place[at], axis=0) + dyed[at] * colour + gloss[at]


@kernel
def _lay_many(canvas: Floats, starts: Points, ends: Points, colours: Floats, radius: float) -> None:
    reach = _reach(radius)
    for stitch in range(len(starts)):
        start, end = starts[stitch], ends[stitch]
        length, tone = abs(end - start), _tone(stitch)
        dx, dy = (end.real - start.real) / length, (end.imag - start.imag) / length
        top, bottom = min(start.imag, end.imag) - reach, max(start.imag, end.imag) + reach
        left, right = min(start.real, end.real) - reach, max(start.real, end.real) + reach
        for row in range(max(int(top), 0), min(int(bottom) + 1, canvas.shape[0])):
            y, first, last = row + 0.5 - start.imag, left, right
            if abs(dy) > 0.05:
                middle = start.real + y * dx / dy
                first, last = max(left, middle - reach / abs(dy)), min(right, middle + reach / abs(dy))
            for column in range(max(int(first), 0), min(int(last) + 1, canvas.shape[1])):
                kept, dyed, gloss = _look(column + 0.5 - start.real, y, dx, dy, length, tone, radius)
                for channel in range(3):
                    below = canvas[row, column, channel]
                    canvas[row, column, channel] = kept * below + dyed * colours[stitch, channel] + gloss


@formula
def _reach(radius: float) -> float:
    """Of the shadow, from the middle of the thread."""
    return 1.6 * radius + 0.5


@formula
def _tone(stitch: Any) -> Any:
    """No stitch is quite as bright as the one before."""
    return 0.96 + 0.08 * (stitch * 0.618034 % 1)


@formula
def _look(x: Any, y: Any, dx: Any, dy: Any, length: Any, tone: Any, radius: float) -> tuple[Any, Any, Any]:
    """For a pixel so far from a stitch's start: the share of it that is kept, of the dye added, and the white added."""
    along, aside = x * dx + y * dy, y * dx - x * dy
    inside = np.minimum(along, length - along)
    distance = np.sqrt(aside * aside + np.minimum(inside, 0.0) ** 2)
    rise = np.minimum(np.maximum(inside / (2.5 * radius), 0.0), 1.0)
    cover = np.minimum(np.maximum(radius * (0.7 + 0.3 * rise) - distance + 0.5, 0.0), 1.0)
    shadow = np.minimum(0.7 + 0.3 * distance / _reach(radius), 1.0)
    roundness = np.maximum(1 - (aside / radius) ** 2, 0.0)
    twist = 0.85 + 0.15 * np.sin((along + 1.5 * aside) * (2.2 / radius))
    sheen = 0.35 + 0.65 * (0.8 * dx - 0.6 * dy) ** 2
    light = tone * (0.72 + 0.33 * roundness) * (0.75 + 0.25 * rise)
    gloss = 70 * sheen * roundness * roundness * roundness * twist * rise
    return (1 - cover) * shadow, cover * (light - gloss / 400), cover * gloss
