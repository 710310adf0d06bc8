"""The edge of a shape as closely spaced points."""

from __future__ import annotations

import numpy as np
import shapely

from machines.embroidery.rows import rings_of
from pipeline.geometry import Floats, Indices, Points, spread


class Outline:
    """Points at most `step` mm apart on the rings of a polygon. Going forwards, the inside is at `1j` times the way."""

    def __init__(self, polygon: shapely.Polygon, step: float) -> None:
        vertices, offsets = rings_of(np.array([shapely.segmentize(polygon, step)]), 1)
        self.points = np.delete(vertices, offsets[1:] - 1)
        sizes = np.diff(offsets) - 1
        self.ring, self._place = spread(sizes)
        self._size = sizes[self.ring]
        everyone = np.arange(len(self.points))
        self.following = self.moved(everyone, 1)
        self.leaving = self.points[self.following] - self.points
        self.arriving = self.leaving[self.moved(everyone, -1)]
        self.hollowness = np.maximum(-np.angle(self.leaving / self.arriving), 0)
        """How far the edge turns away from the inside at each point, in radians."""
        lengths = np.abs(self.leaving)
        self._along = np.cumsum(lengths) - lengths
        self._round = np.bincount(self.ring, lengths)[self.ring]
        self.step = float(lengths.mean())

    def moved(self, start: Indices | int, steps: Indices | int) -> Indices:
        """The point that many steps further round its ring, or back if they are negative."""
        place = self._place[start]
        return start - place + (place + steps) % self._size[start]

    def steps_between(self, start: Indices | int, end: Indices | int) -> Indices:
        """Forwards, between points of one ring."""
        return np.subtract(end, start) % self._size[start]

    def length_between(self, start: Indices, end: Indices) -> Floats:
        """Forwards, between points of one ring, in mm."""
        return (self._along[end] - self._along[start]) % self._round[start]

    def stretch(self, start: int, first: int, last: int, way: int = 1) -> Indices:
        """The points from `first` to `last` steps from a point, both included, going forwards (1) or back (-1)."""
        return self.moved(start, way * np.arange(first, last + 1))

    def at(self, start: int, steps: int) -> Points:
        """Where the point lies that is this many steps further round."""
        return self.points[self.moved(start, steps)]
