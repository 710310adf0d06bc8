"""A garment's pieces side by side, with their corners and notches, for seams to be chosen by clicking."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pipeline.artwork import Design, Piece, Placement
from pipeline.artwork.sheet import design_of
from pipeline.cutting.seams.landmarks import SewLine
from pipeline.geometry.plane import to_xy

_POINTS_A_LINE = 200


class SeamTable:
    """Pattern CAD often saves every piece at the origin, so they are spread out here."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = pieces

    @cached_property
    def placements(self) -> list[Placement]:
        """In rows, about half as wide again as they are tall."""
        area = sum(piece.bounds.width * piece.bounds.height for piece in self._pieces)
        gap, row_width = 0.05 * math.sqrt(area), 1.7 * math.sqrt(area)
        placements, left, top, bottom = [], 0.0, 0.0, 0.0
        for piece in self._pieces:
            box = piece.bounds
            if left and left + box.width > row_width:
                left, top = 0.0, bottom + gap
            placements.append(Placement(piece, move=complex(left, top) - box.origin))
            left, bottom = left + box.width + gap, max(bottom, top + box.height)
        return placements

    def design(self) -> Design:
        """The pieces without their fills."""
        return design_of(self.placements)

    def pieces(self) -> list[dict[str, Any]]:
        """Each piece's name, its middle, and its sew line with the corners and notches on it, in millimetres."""
        return [
            {"name": each.piece.name, "middle": _xy(each.bounds.centre), **_sew_line(each)} for each in self.placements
        ]


def _sew_line(placement: Placement) -> dict[str, Any]:
    """Stations are distances along the line. `line` has each vertex as its station, x and y."""
    line = SewLine(placement.piece)
    marks = [
        {"name": f"{noun} {number}", "station": station, "at": _xy(line.at(np.array([station]))[0] + placement.move)}
        for noun, stations in (("corner", line.corners), ("notch", line.notches))
        for number, station in enumerate(stations.tolist(), 1)
    ]
    stations = np.union1d(np.linspace(0, line.length, _POINTS_A_LINE), [*line.corners, *line.notches])
    vertices = np.column_stack([stations, to_xy(line.at(stations) + placement.move)])
    return {"length": line.length, "marks": marks, "line": vertices.round(2).tolist()}


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)
