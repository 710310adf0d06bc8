"""Tracing a picture for thread."""

from __future__ import annotations

import math

import numpy as np
from PIL import Image

from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.stitches import THREAD_WIDTH_MM
from pipeline.artwork import TRACED_PIXELS, Drawing, Picture, View, to_drawing, to_grid, without_blends
from pipeline.colour import on_white, to_rgb
from pipeline.geometry import Bytes, Colours

_FINEST_PIXEL_MM = 0.1
_SPECK_MM2 = 0.4
_FLAT_COLOURS, _FLAT_SHARE = 8, 0.8
"""In flat artwork, this many colours cover at least this share."""
_EDGE = 300
"""The least step in lightness, of 2,550, that is an edge and not a gradient."""


def trace_picture(picture: Picture, colours: int, remarks: Remarks) -> Drawing:
    """As any tracing, but grain does not become dots, nor the soft edge between two colours a fringe of a third."""
    if without_blends(picture) is not picture:  # A logo, whose true colours and smooth outlines are known.
        return to_drawing(picture, colours)
    view, box = picture.view, picture.bounds
    pixel = max(_FINEST_PIXEL_MM, max(box.width, box.height) / TRACED_PIXELS)
    view = View.of(box, min(view.columns, math.ceil(box.width / pixel)), min(view.rows, math.ceil(box.height / pixel)))
    # Coarser pixels are wide enough to be sewn, so each is taken as meant.
    if not (reach := min(int(THREAD_WIDTH_MM / max(view.pixel_width, view.pixel_height) / 1.5), 2)):
        return to_drawing(picture, colours)
    rgba = _sharpened(picture.paint(view), reach)
    grid = to_grid(Picture.from_image(Image.fromarray(rgba), box), view, colours)
    cells = _without_specks(np.where(rgba[..., 3] < 128, len(grid.palette), grid.cells), view, remarks)
    palette = np.array([*((*to_rgb(colour), 255) for colour in grid.palette), (0, 0, 0, 0)], np.uint8)
    return to_drawing(Picture.from_image(Image.fromarray(palette[cells]), box), colours + 1).in_group(picture.group)


def is_photograph(picture: Picture) -> bool:
    """Whether it has shades that run into each other, so that its traced shapes are patches of tone and not strokes."""
    if without_blends(picture) is not picture:
        return False
    pixels = picture.paint(View.fitting(picture.bounds, min(max(picture.columns, picture.rows), 300)))
    counts = np.sort(np.unique((pixels[..., :3] >> 4).astype(np.int64) @ [256, 16, 1], return_counts=True)[1])
    return bool(counts[-_FLAT_COLOURS:].sum() < _FLAT_SHARE * counts.sum())


def _without_specks(cells: Bytes, view: View, remarks: Remarks) -> Bytes:
    """Each pixel of a speck takes the colour of the nearest that is in none."""
    from scipy import ndimage

    is_speck, firsts = np.zeros(cells.shape, bool), []
    # Pixels that meet only at corners are a line if they are coarse, and grain if they are fine.
    touching = ndimage.generate_binary_structure(2, 2 if view.pixel_width > THREAD_WIDTH_MM / 3 else 1)
    for index in np.unique(cells):
        labels = ndimage.label(cells == index, touching)[0]
        is_small = np.bincount(labels.ravel()) * view.pixel_width * view.pixel_height < _SPECK_MM2
        is_small[0] = False
        own = np.flatnonzero(is_small[labels])
        is_speck.flat[own] = True
        firsts.append(own[np.unique(labels.flat[own], return_index=True)[1]])
    if is_speck.all() or not is_speck.any():
        return cells
    rows, columns = np.divmod(np.concatenate(firsts), view.columns)
    remarks.add(Trouble.SPECK, view.x[columns] + 1j * view.y[rows])
    return cells[tuple(ndimage.distance_transform_edt(is_speck, return_distances=False, return_indices=True))]


def _sharpened(rgba: Colours, reach: int) -> Colours:
    """A pixel on an edge becomes the darkest or lightest within reach. A fine line is already one of those."""
    from scipy import ndimage

    count = rgba.shape[0] * rgba.shape[1]
    lightness = (on_white(rgba) @ np.array([3, 6, 1])).astype(np.int64)
    # With its index in the low digits, the darkest or lightest value also tells which pixel has it.
    keys = lightness * count + np.arange(count).reshape(lightness.shape)
    darkest, lightest = (pick(keys, 2 * reach + 1) for pick in (ndimage.minimum_filter, ndimage.maximum_filter))
    below, above = lightness - darkest // count, lightest // count - lightness
    is_blend = (below > 0) & (above > 0) & (below + above >= _EDGE)
    chosen = np.where(is_blend, np.where(below < above, darkest, lightest), keys)
    return rgba.reshape(-1, 4)[chosen % count]
