"""Parting a shape into what is narrow enough for satin, and what must be filled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from pipeline.geometry import Geometries, areas

_JUNCTION = 1.55
"""Where two strokes cross, the circle that fits is up to this many times as wide as they are."""
_MOSTLY = 0.45
_SLENDER = 3.2
"""A part is a stroke, and not a corner of the fill, if its free edge is this many times as long as its root."""
_SMALLEST_STROKE_MM2 = 2.0
_OVERLAP_MM = 0.6
_CRACK_MM = 0.05


class Parts(NamedTuple):
    """Polygons. The narrow ones reach a little way over the wide ones."""

    narrow: Geometries
    wide: Geometries


def by_width(polygon: shapely.Polygon, widest: float) -> Parts:
    """Strokes up to `widest` mm are narrow. So is a swelling or a junction in a shape that is mostly such strokes."""
    whole, nothing = np.array([polygon]), np.empty(0, object)
    radius = widest / 2 + _CRACK_MM
    core = polygon.buffer(-radius, quad_segs=4)
    if core.is_empty:
        return Parts(whole, nothing)
    cores = areas.polygons(core)
    strokes, roots = _strokes(polygon, core, radius)
    is_slight = shapely.is_empty(shapely.buffer(cores, radius * (1 - _JUNCTION), quad_segs=2))
    if is_slight.all() and shapely.area(strokes).sum() > _MOSTLY * polygon.area * _bulk(cores, radius):
        return Parts(whole, nothing)
    if not len(strokes):
        return Parts(nothing, whole)
    squared = shapely.union_all(np.append(strokes, shapely.convex_hull(roots))).buffer(_CRACK_MM, join_style="mitre")
    narrow = areas.polygons(squared.buffer(_OVERLAP_MM, join_style="mitre", mitre_limit=1.5) & polygon)
    wide = areas.polygons(polygon - squared)
    return Parts(narrow[shapely.area(narrow) > _SMALLEST_STROKE_MM2 / 4], wide[shapely.area(wide) > _CRACK_MM])


def _bulk(cores: Geometries, radius: float) -> float:
    """Cores that are only junctions, and not stretches of a wide stroke, count for little against satin."""
    return 0.25 if (shapely.minimum_bounding_radius(cores) < 1.3 * radius).all() else 1.0


def _strokes(polygon: shapely.Polygon, core: shapely.Geometry, radius: float) -> tuple[Geometries, Geometries]:
    """The slender parts that a disc of this radius cannot reach, and the lines along which they meet the rest."""
    parts = areas.polygons(polygon - core.buffer(radius + 3 * _CRACK_MM, quad_segs=6))
    parts = parts[shapely.area(parts) > _SMALLEST_STROKE_MM2]
    shapely.prepare(edge := polygon.boundary)
    strokes, roots = [], []
    for part in parts:
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)]
        sides = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
        inner = sides[~shapely.dwithin(edge, shapely.points(sides.mean(axis=1)), 1e-6)]
        own = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(inner))) if len(inner) else []
        lengths = shapely.length(own) if len(own) else np.zeros(1)
        if part.length - lengths.sum() > _SLENDER * lengths.max():
            strokes.append(part)
            roots += list(own)
    return np.array(strokes, object), np.array(roots, object)
