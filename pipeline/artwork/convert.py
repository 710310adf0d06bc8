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
from pipeline.artwork.logo import without_blends
from pipeline.artwork.picture import Picture
from pipeline.artwork.raster import Painter
from pipeline.artwork.trace import trace
from pipeline.artwork.view import View
from pipeline.base.arrays import Colours, Mask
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
    """Anything as a picture. Without `smooth`, drawings and logos get hard edges and so have exact colours."""
    if isinstance(artwork, Picture):
        return artwork if smooth else without_blends(artwork)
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

    Artwork that has no more colours than that keeps them exactly, and a logo's soft edges add none. What is
    transparent counts as white.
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


def to_drawing(artwork: Artwork | Design, most_colours: int = TRACED_COLOURS, white_is_bare: bool = False) -> Drawing:
    """Anything as a drawing: grids and pictures become filled outlines, a layer for each colour.

    A picture's ground is left out: what is transparent or, in an opaque one, the white that reaches its edge. White
    that other colours enclose is a colour, unless `white_is_bare`, which suits a picture that stands for a shape.
    """
    if isinstance(artwork, Drawing):
        return artwork
    if isinstance(artwork, Grid):
        return trace(artwork).in_group(artwork.group)
    if isinstance(artwork, Picture):
        picture = without_blends(artwork)
        longest = max(picture.columns, picture.rows)
        fineness = max(1, min(picture.fineness, TRACED_PIXELS // longest))
        view = picture.view.finer(fineness) if longest <= TRACED_PIXELS else View.fitting(picture.bounds, TRACED_PIXELS)
        grid = _with_bare_ground(to_grid(picture, view, most_colours), picture, view, white_is_bare)
        return trace(grid, longest > _PIXEL_ART or fineness > 1, fineness).in_group(artwork.group)
    return Drawing.merge(to_drawing(part, most_colours, white_is_bare) for part in artwork.parts)


def _with_bare_ground(grid: Grid, picture: Picture, view: View, white_is_bare: bool) -> Grid:
    is_ground = np.concatenate([picture.paint(band)[..., 3] < 128 for band in view.bands()])
    # A view of square pixels may overhang the picture, which does not make it a transparent one.
    if not is_ground[: max(view.rows - 1, 1), : max(view.columns - 1, 1)].any():
        is_white = np.array([is_blank(colour) for colour in grid.palette])[grid.cells] | is_ground
        is_ground = is_white if white_is_bare else _reaching_the_edge(is_white)
    ground = len(grid.palette)
    cells = np.where(is_ground, ground, grid.cells).astype(np.uint8)
    return replace(grid, cells=cells, palette=(*grid.palette, BARE), background=ground)


def _reaching_the_edge(mask: Mask) -> Mask:
    from scipy import ndimage

    labels = ndimage.label(np.pad(mask, 1, constant_values=True))[0]
    return labels[1:-1, 1:-1] == labels[0, 0]
