"""A designer's own Wang tiles: reading them, labelling their edges, and showing them laid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image
from pydantic import Field

from pipeline.artwork import Artwork, Drawing, Picture, View
from pipeline.artwork.convert import to_picture
from pipeline.base.arrays import Array, Colours, Floats, Indices, Mask
from pipeline.base.errors import JobError
from pipeline.base.options import Options
from pipeline.colour import on_white
from pipeline.context import Context, Table
from pipeline.geometry.plane import Affine, Bounds
from pipeline.patterns.tiling import wang
from pipeline.patterns.tiling.tile_file import read_tile

MAX_SET = 256

_SET_PIXELS = 32_000_000
_VECTOR_PIXELS = 512
# Edges are compared in this many stretches, and match if no colour channel of any stretch differs by more than this.
_STRETCHES, _ALIKE = 16, 48


class WangTile(Options):
    """One tile. A file name alone is its short form."""

    file: str = Field(description="A picture, or an SVG or DXF file. It is stretched to a square.")
    edges: tuple[str, str, str, str] | None = Field(
        None, description="Labels for its top, right, bottom and left. Default: read from the colours along them."
    )

    short_forms = {str: "file"}


@dataclass(frozen=True, eq=False)
class TileSet:
    """A designer's square tiles, with the labels of their edges."""

    tiles: Sequence[WangTile]
    artwork: list[Artwork]
    """Each on the unit square."""

    @classmethod
    def read(cls, tiles: Sequence[WangTile], context: Context) -> TileSet:
        artwork = []
        for index, tile in enumerate(tiles):
            if (tile.edges is None) != (tiles[0].edges is None):
                raise JobError("Only some tiles have `edges`.", "Give them for all, or for none.", key=("tiles", index))
            own, page = read_tile(tile.file, context, ("tiles", index))
            artwork.append(own.transformed(View.of(page, 1, 1).to_pixels))
        return cls(tiles, artwork)

    @property
    def drawings(self) -> list[Drawing]:
        """All of the tiles, or none unless every one is vector artwork."""
        drawings = [each for each in self.artwork if isinstance(each, Drawing)]
        return drawings if len(drawings) == len(self.artwork) else []

    @property
    def pixels(self) -> int:
        """The side that shows all of every tile."""
        sides = [_VECTOR_PIXELS if isinstance(each, Drawing) else max(each.columns, each.rows) for each in self.artwork]
        return min(max(sides), math.isqrt(_SET_PIXELS // len(sides)))

    def atlas(self, side: int) -> Colours:
        """RGBA for each tile."""
        return np.stack([to_picture(each).paint(View(0, 0, 1 / side, 1 / side, side, side)) for each in self.artwork])

    def lay(self, columns: int, rows: int, seed: int, context: Context) -> Indices:
        labels = [tile.edges for tile in self.tiles if tile.edges] or self._labels_by_colour(context)
        edges = np.unique([[label.strip().casefold() for label in tile] for tile in labels], return_inverse=True)[1]
        edges = edges.reshape(-1, 4)
        stuck = wang.unmatched(edges)
        if stuck:
            tile, side = next(iter(stuck.items()))
            cause = f"No tile fits against the {wang.SIDES[side]} edge of '{self.tiles[tile].file}'"
            remedy = f"Add one whose {wang.SIDES[(side + 2) % 4]} edge matches it, or correct the tiles' `edges`."
            if len(stuck) == len(edges):
                raise JobError(f"{cause}, and the others cannot fill an area without it.", remedy, key=("tiles", tile))
            names = ", ".join(self.tiles[tile].file for tile in sorted(stuck))
            context.warn(f"{cause}, so these are left out: {names}.", remedy, code="tiles-left-out", key="tiles")
        usable = np.array([tile for tile in range(len(edges)) if tile not in stuck])
        return usable[wang.lay(edges[usable], columns, rows, seed)]

    def _labels_by_colour(self, context: Context) -> list[Any]:
        known: tuple[list[Array], list[Array]] = ([], [])  # Edges that run across, and edges that run down.
        labels = []
        for pixels in self.atlas(min(self.pixels, _VECTOR_PIXELS)):
            rgb, own = on_white(pixels), []
            for side, line in enumerate((rgb[0], rgb[:, -1], rgb[-1], rgb[:, 0])):
                strip = np.array(Image.fromarray(line[None]).resize((_STRETCHES, 1), Image.Resampling.BOX), int)
                seen = known[side % 2]
                gaps = [np.abs(strip - other).max() for other in seen]
                if min(gaps, default=255) > _ALIKE:
                    seen.append(strip)
                    gaps.append(0)
                own.append(f"{'HV'[side % 2]}{np.argmin(gaps) + 1}")
            labels.append(own)
        rows: list[list[Any]] = [[tile.file, *own] for tile, own in zip(self.tiles, labels, strict=True)]
        context.tables.append(Table("Edges read from the tiles", rows, ("Tile", *map(str.capitalize, wang.SIDES))))
        return labels

    def drawing(self, layout: Indices, size: float, inset: float) -> Drawing:
        place = Affine.move(inset * (1 + 1j)) @ Affine.scale(size - 2 * inset)
        return Drawing().with_layers(
            replace(layer, paths=layer.paths.copies(wang.places_of(layout, tile) * size), piece=None, spacing=None)
            for tile, drawing in enumerate(self.drawings)
            for layer in drawing.transformed(place).layers
        )

    def picture(self, layout: Indices, size: float, inset: float, box: Bounds) -> Picture:
        atlas, inner = lru_cache(2)(self.atlas), size - 2 * inset

        def along(centres: Floats, end: float, side: int) -> tuple[Indices, Indices, Mask]:
            """The tile and its pixel under each centre, and whether there is one."""
            tile, within = np.divmod(centres, size)
            pixel = np.floor((within - inset) / inner * side)
            is_on = (centres >= 0) & (centres < end) & (pixel >= 0) & (pixel < side)
            return (tile * is_on).astype(np.int64), (pixel * is_on).astype(np.int64), is_on

        def paint(view: View) -> Colours:
            fine = view.finer(2)
            side = min(self.pixels, max(1, round(inner / min(fine.pixel_width, fine.pixel_height))))
            (column, x, across), (row, y, down) = along(fine.x, box.right, side), along(fine.y, box.bottom, side)
            packed = atlas(side).view(np.uint32)[..., 0]
            tiles = layout.astype(np.uint8)[np.ix_(row, column)]
            pixels = packed[tiles, y[:, None], x] * (down[:, None] & across)
            return np.array(Image.fromarray(pixels[..., None].view(np.uint8)).reduce(2))

        columns, rows = (max(1, round(side / inner * self.pixels)) for side in (box.width, box.height))
        return Picture(box, columns, rows, paint, has_size=True)
