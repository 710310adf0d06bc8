"""Where strokes meet: one runs through, and the others are tucked under its edge.

The edge of the stroke that runs through is carried across each opening by a straight seam, so that the strokes
between them cover the whole shape, with no gap, and overlap only by the tuck.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import numpy as np

from machines.embroidery.strokes.axis import FREE, Axis, Branch
from pipeline.geometry import Mask, Points

TUCK_MM = 0.5
_ONE_JUNCTION = 0.7
"""Nodes nearer than this share of the sum of their radii are one junction."""
_CORNER_OF_FORK = 0.2
"""The same for a fork and a corner. Further apart, a stem runs on between them, as to the foot of a u."""
_SHARPEST_TURN = math.radians(58)
"""Satin fans round a gentler corner than this."""
_STRAIGHT_ON = math.radians(35)
_CLOSE_CALL = 0.8
_SWELL = math.radians(22)
"""How far an edge may have turned towards an opening before the seam leaves it."""
_INWARDS = (-1, 1)
"""For each edge of an arm, the way round the outline that leads into its junction."""


@dataclass(eq=False)
class Arm:
    """One end of a branch, seen from that end. Settling its junction fills in how it finishes."""

    branch: Branch
    centre: complex
    radius: float
    """Of the circle at its node. Zero at a free end."""
    far: Arm = field(init=False)
    """The other end of the branch."""
    reach: list[int] = field(default_factory=lambda: [0, 0])
    """How many points each edge goes on past the first chord. Negative if it stops short."""
    onward: Arm | None = None
    """The arm by which the same stroke leaves the junction."""
    host: Arm | None = None
    """An arm of the stroke that this is tucked under."""
    seam: tuple[complex, complex] = (0j, 0j)
    """A point on the host's edge, and the unit direction from there into the host."""
    tuck: Points = field(default_factory=lambda: np.empty(0, complex))
    """The way under the host, from the end of the first edge to that of the second."""
    heading: complex = 1
    width: float = 0.0

    @property
    def is_clear(self) -> Mask:
        """Which chords lie outside the junction, and so tell the stroke's own direction and width."""
        return np.abs(self.branch.centres - self.centre) >= 0.85 * self.radius

    def foot(self, edge: int) -> int:
        """Where the first chord meets edge 0 or 1."""
        return int(self.branch.feet[edge, 0])

    def edge_steps(self, edge: int) -> int:
        """How many points long an edge is."""
        feet = self.branch.feet[edge, :: -_INWARDS[edge]]
        return int(self.branch.outline.steps_between(feet[:-1], feet[1:]).sum())

    def edge_end(self, edge: int) -> complex:
        """Where an edge finishes."""
        return complex(self.branch.outline.at(self.foot(edge), _INWARDS[edge] * self.reach[edge]))


def settled_arms(axis: Axis, branches: list[Branch], may_cross: bool = True) -> list[Arm]:
    """Both ends of every branch, each knowing how it finishes. Without `may_cross`, only three arms meet at a time."""
    ends = {branch: _arms(branch, axis) for branch in branches}
    forks = {
        node for node, count in Counter(arm.branch.start for pair in ends.values() for arm in pair).items() if count > 2
    }
    meetings = _meetings(axis, ends, forks, set() if may_cross else forks)
    # Two forks side by side, as in a k, look like a crossing until their arms are compared.
    if false := [meeting for meeting in meetings if len(meeting) == 4 and not _is_crossing(meeting)]:
        meetings = _meetings(axis, ends, forks, forks & {arm.branch.start for meeting in false for arm in meeting})
    for meeting in meetings:
        _settle(meeting)
    return [arm for meeting in meetings for arm in meeting]


def _arms(branch: Branch, axis: Axis) -> tuple[Arm, Arm]:
    one, other = _arm(branch, axis), _arm(branch.reversed(), axis)
    one.far, other.far = other, one
    if branch.is_ring:
        one.onward, other.onward = other, one
    return one, other


def _meetings(axis: Axis, ends: dict[Branch, tuple[Arm, Arm]], forks: set[int], separate: set[int]) -> list[list[Arm]]:
    """The arms at each junction, and each free end alone. No junction has two of the `separate` nodes."""
    branches, junction_of = _with_near_nodes_united(axis, list(ends), forks, separate)
    meetings: dict[Arm | int, list[Arm]] = {}
    for arm in (arm for branch in branches for arm in ends[branch]):
        meetings.setdefault(arm if arm.branch.start == FREE else junction_of[arm.branch.start], []).append(arm)
    return list(meetings.values())


def _is_crossing(arms: list[Arm]) -> bool:
    arms = _in_order_round(arms)
    first, second = _through(arms)
    return second - first == 2 and _turn(arms[first], arms[second]) < _STRAIGHT_ON


def _with_near_nodes_united(
    axis: Axis, branches: list[Branch], forks: set[int], separate: set[int]
) -> tuple[list[Branch], dict[int, int]]:
    """The branches that lie between junctions, and a label for the junction of each node."""
    members = {node: [node] for branch in branches for node in (branch.start, branch.end)}

    def apart(one: int, other: int) -> float:
        return float(abs(axis.centres[one] - axis.centres[other]) / (axis.radii[one] + axis.radii[other]))

    inner = [branch for branch in branches if FREE not in (branch.start, branch.end)]
    within = set()
    for branch in sorted(inner, key=lambda branch: apart(branch.start, branch.end)):
        ones, others = members[branch.start], members[branch.end]
        length = np.abs(np.diff(branch.centres)).sum() / (axis.radii[branch.start] + axis.radii[branch.end])
        limit = _CORNER_OF_FORK if (branch.start in forks) != (branch.end in forks) else _ONE_JUNCTION
        if ones is others or max(length, apart(branch.start, branch.end)) > limit:
            continue
        if separate.intersection(ones) and separate.intersection(others):
            continue
        if all(apart(one, other) < 1.5 * _ONE_JUNCTION for one in ones for other in others):
            ones += others
            members.update(dict.fromkeys(others, ones))
            within.add(branch)
    return [branch for branch in branches if branch not in within], {node: own[0] for node, own in members.items()}


def _arm(branch: Branch, axis: Axis) -> Arm:
    if branch.start == FREE:
        return Arm(branch, complex(branch.centres[0]), 0.0)
    arm = Arm(branch, complex(axis.centres[branch.start]), float(axis.radii[branch.start]))
    is_clear = arm.is_clear
    first = int(is_clear.argmax()) if is_clear.any() else max(len(is_clear) - 3, 0)
    count = max(math.ceil(2 * branch.radii[first] / axis.outline.step), 4)
    chords, weights = branch.chords[first : first + count], branch.squareness[first : first + count] ** 20
    arm.heading = complex(np.exp(1j * np.angle((chords / np.abs(chords) * weights).sum() / 1j)))
    arm.width = float(np.abs(chords).mean())
    return arm


def _settle(arms: list[Arm]) -> None:
    if arms[0].onward:  # A ring.
        return
    if len(arms) == 1:
        arms[0].reach[1], arms[0].radius = _gap(arms[0], arms[0]), 0.0
        return
    arms = _in_order_round(arms)
    if len(arms) == 2 and _turn(*arms) > _SHARPEST_TURN and _lap(*arms):
        return
    first, second = _through(arms)
    arms[first].onward, arms[second].onward = arms[second], arms[first]
    _carry_edge(arms[first : second + 1])
    _carry_edge(arms[second:] + arms[: first + 1])


def _gap(arm: Arm, following: Arm) -> int:
    """The points of the outline between an arm and the next one round the junction."""
    return int(arm.branch.outline.steps_between(arm.foot(1), following.foot(0)))


def _in_order_round(arms: list[Arm]) -> list[Arm]:
    ring, ordered, rest = arms[0].branch.outline.ring, arms[:1], arms[1:]
    while rest:
        last = ordered[-1]
        ordered.append(min(rest, key=lambda arm: (ring[arm.foot(0)] != ring[last.foot(1)], _gap(last, arm))))
        rest.remove(ordered[-1])
    return ordered


def _turn(one: Arm, other: Arm) -> float:
    return abs(float(np.angle(-one.heading / other.heading)))


def _through(arms: list[Arm]) -> tuple[int, int]:
    """Which two of the arms round a junction make one stroke."""
    count = len(arms)
    kinks = {
        frozenset((index, (index + 1) % count)): _kink(arms[index], arms[(index + 1) % count]) for index in range(count)
    }

    def awkwardness(pair: tuple[int, int]) -> float:
        """Least for arms that are in line, share a smooth edge, and are alike and broad; of equals, the upright."""
        one, other = arms[pair[0]], arms[pair[1]]
        unlike, breadth = abs(math.log(one.width / other.width)), math.log(one.width * other.width)
        level = abs((one.heading - other.heading).real)
        return _turn(one, other) + 0.6 * kinks.get(frozenset(pair), 0) + 0.4 * unlike - 0.2 * breadth + 0.05 * level

    scores = {pair: awkwardness(pair) for pair in combinations(range(count), 2)}
    close = [pair for pair, score in scores.items() if score < min(scores.values()) + _CLOSE_CALL]
    return close[0] if len(close) == 1 else min(close, key=lambda pair: scores[pair] + _seams(arms, *pair))


def _seams(arms: list[Arm], first: int, second: int) -> float:
    """How long the longer seam would be if two arms were one stroke, in widths of the junction."""
    trial, longest = [replace(arm, reach=[0, 0]) for arm in arms], 0.0
    for side in (trial[first : second + 1], trial[second:] + trial[: first + 1]):
        if len(side) > 2:
            _carry_edge(side)
            longest = max(longest, abs(side[0].edge_end(1) - side[-1].edge_end(0)))
    return longest / (2 * max(arm.radius for arm in arms))


def _kink(arm: Arm, following: Arm) -> float:
    """How far the edge between two arms turns inwards as it passes their junction, in radians."""
    outline = arm.branch.outline
    margin = math.ceil(0.5 * arm.radius / outline.step)
    return float(outline.hollowness[outline.stretch(arm.foot(1), -margin, _gap(arm, following) + margin)].sum())


def _carry_edge(arms: list[Arm]) -> None:
    """Join the edges of the first and last arm, across the openings of any between them."""
    before, *between, after = arms
    for arm, following in pairwise(arms):
        arm.reach[1] = _gap(arm, following)
    if not between:
        return
    after.reach[0] = _gap(between[-1], after)
    for _ in range(2):
        _draw_back(before, 1, _gap(before, between[0]), towards=after.edge_end(0))
        _draw_back(after, 0, _gap(between[-1], after), towards=before.edge_end(1))
    between[0].reach[0] = _gap(before, between[0]) - before.reach[1]
    between[-1].reach[1] = _gap(between[-1], after) - after.reach[0]
    for arm in between:
        _tuck(arm, before, before.edge_end(1), after.edge_end(0), min(before.width, after.width))


def _draw_back(arm: Arm, edge: int, furthest: int, towards: complex) -> None:
    """End an edge at the last point where it still heads for `towards`: at an inside corner, or early in a fillet."""
    outline, way = arm.branch.outline, _INWARDS[edge]
    back = min(math.ceil(2.5 * arm.radius / outline.step), arm.edge_steps(edge) * 2 // 3)
    candidates = outline.stretch(arm.foot(edge), -back, furthest, way)[::-1]
    headings = outline.arriving[candidates] if edge else -outline.leaving[candidates]
    swell = way * np.angle((towards - outline.points[candidates]) * headings.conj())
    arm.reach[edge] = furthest - int(np.maximum(swell, max(_SWELL, swell.min() + 0.1)).argmin())


def _lap(one: Arm, other: Arm) -> bool:
    """At a sharp corner the broader or more upright arm runs on to the outside. False if it would not get there."""
    top, under = sorted((one, other), key=_precedence, reverse=True)
    gaps = _gap(under, top), _gap(top, under)
    inner = int(gaps[1] < gaps[0])
    outer, outline = 1 - inner, top.branch.outline
    _draw_back(top, inner, gaps[inner], towards=top.centre - 1e3 * top.heading)
    start = top.edge_end(inner)
    outside = outline.points[
        outline.stretch(top.foot(outer), 0, gaps[outer] + under.edge_steps(inner), _INWARDS[outer])
    ]
    aside = ((outside - start) / top.heading).imag * _INWARDS[inner]
    crossing = int((aside >= 0).argmax())
    if not crossing or abs(outside[crossing] - start) > 5 * top.radius:
        top.reach[inner] = 0
        return False
    top.reach[outer] = crossing - int(-aside[crossing - 1] < aside[crossing])
    under.reach[inner], under.reach[outer] = gaps[outer] - top.reach[outer], gaps[inner] - top.reach[inner]
    _tuck(under, top, top.edge_end(1), top.edge_end(0), top.width)
    return True


def _precedence(arm: Arm) -> float:
    return math.log(arm.width) + 0.3 * abs(arm.heading.imag) + 0.05 * (arm.heading**2).imag


def _tuck(arm: Arm, host: Arm, start: complex, end: complex, room: float) -> None:
    """Close an arm a little beyond the seam from `start` to `end`, which has the host at `1j` times its way."""
    length = abs(end - start)
    way = (end - start) / length if length else 1j * arm.heading
    along = np.clip(((np.array([arm.edge_end(0), arm.edge_end(1)]) - start) / way).real, 0, length)
    depth = min(TUCK_MM, room / 3.5)
    # Drawn in at its corners, which may lie on the outline.
    along += np.array([1, -1]) * min(depth / 2, length / 4)
    arm.host, arm.seam, arm.tuck = host, (start, 1j * way), start + way * (along + 1j * depth)
