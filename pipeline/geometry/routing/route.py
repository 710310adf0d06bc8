"""From lines as they were drawn to strokes as they are made: each line once, in few strokes, in a safe, short order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.geometry import curves
from pipeline.geometry.curves import welded
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.overlaps import distinct_rows, distinct_stretches, points_on
from pipeline.geometry.paths import Paths
from pipeline.geometry.routing.enclosure import Enclosure, enclosure_of, related
from pipeline.geometry.routing.order import NO_RULES, order_paths
from pipeline.geometry.routing.tabs import Tabs

_NO_GAP_MM = 0.002


@dataclass(frozen=True, eq=False)
class Route:
    """The strokes of one operation or colour, not yet in order."""

    strokes: Paths
    before: Indices
    """Rows of a stroke and one that must come after it."""
    edges: Paths
    edges_before: Indices
    """The same lines and rules, from junction to junction."""
    repeated_mm: float
    tolerance: float

    @classmethod
    def of(cls, lines: Paths, apart: Paths, tolerance: float, inside_first: bool) -> Route:
        """The paths `apart` are known to meet nothing, and stay as they are."""
        drawn = join_loose_lines(lines, tolerance)
        stretches = distinct_stretches(drawn, tolerance)
        graph, edge_of = LineGraph.joining(stretches.beside(apart))
        nesting = Enclosure(NO_RULES, np.zeros(len(graph.edges), np.int64))
        if inside_first and len(graph.edges) > 1:
            drawn_by = distinct_rows(stretches.drawn_by[:, 0], edge_of[stretches.drawn_by[:, 1]])
            nesting = enclosure_of(graph, drawn, drawn_by, tolerance)
        trails = graph.apart(nesting.depths).trails()
        before = distinct_rows(*trails.owners[nesting.before].T)
        return cls(trails.through(graph.edges), before, graph.edges, nesting.before, stretches.repeated_mm, tolerance)

    def ordered(self, home: complex, effort: float, tabs: Tabs) -> Paths:
        runs, before = self.strokes, self.before
        if len(tabs.centres):
            runs, strokes = _joined_over_starts(*tabs.left_in(runs))
            runs_of = np.stack([strokes, np.arange(len(runs))], axis=1)
            before = related(runs_of[:, ::-1], related(before, runs_of))
        # Straight runs are merged last, so that a rim may be started where an inner line ends on it.
        return curves.merge_straight_runs(_run_on(order_paths(runs, home, effort, before)))

    def allows(self, paths: Paths) -> bool:
        """Whether these same lines, in the order given, cut nothing twice and keep the rules."""
        if self.repeated_mm or not len(self.before):
            return not self.repeated_mm
        every = np.tile(np.arange(self.edges.segment_count), 2)
        probes = curves.point_at(self.edges, every, np.repeat([0.11, 0.89], len(every) // 2))
        segments, probe, t = points_on(paths, probes, 2 * self.tolerance)
        first, last = np.full(len(self.edges), np.inf), np.full(len(self.edges), -np.inf)
        np.minimum.at(first, self.edges.owners[every[probe]], segments + t)
        np.maximum.at(last, self.edges.owners[every[probe]], segments + t)
        return bool((last[self.edges_before[:, 0]] < first[self.edges_before[:, 1]]).all())


def _run_on(strokes: Paths) -> Paths:
    """Keep the beam on where one stroke starts at the end of the last, even if either is closed."""
    joins = np.flatnonzero(np.abs(strokes.starts[1:] - strokes.ends[:-1]) <= _NO_GAP_MM)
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
