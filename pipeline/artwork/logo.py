"""Flat artwork that came as pixels, redrawn in its true colours with smooth, hard edges."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from PIL import Image, ImageFilter

from pipeline.artwork.grid import Grid
from pipeline.artwork.picture import Picture
from pipeline.artwork.view import View
from pipeline.base.arrays import Bytes, Colours, Mask
from pipeline.colour import to_hex

if TYPE_CHECKING:
    from pipeline.colour.flat import Mixtures

_LONGEST_READ = 2400
_LONGEST_REDRAWN = 1100
_MOST_FINENESS = 8
# A line that covers this share of its pixels is as strong as a solid area, so one finer than a pixel survives.
_FINE_LINE = 0.6
_SPECK_PIXELS, _SMUDGE_PIXELS = 0.7, 12

_known: WeakKeyDictionary[object, Redrawn | None] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Redrawn:
    """Paints a logo in exactly its true colours at any resolution, from cells finer than its pixels."""

    grid: Grid
    rgba: Colours
    fineness: int
    """Cells along the side of a pixel."""

    def __call__(self, view: View) -> Colours:
        indices, inside = self.grid.sample(view)
        pixels = self.rgba[indices]
        pixels[..., 3] *= inside
        return pixels


def without_blends(picture: Picture) -> Picture:
    """A logo with soft edges or JPEG damage, in its true colours alone. Its box, columns and rows stay the same.

    A view finer than its pixels shows smooth outlines. A photograph, a gradient, pixel art and anything that was not
    read from an image come back as the very same object.
    """
    if picture.made_from:
        original, step = picture.made_from
        if (hard := without_blends(original)) is original:
            return picture
        return replace(picture, paint=step(hard).paint, made_from=None, fineness=hard.fineness)
    if not picture.is_image:
        return picture
    if picture.paint not in _known:
        _known[picture.paint] = _redrawn(picture)
    paint = _known[picture.paint]
    return replace(picture, paint=paint, is_image=False, fineness=paint.fineness) if paint else picture


def _redrawn(picture: Picture) -> Redrawn | None:
    from pipeline.colour.flat import unmix

    view, longest = picture.view, max(picture.columns, picture.rows)
    if longest > _LONGEST_READ:
        if _has_few_shades(picture):
            return None
        view = View.of(picture.bounds, *(max(1, side * _LONGEST_READ // longest) for side in (view.columns, view.rows)))
    if (mixtures := unmix(np.concatenate([picture.paint(band) for band in view.bands()]))) is None:
        return None
    fineness = min(max(_LONGEST_REDRAWN // longest, 1), _MOST_FINENESS)
    cells = _without_specks(_strongest(mixtures, fineness), mixtures.is_calm, fineness)
    fine = view.finer(fineness)
    palette = tuple(map(to_hex, mixtures.colours))
    grid = Grid(cells, palette, fine.pixel_width, fine.pixel_height, picture.bounds.origin)
    return Redrawn(grid, mixtures.colours, fineness)


def _has_few_shades(picture: Picture) -> bool:
    """Reducing a large picture would soften edges that were hard."""
    bands = list(picture.view.bands(1 << 17))
    sample = np.concatenate([picture.paint(band) for band in bands[:: max(1, len(bands) // 12)]])
    return Image.fromarray(sample).getcolors(32) is not None


def _strongest(mixtures: Mixtures, fineness: int) -> Bytes:
    """For each of the finer cells, the colour that covers most of it."""
    if fineness == 1:
        return np.where(mixtures.share < 128, mixtures.first, mixtures.second)
    rows, columns = (fineness * side for side in mixtures.share.shape)
    cells, most = np.zeros((rows, columns), np.uint8), np.zeros((rows, columns), np.float32)
    for index in range(len(mixtures.colours)):
        cover = Image.fromarray(mixtures.cover(index))
        peak = np.maximum(np.asarray(cover.filter(ImageFilter.MaxFilter(3)), np.float32), 255 * _FINE_LINE)
        strength = Image.fromarray(np.asarray(cover) / peak)
        enlarged = np.asarray(strength.resize((columns, rows), Image.Resampling.BICUBIC))
        cells[enlarged > most] = index
        most = np.maximum(most, enlarged)
    return cells


def _without_specks(cells: Bytes, is_calm: Mask, fineness: int) -> Bytes:
    """Noise on the edge between two colours may look like a third. Such specks take the colour nearest to them."""
    from scipy import ndimage

    is_speck, is_calm = np.zeros(cells.shape, bool), is_calm.repeat(fineness, 0).repeat(fineness, 1)
    lowest, highest = ndimage.minimum_filter(cells, 3), ndimage.maximum_filter(cells, 3)
    is_junction = (lowest < cells) & (cells < highest)
    is_junction = ndimage.maximum_filter(is_junction, 3)
    for index, box in enumerate(ndimage.find_objects(cells + 1)):
        if box:
            labels, count = ndimage.label(cells[box] == index, np.ones((3, 3)))
            pixels = np.bincount(labels.ravel()) / fineness**2
            is_sure, is_between = (
                np.bincount(labels[mask[box]], minlength=count + 1) > 0 for mask in (is_calm, is_junction)
            )
            is_small = (pixels < _SPECK_PIXELS) | (pixels < _SMUDGE_PIXELS) & is_between & ~is_sure
            is_small[0] = False
            is_speck[box] |= is_small[labels]
    if is_speck.all() or not is_speck.any():
        return cells
    return cells[tuple(ndimage.distance_transform_edt(is_speck, return_distances=False, return_indices=True))]
