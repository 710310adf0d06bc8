"""From lines as they were drawn to strokes as they are made: each line once, in few strokes, in a safe, short order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.geometry import curves
from pipeline.geometry.arrangement import Arrangement
from pipeline.geometry.curves import welded
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.overlaps import SAME_LINE_MM, distinct_stretches, points_on
from pipeline.geometry.paths import Paths
from pipeline.geometry.routing.enclosure import Enclosure
from pipeline.geometry.routing.order import order_ends, order_paths
from pipeline.geometry.routing.rules import NO_RULES, as_pairs, related
from pipeline.geometry.routing.tabs import Tabs


@dataclass(frozen=True, eq=False)
class Route:
    """The strokes of one operation or colour, not yet in order. Lengths are in mm."""

    strokes: Paths
    before: Indices
    """The `rules` of order among the strokes."""
    edges: Paths
    """The same lines, from junction to junction."""
    enclosure: Enclosure | None
    """None where the order is free."""
    owners: Indices
    """The stroke of each of the enclosure's borders."""
    repeated_mm: float
    tolerance: float

    @classmethod
    def of(cls, lines: Paths, apart: Paths, tolerance: float, inside_first: bool, beam: float = 0) -> Route:
        """The paths `apart` are known not to meet or cross each other, and are not searched for that.

        `beam` is the width of the cut.
        """
        stretches = distinct_stretches(join_loose_lines(lines, tolerance), tolerance)
        graph, edge_of = LineGraph.joining(stretches.beside(apart))
        if not inside_first or not len(graph.edges):
            return cls(graph.strokes(), NO_RULES, graph.edges, None, edge_of[:0], stretches.repeated_mm, tolerance)
        is_apart = np.isin(np.arange(len(graph.edges)), edge_of[len(stretches.paths) :])
        enclosure = Enclosure(Arrangement.of(graph, tolerance, is_apart), beam)
        runs = enclosure.runs(graph)
        strokes = enclosure.plan.paths(runs, graph.edges)
        before = enclosure.rules(runs.owners)
        return cls(strokes, before, graph.edges, enclosure, runs.owners, stretches.repeated_mm, tolerance)

    @property
    def is_sure(self) -> bool:
        """False if the lines cross too often for a safe order to be found."""
        return self.enclosure is None or self.enclosure.plan.is_whole

    def ordered(self, home: complex, effort: float, tabs: Tabs) -> Paths:
        """The strokes without their tabs, in a short order from `home` that keeps the rules."""
        runs, before = self.strokes, self.before
        if len(tabs.centres):
            if self.enclosure and before.shape[1] > 2:
                segments, _, t = points_on(self.edges, tabs.centres, tabs.reach)
                before = self.enclosure.rules(self.owners, self.enclosure.plan.borders_at(segments + t))
            # A run that is left of a stroke may not be the one that a rule chose it for, so all of them must wait.
            if before.shape[1] > 2:
                before = as_pairs(before, order_ends(runs.starts, runs.ends, home, effort, before).strokes)
            runs, strokes = _joined_over_starts(*tabs.left_in(runs))
            runs_of = np.stack([strokes, np.arange(len(runs))], axis=1)
            before = related(runs_of[:, ::-1], related(before, runs_of))
        # Straight runs are merged last, so that a rim may be started where an inner line ends on it.
        ordered = _run_on(order_paths(runs, home, effort, before), min(self.tolerance, SAME_LINE_MM))
        return curves.merge_straight_runs(ordered)

    def allows(self, paths: Paths) -> bool:
        """Whether these same lines, in the order given, cut nothing twice and keep the rules."""
        if self.repeated_mm or not len(self.before) or not self.enclosure:
            return not self.repeated_mm
        # Each border is timed near both ends of each of its segments.
        begins = self.enclosure.plan.spans[:, 0]
        marks = np.union1d(begins, np.arange(self.edges.segment_count + 1))
        places = (marks[:-1] + np.diff(marks) * [[0.11], [0.89]]).ravel()
        probes = curves.point_at(self.edges, places.astype(np.int64), places % 1)
        segments, probe, t = points_on(paths, probes, 2 * self.tolerance)
        borders = self.enclosure.plan.borders_at(places[probe])
        first, last = np.full(len(begins), np.inf), np.full(len(begins), -np.inf)
        np.minimum.at(first, borders, segments + t)
        np.maximum.at(last, borders, segments + t)
        return self.enclosure.are_kept(first, last)


def _run_on(strokes: Paths, gap: float) -> Paths:
    """Keep the beam on where one stroke starts within `gap` of the end of the last, even if either is closed."""
    joins = np.flatnonzero(np.abs(strokes.starts[1:] - strokes.ends[:-1]) <= gap)
    if not len(joins):
        return strokes
    joined = replace(strokes, offsets=np.delete(strokes.offsets, joins + 1))
    return welded(joined, joined.closed)


def _joined_over_starts(runs: Paths, strokes: Indices) -> tuple[Paths, Indices]:
    """Make one of the last and the first run of a closed stroke, where no tab lies between them."""
    firsts = np.flatnonzero(np.diff(strokes, prepend=-1))
    lasts = np.append(firsts[1:], len(runs)) - 1
    wraps = (firsts != lasts) & (runs.starts[firsts] == runs.ends[lasts])
    turns = np.arange(len(runs), dtype=float)
    turns[firsts[wraps]] = lasts[wraps] + 0.5
    order = np.argsort(turns)
    runs, begins = runs.take(order), turns[order] % 1 == 0
    return Paths(runs.points, runs.kinds, runs.bulges, runs.offsets[np.append(begins, True)]), strokes[order[begins]]
