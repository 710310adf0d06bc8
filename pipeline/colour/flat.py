"""Finding the true colours of flat artwork, such as a logo, under its soft edges and compression.

Colours are read where the picture is calm. Every other pixel is then explained as a mixture of two of them,
preferably two that lie beside it, so the edge between red and yellow never becomes an orange.
"""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from pipeline.base.arrays import Bytes, Colours, Floats, Indices, Mask
from pipeline.colour.fine_marks import explaining, fine_marks

MOST_COLOURS = 24
"""Artwork with more is taken for a photograph."""

# How far a channel may range, in the 3 × 3 pixels about one, for that pixel to be even, or at least calm.
_EVEN, _CALM = 3, 14
# Distances between colours, as `_measured` gives them.
_SAME, _DISTINCT, _FOREIGN = 8.0, 26.0, 34.0
_ABSENCE = 26.0
"""What an explanation is charged for each colour that is not to be seen nearby."""
_LARGE_SHARE = 0.003
_GROUND_SHARE = 0.05
_FEW_SHADES = 64
_SPRITE = 48
_SAMPLE = 200_000
# Brightness, two differences of colour, and opacity. JPEG keeps the differences coarsely, so they count for less.
_MEASURE = np.array(
    [[0.299, -0.118, 0.35, 0], [0.587, -0.232, -0.293, 0], [0.114, 0.35, -0.057, 0], [0, 0, 0, 0.7]], np.float32
)


class Mixtures(NamedTuple):
    """Each pixel as a mixture of two true colours."""

    colours: Colours
    """Rows of RGBA, each wholly opaque or wholly clear."""
    first: Bytes
    second: Bytes
    share: Bytes
    """How much of the second each pixel has, of 255."""
    is_calm: Mask
    """Where a pixel and its neighbours are plainly of one colour."""

    def cover(self, index: int) -> Bytes:
        """How much of each pixel this colour covers, of 255."""
        return (self.first == index) * (255 - self.share) + (self.second == index) * self.share


def unmix(rgba: Colours) -> Mixtures | None:
    """Rows of RGBA pixels as mixtures. None for a photograph or shading, and for artwork whose edges are hard."""
    if min(rgba.shape[:2]) < 8:
        return None
    pixels = _premultiplied(rgba)
    unrest = _unrest(pixels)
    calm = unrest <= _CALM
    if calm.mean() < 0.2 or (colours := _calm_colours(pixels[calm], unrest[calm] <= _EVEN)) is None:
        return None
    nearest = np.zeros(calm.shape, np.uint8)
    shades, _, shade_of = _shades(pixels[calm])
    nearest[calm] = _distances(shades, colours).argmin(axis=1)[shade_of]
    reach = max(2, round(max(calm.shape) / 150))
    if _is_shaded(nearest, unrest, reach) or _is_drawn_by_the_pixel(pixels, colours):
        return None
    colours, is_known = _with_fine_marks(colours, pixels, calm, nearest)
    colours = _with_fine_colours(colours, _thinned(pixels[~is_known]))
    if len(colours) > MOST_COLOURS:
        return None

    near = _nearby(pixels, calm, is_known, nearest, colours, reach)
    first, second, share = nearest, nearest.copy(), np.zeros_like(nearest)
    first[~calm], second[~calm], share[~calm], misfit = _best_pairs(pixels[~calm], colours, near)
    if len(misfit) and np.median(misfit) > _DISTINCT / 2:
        return None
    return Mixtures(_plain(colours), first, second, share, calm)


def _premultiplied(rgba: Colours) -> Colours:
    """In this form a soft edge is a straight mixture, also against nothing."""
    if rgba[..., 3].min() == 255:
        return np.ascontiguousarray(rgba)
    pixels = np.array(rgba, order="C")
    pixels[..., :3] = (rgba[..., :3] * rgba[..., 3:].astype(np.uint16) + 127) // 255
    return pixels


def _plain(colours: Floats) -> Colours:
    on_paper = np.column_stack([colours[:, :3] + 255 - colours[:, 3:], np.full(len(colours), 255)])
    # Compression leaves white paper and black ink a shade off.
    on_paper[on_paper[:, :3].min(axis=1) >= 252, :3] = 255
    on_paper[on_paper[:, :3].max(axis=1) <= 3, :3] = 0
    return (on_paper.round().clip(0, 255) * (colours[:, 3:] >= 128)).astype(np.uint8)


def _unrest(pixels: Colours) -> Bytes:
    padded = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), "edge")
    extremes = []
    for pick in (np.maximum, np.minimum):
        rows = pick(pick(padded[:-2], padded[1:-1]), padded[2:])
        extremes.append(pick(pick(rows[:, :-2], rows[:, 1:-1]), rows[:, 2:]))
    red, green, blue, alpha = np.moveaxis(extremes[0] - extremes[1], -1, 0)
    return np.maximum(np.maximum(red, green), np.maximum(blue, alpha))


def _measured(colours: Floats | Colours) -> Floats:
    return colours.astype(np.float32) @ _MEASURE


def _distances(colours: Floats | Colours, others: Floats) -> Floats:
    one, other = _measured(colours), _measured(others)
    return np.sqrt(np.maximum((one**2).sum(axis=1)[:, None] - 2 * one @ other.T + (other**2).sum(axis=1), 0))


def _thinned(rows: Colours) -> Colours:
    return rows[:: len(rows) // _SAMPLE | 1]


def _shades(rows: Colours) -> tuple[Floats, Indices, Indices]:
    """The distinct rows of RGBA, how often each comes, and which of them each row is."""
    packed = np.ascontiguousarray(rows).view(np.uint32).ravel()
    codes, counts = np.unique(packed, return_counts=True)
    return codes.view(np.uint8).reshape(-1, 4).astype(np.float32), counts, np.searchsorted(codes, packed)


def _calm_colours(pixels: Colours, is_even: Mask) -> Floats | None:
    """The commonest first. One that is like another must have a large even area, or it is that other's noise."""
    shades, counts, shade_of = _shades(pixels)
    even = np.bincount(shade_of[is_even], minlength=len(shades))
    left = np.ones(len(shades), bool)
    colours: list[Floats] = []
    for _ in range(8 * MOST_COLOURS):
        if not left.any():
            return np.array(colours)
        seed = int(((counts + 4 * even) * left).argmax())
        own = left & (_distances(shades, shades[seed][None])[:, 0] < _SAME)
        left &= ~own
        is_exact = 3 * counts[seed] > counts[own].sum()
        colour = shades[seed] if is_exact else np.average(shades[own], axis=0, weights=counts[own])
        apart = _distances(colour[None], np.array(colours)).min() if colours else np.inf
        is_large = even[own].sum() > max(_LARGE_SHARE * len(pixels), 40)
        is_blend = bool(colours) and _outside(colour[None], np.array(colours))[0] < _SAME
        # On a blurred edge, a few pixels of each mixture are calm.
        is_spot = 2 * even[own].sum() > counts[own].sum() if is_blend else counts[own].sum() > len(pixels) / 100_000
        if (apart > _SAME and is_large) or (apart > _DISTINCT and (is_spot or counts[own].sum() > len(pixels) / 50)):
            colours.append(colour)
            if len(colours) > MOST_COLOURS:
                break
    return None


def _outside(shades: Floats | Colours, colours: Floats) -> Floats:
    """How far each shade is from every mixture of the colours, by Frank and Wolfe's steps towards the nearest."""
    targets, corners = _measured(shades), _measured(colours)
    mixed = corners[_distances(shades, colours).argmin(axis=1)]
    for _ in range(12):
        step = corners[((targets - mixed) @ corners.T).argmax(axis=1)] - mixed
        share = ((targets - mixed) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-6)
        mixed += share.clip(0, 1)[:, None] * step
    return np.linalg.norm(targets - mixed, axis=1)


def _with_fine_marks(colours: Floats, pixels: Colours, calm: Mask, nearest: Bytes) -> tuple[Floats, Mask]:
    """Add the colours of fine lettering, and enter it in `nearest`. Also gives the pixels whose colour is now known."""
    is_known = calm.copy()
    for ground in colours[np.flatnonzero(np.bincount(nearest[calm]) > _GROUND_SHARE * calm.sum())]:
        for colour, places in fine_marks(pixels, calm, ground, _MEASURE):
            if (index := explaining(colour, ground, colours, _MEASURE)) is None:
                index, colours = len(colours), np.vstack([colours, colour])
            nearest.flat[places], is_known.flat[places] = index, True
    return colours, is_known


def _with_fine_colours(colours: Floats, restless: Colours) -> Floats:
    """Add the colours of dots that are too small to be calm anywhere."""
    shades, counts, _ = _shades(restless)
    least = max(3, len(restless) // 1000)
    while len(colours) <= MOST_COLOURS:
        misfit = _outside(shades, colours)
        is_foreign = misfit > _FOREIGN
        shades, counts, misfit = shades[is_foreign], counts[is_foreign], misfit[is_foreign]
        if counts.sum() < least:
            break
        alike = _distances(shades, shades[misfit.argmax()][None])[:, 0] < 2 * _DISTINCT
        if counts[alike].sum() >= least:
            # The purest pixels of a fine line are those least like anything else.
            purest = alike & (misfit >= np.quantile(np.repeat(misfit[alike], counts[alike]), 0.75))
            colour = np.average(shades[purest], axis=0, weights=counts[purest])[None]
            # JPEG overshoots here and there beside an edge, to a deeper shade of a colour that is already known.
            if _distances(colour, colours).min() > 2 * _FOREIGN or counts[alike].sum() > len(restless) / 25:
                colours = np.vstack([colours, colour])
        shades, counts = shades[~alike], counts[~alike]
    return colours


def _is_drawn_by_the_pixel(pixels: Colours, colours: Floats) -> bool:
    """Whether its few shades are all meant. Soft edges have several, each of them a mixture, and no areas of them."""
    if len(np.unique(_thinned(pixels.reshape(-1, 4)).copy().view(np.uint32))) > _FEW_SHADES:
        return False
    shades, counts, _ = _shades(pixels.reshape(-1, 4))
    colours = _with_fine_colours(colours, _thinned(pixels.reshape(-1, 4)))
    is_other = _distances(shades, colours).min(axis=1) > _SAME / 2
    misfit = _outside(shades[is_other], colours)
    # Sharpening overshoots a little, but a picture as small as a sprite is not given that benefit.
    is_mixture = misfit < (_DISTINCT if max(pixels.shape) > _SPRITE else _SAME)
    return bool((misfit < _SAME).sum() < 3 or is_mixture.mean() < 0.8 or counts[is_other].sum() > 0.3 * counts.sum())


def _is_shaded(nearest: Bytes, unrest: Bytes, reach: int) -> bool:
    """Whether colours pass into each other with no edge, or there is texture far from any calm."""
    smooth, restless = unrest <= _CALM / 2, unrest > _CALM
    seamless = ((nearest[1:] != nearest[:-1]) & smooth[1:] & smooth[:-1]).sum()
    seamless += ((nearest[:, 1:] != nearest[:, :-1]) & smooth[:, 1:] & smooth[:, :-1]).sum()
    # JPEG ripples for a block of 8 pixels on each side of an edge.
    textured = ndimage.minimum_filter(unrest > 3 * _CALM, 2 * reach + 9).sum()
    textured += ndimage.minimum_filter(restless, 2 * reach + 25).sum()
    return bool(seamless > max(nearest.shape) / 4 or textured > 0.05 * restless.sum())


def _nearby(pixels: Colours, calm: Mask, is_known: Mask, nearest: Bytes, colours: Floats, reach: int) -> Mask:
    """For each colour, which of the restless pixels have it within reach: known, or pure and like no mixture."""
    apart, rows = _distances(pixels[~calm], colours), []
    for index, colour in enumerate(colours):
        is_seen = is_known & (nearest == index)
        others = np.delete(colours, index, axis=0)
        if len(others) and (room := _outside(colour[None], others)[0]) > _DISTINCT:
            is_seen[~calm] |= apart[:, index] < min(room / 2, _DISTINCT)
        rows.append(ndimage.maximum_filter(is_seen, 2 * reach + 3)[~calm])
    return np.stack(rows)


def _best_pairs(pixels: Colours, colours: Floats, near: Mask) -> tuple[Bytes, Bytes, Bytes, Floats]:
    """For each pixel: two colours, the share of the second, and how far that mixture is from it."""
    squared, apart = _distances(pixels, colours).T ** 2, _distances(colours, colours) ** 2
    charge = _ABSENCE * ~near
    least, misfits = np.full((2, len(pixels)), np.inf, np.float32)
    first, second, shares = np.zeros((3, len(pixels)), np.uint8)
    for one, other in combinations_with_replacement(range(len(colours)), 2):
        span = apart[one, other] if one != other else 0.0
        along = (squared[one] - squared[other] + span) / 2
        share = (along / max(span, 1e-6)).clip(0, 1)
        misfit = np.sqrt(np.maximum(squared[one] - 2 * share * along + share**2 * span, 0))
        cost = misfit + charge[one] + (charge[other] if one != other else 0)
        better = np.flatnonzero(cost < least)
        least[better], misfits[better] = cost[better], misfit[better]
        first[better], second[better], shares[better] = one, other, 255 * share[better] + 0.5
    return first, second, shares, misfits
