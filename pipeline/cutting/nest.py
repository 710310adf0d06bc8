"""Packing shapes onto a strip of cloth, so that the strip is short.

Largest first, each shape takes the leftmost free place. Free places are found all at once, by correlating a
coarse bitmap of the shape with one of the cloth taken so far. Both err on the large side, so gaps are kept.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import shapely
from shapely import affinity

from pipeline.base.arrays import Floats, Mask
from pipeline.geometry.plane import Affine, Bounds

_CELLS_ACROSS = 400


# Orders of a batch, and edits in the studio, mostly lay out the same pieces again.
@lru_cache(maxsize=16)
def nest(shapes: tuple[shapely.Geometry, ...], width: float, gap: float, two_way: bool) -> tuple[Affine, ...]:
    """Where each shape goes on a strip that runs along x from 0, `width` wide. Each must fit that width."""
    boxes = [Bounds(*shape.bounds) for shape in shapes]
    width = min(width, sum(box.height + 2 * gap for box in boxes) * 1.05)
    rows = max(1, min(_CELLS_ACROSS, int(8 * _CELLS_ACROSS * width / max(box.width + gap for box in boxes))))
    cell = width / rows
    taken = np.zeros((rows, sum(math.ceil((box.width + gap) / cell) + 4 for box in boxes)), bool)
    placements, used = [Affine()] * len(shapes), 0
    for index in sorted(range(len(shapes)), key=lambda index: -shapes[index].area):
        options = []
        for degrees in (0, 180) if two_way else (0,):
            shape = affinity.rotate(shapes[index], degrees, (0, 0))
            box = Bounds(*shape.bounds)
            mask = _cells_near(affinity.translate(shape, -box.left, -box.top), 0, cell, box.width, box.height)[:rows]
            # Looking only this far back keeps the cost of a piece the same however many came before.
            start = max(0, used - mask.shape[1] - 4 * rows)
            window = taken[:, start : used + mask.shape[1]]
            free = _overlaps(window, mask) < 0.5
            column, row = np.argwhere(free.T)[0].tolist()
            options.append((start + column, row, degrees, shape, box))
        column, row, degrees, shape, box = min(options, key=lambda option: option[:3])
        shift = complex(column, row) * cell - box.origin
        placements[index] = Affine.move(shift) @ Affine.turn(degrees)

        first = max(0, column - math.ceil(gap / cell) - 1)
        moved = affinity.translate(shape, shift.real - first * cell, shift.imag)
        claimed = _cells_near(moved, gap, cell, moved.bounds[2] + gap + cell, width)[:rows, : taken.shape[1] - first]
        taken[:, first : first + claimed.shape[1]] |= claimed
        used = max(used, first + claimed.shape[1])
    return tuple(placements)


def _overlaps(taken: Mask, mask: Mask) -> Floats:
    """For each place at which the mask lies wholly on the cloth, how many taken cells it covers."""
    size = taken.shape[0], 64 * math.ceil(taken.shape[1] / 64)
    counts = np.fft.irfft2(np.fft.rfft2(taken, size) * np.fft.rfft2(mask, size).conj(), size)
    return counts[: taken.shape[0] - mask.shape[0] + 1, : taken.shape[1] - mask.shape[1] + 1]


def _cells_near(shape: shapely.Geometry, distance: float, cell: float, width: float, height: float) -> Mask:
    """For the cells of a box at the origin, whether any part of each may be within a distance of the shape."""
    reach = shape.buffer(1.01 * (distance + cell / math.sqrt(2)))
    shapely.prepare(reach)
    x, y = ((np.arange(max(1, math.ceil(side / cell - 1e-9))) + 0.5) * cell for side in (width, height))
    return shapely.intersects_xy(reach, x[None, :], y[:, None])
