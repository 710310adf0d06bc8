"""Places along the outline of a piece."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Geometries, Points
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import from_xy, to_xy

_PROBE_MM = 0.5


def as_points(places: Points) -> Geometries:
    """A shapely point for each place."""
    return np.asarray(shapely.points(to_xy(places)))


def as_lines(paths: Paths) -> shapely.Geometry:
    """All the paths as one geometry, to measure distances from."""
    return shapely.multilinestrings(areas.line_strings(paths)) if len(paths) else shapely.MultiLineString()


def nearest_on(lines: shapely.Geometry, places: Points) -> Points:
    """The point of the lines that is nearest to each place."""
    return from_xy(shapely.get_coordinates(shapely.shortest_line(lines, as_points(places)))[::2])


class Rim:
    """The longest path of an outline, closed, with places on it told by their distance from its start."""

    def __init__(self, outline: Paths) -> None:
        if len(outline) > 1:
            outline = outline.take(np.array([np.bincount(outline.owners, curves.lengths(outline)).argmax()]))
        self.paths = outline if outline.closed.all() else outline.closed_up()
        self.line = areas.rings(self.paths)[0]
        self.length = max(float(self.line.length), 1e-9)

    @cached_property
    def nodes(self) -> Floats:
        """The distance to the start of each segment, and to the very end."""
        distances = np.append(0, np.cumsum(curves.lengths(self.paths)))
        return distances * (self.length / max(distances[-1], 1e-9))

    def locate(self, places: Points) -> Floats:
        """The distance to the point that is nearest to each place."""
        return np.asarray(shapely.line_locate_point(self.line, as_points(places)))

    def at(self, distances: Floats) -> Points:
        """The points at these distances, which may go round more than once."""
        return from_xy(shapely.get_coordinates(shapely.line_interpolate_point(self.line, distances % self.length)))

    def inwards(self, distances: Floats) -> Points:
        """The unit direction square to the edge and into the piece. At a corner it halves the angle."""
        along = self.at(distances + _PROBE_MM) - self.at(distances - _PROBE_MM)
        return (1j if self._is_clockwise else -1j) * np.exp(1j * np.angle(along))

    @cached_property
    def _is_clockwise(self) -> bool:
        return bool(shapely.is_ccw(self.line))  # Shapely has y up.


@lru_cache(maxsize=4)
def rim_of(outline: Paths) -> Rim:
    """The same `Rim` for the same outline: every size of a piece is measured against its sample's."""
    return Rim(outline)
