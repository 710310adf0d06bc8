"""Between paths and shapely's geometry, for questions of inside and outside."""

from __future__ import annotations

from typing import Literal

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Geometries, Indices, Integers, Mask, Points
from pipeline.base.errors import JobError
from pipeline.geometry import curves, inside
from pipeline.geometry.paths import Paths, offsets_of, spread
from pipeline.geometry.plane import Affine, from_xy, to_xy

FillRule = Literal["nonzero", "evenodd"]
TOLERANCE_MM = 0.005
MAX_FILL_CROSSINGS = 400_000
_ROUGHLY_MM = 0.1


def line_strings(paths: Paths, tolerance: float = TOLERANCE_MM) -> Geometries:
    """A LineString for each path."""
    if not len(paths):
        return np.empty(0, object)
    vertices, offsets = curves.flatten(paths, tolerance)
    return shapely.linestrings(to_xy(vertices), indices=spread(np.diff(offsets))[0])


def rings(paths: Paths, tolerance: float = TOLERANCE_MM) -> Geometries:
    """A LinearRing for each path, closed with a straight line if need be. It may cross itself."""
    if not len(paths):
        return np.empty(0, object)
    vertices, offsets = curves.flatten(paths, tolerance)
    vertices[offsets[1:][paths.closed] - 1] = paths.starts[paths.closed]
    # A ring needs four coordinates, so the shortest paths repeat their last.
    repeats = np.ones(len(vertices), np.int64)
    repeats[offsets[1:] - 1] += np.maximum(4 - np.diff(offsets), 0)
    owners = np.repeat(spread(np.diff(offsets))[0], repeats)
    return shapely.linearrings(to_xy(np.repeat(vertices, repeats)), indices=owners)


def region(paths: Paths, rule: FillRule = "nonzero", tolerance: float = TOLERANCE_MM) -> shapely.MultiPolygon:
    """The valid area that the paths fill, however they cross or touch. Curves are followed within `tolerance` mm."""
    outlines = rings(paths, tolerance)
    if not len(outlines):
        return shapely.MultiPolygon()
    parents = inside.parents(outlines)
    if inside.are_clear(outlines, parents, np.zeros(len(outlines), np.int64)).all():
        return _between_clear_rings(outlines, parents, rule)
    _refuse_a_tangle(outlines)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(outlines))))
    filled = faces[_is_filled(inside.winding_numbers(outlines, points_in(faces)), rule)] if len(faces) else faces
    if not len(filled):
        return shapely.MultiPolygon()
    return shapely.multipolygons(_united(filled))


def require_untangled(paths: Paths, most: int = MAX_FILL_CROSSINGS) -> None:
    """Refuse a fill that `region` would refuse, in a fraction of the time that it takes to paint it.

    With a larger `most`, only a worse tangle is refused.
    """
    if int(paths.counts.max(initial=0)) ** 2 > 2 * most:
        _refuse_a_tangle(rings(paths, _ROUGHLY_MM), most)


def _refuse_a_tangle(outlines: Geometries, most: int = MAX_FILL_CROSSINGS) -> None:
    """Each crossing takes some kilobytes, so their number is estimated first, from a few of the edges."""
    vertices, owners = shapely.get_coordinates(outlines, return_index=True)
    if len(vertices) ** 2 < 2 * MAX_FILL_CROSSINGS:
        return
    starts, steps = (each[np.diff(owners) == 0] for each in (from_xy(vertices)[:-1], np.diff(from_xy(vertices))))
    counts = []
    for edge in np.linspace(0, len(starts) - 1, 35).astype(int):
        apart, across = starts - starts[edge], steps[edge].conj()
        near = np.flatnonzero((apart * across).imag * ((apart + steps) * across).imag < 0)
        apart, across = apart[near], steps[near].conj()
        counts.append(((apart * across).imag * ((apart - steps[edge]) * across).imag < 0).sum())
    # The median of several means, so that one long edge among short ones does not mislead.
    estimate = np.median(np.reshape(counts, (5, 7)).mean(axis=0)) * len(starts) / 2
    if estimate > most and np.median(counts) > 1:
        raise JobError(
            f"The outlines of a filled area cross about {round(estimate, -4):,.0f} times, past the limit of "
            f"{MAX_FILL_CROSSINGS:,}.",
            "Simplify the area, or give it as a picture.",
        )


def _is_filled(winding: Integers, rule: FillRule) -> Mask:
    return winding != 0 if rule == "nonzero" else winding % 2 == 1


def _between_clear_rings(outlines: Geometries, parents: Indices, rule: FillRule) -> shapely.MultiPolygon:
    """The area that rings fill which neither cross nor touch, from their nesting alone."""
    has_area = shapely.area(shapely.polygons(outlines)) > 0
    is_filled = _is_filled(inside.sums_outwards(parents, np.where(shapely.is_ccw(outlines), 1, -1) * has_area), rule)
    is_in_fill = np.append(is_filled, False)[parents]
    shells = inside.outermost(np.where(is_in_fill, parents, inside.OUTERMOST))
    edges = np.flatnonzero(is_filled != is_in_fill)
    if not len(edges):
        return shapely.MultiPolygon()
    edges = edges[np.lexsort((is_in_fill[edges], shells[edges]))]
    return shapely.multipolygons(shapely.polygons(outlines[edges], indices=np.cumsum(is_filled[edges]) - 1))


def _united(faces: Geometries) -> Geometries:
    """The polygons that faces of one map make together. Their shared sides match exactly, and simply cancel."""
    sides = from_lines(shapely.get_rings(faces)).points[:, ::3]
    if len(np.unique(np.sort(sides, axis=1), axis=0)) == len(sides):
        return faces
    united = shapely.coverage_union_all(faces)
    return polygons(united if united.is_valid else shapely.union_all(faces))


def transform_shape(geometry: shapely.Geometry, affine: Affine) -> shapely.Geometry:
    """A shapely geometry under a transform."""
    return shapely.transform(geometry, lambda rows: to_xy(affine(from_xy(rows))))


def polygons(geometry: shapely.Geometry | Geometries) -> Geometries:
    """The polygons in any geometry or array of them, without its stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def outlines(geometry: shapely.Geometry | Geometries) -> Paths:
    """The edges of an area, with holes running the other way round, as a filled layer needs."""
    return from_lines(shapely.get_rings(shapely.orient_polygons(polygons(geometry))))


def from_lines(lines: Geometries) -> Paths:
    """A path for each LineString or LinearRing."""
    counts = shapely.get_num_coordinates(lines)
    lines, counts = lines[counts > 1], counts[counts > 1]
    return Paths.from_vertices(from_xy(shapely.get_coordinates(lines)), offsets_of(counts))


def points_in(polygons: Geometries) -> Points:
    """A point inside each polygon. None may be empty."""
    return from_xy(shapely.get_coordinates(shapely.point_on_surface(polygons)))


def path_boxes(paths: Paths) -> Floats:
    """The left, top, right and bottom of each path."""
    vertices, offsets = curves.flatten(paths, TOLERANCE_MM)
    return np.hstack([extreme.reduceat(to_xy(vertices), offsets[:-1]) for extreme in (np.minimum, np.maximum)])
