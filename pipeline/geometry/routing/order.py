"""Ordering strokes so that the head travels little between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Indices, Mask, Points
from pipeline.base.jit import kernel_beyond
from pipeline.geometry import nearby
from pipeline.geometry.chains import LOOSE, follow, started_at
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.routing import exact, search
from pipeline.geometry.routing.candidates import NEAREST, SHORT_TOUR, Stops, squares
from pipeline.geometry.routing.rules import NO_RULES, NOBODY, are_in_order, brought_forward, nearest_allowed, renumbered

_KICKS_PER_STROKE = 0.6
_FEWEST_KICKS = 3000
_STARTS_TRIED = 12
_SHARES = (0.5, 0.5)
_CLUSTER_SIZES = (100, 25, 6)
_CLUSTER_SHARE = 0.7
_MUCH_LONGER, _MUCH_SHORTER = 1.25, 0.85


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
    stops = Stops.of(both, home)
    order = _first_order(stops, before)
    for seed, share in enumerate(_SHARES):
        order = _improved(order, stops, before, int(share * _kicks(len(both), effort)), seed)
    if are_in_order(before) and given.travel(both, home) < order.travel(both, home):
        return _shortened(given, stops, before, 0)
    return order


def order_paths(paths: Paths, home: complex = 0j, effort: float = 1, before: Indices = NO_RULES) -> Paths:
    """As `order_ends`, and each closed path starts at the best of its nodes. Closed paths keep their direction."""
    is_loop = paths.closed & (paths.counts > 1)
    if not is_loop.any():
        return paths.take(*order_ends(paths.starts, paths.ends, home, effort, before))

    both, firsts = np.stack([paths.starts, paths.ends], axis=1), paths.offsets[:-1].copy()
    both[is_loop] = (np.add.reduceat(paths.points[:, 0], firsts) / paths.counts)[is_loop, None]
    stops = Stops.of(both, home)

    def choose_starts(order: Tour) -> None:
        firsts[order.strokes] = _best_starts(paths, order, firsts[order.strokes], is_loop[order.strokes], home)
        both[is_loop] = paths.points[firsts[is_loop], :1]

    order = _first_order(stops, before)
    if len(paths) > SHORT_TOUR and 2 * np.abs(paths.starts - both[:, 0]).sum() < stops.spacing:
        # Small loops have the same neighbours wherever they start, so one round is enough, unless it gains much.
        choose_starts(order)
        for seed, share in enumerate(_SHARES):
            first, kicks = order, int(share * _kicks(len(paths), effort))
            order = _improved(order, stops.moved_to(both), before, kicks, seed)
            choose_starts(order)
            if order.travel(both, home) > _MUCH_SHORTER * first.travel(both, home):
                break
    else:
        # The best order depends on where loops start, and that on the order, so the two are improved in turn.
        for seed, share in enumerate((0, *_SHARES)):
            stops = Stops.of(both, home) if seed else stops
            order = _improved(order, stops, before, int(share * _kicks(len(paths), effort)), seed)
            choose_starts(order)
    return started_at(paths, firsts).take(order.strokes, order.backwards & ~is_loop[order.strokes])


def _kicks(count: int, effort: float) -> int:
    return int(effort * max(_KICKS_PER_STROKE * count, min(_FEWEST_KICKS, 10 * count**2)))


def _first_order(stops: Stops, before: Indices) -> Tour:
    """A good order without the rules, in which strokes are then brought forward to keep them."""
    order, ends, home = _greedy_order(stops), stops.ends, stops.home
    if not len(before):
        return order
    order = _shortened(order, stops, NO_RULES, 0)
    rules, in_order = renumbered(before, np.argsort(order.strokes)), order.ends(ends)
    changes = [Tour(brought_forward(len(ends), rules), np.zeros(len(ends), bool))]
    # In a block of pieces the rules undo most of that order, and it is better to start from them.
    if changes[0].travel(in_order, home) <= _MUCH_LONGER * order.travel(ends, home):
        return order.then(changes[0])
    changes.append(Tour(*nearest_allowed(in_order, rules)))
    return _shortened(order.then(min(changes, key=lambda change: change.travel(in_order, home))), stops, before, 0)


def _greedy_order(stops: Stops) -> Tour:
    """Take the shortest links that close no loop, looking again among the ends still loose until all are one."""
    points = stops.points[:-2]
    links, far_ends = np.full(len(points), LOOSE), np.arange(len(points)) ^ 1

    def link(ends: Indices, rows: Indices) -> None:
        is_offered = (rows > 0) & (rows < len(points))
        one, other = ends.repeat(is_offered.sum(axis=1)), rows[is_offered]
        order = np.argsort(squares(points[one] - points[other]), kind="stable")
        link_greedily(one[order], other[order], links, far_ends)

    link(np.arange(1, len(points)), stops.near[1:-2, :NEAREST])
    while len(loose := 1 + np.flatnonzero(links[1:] == LOOSE)) > 1:
        link(loose, np.append(loose, -1)[nearby.neighbours(points[loose], NEAREST)])
    chain = follow(links)
    return Tour(chain.members[1:] - 1, chain.backwards[1:])


@kernel_beyond(items=30_000)
def link_greedily(ones: Indices, others: Indices, links: Indices, far_ends: Indices) -> None:
    """Link each pair of ends in turn, in `links`, unless one is taken or the link would close a loop."""
    for index in range(len(ones)):
        one, other = ones[index], others[index]
        if links[one] == LOOSE and links[other] == LOOSE and far_ends[one] != other:
            links[one], links[other] = other, one
            first, last = far_ends[one], far_ends[other]
            far_ends[first], far_ends[last] = last, first


def _improved(order: Tour, stops: Stops, before: Indices, kicks: int, seed: int) -> Tour:
    """Search among whole clusters of strokes, then among smaller ones, then among the strokes themselves."""
    count = len(order.strokes)
    for size in _CLUSTER_SIZES if kicks and count > SHORT_TOUR else ():
        order = _by_clusters(order, stops, before, count // size, int(_CLUSTER_SHARE * kicks), seed)
    return _shortened(order, stops, before, kicks, seed)


def _by_clusters(order: Tour, stops: Stops, before: Indices, count: int, kicks: int, seed: int) -> Tour:
    """Break the tour at its `count` longest links, and shorten the tour of those parts as if each were a stroke."""
    starts, finishes = order.ends(stops.ends).T
    before = renumbered(before, np.argsort(order.strokes))
    begins = np.zeros(len(starts) + 1, bool)
    begins[1 + np.argsort(-squares(starts[1:] - finishes[:-1]), kind="stable")[:count]] = True
    ruled = before[before != NOBODY]
    begins[ruled] = begins[ruled + 1] = begins[0] = begins[-1] = True
    offsets = np.flatnonzero(begins)
    if len(offsets) > len(starts) / 2:
        return order
    parts = Tour(np.arange(len(offsets) - 1), np.zeros(len(offsets) - 1, bool))
    part_ends = np.stack([starts[offsets[:-1]], finishes[offsets[1:] - 1]], axis=1)
    parts = _shortened(parts, Stops.of(part_ends, stops.home), renumbered(before, np.cumsum(begins) - 1), kicks, seed)
    sizes = np.diff(offsets)[parts.strokes]
    part, place = spread(sizes)
    backwards = parts.backwards[part]
    turns = offsets[parts.strokes][part] + np.where(backwards, sizes[part] - 1 - place, place)
    return order.then(Tour(turns, backwards))


def _shortened(order: Tour, stops: Stops, before: Indices, kicks: int, seed: int = 0) -> Tour:
    if len(order.strokes) <= exact.MOST_STROKES:
        tour = exact.shortest(order.ends(stops.ends), stops.home, renumbered(before, np.argsort(order.strokes)))
        return order.then(Tour(tour // 2, tour % 2 == 1))
    stops = stops.entered_by(2 * order.strokes + order.backwards)
    before = renumbered(before, 1 + np.argsort(order.strokes))
    tour = search.shorten(stops.points, stops.near, before, kicks, seed)[1:-1]
    return order.then(Tour(tour // 2 - 1, tour % 2 == 1))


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
