"""The grain arrow, notches and fold of a piece, told by how they are drawn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from pipeline.artwork.piece import NO_PATHS
from pipeline.base.arrays import Points
from pipeline.geometry.paths import LINE, Paths
from pipeline.geometry.plane import from_xy
from pipeline.importers.garment.folds import Fold
from pipeline.importers.garment.notches import DEPTH_MM, Notch
from pipeline.importers.garment.rim import Rim, as_lines, as_points, nearest_on
from pipeline.importers.sewing.figures import TOUCH_MM, DrawnFigure, paths_of, span_of

_SHORTEST_ARROW_MM = 25.0
_LONGEST_BARB_MM = 20.0
_LONGEST_NOTCH_MM = 26.0
_MOST_SHAFTS = 50
_CLEAR_OF_EDGE_MM = 5.0


def grain_arrow(figures: Sequence[DrawnFigure], solid: shapely.Geometry) -> Paths:
    """The longest straight line on a piece that has an arrowhead, from end to end. A dimension reaches the edges."""
    if not figures:
        return NO_PATHS
    paths = paths_of(figures)
    ends = paths.points[paths.kinds == LINE][:, ::3]
    is_marked = np.array([_is_plain_arrow(each) for each in figures])[paths.owners][paths.kinds == LINE]
    lengths = np.abs(ends[:, 1] - ends[:, 0])
    barbs = ends[(lengths > 1) & (lengths <= _LONGEST_BARB_MM)]
    for index in np.argsort(-lengths, kind="stable")[: min(_MOST_SHAFTS, np.sum(lengths >= _SHORTEST_ARROW_MM))]:
        tips = as_points(ends[index])
        is_clear = (
            shapely.contains(solid, tips).all() and shapely.distance(solid.boundary, tips).max() > _CLEAR_OF_EDGE_MM
        )
        start, end = ends[index]
        if is_clear and (is_marked[index] or _has_head(start, end, barbs) or _has_head(end, start, barbs)):
            return down_the_page(start, end)
    return NO_PATHS


def down_the_page(start: complex, end: complex) -> Paths:
    """A grain line that points down, or else right. Home patterns draw it either way, and all pieces upright."""
    along = end - start
    is_backwards = (along.imag if abs(along.imag) > 0.1 * abs(along.real) else along.real) < 0
    return Paths.from_vertices(np.array([end, start] if is_backwards else [start, end]))


def notches_among(figures: Sequence[DrawnFigure], outline: Paths, solid: shapely.Geometry) -> dict[DrawnFigure, Notch]:
    """Short lines square to the edge, and small triangles on it. Each becomes a slit."""
    rim, found = Rim(outline), {}
    for figure in figures:
        if figure.span > _LONGEST_NOTCH_MM or not shapely.dwithin(figure.line, rim.line, 2 * TOUCH_MM):
            continue
        corners = from_xy(shapely.get_coordinates(figure.line.simplify(TOUCH_MM)))
        if len(corners) == 2 or (len(corners) == 3 and abs(corners[0] - corners[2]) < TOUCH_MM):
            at = from_xy(shapely.get_coordinates(shapely.shortest_line(rim.line, figure.line)))[:1]
            way = np.exp(1j * np.angle(corners[1] - corners[0]))
            depth = shapely.intersection(shapely.LineString([(z.real, z.imag) for z in corners[:2]]), solid).length
            if abs((way / rim.inwards(rim.locate(at))[0]).real) > 0.6 and depth > 1:
                found[figure] = Notch(complex(at[0]), complex(way), depth)
        elif len(corners) <= 5 and 2 < figure.span < 3 * DEPTH_MM:
            found[figure] = Notch(
                complex(nearest_on(rim.line, np.array([complex(*figure.line.centroid.coords[0])]))[0])
            )
    return found


def possible_folds(outline: Paths) -> list[Paths]:
    """The long straight sides that the whole piece lies to one side of, the longest first."""
    line = Rim(outline).line
    corners = from_xy(shapely.get_coordinates(shapely.Polygon(line).simplify(TOUCH_MM / 2).exterior))
    lengths = np.abs(np.diff(corners))
    long = [index for index in np.argsort(-lengths, kind="stable")[:8] if lengths[index] > 0.1 * span_of(line)]
    sides = (Paths.from_vertices(corners[index : index + 2]) for index in long)
    return [side for side in sides if Fold(side).halves(outline)]


def side_without_allowance(outline: Paths, sew_line: Paths) -> Paths:
    """The one straight side along which the sew line is the cutting line, as it is along a fold."""
    if not len(sew_line):
        return NO_PATHS
    edge, sewn = as_lines(outline), as_lines(sew_line).buffer(2 * TOUCH_MM)
    bare = shapely.intersection(edge, sewn).length
    for side in possible_folds(outline):
        own = shapely.intersection(as_lines(side), sewn).length
        if own > 0.5 * as_lines(side).length and own > 0.9 * bare:
            return side
    return NO_PATHS


def side_nearest(outline: Paths, place: complex, reach: float = np.inf) -> Paths:
    """The side that could be a fold and is nearest to a place, within a reach in millimetres."""
    sides = possible_folds(outline)
    gaps = [shapely.distance(as_lines(side), shapely.Point(place.real, place.imag)) for side in sides]
    return sides[int(np.argmin(gaps))] if sides and min(gaps) <= reach else NO_PATHS


def _is_plain_arrow(figure: DrawnFigure) -> bool:
    return figure.traits.has_arrowheads and figure.paths.segment_count == 1 and "measure" not in figure.traits.classes


def _has_head(tip: complex, tail: complex, barbs: Points) -> bool:
    """Whether short lines run back from about the tip, on both sides of the shaft."""
    # In these coordinates the shaft runs from the origin along x.
    ends = (np.concatenate([barbs, barbs[:, ::-1]]) - tip) * np.exp(-1j * np.angle(tail - tip))
    at_tip = (np.abs(ends[:, 0].imag) < 0.5) & (ends[:, 0].real < 1) & (ends[:, 0].real > -_LONGEST_BARB_MM)
    angles = np.degrees(np.angle(ends[at_tip, 1] - ends[at_tip, 0]))
    return bool(((angles > 8) & (angles < 55)).any() and ((angles < -8) & (angles > -55)).any())
