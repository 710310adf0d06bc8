"""The map that lines make of the plane, where they cross as well as where they meet.

A *border* is a stretch of an edge from one junction or crossing to the next. Border `b` has the ends `2 b` and
`2 b + 1`. A *block* is a set of borders that hang together, and a *face* is what a block has on one side of a
border: one of the pieces that it cuts out, or its outside. Curves that graze each other close a face too.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.geometry import curves
from pipeline.geometry.chains import Chains
from pipeline.geometry.connected import components, least_of_each
from pipeline.geometry.crossings import NO_CHORD, Crossings, Strips
from pipeline.geometry.faces import lies_flat, walks_round
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.grazes import bridges
from pipeline.geometry.overlaps import SAME_LINE_MM
from pipeline.geometry.paths import LINE, Paths, offsets_of, spread

NO_FACE = -1

# Every vertex is moved by up to this much, so that no three lines cross in one point and no vertex lies on a line.
_JIGGLE_MM = 1e-8
_OF_BORDERS = ("edges", "spans", "lengths", "faces", "blocks", "around")


@dataclass(frozen=True, eq=False)
class Arrangement:
    """The borders that the edges of a graph fall into, in the order of the edges and along each."""

    edges: Indices
    """The edge that each border is part of."""
    spans: Floats
    """Where each begins and ends: the index of a segment among those of all edges, plus its `t`."""
    lengths: Floats
    """In mm."""
    nodes: Indices
    """For each end, a label of the junction or crossing there."""
    headings: Points
    """For each end, the unit direction in which it leaves its node."""
    faces: Indices
    """For each border, the faces on its two sides. They are the same if it closes nothing, as a slit does."""
    walks: Indices
    """All ends, face by face, in the order in which a walk round the face enters them."""
    is_outside: Mask
    """For each face, whether it is the outside of its block."""
    blocks: Indices
    """For each border, a label of its block."""
    around: Indices
    """For each border, the face of another block that its own lies in, or NO_FACE."""
    is_whole: bool
    """False if there were too many crossings to find, so that lines which cross are taken to pass each other."""

    @classmethod
    def of(cls, graph: LineGraph, tolerance: float, is_passive: Mask | None = None) -> Arrangement:
        """The graph has at least one edge. Lines within `tolerance` mm touch; passive edges do not cross or touch."""
        graph = LineGraph(graph.edges, np.unique(graph.nodes, return_inverse=True)[1].reshape(-1, 2))
        is_passive = np.zeros(len(graph.edges), bool) if is_passive is None else is_passive
        flatness = min(tolerance, SAME_LINE_MM) / 2
        chords = _Chords.of(graph, flatness)
        gaps = chords.bridges(graph, is_passive, tolerance + 2 * flatness)
        if gaps:
            nodes = graph.nodes.max() + 1 + np.arange(2 * len(gaps)).reshape(-1, 2)
            bridged = LineGraph(Paths.concatenate([graph.edges, gaps]), np.vstack([graph.nodes, nodes]))
            plan = cls._of(bridged, _Chords.of(bridged, flatness), np.pad(is_passive, (0, len(gaps))), flatness)
            if plan.is_whole:
                return plan._before_edge(len(graph.edges))
        plan = cls._of(graph, chords, is_passive, flatness)
        return plan if gaps is not None and not len(gaps) else replace(plan, is_whole=False)

    @classmethod
    def _of(cls, graph: LineGraph, chords: _Chords, is_passive: Mask, shortest: float) -> Arrangement:
        parts = components(graph.nodes.max() + 1, *graph.nodes.T)[graph.nodes[:, 0]]
        lookouts = chords.leftmost(parts)
        crossings, beside = Strips(chords.starts, chords.ends).survey(is_passive[chords.edges], lookouts)
        borders = _Borders.of(graph, chords, crossings)

        headings = np.stack([chords.steps(borders.chords[:, 0]), -chords.steps(borders.chords[:, 1])], axis=1)
        walks = walks_round(borders.nodes, np.angle(headings))
        faces = walks.owners
        blocks = components(borders.nodes.max() + 1, *borders.nodes.T)[borders.nodes[:, 0]]
        swept = borders.swept(chords)
        areas = np.bincount(faces, np.stack([swept, -swept], axis=1).ravel())
        blocks_of_faces = blocks[walks.members[walks.offsets[:-1]] // 2]
        is_outside = np.zeros(len(areas), bool)
        is_outside[least_of_each(blocks_of_faces, areas)] = True
        if not crossings.are_all:
            # Lines that cross unseen make faces that are none. Only blocks that could lie flat are believed.
            is_outside |= ~lies_flat(borders.nodes, faces.reshape(-1, 2))[walks.members[walks.offsets[:-1]] // 2]

        # A block lies in the face that is seen from its leftmost point, or in the same face as a block seen there.
        blocks_of_parts = np.zeros(len(lookouts), np.int64)
        blocks_of_parts[parts[borders.edges]] = blocks
        leftmost = least_of_each(blocks_of_parts, lookouts.real)
        seen = np.append(faces, NO_FACE)[borders.end_facing(chords, beside[leftmost], lookouts[leftmost])]
        around = _past_neighbours(seen, is_outside, blocks_of_faces)[blocks]

        whole = cls(
            edges=borders.edges,
            spans=borders.spans(graph, chords),
            lengths=borders.lengths(chords),
            nodes=borders.nodes.ravel(),
            headings=np.exp(1j * np.angle(headings.ravel())),
            faces=faces.reshape(-1, 2),
            walks=walks.members,
            is_outside=is_outside,
            blocks=blocks,
            around=around,
            is_whole=crossings.are_all,
        )
        is_speck = whole.lengths < shortest
        is_speck[least_of_each(whole.edges, -whole.lengths)] = False  # Each edge keeps a border.
        return whole._without(is_speck)

    def _before_edge(self, first: int) -> Arrangement:
        """Leave out the borders of the last edges. The faces that they helped to close stay closed."""
        count = np.searchsorted(self.edges, first)
        of_borders = {name: getattr(self, name)[:count] for name in _OF_BORDERS}
        of_ends = {name: getattr(self, name)[: 2 * count] for name in ("nodes", "headings")}
        return replace(self, **of_borders, **of_ends, walks=self.walks[self.walks < 2 * count])

    def _without(self, is_speck: Mask) -> Arrangement:
        """Shrink these borders to points, as they would hold nothing. Their neighbours take over their spans."""
        if not is_speck.any():
            return self
        kept, is_end_kept = np.flatnonzero(~is_speck), np.repeat(~is_speck, 2)
        edges, spans = self.edges[kept], self.spans[kept]
        begins = np.diff(edges, prepend=-1) > 0
        spans[begins, 0] = self.spans[np.searchsorted(self.edges, edges[begins]), 0]
        spans[:, 1] = np.append(spans[1:, 0], self.spans[-1, 1])
        nodes = components(self.nodes.max() + 1, *self.nodes.reshape(-1, 2)[is_speck].T)[self.nodes[is_end_kept]]
        walks = (np.cumsum(is_end_kept) - 1)[self.walks[is_end_kept[self.walks]]]
        rest = replace(self, **{name: getattr(self, name)[kept] for name in _OF_BORDERS})
        return replace(rest, edges=edges, spans=spans, nodes=nodes, headings=self.headings[is_end_kept], walks=walks)

    @property
    def divides(self) -> Mask:
        """Whether each border has two different faces."""
        return self.faces[:, 0] != self.faces[:, 1]

    @property
    def is_outer(self) -> Mask:
        """Whether each border has the outside of its block on one side, or on both."""
        return self.is_outside[self.faces[:, 0]] | self.is_outside[self.faces[:, 1]]

    def borders_at(self, places: Floats) -> Indices:
        """The border at each place, which is given as in `spans`."""
        return np.searchsorted(self.spans[:, 0], places, "right") - 1

    def along(self, trails: Chains) -> Chains:
        """Chains of edges as chains of their borders."""
        firsts = offsets_of(np.bincount(self.edges))
        counts = np.diff(firsts)[trails.members]
        member, place = spread(counts)
        backwards = trails.backwards[member]
        borders = firsts[trails.members][member] + np.where(backwards, counts[member] - 1 - place, place)
        return Chains(borders, backwards, offsets_of(counts)[trails.offsets], trails.closed)

    def paths(self, chains: Chains, edges: Paths) -> Paths:
        """A path for each chain of borders. The graph's `edges` get a node only where a chain leaves them."""
        borders, backwards = chains.members, chains.backwards
        goes_on = np.diff(borders, prepend=0) == np.where(backwards, -1, 1)
        goes_on &= (np.diff(self.edges[borders], prepend=0) == 0) & (backwards == np.roll(backwards, 1))
        goes_on[chains.offsets[:-1]] = False
        firsts = np.flatnonzero(~goes_on)
        lows = np.minimum.reduceat(self.spans[borders, 0], firsts)
        highs = np.maximum.reduceat(self.spans[borders, 1], firsts)
        counts = np.maximum(np.ceil(highs) - np.floor(lows), 1).astype(np.int64)
        part, place = spread(counts)
        segments = lows.astype(np.int64)[part] + place
        t0, t1 = (lows[part] - segments).clip(0, 1), (highs[part] - segments).clip(0, 1)
        parts = curves.stretches(edges, segments, t0, t1, offsets_of(counts))
        offsets = np.searchsorted(firsts, chains.offsets)
        return Chains(np.arange(len(firsts)), backwards[firsts], offsets, chains.closed).through(parts)


class _Chords(NamedTuple):
    """The edges of a graph as straight chords, one after another."""

    starts: Points
    ends: Points
    offsets: Indices
    """The first chord of each edge."""
    segment_offsets: Indices
    """The first chord of each segment."""

    @classmethod
    def of(cls, graph: LineGraph, tolerance: float) -> _Chords:
        vertices, offsets = lines = curves.flatten(graph.edges, tolerance)
        vertices += _jiggles(len(vertices), seed=0)
        positions = graph.positions + _jiggles(len(graph.degrees), seed=1)
        vertices[offsets[:-1]], vertices[offsets[1:] - 1] = positions[graph.nodes].T
        segment_offsets = offsets_of(curves.chord_counts(graph.edges, tolerance))
        return cls(*lines.edges, segment_offsets[graph.edges.offsets], segment_offsets)

    @property
    def edges(self) -> Indices:
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def bridges(self, graph: LineGraph, is_passive: Mask, reach: float) -> Paths | None:
        """Short lines across the places where the edges graze each other, or None if there are too many."""
        is_curved = np.repeat(graph.edges.kinds != LINE, np.diff(self.segment_offsets))
        if is_passive.all() or not is_curved.any():
            return Paths.empty()
        course = np.stack([np.roll(self.starts, 1), self.starts, self.ends, np.roll(self.ends, -1)], axis=1)
        firsts, lasts, is_loop = self.offsets[:-1], self.offsets[1:] - 1, graph.nodes[:, 0] == graph.nodes[:, 1]
        course[firsts, 0] = self.starts[np.where(is_loop, lasts, firsts)]
        course[lasts, 3] = self.ends[np.where(is_loop, firsts, lasts)]
        is_real = self.starts != self.ends
        return bridges(course[is_real], is_curved[is_real], is_passive[self.edges[is_real]], reach)

    def steps(self, chords: Indices) -> Points:
        return self.ends[chords] - self.starts[chords]

    def places(self, chords: Indices, along: Floats) -> Floats:
        """The segment plus the `t` of these points."""
        segments = np.searchsorted(self.segment_offsets, chords, "right") - 1
        return segments + (chords - self.segment_offsets[segments] + along) / np.diff(self.segment_offsets)[segments]

    def leftmost(self, labels: Indices) -> Points:
        """The leftmost vertex of the edges with each label."""
        # Complex numbers are compared by their real parts first.
        own = np.minimum(np.minimum.reduceat(self.starts, self.offsets[:-1]), self.ends[self.offsets[1:] - 1])
        return own[least_of_each(labels, own.real)]


class _Borders(NamedTuple):
    """Each array but the first has a column for the start of a border, and one for its finish."""

    edges: Indices
    chords: Indices
    along: Floats
    nodes: Indices

    @classmethod
    def of(cls, graph: LineGraph, chords: _Chords, crossings: Crossings) -> _Borders:
        count = len(graph.edges)
        labels = graph.nodes.max() + 1 + np.repeat(np.arange(len(crossings.chords)), 2)
        on = np.concatenate([chords.offsets[:-1], crossings.chords.ravel(), chords.offsets[1:] - 1])
        along = np.concatenate([np.zeros(count), crossings.along.ravel(), np.ones(count)])
        nodes = np.concatenate([graph.nodes[:, 0], labels, graph.nodes[:, 1]])
        stops = np.lexsort((along, on))
        ends = np.stack([stops[:-1], stops[1:]], axis=1)[stops[:-1] < len(stops) - count]
        return cls(np.searchsorted(chords.offsets, on[ends[:, 0]], "right") - 1, on[ends], along[ends], nodes[ends])

    def spans(self, graph: LineGraph, chords: _Chords) -> Floats:
        """As in `Arrangement`, with the crossings moved from the chords to the curves themselves."""
        spans = chords.places(self.chords, self.along)
        crossed = np.flatnonzero(self.nodes[:, 0] > graph.nodes.max())
        pairs = crossed[np.argsort(self.nodes[crossed, 0], kind="stable")].reshape(-1, 2)
        spans[pairs, 0] = _onto_curves(graph.edges, spans[pairs, 0])
        spans[:, 0] = np.maximum.accumulate(spans[:, 0])
        spans[:-1, 1] = spans[1:, 0]
        return spans

    def swept(self, chords: _Chords) -> Floats:
        """Twice the signed area between each border and the origin."""
        return self._sums((chords.starts.conj() * chords.ends).imag)

    def lengths(self, chords: _Chords) -> Floats:
        return self._sums(np.abs(chords.ends - chords.starts))

    def end_facing(self, chords: _Chords, hit: Indices, points: Points) -> Indices:
        """The end by which the face is walked that each point sees on the chord `hit` to its left, or NO_CHORD."""
        steps = chords.steps(hit)
        along = (points.imag - chords.starts[hit].imag) / np.where(steps.imag == 0, 1, steps.imag)
        borders = np.searchsorted(self.chords[:, 0] + 1j * self.along[:, 0], hit + 1j * along.clip(0, 1), "right") - 1
        return np.where(hit == NO_CHORD, NO_CHORD, 2 * borders + (steps.imag > 0))

    def _sums(self, values: Floats) -> Floats:
        """The sum over each border of a value for each chord."""
        shares = values[self.chords] * self.along
        whole = np.add.reduceat(values, self.chords.ravel())[::2] * (self.chords[:, 0] < self.chords[:, 1])
        return whole + shares[:, 1] - shares[:, 0]


def _onto_curves(edges: Paths, places: Floats) -> Floats:
    """Improve pairs of places that all but coincide, by Newton's method. Where curves only graze, they stay."""
    segments = np.minimum(places.astype(np.int64), edges.segment_count - 1)
    t = places - segments
    first = curves.point_at(edges, segments, t)
    for _ in range(2):
        here = curves.point_at(edges, segments, t)
        speeds = (curves.point_at(edges, segments, (t + 1e-6).clip(0, 1)) - here) * 1e6
        across = speeds[:, ::-1].conj()
        turns = (speeds * across).imag
        t = (t + ((here[:, ::-1] - here) * across).imag / np.where(np.abs(turns) < 1e-9, np.inf, turns)).clip(0, 1)
    last = curves.point_at(edges, segments, t)
    is_better = np.abs(np.diff(last)) < np.abs(np.diff(first))
    return np.where(is_better & (np.abs(last - first).max(axis=1)[:, None] < 5 * SAME_LINE_MM), segments + t, places)


def _jiggles(count: int, seed: int) -> Points:
    # Raw bits, as numpy promises the same stream of these in every version.
    return (np.random.PCG64(seed).random_raw(2 * count) * (_JIGGLE_MM / 2.0**64)).view(complex)


def _past_neighbours(seen: Indices, is_outside: Mask, blocks_of_faces: Indices) -> Indices:
    """For each block the face that it sees, looking on past the blocks that it sees only from outside."""
    is_outside = np.append(is_outside, False)
    for _ in range(len(seen).bit_length() + 1):
        waiting = np.flatnonzero(is_outside[seen])
        seen[waiting] = seen[blocks_of_faces[seen[waiting]]]
    return np.where(is_outside[seen], NO_FACE, seen)
