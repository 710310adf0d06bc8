"""Reducing pixels to a few colours."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pipeline.base.arrays import Colours, Floats, Indices, Integers
from pipeline.colour.distance import ciede2000, nearest, to_lab
from pipeline.colour.values import lightness, to_array, to_hex

# Up to this many colours were each chosen by someone. More are the shades of a photograph.
_CHOSEN = 64
_WEIGHT_OF_AREA = 0.2
# A colour this far from all others, by CIEDE2000, is an accent if it has this share of the pixels.
_ACCENT, _ACCENT_SHARE = 25.0, 0.0005


def _packed(rgb: Colours) -> Indices:
    return rgb[..., 0].astype(np.uint32) << 16 | rgb[..., 1].astype(np.uint32) << 8 | rgb[..., 2]


def _unpacked(codes: Indices) -> Floats:
    return np.stack([codes >> 16, codes >> 8 & 255, codes & 255], axis=-1).astype(np.float64)


def count_colours(rgb: Colours) -> tuple[Floats, Integers]:
    """The distinct colours as rows of RGB, and how many pixels have each."""
    codes, counts = np.unique(_packed(rgb), return_counts=True)
    return _unpacked(codes), counts


def choose_palette(rgb: Colours, most: int) -> tuple[str, ...]:
    """At most `most` colours for these pixels, darkest first. If they have no more, exactly theirs."""
    colours, counts = count_colours(rgb)
    if len(colours) > most:
        if len(colours) > _CHOSEN and most < _CHOSEN:
            colours, counts = _with_accents(_clustered(colours, counts, most), colours, counts)
        colours = (
            _most_telling(colours, counts, most) if len(colours) <= 2 * _CHOSEN else _clustered(colours, counts, most)
        )
    return tuple(sorted({to_hex(row) for row in colours}, key=lambda c: (lightness(c), c)))


def _most_telling(colours: Floats, counts: Integers, most: int) -> Floats:
    """Drop the colours that would be missed least. Area counts for little, so a small vivid one outlasts a shade."""
    apart, weights = ciede2000(to_lab(colours)[:, None], to_lab(colours)), counts.astype(np.float64)
    np.fill_diagonal(apart, np.inf)
    kept = np.arange(len(colours))
    while len(kept) > most:
        among = apart[np.ix_(kept, kept)]
        dropped = int((among.min(axis=1) * weights[kept] ** _WEIGHT_OF_AREA).argmin())
        weights[kept[among[dropped].argmin()]] += weights[kept[dropped]]
        kept = np.delete(kept, dropped)
    return colours[kept]


def _with_accents(means: Floats, colours: Floats, counts: Integers) -> tuple[Floats, Integers]:
    """The means and, if there is one, a colour that is far from them all; with the pixels that each stands for."""
    stride = max(1, len(colours) // 50_000)
    colours, counts, means = colours[::stride], counts[::stride], np.unique(means, axis=0)
    group, lab = nearest(colours, means), to_lab(colours)
    is_far = ciede2000(lab, to_lab(means)[group]) > _ACCENT
    if is_far.any():
        is_far &= ciede2000(lab, lab[(counts * is_far).argmax()]) < _ACCENT / 2
    if counts[is_far].sum() > _ACCENT_SHARE * counts.sum():
        group[is_far] = len(means)
        means = np.vstack([means, np.average(colours[is_far], axis=0, weights=counts[is_far]).round()])
    return means, np.bincount(group, counts, len(means)).astype(np.int64)


def _clustered(colours: Floats, counts: Integers, most: int) -> Floats:
    """Weighted k-means, started from colours that are both common and far apart."""
    stride = max(1, len(colours) // 50_000)
    colours, counts = colours[::stride], counts[::stride]
    centres = [colours[counts.argmax()]]
    distance = np.full(len(colours), np.inf)
    for _ in range(most - 1):
        distance = np.minimum(distance, ((colours - centres[-1]) ** 2).sum(axis=1))
        centres.append(colours[(distance * np.sqrt(counts)).argmax()])
    means = np.array(centres)
    for _ in range(12):
        # A mean is the centre of its colours only under plain distance, so that is what gathers them.
        group = ((means**2).sum(axis=1) - 2 * colours @ means.T).argmin(axis=1)
        weight = np.bincount(group, counts, most)
        sums = np.stack([np.bincount(group, counts * channel, most) for channel in colours.T], axis=1)
        means[weight > 0] = sums[weight > 0] / weight[weight > 0, None]
    return means.round()


def index_colours(rgb: Colours, palette: Sequence[str]) -> Colours:
    """The index of the palette colour nearest to each pixel, as bytes."""
    # A table of every colour, since sorting the pixels is far slower.
    packed, table = _packed(rgb), np.zeros(1 << 24, np.uint8)
    table[packed] = 1
    codes = np.flatnonzero(table.view(bool))
    table[codes] = nearest(_unpacked(codes), to_array(palette).astype(np.float64))
    return table[packed]
