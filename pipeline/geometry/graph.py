"""The graph of lines that meet, and the fewest strokes that cover it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pipeline.base.arrays import Array, Floats, Indices, Integers, Points
from pipeline.geometry import curves
from pipeline.geometry.chains import LOOSE, Chains, follow, link_pairs
from pipeline.geometry.connected import spanning
from pipeline.geometry.overlaps import Stretches, distinct_stretches
from pipeline.geometry.paths import Paths, offsets_of

if TYPE_CHECKING:
    import networkx

# At a junction of more lines than this, each is paired with the one half-way round, not compared with all.
_BUSIEST = 48


@dataclass(frozen=True, eq=False)
class LineGraph:
    """Each path is an edge that runs between two junctions or loose ends, or round a loop."""

    edges: Paths
    nodes: Indices
    """For each edge, the labels of the nodes at its start and its end."""

    @classmethod
    def of(cls, paths: Paths, tolerance: float) -> LineGraph:
        """Lines meet where a node of one lies on another, not where they merely cross. Overlaps count once."""
        return cls.joining(distinct_stretches(paths, tolerance))[0]

    @classmethod
    def joining(cls, stretches: Stretches) -> tuple[LineGraph, Indices]:
        """The graph, and the edge that each stretch became part of."""
        chains = follow(link_pairs(stretches.places))
        entries = 2 * chains.members + chains.backwards
        ends = np.stack([entries[chains.offsets[:-1]], entries[chains.offsets[1:] - 1] ^ 1], axis=1)
        nodes = np.unique(stretches.places[ends], return_inverse=True)[1].reshape(-1, 2)
        return cls(chains.through(stretches.paths), nodes), chains.owners

    @property
    def lengths(self) -> Array:
        """The length of each edge, in millimetres."""
        return np.bincount(self.edges.owners, curves.lengths(self.edges), len(self.edges))

    @property
    def degrees(self) -> Integers:
        """How many ends of edges meet at each node."""
        return np.bincount(self.nodes.ravel())

    @property
    def positions(self) -> Points:
        """Where each node is."""
        positions = np.empty(len(self.degrees), complex)
        positions[self.nodes[:, 1]], positions[self.nodes[:, 0]] = self.edges.ends, self.edges.starts
        return positions

    def headings(self, reach: float = 0.0) -> Points:
        """The direction in which each end of each edge leaves its node, or in which it lies `reach` further on."""
        offsets = self.edges.offsets
        is_finish = np.arange(2 * len(self.edges)) % 2 == 1
        tips = self.edges.pick(np.stack([offsets[:-1], offsets[1:] - 1], axis=1).ravel(), is_finish)
        if not reach:
            return curves.tangents(tips)[0]
        t = reach / np.maximum(curves.lengths(tips), 2 * reach)
        return np.exp(1j * np.angle(curves.point_at(tips, np.arange(len(tips)), t) - tips.starts))

    def network(self) -> networkx.MultiGraph:
        """For networkx's algorithms: each edge's key is its index, and it has a `length`."""
        import networkx

        network = networkx.MultiGraph()
        rows = enumerate(zip(self.nodes.tolist(), self.lengths.tolist(), strict=True))
        network.add_edges_from((start, end, key, {"length": length}) for key, ((start, end), length) in rows)
        return network

    def take(self, edges: Indices) -> LineGraph:
        """The graph of these edges, by index or mask, between the same nodes. An edge named twice is doubled."""
        return LineGraph(self.edges.take(edges), self.nodes[edges])

    def apart(self, classes: Indices) -> LineGraph:
        """The same edges, meeting only those of their own class, which is a whole number."""
        labels = self.nodes * (classes.max(initial=0) + 1) + classes[:, None]
        return LineGraph(self.edges, np.unique(labels, return_inverse=True)[1].reshape(-1, 2))

    def strokes(self) -> Paths:
        """The fewest paths that run along every edge once."""
        return self.trails().through(self.edges)

    def trails(self) -> Chains:
        """Euler trails: one for each two odd nodes of a connected part, or one closed trail if it has none.

        Lines are first paired at each node to go as straight on as they can. That leaves the right number of
        open trails, and perhaps some loops too many, which are spliced in where that bends the lines least.
        """
        places = self.nodes.ravel()
        if self.degrees.max(initial=0) <= 2:
            return follow(link_pairs(places))
        headings = self.headings()
        links = _straightest_links(places, headings)
        _splice_loops(links, places, headings)
        return follow(links)


def _bend(headings: Points, one: Indices, other: Indices) -> Floats:
    """From 0 for going straight on between two ends at a node, to 2 for turning back. Rounded, so that ties tie."""
    return np.where((one == LOOSE) | (other == LOOSE), 0, 1 + (headings[one] * headings[other].conj()).real).round(9)


def _straightest_links(places: Indices, headings: Points) -> Indices:
    links = np.full(len(places), LOOSE)
    by_node = np.lexsort((np.angle(headings).round(9), places))
    degrees = np.bincount(places)
    firsts = offsets_of(degrees)[:-1]
    for degree in np.unique(degrees[degrees > 1]):
        ends, half = by_node[firsts[degrees == degree, None] + np.arange(degree)], degree // 2
        if degree > _BUSIEST:
            links[ends[:, :half]], links[ends[:, half : 2 * half]] = ends[:, half : 2 * half], ends[:, :half]
            continue
        node = np.arange(len(ends))
        bends = _bend(headings, ends[:, :, None], ends[:, None, :]) + np.diag(np.full(degree, np.inf))
        for _ in range(half):
            one, other = np.divmod(bends.reshape(len(ends), -1).argmin(axis=1), degree)
            links[ends[node, one]], links[ends[node, other]] = ends[node, other], ends[node, one]
            bends[node, one] = bends[node, other] = bends[node, :, one] = bends[node, :, other] = np.inf
    return links


def _splice_loops(links: Indices, places: Indices, headings: Points) -> None:
    """Relink so that no closed trail touches another trail, along a spanning forest of the cheapest splices."""
    chains = follow(links)
    # All open trails count as one, since splicing two of them would save nothing.
    trails = np.repeat(np.where(chains.closed[chains.owners], chains.owners, -1), 2)
    passes = np.flatnonzero(links < np.arange(len(links)))
    passes = passes[np.argsort(places[passes], kind="stable")]
    meets = (np.diff(places[passes]) == 0) & (np.diff(trails[passes]) != 0)
    if not meets.any():
        return
    one, other = passes[:-1][meets], passes[1:][meets]
    costs = np.minimum(*_splice_bends(links, headings, one, other))
    costs -= _bend(headings, one, links[one]) + _bend(headings, other, links[other])
    order = np.argsort(costs, kind="stable")
    one, other = one[order], other[order]
    is_needed = spanning(len(chains.closed) + 1, trails[one] + 1, trails[other] + 1)
    one, other, first_links = one[is_needed], other[is_needed], links.copy()
    for a, b, direct, crossed in zip(one, other, *_splice_bends(links, headings, one, other), strict=True):
        if links[a] != first_links[a] or links[b] != first_links[b]:
            direct, crossed = _splice_bends(links, headings, a, b)
        b, after_b = (b, links[b]) if direct <= crossed else (links[b], b)
        for end, partner in ((a, b), (b, a), (links[a], after_b), (after_b, links[a])):
            if end != LOOSE:
                links[end] = partner


def _splice_bends(links: Indices, headings: Points, one: Indices, other: Indices) -> tuple[Floats, Floats]:
    """The bending after each of the two ways to exchange partners between two passes through a node."""
    direct = _bend(headings, one, other) + _bend(headings, links[one], links[other])
    return direct, _bend(headings, one, links[other]) + _bend(headings, links[one], other)
