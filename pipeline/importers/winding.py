"""Turning the outlines of filled shapes so that any number of them can share one non-zero layer."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Mask
from pipeline.geometry import areas, inside
from pipeline.geometry.paths import ARC, CUBIC, Paths, offsets_of
from pipeline.geometry.restore import with_curves
from pipeline.importers.shapes import Shapes

_NESTING_TOLERANCE_MM = 0.02
_CROSSING_TOLERANCE_MM = 0.001


def has_area(shapes: Shapes) -> Mask:
    """Whether each shape has an inside to fill: a straight line has none."""
    paths = shapes.paths
    spokes = paths.points - paths.starts[paths.owners, None]
    swept = np.abs((spokes[:, :-1].conj() * spokes[:, 1:]).imag).sum(axis=1)
    opens_out = (swept > 1e-9) | (paths.kinds == ARC)
    return np.diff(offsets_of(opens_out)[shapes.segment_offsets]) > 0


# A lesser tangle can still be painted for a loom or a printer. Past this, merely finding that it is one takes seconds.
_HOPELESS_CROSSINGS = 50 * areas.MAX_FILL_CROSSINGS


def turns_needed(shapes: Shapes, is_even_odd: Mask) -> tuple[Mask, Mask]:
    """Which paths to reverse so that every fill winds positively, and which shapes are too tangled for that.

    Outlines that neither cross nor touch lie wholly inside or outside one another. The winding number on the
    two sides of each is then known, and it is turned so that the number rises towards the more filled side.
    """
    for path in np.flatnonzero(shapes.paths.counts**2 > 2 * _HOPELESS_CROSSINGS):
        areas.require_untangled(shapes.paths.take(np.array([path])), _HOPELESS_CROSSINGS)
    owners = shapes.owners
    # A drawing read in the wrong units may be a kilometre wide, and need not be followed closely to be refused.
    longest = np.abs(shapes.paths.points[:, 3] - shapes.paths.points[:, 0]).max(initial=0)
    rings = areas.rings(shapes.paths, max(_NESTING_TOLERANCE_MM, 2e-6 * longest))
    own, parents = np.where(shapely.is_ccw(rings), 1, -1), np.full(len(rings), inside.OUTERMOST)
    nested = np.flatnonzero((shapes.counts > 1)[owners])
    parents[nested] = np.append(nested, inside.OUTERMOST)[inside.parents(rings[nested], owners[nested])]
    is_tangled = ~inside.are_clear(rings, parents, owners)
    outside = inside.sums_outwards(parents, own) - own
    wanted = np.where(is_even_odd[owners], 1 - 2 * (outside % 2), np.abs(outside + own) - np.abs(outside))
    return (wanted != own) & ~is_tangled[owners], is_tangled


def untangled(paths: Paths) -> Paths:
    """The edges of an even-odd fill whose outlines cross, cut at the crossings and still curves."""
    edges = areas.outlines(areas.region(paths, "evenodd", _CROSSING_TOLERANCE_MM))
    if not len(edges) or not np.isin(paths.kinds, (ARC, CUBIC)).any():
        return edges

    return with_curves(edges, paths.closed_up(), _CROSSING_TOLERANCE_MM)
