"""Finding strips of material between cuts that are too thin to hold together."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from machines.laser.options import LaserMaterial
from pipeline.artwork import LINE, Drawing, Paths, unbroken
from pipeline.context import Context
from pipeline.geometry import (
    SAME_LINE_MM,
    Array,
    Entangled,
    Floats,
    Geometries,
    Indices,
    LineGraph,
    Mask,
    Points,
    are_inside,
    areas,
    curves,
    foot,
    is_hole,
    nearby,
    spread,
)
from pipeline.units import show_count, show_length

MOST_MARKS = 100
# Two cuts that join within this many times the least distance only make a corner or a tip.
_WAY_ROUND = 4
# A straight tip that is still too thin this many times the least distance from its point is a sliver.
_NEEDLE = 5
_BATCH = 4096


def warn_of_slivers(drawing: Drawing, material: LaserMaterial, context: Context) -> tuple[complex, ...]:
    """Warn where cuts leave less than the material's thinnest bridge between them. Gives the places to ring."""
    layers, least = [layer for layer in drawing.layers if layer.is_cut], material.thinnest_bridge + material.kerf
    if not layers or not material.thinnest_bridge:
        return ()
    advice = (
        f"This material needs {show_length(material.thinnest_bridge)} to hold together. "
        "Move the cuts apart, enlarge the design, or score them instead."
    )
    # A line pattern has such strips everywhere or nowhere, and may be far too long to search.
    if pitches := [layer.spacing.pitch for layer in layers if layer.spacing and layer.spacing.pitch < least]:
        context.warn(
            f"The pattern's cuts leave strips {_show_width(min(pitches) - material.kerf)}.", advice, code="thin-strips"
        )
        layers = [layer for layer in layers if not layer.spacing or layer.spacing.pitch >= least]

    try:
        places, distances = narrow_places(Paths.concatenate(map(unbroken, layers)), least)
    except Entangled:
        context.warn("The cuts are too entangled to be searched for slivers and thin bridges.", advice, code="slivers")
        return ()
    if len(places):
        count = f"{MOST_MARKS} or more places" if len(places) == MOST_MARKS else show_count(len(places), "place")
        context.warn(
            f"Cuts leave a sliver or a thin bridge in {count}, ringed on the preview; the thinnest found is "
            f"{_show_width(distances[0] - material.kerf)}.",
            advice,
            code="slivers",
            places=places,
        )
    return tuple(places.tolist())


def _show_width(width: float) -> str:
    return f"{show_length(round(width, 2))} wide" if width >= 0.005 else "burnt right through"


def narrow_places(cuts: Paths, least: float) -> tuple[Points, Floats]:
    """Where separate cuts come closer than `least`, and how close, narrowest first. Stops at MOST_MARKS."""
    places: Points = np.empty(0, complex)
    distances: Floats = np.empty(0)
    if not len(cuts):
        return places, distances
    for more, their_distances in _Cuts(LineGraph.of(cuts, SAME_LINE_MM), least).close_approaches():
        places, distances = _spread_out(np.append(places, more), np.append(distances, their_distances), 3 * least)
        if len(places) == MOST_MARKS:
            break
    return places, distances


def _spread_out(places: Points, distances: Floats, apart: float) -> tuple[Points, Floats]:
    """The narrowest place of each neighbourhood."""
    waiting = np.argsort(distances.round(6), kind="stable")
    chosen: list[int] = []
    while len(waiting) and len(chosen) < MOST_MARKS:
        chosen.append(waiting[0])
        waiting = waiting[np.abs(places[waiting] - places[waiting[0]]) > apart]
    return places[chosen], distances[chosen]


def _with_probes(edges: Paths, least: float) -> Paths:
    """Add nodes to straight lines, whose ends alone would show a thin strip or a needle only as corners."""
    lines = np.flatnonzero(edges.kinds == LINE)
    t = _NEEDLE * least / np.maximum(curves.lengths(edges)[lines], 2 * _NEEDLE * least)
    return curves.split(edges, np.tile(lines, 2), np.append(t, 1 - t))[0]


def _batches(waiting: Indices) -> Iterator[Indices]:
    for size in (_BATCH // 128, _BATCH // 32, _BATCH // 8):
        sample = slice(None, None, 1 + len(waiting) // size)
        yield waiting[sample]
        waiting = np.delete(waiting, sample)
    yield from np.split(waiting, range(_BATCH, len(waiting), _BATCH))


class _Cuts:
    """The cuts as polylines. Two that do not cross come closest at a vertex of one of them."""

    def __init__(self, graph: LineGraph, least: float) -> None:
        self.graph, self.least, self.tolerance = graph, least, min(0.01, least / 20)
        self.vertices, offsets = curves.flatten(_with_probes(graph.edges, least), self.tolerance)
        self.edges = spread(np.diff(offsets))[0]
        run = np.append(0, np.cumsum(np.abs(np.diff(self.vertices))))
        self.along = run - run[offsets[self.edges]]
        self.lengths = self.along[offsets[1:] - 1]
        self.chords = np.delete(np.arange(len(self.vertices)), offsets[1:] - 1)
        self.lines = np.full(len(graph.edges), None)

    def close_approaches(self) -> Iterator[tuple[Array, Array]]:
        """Batches of places and distances. The first are thin samples, which are enough in a crowded drawing."""
        vertices, tree = self.vertices, nearby.Tree.of(self.vertices)
        reach = self.least - 2 * self.tolerance
        for batch in filter(len, _batches(self.chords)):
            chord, vertex = tree.along_lines(vertices[batch], vertices[batch + 1], reach, np.ones(len(batch), bool))
            chord = batch[chord]
            step = vertices[chord + 1] - vertices[chord]
            step *= foot(vertices[vertex] - vertices[chord], step).clip(0, 1)
            one, other = self.edges[vertex], self.edges[chord]
            way = self._way_round(one, self.along[vertex], other, self.along[chord] + np.abs(step))
            found = np.flatnonzero(way > _WAY_ROUND * self.least)
            found = found[~self._cross(one[found], other[found])]

            here, there = vertices[vertex[found]], (vertices[chord] + step)[found]
            middles, is_slot = (here + there) / 2, (one == other)[found]
            is_slot[is_slot] = self._in_hole(one[found][is_slot], middles[is_slot])
            yield middles[~is_slot], np.abs(here - there)[~is_slot]

    def _way_round(self, one: Indices, here: Floats, other: Indices, there: Floats) -> Floats:
        """How far it is along the cuts between points on two edges. Infinite unless they are one edge or meet."""
        way, nodes = np.where(one == other, np.abs(here - there), np.inf), self.graph.nodes
        for end, to_node in enumerate((here, self.lengths[one] - here)):
            for other_end, from_node in enumerate((there, self.lengths[other] - there)):
                way = np.minimum(way, np.where(nodes[one, end] == nodes[other, other_end], to_node + from_node, np.inf))
        return way

    def _cross(self, one: Indices, other: Indices) -> Mask:
        """Cuts that cross, as a notch does its outline, are close on purpose."""
        keys, pair = np.unique(one * len(self.lines) + other, return_inverse=True)
        pairs = np.stack(np.divmod(keys, len(self.lines)))
        new = np.unique(pairs[shapely.is_missing(self.lines[pairs])])
        self.lines[new] = areas.line_strings(self.graph.edges.take(new), self.tolerance)
        shapely.prepare(self.lines[new])
        first, second = self.lines[pairs]
        crosses = (pairs[0] != pairs[1]) & shapely.intersects(first, second)
        nodes, other_nodes = self.graph.nodes[pairs]
        may_only_meet = crosses & (nodes[:, :, None] == other_nodes[:, None, :]).any(axis=(1, 2))
        crosses[may_only_meet] = shapely.crosses(first[may_only_meet], second[may_only_meet])
        return crosses[pair]

    def _in_hole(self, edges: Indices, points: Points) -> Mask:
        """Whether each edge is a hole with the point inside: a narrow slot leaves no thin material."""
        return are_inside(self._holes, edges, points) if len(edges) else edges > 0

    @cached_property
    def _holes(self) -> Geometries:
        loops = np.flatnonzero(self.graph.edges.closed)
        loops = loops[is_hole(areas.rings(self.graph.edges.take(loops)))]
        holes = np.full(len(self.lines), None)
        if len(loops):
            holes[loops] = areas.rings(self.graph.edges.take(loops))
        return holes
