"""Needle points near one another: crowds that damage cloth, and gaps short enough to sew across."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from machines.embroidery.runs import Runs
from machines.embroidery.stitches import STEPS_PER_MM, snap, to_steps
from machines.embroidery.surface import HIDDEN_REACH_MM, Passage
from pipeline.geometry import Array, Indices, Mask, Points, components, least_of_each, offsets_of, parents_from, survey

_SPREAD_MM = 2.0
_PILE_MM, _MOST_IN_A_PILE = 0.25, 4
_EASE_MM = 0.4
_ROUNDS_OF_EASING = 6


class Links(NamedTuple):
    """For each piece, two indices of points. Both are -1 for a piece that needs a trim to reach."""

    door: Indices
    """Its own point at which it is entered and left."""
    host: Indices
    """The point of another piece from which that is done."""


def crowding(points: Points, radius: float) -> tuple[Points, Indices]:
    """The distinct points, and how many needle points lie within `radius` of each, itself included."""
    steps = to_steps(points)
    keys = (steps.real.astype(np.int64) << 32) + steps.imag.astype(np.int64)
    _, first, repeats = np.unique(keys, return_index=True, return_counts=True)
    reach = (radius * STEPS_PER_MM - 1e-3) / STEPS_PER_MM
    return points[first], survey(points[first], np.zeros(len(first), np.int64), repeats, reach)[0]


def link(points: Points, pieces: Indices, passage: Passage, preference: Array, pinned: Mask | None = None) -> Links:
    """Hang pieces on one another by the shortest gaps that `passage` allows: a minimum spanning forest.

    `pieces` labels the points. In each tree the piece of highest `preference` stands alone, as do all `pinned`.
    """
    count = len(preference)
    links = Links(np.full(count, -1), np.full(count, -1))
    if count < 2:
        return links
    # One more piece, numbered `count`, is the ground on which the trees stand.
    grounded = np.flatnonzero(pinned) if pinned is not None else np.empty(0, np.int64)
    here = there = np.empty(0, np.int64)
    for near, reach in _candidates(points, pieces, passage):
        while True:  # Borůvka's method: every tree takes its shortest link, until none has one.
            ones, others = np.append(pieces[here], grounded), np.append(pieces[there], grounded * 0 + count)
            tree = components(count + 1, ones, others)
            _, stranger = survey(points[near], tree[pieces[near]], np.ones(len(near), np.int64), reach + 1e-6)
            near, stranger = near[stranger >= 0], near[stranger[stranger >= 0]]
            best = _shortest_allowed(points[near], points[stranger], tree[pieces[near]], passage)
            if not len(best):
                break
            here, there = np.append(here, near[best]), np.append(there, stranger[best])

    roots = least_of_each(tree[:count], -preference)
    roots = np.append(grounded, roots[tree[roots] != tree[count]])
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
        yield covered[np.unique(keys, axis=0, return_index=True)[1]], HIDDEN_REACH_MM


def _shortest_allowed(starts: Points, ends: Points, trees: Indices, passage: Passage) -> Indices:
    """The index of one link for each tree that has any. Most trees may have their shortest, so that is tried first."""
    lengths = np.abs(ends - starts)
    best = least_of_each(trees, lengths)
    is_allowed = passage.allows(starts[best], ends[best])
    rest = np.flatnonzero(np.isin(trees, trees[best[~is_allowed]]))
    rest = rest[passage.allows(starts[rest], ends[rest])]
    return np.append(best[is_allowed], rest[least_of_each(trees[rest], lengths[rest])])


def eased(sewn: Runs) -> Runs:
    """Where needle points pile up, as at a tip under a junction, the earliest draw back along their stitches or go."""
    for _ in range(_ROUNDS_OF_EASING):
        points, count = sewn.vertices.copy(), len(sewn.vertices)
        is_piled = survey(points, np.zeros(count, np.int64), np.ones(count, np.int64), _PILE_MM)[0] > _MOST_IN_A_PILE
        is_piled[sewn.offsets[:-1]] = is_piled[sewn.offsets[1:] - 1] = False
        piled = np.flatnonzero(is_piled)
        if not len(piled):
            break
        chosen = np.sort(piled[np.unique((points[piled] / (2 * _PILE_MM)).round(), return_index=True)[1]])
        chosen = chosen[np.diff(chosen, prepend=-2) > 1]
        back, onward = points[chosen - 1] - points[chosen], points[chosen + 1] - points[chosen]
        longer = np.where(np.abs(back) > np.abs(onward), back, onward)
        points[chosen] = snap(points[chosen] + _EASE_MM * np.exp(1j * np.angle(longer)))
        is_kept = np.ones(count, bool)
        is_kept[chosen] = np.abs(longer) > 2 * _EASE_MM
        sewn = Runs(points[is_kept], offsets_of(is_kept)[sewn.offsets])
    return sewn
