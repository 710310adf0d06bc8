"""Keeping one copy of every stretch of line, whatever kinds of segment it was drawn with.

Each segment is split wherever the node of another lies on it. Stretches that overlap then have the same two
ends, and need only be compared with the few others between those ends.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.base.errors import JobError
from pipeline.geometry import curves, nearby
from pipeline.geometry.paths import CUBIC, LINE, Paths, offsets_of, spread, straight

SAME_LINE_MM = 0.02
"""Lines this close count as one: more than files lose to rounding, and far less than a beam or a thread."""
# Curves are searched along chords this close to them; what is found is then measured against the curve itself.
_CHORD_MM = 0.1
MOST_MEETINGS = 400_000
"""Of a node with the middle of another line, besides two for each segment."""
# How many segments are sampled, and by how many times they must then pass the limit. A few show a far worse drawing.
_SAMPLES = ((16, 8), (500, 1))


class Entangled(JobError):
    """So many nodes lie on other lines that splitting the lines at each would cost far more than the drawing's size."""


class Stretches(NamedTuple):
    """Parts of the paths, in their order, that run from one meeting of lines to the next."""

    paths: Paths
    places: Indices
    """A label for the place of each end. A dot has a place to itself."""
    repeated_mm: float
    """The length left out because it had been drawn already."""

    def beside(self, paths: Paths) -> Stretches:
        """These and some whole paths that are known to meet nothing."""
        places = self.places.max(initial=-1) + 1 + np.arange(2 * len(paths)).reshape(-1, 2)
        places[paths.closed, 1] -= 1
        return self._replace(paths=Paths.concatenate([self.paths, paths]), places=np.append(self.places, places))


def distinct_stretches(paths: Paths, tolerance: float) -> Stretches:
    """Split paths where they meet, and leave out what lies within `tolerance` of an earlier stretch.

    Raises `Entangled` past `MOST_MEETINGS`.
    """
    if not len(paths):
        return Stretches(paths, np.empty(0, np.int64), 0.0)
    paths = _with_turning_points(paths, tolerance)
    spots, places = nearby.gather(paths.points[:, ::3].ravel(), tolerance)
    tree = nearby.Tree.of(spots)
    _require_few_meetings(paths, spots, tree, tolerance)
    pieces, places = _split_at(paths, spots, tree, places.reshape(-1, 2), tolerance)
    lengths, owners = curves.lengths(pieces), pieces.owners

    # A speck is too short to tell from its neighbours, and shares the fate of the piece that it hangs on.
    is_speck = (places[:, 0] == places[:, 1]) & (lengths <= 4 * tolerance)
    hosts = _hosts(is_speck, pieces.offsets, owners)
    originals = _originals(pieces, places, np.flatnonzero(~is_speck), tolerance)
    is_kept = originals[hosts] == hosts
    degrees = np.bincount(places[is_kept & ~is_speck].ravel(), minlength=len(spots))

    is_dot = is_speck[hosts]
    dots = np.unique(hosts[is_dot])
    dots = dots[np.unique(places[dots, 0], return_index=True)[1]]
    is_kept[is_dot] = np.isin(hosts[is_dot], dots[degrees[places[dots, 0]] == 0])

    begins = np.ones(len(hosts), bool)
    begins[1:] = (np.diff(hosts) != 0) & ((np.diff(owners) != 0) | ~is_kept[:-1] | (degrees[places[1:, 0]] != 2))
    kept = np.flatnonzero(is_kept)
    offsets = np.append(np.flatnonzero(begins[kept]), len(kept))
    first, last = kept[offsets[:-1]], kept[offsets[1:] - 1]
    ends = np.stack([places[first, 0], places[last, 1]], axis=1).ravel()
    return Stretches(pieces.pick(kept, offsets=offsets), ends, float(lengths[~is_kept].sum()))


def distinct_rows(one: Indices, other: Indices) -> Indices:
    """The different pairs of two columns of indices, sorted."""
    base = other.max(initial=0) + 1
    keys = np.sort(one * base + other)
    return np.stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], base), axis=1)


def _with_turning_points(paths: Paths, tolerance: float) -> Paths:
    """Make straight lines of the Béziers that double back on themselves, which only a straight one can do."""
    cubics = np.flatnonzero(paths.kinds == CUBIC)
    handles = paths.points[cubics] - paths.points[cubics, :1]
    axes = np.exp(1j * np.angle(handles[np.arange(len(cubics)), np.abs(handles).argmax(axis=1)]))
    level = handles / axes[:, None]
    may_turn = (np.ptp(level.imag, axis=1) <= tolerance) & (np.diff(level.real) < -tolerance / 2).any(axis=1)
    may_turn &= (np.diff(level.real) > 0).any(axis=1)
    turning, t = curves.extremes(replace(paths.pick(cubics[may_turn]), points=level[may_turn]), 1)
    if not len(turning):
        return paths
    paths, source = curves.split(paths, cubics[may_turn][turning], t)
    parts = np.isin(source, cubics[may_turn][turning])
    paths.points[parts], paths.kinds[parts] = straight(paths.points[parts, 0], paths.points[parts, 3]), LINE
    return paths


def _hosts(is_speck: Mask, offsets: Indices, owners: Indices) -> Indices:
    """Each piece itself, or for a speck the piece before it, else the one after it, else its path's first."""
    index, first = np.arange(len(is_speck)), offsets[owners]
    before = np.maximum.accumulate(np.where(is_speck, -1, index))
    after = np.minimum.accumulate(np.where(is_speck, len(index), index)[::-1])[::-1]
    return np.where(before >= first, before, np.where(after < offsets[owners + 1], after, first))


def _require_few_meetings(paths: Paths, spots: Points, tree: nearby.Tree, tolerance: float) -> None:
    """Their number can grow with the square of the drawing's size, so it is estimated first."""
    most = MOST_MEETINGS + 2 * paths.segment_count
    if paths.segment_count * len(spots) <= most:
        return
    lengths = curves.lengths(paths)
    run = np.cumsum(lengths)
    for count, leeway in _SAMPLES:
        # A segment is chosen by its length, so that one long line with many others ending on it does not mislead.
        places = np.random.default_rng(0).uniform(0, run[-1], count)
        chosen, repeats = np.unique(np.searchsorted(run, places), return_counts=True)
        sample = paths.pick(chosen)
        segments, found, _ = _points_on(sample, spots, tree, tolerance, nodes_too=False)
        segments = segments[np.abs(spots[found, None] - sample.points[segments, ::3]).min(axis=1) > tolerance]
        if (repeats[segments] / lengths[chosen[segments]]).sum() * run[-1] / count > leeway * most:
            raise Entangled(
                f"The lines end or turn on other lines too often: the limit is about {MOST_MEETINGS:,} places, and two "
                "more for each segment.",
                "Simplify the drawing, or give it as a picture.",
            )


def _split_at(
    paths: Paths, spots: Points, tree: nearby.Tree, places: Indices, tolerance: float
) -> tuple[Paths, Indices]:
    """Split segments at the spots that lie on them. Also gives the places at the two ends of each piece."""
    segments, found, t = _points_on(paths, spots, tree, tolerance, nodes_too=False)
    feet = curves.point_at(paths, segments, t)
    is_inner = (found != places[segments, 0]) & (found != places[segments, 1]) & (t > 0) & (t < 1)
    is_inner &= np.abs(feet[:, None] - paths.points[segments, ::3]).min(axis=1) > tolerance / 2
    if not is_inner.any():
        return paths, places
    segments, found, t = segments[is_inner], found[is_inner], t[is_inner]

    source = np.append(np.arange(paths.segment_count), segments)
    t0, begins = np.append(np.zeros(paths.segment_count), t), np.append(places[:, 0], found)
    order = np.lexsort((t0, source))
    source, t0, begins = source[order], t0[order], begins[order]
    goes_on = np.diff(source, append=-1) == 0
    t1, finishes = np.where(goes_on, np.roll(t0, -1), 1.0), np.where(goes_on, np.roll(begins, -1), places[source, 1])
    pieces = curves.stretches(paths, source, t0, t1, np.searchsorted(source, paths.offsets))
    return pieces, np.stack([begins, finishes], axis=1)


def points_on(paths: Paths, points: Points, tolerance: float) -> tuple[Indices, Indices, Floats]:
    """Segments, the points within `tolerance` of them, and the `t` at which each comes nearest."""
    return _points_on(paths, points, nearby.Tree.of(points), tolerance, nodes_too=True)


def _points_on(
    paths: Paths, points: Points, tree: nearby.Tree, tolerance: float, nodes_too: bool
) -> tuple[Indices, Indices, Floats]:
    """Without `nodes_too`, a point that is exactly at the end of a segment may be left out, which is quicker."""
    counts = curves.chord_counts(paths, _CHORD_MM)
    segment, place = spread(counts)
    starts, ends = curves.flatten(paths, _CHORD_MM).edges
    reach = tolerance + (_CHORD_MM if (paths.kinds != LINE).any() else 0)
    is_whole = (counts[segment] == 1) & (not nodes_too)
    chords, found = tree.along_lines(starts, ends, reach, is_whole)
    segments = segment[chords]
    along = foot(points[found] - starts[chords], (ends - starts)[chords]).clip(0, 1)
    t = _nearest_t(paths, segments, points[found], (place[chords] + along) / counts[segments])
    on = np.flatnonzero(np.abs(curves.point_at(paths, segments, t) - points[found]) <= tolerance)
    once = on[np.unique(segments[on] * len(points) + found[on], return_index=True)[1]]
    return segments[once], found[once], t[once]


def foot(offset: Points, direction: Points) -> Floats:
    """How many times `direction` it takes to come abreast of `offset`."""
    return (offset * direction.conj()).real / np.maximum(np.abs(direction) ** 2, 1e-300)


def _nearest_t(paths: Paths, segments: Indices, points: Points, guess: Floats) -> Floats:
    """Where each segment comes nearest to a point that lies close to it, improving on a guess."""
    t, moving = guess.copy(), np.arange(len(guess))
    for _ in range(12):
        low = np.minimum(t[moving], 1 - 1e-4)
        here, ahead = (curves.point_at(paths, segments[moving], at) for at in (low, low + 1e-4))
        step = (low + 1e-4 * foot(points[moving] - here, ahead - here) - t[moving]).clip(-0.25, 0.25)
        before, t[moving] = t[moving], (t[moving] + step).clip(0, 1)
        moving = moving[np.abs(t[moving] - before) > 1e-9]
        if not len(moving):
            break
    return t


def _originals(pieces: Paths, places: Indices, among: Indices, tolerance: float) -> Indices:
    """For each piece, the earliest that takes the same course between the same two places."""
    originals = np.arange(pieces.segment_count)
    keys = places.min(axis=1) * (places.max() + 1) + places.max(axis=1)
    waiting = among[np.argsort(keys[among], kind="stable")]
    while len(waiting):
        counts = np.diff(np.flatnonzero(np.diff(keys[waiting], prepend=-1, append=-1)))
        group, place = spread(counts)
        earliest, waiting = waiting[offsets_of(counts)[group[place > 0]]], waiting[place > 0]
        is_same = _follows(pieces, waiting, earliest, tolerance)
        originals[waiting[is_same]] = earliest[is_same]
        waiting = waiting[~is_same]
    return originals


def _follows(pieces: Paths, later: Indices, earlier: Indices, tolerance: float) -> Mask:
    own, other = pieces.points[later], pieces.points[earlier]
    is_backwards = np.abs(own - other[:, ::-1]).sum(axis=1) < np.abs(own - other).sum(axis=1)
    same = np.arange(len(later))
    for t in (0.5, 0.2, 0.8):
        points = curves.point_at(pieces, later[same], t)
        nearest = _nearest_t(pieces, earlier[same], points, np.where(is_backwards[same], 1 - t, t))
        same = same[np.abs(curves.point_at(pieces, earlier[same], nearest) - points) <= tolerance]
    return np.isin(np.arange(len(later)), same)
