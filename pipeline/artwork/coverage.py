"""How much of each pixel a line or an area covers, and laying colour on by that much. Lengths are in pixels.

A few lines are done with whole arrays, so that a small job need not load numba. Both ways share their formulas.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from pipeline.base.arrays import Colours, Floats, Indices, Points
from pipeline.base.jit import formula, kernel
from pipeline.geometry.paths import spread

_FEW_PIXELS = 600_000
_UNSEEN = 0.002


def are_few(starts: Points, ends: Points, width: float) -> bool:
    """Whether lines touch so few pixels that `paint_few_lines` takes less time than loading numba."""
    return (np.abs(ends - starts).sum() + len(starts) * (width + 3)) * (width + 3) < _FEW_PIXELS


def pixels_near(starts: Points, ends: Points, reach: float, shape: tuple[int, ...]) -> tuple[Indices, Indices, Indices]:
    """Line by line, every pixel of an image that may be within reach of it: the line, the row and the column."""
    steps = ends - starts
    top, bottom = _whole_pixels(starts.imag, 0.0, steps.imag, reach, shape[0])
    line, place = spread((bottom - top).clip(0))
    row, start, step = top[line] + place, starts[line], steps[line]
    across = _near_row(row + 0.5 - start.imag, step.real, step.imag, reach)
    left, right = _whole_pixels(start.real, *across, reach, shape[1])
    run, place = spread((right - left).clip(0))
    return line[run], row[run], left[run] + place


def paint_few_lines(canvas: Colours, starts: Points, ends: Points, width: float, colour: Floats) -> None:
    """The same as `cover_lines` and then `blend`."""
    line, row, column = pixels_near(starts, ends, max(width, 1.0) / 2 + 0.5, canvas.shape)
    start, step, columns = starts[line], (ends - starts)[line], canvas.shape[1]
    shares = _share(column + 0.5 - start.real, row + 0.5 - start.imag, step.real, step.imag, width).astype(np.float32)
    is_seen = shares > _UNSEEN
    places, which = np.unique((row * columns + column)[is_seen], return_inverse=True)
    cover = np.zeros(len(places), np.float32)
    np.maximum.at(cover, which, shares[is_seen])

    seen = np.divmod(places, columns)
    pixels, share = canvas[seen].astype(float), cover.astype(float)[:, None]
    canvas[seen] = np.c_[_mixed(colour, share, pixels[:, :3], pixels[:, 3:]), _opacity(share, pixels[:, 3:])]


@kernel
def cover_lines(starts: Points, ends: Points, cover: Floats, width: float) -> None:
    """Lines with round ends. One finer than a pixel is drawn a pixel wide and paler."""
    rows, columns = cover.shape
    reach, strength = max(width, 1.0) / 2 + 0.5, min(width, 1.0)
    for line in range(len(starts)):
        start, step = starts[line], ends[line] - starts[line]
        top, bottom = _whole_pixels(start.imag, 0.0, step.imag, reach, rows)
        for row in range(top, bottom):
            y = row + 0.5 - start.imag
            one, other = _near_row(y, step.real, step.imag, reach)
            left, right = _whole_pixels(start.real, one, other, reach, columns)
            for column in range(left, right):
                if cover[row, column] < strength:
                    share = _share(column + 0.5 - start.real, y, step.real, step.imag, width)
                    cover[row, column] = max(cover[row, column], share)


@formula
def _whole_pixels(origin: Any, one: Any, other: Any, reach: float, size: int) -> tuple[Any, Any]:
    """The range of pixels within reach of the stretch between two distances from an origin."""
    low, high = origin + np.minimum(one, other) - reach, origin + np.maximum(one, other) + reach
    return np.maximum(np.int64(low), 0), np.minimum(np.int64(high) + 1, size)


@formula
def _near_row(y: Any, dx: Any, dy: Any, reach: float) -> tuple[Any, Any]:
    """How far across from its start a line comes within reach of a row, and leaves it again."""
    rise = dy + 1e-30
    return dx * _unit((y - reach) / rise), dx * _unit((y + reach) / rise)


@formula
def _share(x: Any, y: Any, dx: Any, dy: Any, width: float) -> Any:
    """How much a line covers the pixel whose centre is this far from its start. Negative if not at all."""
    t = _unit((x * dx + y * dy) / (dx * dx + dy * dy + 1e-30))
    distance = np.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2)
    return min(width, 1.0) * np.minimum(max(width, 1.0) / 2 + 0.5 - distance, 1.0)


@formula
def _unit(value: Any) -> Any:
    return np.minimum(np.maximum(value, 0.0), 1.0)


@kernel
def cover_area(starts: Points, ends: Points, cover: Floats, scanlines: int) -> None:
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
def blend(canvas: Colours, top: int, left: int, cover: Floats, colour: Floats) -> None:
    """Lay a colour on an RGBA canvas, through a `cover` whose first pixel lies at this row and column."""
    for row in range(cover.shape[0]):
        for column in range(cover.shape[1]):
            if cover[row, column] > _UNSEEN:
                y, x, share = top + row, left + column, np.float64(cover[row, column])
                for channel in range(3):
                    canvas[y, x, channel] = _mixed(colour[channel], share, canvas[y, x, channel], canvas[y, x, 3])
                canvas[y, x, 3] = _opacity(share, canvas[y, x, 3])


@formula
def _mixed(colour: Any, share: Any, below: Any, opacity: Any) -> Any:
    under = opacity / 255 * (1 - share)
    return np.minimum((colour * share + below * under) / (share + under) + 0.5, 255.0)


@formula
def _opacity(share: Any, opacity: Any) -> Any:
    return np.minimum((share + opacity / 255 * (1 - share)) * 255 + 0.5, 255.0)
