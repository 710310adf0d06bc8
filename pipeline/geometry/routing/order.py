"""Ordering strokes so that the head travels little between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.base.jit import kernel_beyond
from pipeline.geometry import nearby
from pipeline.geometry.chains import LOOSE, follow, started_at
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.routing import exact, search
from pipeline.geometry.routing.rules import NO_RULES, NOBODY, are_in_order, brought_forward, nearest_allowed, renumbered

_NEAREST = 5
_KICKS_PER_STROKE = 0.6
_FEWEST_KICKS = 3000
_SHORT_TOUR = 300
_STARTS_TRIED = 12
_SHARES = (0.5, 0.5)
_CLUSTER_SIZES = (100, 25, 6)
_CLUSTER_SHARE = 0.7
_MUCH_LONGER = 1.25


class Tour(NamedTuple):
    """An order of strokes, and the direction of each."""

    strokes: Indices
    backwards: Mask
    """A flag for each of `strokes`."""

    def then(self, change: Tour) -> Tour:
        """This tour in a further order, which is given by places in this one."""
        return Tour(self.strokes[change.strokes], self.backwards[change.strokes] ^ change.backwards)

    def ends(self, ends: Points) -> Points:
        """Rows of a start and an end, in this order and direction."""
        return np.where(self.backwards[:, None], ends[self.strokes, ::-1], ends[self.strokes])

    def travel(self, ends: Points, home: complex) -> float:
        """The distance moved between the strokes that have these rows of a start and an end."""
        starts, finishes = self.ends(ends).T
        return travel(starts, finishes, home)


def travel(starts: Points, ends: Points, home: complex = 0j) -> float:
    """The distance moved between strokes, from `home` to the start of the last."""
    return float(np.abs(starts - np.append(home, ends)[:-1]).sum())


def order_ends(starts: Points, ends: Points, home: complex = 0j, effort: float = 1, before: Indices = NO_RULES) -> Tour:
    """The order and direction of strokes that start and end at these points. Never worse than a valid given order.

    Each row of `before` is one of the `rules` of order. The search costs in proportion to `effort`.
    """
    both = np.stack([starts, ends], axis=1).astype(complex)
    given = Tour(np.arange(len(both)), np.zeros(len(both), bool))
    if not len(both):
        return given
    order = _first_order(both, home, before)
    for seed, share in enumerate(_SHARES):
        order = _improved(order, both, home, before, int(share * _kicks(len(both), effort)), seed)
    if are_in_order(before) and given.travel(both, home) < order.travel(both, home):
        return _shortened(given, both, home, before, 0)
    return order


def order_paths(paths: Paths, home: complex = 0j, effort: float = 1, before: Indices = NO_RULES) -> Paths:
    """As `order_ends`, and each closed path starts at the best of its nodes. Closed paths keep their direction."""
    is_loop = paths.closed & (paths.counts > 1)
    if not is_loop.any():
        return paths.take(*order_ends(paths.starts, paths.ends, home, effort, before))

    # The best order depends on where loops start, and that on the order, so the two are improved in turn.
    both, firsts = np.stack([paths.starts, paths.ends], axis=1), paths.offsets[:-1].copy()
    both[is_loop] = (np.add.reduceat(paths.points[:, 0], firsts) / paths.counts)[is_loop, None]
    order = _first_order(both, home, before)
    for seed, share in enumerate((0, *_SHARES)):
        order = _improved(order, both, home, before, int(share * _kicks(len(paths), effort)), seed)
        firsts[order.strokes] = _best_starts(paths, order, firsts[order.strokes], is_loop[order.strokes], home)
        both[is_loop] = paths.points[firsts[is_loop], :1]
    return started_at(paths, firsts).take(order.strokes, order.backwards & ~is_loop[order.strokes])


def _kicks(count: int, effort: float) -> int:
    return int(effort * max(_KICKS_PER_STROKE * count, min(_FEWEST_KICKS, 10 * count**2)))


def _first_order(ends: Points, home: complex, before: Indices) -> Tour:
    """A good order without the rules, in which strokes are then brought forward to keep them."""
    order = _greedy_order(ends, home)
    if not len(before):
        return order
    order = _shortened(order, ends, home, NO_RULES, 0)
    before, in_order = renumbered(before, np.argsort(order.strokes)), order.ends(ends)
    changes = [Tour(brought_forward(len(ends), before), np.zeros(len(ends), bool))]
    # In a block of pieces the rules undo most of that order, and it is better to start from them.
    if changes[0].travel(in_order, home) > _MUCH_LONGER * order.travel(ends, home):
        changes.append(Tour(*nearest_allowed(in_order, before)))
    return order.then(min(changes, key=lambda change: change.travel(in_order, home)))


def _greedy_order(ends: Points, home: complex) -> Tour:
    """Take the shortest links that close no loop, looking again among the ends still loose until all are one."""
    points = np.append([home, home], ends)
    links, far_ends = np.full(len(points), LOOSE), np.arange(len(points)) ^ 1
    while len(loose := 1 + np.flatnonzero(links[1:] == LOOSE)) > 1:
        rows = nearby.neighbours(points[loose], _NEAREST)
        one, other = loose[np.nonzero(rows >= 0)[0]], loose[rows[rows >= 0]]
        order = np.argsort(_squares(points[one] - points[other]), kind="stable")
        link_greedily(one[order], other[order], links, far_ends)
    chain = follow(links)
    return Tour(chain.members[1:] - 1, chain.backwards[1:])


def _squares(steps: Points) -> Floats:
    return steps.real**2 + steps.imag**2


@kernel_beyond(items=30_000)
def link_greedily(ones: Indices, others: Indices, links: Indices, far_ends: Indices) -> None:
    """Link each pair of ends in turn, in `links`, unless one is taken or the link would close a loop."""
    for index in range(len(ones)):
        one, other = ones[index], others[index]
        if links[one] == LOOSE and links[other] == LOOSE and far_ends[one] != other:
            links[one], links[other] = other, one
            first, last = far_ends[one], far_ends[other]
            far_ends[first], far_ends[last] = last, first


def _improved(order: Tour, ends: Points, home: complex, before: Indices, kicks: int, seed: int) -> Tour:
    """Search among whole clusters of strokes, then among smaller ones, then among the strokes themselves."""
    for size in _CLUSTER_SIZES if kicks and len(ends) > _SHORT_TOUR else ():
        order = _by_clusters(order, ends, home, before, len(ends) // size, int(_CLUSTER_SHARE * kicks), seed)
    return _shortened(order, ends, home, before, kicks, seed)


def _by_clusters(order: Tour, ends: Points, home: complex, before: Indices, count: int, kicks: int, seed: int) -> Tour:
    """Break the tour at its `count` longest links, and shorten the tour of those parts as if each were a stroke."""
    starts, finishes = order.ends(ends).T
    before = renumbered(before, np.argsort(order.strokes))
    begins = np.zeros(len(ends) + 1, bool)
    begins[1 + np.argsort(-_squares(starts[1:] - finishes[:-1]), kind="stable")[:count]] = True
    ruled = before[before != NOBODY]
    begins[ruled] = begins[ruled + 1] = begins[0] = begins[-1] = True
    offsets = np.flatnonzero(begins)
    if len(offsets) > len(ends) / 2:
        return order
    parts = Tour(np.arange(len(offsets) - 1), np.zeros(len(offsets) - 1, bool))
    part_ends = np.stack([starts[offsets[:-1]], finishes[offsets[1:] - 1]], axis=1)
    parts = _shortened(parts, part_ends, home, renumbered(before, np.cumsum(begins) - 1), kicks, seed)
    sizes = np.diff(offsets)[parts.strokes]
    part, place = spread(sizes)
    backwards = parts.backwards[part]
    turns = offsets[parts.strokes][part] + np.where(backwards, sizes[part] - 1 - place, place)
    return order.then(Tour(turns, backwards))


def _shortened(order: Tour, ends: Points, home: complex, before: Indices, kicks: int, seed: int = 0) -> Tour:
    if len(ends) <= exact.MOST_STROKES:
        tour = exact.shortest(order.ends(ends), home, renumbered(before, np.argsort(order.strokes)))
        return order.then(Tour(tour // 2, tour % 2 == 1))
    points = np.concatenate([[home, home], order.ends(ends).ravel(), [np.nan, np.nan]])
    before = renumbered(before, 1 + np.argsort(order.strokes))
    tour = search.shorten(points, _candidates(points), before, kicks, seed)[1:-1]
    return order.then(Tour(tour // 2 - 1, tour % 2 == 1))


def _candidates(points: Points) -> Indices:
    """For each end, the ends of other strokes that are worth linking it to, nearest first."""
    ends, finish = np.arange(len(points)), len(points) - 2
    # The two ends of a closed stroke are searched for as one, lest they crowd out other neighbours.
    is_twin = points == points[ends ^ 1]
    sites = np.flatnonzero(~(is_twin & (ends % 2 == 0)))[:-2]
    rows = nearby.neighbours(points[sites], _NEAREST + int(not is_twin[2:].any()))
    rows = np.where(rows < 0, -1, sites[rows])[np.searchsorted(sites, ends[:finish])]
    rows[:, _NEAREST:][(rows[:, _NEAREST:, None] == rows[:, None, :_NEAREST]).any(axis=2)] = -1
    if is_twin[2:].any():
        rows = np.hstack([rows, np.where((rows > 1) & is_twin[rows], rows ^ 1, -1)])
    rows[rows // 2 == ends[:finish, None] // 2] = -1
    if finish <= 2 * _SHORT_TOUR:  # In a short tour it matters which stroke is the last.
        rows = np.hstack([rows, np.full((finish, 1), finish)])
    squares = np.where(rows < 0, np.inf, np.nan_to_num(_squares(points[rows] - points[:finish, None])))
    rows = np.take_along_axis(rows, np.argsort(squares, axis=1, kind="stable"), axis=1)
    rows = rows[:, : (rows >= 0).sum(axis=1).max()]
    return np.vstack([rows, np.full((2, rows.shape[1]), -1)])


def _best_starts(paths: Paths, order: Tour, firsts: Indices, is_loop: Mask, home: complex) -> Indices:
    """The segment at which each path of the order should start: chosen all round each loop, then ever closer."""
    offsets, counts = paths.offsets[order.strokes, None], paths.counts[order.strokes, None]
    fixed = order.ends(np.stack([paths.starts, paths.ends], axis=1))
    strides, most = np.where(is_loop[:, None], counts, 0), counts[is_loop].max()
    tried = np.arange(min(_STARTS_TRIED, most))
    while True:
        steps = -(-strides // len(tried))
        choices = offsets + (firsts[:, None] - offsets + steps * (tried - len(tried) // 2)) % counts
        entries = np.where(is_loop[:, None], paths.points[choices, 0], fixed[:, :1])
        picks = _shortest_way(entries, np.where(is_loop, 0, fixed[:, 1] - fixed[:, 0]), complex(home))
        firsts, strides = choices[np.arange(len(picks)), picks], 2 * steps
        if steps.max() <= 1:
            return firsts


@kernel_beyond(items=2_000)
def _shortest_way(entries: Points, shifts: Points, home: complex) -> Indices:
    """Pick one entry from each row, left again `shift` further on, so that the way through all is shortest."""
    count, width = entries.shape
    costs, picks = np.empty((count, width)), np.empty(count, np.int64)
    previous = np.empty((count, width), np.int64)
    for row in range(count):
        for pick in range(width):
            costs[row, pick] = np.inf
            for earlier in range(width if row else 1):
                step = entries[row, pick] - (entries[row - 1, earlier] + shifts[row - 1] if row else home)
                cost = np.sqrt(step.real**2 + step.imag**2) + (costs[row - 1, earlier] if row else 0.0)
                if cost < costs[row, pick]:
                    costs[row, pick], previous[row, pick] = cost, earlier
    pick = 0
    for other in range(width):
        if costs[count - 1, other] < costs[count - 1, pick]:
            pick = other
    for row in range(count - 1, -1, -1):
        picks[row], pick = pick, previous[row, pick]
    return picks
