"""Shapes that are sewn stroke by stroke, such as letters: each without a trim, and one after another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery import fill, running, runs
from machines.embroidery.recipe import Recipe
from machines.embroidery.runs import Runs
from machines.embroidery.strokes.figure import SatinFigure, figure_of, with_mark
from machines.embroidery.strokes.widths import by_width
from machines.embroidery.surface import LONGEST_TUNNEL_MM, Passage
from machines.embroidery.tour import sew_figure
from machines.embroidery.tunnels import Tunnels
from machines.embroidery.words import joined_ends
from pipeline.geometry import Geometries, Indices, Points, from_xy, offsets_of, to_xy

_AS_NEAR_MM = 0.15
_BLOB_MM = 7.0
_MOUTHS_APART_MM = 1.0
_WORTH_REORDERING = 0.25
"""The drawn order is given up only to save a trim for this share of the shapes."""


class ShapePart(NamedTuple):
    """Some of a shape: satin if it has a figure, and otherwise a fill."""

    polygon: shapely.Polygon
    figure: SatinFigure | None = None


@dataclass(frozen=True, eq=False)
class SatinShape:
    """A connected area with satin in it, or a letter."""

    polygon: shapely.Polygon
    parts: list[ShapePart]
    fill: Recipe | None = None
    """For the parts that are wide."""
    keeps_place: bool = False
    """Whether a digitiser has chosen its place in the order of sewing."""
    heading: complex | None = None
    """For lettering, the way that it is read."""
    is_mark: bool = False
    """Whether it is a dot or accent of the last letter before it."""

    @property
    def figure(self) -> SatinFigure | None:
        """Its columns, if it is all satin."""
        return self.parts[0].figure if len(self.parts) == 1 else None


def filled(polygon: shapely.Polygon, recipe: Recipe) -> SatinShape:
    """A shape that is all fill, but is to be sewn in its turn among others."""
    return SatinShape(polygon, [ShapePart(polygon)], recipe)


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
    shapes = _with_marks_hung(shapes, passage)
    polygons = np.array([shape.polygon for shape in shapes])
    is_ordered = satin.is_lettering or any(shape.keeps_place for shape in shapes)
    order = np.arange(len(shapes)) if is_ordered else _order(polygons, passage)
    before = shapely.Point(needle.real, needle.imag) if needle is not None else polygons[order[0]]
    pairs = list(zip([before, *polygons[order[:-1]]], polygons[order], strict=True))
    gaps = np.array([_gap(*pair) for pair in pairs])
    is_linked = passage.allows(*gaps.T)
    for place in np.flatnonzero(~is_linked).tolist() if passage.has_cover else ():
        if (mouths := _tunnel_mouths(*pairs[place], passage)) is not None:
            gaps[place], is_linked[place] = mouths, True
    is_linked[0] &= needle is not None
    is_linked[1:] &= np.array([not shapes[index].is_mark for index in order[:-1]], bool)
    sewn = []
    for place, index in enumerate(order):
        shape, entry = shapes[index], complex(gaps[place, 1])
        is_last = place + 1 == len(order)
        finish = entry if is_last else complex(gaps[place + 1, 0])
        ends = joined_ends(shape.polygon, shape.heading) if shape.heading else None
        if is_last or not is_linked[place + 1]:
            finish = _clean_finish(shape, ends[1] if ends else entry if is_linked[place] else finish)
        sewn.append(_sew(shape, satin, entry if is_linked[place] else None, finish, ends[0] if ends else None))
    every = Runs(np.concatenate(sewn), offsets_of(np.array([len(each) for each in sewn])))
    return running.within_limits(every, satin.shortest, satin.longest)


def _with_marks_hung(shapes: list[SatinShape], passage: Passage) -> list[SatinShape]:
    """A dot or accent that is within reach of its letter is sewn with it, by a hop there and back."""
    kept: list[SatinShape] = []
    letter = 0
    for shape in shapes:
        if shape.is_mark and shape.figure and (figure := kept[letter].figure):
            polygon = kept[letter].polygon
            joined, tip = with_mark(figure, shape.figure)
            if passage.allows(*_gap(polygon, shapely.Point(tip.real, tip.imag))[:, None])[0]:
                kept[letter] = replace(kept[letter], parts=[ShapePart(polygon, joined)])
                continue
        letter = letter if shape.is_mark else len(kept)
        kept.append(shape)
    return kept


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
    if 0 < line.length < 12 and isinstance(one, shapely.Polygon) and isinstance(other, shapely.Polygon):
        corners = [shapely.points(shapely.get_coordinates(each.exterior)) for each in (one, other)]
        shapely.prepare([one, other])
        own = corners[0][shapely.dwithin(other, corners[0], line.length + _AS_NEAR_MM)]
        others = corners[1][shapely.dwithin(one, corners[1], line.length + _AS_NEAR_MM)]
        lines = np.concatenate([[line], shapely.shortest_line(own, other), shapely.shortest_line(one, others)])
        line = lines[shapely.bounds(lines)[:, 3].argmax()]
    return from_xy(shapely.get_coordinates(line))


def _tunnel_mouths(one: shapely.Geometry, other: shapely.Geometry, passage: Passage) -> Points | None:
    """The nearest points on the edges of two shapes that later work joins up, if it does."""
    here, there = (from_xy(shapely.get_coordinates(each.segmentize(_MOUTHS_APART_MM))) for each in (one, other))
    # Well inside if possible, since the needle ends only near the point that is asked for.
    own, others = (
        inside if (inside := passage.tunnels_at(points, mouth=0)).any() else passage.tunnels_at(points)
        for points in (here, there)
    )
    lines = [
        shapely.shortest_line(*map(shapely.multipoints, (to_xy(here[own == each]), to_xy(there[others == each]))))
        for each in np.intersect1d(own[own > 0], others)
    ]
    line = min(lines, key=shapely.length, default=None)
    return from_xy(shapely.get_coordinates(line)) if line is not None and line.length < LONGEST_TUNNEL_MM else None


def _clean_finish(shape: SatinShape, near: complex) -> complex:
    """Where to finish before a trim: at the end of a stroke, or in an outermost row.

    Anywhere else, the lock and the meeting of two halves would show.
    """
    if len(shape.parts) > 1:
        return near
    if not (figure := shape.figure):
        corners = from_xy(shapely.get_coordinates(shape.polygon))
        across = (corners * np.exp(-1j * np.radians(shape.fill.angle if shape.fill else 0))).imag
        return min(corners[[across.argmin(), across.argmax()]].tolist(), key=lambda end: abs(end - near))
    joined = {(join.arm, join.end) for join in figure.joins}
    columns = figure.columns[: min((join.arm for join in figure.joins if join.is_hop), default=None)]
    ends = [
        complex(column.rungs[0, end])
        for index, column in enumerate(columns)
        for end in (0, column.last)
        if not column.is_ring and (index, end) not in joined
    ]
    return min(ends, key=lambda end: abs(end - near), default=near)


def _sew(shape: SatinShape, satin: Recipe, entry: complex | None, finish: complex, start: complex | None) -> Points:
    """From `entry`, if a link arrives there. Joined letters are finished one by one from `start`."""
    if figure := shape.figure:
        return sew_figure(figure, satin, entry, finish, start)
    tour = _round_trip(shape, satin, finish)
    way = None if entry is None else Tunnels.within(shape.polygon).way(entry, tour[0])
    return tour if way is None else np.append(way[:-1], tour)


def _round_trip(shape: SatinShape, satin: Recipe, door: complex) -> Points:
    """A fill ends where it begins, so every part is a detour from the one that it hangs on."""
    doors, hosts = _hung(shape.parts, door)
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
