"""Laying a garment flat, seam to seam, and finding how one repeated pattern can cover it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Points
from pipeline.cutting.seams.joins import Hand, Join
from pipeline.geometry.bend import Bend, Tie, gentlest_bends
from pipeline.geometry.plane import Affine

MOST_STRETCH = 0.03
MEETS_MM = 0.5
_EXACT_MM = 0.03
# The edges of a ring may lean together this much, and the pattern is still bent to close it.
_MOST_LEAN_DEGREES = 3
_REACH_PER_GAP, _LEAST_REACH_MM = 6, 40
_STEEPEST = 0.7
_MOST_TIED_POINTS = 3000


class Flat:
    """Each seam in turn moves the pieces on one side against those on the other, unless they are joined already."""

    def __init__(self, joins: Sequence[Join], starts: Mapping[Hand, Affine]) -> None:
        self.places = dict(starts)
        """From each piece's coordinates to the garment's. The first piece of each group stays where it starts."""
        self.groups = {hand: number for number, hand in enumerate(starts)}
        self.beneath: dict[Hand, Hand] = {}
        self.laid: list[Join] = []
        self.closing: list[Join] = []
        for join in joins:
            if self.groups[join.one.hand] == self.groups[join.other.hand]:
                self.closing.append(join)
            else:
                self._lay(join)

    def points_of(self, join: Join) -> tuple[Points, Points]:
        """Its two edges, in the garment's coordinates."""
        return self.places[join.one.hand](join.one.points), self.places[join.other.hand](join.other.points)

    def ground_of(self, hand: Hand) -> Hand:
        """The piece that a patch lies on, and whose bend it shares. Any other piece is its own."""
        return self.ground_of(self.beneath[hand]) if hand in self.beneath else hand

    def _lay(self, join: Join) -> None:
        (kept, fixed), (moved, loose) = sorted(
            zip((self.groups[edge.hand] for edge in (join.one, join.other)), self.points_of(join), strict=True),
            key=lambda side: side[0],
        )
        faces = [
            self.places[edge.hand].determinant * (-1) ** edge.hand.is_mirrored > 0 for edge in (join.one, join.other)
        ]
        flip = Affine.scale(1, -1) if join.turns_over != (faces[0] != faces[1]) else Affine()
        fit = best_fit(flip(loose), fixed) @ flip
        for hand in [hand for hand, group in self.groups.items() if group == moved]:
            self.places[hand], self.groups[hand] = fit @ self.places[hand], kept
        if join.is_patch:
            self.beneath.setdefault(join.other.hand, join.one.hand)
        self.laid.append(join)


def best_fit(points: Points, targets: Points) -> Affine:
    """The turn and move that bring points nearest to their targets."""
    turn = complex(np.vdot(points - points.mean(), targets - targets.mean()))
    turn = turn / abs(turn) if abs(turn) > 1e-9 else 1
    return Affine(turn, 1j * turn, complex(targets.mean() - turn * points.mean()))


class Cover(NamedTuple):
    """How a pattern lies on one group of joined pieces."""

    stretch: complex
    bends: dict[Hand, Bend]
    misses: list[tuple[Join, float]]
    """The seams across which lines do not meet, and by how many millimetres."""


def cover(flat: Flat, group: int, repeat: Affine, is_sketch: bool) -> Cover:
    """`repeat` takes whole numbers across and down to the shifts that leave the pattern as it is."""
    laid, closing = (
        [join for join in joins if flat.groups[join.one.hand] == group] for joins in (flat.laid, flat.closing)
    )
    met = [(join, _gaps(flat, join)) for join in laid if not join.is_patch]
    stretch: complex | None = None
    misses = []
    for join in closing:
        here, there = flat.points_of(join)
        gaps, fit = there - here, best_fit(here, there)
        around = complex(gaps.mean())
        is_parallel = abs(np.angle(fit.across, deg=True)) <= _MOST_LEAN_DEGREES and not join.turns_over
        whole = _nearest_repeat(around / (stretch or 1), repeat)
        if stretch is None and is_parallel and whole and abs(around / whole - 1) <= MOST_STRETCH:
            stretch = around / whole
        gaps = gaps - whole * (stretch or 1)
        # A curved seam is bent anyway, and may take up as much again. A straight one must close by itself.
        slack = max([MEETS_MM, np.abs(fit(here) - there).max(), *(np.abs(each).max() for _, each in met)])
        if is_parallel and abs(gaps.mean()) <= slack and not join.is_patch:
            met.append((join, gaps))
        elif np.abs(gaps).max() > MEETS_MM:
            misses.append((join, float(np.abs(gaps).max())))
    bends = {} if is_sketch else _bends(flat, met, misses)
    return Cover(stretch or 1, bends, misses)


def _gaps(flat: Flat, join: Join) -> Points:
    here, there = flat.points_of(join)
    return there - here


def _nearest_repeat(shift: complex, repeat: Affine) -> complex:
    steps = repeat.inverse()(shift)
    near = np.arange(-2, 3)
    shifts = repeat((round(steps.real) + near + 1j * (round(steps.imag) + near[:, None])).ravel())
    return complex(shifts[np.abs(shifts - shift).argmin()])


def _bends(flat: Flat, met: list[tuple[Join, Points]], misses: list[tuple[Join, float]]) -> dict[Hand, Bend]:
    """Seams that would bend the pattern too sharply are given up, the last listed first, and added to `misses`."""
    hands = list(flat.places)
    met = sorted(met, key=lambda each: each[0].number)
    while (widest := max((np.abs(gaps).max() for _, gaps in met), default=0)) > _EXACT_MM:
        # Only every other point is tied, so that those between show how well the lines really meet.
        every = 2 * max(1, -(-sum(len(gaps) for _, gaps in met) // (2 * _MOST_TIED_POINTS)))
        ties = []
        for join, gaps in met:
            here, there = flat.points_of(join)
            one, other = (hands.index(flat.ground_of(edge.hand)) for edge in (join.one, join.other))
            ties.append(Tie(one, here, other, there, gaps))
        tied = [Tie(tie.one, tie.here[::every], tie.other, tie.there[::every], tie.gaps[::every]) for tie in ties]
        bends = gentlest_bends(tied, max(_LEAST_REACH_MM, _REACH_PER_GAP * widest))
        if not (steep := {sheet for sheet, bend in bends.items() if bend.steepest > _STEEPEST}):
            for (join, _), tie in zip(met, ties, strict=True):
                miss = np.abs(bends[tie.one].shift(tie.here) - bends[tie.other].shift(tie.there) - tie.gaps).max()
                misses += [(join, float(miss))] * bool(miss > MEETS_MM)
            return {hands[sheet]: bend for sheet, bend in bends.items() if bend.furthest > _EXACT_MM / 10}
        suspects = [
            index
            for index, tie in enumerate(ties)
            if {tie.one, tie.other} & steep and np.abs(tie.gaps).max() > widest / 3
        ]
        join, gaps = met.pop(max(suspects, default=len(met) - 1))
        misses.append((join, float(np.abs(gaps).max())))
    return {}
