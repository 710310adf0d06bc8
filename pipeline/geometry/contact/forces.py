"""Moving vertices: first to settle on which side each part passes, and then to open the gap."""

from __future__ import annotations

import cmath
import math

import numpy as np

from pipeline.base.arrays import Floats, Indices, Points
from pipeline.base.jit import kernel
from pipeline.geometry.contact.encounters import Encounters
from pipeline.geometry.contact.mesh import Mesh
from pipeline.geometry.contact.search import Line, Pairs, approach

_DIRECTIONS = 12
_ROUNDS = 48
_SMOOTHED_ROUNDS = 32


def nudges(mesh: Mesh, line: Line, encounters: Encounters, size: float) -> Points:
    """Shifts of this size that leave a gap wherever parts touch, or overlap by less than that.

    Where two parts coincide, no force can tell which way is apart. So one is shifted in each of several
    directions, and to either side of itself, and the shift that leaves the widest gap is kept. At a true
    crossing none leaves any.
    """
    touching = np.flatnonzero(encounters.least(encounters.pairs.gaps) < 0.001 * mesh.clearance)
    first, second, _ = encounters.pairs
    # Across the start of a closed path, the part that comes first goes on as the second.
    origins = mesh.stations[encounters.each_pair(encounters.least(first))]
    round_to_second = mesh.perimeters[mesh.owners[first]] - (mesh.stations[second] - origins)
    is_swapped = (mesh.owners[first] == mesh.owners[second]) & (round_to_second < mesh.stations[first] - origins)
    movers, others = np.where(is_swapped, second, first), np.where(is_swapped, first, second)
    return _nudge(
        line, _normals(mesh, np.r_[movers, mesh.following[movers]]), movers, others, encounters.offsets, touching, size
    )


def _normals(mesh: Mesh, chosen: Indices) -> Points:
    """For each of the chosen vertices, the unit direction to the right of the line."""
    normals, here = np.zeros(len(mesh), complex), mesh.vertices[chosen]
    ahead, behind = mesh.vertices[mesh.following[chosen]] - here, here - mesh.vertices[mesh.preceding[chosen]]
    normals[chosen] = 1j * np.sign(np.sign(ahead) + np.sign(behind))
    return normals


@kernel
def _nudge(
    line: Line, normals: Points, movers: Indices, others: Indices, offsets: Indices, touching: Indices, size: float
) -> Points:
    vertices, following, stations, owners, perimeters, apart = line
    shifts = np.zeros(len(vertices), np.complex128)
    shifted_by = np.full(len(vertices), -1)
    for encounter in touching:
        widest, best_shift, best_sideways = 0.0, 0j, 0.0
        for trial in range(_DIRECTIONS + 2):
            sideways = size if trial == 0 else -size if trial == 1 else 0.0
            shift = 0j if sideways else cmath.rect(size, 2 * math.pi * trial / _DIRECTIONS)
            gap, to_beat = np.inf, widest + 0.02 * size
            for pair in range(offsets[encounter], offsets[encounter + 1]):
                i, j = movers[pair], others[pair]
                a = vertices[i] + shift + sideways * normals[i]
                b = vertices[following[i]] + shift + sideways * normals[following[i]]
                c, d = vertices[j], vertices[following[j]]
                if i > j:
                    a, b, c, d = c, d, a, b
                along = abs(stations[j] - stations[i]) if owners[i] == owners[j] else np.inf
                gap = min(gap, approach(a, b, c, d, along, perimeters[owners[i]], apart)[0])
                if gap <= to_beat:
                    break
            if gap > to_beat:
                widest, best_shift, best_sideways = gap, shift, sideways
        for pair in range(offsets[encounter], offsets[encounter + 1]):
            for vertex in (movers[pair], following[movers[pair]]):
                if shifted_by[vertex] != encounter:
                    shifted_by[vertex] = encounter
                    shifts[vertex] += best_shift + best_sideways * normals[vertex]
    return shifts


def pushed_apart(line: Line, preceding: Indices, pairs: Pairs, shifts: Points, limits: Floats, gap: float) -> Points:
    """Shifts that open these pairs to `gap`, fade out along the line, and keep within each vertex's limit."""
    shifts = shifts.copy()
    _relax(line, preceding, pairs.first, pairs.second, shifts, limits, np.flatnonzero(limits), gap)
    return shifts


@kernel
def _relax(
    line: Line,
    preceding: Indices,
    first: Indices,
    second: Indices,
    shifts: Points,
    limits: Floats,
    free: Indices,
    wanted: float,
) -> None:
    vertices, following, stations, owners, perimeters, apart = line
    rest_until = np.zeros(len(first), np.uint8)
    for sweep in range(_ROUNDS):
        for pair in range(len(first)):
            if rest_until[pair] > sweep:
                continue
            i, j = first[pair], second[pair]
            i_end, j_end = following[i], following[j]
            a, b = vertices[i] + shifts[i], vertices[i_end] + shifts[i_end]
            c, d = vertices[j] + shifts[j], vertices[j_end] + shifts[j_end]
            along = stations[j] - stations[i] if owners[i] == owners[j] else np.inf
            gap, s, t = approach(a, b, c, d, along, perimeters[owners[i]], apart)
            if gap >= wanted:
                # The wider the gap, the longer it is before it needs looking at again.
                rest_until[pair] = sweep + int(min(30 * (gap / wanted - 1), 16))
            elif gap > 1e-4 * wanted:
                away = (a + s * (b - a) - c - t * (d - c)) * (1 / gap)
                push = away * (min(wanted - gap, 0.2 * wanted) / ((1 - s) ** 2 + s**2 + (1 - t) ** 2 + t**2))
                for vertex, share in ((i, 1 - s), (i_end, s), (j, t - 1), (j_end, -t)):
                    shifts[vertex] = _within(shifts[vertex] + share * push, limits[vertex])
        if sweep < _SMOOTHED_ROUNDS:
            strength = 0.5 * (1 - sweep / _SMOOTHED_ROUNDS)
            for vertex in free:
                before, after = preceding[vertex], following[vertex]
                behind = stations[before + 1] - stations[before] if before != vertex else 0.0
                ahead = stations[vertex + 1] - stations[vertex]
                between = (ahead * shifts[before] + behind * shifts[after]) * (1 / max(ahead + behind, 1e-300))
                smoothed = shifts[vertex] + strength * (0.92 * between - shifts[vertex])
                shifts[vertex] = _within(smoothed, limits[vertex])


@kernel
def _within(shift: complex, limit: float) -> complex:
    square = shift.real**2 + shift.imag**2
    return shift if square <= limit**2 else shift * (limit / math.sqrt(square))
