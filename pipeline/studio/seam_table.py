"""A garment's pieces side by side, with the edges between their corners, for seams to be chosen by clicking."""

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

_POINTS_AN_EDGE = 24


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
        """Each piece's name, its middle and its edges, in millimetres on the table."""
        return [
            {
                "name": each.piece.name,
                "middle": to_xy(np.array([each.bounds.centre]))[0].tolist(),
                "edges": _edges(each),
            }
            for each in self.placements
        ]


def _edges(placement: Placement) -> list[dict[str, Any]]:
    """From each corner to the next. A seam takes the shorter way round, so an edge that is the longer has none."""
    line = SewLine(placement.piece)
    corners, edges = line.corners.tolist(), []
    way = 1 if line.is_clockwise == (line.frame.determinant > 0) else -1
    for number, (start, end) in enumerate(zip(corners, corners[1:] + corners[:1], strict=True), 1):
        if 0 < (length := way * (end - start) % line.length) < line.length / 2:
            points = line.at(start + way * np.linspace(0, length, _POINTS_AN_EDGE)) + placement.move
            ends = [f"corner {number}", f"corner {number % len(corners) + 1}"]
            edges.append({"ends": ends, "length": length, "points": to_xy(points).round(2).tolist()})
    return edges
