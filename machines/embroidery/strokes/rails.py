"""From the branches of one stroke to its rungs.

A smooth spine is drawn through the middles of the chords that are clear of junctions and ends. Each point of either
edge is given the distance along the spine that it lies square to, and a rung joins points of equal distance.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery.rows import rings_of
from machines.embroidery.strokes.axis import PARALLEL
from machines.embroidery.strokes.junctions import Arm
from pipeline.geometry import Floats, Indices, Points, from_xy

_SMOOTHING = 0.4
"""Of the spine, in widths of the stroke."""
_UNTAPERED = math.cos(math.radians(14))
_STEEPEST_END = math.radians(37)
"""Rungs swing round to lie along a flat end that slants no more than this. At a steeper one they shorten."""
_FLAT_MM = 0.12


class Rail(NamedTuple):
    """One edge of a stroke."""

    points: Points
    along: Floats
    """How far along the spine each point lies, in mm."""


class _Spine(NamedTuple):
    along: Floats
    points: Points
    headings: Points

    def at(self, along: Floats) -> tuple[Points, Points]:
        return np.interp(along, self.along, self.points), np.interp(along, self.along, self.headings)

    def squared(self, rail: Rail) -> Rail:
        """Improve a guess at how far along each point lies."""
        along = rail.along
        for _ in range(6):
            points, headings = self.at(along)
            along = along + 0.6 * ((rail.points - points) * headings.conj()).real
        return Rail(rail.points, along)


def rungs_of_stroke(arms: list[Arm], is_ring: bool) -> Points:
    """Two rows of points, one on each edge. `arms` holds the arm by which each branch of the stroke is entered."""
    edges, anchors = _edges(arms)
    if is_ring:  # Once round from the first anchor to itself.
        anchors = np.append(anchors, anchors[:, :1] + np.array([[len(edge)] for edge in edges]), axis=1)
        edges = [np.tile(edge, 2) for edge in edges]
    feet = np.stack([edge[places] for edge, places in zip(edges, anchors, strict=True)])
    width = float(np.median(np.abs(feet[1] - feet[0])))
    along, spine = _spine(feet, width, is_ring)
    rails = []
    for edge, places in zip(edges, anchors, strict=True):
        body = np.arange(places[0], places[-1] + 1)
        rails.append(spine.squared(Rail(edge[body], np.interp(body, places, along))))
    if is_ring:
        return _paired(rails)
    length = float(along[-1])
    head = np.concatenate([edges[0][anchors[0, 0] :: -1], arms[0].tuck, edges[1][: anchors[1, 0] + 1]])
    tail = np.concatenate([edges[0][anchors[0, -1] :], arms[-1].far.tuck[::-1], edges[1][anchors[1, -1] :][::-1]])
    (start, end), (first, last) = spine.at(np.array([0, length]))
    heads, tails = _end_rails(head, start, -first), _end_rails(tail, end, last)
    rails = [
        Rail(
            np.concatenate([before.points[:0:-1], body.points, after.points[1:]]),
            np.concatenate([-before.along[:0:-1], body.along, length + after.along[1:]]),
        )
        for before, body, after in zip(heads, rails, tails, strict=True)
    ]
    return _paired(rails, width)


def rungs_of_dot(polygon: shapely.Polygon) -> Points:
    """Parallel rungs across the short way of a shape that has no stroke in it, or level ones if it has no short way."""
    box = from_xy(shapely.get_coordinates(shapely.oriented_envelope(polygon)))
    short, long = sorted(np.diff(box)[:2], key=abs)
    if abs(long) < 1.25 * abs(short):
        is_boxy = polygon.area > 0.9 * abs(long * short)
        long = max(long, short, key=lambda side: abs(side.imag / abs(side))) if is_boxy else 1j
    heading = long / abs(long)
    ring = rings_of(np.array([shapely.Polygon(polygon.exterior)]), 1).vertices[:-1]
    along = (ring / heading).real
    ring, along = (np.roll(each, -int(along.argmin())) for each in (ring, along))
    ring, along, tip = np.append(ring, ring[0]), np.append(along, along[0]), int(along.argmax())
    return _paired([Rail(ring[: tip + 1], along[: tip + 1]), Rail(ring[tip:][::-1], along[tip:][::-1])])


def _edges(arms: list[Arm]) -> tuple[list[Points], Indices]:
    """Both edges from end to end, and two rows of places in them: the feet of the chords that the spine follows."""
    edges: list[list[Points]] = [[], []]
    anchors, fallbacks, sizes = [], [], np.zeros((2, 1), np.int64)
    for arm in arms:
        branch, outline = arm.branch, arm.branch.outline
        places, counts = np.zeros_like(branch.feet), np.zeros((2, 1), np.int64)
        for edge, way in enumerate((1, -1)):
            feet = branch.feet[edge]
            places[edge, 1:] = np.cumsum(outline.steps_between(*(feet[:-1], feet[1:])[::way]))
            first = -arm.reach[edge]
            last = max(places[edge, -1] + arm.far.reach[1 - edge], first)
            edges[edge].append(outline.points[outline.stretch(feet[0], first, last, way)])
            places[edge] -= first
            counts[edge] = last - first + 1
        is_good = ((places >= 0) & (places < counts)).all(axis=0) & arm.is_clear & arm.far.is_clear[::-1]
        is_good &= branch.squareness > PARALLEL
        # Near a free end the axis veers off into the sharper corner.
        if len(even := np.flatnonzero(is_good & (branch.squareness > _UNTAPERED))):
            is_good[: 0 if arm.radius or arm.onward else even[0]] = False
            is_good[len(is_good) if arm.far.radius or arm.far.onward else even[-1] + 1 :] = False
        places = np.clip(places, 0, counts - 1) + sizes
        anchors.append(places[:, is_good])
        fallbacks.append(places[:, [branch.squareness.argmax()]])
        sizes = sizes + counts
    found = np.hstack(anchors)
    return [np.concatenate(parts) for parts in edges], found if found.size else np.hstack(fallbacks)


def _spine(feet: Points, width: float, is_ring: bool) -> tuple[Floats, _Spine]:
    """How far along each chord lies, and the smoothed line through their middles, carried on past both ends."""
    middles, across = feet.mean(axis=0), feet[1] - feet[0]
    along = np.append(0, np.cumsum(np.abs(np.diff(middles)) + 1e-9))
    spread = max(_SMOOTHING * width, 0.3)
    step = spread / 3
    stations = np.arange(-21, math.ceil(along[-1] / step) + 22) * step
    if is_ring:
        points = np.interp(stations % along[-1], along, middles)
    else:
        near = max(width / 2, 0.5)
        first, last = (
            np.exp(1j * np.angle(across[ends].sum() / 1j)) for ends in (along <= near, along >= along[-1] - near)
        )
        points = np.interp(stations, along, middles)
        points += first * np.minimum(stations, 0) + last * np.maximum(stations - along[-1], 0)
    bell = np.exp(-0.5 * (np.arange(-8, 9) / 3) ** 2)
    points = np.convolve(points, bell / bell.sum(), "valid")
    return along, _Spine(stations[9:-9], points[1:-1], np.exp(1j * np.angle(points[2:] - points[:-2])))


def _end_rails(cap: Points, origin: complex, heading: complex) -> tuple[Rail, Rail]:
    """Share out the way round an end between the two edges: up to the corners of a flat end, or else to the tip."""
    local = (cap - origin) / heading
    lean = np.exp(1j * _STEEPEST_END)
    first, last = sorted((int((local * lean).real.argmax()), int((local / lean).real.argmax())))
    flat = local[last] - local[first]
    if not flat or np.abs(((local[first : last + 1] - local[first]) / flat).imag).max() * abs(flat) > _FLAT_MM:
        first = last = int(local.real.argmax())
    return Rail(cap[: first + 1], local.real[: first + 1]), Rail(cap[last:][::-1], local.real[last:][::-1])


def _paired(rails: list[Rail], width: float = 1.0) -> Points:
    """Rungs at every point of either rail. Where one rail ends before the other, the last rungs swing to join them."""
    alongs = []
    for rail in rails:  # An edge that doubles back is crossed half way.
        rising = np.maximum.accumulate(rail.along) + np.minimum.accumulate(rail.along[::-1])[::-1]
        alongs.append(rising / 2 + 1e-7 * np.arange(len(rising)))
    start, end = (alongs[0][0] + alongs[1][0]) / 2, (alongs[0][-1] + alongs[1][-1]) / 2
    for index, along in enumerate(alongs):
        room = (along[-1] - along[0]) / 2
        head, tail = (min(max(4 * abs(slip), width), room) for slip in (along[0] - start, along[-1] - end))
        knots = np.array([along[0], along[0] + head, along[-1] - tail, along[-1]])
        alongs[index] = np.interp(along, knots, np.clip([start, *knots[1:3], end], start, end))
    stations = np.union1d(*alongs)
    return np.stack([np.interp(stations, along, rail.points) for along, rail in zip(alongs, rails, strict=True)])
