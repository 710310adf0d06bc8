"""The medial axis of a shape, pruned to the branches that are strokes.

In a Delaunay triangulation of points along the edge, the circle through each triangle just fits inside the shape, so
its centre lies on the axis. Each side shared by two triangles is a chord across the shape, from one edge to the other.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from machines.embroidery.strokes.outline import Outline
from pipeline.geometry import Floats, Indices, Points, to_xy

FREE = -1
"""In place of a node, where a branch simply ends."""

_BLUNT = 1.6
"""A chord cuts off a mere bulge if the way round is under this many times as long. Half a disc has 1.57."""
_BULGE_MM = 0.1
_CORNER_SPAN = 0.9
"""A pruned chord of this many radii may hide the outside of a corner."""
_SHORTEST_STUB, _SHORTEST_STUB_MM, _LONGEST_WEDGE = 0.45, 0.45, 4.0
"""How far a branch sticks out of the circle at its root, in radii of that circle."""
_NECK = math.radians(30)
_EVEN = math.cos(math.radians(6))
PARALLEL = math.cos(math.radians(25))
"""The least `squareness` of a chord across a stroke: its edges are then within 50° of parallel."""


@dataclass(frozen=True, eq=False)
class Branch:
    """Chords in order along the axis, from one node to another. A ring has neither and ends with its first chord."""

    outline: Outline
    feet: Indices
    """Two rows of points of the outline. The first goes forwards round it, and the second back."""
    centres: Points
    radii: Floats
    start: int
    end: int
    is_ring: bool = False

    def reversed(self) -> Branch:
        """The same branch from its other end."""
        return Branch(self.outline, self.feet[::-1, ::-1], self.centres[::-1], self.radii[::-1], self.end, self.start)

    @cached_property
    def chords(self) -> Points:
        """From the first foot to the second."""
        return self.outline.points[self.feet[1]] - self.outline.points[self.feet[0]]

    @cached_property
    def squareness(self) -> Floats:
        """Each chord as a share of its circle's diameter: 1 where the edges are parallel."""
        return np.abs(self.chords) / (2 * self.radii)


class Axis:
    """Triangles, numbered t, whose sides are numbered 3t to 3t + 2. A side is `open` if the axis passes through it."""

    def __init__(self, outline: Outline, triangles: Indices, twins: Indices) -> None:
        self.outline = outline
        self._feet = np.stack([triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()])
        self.centres, self.radii = _circles(outline.points[triangles])
        self._twins: list[int] = twins.tolist()
        self._open: list[bool] = (twins >= 0).tolist()
        spans = np.abs(np.diff(outline.points[self._feet], axis=0)[0])
        self._hides_corner = (twins >= 0) & (spans > _CORNER_SPAN * self.radii.repeat(3))
        self._peel((outline.length_between(self._feet[1], self._feet[0]) < _BLUNT * spans + _BULGE_MM).tolist())

    @classmethod
    def of(cls, polygon: shapely.Polygon, step: float) -> Axis | None:
        """From points `step` mm apart. None if the edge has cracks so fine that triangles reach across them."""
        from scipy.spatial import Delaunay

        outline = Outline(polygon, step)
        count, points = len(outline.points), outline.points - outline.points.mean()
        # Points in line or on one circle are slow to triangulate, so they are shaken, and set in a wide frame.
        shaken = points + 1e-5 * np.exp(1j * np.arange(count) ** 2.0)
        frame = 4 * np.abs(points).max() * np.array([1, 1j, -1, -1j])
        triangles = Delaunay(to_xy(np.append(shaken, frame))).simplices.astype(np.int64)
        triangles = triangles[triangles.max(axis=1) < count]
        middles = outline.points[triangles].mean(axis=1)
        triangles = triangles[shapely.contains_xy(polygon, middles.real, middles.imag)]
        starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
        is_edge = outline.following[starts] == ends
        if is_edge.sum() != count:
            return None
        keys, wanted = starts * count + ends, ends * count + starts
        order = np.argsort(keys)
        twins = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        return (
            cls(outline, triangles, np.where(is_edge, -1, twins)) if (is_edge | (keys[twins] == wanted)).all() else None
        )

    def branches(self) -> list[Branch]:
        """What is left when the spurs into corners and bumps are pruned. None are left of a dot."""
        while True:
            traced = self._trace()
            spurs = [sides for sides, branch in traced if self._is_spur(branch)]
            if not spurs:
                return [branch for _, branch in traced]
            for sides in spurs:
                for side in sides:
                    self._close(side)

    def _close(self, side: int) -> None:
        self._open[side] = self._open[self._twins[side]] = False

    def _exits(self, triangle: int) -> list[int]:
        return [side for side in range(3 * triangle, 3 * triangle + 3) if self._open[side]]

    def _peel(self, is_blunt: list[bool]) -> None:
        """Take triangles off the tips for as long as they are only part of a bulge."""
        for triangle in np.flatnonzero(np.reshape(self._open, (-1, 3)).sum(axis=1) == 1).tolist():
            while len(exits := self._exits(triangle)) == 1 and is_blunt[exits[0]]:
                self._close(exits[0])
                triangle = self._twins[exits[0]] // 3

    def _trace(self) -> list[tuple[list[int], Branch]]:
        """Each branch with the sides that it leaves its triangles by. One with a single node starts there."""
        is_open = np.reshape(self._open, (-1, 3))
        degrees = is_open.sum(axis=1)
        is_corner = (degrees == 2) & (self._hides_corner.reshape(-1, 3) & ~is_open).any(axis=1)
        is_node = (degrees == 3) | is_corner
        is_stop = (is_node | (degrees == 1)).tolist()
        onward = (is_open @ np.arange(3) + 6 * np.arange(len(degrees))).tolist()  # The sum of a triangle's two exits.
        roots = np.append(np.flatnonzero(is_node), np.flatnonzero(degrees == 1))
        seen: set[int] = set()
        traced = []
        for root in roots.tolist() or np.flatnonzero(degrees)[:1].tolist():
            for side in self._exits(root):
                if side in seen:
                    continue
                sides = [side]
                while not is_stop[last := self._twins[sides[-1]] // 3] and last != root:
                    sides.append(onward[last] - self._twins[sides[-1]])
                seen.add(self._twins[sides[-1]])
                sides += [] if is_stop[root] else sides[:1]
                here, there = np.array(sides) // 3, np.array([self._twins[each] for each in sides]) // 3
                centres, radii = ((each[here] + each[there]) / 2 for each in (self.centres, self.radii))
                start, end = (triangle if is_node[triangle] else FREE for triangle in (root, last))
                branch = Branch(self.outline, self._feet[:, sides], centres, radii, start, end, not is_stop[root])
                traced.append((sides, branch))
        return traced

    def _is_spur(self, branch: Branch) -> bool:
        """Unlike a corner, a stroke sticks well out, and has even edges, or a neck and edges that are not far off."""
        if branch.start == FREE or branch.end != FREE:
            return False
        outline, centre, radius = self.outline, self.centres[branch.start], self.radii[branch.start]
        first, last = branch.feet[:, 0]
        steps = int(outline.steps_between(first, last))
        beyond = np.abs(outline.points[outline.stretch(first, 0, steps)] - centre).max() - radius
        if beyond > max(_LONGEST_WEDGE * radius, _SHORTEST_STUB_MM):
            return False
        if beyond < max(_SHORTEST_STUB * radius, _SHORTEST_STUB_MM) or branch.squareness.max() < PARALLEL:
            return True
        is_even = branch.squareness > _EVEN
        if np.abs(np.diff(branch.centres))[is_even[1:]].sum() > 1.5 * radius:
            return False
        margin = math.ceil(0.7 * radius / outline.step)
        return bool(outline.hollowness[outline.stretch(first, -margin, steps + margin)].sum() < _NECK)


def _circles(corners: Points) -> tuple[Points, Floats]:
    """The centre and radius of the circle through each row of three points."""
    one, other = (corners[:, 1:] - corners[:, :1]).T
    twice_area = np.maximum((one.conj() * other).imag, 1e-12)
    offsets = (np.abs(one) ** 2 * other - np.abs(other) ** 2 * one) / (2j * twice_area)
    return corners[:, 0] + offsets, np.abs(offsets)
