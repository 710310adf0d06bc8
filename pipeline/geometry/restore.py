"""Getting curves back after shapely, which knows only straight sides."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Indices
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.plane import to_xy

_ON_CHORD_MM = 1e-6


def with_curves(polygons: Paths, source: Paths, tolerance: float, owners: Indices | None = None) -> Paths:
    """Closed polygons with the curves of `source` put back wherever their sides lie along its chords.

    `source` must have been flattened within `tolerance` to make them. Other sides stay straight. Where paths of
    `source` lie on each other, `owners` names the one that each polygon came from.
    """
    counts = curves.chord_counts(source, tolerance)
    segment, place = spread(counts)
    starts, ends = curves.flatten(source, tolerance).edges
    tree = shapely.STRtree(shapely.linestrings(to_xy(np.stack([starts, ends], axis=1))))
    tips = polygons.points[:, ::3]
    side, chord = tree.query(shapely.points(to_xy(tips.mean(axis=1))), "dwithin", _ON_CHORD_MM)
    along = (tips[side] - starts[chord, None]) / np.where(ends == starts, 1e-12, ends - starts)[chord, None]
    misfit = np.abs(along - along.real.clip(0, 1)).sum(axis=1) * np.abs(ends - starts)[chord]
    is_foreign = (
        np.zeros(len(side), bool) if owners is None else source.owners[segment[chord]] != owners[polygons.owners[side]]
    )
    best = np.lexsort((misfit, is_foreign, misfit > tolerance, side))
    best = best[(np.diff(side[best], prepend=-1) > 0) & (misfit[best] <= tolerance)]

    # Each side starts as the whole of itself, numbered after the source's segments.
    stock = Paths.concatenate([source, polygons])
    origin, t = source.segment_count + np.arange(len(tips)), np.tile([0.0, 1.0], (len(tips), 1))
    origin[side[best]] = segment[chord[best]]
    t[side[best]] = (place[chord[best], None] + along[best].real.clip(0, 1)) / counts[segment[chord[best]], None]

    begins = np.ones(len(origin), bool)
    begins[1:] = (np.diff(origin) != 0) | (np.abs(t[1:, 0] - t[:-1, 1]) > 1e-6)
    begins[polygons.offsets[:-1]] = True
    first = np.flatnonzero(begins)
    last = np.append(first[1:], len(origin)) - 1
    result = curves.stretches(stock, origin[first], t[first, 0], t[last, 1], np.searchsorted(first, polygons.offsets))
    return curves.welded(result, np.ones(len(result), bool))
