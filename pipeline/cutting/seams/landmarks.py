"""Places on a piece's sew line: its corners and notches by their numbers, and the same place in another size."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from pipeline.artwork import Piece
from pipeline.base.arrays import Floats, Points
from pipeline.base.errors import JobError
from pipeline.base.units import show_size
from pipeline.geometry import areas, curves
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.paths import offsets_of
from pipeline.geometry.plane import Affine, from_xy, to_xy

_CORNER_DEGREES = 25
_FLATNESS_MM = 0.01
# Marks this close along the line are one: the two sides of a V, or a corner that is drawn twice.
_ONE_NOTCH_MM, _ONE_CORNER_MM = 1.0, 0.5
_SEW_LINE_GAP_MM = 2.0


class SewLine:
    """A piece's sew line or, if it has none that goes right round, its outline. A station is a distance along it."""

    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.frame = piece.frame or Affine.move(piece.bounds.origin)
        lines = join_loose_lines(piece.sew_line, _SEW_LINE_GAP_MM)
        lines = lines.take(lines.closed)
        goes_round = np.abs(curves.signed_areas(lines)).max(initial=0) > 0.1 * piece.solid.area
        lines = lines if goes_round else piece.outline
        sizes = curves.signed_areas(lines)
        self.path = lines.take(np.array([np.abs(sizes).argmax()]))
        self.is_clockwise = bool(sizes[np.abs(sizes).argmax()] > 0)
        self.vertices = curves.flatten(self.path, _FLATNESS_MM).vertices
        self.stations = np.append(0, np.cumsum(np.abs(np.diff(self.vertices))))
        self.nodes = self.stations[offsets_of(curves.chord_counts(self.path, _FLATNESS_MM))]
        self.length = float(self.stations[-1])
        self.line = shapely.LineString(to_xy(self.vertices))

    def at(self, stations: Floats) -> Points:
        """The points at these stations, which may run past the end or before the start."""
        return np.asarray(np.interp(stations % self.length, self.stations, self.vertices), complex)

    def nearest(self, points: Points) -> Floats:
        """The station nearest to each point."""
        return shapely.line_locate_point(self.line, shapely.points(to_xy(points)))

    @cached_property
    def corners(self) -> Floats:
        """Their stations, clockwise as the piece is drawn, from the one nearest to the top left of its box."""
        has_length = np.flatnonzero(np.diff(self.nodes) > 0.01)
        leaving, arriving = curves.tangents(self.path.pick(has_length))
        turns = np.abs(np.angle(leaving * np.roll(arriving, 1).conj(), deg=True))
        stations = self._apart(self.nodes[has_length[turns > _CORNER_DEGREES]], _ONE_CORNER_MM)
        return self._clockwise(stations, self._top_left(stations)) if len(stations) else stations

    @cached_property
    def notches(self) -> Floats:
        """Their stations, clockwise from the first corner."""
        if not len(self.piece.notches):
            return np.empty(0)
        marks = areas.polygons(
            shapely.union_all(shapely.buffer(areas.line_strings(self.piece.notches), 0.05, quad_segs=1))
        )
        stations = self._apart(self.nearest(from_xy(shapely.get_coordinates(shapely.centroid(marks)))), _ONE_NOTCH_MM)
        return self._clockwise(stations, self.corners[0] if len(self.corners) else self._top_left(self.stations))

    def station_of(self, point: tuple[float, float] | str, key: str) -> float:
        """For a point as the job writes it under `key`."""
        name = self.piece.name
        if isinstance(point, str):
            noun, number = point.split()
            stations = self.corners if noun == "corner" else self.notches
            if not 0 < int(number) <= len(stations):
                has = f"It has {len(stations) or 'none'}. `fabricate inspect` numbers them in a picture."
                raise JobError(f"The piece '{name}' has no {point}.", has, key=key)
            return float(stations[int(number) - 1])
        box = curves.bounds(curves.transform(self.piece.outline, self.frame.inverse()))
        room = box.grown(0.1 * max(box.width, box.height))
        if not (room.left <= point[0] <= room.right and room.top <= point[1] <= room.bottom):
            size = show_size(box.width, box.height)
            cause = f"[{point[0]:g}, {point[1]:g}] is not on the piece '{name}', which measures {size}."
            raise JobError(cause, "Measure from the top left of its own box, with y running down.", key=key)
        return float(self.nearest(np.array([self.frame(complex(*point))]))[0])

    def in_size(self, stations: Floats, other: SewLine) -> Floats:
        """The same places on another size. Stations that run on past the start still do."""
        if other is self:
            return stations
        if len(other.nodes) == len(self.nodes) and other.is_clockwise == self.is_clockwise:
            own, theirs, way = self.nodes[:-1], other.nodes[:-1], 1
        else:  # It is not drawn vertex for vertex, so its corners are matched, or failing that its top left.
            way = 1 if other.is_clockwise == self.is_clockwise else -1
            are_alike = len(self.corners) == len(other.corners) > 0
            own, theirs = (
                each.corners if are_alike else np.array([each._top_left(each.stations)]) for each in (self, other)
            )
            theirs, own = way * theirs[np.argsort(own)], np.sort(own)
            theirs = theirs[0] + (theirs - theirs[0]) % other.length
        laps = np.arange(-2, 3)[:, None]
        return way * np.interp(stations, (own + laps * self.length).ravel(), (theirs + laps * other.length).ravel())

    def _top_left(self, stations: Floats) -> float:
        return float(stations[np.abs(self.frame.inverse()(self.at(stations))).round(6).argmin()])

    def _clockwise(self, stations: Floats, first: float) -> Floats:
        way = 1 if self.is_clockwise == (self.frame.determinant > 0) else -1
        return stations[np.argsort((way * (stations - first) + 0.01) % self.length)]

    def _apart(self, stations: Floats, least: float) -> Floats:
        stations = np.sort(stations)
        return stations[np.diff(stations, prepend=stations[-1:] - self.length) > least]
