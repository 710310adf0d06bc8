"""Cross stitch.

A cross is six stitches that visit all four corners and return to the first, with the falling diagonal on top. At
each corner the needle makes a detour through any cross that waits there, so touching cells never need a trim.
"""

from __future__ import annotations

import numpy as np
import shapely

from machines.embroidery import runs
from machines.embroidery.neighbours import link_tours
from machines.embroidery.runs import Runs
from machines.embroidery.surface import Passage
from pipeline.artwork import Grid
from pipeline.geometry import Geometries, Indices, Mask, components
from pipeline.jit import kernel_beyond

STITCHES_PER_CROSS = 6
_EDGE_MM = 0.1

# Places in a cell, in half cells across and down: its corners clockwise from the top left, then its centre.
_PLACES = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [1, 1]])
# The way round a cross from each corner.
_TOURS = np.array([[4, 1, 3, 4, 2, 0], [3, 4, 0, 2, 4, 1], [4, 1, 3, 4, 0, 2], [1, 4, 0, 2, 4, 3]])


def sew_crosses(grid: Grid, passage: Passage) -> Runs:
    """A closed run for each group of the cells that are not zero, where gaps that may be sewn make a group."""
    waiting = np.pad(grid.cells != 0, 1)
    labels = _touching(waiting)
    at_corner = np.maximum.reduce([labels[1:, 1:], labels[1:, :-1], labels[:-1, 1:], labels[:-1, :-1]])
    row, column = np.nonzero(at_corner)
    pieces = at_corner[row, column].astype(np.int64) - 1
    corners = grid.origin + column * grid.cell_width + 1j * row * grid.cell_height
    links = link_tours(corners, pieces, passage.reaching(_EDGE_MM), row / len(waiting))

    halves, offsets, visits = _walk(waiting, row[links.door], column[links.door], int(waiting.sum()))
    order, offsets = runs.splice(offsets, np.where(links.host < 0, -1, visits[row[links.host], column[links.host]]))
    x, y = halves[order].T / 2
    return Runs(grid.origin + x * grid.cell_width + 1j * y * grid.cell_height, offsets)


def area_of(grid: Grid) -> Geometries:
    """Boxes that hold the crosses, edges and all."""
    changes = np.diff(np.pad(grid.cells != 0, ((0, 0), (1, 1))), axis=1)
    row, column = np.nonzero(changes)
    x, top = grid.origin.real + column * grid.cell_width, grid.origin.imag + row[::2] * grid.cell_height
    return shapely.box(x[::2] - _EDGE_MM, top - _EDGE_MM, x[1::2] + _EDGE_MM, top + grid.cell_height + _EDGE_MM)


def _touching(cells: Mask) -> Indices:
    """A label from 1 up for each group of cells that touch, if only at a corner. The outermost cells must be empty."""
    filled, width = np.flatnonzero(cells), cells.shape[1]
    beside = filled[:, None] + [1, width - 1, width, width + 1]
    own, way = np.nonzero(cells.ravel()[beside])
    labels = np.zeros(cells.shape, np.int64)
    labels[cells] = 1 + components(len(filled), own, np.searchsorted(filled, beside[own, way]))
    return labels


@kernel_beyond(items=4_000)
def _walk(cells: Mask, rows: Indices, columns: Indices, count: int) -> tuple[Indices, Indices, Indices]:
    """Needle points in half cells, the offsets of the walks, and for each corner a point that lies on it."""
    halves = np.zeros((STITCHES_PER_CROSS * count + len(rows), 2), np.int64)
    offsets = np.zeros(len(rows) + 1, np.int64)
    visits = np.zeros(cells.shape, np.int64)
    begun = np.zeros(cells.shape, np.bool_)
    stack = np.zeros((count, 4), np.int64)  # The cross's top left, its first corner, and its stitches so far.
    size = 0
    for walk in range(len(rows)):
        x, y, depth = 2 * columns[walk], 2 * rows[walk], 0
        while True:
            halves[size, 0], halves[size, 1] = x, y
            if x % 2 == 0:
                row, column = y // 2, x // 2
                visits[row, column] = size
                # A cross begun from an end of its top diagonal is the neater, so the other ends are a last resort.
                is_last_resort = not (cells[row + 1, column + 1] or cells[row, column])
                for corner in range(1 if is_last_resort else 0, 4, 2):
                    left, top = x - _PLACES[corner, 0], y - _PLACES[corner, 1]
                    if cells[top // 2 + 1, left // 2 + 1] and not begun[top // 2 + 1, left // 2 + 1]:
                        begun[top // 2 + 1, left // 2 + 1] = True
                        stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = left, top, corner, 0
                        depth += 1
            size += 1
            while depth and stack[depth - 1, 3] == STITCHES_PER_CROSS:
                depth -= 1
            if not depth:
                break
            place = _TOURS[stack[depth - 1, 2], stack[depth - 1, 3]]
            x, y = stack[depth - 1, 0] + _PLACES[place, 0], stack[depth - 1, 1] + _PLACES[place, 1]
            stack[depth - 1, 3] += 1
        offsets[walk + 1] = size
    return halves, offsets, visits
