"""A satin column: a ladder of rungs, and the underlay and top stitches that are sewn on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from machines.embroidery import running
from machines.embroidery.options import WIDEST_SATIN_MM
from machines.embroidery.recipe import Recipe
from machines.embroidery.runs import Runs
from pipeline.geometry import Floats, Indices, Mask, Points, spread

HAIRLINE_MM = 0.4
"""A stroke that is no wider than the thread is a running stitch."""
EDGE_WALK_FROM_MM, ZIGZAG_FROM_MM = 3.2, 4.5
"""The widths from which underlay has these as well as a walk down the middle."""

_SHORTEST_HAIRLINE_MM = 1.2
_NARROWEST_MM = 0.8
_OPEN_MM, _GAP_STEP_MM = 0.8, 0.12
"""Needle points must be this far apart for cloth to show between them, as in the eye of an e."""
_END_MM = 0.08
"""The last stitch lies this far inside the end, as satin pushes outwards along its column."""
_INSET_MM = 0.6
_UNDERLAY_STITCH_MM = 2.2
_ZIGZAG_PITCH_MM = 1.4
_WIDEST_GAP = 0.9
"""Between the stitches that still reach the inside of a bend, as a share of the spacing."""
_SHORTENINGS = np.array([0.3, 0.15, 0.45, 0.22, 0.55, 0.38])
_SPLIT_MM, _SPLIT_MARGIN_MM = 5.0, 1.0
_STAGGER = 0.382


@dataclass(frozen=True, eq=False)
class Column:
    """Each rung takes one needle point, on alternate sides."""

    rungs: Points
    """Two rows: the ends of each rung on the artwork's edges."""
    pitch: float
    """The distance between rungs on the outside of a bend, in mm."""
    is_ring: bool = False

    @classmethod
    def along(cls, guides: Points, spacing: float, is_ring: bool = False) -> Column:
        """Even rungs among guiding ones, for needle points `spacing` mm apart on the longer edge."""
        across = guides[1] - guides[0]
        facing = np.exp(-1j * np.angle(across[1:] + across[:-1]))
        advance = np.append(0, np.cumsum(np.abs((np.diff(guides) * facing).imag).max(axis=0) + 1e-9))
        margin = 0 if is_ring else min(_END_MM, advance[-1] / 4)
        count = 2 * math.ceil((advance[-1] - 2 * margin) / spacing + 1e-9) + 1
        stations = np.linspace(margin, advance[-1] - margin, count)
        return cls(np.stack([np.interp(stations, advance, edge) for edge in guides]), spacing / 2, is_ring)

    @property
    def last(self) -> int:
        """The index of the last rung."""
        return self.rungs.shape[1] - 1

    @cached_property
    def middles(self) -> Points:
        """Of the rungs."""
        return self.rungs.mean(axis=0)

    @cached_property
    def widths(self) -> Floats:
        """The lengths of the rungs, in mm."""
        return np.abs(self.rungs[1] - self.rungs[0])

    @cached_property
    def is_hairline(self) -> Mask:
        """Which rungs lie in a stretch that is too thin for satin, and not merely at a tip."""
        is_thin = self.widths < HAIRLINE_MM
        stretch = np.cumsum(np.diff(is_thin, prepend=False))
        return is_thin & (np.bincount(stretch)[stretch] >= min(_SHORTEST_HAIRLINE_MM / self.pitch, self.last))

    def nearest(self, point: complex) -> int:
        """The rung that passes nearest to a point."""
        across = self.rungs[1] - self.rungs[0] + 1e-9
        share = np.clip(((point - self.rungs[0]) / across).real, 0, 1)
        return int(np.abs(self.rungs[0] + share * across - point).argmin())

    def widened(self, by: Floats | float) -> Points:
        """The rungs, longer at both ends by this many mm, or shorter down to nothing."""
        return self.middles + self._outwards * np.maximum(self.widths / 2 + by, 0)

    def pulled(self, pull: float, shape: shapely.Polygon) -> Points:
        """The rungs with `pull` mm of compensation and long enough for satin, short of closing a gap in their shape."""
        wanted = np.maximum(pull, np.minimum((_NARROWEST_MM - self.widths) / 2, 0.25))
        return self.widened(np.minimum(wanted, self._room(shape, _OPEN_MM + 2 * wanted.max())))

    def _room(self, shape: shapely.Polygon, furthest: float) -> Floats:
        """How far each end of each rung may grow towards a part of the shape that lies across a gap from it."""
        gaps, outwards = np.arange(_GAP_STEP_MM, furthest, _GAP_STEP_MM), self._outwards

        def is_inside(points: Points) -> Mask:
            return shapely.contains_xy(shape, points.real, points.imag)

        room = np.full(self.rungs.shape, np.inf)
        is_faced = is_inside(self.rungs + gaps[[len(gaps) // 2, -1], None, None] * outwards).any(axis=0)
        if is_faced.any():
            ahead = is_inside(self.rungs[is_faced] + gaps[:, None] * outwards[is_faced])
            room[is_faced] = np.where(ahead[0], np.inf, np.maximum(gaps[ahead.argmax(axis=0)] - _OPEN_MM, 0) / 2)
            for _ in range(3):  # By degrees along the edge, which would otherwise show a step.
                room[:, 1:] = np.minimum(room[:, 1:], room[:, :-1] + _GAP_STEP_MM / 2)
                room[:, :-1] = np.minimum(room[:, :-1], room[:, 1:] + _GAP_STEP_MM / 2)
        return room

    @property
    def _outwards(self) -> Points:
        return np.array([[-1], [1]]) * np.exp(1j * np.angle(self.rungs[1] - self.rungs[0]))

    def walk(self, start: int, end: int, recipe: Recipe) -> Points:
        """Running stitch down the middle, between two rungs."""
        return _run(self.middles[self._inside(start, end)], recipe, self._tolerance)

    def edge_walk(self, start: int, end: int, recipe: Recipe) -> Points:
        """Out along one edge and back along the other, if the column is wide enough to need that."""
        rungs = self._inside(start, end)
        if not recipe.underlay or not self._is_as_wide(rungs, EDGE_WALK_FROM_MM):
            return np.empty(0, complex)
        right, left = self.widened(-_INSET_MM)[:, rungs]
        return np.append(_run(right, recipe, 0.2), _run(left[::-1], recipe, 0.2))

    def underlay(self, start: int, end: int, recipe: Recipe) -> Points:
        """The last pass before the top stitches: an open zigzag if the column is wide, or else a walk."""
        rungs = self._inside(start, end)
        if not recipe.underlay or not self._is_as_wide(rungs, ZIGZAG_FROM_MM):
            return self.walk(start, end, recipe)
        # Further in than the edge walk, so as not to share its holes. Where the column narrows, it keeps to the middle.
        inner = self.widened(np.where(self.widths < EDGE_WALK_FROM_MM, -np.inf, -_INSET_MM - 0.3))
        turns = rungs[:: max(round(_ZIGZAG_PITCH_MM / self.pitch), 1)]
        zigzag = inner[np.arange(len(turns)) % 2, turns]
        return split(np.concatenate([self.middles[rungs[:1]], zigzag, self.middles[rungs[-1:]]]), recipe)

    def top(self, edges: Points, start: int, end: int, recipe: Recipe) -> Points:
        """Satin from one rung to another, between `edges` as `pulled` gives them, and running stitch on hairlines."""
        rungs = _from_to(start, end)
        needles = _with_short_stitches(edges, 2 * self.pitch * _WIDEST_GAP)
        parts = []
        for stretch in np.split(rungs, np.flatnonzero(np.diff(self.is_hairline[rungs])) + 1):
            if self.is_hairline[stretch[0]]:
                parts.append(_run(self.middles[stretch], recipe, 0.1))
                continue
            # A whole rung at either end of the column makes that end square.
            before, after = (edges[1 - rung % 2, [rung] * (rung in (0, self.last))] for rung in stretch[[0, -1]])
            parts.append(split(np.concatenate([before, needles[stretch], after]), recipe))
        return np.concatenate(parts)

    @cached_property
    def _tolerance(self) -> float:
        return min(max(float(np.sort(self.widths)[self.last // 5]) / 5, 0.1), 0.3)

    def _inside(self, start: int, end: int) -> Indices:
        """Underlay stops short of the ends, where it would show."""
        margin = 0 if self.is_ring else min(round(_INSET_MM / self.pitch), self.last // 2)
        return _from_to(*(min(max(rung, margin), self.last - margin) for rung in (start, end)))

    def _is_as_wide(self, rungs: Indices, width: float) -> bool:
        return int(np.count_nonzero(self.widths[rungs] >= width)) > max(len(rungs) / 4, 1.5 / self.pitch)


def split(zigzag: Points, recipe: Recipe) -> Points:
    """Pin down stitches that are long enough to snag, at staggered places so that no furrow shows."""
    limit = min(WIDEST_SATIN_MM + 2 * recipe.pull + 0.1, recipe.longest - 0.15)
    moves = np.diff(zigzag)
    lengths = np.abs(moves)
    if not (lengths > limit).any():
        return zigzag
    piece = min(_SPLIT_MM, limit - _SPLIT_MARGIN_MM)
    long = np.flatnonzero(lengths > limit)
    which, place = spread(np.ceil(lengths[long] / piece).astype(np.int64))
    stitch = long[which]
    along = (place + stitch * _STAGGER % 1) * piece
    is_kept = (along > _SPLIT_MARGIN_MM) & (along < lengths[stitch] - _SPLIT_MARGIN_MM)
    stitch, along = stitch[is_kept], along[is_kept]
    return np.insert(zigzag, stitch + 1, zigzag[stitch] + moves[stitch] / lengths[stitch] * along)


def _from_to(start: int, end: int) -> Indices:
    return np.arange(start, end + 1) if start <= end else np.arange(start, end - 1, -1)


def _run(line: Points, recipe: Recipe, tolerance: float) -> Points:
    runs, length = Runs(line, np.array([0, len(line)])), min(_UNDERLAY_STITCH_MM, recipe.length)
    return running.place(runs, np.zeros(len(line), bool), max(recipe.shortest, 0.5), length, tolerance).vertices


def _with_short_stitches(edges: Points, spacing: float) -> Points:
    """A needle point for each rung. On the inside of a bend, those that the edge can do without stop short of it."""
    needles = np.empty(edges.shape[1], complex)
    for side in (0, 1):
        own, opposite = edges[side, side::2], edges[1 - side, side::2]
        shares, points = np.zeros(len(own)), own.tolist()
        skipped = 0
        for index in (np.flatnonzero(np.abs(own[2:] - own[:-2]) < spacing) + 1).tolist():
            skipped = skipped if shares[index - 1] else 0
            if abs(points[index + 1] - points[index - 1 - skipped]) < spacing:
                shares[index], skipped = _SHORTENINGS[skipped % len(_SHORTENINGS)], skipped + 1
        needles[side::2] = own + (opposite - own) * shares
    return needles
