"""Paths as short straight edges that remember which part of which curve they stand for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.base.arrays import Array, Floats, Indices, Integers, Mask, Points
from pipeline.base.errors import JobError
from pipeline.geometry import curves
from pipeline.geometry.paths import LINE, Paths, offsets_of, spread, straight

MAX_EDGES = 12_000_000

# In clearances: how far an edge may stray from its curve, and how far its ends are shaken.
_SAG = 0.02
_SHAKE = 1e-7


class TooCrowded(JobError):
    """The drawing needs more work than the limits allow."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Edge `i` leads from vertex `i` to vertex `following[i]`. The last vertex of an open path follows itself."""

    paths: Paths
    clearance: float
    segments: Indices
    t: Floats
    """Each vertex lies at this `t` along its segment."""
    vertices: Points

    @classmethod
    def of(cls, paths: Paths, clearance: float) -> Mesh:
        """A mesh of the paths that is fine enough to judge a `clearance` in mm, which must be above zero."""
        # The boxes of a few very long edges would overlap everything, and slow the search.
        lengths = curves.lengths(paths)
        longest = max(16 * clearance, 4 * lengths.sum() / (paths.segment_count + 50_000))
        counts = np.maximum(curves.chord_counts(paths, _SAG * clearance), np.ceil(lengths / longest).astype(int))
        # A closed path of fewer edges would seem to have ends, or to double back.
        counts[paths.offsets[:-1][paths.closed]] += 2 * (paths.counts[paths.closed] < 3)
        has_end = np.zeros(len(counts), bool)
        has_end[paths.offsets[1:][~paths.closed] - 1] = True
        segments, place = _spread_within_limit(counts + has_end)
        t = place / counts[segments]
        return cls(paths, clearance, segments, t, _points(paths, segments, t, clearance))

    def __len__(self) -> int:
        return len(self.vertices)

    @cached_property
    def sag(self) -> float:
        """The furthest that an edge lies from its curve."""
        return _SAG * self.clearance if self.paths.kinds.any() else 0.0

    @cached_property
    def offsets(self) -> Indices:
        """The first vertex of each path."""
        return np.searchsorted(self.segments, self.paths.offsets)

    @cached_property
    def owners(self) -> Indices:
        """The path of each vertex."""
        return np.repeat(np.arange(len(self.paths)), np.diff(self.offsets))

    @cached_property
    def following(self) -> Indices:
        """For each vertex, the next along its path."""
        following, last = np.arange(1, len(self) + 1), self.offsets[1:] - 1
        following[last] = np.where(self.paths.closed, self.offsets[:-1], last)
        return following

    @cached_property
    def preceding(self) -> Indices:
        """For each vertex, the one before it along its path."""
        preceding, first = np.arange(-1, len(self) - 1), self.offsets[:-1]
        preceding[first] = np.where(self.paths.closed, self.offsets[1:] - 1, first)
        return preceding

    @cached_property
    def stations(self) -> Floats:
        """How far each vertex is along all the paths laid end to end, and lastly their whole length."""
        chords, stations = self.vertices[self.following], np.zeros(len(self) + 1)
        chords -= self.vertices
        np.abs(chords, out=stations[1:])
        return np.cumsum(stations, out=stations)

    @cached_property
    def perimeters(self) -> Floats:
        """The length of each path. Infinite for an open one, which has no other way round."""
        return np.where(self.paths.closed, np.diff(self.stations[self.offsets]), np.inf)

    def end_t(self, edges: Indices) -> Floats:
        """The `t` at which each of these edges ends."""
        t = self.t[self.following[edges]]
        return np.where(t > 0, t, 1.0)

    def moved(self, shifts: Points) -> Mesh:
        """The mesh with each vertex shifted by so many mm."""
        moved = replace(self, vertices=self.vertices + shifts)
        vars(moved).update(owners=self.owners, following=self.following, preceding=self.preceding)
        return moved

    def keeping(self, kept: Mask) -> Mesh:
        """The mesh with only these vertices."""
        return replace(self, segments=self.segments[kept], t=self.t[kept], vertices=self.vertices[kept])

    def distances_to(self, stations: Floats, owners: Indices) -> tuple[Floats, Indices]:
        """For each edge, the distance along its path to the nearest of these places, and which that is."""
        loops = np.flatnonzero(np.isfinite(self.perimeters[owners]))
        which = np.concatenate([np.arange(len(owners)), loops, loops])
        round_trip = self.perimeters[owners[loops]]
        stations, owners = np.r_[stations, stations[loops] - round_trip, stations[loops] + round_trip], owners[which]
        # Paths are set far apart, so that the nearest place is on the same path wherever that has one.
        room = 4 * np.diff(self.stations[self.offsets]) + 100 * self.clearance
        shifts = np.cumsum(room) - room / 2
        order = np.argsort(stations + shifts[owners], kind="stable")
        places = np.r_[-np.inf, (stations + shifts[owners])[order], np.inf]
        starts, ends = self.stations[:-1] + shifts[self.owners], self.stations[1:] + shifts[self.owners]
        after = np.searchsorted(places, starts)
        behind, ahead = starts - places[after - 1], np.maximum(places[after] - ends, 0)
        return np.minimum(behind, ahead), np.r_[-1, which[order], -1][after - (behind < ahead)]

    def refined(self, low: Floats, high: Floats, owners: Indices, longest: float) -> tuple[Mesh, Mask]:
        """The same mesh with edges of at most `longest` between these stations, and the mask of those edges."""
        low, high = self._merged_stretches(low, high, owners)
        first = np.searchsorted(self.stations, low, "right") - 1
        stretch, place = spread(np.minimum(np.searchsorted(self.stations, high), len(self)) - first)
        edges = first[stretch] + place

        # Each edge has a row of equal pieces, of which the stretch takes those that it overlaps.
        starts = self.stations[edges]
        lengths = np.maximum(self.stations[edges + 1] - starts, 1e-300)
        counts = np.maximum(np.ceil(lengths / longest - 1e-3), 1)
        counts += counts == 2  # A piece in the middle keeps the contacts at the two ends distinct.
        since = np.floor(np.clip(low[stretch] - starts, 0, lengths) / lengths * counts)
        until = np.ceil(np.clip(high[stretch] - starts, 0, lengths) / lengths * counts)
        which, place = _spread_within_limit((until - since + (until < counts)).astype(int), len(self))
        piece, edges = since[which] + place, edges[which]
        share, is_loose = piece / counts[which], piece < until[which]

        # Where two stretches meet on one edge, the later one has the last word.
        keys = edges + share
        is_last = keys < np.minimum.accumulate(np.r_[keys[1:], np.inf][::-1])[::-1]
        mask = np.zeros(len(self), bool)
        mask[edges[(share == 0) & is_loose]] = True
        is_new = is_last & (share > 0)
        edges, segments = edges[is_new], self.segments[edges[is_new]]
        t = self.t[edges] + (self.end_t(edges) - self.t[edges]) * share[is_new]
        vertices = _points(self.paths, segments, t, self.clearance)
        columns: list[tuple[Array, Array]] = [
            (self.segments, segments),
            (self.t, t),
            (self.vertices, vertices),
            (mask, is_loose[is_new]),
        ]
        segments, t, vertices, mask = (np.insert(old, edges + 1, new) for old, new in columns)
        mask[t == 1] = mask[np.flatnonzero(t == 1) - 1]
        return Mesh(self.paths, self.clearance, segments, t, vertices), mask

    def _merged_stretches(self, low: Floats, high: Floats, owners: Indices) -> tuple[Floats, Floats]:
        """These stretches in order and apart, each cut off at the ends of its path, or carried round it."""
        ends = self.stations[self.offsets]
        overhangs = (low < ends[owners]) | (high > ends[owners + 1])
        loops = np.flatnonzero(np.isfinite(self.perimeters[owners]) & overhangs)
        which, round_trip = np.r_[np.arange(len(owners)), loops, loops], self.perimeters[owners[loops]]
        turns = np.r_[np.zeros(len(owners)), round_trip, -round_trip]
        low, high = (np.clip(end[which] + turns, ends[owners[which]], ends[owners[which] + 1]) for end in (low, high))
        order = np.flatnonzero(high > low)[np.argsort(low[high > low])]
        low, high = low[order], np.maximum.accumulate(high[order])
        begins = low > np.r_[-np.inf, high[:-1]]
        return low[begins], high[np.roll(begins, -1)]

    def rebuilt(self, is_moved: Mask) -> Paths:
        """Paths through the vertices. Edges with a moved end are straight; the rest are the curves that they were."""
        edges = np.flatnonzero(self.t < 1)
        is_changed = (is_moved | is_moved[self.following])[edges]
        begins = is_changed | np.roll(is_changed, 1) | (np.diff(self.segments[edges], prepend=-1) != 0)
        first, last = edges[begins], edges[np.roll(begins, -1)]
        offsets = offsets_of(np.bincount(self.owners[first], minlength=len(self.paths)))
        result = curves.stretches(self.paths, self.segments[first], self.t[first], self.end_t(last), offsets)
        changed = is_changed[begins]
        tails, heads = first[changed], self.following[first[changed]]
        result.points[changed] = straight(
            np.where(is_moved[tails], self.vertices[tails], result.points[changed, 0]),
            np.where(is_moved[heads], self.vertices[heads], result.points[changed, 3]),
        )
        result.kinds[changed], result.bulges[changed] = LINE, 0
        return result


def _spread_within_limit(counts: Integers, besides: int = 0) -> tuple[Indices, Indices]:
    if counts.sum() + besides > MAX_EDGES:
        raise TooCrowded(
            f"Following these lines closely enough takes more than the limit of {MAX_EDGES:,} points.",
            "Use a lower depth or a simpler design.",
        )
    return spread(counts)


def _points(paths: Paths, segments: Indices, t: Floats, clearance: float) -> Points:
    """Points on the curves, shaken so slightly that only one thing changes: no three are exactly in line."""
    points = np.random.default_rng(len(t)).uniform(-1, 1, 2 * len(t)).view(complex)
    points *= _SHAKE * clearance
    for first in range(0, len(t), 1 << 15):
        block = slice(first, first + (1 << 15))
        piece, inner = paths.points[segments[block], 0], t[block] > 0
        piece[inner] = curves.point_at(paths, segments[block][inner], t[block][inner])
        points[block] += piece
    return points
