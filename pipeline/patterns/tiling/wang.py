"""Wang tiles: squares that are never turned, laid so that edges which meet have the same label."""

from __future__ import annotations

from itertools import product

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Indices, Points
from pipeline.base.errors import JobError
from pipeline.base.jit import kernel
from pipeline.geometry import areas
from pipeline.patterns.tiling.shapes import Copies, polygon

TOP, RIGHT, BOTTOM, LEFT = range(4)
SIDES = ("top", "right", "bottom", "left")

BUILT_IN_EDGES = np.array(list(product((0, 1), repeat=4)))
"""Every way to give four edges two colours."""

# How many tiles may be considered in rows that are laid again, before a set is given up on.
_PATIENCE = 300_000_000
_LEAST_WORK_A_ROW = 6000
_FURTHEST_LOOK, _MOST_TALL_TILES = 8, 2000


def built_in_shapes(layout: Indices) -> list[Copies]:
    """Each edge colours the quarter of its tile behind it. Quarters of one colour that meet are one shape."""
    corners = (0, 1, 1 + 1j, 1j)
    quarters = np.array([polygon([corners[side], corners[(side + 1) % 4], 0.5 + 0.5j]) for side in range(4)])
    laid = []
    for tile, edges in enumerate(BUILT_IN_EDGES):
        places = places_of(layout, tile)
        for colour in np.unique(edges):
            shapes = shapely.simplify(areas.polygons(shapely.union_all(quarters[edges == colour])), 1e-9)
            laid += [Copies(int(colour), shape, places, np.ones(len(places), complex)) for shape in shapes]
    return laid


def places_of(layout: Indices, tile: int) -> Points:
    """Where a tile lies in a layout, as `column + row * 1j`."""
    row, column = np.nonzero(layout == tile)
    return column + 1j * row


def unmatched(edges: Indices) -> dict[int, int]:
    """Tiles that cannot lie inside a tiling, each with a side that no usable tile fits against."""
    stuck: dict[int, int] = {}
    while True:
        usable = [tile for tile in range(len(edges)) if tile not in stuck]
        offered = [set(edges[usable, (side + 2) % 4]) for side in range(4)]
        found = {tile: side for tile in usable for side in range(4) if edges[tile, side] not in offered[side]}
        if not found:
            return stuck
        stuck |= found


def lay(edges: Indices, columns: int, rows: int, seed: int) -> Indices:
    """The tile in each place. A row is found if one exists; when none does, those above are changed near the fault."""
    random = np.random.default_rng(seed)
    uppermost, tall = _tall_tiles(edges, rows)
    chances, layout = random.random((rows, columns)), np.zeros((rows, columns), np.int64)
    row = failures = wasted = 0
    furthest = (0, 0)
    while row < rows:
        above = edges[uppermost[layout[row - 1]], BOTTOM] if row else np.full(columns, -1)
        fault = _lay_row(tall, above, chances[row], layout[row])
        if fault < 0:
            row += 1
            continue
        failures = 1 if (row, -fault) > furthest else failures + 1
        furthest = max(furthest, (row, -fault))
        reach = (failures & -failures).bit_length()  # Mostly one row, and ever more rarely further.
        patch = chances[max(row - reach, 0) : row, max(fault - 2 * reach, 0) : fault + 3 * reach]
        patch[:] = random.random(patch.shape)
        row, wasted = row - len(patch), wasted + (len(patch) + 1) * max(columns * len(tall), _LEAST_WORK_A_ROW)
        if wasted > _PATIENCE:
            raise JobError(
                f"These tiles could not be laid {columns} across and {rows} down with matching edges: "
                f"no way was found past row {furthest[0]}.",
                "Add tiles until there is one for every pair of a top and a left edge. Such a set always fits.",
                key="tiles",
            )
    return uppermost[layout]


def _tall_tiles(edges: Indices, rows: int) -> tuple[Indices, Indices]:
    """Columns of tiles that fit under one another: the uppermost of each, and its edges as if it were one tile.

    Laying these, and keeping only the uppermost, looks several rows ahead. A set that has a tile for every pair of
    a top and a left edge has no dead ends, and needs none of that.
    """
    uppermost, tall = np.arange(len(edges)), edges
    tops, lefts = (set(edges[:, side]) | set(edges[:, side - 2]) for side in (TOP, LEFT))
    is_complete = len(np.unique(edges[:, [TOP, LEFT]], axis=0)) == len(tops) * len(lefts)
    for _ in range(0 if is_complete else min(rows, _FURTHEST_LOOK) - 1):
        upper, lower = np.nonzero(tall[:, BOTTOM, None] == edges[:, TOP])
        if not 0 < len(upper) <= _MOST_TALL_TILES:
            break
        sides = tall[upper][:, [RIGHT, LEFT]] * (edges.max() + 1) + edges[lower][:, [RIGHT, LEFT]]
        right, left = np.unique(sides, return_inverse=True)[1].reshape(-1, 2).T
        uppermost, tall = uppermost[upper], np.stack([tall[upper, TOP], right, edges[lower, BOTTOM], left], axis=1)
    return uppermost, tall


@kernel
def _lay_row(edges: Indices, above: Indices, chances: Floats, row: Indices) -> int:
    """Find from the right which left edges let the row be finished, then choose from the left among those.

    Returns -1, or the column at which it turned out that nothing fits.
    """
    columns, labels = len(row), edges.max() + 1
    finishes = np.zeros((columns + 1, labels), np.bool_)
    finishes[columns] = True
    for column in range(columns - 1, -1, -1):
        for tile in range(len(edges)):
            if (above[column] < 0 or edges[tile, TOP] == above[column]) and finishes[column + 1, edges[tile, RIGHT]]:
                finishes[column, edges[tile, LEFT]] = True
        if not finishes[column].any():
            return column
    fitting = np.zeros(len(edges), np.int64)
    for column in range(columns):
        count = 0
        for tile in range(len(edges)):
            fits_above = above[column] < 0 or edges[tile, TOP] == above[column]
            fits_left = column == 0 or edges[tile, LEFT] == edges[row[column - 1], RIGHT]
            if fits_above and fits_left and finishes[column + 1, edges[tile, RIGHT]]:
                fitting[count], count = tile, count + 1
        row[column] = fitting[int(chances[column] * count)]
    return -1
