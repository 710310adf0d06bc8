"""The colours of lettering and lines that are too fine to show them pure in any pixel.

Blurring and JPEG spread a mark's colour about, but keep its sum. So the sum over a mark and its surroundings tells
which way its colour lies from the ground, and its strongest pixels tell how far.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from pipeline.base.arrays import Colours, Floats, Indices, Mask

# Distances in the caller's measure: of a mark from its ground, and of its colour from one that would explain it.
_FAINTEST, _MISFIT = 20.0, 11.0
_LEAST_PIXELS, _LEAST_TOGETHER = 6, 24
_LEAST_SHARE = 0.45
"""A mark that is paler than this share of a known colour has a colour of its own."""


class FineMarks(NamedTuple):
    """Marks of one colour on one ground."""

    colour: Floats
    pixels: Indices
    """Positions in the flattened picture."""


def fine_marks(pixels: Colours, calm: Mask, ground: Floats, measure: Floats) -> list[FineMarks]:
    """The islands in a ground that are calm nowhere, gathered by colour. `measure` weighs the channels."""
    away = pixels.astype(np.float32) - ground
    strength = np.linalg.norm(away @ measure, axis=2)
    labels, count = ndimage.label(strength > _FAINTEST, np.ones((3, 3)))
    sizes = np.bincount(labels.ravel(), minlength=count + 1)
    is_mark = (np.bincount(labels[calm], minlength=count + 1) == 0) & (sizes >= _LEAST_PIXELS)
    is_mark[0] = False
    if not is_mark.any():
        return []
    around = np.where(labels > 0, labels, ndimage.maximum_filter(labels, 3)).ravel()
    near, own = np.flatnonzero(is_mark[around]), np.flatnonzero(is_mark[labels])
    sums = np.stack([np.bincount(around[near], each, count + 1) for each in away.reshape(-1, 4)[near].T], axis=1)
    masses = np.maximum(np.linalg.norm(sums @ measure, axis=1), 1e-6)
    ways = sums @ measure / masses[:, None]
    found: list[FineMarks] = []
    while is_mark.any() and len(found) < 8:
        alike = is_mark & (ways @ ways[(masses * is_mark).argmax()] > 0.975)
        is_mark &= ~alike
        if not alike.any():
            break
        places, way = own[alike[labels.flat[own]]], sums[alike].sum(axis=0)
        way /= np.linalg.norm(way @ measure)
        peak = np.quantile(strength.flat[places], 0.95)
        off_line = np.linalg.norm(
            (away.reshape(-1, 4)[places] - strength.flat[places][:, None] * way) @ measure, axis=1
        )
        # A small figure of several colours has no one way, and JPEG's ripples are faint.
        if len(places) >= _LEAST_TOGETHER and peak > 2 * _FAINTEST and np.median(off_line) < 1.5 * _MISFIT:
            found.append(FineMarks((ground + peak * way).clip(0, 255), places))
    return found


def explaining(mark: Floats, ground: Floats, colours: Floats, measure: Floats) -> int | None:
    """The known colour of which a mark's is only a paler form on this ground, if there is one."""
    spans, seen = (colours - ground) @ measure, (mark - ground) @ measure
    shares = (spans @ seen / np.maximum((spans**2).sum(axis=1), 1e-6)).clip(_LEAST_SHARE, 1.15)
    misfits = np.linalg.norm(seen - shares[:, None] * spans, axis=1)
    return int(misfits.argmin()) if misfits.min() < max(_MISFIT, 0.1 * float(np.linalg.norm(seen))) else None
