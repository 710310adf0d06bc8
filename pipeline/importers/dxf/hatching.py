"""The lines of a patterned hatch."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.geometry import areas
from pipeline.geometry.clip import clip_lines
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.tiles import require_few_repeats

_DOT_SHARE = 0.02


class Ruling(NamedTuple):
    """One family of parallel lines: each begins a step on from the one before."""

    degrees: float
    base: complex
    step: complex
    dashes: Sequence[float]
    """Gaps are below zero, and dots are zero. None at all make an unbroken line."""


def hatch_lines(rulings: list[Ruling], area: shapely.Geometry) -> Paths:
    """The parts of the rulings that lie in an area."""
    lines, count = [], 0.0
    for ruling in rulings if area.area else ():
        way = cmath.rect(1, math.radians(ruling.degrees))
        place, step = Affine(way, 1j * way, ruling.base), ruling.step / way
        if abs(step.imag) <= 1e-9 * abs(step) or not step:
            continue
        box = Bounds(*areas.transform_shape(area, place.inverse()).bounds)
        period = sum(map(abs, ruling.dashes)) or math.inf
        require_few_repeats(
            count := count + box.height / abs(step.imag) * (1 + box.width / period * len(ruling.dashes))
        )
        low, high = sorted((box.top / step.imag, box.bottom / step.imag))
        origins = np.arange(math.ceil(low), math.floor(high) + 1) * step
        if period == math.inf:
            starts, ends = box.left - 1 + 1j * origins.imag, box.right + 1 + 1j * origins.imag
        else:
            lengths = np.array(ruling.dashes, float)
            begins, lengths = (np.cumsum(np.abs(lengths)) - np.abs(lengths))[lengths >= 0], lengths[lengths >= 0]
            row, repeat = spread(np.full(len(origins), math.ceil(box.width / period) + 1))
            firsts = origins[row] + period * (np.floor((box.left - origins.real[row]) / period) + repeat)
            starts = (firsts[:, None] + begins).ravel()
            ends = starts + np.tile(np.maximum(lengths, _DOT_SHARE * period * (lengths == 0)), len(firsts))
        lines.append(Paths.from_segments(place(starts), place(ends)))
    return clip_lines(Paths.concatenate(lines), area)
