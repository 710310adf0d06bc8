"""Crowds of needle points, which damage cloth: counting them, and thinning them out."""

from __future__ import annotations

import numpy as np
import shapely

from machines.embroidery.runs import Runs
from machines.embroidery.stitches import STEPS_PER_MM, snap, to_steps
from pipeline.geometry import Floats, Indices, Mask, Points, offsets_of, survey, to_xy

CROWD_MM = 0.5
_MOST_IN_A_PILE, _MOST_IN_A_CROWD = 4, 5
"""Within half of `CROWD_MM`, and within all of it."""
_PATCH_MM, _MOST_CROWDED = 3.5, 24
"""A few crowded points are in every seam. More than this many, within this distance, are thinned out."""
_MOVES_MM = np.array([0.3, 0.5, 0.8])
_COVERED_MM = 0.17
"""A place this near to the middle of a thread is under it."""
_TINY_MM = 1.6
"""A point in a pile may go if both its stitches are shorter than this, as at the tip of a satin."""
_ROUNDS = 16


def crowding(points: Points, radius: float) -> tuple[Points, Indices]:
    """The distinct points, and how many needle points lie within `radius` of each, itself included."""
    steps = to_steps(points)
    keys = (steps.real.astype(np.int64) << 32) + steps.imag.astype(np.int64)
    _, first, repeats = np.unique(keys, return_index=True, return_counts=True)
    return points[first], _weight_near(points[first], repeats, radius)


def eased(sewn: Runs, may_move: Mask, shortest: float) -> Runs:
    """Where needle points crowd, some draw back along their stitches, or go. `may_move` has a flag for each run.

    The points must be on the files' grid. No stitch becomes shorter than `shortest` mm.
    """
    points, is_kept = sewn.vertices.copy(), np.ones(len(sewn.vertices), bool)
    is_free = np.repeat(may_move, np.diff(sewn.offsets))
    is_free[sewn.offsets[:-1]] = is_free[sewn.offsets[1:] - 1] = False
    near = np.arange(len(points) if is_free.any() else 0)
    for _ in range(_ROUNDS):
        is_crowded, is_piled = _crowds(points[near])
        is_crowded &= is_free[near]
        if not is_crowded.any():
            break
        chosen, is_piled = near[is_crowded], is_piled[is_crowded]
        near = near[_around(points[near], is_crowded)]
        kept = np.flatnonzero(is_kept)
        place = np.searchsorted(kept, chosen)
        sides = points[kept[place + np.array([[-1], [1]])]]
        better, gains = _better_places(points[chosen], sides, points[near], shortest)
        goes = is_piled & (gains <= 0) & (np.abs(sides - points[chosen]).max(axis=0) < _TINY_MM)
        asked = np.flatnonzero((gains > 0) & ~is_piled)
        gains[asked] *= _stays_covered(
            points[kept], np.searchsorted(kept, near[is_free[near]]), place[asked], better[asked]
        )
        # Of those that are close or in turn, only the earliest, which lies lowest.
        acts = np.flatnonzero((gains > 0) | goes)
        acts = np.sort(acts[np.unique((points[chosen[acts]] / (1.4 * CROWD_MM)).round(), return_index=True)[1]])
        acts = acts[np.diff(place[acts], prepend=-3) > 2]
        if not len(acts):
            break
        points[chosen[acts]], is_kept[chosen[acts]] = better[acts], ~goes[acts]
        near = near[is_kept[near]]
    return Runs(points[is_kept], offsets_of(is_kept)[sewn.offsets])


def _crowds(points: Points) -> tuple[Mask, Mask]:
    """Which points should give way, and which of all must, even at the price of a pinhole of bare cloth."""
    ones = np.ones(len(points), bool)
    counts, piles, is_crowded = _weight_near(points, ones, CROWD_MM), np.zeros(len(points), np.int64), ~ones
    close, dense = np.flatnonzero(counts > _MOST_IN_A_PILE), np.flatnonzero(counts > _MOST_IN_A_CROWD)
    piles[close] = _weight_near(points[close], ones[close], CROWD_MM / 2)
    is_crowded[dense] = _weight_near(points[dense], ones[dense], _PATCH_MM) > _MOST_CROWDED
    return is_crowded | (piles > _MOST_IN_A_PILE), piles > _MOST_IN_A_CROWD


def _around(points: Points, is_chosen: Mask) -> Mask:
    """The points within a patch of those chosen, and some more."""
    squares = (points.real // _PATCH_MM).astype(np.int64) * 2**20 + (points.imag // _PATCH_MM).astype(np.int64)
    steps = np.arange(-1, 2)
    return np.isin(squares, np.unique(squares[is_chosen])[:, None, None] + steps * 2**20 + steps[:, None])


def _better_places(points: Points, sides: Points, others: Points, shortest: float) -> tuple[Points, Floats]:
    """For each point, the emptiest place along its stitches to the two `sides`, and how much emptier that is."""
    lengths = np.abs(sides - points)
    ways = np.exp(1j * np.angle(sides - points))
    places = np.vstack([points, snap(points + _MOVES_MM[:, None, None] * ways).reshape(-1, len(points))])
    after = np.abs(sides[:, None] - places)
    is_fit = (after.min(axis=0) > shortest + 0.1) & (after.max(axis=0) <= lengths.max(axis=0) + 1e-9)
    is_fit[1:] &= (_MOVES_MM[:, None, None] < lengths / 2).reshape(-1, len(points))

    every, moved = np.append(others, places), np.abs(places - points)
    is_other = np.arange(len(every)) < len(others)
    loads = 0.3 * moved
    for radius in (CROWD_MM, CROWD_MM / 2):
        loads += _weight_near(every, is_other, radius)[len(others) :].reshape(places.shape) - (moved < radius - 1e-4)
    best, each = np.where(is_fit, loads, np.inf).argmin(axis=0), np.arange(len(points))
    return places[best, each], np.where(is_fit[best, each], loads[0] - loads[best, each], 0)


def _stays_covered(points: Points, near: Indices, movers: Indices, places: Points) -> Mask:
    """Whether other stitches, of those at the points `near`, lie where each mover's would no longer reach."""
    ends = np.union1d(near, near + 1)
    tree = shapely.STRtree(shapely.linestrings(np.stack([to_xy(points[ends - 1]), to_xy(points[ends])], axis=1)))
    is_covered = np.ones(len(movers), bool)
    for share in (0, 0.5):
        probes = points[movers] + share * (places - points[movers])
        probe, stitch = tree.query(shapely.points(to_xy(probes)), "dwithin", _COVERED_MM)
        is_other = (ends[stitch] < movers[probe]) | (ends[stitch] > movers[probe] + 1)
        is_covered &= np.bincount(probe[is_other], minlength=len(movers)) > 0
    return is_covered


def _weight_near(points: Points, weights: Indices | Mask, radius: float) -> Indices:
    """The sum over the points that are less than `radius` from each."""
    reach = (radius * STEPS_PER_MM - 1e-3) / STEPS_PER_MM
    return survey(points, np.zeros(len(points), np.int64), weights.astype(np.int64), reach)[0]
