"""Shortening a tour of strokes: a Lin-Kernighan-style search with neighbour lists, and kicks.

Stroke `s` has the ends `2 s` and `2 s + 1`. Stroke 0 is the home position. The last stroke is the finish, which
is no distance from anywhere. Neither ever moves. The tour is held three ways:

    tour[k]    the end by which the k-th stroke is entered
    rank[s]    with the end's lowest bit flipped into it, the position of that end: 2 k going in, 2 k + 1 coming out
    link[end]  the end that the head travels to or from

Every change is a series of flips, each of which reverses a range of positions. A move under study is only a list
of flips that positions are mapped through, so the many moves that come to nothing never touch the tour.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from pipeline.base.arrays import Indices, Integers, Mask, Points
from pipeline.base.jit import kernel
from pipeline.geometry.routing.rules import NOBODY

_STEPS = 4
"""How many exchanges of up to three links are chained in one move."""
_LEAST_GAIN_MM = 1e-7
# Bounds on the positions that one move may span, which keep the cost in step with the number of strokes.
_DESCENT_SPAN = 20_000
_KICK_SPAN = 6_000
_JOURNAL = 600
_WALK = 4
_SWEEPS = 3
# Where the rules leave little freedom, as in a deep nest, checking moves would take most of the time for nothing.
_CHECKS_PER_MOVE = 1500
_FREE_CHECKS = 10_000_000


def shorten(points: Points, near: Indices, before: Indices, kicks: int, seed: int) -> Indices:
    """The entry ends of a shorter tour than that of the strokes as numbered, which must keep the rules.

    `near` has a row of ends for each end, nearest first and padded with -1. Each row of `before` is a rule:
    a stroke, and others of which one must come later.
    """
    count = len(points) // 2
    tour, rank = 2 * np.arange(count), 2 * np.arange(count)
    link = ((np.arange(2 * count) - 1) ^ 1) + 1
    rules = np.append(_packed(before, count), _CHECKS_PER_MOVE * (count + kicks) + _FREE_CHECKS)
    dice = _dice(points, kicks, seed)
    flips, journal = np.zeros((3 * _STEPS + 4, 2), np.int64), np.zeros((_JOURNAL, 2), np.int64)
    queue, queued, taboo = np.zeros(2 * count, np.int64), np.zeros(2 * count, bool), np.zeros(2 * count, bool)
    touched = np.zeros(6 * _STEPS + 2, np.int64)
    _search(points, near, rules, dice, tour, rank, link, flips, journal, queue, queued, taboo, touched)
    return tour


def _dice(points: Points, kicks: int, seed: int) -> Integers:
    """For each kick, the end at which it starts in the high half, and random bits in the low."""
    # Raw bits, as numpy promises the same stream of these in every version.
    bits = (np.random.PCG64(seed).random_raw(kicks) >> np.uint64(1)).astype(np.int64)
    # Long links get more kicks, as more is to be gained there.
    lengths = np.nan_to_num(np.abs(points[2::2] - points[1:-1:2]))
    weights = np.cumsum(np.repeat(1 + (1000 * lengths).astype(np.int64), 2))
    # Kicks sweep along the strokes, so that each works on memory that the last has just used.
    sweep = max(kicks // _SWEEPS, 1)
    shares = (np.arange(kicks) % sweep + (bits >> 32) % 1024 / 1024) / sweep
    return (1 + np.searchsorted(weights, shares * weights[-1])) << 32 | bits & 0x7FFFFFFF


def _packed(before: Indices, count: int) -> Indices:
    """Stroke `s` has the choices `rules[rules[s]:rules[s + 1]]`, in which the last of each rule is inverted."""
    before = before[np.argsort(before[:, 0], kind="stable")]
    row, column = np.nonzero(before[:, 1:] != NOBODY)
    choices = np.where(np.diff(row, append=-1) != 0, ~before[row, column + 1], before[row, column + 1])
    return np.concatenate([count + 1 + np.searchsorted(before[row, 0], np.arange(count + 1)), choices])


@kernel
def _distance(a: complex, b: complex) -> float:
    square = (a.real - b.real) ** 2 + (a.imag - b.imag) ** 2
    return np.sqrt(square) if square > 0 else 0.0  # The finish is NaN.


@kernel
def _position(end: int, rank: Indices, flips: Indices, count: int) -> int:
    """Where an end would be after the first `count` flips."""
    position = rank[end >> 1] ^ (end & 1)
    for flip in range(count):
        if flips[flip, 0] <= position <= flips[flip, 1]:
            position = flips[flip, 0] + flips[flip, 1] - position
    return position


@kernel
def _add_flip(one: int, other: int, rank: Indices, flips: Indices, count: int) -> int:
    """Add the flip that links two ends which face the same way, and their two partners."""
    a, b = _position(one, rank, flips, count), _position(other, rank, flips, count)
    flips[count, 0], flips[count, 1] = (min(a, b) + 1) & ~1, (max(a, b) - 1) | 1
    return count + 1


@kernel
def _keeps_rules(rules: Indices, tour: Indices, rank: Indices, flips: Indices, count: int) -> bool:
    """Whether the tour would keep the `_packed` rules after the first `count` flips.

    After the rules comes the number of checks that may still be made. Once they are used up, no move is allowed.
    """
    if len(rules) == len(tour) + 2:
        return True
    if rules[-1] < 0:
        return False
    low, high = flips[0, 0], flips[0, 1]
    for flip in range(count):
        low, high = min(low, flips[flip, 0]), max(high, flips[flip, 1])
    for place in range(low >> 1, (high >> 1) + 1):
        stroke = tour[place] >> 1
        rules[-1] -= 1 + (rules[stroke + 1] - rules[stroke]) // 2
        if rules[stroke] == rules[stroke + 1]:
            continue
        own, is_met = _position(2 * stroke, rank, flips, count), False
        for rule in range(rules[stroke], rules[stroke + 1]):
            choice = rules[rule]
            is_met = is_met or own < _position(2 * max(choice, ~choice), rank, flips, count)
            if choice < 0:
                if not is_met:
                    return False
                is_met = False
    return True


@kernel
def _flip(low: int, high: int, tour: Indices, rank: Indices, link: Indices) -> None:
    first, last = low >> 1, high >> 1
    if first > last:
        return
    for step in range((last - first) // 2 + 1):
        left, right = first + step, last - step
        to_right, to_left = tour[left] ^ 1, tour[right] ^ 1
        tour[left], tour[right] = to_left, to_right
        rank[to_left >> 1], rank[to_right >> 1] = 2 * left + (to_left & 1), 2 * right + (to_right & 1)
    for place in (first, last + 1):
        link[tour[place]], link[tour[place - 1] ^ 1] = tour[place - 1] ^ 1, tour[place]


@kernel
def _add_exchange(
    t1: int, t2: int, t3: int, t4: int, t5: int, rank: Indices, flips: Indices, count: int, span: int
) -> int:
    """Add the flips that link t2 to t3, t4 to t5, and t5's partner to t1. Zero if that would not be one tour."""
    p2, p3, p5 = _position(t2, rank, flips, count), _position(t3, rank, flips, count), _position(t5, rank, flips, count)
    if max(p2, p3, p5) - min(p2, p3, p5) > span:
        return 0
    is_between = min(p2, p3) < p5 < max(p2, p3)
    faces_t3 = (p2 < p3) == (p2 & 1 == 0)
    if (p2 ^ p3) & 1 == 0:
        if ((p3 ^ p5) & 1 == 0) != (is_between != faces_t3):
            return 0
        return _add_flip(t4, t5, rank, flips, _add_flip(t2, t3, rank, flips, count))
    # Linking t2 to t3 closes a loop, which t5 must open again.
    if is_between != faces_t3:
        return 0
    if (p3 ^ p5) & 1 == 0:
        count = _add_flip(t1, t3, rank, flips, count)
    return _add_flip(t2, t3, rank, flips, _add_flip(t4, t5, rank, flips, count))


@kernel
def _find_move(
    t1: int,
    span: int,
    points: Points,
    near: Indices,
    rules: Indices,
    tour: Indices,
    rank: Indices,
    link: Indices,
    flips: Indices,
    taboo: Mask,
    touched: Indices,
) -> int:
    """Find a move that breaks the link at t1 and shortens the tour. Gives the number of its flips, or zero.

    The link t1-t2 is broken and t2 linked to a neighbour t3, which frees t4; t4 to t5, which frees t6. If
    linking t6 back to t1 gains nothing, the most promising such exchange stands and t6 becomes the next t2.
    """
    t2 = link[t1]
    gain, found_count = _distance(points[t1], points[t2]), 0
    count: Any = np.int64(0)  # With a plain 0, numba would compile every callee again for that constant.
    touched[0], touched[1], marked = t1, t2, 2
    taboo[t1] = taboo[t2] = True
    for _ in range(_STEPS):
        best, best3, best5 = 0.0, -1, -1
        for column3 in range(near.shape[1]):
            t3 = near[t2, column3]
            gain3 = gain - _distance(points[t2], points[t3])
            if t3 < 0 or gain3 <= _LEAST_GAIN_MM or found_count:
                break
            if taboo[t3]:
                continue
            t4 = link[t3]
            gain4 = gain3 + _distance(points[t3], points[t4])
            found = gain4 - _distance(points[t4], points[t1])
            if found > _LEAST_GAIN_MM:
                p2, p3 = _position(t2, rank, flips, count), _position(t3, rank, flips, count)
                if (p2 ^ p3) & 1 == 0 and abs(p2 - p3) <= span:
                    trial = _add_flip(t2, t3, rank, flips, count)
                    if _keeps_rules(rules, tour, rank, flips, trial):
                        found_count = trial
                        break
            for column5 in range(near.shape[1]):
                t5 = near[t4, column5]
                gain5 = gain4 - _distance(points[t4], points[t5])
                if t5 < 0 or gain5 <= _LEAST_GAIN_MM:
                    break
                if taboo[t5] or t5 == t3:
                    continue
                gain6 = gain5 + _distance(points[t5], points[link[t5]])
                found = gain6 - _distance(points[link[t5]], points[t1])
                if found > _LEAST_GAIN_MM or gain6 > best:
                    trial = _add_exchange(t1, t2, t3, t4, t5, rank, flips, count, span)
                    if trial and found <= _LEAST_GAIN_MM:
                        best, best3, best5 = gain6, t3, t5
                    elif trial and _keeps_rules(rules, tour, rank, flips, trial):
                        found_count = trial
                        break
        if found_count or best3 < 0:
            break
        count = _add_exchange(t1, t2, best3, link[best3], best5, rank, flips, count, span)
        t2, gain = link[best5], best
        for end in (best3, best5):
            touched[marked], touched[marked + 1] = end, link[end]
            taboo[end] = taboo[link[end]] = True
            marked += 2
    for index in range(marked):
        taboo[touched[index]] = False
    return found_count


@kernel
def _plan_kick(die: int, start: int, near: Indices, rank: Indices, link: Indices, flips: Indices) -> int:
    """A double bridge, which no chain of exchanges can make or undo, between four links that lie close together."""
    end = start
    a = b = c = d = 0
    for cut in range(4):
        # The cut lies just before this even position.
        position = ((rank[end >> 1] ^ (end & 1)) + 1) & ~1
        a, b, c, d = b, c, d, position
        for _ in range(_WALK + cut):
            die = (die * 1_103_515_245 + 12_345) & 0x7FFFFFFF
            step = near[end, (die >> 8) % near.shape[1]]
            end = step if step >= 0 else link[end]
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, b, c, d = min(a, c), min(b, d), max(a, c), max(b, d)
    b, c = min(b, c), max(b, c)
    if a == d or d - a > _KICK_SPAN:
        return 0
    count = 0
    for low, high in ((a, b), (b, c), (c, d), (a, d)):
        # Now and then a part is left reversed, which is all the variety that a tour of a few strokes has.
        die = (die * 1_103_515_245 + 12_345) & 0x7FFFFFFF
        if low < high and (die >> 8) % 8:
            flips[count, 0], flips[count, 1] = low, high - 1
            count += 1
    return count


@kernel
def _search(
    points: Points,
    near: Indices,
    rules: Indices,
    dice: Integers,
    tour: Indices,
    rank: Indices,
    link: Indices,
    flips: Indices,
    journal: Indices,
    queue: Indices,
    queued: Mask,
    taboo: Mask,
    touched: Indices,
) -> None:
    """Make moves until none gains. Then for each die kick the tour, do the same, and undo it all if it lost."""
    ends = len(points)
    head, waiting = 0, ends - 2
    for end in range(1, ends - 1):
        queue[end - 1], queued[end] = end, True
    for kick in range(-1, len(dice)):
        count: Any = np.int64(0)
        written, gain, span = 0, 0.0, _DESCENT_SPAN if kick < 0 else _KICK_SPAN
        if rules[-1] < 0:
            break
        if kick >= 0:
            count = _plan_kick(dice[kick] & 0x7FFFFFFF, dice[kick] >> 32, near, rank, link, flips)
            if not count or not _keeps_rules(rules, tour, rank, flips, count):
                continue
        while count or waiting:
            for flip in range(count):
                low, high = flips[flip, 0], flips[flip, 1]
                a, b, c, d = tour[(low >> 1) - 1] ^ 1, tour[low >> 1], tour[high >> 1] ^ 1, tour[(high >> 1) + 1]
                gain += _distance(points[a], points[b]) + _distance(points[c], points[d])
                gain -= _distance(points[a], points[c]) + _distance(points[b], points[d])
                _flip(low, high, tour, rank, link)
                if kick >= 0:
                    journal[written, 0], journal[written, 1] = low, high
                    written += 1
                for end in (a, b, c, d):
                    if not queued[end]:
                        queue[(head + waiting) % ends], queued[end] = end, True
                        waiting += 1
            t1 = queue[head]
            head, waiting, queued[t1], count = (head + 1) % ends, waiting - 1, False, 0
            if written + len(flips) <= len(journal):
                count = _find_move(t1, span, points, near, rules, tour, rank, link, flips, taboo, touched)
        if gain < 0:
            for flip in range(written - 1, -1, -1):
                _flip(journal[flip, 0], journal[flip, 1], tour, rank, link)
