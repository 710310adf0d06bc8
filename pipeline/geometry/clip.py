"""Keeping the parts of paths that lie inside a region. Lines keep their curves."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Indices, Mask
from pipeline.geometry import areas, curves
from pipeline.geometry.inside import are_simple
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.plane import from_xy, to_xy

_CHORD_TOLERANCE_MM = 0.002
_ON_EDGE_MM = 1e-7


def clip_lines(paths: Paths, region: shapely.Geometry) -> Paths:
    """The parts of the paths in the region or along its edge, in their order and direction."""
    if not len(paths) or region.is_empty:
        return Paths.empty()
    shapely.prepare(region)
    edges = shapely.linestrings(to_xy(areas.outlines(region).points[:, ::3]))
    tree = shapely.STRtree(edges)
    near = _near_edges(paths, region, tree)
    segments, t = _crossings(paths.pick(near), tree)
    parts, source = curves.split(paths, near[segments], t)

    middles = curves.point_at(parts, np.arange(parts.segment_count), 0.5)
    kept = shapely.intersects_xy(region, middles.real, middles.imag)
    doubtful = np.flatnonzero(~kept & np.isin(source, near))
    on_edge, _ = tree.query(shapely.points(to_xy(middles[doubtful])), "dwithin", _ON_EDGE_MM)
    kept[doubtful[on_edge]] = True
    # A line that only grazes the edge leaves a crumb, which would be a burnt dot.
    is_crumb = np.abs(np.diff(parts.points, axis=1)).sum(axis=1) < 10 * _ON_EDGE_MM
    kept &= ~is_crumb | (np.roll(kept, 1) & np.roll(kept, -1) & (parts.counts[parts.owners] > 1))
    return keep_segments(parts, kept)


def keep_segments(paths: Paths, kept: Mask) -> Paths:
    """Runs of the flagged segments as paths. A run that passes the start of a plain loop stays one run.

    A closed path that touches itself keeps its start, as the order of its cuts may matter.
    """
    owner, place = spread(paths.counts)
    first_gap = np.minimum.reduceat(np.where(kept, paths.counts[owner], place), paths.offsets[:-1])
    wraps = paths.closed & (first_gap > 0) & (first_gap < paths.counts)
    wraps[wraps] = are_simple(areas.rings(paths.take(wraps)))
    order = paths.offsets[owner] + (place + (first_gap * wraps)[owner]) % paths.counts[owner]
    kept = kept[order]
    begins = (~np.roll(kept, 1) | (place == 0))[kept]
    return paths.pick(order[kept], offsets=np.append(np.flatnonzero(begins), len(begins)))


def _near_edges(paths: Paths, region: shapely.Geometry, tree: shapely.STRtree) -> Indices:
    low, high = curves.segment_boxes(paths)
    low, high = low - _ON_EDGE_MM * (1 + 1j), high + _ON_EDGE_MM * (1 + 1j)
    left, top, right, bottom = region.bounds
    near = np.flatnonzero((high.real >= left) & (low.real <= right) & (high.imag >= top) & (low.imag <= bottom))
    boxes = shapely.box(low.real[near], low.imag[near], high.real[near], high.imag[near])
    return near[np.unique(tree.query(boxes, "intersects")[0])]


def _crossings(paths: Paths, tree: shapely.STRtree) -> tuple[Indices, Floats]:
    """Where segments cross the tree's edges: found on chords, then refined on the curves themselves."""
    counts = curves.chord_counts(paths, _CHORD_TOLERANCE_MM)
    segment, place = spread(counts)
    t0, t1 = place / counts[segment], (place + 1) / counts[segment]
    chords = np.stack([curves.point_at(paths, segment, t0), curves.point_at(paths, segment, t1)], axis=1)
    chord, edge = tree.query(shapely.linestrings(to_xy(chords)), "dwithin", _ON_EDGE_MM)
    start, end = from_xy(shapely.get_coordinates(tree.geometries[edge])).reshape(-1, 2).T
    segment, t0, t1 = segment[chord], t0[chord], t1[chord]

    def side(t: Floats) -> Floats:
        return ((curves.point_at(paths, segment, t) - start) * (end - start).conj()).imag

    at_t0, at_t1 = side(t0), side(t1)
    crosses = at_t0 != at_t1
    slope = np.where(crosses, at_t1 - at_t0, 1) / (t1 - t0)
    t = np.clip(t0 - at_t0 / slope, t0, t1)
    for _ in range(4):
        t = np.clip(t - side(t) / slope, t0, t1)
    return segment[crosses], t[crosses].round(11)


def clip_area(paths: Paths, region: shapely.Geometry) -> Paths:
    """Clip a non-zero fill. Outlines that lie wholly inside keep their curves; those cut become polygons."""
    shapely.prepare(region)
    shapes = shapely.polygons(areas.rings(paths))
    inside = shapely.covers(region, shapes)
    cut = ~inside & shapely.intersects(region, shapes)
    area = areas.region(paths.take(cut))
    signed = float(np.sum(shapely.area(shapes[cut]) * np.where(shapely.is_ccw(shapely.boundary(shapes[cut])), 1, -1)))
    if not np.isclose(abs(signed), area.area, rtol=1e-6):
        # The cut outlines overlap, so uniting them alone would change what the holes inside them mean.
        return areas.outlines(areas.region(paths.take(inside | cut)).intersection(region))
    edge = areas.outlines(area.intersection(region))
    return Paths.concatenate([edge if signed > 0 else edge.reversed(), paths.take(inside)])
