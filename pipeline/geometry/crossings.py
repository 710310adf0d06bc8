"""The pieces cut out by lines that cross without meeting: a grid of long cuts, or corners that overshoot."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Indices
from pipeline.geometry import areas, curves
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.overlaps import distinct_rows
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.plane import to_xy

# More crossings than this shred even the largest bed into scraps too small to hold a hole.
MOST_CROSSINGS = 50_000
_LINES_SAMPLED = 8


def crossed_pieces(graph: LineGraph, among: Indices) -> tuple[Paths, Indices]:
    """The outlines of the pieces between the edges `among` the graph, and rows of a piece and an edge along it."""
    nothing = Paths.empty(), np.empty((0, 2), np.int64)
    if not len(among):
        return nothing
    vertices, offsets = curves.flatten(graph.edges.take(among), areas.TOLERANCE_MM)
    vertices[offsets[:-1]], vertices[offsets[1:] - 1] = graph.positions[graph.nodes[among]].T
    lines = shapely.linestrings(to_xy(vertices), indices=spread(np.diff(offsets))[0])
    tree = shapely.STRtree(lines)
    if _is_shredded(tree):
        return nothing
    pieces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    if not len(pieces):
        return nothing
    outlines = areas.from_lines(shapely.get_exterior_ring(pieces))
    side, line = tree.query(shapely.points(to_xy(outlines.points.mean(axis=1))), "dwithin", 1e-6)
    return outlines, distinct_rows(outlines.owners[side], among[line])


def _is_shredded(tree: shapely.STRtree) -> bool:
    """Whether the lines cross too often. A sample shows the worst cases, in which counting would take long."""
    lines = tree.geometries
    # Each crossing is found twice, and each line also finds itself and those at its ends.
    most = 2 * MOST_CROSSINGS + 8 * len(lines)
    sampled = np.bincount(tree.query(lines[:: 1 + len(lines) // _LINES_SAMPLED], "intersects")[0])
    return bool(np.median(sampled) * len(lines) > most or tree.query(lines, "intersects").shape[1] > most)
