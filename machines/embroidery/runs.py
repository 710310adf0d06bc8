"""Runs: stretches of needle points sewn without a break, held as polylines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pipeline.geometry import Floats, Indices, Mask, Points, Polylines, offsets_of, spread
from pipeline.jit import kernel_beyond

Runs = Polylines


def count(runs: Runs) -> int:
    """How many runs there are."""
    return len(runs.offsets) - 1


def starts(runs: Runs) -> Points:
    """The first point of each run."""
    return runs.vertices[runs.offsets[:-1]]


def ends(runs: Runs) -> Points:
    """The last point of each run."""
    return runs.vertices[runs.offsets[1:] - 1]


def owners(runs: Runs) -> Indices:
    """The run of each point."""
    return np.repeat(np.arange(count(runs)), np.diff(runs.offsets))


def steps(runs: Runs) -> Points:
    """The move to each point from the one before it; zero at the start of a run."""
    moves = np.diff(runs.vertices, prepend=0)
    moves[runs.offsets[:-1]] = 0
    return moves


def run_lengths(runs: Runs) -> Floats:
    """The thread on the cloth in each run, in mm."""
    return np.bincount(owners(runs), np.abs(steps(runs)), count(runs)).astype(float, copy=False)


def concatenate(parts: Sequence[Runs]) -> Runs:
    """The runs of all these parts, of which there must be one at least."""
    sizes = np.concatenate([np.diff(part.offsets) for part in parts])
    return Runs(np.concatenate([part.vertices for part in parts]), offsets_of(sizes))


def take(runs: Runs, order: Indices, backwards: Mask | None = None) -> Runs:
    """The runs of these indices, with those flagged in `backwards` reversed."""
    sizes = np.diff(runs.offsets)[order]
    run, place = spread(sizes)
    if backwards is not None:
        place = np.where(backwards[run], sizes[run] - 1 - place, place)
    return Runs(runs.vertices[runs.offsets[order][run] + place], offsets_of(sizes))


def sewn_through(runs: Runs, joins: Mask) -> Runs:
    """Make one run of neighbours in the order. `joins` has a flag for each run but the first."""
    return Runs(runs.vertices, np.delete(runs.offsets, np.flatnonzero(joins) + 1))


def splice(offsets: Indices, hosts: Indices) -> tuple[Indices, Indices]:
    """Sew runs as detours from other runs, to any depth. Gives the indices of the points, and new offsets.

    `hosts` holds for each run the point that it leaves from and returns to, or -1 if it stands alone.
    """
    total = int(offsets[-1])
    guests = np.flatnonzero(hosts >= 0)
    if not len(guests):
        return np.arange(total), offsets
    order, offsets = _thread_detours(offsets, hosts, guests)
    return np.append(np.arange(total), hosts[guests])[order], offsets


@kernel_beyond(items=2_000)
def _thread_detours(offsets: Indices, hosts: Indices, guests: Indices) -> tuple[Indices, Indices]:
    """A linked list of the points, followed by one more for each return to a host."""
    total = offsets[-1]
    following = np.arange(1, total + len(guests) + 1)
    for run in range(len(hosts)):
        following[offsets[run + 1] - 1] = -1
    for index in range(len(guests)):
        following[offsets[guests[index] + 1] - 1] = total + index
    # Only now are hosts redirected, as a host may be the last point of another guest.
    for index in range(len(guests)):
        host = hosts[guests[index]]
        following[total + index] = following[host]
        following[host] = offsets[guests[index]]
    order = np.empty(len(following), np.int64)
    spliced = np.zeros(len(hosts) - len(guests) + 1, np.int64)
    size = alone = 0
    for run in range(len(hosts)):
        if hosts[run] < 0:
            point = offsets[run]
            while point >= 0:
                order[size], point = point, following[point]
                size += 1
            alone += 1
            spliced[alone] = size
    return order, spliced
