"""Shapes that are sewn stroke by stroke, such as letters: each without a trim, and one after another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery import fill, running, runs
from machines.embroidery.neighbours import eased
from machines.embroidery.recipe import Recipe
from machines.embroidery.runs import Runs
from machines.embroidery.strokes.figure import SatinFigure, figure_of
from machines.embroidery.strokes.widths import by_width
from machines.embroidery.surface import Passage
from machines.embroidery.tour import sew_figure
from pipeline.geometry import Geometries, Indices, Points, from_xy, offsets_of

_AS_NEAR_MM = 0.15
_BLOB_MM = 7.0
_WORTH_REORDERING = 0.25
"""The drawn order is given up only to save a trim for this share of the shapes."""


class ShapePart(NamedTuple):
    """Some of a shape: satin if it has a figure, and otherwise a fill."""

    polygon: shapely.Polygon
    figure: SatinFigure | None = None


@dataclass(frozen=True, eq=False)
class SatinShape:
    """A connected area with satin in it."""

    polygon: shapely.Polygon
    parts: list[ShapePart]
    fill: Recipe | None = None
    """For the parts that are wide."""
    keeps_place: bool = False
    """Whether a digitiser has chosen its place in the order of sewing."""


def shape_of(
    polygon: shapely.Polygon, wide: Recipe, satin: Recipe, widest: float
) -> tuple[SatinShape | None, Geometries]:
    """The shape, unless it is all to be filled; and narrow parts that are filled, as they have no clear strokes."""
    parted = by_width(polygon, widest)
    parts = [ShapePart(each, figure_of(each, satin.spacing)) for each in parted.narrow]
    unclear = np.array([part.polygon for part in parts if not part.figure], object)
    if len(unclear) == len(parts) == 1 and not len(parted.wide) and shapely.minimum_bounding_radius(polygon) < _BLOB_MM:
        # A small star or flower has no strokes to follow, and is crossed in satin at one angle.
        return SatinShape(polygon, parts, replace(wide, stitch="satin", spacing=satin.spacing / 2)), unclear[:0]
    if len(unclear) == len(parts):
        return None, unclear
    parts += map(ShapePart, parted.wide)
    return SatinShape(polygon, parts, wide if len(unclear) or len(parted.wide) else None), unclear


def sew_shapes(shapes: list[SatinShape], satin: Recipe, passage: Passage, needle: complex | None) -> Runs:
    """A run for each shape. Two that can be linked without a trim end and start at their nearest points."""
    polygons = np.array([shape.polygon for shape in shapes])
    order = np.arange(len(shapes)) if any(shape.keeps_place for shape in shapes) else _order(polygons, passage)
    before = shapely.Point(needle.real, needle.imag) if needle is not None else polygons[order[0]]
    gaps = np.array([_gap(*pair) for pair in zip([before, *polygons[order[:-1]]], polygons[order], strict=True)])
    is_linked = passage.allows(*gaps.T)
    is_linked[0] &= needle is not None
    sewn = []
    for place, index in enumerate(order):
        entry = complex(gaps[place, 1])
        is_last = place + 1 == len(order)
        finish = entry if is_last else complex(gaps[place + 1, 0])
        if is_last or not is_linked[place + 1]:
            finish = _at_a_stroke_end(shapes[index], entry if is_linked[place] else finish)
        sewn.append(_sew(shapes[index], satin, entry if is_linked[place] else None, finish))
    every = Runs(np.concatenate(sewn), offsets_of(np.array([len(each) for each in sewn])))
    return eased(running.within_limits(every, satin.shortest, satin.longest))


def _order(polygons: Geometries, passage: Passage) -> Indices:
    """As drawn, which for lettering is as read; unless going from each shape to a neighbour saves many trims."""
    drawn = np.arange(len(polygons))
    pairs = shapely.STRtree(polygons).query(polygons, "dwithin", passage.reach)
    pairs = pairs[:, pairs[0] < pairs[1]]
    ends = from_xy(shapely.get_coordinates(shapely.shortest_line(*polygons[pairs])))
    pairs = pairs[:, passage.allows(ends[0::2], ends[1::2])]
    neighbours: list[set[int]] = [set() for _ in drawn]
    for one, other in pairs.T.tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    path: dict[int, None] = {}
    links = 0
    for here in drawn.tolist():
        while here not in path:
            path[here] = None
            if onward := [other for other in neighbours[here] if other not in path]:
                here, links = min(onward), links + 1
    saved = links - np.count_nonzero(pairs[1] == pairs[0] + 1)
    return np.array(list(path)) if saved > max(_WORTH_REORDERING * len(drawn), 2) else drawn


def _gap(one: shapely.Geometry, other: shapely.Geometry) -> Points:
    """The nearest points of two shapes. Between stems side by side they are the lowest, where a link shows least."""
    line = shapely.shortest_line(one, other)
    if 0 < line.length < 12 and isinstance(one, shapely.Polygon):
        corners = [shapely.points(shapely.get_coordinates(each.exterior)) for each in (one, other)]
        shapely.prepare([one, other])
        own = corners[0][shapely.dwithin(other, corners[0], line.length + _AS_NEAR_MM)]
        others = corners[1][shapely.dwithin(one, corners[1], line.length + _AS_NEAR_MM)]
        lines = np.concatenate([[line], shapely.shortest_line(own, other), shapely.shortest_line(one, others)])
        line = lines[shapely.bounds(lines)[:, 3].argmax()]
    return from_xy(shapely.get_coordinates(line))


def _at_a_stroke_end(shape: SatinShape, near: complex) -> complex:
    """Where to finish before a trim. In the middle of a stroke, the lock and the meeting of its halves would show."""
    if not (figure := shape.parts[0].figure) or len(shape.parts) > 1:
        return near
    joined = {(join.arm, join.end) for join in figure.joins}
    ends = [
        complex(column.rungs[0, end])
        for index, column in enumerate(figure.columns)
        for end in (0, column.last)
        if not column.is_ring and (index, end) not in joined
    ]
    return min(ends, key=lambda end: abs(end - near), default=near)


def _sew(shape: SatinShape, satin: Recipe, entry: complex | None, finish: complex) -> Points:
    if len(shape.parts) == 1 and (figure := shape.parts[0].figure):
        return sew_figure(figure, satin, entry, finish)
    # A fill ends where it begins, so every part is a detour from the one that it hangs on.
    doors, hosts = _hung(shape.parts, finish if entry is None else entry)
    tours = [
        sew_figure(part.figure, satin, None, door)
        if part.figure
        else fill.sew_from(part.polygon, shape.fill or satin, door)
        for part, door in zip(shape.parts, doors, strict=True)
    ]
    offsets = offsets_of(np.array([len(tour) for tour in tours]))
    leaves_from = np.full(len(tours), -1)
    for index, host in hosts.items():
        apart = np.abs(tours[host] - doors[index])
        near = np.flatnonzero(apart <= apart.min() + 0.5)
        # Satin lies on the edge of the fill, and never under it.
        leaves_from[index] = offsets[host] + near[-1 if shape.parts[index].figure else 0]
    return np.concatenate(tours)[runs.splice(offsets, leaves_from)[0]]


def _hung(parts: list[ShapePart], door: complex) -> tuple[list[complex], dict[int, int]]:
    """Where each part is entered, and from which other. The first is the one nearest to `door`."""
    polygons = np.array([part.polygon for part in parts])
    tree = shapely.STRtree(polygons)
    doors, reached = [door] * len(parts), [int(tree.nearest(shapely.Point(door.real, door.imag)))]
    hosts: dict[int, int] = {}
    for host in reached:  # Grows as parts are found.
        for index in sorted(set(tree.query(polygons[host], "dwithin", 0.2).tolist()) - {reached[0], *hosts}):
            shared = polygons[index] & polygons[host].buffer(0.25)
            doors[index], hosts[index] = complex(*shared.point_on_surface().coords[0]), host
            reached.append(index)
    return doors, hosts
