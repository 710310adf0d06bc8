"""What must be cut before what, so that the cuts so far never enclose a line that is still to be cut.

Two rules see to that:

1. A hole, a slit or a notch is cut before any border of the face that it lies in.
2. No border is the last to be cut of both its faces, unless one is the outside of its block. So every piece with
   a line still to cut hangs on a neighbour that is finished later, and that on another, and the last on the sheet.

A border that is hardly longer than the beam is wide burns away, so a piece hangs on one only if it has no other.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask
from pipeline.geometry.arrangement import NO_FACE, Arrangement
from pipeline.geometry.chains import Chains
from pipeline.geometry.connected import components
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.overlaps import distinct_rows
from pipeline.geometry.paths import offsets_of
from pipeline.geometry.routing.peeling import safe_runs
from pipeline.geometry.routing.rules import NOBODY, related, stacked

# The borders this far either way round a face are offered as the later cut that rule 2 asks for.
_ROUND_ABOUT = (-3, -2, -1, 1, 2, 3)
_HINGE_BEAMS, _LEAST_HINGE_MM = 1.5, 0.1
_SLIT, _INNER, _RIM = range(3)


@dataclass(frozen=True, eq=False)
class Enclosure:
    """The rules of order for the lines of one arrangement."""

    plan: Arrangement
    beam: float = 0
    """The width of the cut, in mm."""

    def runs(self, graph: LineGraph) -> Chains:
        """The borders of the arrangement's graph as few runs, which can keep the rules. A rim is a run apart."""
        trails = self.plan.along(graph.apart(self._roles).trails())
        return safe_runs(self.plan, trails, self._is_slit[trails.members[trails.offsets[:-1]]], self._holds)

    def rules(self, owners: Indices, tabbed: Indices | None = None) -> Indices:
        """The `rules` of order among the runs, given the run of each border and the borders that have a tab."""
        held = self._within != NO_FACE
        inside_first = related(distinct_rows(owners[held], self._within[held]), self._round_faces(owners))
        return stacked(inside_first[inside_first[:, 0] != inside_first[:, 1]], self._hanging(owners, tabbed))

    def are_kept(self, first: Floats, last: Floats) -> bool:
        """Whether an order keeps the rules, given the times at which it begins and finishes each border."""
        plan = self.plan
        begun, finished = np.full(len(plan.is_outside) + 1, np.inf), np.where(plan.is_outside, np.inf, -np.inf)
        np.minimum.at(begun, plan.faces[plan.divides], first[plan.divides, None])
        np.maximum.at(finished, plan.faces, last[:, None])
        return bool((last < begun[self._within]).all() and (last < finished[plan.faces].max(axis=1)).all())

    @cached_property
    def _roles(self) -> Indices:
        """For each edge, whether it is a slit or a notch, an inner line of its block, or on or outside its rim."""
        plan = self.plan
        firsts = offsets_of(np.bincount(plan.edges))[:-1]
        divides, is_rim, is_inner = (
            np.logical_or.reduceat(flags, firsts)
            for flags in (plan.divides, plan.divides & plan.is_outer, ~plan.is_outer)
        )
        return np.select([is_rim | ~is_inner, divides], [_RIM, _INNER], _SLIT)

    @cached_property
    def _holds(self) -> Mask:
        return self.plan.lengths > max(_HINGE_BEAMS * self.beam, _LEAST_HINGE_MM)

    @cached_property
    def _is_slit(self) -> Mask:
        return self._roles[self.plan.edges] == _SLIT

    @cached_property
    def _within(self) -> Indices:
        """For each border, the face that waits for it under rule 1, or NO_FACE where that follows from rule 2."""
        plan = self.plan
        return np.select([plan.is_outer, self._is_slit], [plan.around, plan.faces[:, 0]], NO_FACE)

    def _round_faces(self, owners: Indices) -> Indices:
        """Rows of a face and a run that helps to close it."""
        divides = self.plan.divides
        return distinct_rows(self.plan.faces[divides].ravel(), np.repeat(owners[divides], 2))

    def _hanging(self, owners: Indices, tabbed: Indices | None) -> Indices:
        """Rule 2 for runs that are numbered in a safe order: each face's last run is always among the choices."""
        plan = self.plan
        inner = np.flatnonzero(~plan.is_outer & ~self._is_slit)
        walks = plan.walks[~self._is_slit[plan.walks // 2]]
        faces, runs = plan.faces.ravel()[walks], owners[walks // 2]
        counts = np.bincount(faces, minlength=len(plan.is_outside))
        places = np.zeros(len(plan.nodes), np.int64)
        places[walks] = np.arange(len(walks))

        own, sides = owners[inner, None], plan.faces[inner]
        firsts = offsets_of(counts)[sides, None]
        steps = (places.reshape(-1, 2)[inner, :, None] - firsts + _ROUND_ABOUT) % counts[sides, None]

        def among(runs: Indices) -> Indices:
            last = np.full(len(counts), NOBODY)
            np.maximum.at(last, faces, runs)
            return np.hstack([last[sides], runs[firsts + steps].reshape(len(inner), 2 * len(_ROUND_ABOUT))])

        firm = among(np.where(self._holds[walks // 2], runs, NOBODY))
        choices = np.where((firm > own).any(axis=1, keepdims=True), firm, among(runs))
        if tabbed is not None:
            # A piece that tabs tie to the sheet cannot come free, so its borders need only precede the block's last.
            ties = components(len(counts), *plan.faces[tabbed].T)
            is_tied = np.isin(ties[sides], ties[plan.is_outside]).any(axis=1)
            lasts = np.zeros(plan.blocks.max() + 1, np.int64)
            np.maximum.at(lasts, plan.blocks, owners)
            choices[is_tied] = lasts[plan.blocks[inner[is_tied]], None]
        choices = -np.sort(-np.where(choices == own, NOBODY, choices))
        choices[:, 1:][choices[:, 1:] == choices[:, :-1]] = NOBODY
        return np.hstack([own, choices])[choices[:, 0] > own[:, 0]]
