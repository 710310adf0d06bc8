"""Notches that a file draws as lines. One notch may be many: Seamly2D writes a U as fourteen."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.artwork.outlines import ON_EDGE_MM
from pipeline.base.arrays import Geometries, Indices
from pipeline.geometry import areas
from pipeline.geometry.connected import components
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import from_xy
from pipeline.importers.garment.notches import Notch, places_of
from pipeline.importers.garment.rim import as_lines, as_points

_REACH_MM = 5 * ON_EDGE_MM
_SAME_NOTCH_MM = 1.0


def touching_groups(lines: Geometries) -> list[Indices]:
    """The lines of each mark: those that touch, directly or through others."""
    if not len(lines):
        return []
    labels = components(len(lines), *shapely.STRtree(lines).query(lines, "dwithin", ON_EDGE_MM))
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def reaching_the_edge(drawn: Paths, edge: Paths, sew_line: Paths) -> tuple[Paths, list[Notch]]:
    """The drawn notches that reach the edge, with all their lines; and the others, as a point each."""
    if not len(drawn):
        return drawn, []
    lines, outline = areas.line_strings(drawn), as_lines(edge)
    is_on_edge = shapely.dwithin(outline, lines, _REACH_MM)
    # A notch as deep as the allowance touches its own copy on the sew line, which would be a cut into the garment.
    garment = shapely.make_valid(shapely.polygons(areas.rings(sew_line.take(sew_line.closed))), method="structure")
    inner = shapely.union_all(garment).buffer(-_REACH_MM / 2)
    is_copy = ~is_on_edge & shapely.intersects(inner, lines)
    reaches, adrift = np.zeros(len(lines), bool), []
    for among in (np.flatnonzero(~is_copy), np.flatnonzero(is_copy)):
        for group in (among[each] for each in touching_groups(lines[among])):
            if is_on_edge[group].any():
                reaches[group] = True
            else:
                adrift.append(_as_point(drawn.take(group), outline, as_lines(sew_line)))
    return drawn.take(reaches), adrift


def not_drawn_too(notches: list[Notch], drawn: Paths) -> list[Notch]:
    """The notches that no drawn one stands for. They must be on the edge."""
    if not len(drawn) or not notches:
        return notches
    lines = areas.line_strings(drawn)
    marks = [shapely.multilinestrings(lines[group]).convex_hull for group in touching_groups(lines)]
    twice = set(shapely.STRtree(marks).query(as_points(places_of(notches)), "dwithin", _SAME_NOTCH_MM)[0].tolist())
    return [notch for index, notch in enumerate(notches) if index not in twice]


def mouth_of(mark: shapely.Geometry, line: shapely.Geometry) -> complex:
    """The middle of where a mark meets a line; or the mark's own middle, if it does not."""
    corners = shapely.get_coordinates(mark)
    meeting = corners[shapely.dwithin(line, shapely.points(corners), _REACH_MM)]
    ends = from_xy(meeting if len(meeting) else corners)
    return complex(ends.real.min() + ends.real.max(), ends.imag.min() + ends.imag.max()) / 2


def _as_point(mark: Paths, outline: shapely.Geometry, sew_line: shapely.Geometry) -> Notch:
    start, end = complex(mark.starts[0]), complex(mark.ends[0])
    if mark.segment_count > 1 or end == start:
        return Notch(mouth_of(as_lines(mark), sew_line))
    outer = (start, end)[int(shapely.distance(outline, as_points(np.array([start, end]))).argmin())]
    return Notch(outer, (end - start) / abs(end - start), abs(end - start))
