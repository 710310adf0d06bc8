"""Making outlines of loose lines. Calls no kernel, so importers may use it in a check."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.geometry.chains import LOOSE, end_points, follow
from pipeline.geometry.nearby import close_pairs
from pipeline.geometry.paths import SAME_POINT_MM, Paths


def join_loose_lines(paths: Paths, tolerance: float) -> Paths:
    """Chain open paths whose ends meet two by two into longer or closed ones. Where three meet, none is joined.

    Each chain takes the place and direction of its earliest path. Gaps within `tolerance` are closed.
    """
    return join_with_sources(paths, tolerance)[0]


def join_with_sources(paths: Paths, tolerance: float) -> tuple[Paths, Indices]:
    """As `join_loose_lines`, with the earliest of the given paths in each chain."""
    firsts = np.arange(len(paths))
    # Exact meetings first, or a line shorter than the tolerance would look like a junction.
    for reach in sorted({SAME_POINT_MM, max(tolerance, SAME_POINT_MM)}):
        links = _links(paths, reach)
        if (links != LOOSE).any():
            chains = follow(links)
            paths, firsts = chains.through(paths), np.minimum.reduceat(firsts[chains.members], chains.offsets[:-1])
    return paths, firsts


def _links(paths: Paths, reach: float) -> Indices:
    links = np.full(2 * len(paths), LOOSE)
    ends = np.flatnonzero(np.repeat(~paths.closed, 2))
    one, other = ends[close_pairs(end_points(paths)[ends], reach)]
    crowds = np.bincount(one, minlength=len(links))
    meets = (crowds[one] == 1) & (crowds[other] == 1)
    # One short line must not be closed on itself, which would leave nothing of it.
    meets &= (one // 2 != other // 2) | (paths.counts[one // 2] > 1)
    links[one[meets]] = other[meets]
    return links
