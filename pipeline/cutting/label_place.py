"""Finding room for a label along a piece's edge, where the seam will hide it. Lengths are in millimetres."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.artwork import Piece
from pipeline.base.arrays import Indices, Mask
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds, from_xy, to_xy

_FROM_LINES_MM = 0.7
_FROM_NOTCHES_MM = 2.0
# A straight label on a curved edge has to stand further in.
_INSETS_MM = (1.0, 1.5, 2.5, 4.0, 6.0)
_DEEPEST_WITHOUT_SEW_LINE_MM = 7.0
_MOST_STATIONS, _CLOSEST_STATIONS_MM = 240, 2.0


class Margin:
    """The strip of a piece that may be written on: its seam allowance or, with no sew line, just inside its edge."""

    def __init__(self, piece: Piece) -> None:
        solid = max(areas.polygons(piece.solid), key=lambda shape: shape.area, default=shapely.Polygon())
        self.edge = shapely.orient_polygons(solid).exterior
        garment = _within(piece.sew_line)
        # Some files draw a sew line on top of the outline, which says nothing of the allowance.
        self.has_sew_line = not garment.is_empty and not garment.buffer(0.5).covers(solid)
        shown = garment.buffer(_FROM_LINES_MM) if self.has_sew_line else solid.buffer(-_DEEPEST_WITHOUT_SEW_LINE_MM)
        self.room = piece.region.buffer(-_FROM_LINES_MM).difference(shown).difference(_markings(piece))
        shapely.prepare(self.room)

    def place_for(self, box: Bounds) -> Affine | None:
        """What puts a box there, its top to the edge, in the middle of the longest stretch that takes it."""
        if self.room.is_empty or box.width > self.edge.length / 2:
            return None
        count = max(1, min(_MOST_STATIONS, int(self.edge.length / _CLOSEST_STATIONS_MM)))
        stations = np.linspace(0, self.edge.length, count, endpoint=False)
        starts, ends = (
            from_xy(shapely.get_coordinates(shapely.line_interpolate_point(self.edge, along % self.edge.length)))
            for along in (stations, stations + box.width)
        )
        headings = np.exp(1j * np.angle(ends - starts))
        for inset in _INSETS_MM:
            shifts = (starts + ends) / 2 + headings * (1j * inset - complex(box.centre.real, box.top))
            corners = shifts[:, None] + headings[:, None] * box.corners
            fits = shapely.contains(self.room, shapely.polygons(to_xy(corners)))
            if fits.any():
                best = _middle_of_longest_run(fits)
                return Affine(complex(headings[best]), complex(1j * headings[best]), complex(shifts[best]))
        return None


def _within(sew_line: Paths) -> shapely.Geometry:
    """A sew line may come in several lengths that meet."""
    if not len(sew_line) or sew_line.closed.all():
        return areas.region(sew_line, "evenodd")
    joined = shapely.line_merge(shapely.set_precision(shapely.multilinestrings(areas.line_strings(sew_line)), 0.01))
    return areas.region(areas.from_lines(shapely.get_parts(joined)), "evenodd")


def _markings(piece: Piece) -> shapely.Geometry:
    """The room that notches and other artwork need. A fill makes way instead."""
    marks = Paths.concatenate([piece.notches, piece.drill_marks])
    taken = list(shapely.buffer(areas.line_strings(marks, 0.05), _FROM_NOTCHES_MM, quad_segs=3))
    for layer in piece.layers:
        if not layer.role and not (layer.sizing and layer.sizing.is_fill):
            ink = [areas.region(layer.paths, tolerance=0.05)] if layer.fill else areas.line_strings(layer.paths, 0.05)
            taken += list(shapely.buffer(ink, _FROM_LINES_MM, quad_segs=2))
    return shapely.union_all(taken)


def _middle_of_longest_run(fits: Mask) -> int:
    """Runs carry on round the end."""
    first_gap = int(np.argmin(fits))
    bounds: Indices = np.flatnonzero(np.diff(np.roll(fits, -first_gap), prepend=False, append=False))
    start, end = bounds.reshape(-1, 2)[np.argmax(np.diff(bounds)[::2])]
    return int((start + end - 1) // 2 + first_gap) % len(fits)
