"""The grain arrow, notches and fold of a piece, told by how they are drawn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from pipeline.artwork.piece import NO_PATHS
from pipeline.base.arrays import Points
from pipeline.geometry.paths import LINE, Paths
from pipeline.geometry.plane import from_xy
from pipeline.importers.garment.drawn_notches import mouth_of, touching_groups
from pipeline.importers.garment.folds import Fold, longest_stretch
from pipeline.importers.garment.notches import Notch
from pipeline.importers.garment.rim import Rim, as_lines, as_points
from pipeline.importers.sewing.figures import TOUCH_MM, DrawnFigure, paths_of, span_of
from pipeline.importers.sewing.seamly import tag_of

_SHORTEST_ARROW_MM = 25.0
_LONGEST_BARB_MM = 20.0
_LONGEST_NOTCH_MM = 26.0
_LONGEST_COPY_MM, _WIDEST_MARK_MM = 13.0, 15.0
_MOST_SHAFTS = 50
_CLEAR_OF_EDGE_MM = 5.0


def grain_arrow(figures: Sequence[DrawnFigure], solid: shapely.Geometry) -> Paths:
    """The longest straight line on a piece that has an arrowhead, from end to end. A dimension reaches the edges."""
    if not figures:
        return NO_PATHS
    sure = (each for each in figures if tag_of(each.traits).kind == "grainline" or is_valentina_arrow(each))
    # Such an arrow may be longer than its piece, and so reach over another.
    if own := [each for each in sure if solid.intersects(each.line.centroid)]:
        return down_the_page(*longest_stretch(paths_of(own)))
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


def is_valentina_arrow(figure: DrawnFigure) -> bool:
    """Whether it is drawn as Valentina and Seamly2D draw the grain: a shaft and two closed heads, in one stroke."""
    ends = figure.paths.points[:, ::3]
    if len(ends) not in (7, 9) or figure.is_closed or figure.paths.kinds.any():
        return False
    middle = len(ends) // 2
    is_headed = max(abs(ends[0, 0] - ends[middle, 0]), abs(ends[-1, 1] - ends[middle, 1])) < TOUCH_MM
    return bool(is_headed and abs(ends[middle, 1] - ends[middle, 0]) >= _SHORTEST_ARROW_MM)


def notches_among(
    figures: Sequence[DrawnFigure], outline: Paths, solid: shapely.Geometry, sew_line: Paths
) -> tuple[list[Notch], set[DrawnFigure]]:
    """A slit for each small mark on the edge or the sew line, and the figures that draw those marks."""
    rim, sewn = Rim(outline), as_lines(sew_line)
    small = [each for each in figures if each.span <= _LONGEST_NOTCH_MM]
    # Letters that are drawn as outlines are curved or filled, and may lie across the edge of a narrow piece.
    strokes = [each for each in small if _is_tagged(each) or not (each.style.fill or each.paths.kinds.any())]
    groups = [[strokes[i] for i in group] for group in touching_groups(np.array([f.line for f in strokes], object))]
    groups += [[each] for each in small if each not in strokes and _is_plain_shape(each)]
    found, used = [], set()
    for group in groups:
        slits = [_slit(each, rim.line, solid) or _sew_line_slit(each, sewn, solid) for each in group]
        mark = shapely.multilinestrings([each.line for each in group])
        is_on_edge = shapely.dwithin(mark, rim.line, 2 * TOUCH_MM)
        if len(own := list(filter(None, slits))) == 1:
            found += own
        elif _is_tagged(group[0]) or (is_on_edge and 2 < span_of(mark) < _WIDEST_MARK_MM and not _is_straight(mark)):
            found.append(Notch(mouth_of(mark, rim.line if is_on_edge else sewn)))
        elif own:
            found += own
        else:
            continue
        used.update(group)
    return found, used


def _is_tagged(figure: DrawnFigure) -> bool:
    return tag_of(figure.traits).kind == "notch"


def _is_plain_shape(figure: DrawnFigure) -> bool:
    return bool(shapely.get_num_points(figure.line.simplify(TOUCH_MM)) <= 5)


def _is_straight(mark: shapely.Geometry) -> bool:
    return bool(mark.convex_hull.area < TOUCH_MM * span_of(mark))


def _sew_line_slit(figure: DrawnFigure, sew_line: shapely.Geometry, solid: shapely.Geometry) -> Notch | None:
    """One that ends on the sew line. A line that only crosses it may be a dash of any other."""
    ends = as_points(np.append(figure.paths.starts, figure.paths.ends))
    stands_on_it = figure.span <= _LONGEST_COPY_MM and shapely.dwithin(sew_line, ends, TOUCH_MM).any()
    return _slit(figure, sew_line, solid) if stands_on_it else None


def _slit(figure: DrawnFigure, line: shapely.Geometry, solid: shapely.Geometry) -> Notch | None:
    """The notch, if the figure is a straight line that meets this one about squarely."""
    if not shapely.dwithin(figure.line, line, 2 * TOUCH_MM) or not _is_straight(figure.line):
        return None
    corners = from_xy(shapely.get_coordinates(figure.line))
    tip = corners[np.abs(corners - corners[0]).argmax()]
    at = from_xy(shapely.get_coordinates(shapely.shortest_line(line, figure.line)))[0]
    way = np.exp(1j * np.angle(tip - corners[0]))
    # A step along the figure leads away from the line only if the two are about square.
    is_square = shapely.distance(line, as_points(at + way * np.array([-1, 1]))).max() > 0.6
    depth = shapely.intersection(shapely.LineString([(z.real, z.imag) for z in (corners[0], tip)]), solid).length
    return Notch(complex(at), complex(way), depth) if is_square and depth > 1 else None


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
