"""Dividing a block into runs that can be cut in a safe order, by planning backwards from the last cut.

The last cut of a piece frees it, so just before that the piece still hangs on its neighbour there. Seen backwards,
the sheet grows inwards: each cut must border a face that is joined to the sheet, and joins its other face to it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pipeline.base.arrays import Indices, Mask
from pipeline.geometry.arrangement import Arrangement
from pipeline.geometry.chains import LOOSE, Chains
from pipeline.geometry.paths import offsets_of

_NEVER = 1 << 62
_STRAIGHT_ON = -0.99
_NODES_SEARCHED = 40


def safe_runs(plan: Arrangement, trails: Chains, is_free: Mask, holds: Mask) -> Chains:
    """The borders of these trails as runs, in a safe order. Each run is safe either way and from any start.

    Trails stay whole where they can. Those that are flagged free close nothing, and come first. `holds` flags
    the borders on which a piece may hang.
    """
    counts = np.diff(trails.offsets)
    entries, is_inner = 2 * trails.members + trails.backwards, ~plan.is_outer[trails.members]
    is_inner &= np.repeat(~is_free, counts)
    if not is_inner.any():
        return trails
    is_peeled = ~is_free & _in_a_block_with(plan, trails, trails.members[is_inner])
    peeled = _Peeler(plan, holds, entries[np.repeat(is_peeled, counts)], offsets_of(counts[is_peeled])).runs()[::-1]
    rest = trails.take(~is_peeled)
    entries = np.concatenate([2 * rest.members + rest.backwards, *peeled])
    offsets = offsets_of(np.append(np.diff(rest.offsets), [len(run) for run in peeled]))
    closed = plan.nodes[entries[offsets[:-1]]] == plan.nodes[entries[offsets[1:] - 1] ^ 1]
    return Chains(entries // 2, entries % 2 == 1, offsets, closed)


def _in_a_block_with(plan: Arrangement, trails: Chains, borders: Indices) -> Mask:
    return np.isin(plan.blocks[trails.members[trails.offsets[:-1]]], plan.blocks[borders])


def _wanders(plan: Arrangement, entries: Indices, offsets: Indices) -> Mask:
    """Whether each trail bends at inner junctions. Kept whole, it would tie together the order of far-off parts."""
    bends = (plan.headings[entries] * plan.headings[np.roll(entries, 1) ^ 1].conj()).real > _STRAIGHT_ON
    bends[offsets[:-1]] = False
    return np.logical_or.reduceat(bends & ~plan.is_outer[entries // 2], offsets[:-1])


def _grouped(labels: Indices, items: Indices) -> dict[int, list[int]]:
    order = np.argsort(labels, kind="stable")
    keys, firsts = np.unique(labels[order], return_index=True)
    flat, bounds = items[order].tolist(), pairwise([*firsts.tolist(), len(order)])
    return {key: flat[low:high] for key, (low, high) in zip(keys.tolist(), bounds, strict=True)}


class _Peeler:
    """Takes borders from the outside inwards. A run is a list of the ends by which it enters its borders."""

    def __init__(self, plan: Arrangement, holds: Mask, entries: Indices, offsets: Indices) -> None:
        self.nodes, self.faces = plan.nodes.tolist(), plan.faces.ravel().tolist()
        self.headings, self.holds = plan.headings.tolist(), holds.tolist()
        self.trails = [entries[low:high].tolist() for low, high in pairwise(offsets)]
        trails = np.repeat(np.arange(len(self.trails)), np.diff(offsets))
        self.trail_of = dict(zip((entries // 2).tolist(), trails.tolist(), strict=True))
        ends = np.append(entries, entries ^ 1)
        self.ends_at = _grouped(plan.nodes[ends], ends)
        """The ends at each node that have not been taken."""
        self.beside = _grouped(plan.nodes[ends], plan.nodes[ends ^ 1])
        self.ends_round = _grouped(plan.faces.ravel()[ends], ends)
        self.joined_by = [_NEVER] * len(plan.is_outside)
        """For each face, the run that joined it to the sheet."""
        self.is_open = [False] * len(self.holds)
        """For each border, whether a face of it is joined."""
        self.closed_counts = np.where(_wanders(plan, entries, offsets), _NEVER, np.diff(offsets)).tolist()
        """For each trail, how many of its borders have no joined face yet. Infinite if it is left to walks."""
        self.ready: list[int] = []
        self.fresh: list[int] = []
        """Ends of the borders that can be taken, the latest last."""
        self.passed_over: list[int] = []
        self.frail: list[int] = []
        """The faces beside borders that have been taken and do not hold."""
        self.made: list[list[int]] = []
        self.borders_left = len(entries)
        for face in self.ends_round:
            if plan.is_outside[face]:
                self._join(face)

    def runs(self) -> list[list[int]]:
        """All runs, the last to be cut first."""
        for start in self._starts():
            self._walk(start)
        return self.made

    def _starts(self) -> Iterator[int]:
        """Take the trails that can go whole, and whenever none can, give an end from which to walk."""
        # Borders that specks alone shut in are never reached.
        shut_in = [end for ends in self.ends_at.values() for end in ends]
        while True:
            while self.ready:
                self._take_whole(self.ready.pop())
            if not self.borders_left:
                return
            end = self._start_near_head()
            while end == LOOSE and shut_in:
                while self.frail and not (self.fresh or self.passed_over):
                    self._join(self.frail.pop())
                # A walk from a node with an odd number of ends adds no stroke to the fewest that there must be.
                is_choosy = bool(self.fresh)
                tried = (self.fresh or self.passed_over or shut_in).pop()
                if tried in (ends := self.ends_at[self.nodes[tried]]):
                    if is_choosy and len(ends) % 2 == 0:
                        self.passed_over.append(tried)
                    else:
                        end = tried
            if end == LOOSE:
                return
            yield end

    def _start_near_head(self) -> int:
        """An end that can be taken at an odd node a few borders from where the last run stopped, or LOOSE."""
        near = [self.nodes[run[-1] ^ 1] for run in self.made[-1:]]
        for node in near:
            if len(self.ends_at[node]) % 2 and (ends := self._open_ends(node)):
                return ends[0]
            if len(near) < _NODES_SEARCHED:
                near += [other for other in self.beside[node][:_NODES_SEARCHED] if other not in near]
        return LOOSE

    def _open_ends(self, node: int) -> list[int]:
        is_open = self.is_open
        return [end for end in self.ends_at[node] if is_open[end >> 1]]

    def _take_whole(self, trail: int) -> None:
        if self.closed_counts[trail] == 0:
            self.made.append([])
            for end in self.trails[trail]:
                self._take(end)

    def _walk(self, end: int) -> None:
        """Go on as straight as the joined faces allow. A new run begins where one would lean on itself."""
        self.made.append([])
        while end != LOOSE:
            if self._joined_by(end) == len(self.made):
                self.made.append([])
            self.closed_counts[self.trail_of[end // 2]] = _NEVER
            self._take(end)
            end = self._straightest_after(end)

    def _straightest_after(self, end: int) -> int:
        onward = self._open_ends(self.nodes[end ^ 1])
        if len(onward) < 2:
            return onward[0] if onward else LOOSE
        back = self.headings[end ^ 1].conjugate()
        return min(onward, key=lambda each: round((self.headings[each] * back).real * 1e5))

    def _joined_by(self, end: int) -> int:
        return min(self.joined_by[self.faces[end]], self.joined_by[self.faces[end ^ 1]])

    def _take(self, end: int) -> None:
        self.made[-1].append(end)
        self.borders_left -= 1
        for each in (end, end ^ 1):
            self.ends_at[self.nodes[each]].remove(each)
            if self.holds[end // 2]:
                self._join(self.faces[each])
            else:
                self.frail.append(self.faces[each])

    def _join(self, face: int) -> None:
        if self.joined_by[face] != _NEVER:
            return
        for end in self.ends_round[face]:
            self.is_open[end >> 1] = True
            other = self.faces[end ^ 1]
            if self.joined_by[other] == _NEVER and (other != face or end % 2):
                self.fresh += (end, end ^ 1)
                trail = self.trail_of[end // 2]
                self.closed_counts[trail] -= 1
                if self.closed_counts[trail] == 0:
                    self.ready.append(trail)
        self.joined_by[face] = len(self.made)
