"""Which lines to sew twice, so that each connected drawing can be sewn without a break.

A route covers every line once if at most two nodes have an odd number of lines. Doubling a path between two odd
nodes makes both even, so the odd nodes are paired by shortest paths: the route inspection problem. The two that
are left unpaired are where the route starts and ends.
"""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from pipeline.geometry import Floats, Indices, Integers, Mask, components, least_of_each

MOST_PAIRED_EXACTLY = 60
# Exact pairing costs about the cube of the odd nodes, and a little for each drawing. This much is about a second.
_EXACT_WORK = 2_000_000
_WORK_PER_DRAWING = 2_000
_NO_LENGTH = 1e-6


class _Roads:
    """The shortest line between each two neighbouring nodes."""

    def __init__(self, nodes: Indices, lengths: Floats) -> None:
        self.size = int(nodes.max()) + 1
        keys = self._keys(*nodes.T)
        edges = least_of_each(keys, lengths)
        self.edges = edges[nodes[edges, 0] != nodes[edges, 1]]
        self.keys, self.lengths = keys[self.edges], np.maximum(lengths[self.edges], _NO_LENGTH)
        self.first, self.second = nodes[self.edges].T

    def _keys(self, one: Indices, other: Indices) -> Integers:
        return np.minimum(one, other).astype(np.int64) * self.size + np.maximum(one, other)

    def between(self, one: Indices, other: Indices) -> Indices:
        return np.searchsorted(self.keys, self._keys(one, other))

    def matrix(self, costs: Floats) -> Any:
        """Roads of infinite cost are left out."""
        from scipy.sparse import csr_array

        used = np.isfinite(costs)
        ends = self.first[used].astype(np.int32), self.second[used].astype(np.int32)
        return csr_array((costs[used], ends), shape=(self.size, self.size))

    def from_nearest(self, sources: Indices, costs: Floats) -> tuple[Floats, Indices, Indices]:
        """For each node: how far its nearest source is, the next node on the way there, and that source."""
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self.matrix(costs), directed=False, indices=sources, min_only=True, return_predecessors=True)

    def flip(self, doubled: Mask, nodes: Indices, previous: Indices) -> None:
        """Double the way from each node back to its source. A line that was doubled becomes single again."""
        while len(nodes := nodes[previous[nodes] >= 0]):
            np.logical_xor.at(doubled, self.between(nodes, previous[nodes]), True)
            nodes = previous[nodes]


def edges_to_repeat(nodes: Indices, lengths: Floats) -> Indices:
    """Indices of edges, given the two nodes and the length of each."""
    odd = np.flatnonzero(np.bincount(nodes.ravel()) % 2)
    if len(odd) <= 2:
        return np.empty(0, np.int64)
    roads = _Roads(nodes, lengths)
    drawing = components(roads.size, roads.first, roads.second)
    counts = np.bincount(drawing[odd], minlength=drawing.max() + 1)
    small = np.flatnonzero((counts > 2) & (counts <= MOST_PAIRED_EXACTLY))
    small = small[np.cumsum(counts[small] ** 3 + _WORK_PER_DRAWING) <= _EXACT_WORK]

    doubled = np.zeros(len(roads.edges), bool)
    if len(large := odd[(counts[drawing[odd]] > 2) & ~np.isin(drawing[odd], small)]):
        _pair_in_rounds(roads, large, doubled)
        _open_routes(roads, drawing, doubled)
    for label in small:
        _pair_exactly(roads, np.flatnonzero(drawing[roads.first] == label), odd[drawing[odd] == label], doubled)
    return roads.edges[doubled]


def _pair_exactly(roads: _Roads, own: Indices, odd: Indices, doubled: Mask) -> None:
    import networkx

    network = networkx.Graph()
    network.add_weighted_edges_from(
        zip(*(row[own].tolist() for row in (roads.first, roads.second, roads.lengths)), strict=True)
    )
    ways = {node: networkx.single_source_dijkstra(network, node) for node in odd.tolist()}
    # Whole numbers keep the matching exact. The route's two ends are free to pair with any node.
    pairs = networkx.Graph()
    pairs.add_weighted_edges_from((a, b, round(ways[a][0][b] * 1000)) for a, b in combinations(ways, 2))
    pairs.add_weighted_edges_from((end, node, 0) for end in (-1, -2) for node in ways)
    for pair in networkx.min_weight_matching(pairs):
        if min(pair) >= 0:
            way = np.array(ways[min(pair)][1][max(pair)])
            doubled[roads.between(way[:-1], way[1:])] ^= True


def _pair_in_rounds(roads: _Roads, odd: Indices, doubled: Mask) -> None:
    """Pair nodes that are each other's neighbours, then those left over, for which doubled lines are free."""
    while len(odd):
        costs = np.where(doubled, _NO_LENGTH, roads.lengths)
        distance, previous, source = roads.from_nearest(odd, costs)
        borders = np.flatnonzero(source[roads.first] != source[roads.second])
        one, other = np.sort(np.searchsorted(odd, source[[roads.first[borders], roads.second[borders]]]), axis=0)
        ways = distance[roads.first[borders]] + costs[borders] + distance[roads.second[borders]]
        best = least_of_each(one * len(odd) + other, ways)
        chosen = best[_cheap_pairs(len(odd), one[best], other[best], ways[best])]
        doubled[borders[chosen]] ^= True
        roads.flip(doubled, np.append(roads.first[borders[chosen]], roads.second[borders[chosen]]), previous)
        odd = np.delete(odd, np.append(one[chosen], other[chosen]))


def _cheap_pairs(count: int, one: Indices, other: Indices, costs: Floats) -> Indices:
    """Indices of sorted candidate pairs that share no node.

    Giving each node a partner that need not be mutual is an assignment problem, which is quick. Its answer is
    rings of nodes, and every other link of a ring is a pair; a ring of odd length leaves one node over.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    nodes = np.arange(count)
    rows, columns, whole = np.append(one, other), np.append(other, one), np.tile(np.rint(costs * 100) + 1, 2)
    # Staying single is allowed, so that there always is an answer, at a price that the nearest two will not pay.
    single = 2 * whole[least_of_each(rows, whole)] + 1
    places = np.append(rows, nodes).astype(np.int32), np.append(columns, nodes).astype(np.int32)
    partner = min_weight_full_bipartite_matching(csr_array((np.append(whole, single), places)))[1].tolist()
    keys, is_free = [], [True] * count
    for node in range(count):
        while is_free[node] and is_free[mate := partner[node]] and mate != node:
            is_free[node] = is_free[mate] = False
            keys.append(min(node, mate) * count + max(node, mate))
            node = partner[mate]
    return np.searchsorted(one * count + other, keys)


def _open_routes(roads: _Roads, drawing: Indices, doubled: Mask) -> None:
    """A route need not return to its start, so the longest doubled path of each drawing is sewn only once."""
    costs = np.where(doubled, roads.lengths, np.inf)
    tree = components(roads.size, roads.first[doubled], roads.second[doubled])
    far = least_of_each(tree, tree)
    for _ in range(2):  # The node furthest from any node of a tree is an end of its longest path.
        distance, previous, _ = roads.from_nearest(far, costs)
        far = least_of_each(tree, -distance)
    roads.flip(doubled, far[least_of_each(drawing[far], -distance[far])], previous)
