"""Links between shapes: under what comes later, briefly over bare cloth, and never over finished work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery.runs import Runs
from machines.embroidery.stitches import THREAD_WIDTH_MM
from machines.embroidery.tunnels import MOUTH, CoverMap, Tunnels
from pipeline.geometry import Floats, Geometries, Indices, Mask, Points, spread, to_xy

STRAIGHT_REACH_MM = 25.0
"""The longest link that is sewn there and back under later work."""
LONGEST_TUNNEL_MM = 150.0
"""Travel this long takes half the time of a trim."""
_PROBE_MM = 0.2
_END_MM = 0.3
"""This much of each end of a link is lost among the stitches that it joins."""
_OVERHANG_MM = 0.8
"""Stitches reach over their artwork's edge, so this much of a hidden link may lie beyond its cover."""
_VERGE_MM = 0.4
_STITCHES_TO_A_STRAND = 8


class Threadwork:
    """Stitches, to be asked where they lie."""

    def __init__(self, sewn: Runs) -> None:
        self._sewn = sewn

    @cached_property
    def _strands(self) -> shapely.STRtree:
        vertices, offsets = self._sewn
        run, place = spread(-(-np.diff(offsets) // _STITCHES_TO_A_STRAND))
        points = (offsets[run] + place * _STITCHES_TO_A_STRAND)[:, None] + np.arange(_STITCHES_TO_A_STRAND + 1)
        strands = vertices[np.minimum(points, offsets[run + 1, None] - 1)]
        return shapely.STRtree(shapely.linestrings(np.stack([strands.real, strands.imag], axis=-1)))

    def passes(self, points: Points, within: float) -> Mask:
        """Which points have the middle of a thread within this many mm."""
        found = np.zeros(len(points), bool)
        if len(points):
            found[self._strands.query(shapely.points(to_xy(points)), "dwithin", within)[0]] = True
        return found


class Covering(NamedTuple):
    """For each of some points, whose areas lie there as one batch sees it."""

    is_earlier: Mask
    is_own: Mask
    is_hidden: Mask
    """By a later batch."""


class Surface:
    """The areas of all batches, which are numbered in sewing order, and the stitches of those that are finished."""

    def __init__(self, covers: Sequence[Geometries], hides: Sequence[bool]) -> None:
        self._polygons = np.concatenate(covers)
        self._batches = np.repeat(np.arange(len(covers)), [len(each) for each in covers])
        self._hides = np.array(hides)[self._batches]
        self._tree = shapely.STRtree(self._polygons)
        self._finished: list[Threadwork] = []
        self._boxes: list[Floats] = []
        self._tunnels: dict[int, Tunnels] = {}
        self.last_to_hide = int(self._batches[self._hides].max(initial=-1))
        shapely.prepare(self._polygons)

    def add_finished(self, sewn: Runs) -> None:
        """Note stitches that no later link may cross."""
        places = to_xy(sewn.vertices)
        self._finished.append(Threadwork(sewn))
        self._boxes.append(np.array([places.min(axis=0) - THREAD_WIDTH_MM, places.max(axis=0) + THREAD_WIDTH_MM]))

    def covering(self, points: Points, batch: int) -> Covering:
        """What lies at these points."""
        point, polygon = self._tree.query(shapely.points(to_xy(points)))
        covers = shapely.intersects_xy(self._polygons[polygon], points.real[point], points.imag[point])
        point, batches, hides = point[covers], self._batches[polygon[covers]], self._hides[polygon[covers]]
        kinds = batches < batch, batches == batch, (batches > batch) & hides
        return Covering._make(np.bincount(point[kind], minlength=len(points)) > 0 for kind in kinds)

    def is_overhung(self, points: Points, batch: int) -> Mask:
        """Which points are so near an area of this batch that its stitches reach over them."""
        own = shapely.STRtree(self._polygons[self._batches == batch] if len(points) else [])
        return np.bincount(own.query(shapely.points(to_xy(points)), "dwithin", _END_MM)[0], minlength=len(points)) > 0

    def has_thread(self, points: Points) -> Mask:
        """At which points a thread would lie on finished stitches."""
        found, places = np.zeros(len(points), bool), to_xy(points)
        for work, (low, high) in zip(self._finished, self._boxes, strict=True) if len(points) else ():
            asked = np.flatnonzero(~found & ((places >= low) & (places <= high)).all(axis=1))
            found[asked] = work.passes(points[asked], THREAD_WIDTH_MM)
        return found

    def tunnels(self, batch: int) -> Tunnels:
        """The ways under what is sewn after a batch. Only for those before `last_to_hide`."""
        if batch not in self._tunnels:
            self._tunnels = {batch: self._map.after(batch)}
        return self._tunnels[batch]

    @cached_property
    def _map(self) -> CoverMap:
        return CoverMap(self._polygons[self._hides], self._batches[self._hides])


@dataclass(frozen=True)
class Passage:
    """The links that one batch may sew."""

    reach: float
    """The longest that may show, in mm."""
    surface: Surface | None = None
    batch: int = 0
    lines: Threadwork | None = None
    """The batch's own lines, which a link may follow but not cross."""

    @property
    def has_cover(self) -> bool:
        """Whether anything is sewn later that links could hide under."""
        return self.surface is not None and self.surface.last_to_hide > self.batch

    def reaching(self, least: float) -> Passage:
        """The same, but sewing across at least this many mm."""
        return replace(self, reach=max(self.reach, least))

    def among(self, lines: Runs) -> Passage:
        """The same, for a batch of these lines."""
        return replace(self, lines=Threadwork(lines))

    def is_covered(self, points: Points) -> Mask:
        """Which points later work will hide."""
        return self.surface.covering(points, self.batch).is_hidden if self.surface else np.zeros(len(points), bool)

    def allows(self, starts: Points, ends: Points) -> Mask:
        """Which straight links are short or hidden, and do not show on any other stitches."""
        lengths = np.abs(ends - starts)
        is_allowed = lengths <= self.reach + 1e-6
        if self.has_cover:
            long = np.flatnonzero(~is_allowed & (lengths <= STRAIGHT_REACH_MM) & (lengths > 0))
            is_allowed[long] = self._shown_mm(starts[long], ends[long], _VERGE_MM) <= _OVERHANG_MM
        doubtful = np.flatnonzero(is_allowed & (lengths > 2 * _END_MM + 1e-6))
        if self.surface and len(doubtful):
            is_allowed[doubtful] = self._is_clear(self.surface, starts[doubtful], ends[doubtful])
        return is_allowed

    def rules_out(self, starts: Points, ends: Points) -> Mask:
        """A quick test that finds most of the links that `allows` would refuse: those with finished areas midway."""
        if not (self.surface and self.batch) or self.lines:
            return np.zeros(len(starts), bool)
        middles = (starts + ends) / 2
        is_earlier, is_own, is_hidden = self.surface.covering(middles, self.batch)
        return is_earlier & ~is_own & ~is_hidden & (np.abs(ends - starts) > 2 * _OVERHANG_MM)

    def tunnels_at(self, points: Points, mouth: int = MOUTH) -> Indices:
        """A number for each point, the same for those that later work joins up, and 0 for those that it leaves bare."""
        if not (self.surface and self.has_cover):
            return np.zeros(len(points), np.int64)
        return self.surface.tunnels(self.batch).labels_at(points, mouth)

    def tunnel(self, start: complex, end: complex) -> Points | None:
        """Needle points that lead from one place to another under later work, bending with it, if there is a way."""
        way = self.surface.tunnels(self.batch).way(start, end, LONGEST_TUNNEL_MM) if self.surface else None
        # The map of tunnels is coarse, and may miss a slit.
        return None if way is None or self._shown_mm(way[:-1], way[1:], 0).sum() > _END_MM else way

    def _shown_mm(self, starts: Points, ends: Points, verge: float) -> Floats:
        """How much of each link is not covered, with `verge` mm to spare on both sides."""
        link, points = _probes(starts, ends)
        aside = 1j * verge * np.exp(1j * np.angle(ends - starts))[link]
        is_hidden = np.ones(len(points), bool)
        for side in (0, -1, 1) if verge else (0,):
            is_hidden[is_hidden] = self.is_covered((points + side * aside)[is_hidden])
        return _length_where(~is_hidden, link, np.abs(ends - starts))

    def _is_clear(self, surface: Surface, starts: Points, ends: Points) -> Mask:
        """A link may leave one of the batch's own pieces and reach another. All else that it passes must be bare."""
        count, (link, points) = len(starts), _probes(starts, ends)
        is_end = np.minimum(np.abs(points - starts[link]), np.abs(points - ends[link])) < _END_MM
        is_earlier, is_own, is_hidden = surface.covering(points, self.batch)
        is_own |= self.lines.passes(points, THREAD_WIDTH_MM / 2) if self.lines else is_end
        is_open = ~is_own & ~is_hidden & ~is_end
        asked = np.flatnonzero(is_open & ~is_earlier)
        is_earlier[asked] = surface.has_thread(points[asked])
        asked = np.flatnonzero(is_open & is_earlier)
        is_spoilt = np.bincount(link[asked], ~surface.is_overhung(points[asked], self.batch), count) > 0

        off_own = np.cumsum(~is_own)
        totals = np.bincount(link, ~is_own, count).cumsum()
        is_midway = (off_own > np.append(0, totals)[link]) & (off_own < totals[link])
        is_spoilt[link[is_own & ~is_hidden & is_midway]] = True
        if not self.lines:
            is_spoilt |= _length_where(is_own & ~is_hidden & ~is_end, link, np.abs(ends - starts)) > _OVERHANG_MM
        return ~is_spoilt


def _probes(starts: Points, ends: Points) -> tuple[Indices, Points]:
    """Places along links, and the link of each."""
    counts = np.ceil(np.abs(ends - starts) / _PROBE_MM).astype(np.int64)
    link, place = spread(counts)
    return link, starts[link] + (ends - starts)[link] * (place + 0.5) / counts[link]


def _length_where(is_counted: Mask, link: Indices, lengths: Floats) -> Floats:
    count = len(lengths)
    return np.bincount(link, is_counted, count) * lengths / np.maximum(np.bincount(link, minlength=count), 1)
