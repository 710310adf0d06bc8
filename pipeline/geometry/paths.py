"""Paths of lines, circular arcs and cubic Béziers, in flat arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from pipeline.base.arrays import Array, Bytes, Floats, Indices, Integers, Mask, Points

LINE, ARC, CUBIC = 0, 1, 2
SAME_POINT_MM = 1e-6


def offsets_of(counts: Array) -> Indices:
    """Where each group starts, and the last ends, when groups of these sizes are laid end to end."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def spread(counts: Integers) -> tuple[Indices, Indices]:
    """For groups of these sizes laid end to end: each item's group, and its place in the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - offsets_of(counts)[group]


def straight(starts: Points, ends: Points) -> Points:
    """Control points of straight segments."""
    third = (ends - starts) / 3
    return np.stack([starts, starts + third, ends - third, ends], axis=-1).astype(np.complex128, copy=False)


@dataclass(frozen=True, eq=False)
class Paths:
    """Path `i` is segments `offsets[i]` to `offsets[i + 1]`, at least one, each starting where the last ended.

    A path is closed when it ends where it starts. The arrays are never changed in place.
    """

    points: Points
    """Complex, four a segment: start, two handles, end. Lines and arcs have handles at thirds of the chord."""
    kinds: Bytes
    """LINE, ARC or CUBIC."""
    bulges: Floats
    """For an arc, tan(sweep / 4), positive when it turns clockwise on the page. Otherwise zero."""
    offsets: Indices

    @classmethod
    def empty(cls) -> Paths:
        """No paths at all."""
        return cls.from_segments(np.empty(0, complex), np.empty(0, complex))

    @classmethod
    def from_segments(
        cls, starts: Points, ends: Points, bulges: Floats | None = None, offsets: Indices | None = None
    ) -> Paths:
        """Lines, and arcs where a bulge is not zero. Without `offsets`, each segment is a path."""
        bulges = np.zeros(len(starts)) if bulges is None else np.asarray(bulges, np.float64)
        offsets = np.arange(len(starts) + 1) if offsets is None else offsets
        kinds = np.where(bulges != 0, ARC, LINE).astype(np.uint8)
        return cls(straight(starts, ends), kinds, bulges, np.asarray(offsets, np.int64))

    @classmethod
    def from_vertices(cls, vertices: Array, offsets: Indices | None = None) -> Paths:
        """Polylines, each of at least two vertices, delimited by `offsets` into `vertices`."""
        vertices = np.asarray(vertices, np.complex128)
        offsets = np.array([0, len(vertices)]) if offsets is None else np.asarray(offsets)
        starts, ends = np.delete(vertices, offsets[1:] - 1), np.delete(vertices, offsets[:-1])
        return cls.from_segments(starts, ends, offsets=offsets - np.arange(len(offsets)))

    @classmethod
    def from_polygons(cls, corners: Points) -> Paths:
        """A closed path for each row of corners."""
        count, sides = corners.shape
        ends = np.roll(corners, -1, axis=1)
        return cls.from_segments(corners.ravel(), ends.ravel(), offsets=np.arange(count + 1) * sides)

    @classmethod
    def concatenate(cls, parts: Iterable[Paths]) -> Paths:
        """All the paths of these parts, in their order."""
        parts = list(parts) or [cls.empty()]
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.kinds for part in parts]),
            np.concatenate([part.bulges for part in parts]),
            offsets_of(np.concatenate([part.counts for part in parts])),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def segment_count(self) -> int:
        """How many lines, arcs and Béziers there are."""
        return len(self.kinds)

    @property
    def counts(self) -> Integers:
        """The number of segments in each path."""
        return np.diff(self.offsets)

    @property
    def owners(self) -> Indices:
        """The path of each segment."""
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def starts(self) -> Points:
        """Where each path starts."""
        return self.points[self.offsets[:-1], 0]

    @property
    def ends(self) -> Points:
        """Where each path ends."""
        return self.points[self.offsets[1:] - 1, 3]

    @property
    def closed(self) -> Mask:
        """Whether each path ends where it starts."""
        return np.abs(self.ends - self.starts) <= SAME_POINT_MM

    def pick(self, segments: Indices, backwards: Mask | None = None, offsets: Indices | None = None) -> Paths:
        """New paths from these segments, some walked backwards. Without `offsets`, each is a path."""
        points, bulges = self.points[segments], self.bulges[segments]
        if backwards is not None:
            points[backwards] = points[backwards, ::-1]
            bulges[backwards] *= -1
        offsets = np.arange(len(points) + 1) if offsets is None else offsets
        return Paths(points, self.kinds[segments], bulges, offsets)

    def take(self, which: Array, backwards: Mask | None = None) -> Paths:
        """Choose and order whole paths, by index or mask. `backwards` has a flag for each one chosen."""
        firsts = self.offsets[:-1][which]
        counts = self.offsets[1:][which] - firsts
        path, place = spread(counts)
        flipped = None if backwards is None else backwards[path]
        if flipped is not None:
            place = np.where(flipped, counts[path] - 1 - place, place)
        return self.pick(firsts[path] + place, flipped, offsets_of(counts))

    def reversed(self) -> Paths:
        """Everything walked backwards, the last path first."""
        offsets = self.segment_count - self.offsets[::-1]
        return Paths(self.points[::-1, ::-1], self.kinds[::-1], -self.bulges[::-1], offsets)

    def chained(self) -> Paths:
        """Make one path of neighbours in the order where an open one ends at the start of the next."""
        if len(self) < 2:
            return self
        is_open = ~self.closed
        joins = (np.abs(self.starts[1:] - self.ends[:-1]) <= SAME_POINT_MM) & is_open[1:] & is_open[:-1]
        return replace(self, offsets=np.delete(self.offsets, np.flatnonzero(joins) + 1))

    def closed_up(self) -> Paths:
        """Close each open path with a straight line, as filling it does."""
        is_open = ~self.closed
        stock = Paths.concatenate([self, Paths.from_segments(self.ends[is_open], self.starts[is_open])])
        order = np.argsort(np.append(self.owners, np.flatnonzero(is_open)), kind="stable")
        return stock.pick(order, offsets=offsets_of(self.counts + is_open))

    def copies(self, shifts: Array, factors: Points | None = None) -> Paths:
        """A copy for each shift, first turned and scaled about the origin by a complex factor."""
        scaled = self.points[None] if factors is None else self.points * factors[:, None, None]
        return Paths(
            (scaled + shifts[:, None, None]).reshape(-1, 4),
            np.tile(self.kinds, len(shifts)),
            np.tile(self.bulges, len(shifts)),
            offsets_of(np.tile(self.counts, len(shifts))),
        )
