"""Placing one fabric's pieces on as little cloth as possible."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Placement, Sheet
from pipeline.base.errors import MachineError
from pipeline.base.units import show_length
from pipeline.context import Context
from pipeline.cutting.nest import nest
from pipeline.cutting.options import Arrange
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds

_FEW_PIECES = 20


class Room(NamedTuple):
    """What the machine takes at one loading, in millimetres. Infinite where it sets no limit."""

    length: float
    width: float


def lay_out(copies: Sequence[Placement], room: Room, rules: Arrange, context: Context) -> list[Sheet]:
    """Sheets for copies of one fabric's pieces, which come at the origin, in their hand and on the grain."""
    width, shapes = rules.width or room.width, [copy.footprint for copy in copies]
    for copy, shape in zip(copies, shapes, strict=True):
        _require_width(copy, Bounds(*shape.bounds), width)
    tallest = max(Bounds(*shape.bounds).height for shape in shapes)
    widths = [width] if rules.width or len(shapes) > _FEW_PIECES else np.linspace(width, tallest, 6).tolist()

    def box_of(moves: tuple[Affine, ...]) -> Bounds:
        return Bounds(*shapely.total_bounds([areas.transform_shape(*pair) for pair in zip(shapes, moves, strict=True)]))

    def cloth_used(moves: tuple[Affine, ...]) -> tuple[float, float]:
        box = box_of(moves)
        return max(box.width, room.length), box.width * box.height

    moves = min((nest(tuple(shapes), tried, rules.gap, rules.two_way) for tried in widths), key=cloth_used)
    placements = tuple(
        replace(copy, turn=copy.turn + 180 * (move.across.real < 0), move=move.shift)
        for copy, move in zip(copies, moves, strict=True)
    )
    box = box_of(moves)
    box = box._replace(bottom=box.top + rules.width) if rules.width else box
    return [Sheet(copies[0].piece.fabric, Paths.from_polygons(box.corners[None]), placements, rules.gap)]


def _require_width(copy: Placement, box: Bounds, width: float) -> None:
    if box.height <= width + 1e-9:
        return
    if box.width > width:
        remedy = "Turning it would not help. Give `arrange` a larger `width`, and a laser `panels: true`."
    elif copy.piece.grain:
        is_horizontal = abs(copy.affine.vector(copy.piece.grain).real) > 0.5
        remedy = f"Lay the cloth the other way, with `grain: {'vertical' if is_horizontal else 'horizontal'}`."
    else:
        remedy = "Give its layer `turn: 90`."
    name = f"The piece '{copy.piece.name}'" if copy.piece.name else "A piece"
    raise MachineError(f"{name} measures {show_length(box.height)} across a cloth {show_length(width)} wide.", remedy)
