"""How different two colours look: CIEDE2000, as set out by Sharma, Wu and Dalal (2005).

About 1 is the least that can be seen side by side, and black is 100 from white.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pipeline.base.arrays import Array, Floats, Indices
from pipeline.colour.values import to_array

ALIKE = 2.0
"""Colours closer than this would be taken for one thread or yarn."""

# From linear sRGB to CIE XYZ under D65, with white at one.
_TO_XYZ = np.array([[0.43395, 0.37621, 0.18984], [0.21267, 0.71516, 0.07217], [0.01776, 0.10948, 0.87276]], np.float32)
# This many pairs at a time stay in the processor's cache.
_PAIRS_AT_ONCE = 1 << 15


def to_linear(rgb: Array) -> Floats:
    """sRGB from 0 to 255 as shares of light, which is what mixes by area."""
    shares = np.asarray(rgb, np.float32) / 255
    return np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)


def from_linear(light: Floats) -> Floats:
    """Shares of light as sRGB from 0 to 255, not rounded. What lies outside that range is clipped."""
    light = np.clip(light, 0, 1)
    return 255 * np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)


def to_lab(rgb: Array) -> Floats:
    """sRGB from 0 to 255, along the last axis, as CIELAB."""
    return linear_to_lab(to_linear(rgb))


def linear_to_lab(light: Floats) -> Floats:
    """Shares of red, green and blue light, along the last axis, as CIELAB."""
    xyz = light @ _TO_XYZ.T
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def ciede2000(lab: Floats, other: Floats) -> Floats:
    """The difference between CIELAB colours, which lie along the last axis and are broadcast together."""
    (l1, a1, b1), (l2, a2, b2) = np.moveaxis(lab, -1, 0), np.moveaxis(other, -1, 0)
    stretch = 1.5 - _vividness((np.sqrt(a1 * a1 + b1 * b1) + np.sqrt(a2 * a2 + b2 * b2)) / 2) / 2
    a1, a2 = a1 * stretch, a2 * stretch
    c1, c2 = np.sqrt(a1 * a1 + b1 * b1), np.sqrt(a2 * a2 + b2 * b2)
    turn = np.arctan2(a1 * b2 - b1 * a2, a1 * a2 + b1 * b2)
    # Beside a grey, which has no hue, the mean hue is of no account: it only weighs a difference of hue.
    hue, chroma, from_middle = np.arctan2(b1, a1) + turn / 2, (c1 + c2) / 2, ((l1 + l2) / 2 - 50) ** 2
    degree = np.pi / 180
    weight = 1 - 0.17 * np.cos(hue - 30 * degree) + 0.24 * np.cos(2 * hue)
    weight += 0.32 * np.cos(3 * hue + 6 * degree) - 0.2 * np.cos(4 * hue - 63 * degree)
    from_blue = (np.where(hue < 0, hue + 2 * np.pi, hue) / degree - 275) / 25
    blue = -2 * _vividness(chroma) * np.sin(60 * degree * np.exp(-np.minimum(from_blue**2, 30)))
    in_lightness = (l2 - l1) / (1 + 0.015 * from_middle / np.sqrt(20 + from_middle))
    in_chroma = (c2 - c1) / (1 + 0.045 * chroma)
    in_hue = 2 * np.sqrt(c1 * c2) * np.sin(turn / 2) / (1 + 0.015 * chroma * weight)
    return np.sqrt(in_lightness**2 + in_chroma**2 + in_hue**2 + blue * in_chroma * in_hue)


def _vividness(chroma: Floats) -> Floats:
    share = np.maximum(chroma / 25, 1e-3)
    square = share * share
    seventh = square * square * square * share
    return np.sqrt(seventh / (seventh + 1))


def distances(colours: Iterable[str], others: Iterable[str]) -> Floats:
    """A row for each `#RRGGBB` colour and a column for each other."""
    return ciede2000(to_lab(to_array(colours))[:, None], to_lab(to_array(others)))


def are_alike(colour: str, other: str) -> bool:
    """Whether two `#RRGGBB` colours would be taken for one."""
    return colour == other or bool(distances([colour], [other])[0, 0] < ALIKE)


def merge_alike(colours: Iterable[str]) -> dict[str, str]:
    """The thread or yarn for each colour: the first colour before it that could not be told from it, or itself."""
    distinct = list(dict.fromkeys(colours))
    threads = np.full(len(distinct), -1)
    for index in range(len(distinct)):
        if threads[index] < 0:
            threads[(threads < 0) & (distances([distinct[index]], distinct)[0] < ALIKE)] = index
    return {colour: distinct[thread] for colour, thread in zip(distinct, threads, strict=True)}


def nearest(rgb: Floats, palette: Floats) -> Indices:
    """For each row of sRGB, the row of the palette that looks most like it."""
    choices, step = to_lab(palette)[:, None], max(1, _PAIRS_AT_ONCE // len(palette))
    found = np.empty(len(rgb), np.int64)
    for first in range(0, len(rgb), step):
        found[first : first + step] = ciede2000(to_lab(rgb[first : first + step]), choices).argmin(axis=0)
    return found
