"""What lies on each cell: how many tiles, and which piece of which tile is in a given layer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Indices, Integers, Mask
from pipeline.base.jit import kernel
from pipeline.geometry.plane import Bounds
from pipeline.patterns.inductive_rotation.growth import Growth
from pipeline.patterns.inductive_rotation.methods import REACH, Method, Pieces

NO_PIECE = -1

# Listing tiles costs more with every layer asked for; below these, counting one's way down to each cell is quicker.
_LISTED_LAYERS = 4
_MOST_COPIES_NEAR_A_CELL = 64


class Stacks(NamedTuple):
    """The cells around a window, indexed by `b - first[1]`, `a - first[0]` and half."""

    first: tuple[int, int]
    depth: Integers
    """The number of tiles on each."""
    pieces: Indices
    """For each, indices into a `Pieces` from front to back, and then NO_PIECE."""

    def cells(self) -> tuple[Indices, Indices, Indices]:
        places = np.indices(self.depth.shape)
        return places[1] + self.first[0], places[0] + self.first[1], places[2]


def _empty_stacks(method: Method, window: Bounds, room: int) -> Stacks:
    box = Bounds.of(method.to_plane.inverse()(window.corners)).grown(0.01)
    left, top, right, bottom = (int(side) for side in np.floor(box))
    shape = (bottom - top + 1, right - left + 1, method.halves)
    return Stacks((left, top), np.zeros(shape, np.int64), np.full((*shape, room), NO_PIECE, np.int16))


def layer_in(growth: Growth, window: Bounds, layer: int) -> Stacks:
    """The one piece of `method.shape_pieces` that each cell has in this layer."""
    pieces = growth.method.shape_pieces
    stacks = _empty_stacks(growth.method, window, 1)
    if layer < _LISTED_LAYERS:
        return _filled(stacks, growth, window, pieces, np.ones_like(pieces.is_whole), layer, layer + 1)
    depth, piece = probe(growth, *stacks.cells(), layer)
    return Stacks(stacks.first, depth, piece[..., None])


def sprites_in(growth: Growth, window: Bounds, repeats: int, is_opaque: bool) -> Stacks:
    """All the pieces of `method.box_pieces` on each cell, down to the first that hides the rest."""
    pieces = growth.method.box_pieces
    stacks = _empty_stacks(growth.method, window, room_for_sprites(growth.method, repeats))
    return _filled(stacks, growth, window, pieces, pieces.is_whole & is_opaque, 0, repeats)


def room_for_sprites(method: Method, repeats: int) -> int:
    """The most pieces that one cell may have to hold, when `repeats` tiles of one place and turn are kept."""
    return int(np.bincount(method.box_pieces.half).max()) * repeats


def _filled(
    stacks: Stacks, growth: Growth, window: Bounds, pieces: Pieces, hides: Mask, layer: int, repeats: int
) -> Stacks:
    tiles = growth.tiles_in(window, repeats)
    places = np.stack([tiles.a - stacks.first[0], tiles.b - stacks.first[1], tiles.turn, tiles.weight], axis=1)
    of_turn = np.searchsorted(pieces.turn, np.arange(growth.method.copies + 1))
    cells = np.stack([pieces.a, pieces.b, pieces.half, hides], axis=1)
    _stack(places, of_turn, cells, layer, stacks.depth, stacks.pieces)
    return stacks


@kernel
def _stack(tiles: Indices, of_turn: Integers, pieces: Indices, layer: int, depth: Integers, stacks: Indices) -> None:
    """Deal each tile's pieces onto their cells, leaving out those in front of `layer`."""
    rows, columns, halves, room = stacks.shape
    used = np.zeros((rows, columns, halves), np.int32)
    for tile in range(len(tiles)):
        turn = tiles[tile, 2]
        for piece in range(of_turn[turn], of_turn[turn + 1]):
            a, b, half = tiles[tile, 0] + pieces[piece, 0], tiles[tile, 1] + pieces[piece, 1], pieces[piece, 2]
            if 0 <= a < columns and 0 <= b < rows:
                depth[b, a, half] += tiles[tile, 3]
                if depth[b, a, half] > layer and used[b, a, half] < room:
                    stacks[b, a, half, used[b, a, half]] = piece
                    used[b, a, half] = room if pieces[piece, 3] else used[b, a, half] + 1


def probe(growth: Growth, a: Integers, b: Integers, half: Indices, layer: int = 0) -> tuple[Indices, Indices]:
    """The depth of these cells, however far apart, and their piece in a layer, however deep."""
    method, pieces = growth.method, growth.method.shape_pieces
    piece_at = np.full((method.copies, 2 * REACH + 1, 2 * REACH + 1, method.halves), NO_PIECE, np.int16)
    piece_at[pieces.turn, pieces.a + REACH, pieces.b + REACH, pieces.half] = np.arange(len(pieces.turn))

    def measures(a: Integers, b: Integers) -> Indices:
        return np.stack([a, b, a + b, a - b], axis=-1)

    # The octagon around a copy of each level.
    tile, steps = measures(pieces.a, pieces.b), measures(growth.steps[..., 0], growth.steps[..., 1])
    low, high = tile.min(axis=0) + steps.min(axis=1).cumsum(axis=0), tile.max(axis=0) + steps.max(axis=1).cumsum(axis=0)
    cells = np.stack([a - growth.root[0], b - growth.root[1], half], axis=-1).reshape(-1, 3)
    depth, piece = np.zeros(len(cells), np.int64), np.full(len(cells), NO_PIECE, np.int16)
    _probe(cells, growth.steps, low, high, piece_at, layer, depth, piece)
    return depth.reshape(a.shape), piece.reshape(a.shape)


@kernel
def _probe(
    cells: Indices,
    steps: Integers,
    low: Indices,
    high: Indices,
    piece_at: Indices,
    layer: int,
    depth: Integers,
    piece: Indices,
) -> None:
    """Copies with the same centre put equally many tiles on a cell, so each level has only a few to count."""
    top, copies = steps.shape[0] - 1, steps.shape[1]
    found = np.zeros(top + 1, np.int64)
    cell_in = np.zeros((top + 1, _MOST_COPIES_NEAR_A_CELL, 2), np.int64)  # The cell, from the centre of each copy.
    inner = np.zeros((top + 1, _MOST_COPIES_NEAR_A_CELL, copies), np.int64)
    tiles = np.zeros((top + 1, _MOST_COPIES_NEAR_A_CELL), np.int64)
    for i in range(len(cells)):
        found[top], cell_in[top, 0, 0], cell_in[top, 0, 1] = 1, cells[i, 0], cells[i, 1]
        for level in range(top, 0, -1):  # Down, to find the copies near the cell.
            below, count = level - 1, 0
            for copy in range(found[level]):
                for turn in range(copies):
                    a = cell_in[level, copy, 0] - steps[level, turn, 0]
                    b = cell_in[level, copy, 1] - steps[level, turn, 1]
                    room = min(a - low[below, 0], b - low[below, 1], a + b - low[below, 2], a - b - low[below, 3])
                    room = min(room, high[below, 0] - a, high[below, 1] - b)
                    room = min(room, high[below, 2] - a - b, high[below, 3] - a + b)
                    slot = -1
                    if room >= 0:
                        slot, cell_in[below, count, 0], cell_in[below, count, 1] = 0, a, b
                        while cell_in[below, slot, 0] != a or cell_in[below, slot, 1] != b:
                            slot += 1
                        count += slot == count
                    inner[level, copy, turn] = slot
            found[below] = count

        for copy in range(found[0]):  # Up, to count their tiles on it.
            a, b = cell_in[0, copy, 0], cell_in[0, copy, 1]
            tiles[0, copy] = max(abs(a), abs(b)) <= REACH and piece_at[0, a + REACH, b + REACH, cells[i, 2]] >= 0
        for level in range(1, top + 1):
            for copy in range(found[level]):
                count = 0
                for turn in range(copies):
                    slot = inner[level, copy, turn]
                    count += tiles[level - 1, slot] if slot >= 0 else 0
                tiles[level, copy] = count
        depth[i] = tiles[top, 0]

        if depth[i] > layer:  # Down again, front copy first, past `layer` tiles.
            copy, turn, in_front = 0, 0, layer
            for level in range(top, 0, -1):
                while True:
                    slot = inner[level, copy, turn]
                    count = tiles[level - 1, slot] if slot >= 0 else 0
                    if in_front < count:
                        break
                    in_front, turn = in_front - count, turn + 1 if turn + 1 < copies else 0
                copy = slot
            piece[i] = piece_at[turn, cell_in[0, copy, 0] + REACH, cell_in[0, copy, 1] + REACH, cells[i, 2]]
