"""What lies inside what. Every question of inside and outside about outlines is answered here."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Geometries, Indices, Integers, Mask, Points
from pipeline.geometry.paths import spread
from pipeline.geometry.plane import from_xy

_SAME_EDGE_MM = 0.005


def are_inside(rings: Geometries, which: Indices, points: Points) -> Mask:
    """Whether each point is strictly inside the ring `rings[which]`. The two arrays are broadcast together."""
    needed, place = np.unique(which, return_inverse=True)
    shapes = shapely.polygons(rings[needed]) if len(needed) else np.empty(0, object)
    shapely.prepare(shapes)
    return shapely.contains_xy(shapes[place.reshape(which.shape)], points.real, points.imag)


def enclosing(
    rings: Geometries, points: Points, groups: tuple[Indices, Indices] | None = None
) -> tuple[Indices, Indices]:
    """All pairs of a ring and a point strictly inside it. With `groups` for the rings and points, only of one group."""
    if not len(rings) or not len(points):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    left, top, right, bottom = shapely.bounds(rings).T
    # Each group gets a lane of its own, so that groups piled on one another add no pairs to test.
    lane = max(right.max(), points.real.max()) - min(left.min(), points.real.min()) + 1
    of_ring, of_point = (groups[0] * lane, groups[1] * lane) if groups else (0, 0)
    tree = shapely.STRtree(shapely.points(points.real + of_point, points.imag))
    ring, point = tree.query(shapely.box(left + of_ring, top, right + of_ring, bottom))
    is_inside = are_inside(rings, ring, points[point])
    return ring[is_inside], point[is_inside]


def nested(rings: Geometries, groups: Indices | None = None) -> tuple[Indices, Indices]:
    """All pairs of a ring and a smaller one within it, which may touch it. Rings are taken not to cross."""
    if len(rings) < 2:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    shapes, boxes = shapely.polygons(rings), shapely.bounds(rings)
    # A point within the ring, since one on it might lie on the ring around it too.
    within = shapely.point_on_surface(shapes)
    within = np.where(shapely.is_empty(within), shapely.get_point(rings, 0), within)
    outer, inner = enclosing(
        rings, from_xy(shapely.get_coordinates(within)), None if groups is None else (groups, groups)
    )
    fits = ((boxes[inner] - boxes[outer]) * [1, 1, -1, -1] >= -_SAME_EDGE_MM).all(axis=1)
    sizes = shapely.area(shapes)
    fits &= sizes[inner] < sizes[outer] * (1 - 1e-9)
    return outer[fits], inner[fits]


def is_hole(rings: Geometries) -> Mask:
    """Whether each ring lies inside an odd number of the others."""
    return np.bincount(nested(rings)[1], minlength=len(rings)) % 2 == 1


def winding_numbers(rings: Geometries, points: Points) -> Integers:
    """How often the rings go round each point, clockwise on the page counting up. They may cross themselves."""
    winding = np.zeros(len(points), np.int64)
    is_simple = shapely.is_simple(rings)
    ring, point = enclosing(rings[is_simple], points)
    np.add.at(winding, point, np.where(shapely.is_ccw(rings[is_simple]), 1, -1)[ring])
    if is_simple.all():
        return winding
    tree = shapely.STRtree(shapely.points(points.real, points.imag))
    for tangled in rings[~is_simple]:
        # Count the edges that a ray to the left of each point crosses, up against down.
        near = tree.query(tangled)
        near = near[np.argsort(points.imag[near])]
        vertices = from_xy(shapely.get_coordinates(tangled))
        level = np.searchsorted(points.imag[near], vertices.imag)
        edge, place = spread(np.abs(np.diff(level)))
        point = near[np.minimum(level[:-1], level[1:])[edge] + place]
        start, along = vertices[edge], np.diff(vertices)[edge]
        crossing = start.real + along.real * (points.imag[point] - start.imag) / along.imag
        np.add.at(winding, point, np.where(crossing < points.real[point], np.where(along.imag < 0, 1, -1), 0))
    return winding
