"""Distance along paths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices
from pipeline.geometry import curves
from pipeline.geometry.paths import CUBIC, Paths


class Ruler(NamedTuple):
    """Distance along paths laid end to end."""

    paths: Paths
    marks: Floats
    """The distance to the start of each segment, and to the very end."""

    @classmethod
    def of(cls, paths: Paths) -> Ruler:
        """The ruler along these paths, laid end to end."""
        return cls(paths, np.append(0, np.cumsum(curves.lengths(paths))))

    @property
    def path_starts(self) -> Floats:
        """The distance in mm at which each path starts, and then the whole length."""
        return self.marks[self.paths.offsets]

    def distance_at(self, segments: Indices, t: Floats) -> Floats:
        """How far along, in mm, the point at `t` of each of these segments is."""
        return self.marks[segments] + curves.lengths(curves.stretches(self.paths, segments, np.zeros(len(t)), t))

    def place_at(self, distances: Floats) -> tuple[Indices, Floats]:
        """A segment and a `t` for each distance. Only along a Bézier does `t` run unevenly."""
        segments = (np.searchsorted(self.marks, distances, "right") - 1).clip(0, self.paths.segment_count - 1)
        starts, ends = self.marks[segments], self.marks[segments + 1]
        t = ((distances - starts) / np.maximum(ends - starts, 1e-12)).clip(0, 1)
        if (curved := np.flatnonzero(self.paths.kinds[segments] == CUBIC)).size:
            t[curved] = curves.t_at_lengths(self.paths.points[segments[curved]], (distances - starts)[curved])
        return segments, t.round(7)
