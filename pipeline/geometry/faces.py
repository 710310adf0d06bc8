"""The pieces that a graph of lines cuts out, found by walking round them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Integers, Mask
from pipeline.base.jit import kernel_beyond
from pipeline.geometry import areas
from pipeline.geometry.chains import Chains
from pipeline.geometry.connected import components
from pipeline.geometry.curves import signed_areas
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.inside import are_simple
from pipeline.geometry.paths import Paths, offsets_of

# Curves that leave a node side by side are told apart this far along.
_LOOK_AHEAD_MM = 0.2
_LEAST_AREA_MM2 = 1e-6


class Faces(NamedTuple):
    """Closed walks along the edges: one round each piece, and one round the outside of each block of pieces."""

    walks: Chains
    paths: Paths
    is_piece: Mask
    is_sure: Mask
    """False where lines of the block cross without meeting, so that a piece may be cut across."""

    @property
    def sides(self) -> Indices:
        """The face of each of the walks' members."""
        return np.repeat(np.arange(len(self.paths)), np.diff(self.walks.offsets))


def faces_of(graph: LineGraph, among: Indices | None = None) -> Faces:
    """The faces of the graph, or of the edges `among` it. Edges that close nothing are in no walk."""
    edges = np.arange(len(graph.edges)) if among is None else among
    nodes, angles = graph.nodes[edges], np.angle(graph.headings(_LOOK_AHEAD_MM)).reshape(-1, 2)[edges]
    sides = walks_round(nodes, angles).owners.reshape(-1, 2)
    divides = sides[:, 0] != sides[:, 1]
    is_flat = lies_flat(nodes, sides) if divides.any() else np.ones(len(edges), bool)
    # On the flat, an edge with the same face on both sides is a slit or a link between blocks.
    closes = np.where(is_flat, divides, (np.bincount(nodes.ravel())[nodes] > 1).all(axis=1))

    walks = walks_round(nodes[closes], angles[closes])
    is_sure = is_flat[closes][walks.members[walks.offsets[:-1]] // 2]
    walks = walks._replace(members=edges[closes][walks.members // 2], backwards=walks.members % 2 == 1)
    paths = walks.through(graph.edges)
    area = signed_areas(paths)
    is_real = np.abs(area) > _LEAST_AREA_MM2
    is_real[~is_sure] &= are_simple(areas.rings(paths.take(~is_sure)))
    return Faces(walks.take(is_real), paths.take(is_real), area[is_real] > 0, is_sure[is_real])


def outlines_of(graph: LineGraph) -> tuple[Faces, Indices]:
    """The outline round each block of pieces that share edges, or lone piece, and the edges shared inside them."""
    faces = faces_of(graph)
    outer = np.unique(faces.walks.members[~faces.is_piece[faces.sides]])
    rims = faces_of(graph, outer)
    keep = rims.is_piece
    rims = Faces(rims.walks.take(keep), rims.paths.take(keep), keep[keep], rims.is_sure[keep])
    return rims, np.setdiff1d(faces.walks.members, rims.walks.members)


def walks_round(nodes: Indices, angles: Floats) -> Chains:
    """Walks that take the sharpest turn to one side at every node. Their members are the ends they enter edges by."""
    places = nodes.ravel()
    around = np.lexsort((angles.ravel(), places))
    firsts = offsets_of(np.bincount(places))
    turn, node = np.arange(len(around)) - 1, places[around]
    onward = np.empty(len(places), np.int64)
    onward[around ^ 1] = around[np.where(turn < firsts[node], firsts[node + 1] - 1, turn)]
    members, is_first = np.full(len(places), -1), np.zeros(len(places), bool)
    _list_cycles(onward, members, is_first)
    offsets = np.append(np.flatnonzero(is_first), len(places))
    return Chains(members, np.zeros(len(places), bool), offsets, np.ones(len(offsets) - 1, bool))


@kernel_beyond(items=30_000)
def _list_cycles(onward: Indices, members: Indices, is_first: Mask) -> None:
    """List the cycles of a permutation, which is used up, one after another."""
    count = 0
    for start in range(len(onward)):
        member = start
        while onward[member] >= 0:
            members[count], is_first[count] = member, member == start
            following, onward[member] = onward[member], -1
            member, count = following, count + 1


def lies_flat(nodes: Indices, sides: Indices) -> Mask:
    """Whether each edge's connected part obeys Euler's formula for a graph drawn without crossings."""
    if np.bincount(nodes.ravel()).max() <= 2:
        return np.ones(len(nodes), bool)
    parts = components(nodes.max() + 1, *nodes.T)[nodes[:, 0]]

    def count(labels: Indices) -> Integers:
        return np.bincount(parts[np.unique(labels, return_index=True)[1] // 2])

    return (count(nodes) - np.bincount(parts) + count(sides) == 2)[parts]
