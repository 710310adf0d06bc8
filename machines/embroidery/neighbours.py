"""Gaps short enough to sew across, and the forest of pieces that they join."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from machines.embroidery.surface import STRAIGHT_REACH_MM, Passage
from pipeline.geometry import (
    Array,
    Floats,
    Indices,
    Mask,
    Points,
    components,
    least_of_each,
    parents_from,
    survey,
)

_SPREAD_MM = 2.0


class Links(NamedTuple):
    """For each piece, two indices of points. Both are -1 for a piece that needs a trim to reach."""

    door: Indices
    """Its own point at which it is entered and left."""
    host: Indices
    """The point of another piece from which that is done."""


def link(points: Points, pieces: Indices, passage: Passage, preference: Array, pinned: Mask) -> Links:
    """Hang pieces on one another by the shortest gaps that `passage` allows: a minimum spanning forest.

    `pieces` labels the points. In each tree the piece of highest `preference` stands alone, as do all `pinned`.
    """
    return _rooted(_forest(points, pieces, passage, pinned), pieces, preference)


def link_tours(points: Points, pieces: Indices, passage: Passage, ranks: Floats) -> Links:
    """As `link`, for pieces that can be begun at any point and end there too. Every piece gets a door.

    That of a tree is its point of lowest rank, where one from which another tree can be reached unseen counts 1 lower.
    """
    forest = _forest(points, pieces, passage, np.zeros(pieces.max() + 1, bool))
    trees = forest.trees[pieces]
    if passage.has_cover and np.ptp(trees):
        tunnels, count = passage.tunnels_at(points), len(forest.trees)
        served = np.bincount(np.unique(tunnels * count + trees) // count)
        served = np.where(tunnels > 0, served[tunnels], 0)
        most = np.full(count, 2)
        np.maximum.at(most, trees, served)
        ranks = ranks - (served == most[trees])
    best = least_of_each(pieces, ranks)
    door, host = _rooted(forest, pieces, -ranks[best])
    return Links(np.where(door < 0, best, door), host)


class _Forest(NamedTuple):
    """One more piece, the last, is the ground on which pinned pieces stand."""

    here: Indices
    there: Indices
    """The points at the two ends of each link."""
    grounded: Indices
    trees: Indices
    """A label for each piece."""


def _forest(points: Points, pieces: Indices, passage: Passage, pinned: Mask) -> _Forest:
    count, grounded = len(pinned), np.flatnonzero(pinned)
    here = there = np.empty(0, np.int64)
    if count < 2:
        return _Forest(here, there, grounded[:0], np.arange(count + 1))
    for near, reach in _candidates(points, pieces, passage):
        is_stuck = np.zeros(len(points), bool)
        while True:  # Borůvka's method: every tree takes its shortest link, until none has one.
            ones, others = np.append(pieces[here], grounded), np.append(pieces[there], grounded * 0 + count)
            trees = components(count + 1, ones, others)
            _, stranger = survey(points[near], trees[pieces[near]], np.ones(len(near), np.int64), reach + 1e-6)
            near, stranger = near[stranger >= 0], near[stranger[stranger >= 0]]
            asks = np.flatnonzero(~is_stuck[near])
            own = trees[pieces[near[asks]]]
            best = _shortest_allowed(points[near[asks]], points[stranger[asks]], own, passage)
            if not len(best):
                break
            is_stuck[near[asks]] = ~np.isin(own, own[best])
            here, there = np.append(here, near[asks[best]]), np.append(there, stranger[asks[best]])
    return _Forest(here, there, grounded, trees)


def _rooted(forest: _Forest, pieces: Indices, preference: Array) -> Links:
    here, there, grounded, trees = forest
    count = len(preference)
    links = Links(np.full(count, -1), np.full(count, -1))
    if not len(here):
        return links
    roots = least_of_each(trees[:count], -preference)
    roots = np.append(grounded, roots[trees[roots] != trees[count]])
    ends = np.append(pieces[here], roots), np.append(pieces[there], roots * 0 + count)
    parent = parents_from(count, *ends, count + 1)
    for door, host in ((here, there), (there, here)):
        used = parent[pieces[door]] == pieces[host]
        links.door[pieces[door[used]]], links.host[pieces[door[used]]] = door[used], host[used]
    return links


def _candidates(points: Points, pieces: Indices, passage: Passage) -> Iterator[tuple[Indices, float]]:
    """Any point may start a short link. Then a spread of those that later work hides may start a long one."""
    yield np.arange(len(points)), passage.reach
    if passage.has_cover:
        covered = np.flatnonzero(passage.is_covered(points))
        squares = (points[covered] / _SPREAD_MM).round()
        keys = np.stack([pieces[covered], squares.real, squares.imag], axis=1)
        yield covered[np.unique(keys, axis=0, return_index=True)[1]], STRAIGHT_REACH_MM


def _shortest_allowed(starts: Points, ends: Points, trees: Indices, passage: Passage) -> Indices:
    """The index of one link for each tree that has any. Their shortest are tried first, as most will do."""
    lengths, found = np.abs(ends - starts), []
    rest = np.flatnonzero(~passage.rules_out(starts, ends))
    for attempt in range(3):
        tried = rest[least_of_each(trees[rest], lengths[rest])] if attempt < 2 else rest
        allowed = tried[passage.allows(starts[tried], ends[tried])]
        found.append(allowed[least_of_each(trees[allowed], lengths[allowed])])
        rest = rest[~np.isin(trees[rest], trees[allowed]) & ~np.isin(rest, tried)]
    return np.concatenate(found)
