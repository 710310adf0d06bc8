"""Outlines around the areas of a grid."""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

from pipeline.artwork.drawing import Drawing, Layer
from pipeline.artwork.grid import Grid
from pipeline.base.arrays import Array, Indices, Mask, Points
from pipeline.base.errors import JobError
from pipeline.base.jit import kernel_beyond
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine

# In cells. Enough to take out the stairs of a slanted edge, and too little to round a true corner.
_SMOOTHING = 1.6
_BAND_CELLS = 1 << 20


def trace(grid: Grid, smooth: bool = False, fineness: int = 1) -> Drawing:
    """A filled layer for each colour but the background, with neighbouring cells merged and holes kept.

    `smooth` suits cells that are a picture's pixels: stairs become slopes, and colours still meet exactly.
    `fineness` is how many cells were made of the side of each pixel.
    """
    corners = _count_corners(grid.cells, grid.background)
    indices = sorted(corners)
    outlines = [Paths.from_vertices(*_walk_edges(np.pad(grid.cells == index, 1), corners[index])) for index in indices]
    if smooth and outlines:
        regions = shapely.segmentize([areas.region(paths) for paths in outlines], 1.0)
        regions = shapely.transform(regions, np.round)
        tolerance = _SMOOTHING * fineness**0.5
        outlines = [areas.outlines(area) for area in shapely.coverage_simplify(regions, tolerance)]
    place = Affine(grid.cell_width, 1j * grid.cell_height, grid.origin)
    return Drawing().with_layers(
        Layer(curves.transform(paths, place), grid.palette[index], None, grid.palette[index], 0, grid.operation)
        for index, paths in zip(indices, outlines, strict=True)
    )


def _count_corners(cells: Array, background: int | None) -> Counter[int]:
    """Of the areas of each colour but the background. It goes a band at a time, and stops at the limit."""
    counts: Counter[int] = Counter()
    step = max(1, _BAND_CELLS // cells.shape[1])
    for top in range(0, len(cells), step):
        # A band begins with the last row of the one above, or with the empty border.
        band, border = cells[max(top - 1, 0) : top + step], (int(not top), int(top + step >= len(cells)))
        for index in set(np.flatnonzero(np.bincount(band.ravel())).tolist()) - {background}:
            signs = np.pad(band == index, (border, (1, 1))).view(np.int8)
            counts[index] += int(np.abs(np.diff(np.diff(signs, axis=0), axis=1)).sum())
        if counts.total() > MAX_SEGMENTS:
            cause = f"The outlines of the cells have more than the limit of {MAX_SEGMENTS:,} segments."
            raise JobError(cause, "Use fewer cells, or a picture with fewer colours and less fine detail.")
    return counts


@kernel_beyond(items=20_000)
def _walk_edges(inside: Mask, corner_count: int) -> tuple[Points, Indices]:
    """Walk round every area with it on the right hand. `inside` has an empty border."""
    vertices = np.empty(corner_count + corner_count // 4, np.complex128)
    offsets = np.zeros(corner_count // 4 + 1, np.int64)
    top_walked = np.zeros(inside.shape, np.bool_)
    count = rings = 0
    for first_row in range(1, inside.shape[0]):
        for first_column in range(1, inside.shape[1]):
            is_top = inside[first_row, first_column] and not inside[first_row - 1, first_column]
            if not is_top or top_walked[first_row, first_column]:
                continue
            row, column, dx, dy = first_row, first_column, 1, 0
            while dx != 1 or not top_walked[row, column]:
                if dx == 1:
                    top_walked[row, column] = True
                # (dy, -dx) points out of the area. Cells that meet only at a corner stay apart.
                if inside[row + dy, column + dx] and not inside[row + dy - dx, column + dx + dy]:
                    row, column = row + dy, column + dx
                    continue
                vertices[count] = complex(column + (dx + dy - 1) / 2, row + (dy - dx - 1) / 2)
                count += 1
                if inside[row + dy, column + dx]:
                    row, column, dx, dy = row + dy - dx, column + dx + dy, dy, -dx
                else:
                    dx, dy = -dy, dx
            vertices[count] = vertices[offsets[rings]]
            count, rings = count + 1, rings + 1
            offsets[rings] = count
    return vertices[:count], offsets[: rings + 1]
