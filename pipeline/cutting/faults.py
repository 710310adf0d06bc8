"""The last look at a sheet, on the pieces' own curves. It shares no code with the nesting that it checks."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np
import shapely

from pipeline.artwork import Piece, Placement, Sheet
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, to_xy

SLACK_MM = 0.01
"""How far short of the gap, or past the cloth's edge, a piece may be."""
_FINE_MM = 0.001


def fault_in(sheet: Sheet) -> str:
    """What is wrong with a sheet, or nothing: pieces that overlap, are nearer than its gap, or leave the cloth."""
    hosts = {each.depth - 1 for each in sheet.placements}

    @cache
    def turned(piece: Piece, turn: float, mirrored: bool, may_hold: bool) -> shapely.Geometry:
        shape = areas.transform_shape(_room_of(piece, may_hold), Placement(piece, turn, mirrored).affine)
        shapely.prepare(shape)
        return shape

    shapes = [turned(each.piece, each.turn, each.mirrored, each.depth in hosts) for each in sheet.placements]
    moves = np.array([each.move for each in sheet.placements], complex)
    boxes = shapely.bounds(shapes) + np.tile(to_xy(moves), 2)
    cloth = areas.region(sheet.outline, "evenodd").buffer(SLACK_MM)
    shapely.prepare(cloth)
    for index in np.flatnonzero(~shapely.covers(cloth, shapely.box(*boxes.T))):
        if not cloth.covers(areas.transform_shape(shapes[index], Affine.move(moves[index]))):
            return f"{_named(sheet.placements[index])} is not wholly on the cloth"

    reach = shapely.box(*(boxes + sheet.gap / 2 * np.array([-1, -1, 1, 1])).T)
    seen = set()
    for one, other in shapely.STRtree(reach).query(reach).T.tolist():
        # Copies in a grid or a repeated section meet in the same few ways.
        meeting = id(shapes[one]), id(shapes[other]), complex(np.round(moves[other] - moves[one], 5))
        if one < other and meeting not in seen:
            seen.add(meeting)
            if _are_too_near(shapes[one], areas.transform_shape(shapes[other], Affine.move(meeting[2])), sheet.gap):
                return f"{_named(sheet.placements[one])} is too near {_named(sheet.placements[other])}"
    return ""


@lru_cache(maxsize=1024)
def _room_of(piece: Piece, may_hold: bool) -> shapely.Geometry:
    """Within its true outline, and under whatever of its artwork sticks out."""
    solid = shapely.make_valid(shapely.polygons(areas.rings(piece.outline, _FINE_MM)), method="structure")
    room = shapely.union_all([*solid, piece.footprint])
    if may_hold and len(piece.holes):
        return room - (piece.solid.buffer(-SLACK_MM) - areas.region(_edges(piece), "evenodd", _FINE_MM))
    return room


def _edges(piece: Piece) -> Paths:
    return Paths.concatenate([piece.outline, piece.holes])


def _are_too_near(one: shapely.Geometry, other: shapely.Geometry, gap: float) -> bool:
    if gap > SLACK_MM:
        return shapely.dwithin(one, other, gap - SLACK_MM)
    return one.intersects(other) and not (one & other).buffer(-SLACK_MM / 2).is_empty


def _named(placement: Placement) -> str:
    return f"'{placement.piece.name}'" if placement.piece.name else "a piece"
