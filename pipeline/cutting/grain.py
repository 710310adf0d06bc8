"""Laying every piece the same way on the grain."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from pipeline.artwork import Piece
from pipeline.geometry.plane import Affine


class Grain(NamedTuple):
    """Pieces are dressed upright, as the largest is drawn, and then all turned alike to lie on the cloth."""

    upright: complex
    """Along x or y, either way."""
    turn: float
    """Degrees clockwise from upright to the cloth's grain."""

    @classmethod
    def of(cls, pieces: Iterable[Piece], cloth: Literal["horizontal", "vertical"] | None) -> Grain:
        """With no direction for the cloth, its grain lies as the largest piece's is drawn."""
        largest = max((piece for piece in pieces if piece.grain), key=lambda piece: piece.solid.area, default=None)
        drawn = (largest and largest.grain) or 1
        upright = (
            math.copysign(1, drawn.real) + 0j
            if abs(drawn.real) >= abs(drawn.imag)
            else math.copysign(1, drawn.imag) * 1j
        )
        is_across = cloth is not None and (cloth == "horizontal") != bool(upright.real)
        return cls(upright, -90.0 * is_across)

    def stood_up(self, piece: Piece) -> Piece:
        """The piece with its grain pointing the upright way, and the top left of its box at the origin."""
        degrees = round(math.degrees(cmath.phase(self.upright / piece.grain)), 6) if piece.grain else 0
        turned = replace(piece, grades=()).transformed(Affine.turn(degrees))
        return replace(turned.transformed(Affine.move(-turned.bounds.origin)), grain=piece.grain and self.upright)
