"""Reducing pixels to a few colours."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pipeline.base.arrays import Array, Colours, Floats, Indices, Integers
from pipeline.colour.distance import nearest
from pipeline.colour.values import lightness, to_array, to_hex

# Compression and scanning move a flat colour up to this far in RGB, where their noise and blends arise.
_NOISE = 28
_MAIN_SHARE = 0.002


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
        flat = _flat_colours(colours, counts, most)
        colours = _clustered(colours, counts, most) if flat is None else flat
    return tuple(sorted({to_hex(row) for row in colours}, key=lambda c: (lightness(c), c)))


def _flat_colours(colours: Floats, counts: Integers, most: int) -> Floats | None:
    """The true colours of flat artwork such as a logo, without the blends along its edges."""
    remaining = counts.copy()
    chosen: list[Array] = []
    while len(chosen) < most and remaining.max() >= _MAIN_SHARE * counts.sum():
        chosen.append(colours[remaining.argmax()])
        remaining[np.linalg.norm(colours - chosen[-1], axis=1) < _NOISE] = 0
    # What is left must be blends of two chosen colours; a small spot of another colour is a colour too.
    while remaining.any():
        left = np.flatnonzero(remaining)
        for i, first in enumerate(chosen):
            for second in chosen[:i]:
                span, offset = second - first, colours[left] - first
                along = np.clip(offset @ span / (span @ span), 0, 1)
                remaining[left[np.linalg.norm(offset - along[:, None] * span, axis=1) < 2 * _NOISE]] = 0
        if remaining.max() < 16 or len(chosen) == most:
            break
        chosen.append(colours[remaining.argmax()])
        remaining[np.linalg.norm(colours - chosen[-1], axis=1) < _NOISE] = 0
    if not chosen:
        return None
    flat = np.array(chosen)
    distance = np.linalg.norm(colours - flat[nearest(colours, flat)], axis=1)
    return flat if counts[distance < _NOISE / 2].sum() > 0.85 * counts.sum() else None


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
