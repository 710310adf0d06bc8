"""Conversions between the kinds of artwork, so that every pattern reaches every machine."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from pipeline.artwork.design import Artwork, Design
from pipeline.artwork.drawing import Drawing
from pipeline.artwork.grid import Grid
from pipeline.artwork.picture import Picture
from pipeline.artwork.raster import Painter
from pipeline.artwork.trace import trace
from pipeline.artwork.view import View
from pipeline.base.arrays import Colours
from pipeline.base.limits import require_cells
from pipeline.colour import BARE, is_blank, on_white
from pipeline.colour import palette as palettes

DRAWING_DPI = 300
TRACED_COLOURS = 6
TRACED_PIXELS = 2000
# A picture this small was drawn pixel by pixel, and its stairs are meant.
_PIXEL_ART = 160
_PALETTE_SAMPLE = 4_000_000


def to_picture(artwork: Artwork | Design, hairline_pixels: float = 1.5, smooth: bool = True) -> Picture:
    """Anything as a picture. Without `smooth`, drawings get hard edges and so keep their exact colours."""
    if isinstance(artwork, Picture):
        return artwork
    if isinstance(artwork, Grid):
        return artwork.as_picture()
    if isinstance(artwork, Drawing):
        # A lone straight line has no height, but its picture must.
        box = artwork.bounds if min(artwork.bounds.width, artwork.bounds.height) else artwork.bounds.grown(0.5)
        columns, rows = (max(1, round(side * DRAWING_DPI / 25.4)) for side in (box.width, box.height))
        return Picture(box, columns, rows, Painter(artwork, hairline_pixels, smooth), has_size=True)
    return _stacked([to_picture(part, hairline_pixels, smooth) for part in artwork.parts])


def _stacked(pictures: list[Picture]) -> Picture:
    if len(pictures) == 1:
        return pictures[0]

    def paint(view: View) -> Colours:
        canvas = Image.new("RGBA", (view.columns, view.rows))
        for picture in pictures:
            canvas.alpha_composite(Image.fromarray(picture.paint(view)))
        return np.array(canvas)

    box = Design(tuple(pictures)).bounds
    view = View.of(box, math.ceil(box.width / min(picture.view.pixel_width for picture in pictures)))
    return Picture(box, view.columns, view.rows, paint, has_size=True)


def to_grid(artwork: Artwork | Design, view: View, most_colours: int, palette: Sequence[str] | None = None) -> Grid:
    """A cell for each pixel of the view, in the given palette or the best one of `most_colours`.

    Artwork that has no more colours than that keeps them exactly. What is transparent counts as white.
    """
    require_cells(view.columns * view.rows, "Make the design smaller or its cells larger.")
    picture = to_picture(artwork, hairline_pixels=1.2, smooth=False)
    if palette is None:
        palette = _palette_of(picture, view, most_colours)
    cells = np.empty((view.rows, view.columns), np.uint8)
    row = 0
    for band in view.bands():
        cells[row : row + band.rows] = palettes.index_colours(on_white(picture.paint(band)), palette)
        row += band.rows
    origin = complex(view.left, view.top)
    background = palette.index(BARE) if BARE in palette else None
    return Grid(
        cells,
        tuple(palette),
        view.pixel_width,
        view.pixel_height,
        origin,
        background,
        True,
        picture.operation,
    )


def _palette_of(picture: Picture, view: View, most: int) -> tuple[str, ...]:
    # A picture's own pixels are read where that is affordable, as resampled ones are blends.
    own = picture.view
    if not isinstance(picture.paint, Painter) and own.columns * own.rows <= 16 * _PALETTE_SAMPLE:
        view = own
    stride = max(1, view.columns * view.rows // _PALETTE_SAMPLE) | 1
    sample = []
    for band in view.bands():
        pixels = on_white(picture.paint(band)).reshape(-1, 3)
        distinct, _ = palettes.count_colours(pixels)
        # Thinning the pixels must not lose a rare colour of an exact palette.
        sample += [pixels[::stride], distinct[: most + 1].astype(np.uint8)]
    return palettes.choose_palette(np.concatenate(sample), most)


def to_drawing(artwork: Artwork | Design, most_colours: int = TRACED_COLOURS) -> Drawing:
    """Anything as a drawing: grids and pictures become filled outlines, a layer for each colour."""
    if isinstance(artwork, Drawing):
        return artwork
    if isinstance(artwork, Grid):
        return trace(artwork).in_group(artwork.group)
    if isinstance(artwork, Picture):
        longest = max(artwork.columns, artwork.rows)
        view = artwork.view if longest <= TRACED_PIXELS else View.fitting(artwork.bounds, TRACED_PIXELS)
        grid = _with_bare_ground(to_grid(artwork, view, most_colours), artwork, view)
        return trace(grid, smooth=longest > _PIXEL_ART).in_group(artwork.group)
    return Drawing.merge(to_drawing(part, most_colours) for part in artwork.parts)


def _with_bare_ground(grid: Grid, picture: Picture, view: View) -> Grid:
    """The ground is what is transparent or, in an opaque picture, what is paper-white."""
    clear = np.concatenate([picture.paint(band)[..., 3] < 128 for band in view.bands()])
    if clear.any():
        ground = len(grid.palette)
        cells = np.where(clear, ground, grid.cells).astype(np.uint8)
        return replace(grid, cells=cells, palette=(*grid.palette, BARE), background=ground)
    lightest = len(grid.palette) - 1
    return replace(grid, background=lightest if is_blank(grid.palette[lightest]) else None)
