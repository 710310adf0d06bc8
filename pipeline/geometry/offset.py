"""Moving closed outlines out or in by a distance. Lines stay lines, arcs arcs and Béziers Béziers.

Each segment is moved sideways, and the gaps at corners are bridged. Where the result crosses itself, shapely
finds which parts bound the true area, and those parts are taken from the moved curves themselves.
"""

from __future__ import annotations

from typing import Literal

import numpy as np
import shapely

from pipeline.base.arrays import Array, Floats, Indices, Mask
from pipeline.geometry import areas, curves
from pipeline.geometry.curves import signed_areas, welded
from pipeline.geometry.inside import are_simple
from pipeline.geometry.paths import CUBIC, LINE, Paths, offsets_of, straight
from pipeline.geometry.restore import with_curves

Corners = Literal["round", "mitre"]

_TOLERANCE_MM = 0.002
_HALVINGS = 7
# A mitre that would stand out further than this many times the distance is rounded instead.
MITRE_LIMIT = 3.0
_CUSP_RADIANS = 3.0


def offset_each(paths: Paths, distances: Floats, corners: Corners = "round") -> tuple[Paths, Indices]:
    """Grow each closed path by its own distance, or shrink it by a negative one, regardless of the others.

    One may vanish or become several, so this also gives the path that each result came from, in rising order.
    """
    has_length = curves.lengths(paths) > 1e-6
    counts = np.bincount(paths.owners[has_length], minlength=len(paths))
    sources = np.flatnonzero(counts)
    if not len(sources):
        return Paths.empty(), sources
    paths, distances = paths.pick(np.flatnonzero(has_length), offsets=offsets_of(counts[sources])), distances[sources]
    # Sideways is to the left of the way the path runs, which is outwards if that is clockwise.
    sideways = np.where(signed_areas(paths) < 0, -distances, distances)
    paths = _gently_curved(paths, sideways)
    moved, is_tangled = _moved(paths, sideways[paths.owners], corners)
    is_tangled |= ~are_simple(areas.rings(moved, _TOLERANCE_MM))

    tangled = np.flatnonzero(is_tangled)
    trimmed, owners = _untangled(moved.take(tangled), paths.take(tangled), distances[tangled])
    owners = np.append(np.flatnonzero(~is_tangled), tangled[owners])
    order = np.argsort(owners, kind="stable")
    result = Paths.concatenate([moved.take(~is_tangled), trimmed]).take(order)
    return curves.merge_straight_runs(result), sources[owners[order]]


def _beside(paths: Paths, sideways: Floats) -> Paths:
    """Each segment moved on its own. A Bézier keeps its end directions, and its handles grow with its length."""
    leaving, arriving = curves.tangents(paths)
    start, end = paths.points[:, 0] - 1j * sideways * leaving, paths.points[:, 3] - 1j * sideways * arriving
    points, cubics = straight(start, end), paths.kinds == CUBIC
    a, b, c, d = paths.points[cubics].T
    growth = np.abs(end - start)[cubics] / np.maximum(np.abs(d - a), 1e-9)
    points[cubics, 1], points[cubics, 2] = start[cubics] + (b - a) * growth, end[cubics] + (c - d) * growth
    return Paths(points, paths.kinds, paths.bulges, paths.offsets)


def _gently_curved(paths: Paths, sideways: Floats) -> Paths:
    """Halve Béziers until each, when moved, follows the true offset. A hairpin that never does becomes corners."""
    for halvings_left in range(_HALVINGS, -1, -1):
        cubics = np.flatnonzero(paths.kinds == CUBIC)
        curved, by = paths.pick(cubics), sideways[paths.owners[cubics]]
        beside, every, counts = _beside(curved, by), np.arange(len(cubics)), np.ones(paths.segment_count, np.int64)
        for t in (0.25, 0.5, 0.75):
            so_far = curves.stretches(curved, every, np.zeros(len(every)), np.full(len(every), t))
            heading = curves.tangents(so_far)[1]
            miss = (curves.point_at(beside, every, t) - so_far.ends + 1j * by * heading) * heading.conj()
            # To be ahead or behind matters only as far as the curve bends away over that distance.
            error = np.abs(miss.imag) + miss.real**2 / (2 * np.maximum(np.abs(by), 1e-9))
            counts[cubics[error > _TOLERANCE_MM]] = 2
        if (counts == 1).all():
            break
        if not halvings_left:
            return _straightened(paths, counts > 1)
        paths = curves.subdivide(paths, counts)
    return paths


def _straightened(paths: Paths, is_chosen: Array) -> Paths:
    counts = np.where(is_chosen, curves.chord_counts(paths, _TOLERANCE_MM), 1)
    paths, is_chosen = curves.subdivide(paths, counts), np.repeat(is_chosen, counts)
    points = np.where(is_chosen[:, None], straight(paths.points[:, 0], paths.points[:, 3]), paths.points)
    return Paths(points, np.where(is_chosen, LINE, paths.kinds).astype(np.uint8), paths.bulges, paths.offsets)


def _moved(paths: Paths, sideways: Floats, corners: Corners) -> tuple[Paths, Mask]:
    """The moved segments with their corners bridged, and which paths fold back on themselves."""
    beside, (leaving, arriving) = _beside(paths, sideways), curves.tangents(paths)
    following = np.arange(1, paths.segment_count + 1)
    following[paths.offsets[1:] - 1] = paths.offsets[:-1]
    corner, end, start = paths.points[:, 3], beside.points[:, 3], beside.points[following, 0]
    turn = np.angle(leaving[following] * arriving.conj())
    # At a cusp the tangents do not tell which side is outside. A cap that was not needed is trimmed away.
    is_cusp = (np.abs(turn) > _CUSP_RADIANS) & (turn * sideways < 0)
    turn[is_cusp] += np.copysign(2 * np.pi, sideways[is_cusp])
    has_gap = np.abs(start - end) > _TOLERANCE_MM
    is_inner = has_gap & (turn * sideways < 0)
    is_mitred = has_gap & ~is_inner & (corners == "mitre") & (np.cos(turn / 2) * MITRE_LIMIT > 1)
    is_round = has_gap & ~is_inner & ~is_mitred

    # An inner corner is bridged by way of the corner itself, which makes a loop that is sure to be trimmed away.
    via = np.where(is_inner, corner, end + arriving * sideways * np.tan(turn / 2))
    via[is_round] = start[is_round]
    bridges = [Paths.from_segments(end, via, np.tan(turn / 4) * is_round), Paths.from_segments(via, start)]
    is_used = np.stack([np.ones(len(end), bool), has_gap, is_inner | is_mitred], axis=1)
    segment, part = np.nonzero(is_used)
    offsets = offsets_of(is_used.sum(axis=1))[paths.offsets]
    moved = Paths.concatenate([beside, *bridges]).pick(part * len(end) + segment, offsets=offsets)

    chord, moved_chord = (each.points[:, 3] - each.points[:, 0] for each in (paths, beside))
    folds = is_inner | is_cusp | ((moved_chord * chord.conj()).real <= 0)
    return welded(moved, np.ones(len(moved), bool)), np.logical_or.reduceat(folds, paths.offsets[:-1])


def _untangled(moved: Paths, originals: Paths, distances: Floats) -> tuple[Paths, Indices]:
    """The true outlines within paths that cross themselves, and the path that each is from."""
    if not len(moved):
        return moved, np.empty(0, np.int64)
    lines = areas.line_strings(moved, _TOLERANCE_MM)
    # No face that the moved path encloses is partly in the result, so one point of each decides.
    noded = shapely.union_all(lines[:, None], axis=1)
    faces, owner = shapely.get_parts(shapely.polygonize(noded[:, None]), return_index=True)
    probes, rings = shapely.point_on_surface(faces), areas.rings(originals, _TOLERANCE_MM)
    is_within = shapely.intersects(shapely.polygons(rings)[owner], probes)
    is_near = shapely.distance(rings[owner], probes) < np.abs(distances[owner])
    is_in = np.where(distances[owner] > 0, is_within | is_near, is_within & ~is_near)
    # The tip of a mitre is further off than the distance, but is of one face with what lies behind it.
    is_in |= (distances[owner] > 0) & (shapely.distance(rings[owner], faces) < distances[owner] / 2)

    owners, firsts = np.unique(owner[is_in], return_index=True)
    shapes = [shapely.union_all(group) for group in np.split(faces[is_in], firsts[1:])] if len(owners) else []
    parts, shape = shapely.get_parts(np.array(shapes, object), return_index=True)
    outlines, part = shapely.get_rings(parts, return_index=True)
    is_real = shapely.area(shapely.polygons(outlines)) > _TOLERANCE_MM * shapely.length(outlines)
    outlines, owners = outlines[is_real], owners[shape[part[is_real]]]
    if not len(outlines):
        return Paths.empty(), owners
    result = with_curves(areas.from_lines(outlines), moved, _TOLERANCE_MM, owners)
    is_outer = (np.diff(part, prepend=-1) > 0)[is_real]
    is_turned = ((signed_areas(result) > 0) == (signed_areas(originals) > 0)[owners]) != is_outer
    return result.take(np.arange(len(result)), is_turned), owners
