"""Where straight chords cross, and which chord lies next to a point. Both are found strip by strip."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.base.jit import kernel
from pipeline.geometry.overlaps import distinct_rows
from pipeline.geometry.paths import spread

MOST_CROSSINGS = 50_000
NO_CHORD = -1

_PARTS_AT_ONCE = 500_000
# Long lines that lie very close together are compared with each other in vain. This bounds the work.
_MOST_PAIRS_PER_PART = 300
_FREE_PAIRS = 300_000_000
_SLACK_MM = 1e-6


class Crossings(NamedTuple):
    """The places where two chords cross."""

    chords: Indices
    """A row of two chords for each."""
    along: Floats
    """How far along each of the two it is, from 0 to 1."""
    are_all: bool
    """False if there were too many to find. None is given then."""


class StripParts(NamedTuple):
    """The parts of chords in a range of strips. The strips are laid end to end, and the parts sorted along them."""

    chords: Indices
    strips: Indices
    lefts: Floats
    rights: Floats


class Strips:
    """Chords sorted into level strips. They must be in general position: none ends on another, but at its end.

    Each chord counts as reaching `margin` mm further all round.
    """

    def __init__(self, starts: Points, ends: Points, margin: float = 0.0) -> None:
        self.starts, self.ends, self.slack = starts, ends, margin + _SLACK_MM
        tops, bottoms = np.minimum(starts.imag, ends.imag) - margin, np.maximum(starts.imag, ends.imag) + margin
        self.top = tops.min()
        self.width = max(starts.real.max(), ends.real.max()) - min(starts.real.min(), ends.real.min()) + 1
        self.height = max(np.abs(ends - starts).mean() / 1.5, (bottoms.max() - self.top) / len(starts), 2 * self.slack)
        self.firsts, self.lasts = self._strip_at(tops), self._strip_at(bottoms)

    def survey(self, is_passive: Mask, points: Points) -> tuple[Crossings, Indices]:
        """The crossings, but for those of two passive chords, and the first chord to the left of each point."""
        # Chords that cross at a slant are found in several strips, so there is room for each more than once.
        pairs, count = np.empty((8 * MOST_CROSSINGS, 2), np.int64), 0
        beside, strips = np.full(len(points), NO_CHORD), self._strip_at(points.imag)
        for parts, reach in self.batches():
            starts, ends = self.starts[parts.chords], self.ends[parts.chords]
            asked = np.flatnonzero((strips >= parts.strips[0]) & (strips <= parts.strips[-1]))
            beside[asked] = self._to_the_left(points[asked], strips[asked], parts, starts, ends)
            if reach is None:
                count = len(pairs)
            else:
                count = _list_crossings(starts, ends, parts.chords, is_passive[parts.chords], reach, pairs, count)
        found = distinct_rows(*np.sort(pairs[:count]).T) if count < len(pairs) else pairs
        are_all = len(found) <= MOST_CROSSINGS
        found = found if are_all else found[:0]
        return Crossings(found, self._along(found), are_all), beside

    def batches(self) -> Iterator[tuple[StripParts, Indices | None]]:
        """Some strips at a time: their parts, and for each the first after it that is out of its reach.

        The second is None where the chords lie too densely to be compared.
        """
        allowance = _FREE_PAIRS
        for low, high in self._ranges():
            parts = self._parts(low, high)
            reach = np.searchsorted(parts.lefts, parts.rights, "right")
            allowance += int((_MOST_PAIRS_PER_PART - reach + np.arange(len(reach))).sum())
            if len(reach):
                yield parts, reach if allowance >= 0 else None

    def _strip_at(self, y: Floats) -> Indices:
        return ((y - self.top) / self.height).astype(np.int64)

    def _ranges(self) -> Iterator[tuple[int, int]]:
        count = self.lasts.max() + 2
        loads = np.cumsum(np.bincount(self.firsts, minlength=count) - np.bincount(self.lasts + 1, minlength=count))
        lows = np.flatnonzero(np.diff(np.cumsum(loads) // _PARTS_AT_ONCE, prepend=-1)).tolist()
        return zip(lows, [*lows[1:], count], strict=True)

    def _parts(self, low: int, high: int) -> StripParts:
        chords = np.flatnonzero((self.lasts >= low) & (self.firsts < high))
        firsts = np.maximum(self.firsts[chords], low)
        which, place = spread(np.minimum(self.lasts[chords] + 1, high) - firsts)
        chords, strips = chords[which], firsts[which] + place
        start = self.starts[chords]
        step, top = self.ends[chords] - start, self.top + strips * self.height - start.imag
        rise = np.where(step.imag == 0, 1e-30, step.imag)
        one, other = (
            strips * self.width + start.real + step.real * (level / rise).clip(0, 1)
            for level in (top - self.slack, top + self.height + self.slack)
        )
        lefts = np.minimum(one, other) - self.slack
        order = np.argsort(lefts, kind="stable")
        return StripParts(chords[order], strips[order], lefts[order], np.maximum(one, other)[order] + self.slack)

    def _to_the_left(self, points: Points, strips: Indices, parts: StripParts, starts: Points, ends: Points) -> Indices:
        shifts = strips * self.width
        ranges = np.stack([np.searchsorted(parts.strips, strips), np.searchsorted(parts.lefts, shifts + points.real)])
        found = np.full(len(points), NO_CHORD)
        _first_hits(points, shifts, ranges, starts, ends, np.maximum.accumulate(parts.rights), found)
        return np.append(parts.chords, NO_CHORD)[found]

    def _along(self, pairs: Indices) -> Floats:
        starts, steps = self.starts[pairs], self.ends[pairs] - self.starts[pairs]
        across = steps[:, ::-1].conj()
        return (((starts[:, ::-1] - starts) * across).imag / (steps * across).imag).clip(0, 1)


@kernel
def _list_crossings(
    starts: Points, ends: Points, chords: Indices, is_passive: Mask, reach: Indices, pairs: Indices, count: int
) -> int:
    """Compare each part with those after it up to its `reach`, and add to `pairs` until that is full."""
    for one in range(len(starts)):
        if count == len(pairs):
            break
        a, b = starts[one], ends[one]
        dx, dy = b.real - a.real, b.imag - a.imag
        for other in range(one + 1, reach[one]):
            c, d = starts[other], ends[other]
            at_c = dx * (c.imag - a.imag) - dy * (c.real - a.real)
            at_d = dx * (d.imag - a.imag) - dy * (d.real - a.real)
            # An end that the two share gives exactly zero.
            if at_c * at_d >= 0 or (is_passive[one] and is_passive[other]):
                continue
            at_a = (d.real - c.real) * (a.imag - c.imag) - (d.imag - c.imag) * (a.real - c.real)
            at_b = (d.real - c.real) * (b.imag - c.imag) - (d.imag - c.imag) * (b.real - c.real)
            if at_a * at_b < 0 and count < len(pairs):
                pairs[count, 0], pairs[count, 1] = chords[one], chords[other]
                count += 1
    return count


@kernel
def _first_hits(
    points: Points, shifts: Floats, ranges: Indices, starts: Points, ends: Points, furthest: Floats, found: Indices
) -> None:
    """Look left from each point through its range of parts, until none that remains reaches as far as the best."""
    for index in range(len(points)):
        point, best = points[index], -np.inf
        for part in range(ranges[1, index] - 1, ranges[0, index] - 1, -1):
            if furthest[part] < best + shifts[index]:
                break
            start, end = starts[part], ends[part]
            if (start.imag > point.imag) != (end.imag > point.imag) and start != point and end != point:
                x = start.real + (end.real - start.real) * (point.imag - start.imag) / (end.imag - start.imag)
                if best < x < point.real:
                    best, found[index] = x, part
