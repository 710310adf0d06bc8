"""Links between shapes: under what comes later, briefly over bare cloth, and never over finished work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from pipeline.geometry import Floats, Geometries, Indices, Mask, Points, spread, to_xy

BARE = -1
HIDDEN_REACH_MM = 25.0
"""The longest link that is sewn under later work."""
_PROBE_MM = 0.25
_OVERHANG_MM = 0.8
"""Stitches reach over their artwork's edge, so this much of a link may lie on anything."""
_VERGE_MM = 0.4


class Surface:
    """What lies on top at each place when all is sewn. Batches are numbered in sewing order."""

    def __init__(self, covers: Sequence[Geometries], colours: Sequence[str], hides: Sequence[bool]) -> None:
        self.hides = np.array([*hides, False])
        """Whether each batch is sure to hide what is under it."""
        self.colours = np.array([*colours, ""])
        self._polygons = np.concatenate(covers)
        self._batches = np.repeat(np.arange(len(covers)), [len(each) for each in covers])
        self._tree = shapely.STRtree(self._polygons)
        self.span = (self._batches.min(initial=len(covers)), self._batches.max(initial=BARE))
        """The first and last batch that cover anything."""
        shapely.prepare(self._polygons)

    def top(self, points: Points) -> Indices:
        """The last batch that covers each point, or `BARE`."""
        point, polygon = self._tree.query(shapely.points(to_xy(points)))
        covers = shapely.intersects_xy(self._polygons[polygon], points.real[point], points.imag[point])
        top = np.full(len(points), BARE)
        np.maximum.at(top, point[covers], self._batches[polygon[covers]])
        return top


@dataclass(frozen=True)
class Passage:
    """The links that one batch may sew."""

    reach: float
    """The longest that may show, in mm."""
    surface: Surface | None = None
    batch: int = 0

    @property
    def has_cover(self) -> bool:
        """Whether anything is sewn later that links could hide under."""
        return self.surface is not None and bool(self.surface.span[1] > self.batch)

    def reaching(self, least: float) -> Passage:
        """The same, but sewing across at least this many mm."""
        return replace(self, reach=max(self.reach, least))

    def is_covered(self, points: Points) -> Mask:
        """Which points later work will hide."""
        if self.surface is None:
            return np.zeros(len(points), bool)
        top = self.surface.top(points)
        return (top > self.batch) & self.surface.hides[top]

    def allows(self, starts: Points, ends: Points) -> Mask:
        """Which straight links are either hidden, or short and clear of the finished work of other colours."""
        lengths = np.abs(ends - starts)
        is_allowed = lengths <= self.reach + 1e-6
        if self.surface is None:
            return is_allowed
        if self.surface.span[0] < self.batch:
            doubtful = np.flatnonzero(is_allowed & (lengths > _OVERHANG_MM))
            link, points = _probes(starts[doubtful], ends[doubtful])
            top, colours = self.surface.top(points.ravel()).reshape(points.shape), self.surface.colours
            is_finished = (top != BARE) & (top < self.batch) & (colours[top] != colours[self.batch])
            crosses = is_finished[1] | ((top[1] == BARE) & is_finished.any(axis=0))
            is_allowed[doubtful] = _within_overhang(link, crosses, lengths[doubtful])
        if self.has_cover:
            long = np.flatnonzero((lengths > self.reach) & (lengths <= HIDDEN_REACH_MM))
            link, points = _probes(starts[long], ends[long])
            shows = np.logical_or.reduce([~self.is_covered(row) for row in points])
            is_allowed[long] = _within_overhang(link, shows, lengths[long])
        return is_allowed


def _probes(starts: Points, ends: Points) -> tuple[Indices, Points]:
    """The link of each place along them, and three rows of points: to one side of it, on it, and to the other."""
    counts = np.ceil(np.abs(ends - starts) / _PROBE_MM).astype(np.int64)
    link, place = spread(counts)
    ways = (ends - starts)[link]
    aside = np.array([[-1j], [0], [1j]]) * _VERGE_MM * ways / np.abs(ways)
    return link, starts[link] + ways * (place + 0.5) / counts[link] + aside


def _within_overhang(link: Indices, is_bad: Mask, lengths: Floats) -> Mask:
    count = len(lengths)
    return np.bincount(link, is_bad, count) * lengths <= _OVERHANG_MM * np.bincount(link, minlength=count)
