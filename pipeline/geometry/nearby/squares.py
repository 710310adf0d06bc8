"""Pairs of close points, found by sorting them into squares."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Indices, Points
from pipeline.geometry.paths import spread

# No more ends are looked at in one square of the search, as so many are plainly a junction.
_HEAP = 6


def close_pairs(points: Points, reach: float) -> Indices:
    """Two rows of indices of points within `reach`, each pair both ways round. A heap of points gives only some."""
    squares = np.floor(points.real / reach) + 1j * np.floor(points.imag / reach)
    order = np.argsort(squares, kind="stable")
    order = np.delete(order, _HEAP + np.flatnonzero(squares[order[_HEAP:]] == squares[order[:-_HEAP]]))
    squares, pairs = squares[order], []
    for low, high in ((np.arange(len(order)) + 1, 1j), (np.searchsorted(squares, squares + 1 - 1j), 1 + 1j)):
        one, place = spread(np.searchsorted(squares, squares + high, "right") - low)
        pairs.append(order[np.stack([one, low[one] + place])])
    found = np.hstack(pairs)
    found = found[:, np.abs(points[found[0]] - points[found[1]]) <= reach * (1 + 1e-9)]
    return np.hstack([found, found[::-1]])
