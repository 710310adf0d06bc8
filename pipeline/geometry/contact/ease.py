"""Easing any paths apart, and measuring what that achieved."""

from __future__ import annotations

import itertools
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.geometry.contact import forces
from pipeline.geometry.contact.encounters import Encounters, Joints
from pipeline.geometry.contact.mesh import Mesh
from pipeline.geometry.contact.search import SEPARATE, Line, Pairs, measured, near_pairs
from pipeline.geometry.paths import LINE, Paths

# All in clearances.
_EDGE = 1.0
"""The longest edge in a stretch that moves."""
_FADE = 3.0
"""How far along the line a shift fades out."""
_SLIGHT_NUDGE, _FIRM_NUDGE = 0.2, 0.9
"""What parts lines that touch, and what draws back a line that pokes through another."""
_SPARE = 0.04
"""Gaps are opened this much more than is needed, as pushing only ever approaches its aim."""
_UNSEEN = 0.008
"""Shifts, and differences between shifts, that are too small to be worth a vertex."""
_ROUNDING = 1e-5
_EDGES_IN_REACH = 5.4
"""How many short edges of a line that touches it are within two clearances of a short edge, at the least."""
_PAIRS_AT_ONCE = 1 << 16

_NOWHERE = np.empty(0, complex)


class Easing(NamedTuple):
    """Paths that have been moved apart, with what was found and what is left. Lengths are in mm."""

    paths: Paths
    clearance: float
    """The gap that separate parts were measured to keep, up to the one asked for."""
    found: int = 0
    """Places that crossed, touched or were too close before."""
    crossings: Points = _NOWHERE
    tight_places: Points = _NOWHERE
    """Where parts do not cross, but are still too close."""
    largest_move: float = 0.0


def ease(paths: Paths, clearance: float) -> Easing:
    """Open every gap to `clearance`, as far as that can be done by moving nothing further than it."""
    mesh = Mesh.of(paths, clearance)
    needed = clearance * (1 - _ROUNDING) + 2 * mesh.sag
    contacts = near_pairs(Line.of(mesh), needed, weigh=partial(_pairs_once_loosened, mesh, needed))
    if not len(contacts.gaps):
        return Easing(paths, clearance)

    mesh, is_loose = _loosened(mesh, contacts, needed)
    # Pushing treats slightly more of the line as separate, as moving it changes the distances along it.
    nearby = near_pairs(Line.of(mesh, 0.85 * SEPARATE), 2 * clearance, is_loose)
    joints = Joints.find(mesh, nearby)
    nearby = joints.without(nearby)
    contacts = measured(Line.of(mesh), nearby.where(nearby.gaps < needed))
    contacts = contacts.where(contacts.gaps < needed)
    if not len(contacts.gaps):
        return Easing(paths, clearance)
    found = sum(map(len, Encounters.of(mesh, contacts).places(Line.of(mesh))))

    is_free = is_loose & is_loose[mesh.preceding] & ~joints.pinned
    shifts = _shifts(mesh, nearby, is_free, needed + _SPARE * clearance)
    bends = _bends(mesh, shifts) | (joints.zones >= 0) | (joints.zones >= 0)[mesh.preceding]
    bends |= is_loose != is_loose[mesh.preceding]
    mesh, joints = mesh.keeping(bends), Joints(joints.zones[bends], joints.pinned[bends])
    shifts, left = _without_harm(mesh, shifts[bends], joints, is_loose[bends], needed)

    eased = mesh.moved(shifts)
    if len(left.pairs.gaps):
        clearance = max(float(left.pairs.gaps.min()) - 2 * mesh.sag - _ROUNDING * clearance, 0.0)
    paths = eased.rebuilt(shifts != 0) if shifts.any() else paths
    return Easing(paths, clearance, found, *left.places(Line.of(eased)), float(np.abs(shifts).max()))


def _loosened(mesh: Mesh, contacts: Pairs, needed: float) -> tuple[Mesh, Mask]:
    """The mesh with edges short enough to bend around each contact, and the mask of those edges."""
    edges, others = np.r_[contacts.first, contacts.second], np.r_[contacts.second, contacts.first]
    low, high = np.empty((2, len(edges)))
    for first in range(0, len(edges), _PAIRS_AT_ONCE):
        part = slice(first, first + _PAIRS_AT_ONCE)
        low[part], high[part] = _stretches_in_contact(mesh, edges[part], others[part], needed)
    return mesh.refined(low, high, mesh.owners[edges], _EDGE * mesh.clearance)


def _pairs_once_loosened(mesh: Mesh, needed: float, contacts: Pairs) -> Floats:
    """How many pairs of short edges each contact will become, at the least."""
    low, high = _stretches_in_contact(mesh, contacts.first, contacts.second, needed)
    short_edge = _EDGE * mesh.clearance
    own = (high - low - 2 * _FADE * mesh.clearance) / short_edge
    others = mesh.stations[contacts.second + 1] - mesh.stations[contacts.second]
    return np.maximum(own * np.clip(others / short_edge, 1, _EDGES_IN_REACH), 1)


def _stretches_in_contact(mesh: Mesh, edges: Indices, others: Indices, needed: float) -> tuple[Floats, Floats]:
    """The stations between which each edge must be free to bend away from its other."""
    starts, chords = mesh.vertices[edges], mesh.vertices[mesh.following[edges]] - mesh.vertices[edges]
    origins, sides = mesh.vertices[others], mesh.vertices[mesh.following[others]] - mesh.vertices[others]
    # A long edge may be in contact at one spot only: the stretch within a box around the other edge.
    axes = np.exp(-1j * np.angle(sides))
    starts, chords = (starts - origins) * axes, chords * axes
    with np.errstate(divide="ignore", invalid="ignore"):
        along = np.array([-needed - starts.real, np.abs(sides) + needed - starts.real]) / chords.real
        across = np.array([-needed - starts.imag, needed - starts.imag]) / chords.imag
    entering = np.clip(np.fmax(np.fmin(*along), np.fmin(*across)), 0, 1)
    leaving = np.clip(np.fmin(np.fmax(*along), np.fmax(*across)), entering, 1)
    fade = _FADE * mesh.clearance
    low, high = (mesh.stations[edges] + t * np.abs(chords) for t in (entering, leaving))
    return low - fade, high + fade


def _distances(mesh: Mesh, pairs: Pairs) -> Floats:
    """How far each edge is, along its path, from an edge of these pairs."""
    is_paired = np.zeros(len(mesh), bool)
    is_paired[pairs.first] = is_paired[pairs.second] = True
    edges = np.flatnonzero(is_paired)
    return mesh.distances_to(mesh.stations[np.r_[edges, edges + 1]], np.tile(mesh.owners[edges], 2))[0]


def _shifts(mesh: Mesh, nearby: Pairs, is_free: Mask, gap: float) -> Points:
    """Shifts that open every encounter to `gap`, but for true crossings, which are left as they are."""
    line, is_close = Line.of(mesh, 0.85 * SEPARATE), nearby.gaps < gap
    encounters = Encounters.of(mesh, nearby.where(is_close))
    # A straightened curve has already strayed by its sag.
    limits = is_free * (mesh.clearance * (1 - _ROUNDING) - mesh.sag)
    nudges = np.zeros(len(mesh), complex)
    touches = Encounters.of(mesh, nearby.where(nearby.gaps < 1.5 * _SLIGHT_NUDGE * mesh.clearance))
    for stuck, size in ((touches, _SLIGHT_NUDGE), (encounters, _FIRM_NUDGE)):
        nudged_line = line._replace(vertices=mesh.vertices + nudges)
        nudges += forces.nudges(mesh, nudged_line, stuck.remeasured(nudged_line), size * mesh.clearance)
        too_far = np.abs(nudges) > limits
        nudges[too_far] = np.sign(nudges[too_far]) * limits[too_far]
    nudged = measured(line._replace(vertices=mesh.vertices + nudges), encounters.pairs)
    parted = encounters.pairs.where(encounters.each_pair(encounters.least(nudged.gaps) > 0))
    pairs = Pairs._make(map(np.concatenate, zip(parted, nearby.where(~is_close), strict=True)))
    shifts = forces.pushed_apart(line, mesh.preceding, pairs, nudges, limits, gap)
    return np.where(np.abs(shifts) < _UNSEEN * mesh.clearance, 0, shifts)


def _bends(mesh: Mesh, shifts: Points) -> Mask:
    """The vertices to keep: all but those inside a straight segment that move just as their neighbours do."""
    rounded = np.round(shifts / (_UNSEEN * mesh.clearance))
    is_alike = (rounded == rounded[mesh.preceding]) & (rounded == rounded[mesh.following])
    return ~(is_alike & (shifts != 0) & (mesh.paths.kinds[mesh.segments] == LINE) & (mesh.t > 0) & (mesh.t < 1))


def _without_harm(
    mesh: Mesh, shifts: Points, joints: Joints, is_loose: Mask, needed: float
) -> tuple[Points, Encounters]:
    """Take shifts back wherever they made a contact or tightened one. Also gives the contacts that are left."""
    clearance, line = mesh.clearance, Line.of(mesh)
    for attempt in itertools.count():
        eased = mesh.moved(shifts)
        left = Encounters.of(eased, joints.without(near_pairs(Line.of(eased), needed, is_loose)))
        before = left.remeasured(line)
        is_worse = left.least(left.pairs.gaps) < left.least(before.pairs.gaps) - _ROUNDING * clearance
        is_worse |= left.crossing_counts(Line.of(eased)) > before.crossing_counts(line)
        if not is_worse.any():
            break
        # Halving often leaves some good. After that the stretch taken back doubles, so this soon ends.
        distances = _distances(mesh, left.pairs.where(left.each_pair(is_worse)))
        reach = clearance * (2.0 ** max(attempt - 2, 0) - 1)
        fade = np.clip((np.minimum(distances, distances[mesh.preceding]) - reach) / (_FADE * clearance), 0, 1)
        shifts = shifts * np.maximum(fade, 0.5 if attempt < 2 else 0)
    return shifts, left
