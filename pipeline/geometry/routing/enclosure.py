"""What must be cut before what: everything inside an outline, before any part of that outline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Indices, Integers, Mask
from pipeline.geometry import areas, curves, inside
from pipeline.geometry.areas import path_boxes
from pipeline.geometry.crossings import crossed_pieces
from pipeline.geometry.curves import signed_areas
from pipeline.geometry.faces import Faces, faces_of
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.overlaps import distinct_rows
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.plane import to_xy
from pipeline.geometry.routing.order import NO_RULES

_PAIRS_AT_ONCE = 2_000_000
# Shorter lines are not searched for crossings: what they could cut out has no room for a hole.
_SHORTEST_CROSSING_MM = 10


class Enclosure(NamedTuple):
    before: Indices
    """Rows of an edge and one that must come after it. What follows from other rows may be left out."""
    depths: Integers
    """For each edge, how many outlines lie around it. Edges of one depth never wait for each other."""


class _Outlines(NamedTuple):
    paths: Paths
    rims: Indices
    """Rows of an outline and an edge along it, sorted."""
    waiting: Indices
    """Those of `rims` whose edges wait for what is inside."""


def enclosure_of(graph: LineGraph, drawn: Paths, drawn_by: Indices, tolerance: float) -> Enclosure:
    """The rules for a graph made of the paths `drawn`; `drawn_by` has rows of a path and an edge along it.

    Outlines are the closed paths as drawn, the pieces that any lines cut out between them, and the rim of each
    block of pieces. An edge counts as inside an outline only if it is part of none so large, which keeps the
    rules from going round in a circle.
    """
    faces = faces_of(graph)
    is_joined = graph.degrees[graph.nodes].max(axis=1, initial=0) > 2
    met = _together(_walked(faces, is_joined), _as_drawn(drawn, drawn_by, is_joined))
    outlines = _together(met, _crossed(graph, faces, drawn, drawn_by))
    depths = np.zeros(len(graph.edges), np.int64)
    if not len(outlines.paths):
        return Enclosure(NO_RULES, depths)
    is_open = np.ones(len(graph.edges), bool)
    is_open[met.rims[:, 1]] = False
    edges, around, sizes = _inside(graph.edges, is_open, outlines, len(met.paths), 2 * tolerance)

    # An edge need not name an outline that is also around the smallest one that it waits for.
    a_rim = outlines.waiting[np.searchsorted(outlines.waiting[:, 0], np.arange(len(sizes))), 1]
    order = np.lexsort((sizes[around], edges))
    edges, around = edges[order], around[order]
    smallest = around[np.searchsorted(edges, edges)]
    is_needed = ~np.isin(a_rim[smallest] * len(sizes) + around, edges * len(sizes) + around)
    before = related(np.stack([edges, around], axis=1)[is_needed], outlines.waiting)
    while (depths[before[:, 0]] <= depths[before[:, 1]]).any():
        np.maximum.at(depths, before[:, 0], depths[before[:, 1]] + 1)
    return Enclosure(before, depths)


def related(first: Indices, second: Indices) -> Indices:
    """Rows (a, c) for all rows (a, b) of `first` and (b, c) of `second`, which is sorted."""
    low, high = (np.searchsorted(second[:, 0], first[:, 1], side) for side in ("left", "right"))
    row, place = spread(high - low)
    return distinct_rows(first[row, 0], second[low[row] + place, 1])


def _together(first: _Outlines, second: _Outlines) -> _Outlines:
    shift = np.array([len(first.paths), 0])
    return _Outlines(
        Paths.concatenate([first.paths, second.paths]),
        np.concatenate([first.rims, second.rims + shift]),
        np.concatenate([first.waiting, second.waiting + shift]),
    )


def _walked(faces: Faces, is_joined: Mask) -> _Outlines:
    """Pieces between lines that meet, and the rims of blocks of them."""
    members, sides, firsts = faces.walks.members, faces.sides, faces.walks.offsets[:-1]
    is_used = np.where(faces.is_piece, faces.is_sure, is_joined[members[firsts]])
    # One edge of a rim holds the block in the sheet. A rule for every pair of edges would be far too many.
    waits = faces.is_piece[sides]
    waits[firsts] = True
    numbers = (np.cumsum(is_used) - 1)[sides]
    rims, waiting = (distinct_rows(numbers[rows], members[rows]) for rows in (is_used[sides], is_used[sides] & waits))
    return _Outlines(faces.paths.take(is_used), rims, waiting)


def _as_drawn(drawn: Paths, drawn_by: Indices, is_joined: Mask) -> _Outlines:
    """Closed paths that other lines divide, so that they are no piece of the graph."""
    drawn_by = drawn_by[drawn.closed[drawn_by[:, 0]]]
    outlines = np.unique(drawn_by[is_joined[drawn_by[:, 1]], 0])
    outlines = outlines[np.abs(signed_areas(drawn.take(outlines))) > 1e-6]
    drawn_by = drawn_by[np.isin(drawn_by[:, 0], outlines)]
    rims = distinct_rows(np.searchsorted(outlines, drawn_by[:, 0]), drawn_by[:, 1])
    return _Outlines(drawn.take(outlines), rims, rims)


def _crossed(graph: LineGraph, faces: Faces, drawn: Paths, drawn_by: Indices) -> _Outlines:
    is_long = np.bincount(drawn.owners, curves.lengths(drawn), len(drawn)) >= _SHORTEST_CROSSING_MM
    may_cross = np.zeros(len(graph.edges), bool)
    may_cross[drawn_by[is_long[drawn_by[:, 0]], 1]] = True
    may_cross[faces.walks.members] = ~faces.is_sure[faces.sides]
    paths, rims = crossed_pieces(graph, np.flatnonzero(may_cross))
    return _Outlines(paths, rims, rims)


def _inside(
    edges: Paths, is_open: Mask, outlines: _Outlines, first_crossed: int, slack: float
) -> tuple[Indices, Indices, Floats]:
    """Pairs of an edge and an outline around it, and the size of each outline.

    Part of another outline must be wholly inside. An open line need only reach in, as a notch does, except that
    the lines of a grid do not wait for each other.
    """
    boxes = path_boxes(outlines.paths)
    sizes = np.abs(signed_areas(outlines.paths)) + (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    edge_sizes = np.zeros(len(edges))
    np.maximum.at(edge_sizes, outlines.rims[:, 1], sizes[outlines.rims[:, 0]])
    probes = np.stack(
        [
            curves.point_at(edges, edges.offsets[:-1] + edges.counts // 2, 0.43),
            curves.point_at(edges, edges.offsets[:-1], 0.1),
            curves.point_at(edges, edges.offsets[1:] - 1, 0.9),
        ],
        axis=1,
    )
    probed, place = spread(np.where(is_open, 3, 1))
    tree = shapely.STRtree(shapely.points(to_xy(probes[probed, place])))
    edge_boxes, found = path_boxes(edges), [NO_RULES]
    for batch in np.array_split(np.arange(len(sizes)), min(64, 1 + len(sizes) * len(probed) // _PAIRS_AT_ONCE)):
        outline, probe = tree.query(shapely.box(*boxes[batch].T))
        outline, edge = distinct_rows(batch[outline], probed[probe]).T
        may_reach = is_open[edge] & ((outline < first_crossed) | (edge_sizes[edge] == 0))
        fits = ((edge_boxes[edge] - boxes[outline]) * [1, 1, -1, -1] >= -slack).all(axis=1)
        may = (edge_sizes[edge] < sizes[outline] * (1 - 1e-9)) & (fits | may_reach)
        outline, edge, may_reach = outline[may], edge[may], may_reach[may]
        needed, which = np.unique(outline, return_inverse=True)
        within = inside.are_inside(areas.rings(outlines.paths.take(needed)), which[:, None], probes[edge])
        found.append(np.stack([edge, outline], axis=1)[np.where(may_reach, within.any(axis=1), within.all(axis=1))])
    edge, outline = np.concatenate(found).T
    return edge, outline, sizes
