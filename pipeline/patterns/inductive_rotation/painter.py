"""Painting any view of a scene, at a cost that follows the view."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from pipeline.artwork import View
from pipeline.base.arrays import Colours, Floats, Integers, Points
from pipeline.colour import to_array
from pipeline.geometry.plane import Affine, Bounds
from pipeline.patterns.inductive_rotation import cells, sampling
from pipeline.patterns.inductive_rotation.scene import RotationScene

TRANSLUCENT_REPEATS = 16
"""How many translucent tiles of the same place and turn are blended. Those further back hardly show."""

# With more tiles than this to a pixel, no tile can be made out, and the pixel gets the pattern's mean colour.
_TILES_PER_PIXEL = 8
_BLOCK_BYTES = 8_000_000
_BYTES_PER_TILE = 160
_COARSE_PIXELS = 4
_DEPTH_RAMP = ("#F3E3B5", "#E9A03B", "#C8432F", "#6B2D6B", "#14213D")
_DEPTH_SHADES = 256


def depth_shades(depth: Integers, layers: int) -> Integers:
    """Each doubling of the depth is an equal step along the ramp."""
    share = np.log2(np.maximum(depth, 1)) / max(math.log2(layers), 2)
    return np.round(share * (_DEPTH_SHADES - 1)).astype(np.int16)


def depth_colours() -> Colours:
    """RGBA for each shade."""
    stops, along = to_array(_DEPTH_RAMP), np.linspace(0, len(_DEPTH_RAMP) - 1, _DEPTH_SHADES)
    channels = [np.interp(along, np.arange(len(stops)), channel) for channel in stops.T]
    return np.stack([*channels, np.full(_DEPTH_SHADES, 255)], axis=1).round().astype(np.uint8)


class ScenePainter:
    """A `Picture.paint`, for a scene whose window starts at the origin. It keeps nothing between calls but textures."""

    def __init__(self, scene: RotationScene, mm_per_unit: float, depth_map: bool = False) -> None:
        self.scene, self.mm_per_unit, self.depth_map = scene, mm_per_unit, depth_map
        self.method, self.growth = scene.method, scene.growth
        self.layers = scene.method.layers(scene.growth.iterations)
        self.shows_sprites = scene.layer is None and not depth_map
        blends = self.shows_sprites and scene.method.piles_up and scene.prototile.is_translucent
        self.repeats = min(TRANSLUCENT_REPEATS, self.layers) if blends else 1

    def __call__(self, view: View) -> Colours:
        scale, window = self.mm_per_unit, self.scene.window
        left, top = window.left + view.left / scale, window.top + view.top / scale
        view = View(left, top, view.pixel_width / scale, view.pixel_height / scale, view.columns, view.rows)
        # The pattern's own edge is smoothed, so pixels that it only grazes count. A window's edge is hard.
        margin = max(view.pixel_width, view.pixel_height) / 2 if self.scene.is_whole else 0
        shown = window.grown(margin)
        columns = slice(*np.searchsorted(view.x, (shown.left, shown.right)))
        rows = slice(*np.searchsorted(view.y, (shown.top, shown.bottom)))
        canvas = np.zeros((view.rows, view.columns, 4), np.uint8)
        if columns.start < columns.stop and rows.start < rows.stop:
            paint = self._paint_far if self._is_far(view) else self._paint_near
            paint(_part(view, rows, columns), canvas[rows, columns])
        return canvas

    def _is_far(self, view: View) -> bool:
        area = max(view.pixel_width, view.pixel_height) ** 2
        return area > max(_TILES_PER_PIXEL / (self.method.tile_density * self.repeats), 0.25)

    def _paint_near(self, view: View, canvas: Colours) -> None:
        look = self._look(view)
        for rows, columns in self._blocks(view):
            block = _part(view, rows, columns)
            canvas[rows, columns] = sampling.paint(self.method, self._stacks(block.bounds), look, block)

    def _stacks(self, window: Bounds) -> cells.Stacks:
        if self.shows_sprites:
            return cells.sprites_in(self.growth, window, self.repeats, self.scene.prototile.is_opaque)
        stacks = cells.layer_in(self.growth, window, self.scene.layer or 0)
        if not self.depth_map:
            return stacks
        shades = depth_shades(stacks.depth, self.layers)[..., None]
        return stacks._replace(pieces=np.where(stacks.pieces == cells.NO_PIECE, stacks.pieces, shades))

    def _look(self, view: View) -> sampling.Look:
        if self.depth_map:
            return sampling.Look.of_colours(depth_colours())
        method, prototile = self.method, self.scene.prototile
        # Too coarse a texture would smear one cell into the next, and make clear areas hide what is behind them.
        fewest = 16 if self.shows_sprites and not prototile.is_opaque else 2 if method.halves == 1 else 8
        pixel = min(view.pixel_width, view.pixel_height)
        sides = method.box.width, method.box.height
        columns, rows = (min(max(2 * round(side / pixel / 2), fewest), 1 << 13) for side in sides)
        texture = prototile.texture(columns, rows, not self.shows_sprites)
        return sampling.Look.of_texture(method, texture, view, self.shows_sprites)

    def _blocks(self, view: View) -> Iterator[tuple[slice, slice]]:
        """Parts of the view, each with few enough cells and tiles to list at once."""
        method = self.method
        room = cells.room_for_sprites(method, self.repeats) if self.shows_sprites else 1
        bytes_per_unit = (12 + 2 * room) / method.cell_area + _BYTES_PER_TILE * method.tile_density * self.repeats
        area = _BLOCK_BYTES / bytes_per_unit
        rows = min(view.rows, max(1, int(math.sqrt(area) / view.pixel_height)))
        columns = max(1, int(area / (rows * view.pixel_height + 4) / view.pixel_width))
        for row in range(0, view.rows, rows):
            for column in range(0, view.columns, columns):
                yield slice(row, min(row + rows, view.rows)), slice(column, min(column + columns, view.columns))

    def _paint_far(self, view: View, canvas: Colours) -> None:
        step = max(1, (1 << 17) // view.columns)
        for row in range(0, view.rows, step):
            band, pixels = _part(view, slice(row, min(row + step, view.rows))), canvas[row : row + step]
            if self.depth_map:
                depth = self._depth_at(band.x + 1j * band.y[:, None])
                pixels[:] = depth_colours()[depth_shades(depth, self.layers)]
                pixels[..., 3] *= depth > (self.scene.layer or 0)
            else:
                pixels[..., :3] = self._mean_colour[:3]
                pixels[..., 3] = np.round(self._coverage(band) * self._mean_colour[3])

    def _depth_at(self, points: Points) -> Integers:
        return cells.probe(self.growth, *self.method.cell_at(points), self.layers)[0]

    def _coverage(self, view: View) -> Floats:
        """The share of each pixel that the layer covers. Only pixels near an edge are looked at one by one."""
        layer, step = self.scene.layer or 0, _COARSE_PIXELS
        x = view.left + view.pixel_width * step * np.arange(-1, view.columns // step + 3)
        y = view.top + view.pixel_height * step * np.arange(-1, view.rows // step + 3)
        coarse = self._depth_at(x + 1j * y[:, None]) > layer
        around = np.lib.stride_tricks.sliding_window_view(coarse, (4, 4)).mean(axis=(2, 3))
        share = around[np.ix_(np.arange(view.rows) // step, np.arange(view.columns) // step)]
        is_speck = self.scene.window.width < 8 * step * view.pixel_width
        row, column = np.nonzero(((share > 0) & (share < 1)) | is_speck)
        # A hidden 5-way layer is edge all over, and four samples each would take too long.
        spots = sampling.SPOTS[:1] if layer and self.method.piles_up else sampling.SPOTS[1::2]
        within = spots[:, 0] * view.pixel_width + 1j * spots[:, 1] * view.pixel_height
        share[row, column] = (self._depth_at((view.x[column] + 1j * view.y[row])[:, None] + within) > layer).mean(1)
        return share

    @cached_property
    def _mean_colour(self) -> Floats:
        """Measured on a patch around the centre, where every turn of the tile shows equally."""
        side = min(24, self.method.growth**self.growth.iterations / self.method.span(1, 1))
        patch = Bounds.of(Affine.move(self.growth.centre)(np.array([-0.5 - 0.5j, 0.5 + 0.5j]) * side))
        top = replace(self.scene, window=patch, is_whole=False, layer=None if self.shows_sprites else 0)
        pixels = ScenePainter(top, 1.0)(View(0, 0, side / 256, side / 256, 256, 256)).reshape(-1, 4).astype(float)
        alpha = pixels[:, 3]
        return np.append(alpha @ pixels[:, :3] / max(alpha.sum(), 1), alpha.mean()).round()


def _part(view: View, rows: slice, columns: slice | None = None) -> View:
    columns = columns or slice(0, view.columns)
    left, top = view.left + columns.start * view.pixel_width, view.top + rows.start * view.pixel_height
    return replace(
        view, left=left, top=top, columns=int(columns.stop - columns.start), rows=int(rows.stop - rows.start)
    )
