"""What lies inside what. Every question of inside and outside about outlines is answered here."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Geometries, Indices, Integers, Mask, Points
from pipeline.geometry.paths import spread
from pipeline.geometry.plane import from_xy

OUTERMOST = -1

_SAME_EDGE_MM = 0.005
_RINGS_AT_ONCE = 256
_GLIMPSES, _GLIMPSED_POINTS = 16, 128
_POINTS_IN_BAND, _POINTS_IN_TILE, _EDGES_AT_ONCE = 16_384, 512, 4096


def are_inside(rings: Geometries, which: Indices, points: Points) -> Mask:
    """Whether each point is strictly inside the ring `rings[which]`. The two arrays are broadcast together."""
    needed, place = np.unique(which, return_inverse=True)
    shapes = shapely.polygons(rings[needed]) if len(needed) else np.empty(0, object)
    shapely.prepare(shapes)
    return shapely.contains_xy(shapes[place.reshape(which.shape)], points.real, points.imag)


def parents(rings: Geometries, groups: Indices | None = None) -> Indices:
    """For each ring the smallest larger one around it, which it may touch, or OUTERMOST. With `groups`, of its own.

    Rings are taken not to cross. The cost is in step with their number, however deeply they are nested.
    """
    found = np.full(len(rings), OUTERMOST)
    if len(rings) < 2:
        return found
    shapes, boxes = shapely.polygons(rings), shapely.bounds(rings)
    sizes = shapely.area(shapes)
    if groups is not None:  # Each group gets a lane of its own, so that groups piled on one another add no pairs.
        boxes[:, ::2] += groups[:, None] * (np.ptp(boxes[:, ::2]) + 1)
    reaches = boxes + _SAME_EDGE_MM * np.array([-1, -1, 1, 1])
    corners, by_size = shapely.points(boxes[:, :2]), np.argsort(sizes, kind="stable")
    waiting, tree, wasted, done = by_size, None, 0, 0
    while done < len(rings):
        if tree is None or wasted > 8 * len(waiting):
            waiting = waiting[found[waiting] == OUTERMOST]
            tree, wasted = shapely.STRtree(corners[waiting]), 0
        batch = by_size[done : done + _RINGS_AT_ONCE]
        outer, inner = tree.query(shapely.box(*reaches[batch].T))
        outer, inner = batch[outer], waiting[inner]
        is_open = found[inner] == OUTERMOST
        fits = is_open & (boxes[inner, 2:] <= reaches[outer, 2:]).all(axis=1)
        fits &= sizes[inner] < sizes[outer] * (1 - 1e-9)
        _take_first_around(shapes, outer[fits], inner[fits], found)
        wasted, done = wasted + int((~is_open).sum()), done + len(batch)
    return found


def _take_first_around(shapes: Geometries, outer: Indices, inner: Indices, found: Indices) -> None:
    """Of the pairs for each inner shape, note in `found` the first whose outer one holds it."""
    order = np.argsort(inner, kind="stable")
    outer, inner = outer[order], inner[order]
    asked, firsts, which = np.unique(inner, return_index=True, return_inverse=True)
    # A point within the ring, since one on it might lie on the ring around it too.
    within = shapely.point_on_surface(shapes[asked])
    within = np.where(shapely.is_empty(within), shapely.get_point(shapely.get_exterior_ring(shapes[asked]), 0), within)
    x, y = shapely.get_coordinates(within)[which].T
    # The first is nearly always right, and the others are then not tried.
    for tried in (firsts, np.arange(len(inner))):
        tried = tried[found[inner[tried]] == OUTERMOST]
        shapely.prepare(shapes[outer[tried]])
        holds = tried[shapely.contains_xy(shapes[outer[tried]], x[tried], y[tried])]
        holds = holds[np.diff(inner[holds], prepend=-1) > 0]
        found[inner[holds]] = outer[holds]
    shapely.destroy_prepared(shapes[np.unique(outer)])


def sums_outwards(parents: Indices, values: Integers) -> Integers:
    """For each ring, the sum of its value and those of all the rings around it."""
    sums, above = np.append(values, 0), np.append(parents, OUTERMOST)
    while (above != OUTERMOST).any():
        sums, above = sums + sums[above], above[above]
    return sums[:-1]


def outermost(parents: Indices) -> Indices:
    """For each ring, the outermost one around it, or itself."""
    return sums_outwards(parents, np.arange(len(parents)) * (parents == OUTERMOST))


def are_simple(lines: Geometries) -> Mask:
    """Whether each line or set of lines is free of crossings. Shapely alone would take minutes over a scribble."""
    are_free = np.ones(len(lines), bool)
    for index in np.flatnonzero(shapely.get_num_coordinates(lines) > _GLIMPSES * _GLIMPSED_POINTS):
        points, parts = shapely.get_coordinates(shapely.get_parts(lines[index]), return_index=True)
        firsts = np.linspace(0, len(points) - _GLIMPSED_POINTS, _GLIMPSES).astype(int)
        firsts = firsts[parts[firsts] == parts[firsts + _GLIMPSED_POINTS - 1]]
        glimpses = points[firsts[:, None] + np.arange(_GLIMPSED_POINTS)]
        are_free[index] = shapely.is_simple(shapely.linestrings(glimpses)).all()
    are_free[are_free] = shapely.is_simple(lines[are_free])
    return are_free


def are_clear(rings: Geometries, parents: Indices, groups: Indices) -> Mask:
    """For each group, whether none of its rings crosses or touches itself or another. `parents` keep to the groups.

    Each ring is compared only with its parent and those beside it, which is enough and spares deep nests the rest.
    """
    count = len(rings)
    heads = np.unique(parents[parents != OUTERMOST])
    members = np.append(np.arange(count), heads)
    families = np.append(np.where(parents == OUTERMOST, count + groups, parents), heads)
    order = np.argsort(families, kind="stable")
    members, families = members[order], np.unique(families[order], return_inverse=True)[1]
    is_simple = are_simple(shapely.multilinestrings(rings[members], indices=families))
    return np.bincount(groups[members], ~is_simple[families]) == 0


def is_hole(rings: Geometries) -> Mask:
    """Whether each ring lies inside an odd number of the others."""
    return sums_outwards(parents(rings), np.ones(len(rings), np.int64)) % 2 == 0


def winding_numbers(rings: Geometries, points: Points) -> Integers:
    """How often the rings go round each point, clockwise on the page counting up. They may cross themselves."""
    winding = np.zeros(len(points), np.int64)
    vertices, owners = shapely.get_coordinates(rings, return_index=True)
    is_edge, vertices = np.diff(owners) == 0, from_xy(vertices)
    starts, ends, boxes = vertices[:-1][is_edge], vertices[1:][is_edge], shapely.bounds(rings)[owners[1:][is_edge]]
    steps, (tops, bottoms) = ends - starts, np.sort([starts.imag, ends.imag], axis=0)
    # Count the edges that a ray to the left of each point crosses, up against down. Points are taken a tile at a
    # time, with only the edges at their level, of the rings that reach them.
    for band in _in_batches(np.argsort(points.imag), _POINTS_IN_BAND):
        level = np.flatnonzero((tops <= points.imag[band].max()) & (bottoms > points.imag[band].min()))
        for tile in _in_batches(band[np.argsort(points.real[band])], _POINTS_IN_TILE):
            tile = tile[np.argsort(points.imag[tile])]
            x, y = points.real[tile], points.imag[tile]
            edges = level[(boxes[level, 0] <= x.max()) & (boxes[level, 2] >= x.min())]
            low, high = np.searchsorted(y, tops[edges]), np.searchsorted(y, bottoms[edges])
            signs = np.where(steps.imag[edges] < 0, 1, -1)
            winding[tile] = _crossed(starts[edges], steps[edges], signs, low, high, points[tile])
    return winding


def _in_batches(items: Indices, size: int) -> list[Indices]:
    return [items[first : first + size] for first in range(0, len(items), size)]


def _crossed(starts: Points, steps: Points, signs: Integers, low: Indices, high: Indices, points: Points) -> Integers:
    """The sum of the signs of the edges to the left of each point. Each edge is level with `points[low:high]`."""
    count = len(points)
    is_left = starts.real + np.maximum(steps.real, 0) < points.real.min()
    changes = np.bincount(low, signs * is_left, count + 1) - np.bincount(high, signs * is_left, count + 1)
    sums = np.cumsum(changes)[:-1]
    among = np.flatnonzero(~is_left & (starts.real + np.minimum(steps.real, 0) < points.real.max()) & (high > low))
    for edges in _in_batches(among, _EDGES_AT_ONCE):
        edge, place = spread((high - low)[edges])
        edge, point = edges[edge], low[edges][edge] + place
        crossing = starts.real[edge] + steps.real[edge] * (points.imag[point] - starts.imag[edge]) / steps.imag[edge]
        sums = sums + np.bincount(point, signs[edge] * (crossing < points.real[point]), count)
    return sums.astype(np.int64)
