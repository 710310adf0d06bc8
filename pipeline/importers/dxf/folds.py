"""Garment pieces that are drawn as one half, up to a mirror line."""

from __future__ import annotations

import numpy as np

from pipeline.geometry import curves
from pipeline.geometry.clip import keep_segments
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine

_ON_FOLD_MM = 0.1


def _from_fold(mirror: Paths) -> Affine:
    """From coordinates in which the mirror line is the x axis."""
    start, end = mirror.points[0, ::3]
    along = np.exp(1j * np.angle(end - start))
    return Affine(along, 1j * along, start)


def is_half(outline: Paths, mirror: Paths) -> bool:
    """Whether the outline reaches the mirror line and lies wholly on one side of it."""
    box = curves.bounds(curves.transform(outline, _from_fold(mirror).inverse()))
    return min(abs(box.top), abs(box.bottom)) <= _ON_FOLD_MM


def unfolded(paths: Paths, mirror: Paths, is_outline: bool) -> Paths:
    """The paths and their reflection. What lies along the fold is drawn once or, of the outline, not at all."""
    frame = _from_fold(mirror)
    is_off_fold = np.abs(frame.inverse()(paths.points).imag).max(axis=1) > _ON_FOLD_MM
    half = keep_segments(paths, is_off_fold | (paths.bulges != 0))
    other = curves.transform(half, frame @ Affine.scale(1, -1) @ frame.inverse())
    if is_outline:
        return join_loose_lines(Paths.concatenate([half, other]), 2 * _ON_FOLD_MM)
    return Paths.concatenate([paths, other])
