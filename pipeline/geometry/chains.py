"""Following paths that are linked end to end. Path `i` has end `2 i` at its start and end `2 i + 1` at its finish."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Indices, Mask, Points
from pipeline.geometry.curves import welded
from pipeline.geometry.paths import Paths, offsets_of

LOOSE = -1


class Chains(NamedTuple):
    """Chain `i` follows `members[offsets[i]:offsets[i + 1]]`, each forwards or backwards."""

    members: Indices
    backwards: Mask
    offsets: Indices
    closed: Mask

    @property
    def owners(self) -> Indices:
        """The chain of each path, by the path's own index."""
        owners = np.empty(len(self.members), np.int64)
        owners[self.members] = np.repeat(np.arange(len(self.closed)), np.diff(self.offsets))
        return owners

    def take(self, is_kept: Mask) -> Chains:
        """The flagged chains, in their order."""
        counts = np.diff(self.offsets)
        members = np.repeat(is_kept, counts)
        return Chains(self.members[members], self.backwards[members], offsets_of(counts[is_kept]), self.closed[is_kept])

    def through(self, paths: Paths) -> Paths:
        """A path for each chain, with any small gaps between its members closed."""
        taken = paths.take(self.members, self.backwards)
        return welded(Paths(taken.points, taken.kinds, taken.bulges, taken.offsets[self.offsets]), self.closed)


def end_points(paths: Paths) -> Points:
    """The start and then the finish of each path, so that an end is an index."""
    return np.stack([paths.starts, paths.ends], axis=1).ravel()


def follow(links: Indices) -> Chains:
    """The chains made by linking each end to `links[end]`, or to nothing if that is LOOSE.

    They come in the order of their earliest paths, which are walked forwards and which closed chains start with.
    """
    ends = np.arange(len(links))
    onward = links[ends ^ 1]  # A walk that enters a path by one end enters the next by this one.
    last, _, least = _run_out(onward)
    is_loop = onward[last] != LOOSE
    least = np.minimum(least, least[last[ends ^ 1] ^ 1])
    if is_loop.any():
        onward = np.where(is_loop & (onward == least), LOOSE, onward)
    _, to_go, _ = _run_out(onward)
    entries = np.flatnonzero(least % 2 == 0)
    entries = entries[np.lexsort((-to_go[entries], least[entries]))]
    firsts = np.flatnonzero(np.diff(least[entries], prepend=-1))
    return Chains(entries // 2, entries % 2 == 1, np.append(firsts, len(entries)), is_loop[entries[firsts]])


def _run_out(onward: Indices) -> tuple[Indices, Indices, Indices]:
    """Where each walk stops, after how many steps, and the least entry on the way, by doubling the stride."""
    least = np.arange(len(onward))
    steps = (onward != LOOSE).astype(np.int64)
    ahead = np.where(onward == LOOSE, least, onward)
    walking = np.flatnonzero(steps)
    for _ in range(len(onward).bit_length() + 1):
        via = ahead[walking]
        least[walking] = np.minimum(least[walking], least[via])
        steps[walking] += steps[via]
        ahead[walking] = ahead[via]
        walking = walking[onward[via] != LOOSE]
    return ahead, steps, least


def link_pairs(places: Indices) -> Indices:
    """Link the ends that are the only two at their place, given a label for the place of each."""
    order = np.argsort(places, kind="stable")
    pairs = order[np.bincount(places)[places[order]] == 2].reshape(-1, 2)
    links = np.full(len(places), LOOSE)
    links[pairs] = pairs[:, ::-1]
    return links


def started_near(paths: Paths, points: Points) -> Paths:
    """Each closed path begun at its node nearest to a point."""
    owners = paths.owners
    return started_at(paths, np.lexsort((np.abs(paths.points[:, 0] - points[owners]), owners))[paths.offsets[:-1]])


def started_at(paths: Paths, segments: Indices) -> Paths:
    """Each closed path begun at one of its segments, given by its index among all."""
    shifts = segments - paths.offsets[:-1]
    if not shifts.any():
        return paths
    owners, counts = paths.owners, paths.counts
    first = paths.offsets[owners]
    order: Array = first + (np.arange(paths.segment_count) - first + shifts[owners]) % counts[owners]
    return paths.pick(order, offsets=offsets_of(counts))
