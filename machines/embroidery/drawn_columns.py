"""Satin columns that are drawn as two rails, with rungs across them that say which way the stitches lie."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from machines.embroidery.column import Column
from machines.embroidery.running import FLATNESS_MM
from machines.embroidery.shapes import SatinShape, ShapePart
from machines.embroidery.strokes.figure import SatinFigure
from pipeline.artwork import Paths, SatinLayer
from pipeline.geometry import Floats, Geometries, areas, curves, from_xy, to_xy

_LONGEST_COMPARED = 6


def shapes_of(layer: SatinLayer, spacing: float) -> Iterator[SatinShape]:
    """A shape for each copy of the column that encloses anything."""
    for first in range(0, len(layer.paths), layer.paths_each):
        column = _column(layer.paths.take(np.arange(first, first + layer.paths_each)), spacing)
        band = shapely.Polygon(to_xy(np.append(column.rungs[0], column.rungs[1, ::-1])))
        polygon = max(areas.polygons(shapely.make_valid(band).buffer(0.05, quad_segs=1)), key=shapely.area)
        yield SatinShape(polygon, [ShapePart(polygon, SatinFigure([column], [], polygon))], keeps_place=True)


def _column(paths: Paths, spacing: float) -> Column:
    lines = areas.line_strings(paths, FLATNESS_MM)
    which = _rails(lines)
    rails, rungs = lines[which], np.delete(lines, which)
    shares = _crossings(rails, rungs) if len(rungs) else _nodes(paths)
    if _run_opposite_ways(rails, shares if len(rungs) else shares[:, :0]):
        rails[1] = rails[1].reverse()
        shares[1] = 1 - (shares[1] if len(rungs) else shares[1, ::-1])
    shares = np.pad(np.sort(shares), ((0, 0), (1, 1)), constant_values=(0, 1))
    corners = [from_xy(shapely.get_coordinates(rail)) for rail in rails]
    # Each corner of a rail is so many rungs along, and the same number finds its partner on the other.
    stations = [
        np.interp(_shares_along(np.abs(np.diff(points))), own, np.arange(len(own)))
        for points, own in zip(corners, shares, strict=True)
    ]
    every = np.union1d(np.concatenate(stations), np.arange(shares.shape[1]))
    guides = [
        np.interp(np.interp(every, np.arange(len(own)), own), _shares_along(np.abs(np.diff(points))), points)
        for points, own in zip(corners, shares, strict=True)
    ]
    return Column.along(np.stack(guides), spacing)


def _rails(lines: Geometries) -> list[int]:
    """The two lines that most others cross both of. Of equals, the longest."""
    lengths = shapely.length(lines)
    longest = np.argsort(-lengths, kind="stable")[:_LONGEST_COMPARED]
    most_crossed = np.argsort(-np.bincount(shapely.STRtree(lines).query(lines, "intersects")[0], minlength=len(lines)))
    crosses = {line: shapely.intersects(lines[line], lines) for line in sorted({*longest, *most_crossed[:2]})}

    def merit(pair: tuple[int, int]) -> tuple[int, float]:
        return int(np.delete(crosses[pair[0]] & crosses[pair[1]], pair).sum()), lengths[list(pair)].sum()

    return list(max(combinations(crosses, 2), key=merit))


def _crossings(rails: Geometries, rungs: Geometries) -> Floats:
    """For each rail, the share of its length at which each rung meets it or comes nearest."""
    nearest = shapely.get_point(shapely.shortest_line(rails[:, None], rungs), 0)
    return shapely.line_locate_point(rails[:, None], nearest, normalized=True)


def _nodes(paths: Paths) -> Floats:
    """Without rungs, the nodes of the rails pair off, if there are as many on each."""
    if paths.counts[0] != paths.counts[1]:
        return np.empty((2, 0))
    return np.stack([_shares_along(lengths)[1:-1] for lengths in curves.lengths(paths).reshape(2, -1)])


def _shares_along(lengths: Floats) -> Floats:
    return np.append(0, np.cumsum(lengths)) / max(lengths.sum(), 1e-9)


def _run_opposite_ways(rails: Geometries, crossings: Floats) -> bool:
    if crossings.shape[1] > 1:
        return bool(np.sign(np.diff(crossings[1, crossings[0].argsort()])).sum() < 0)
    one, other = shapely.line_interpolate_point(rails[:, None], np.linspace(0, 1, 11), normalized=True)
    return bool(shapely.distance(one, other[::-1]).sum() < shapely.distance(one, other).sum())
