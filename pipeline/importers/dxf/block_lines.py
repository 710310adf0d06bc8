"""The lines and points of a garment DXF's blocks. A layer's number says what they mean."""

from __future__ import annotations

import cmath
import math
import re
from collections import defaultdict

import numpy as np

from pipeline.artwork import Layer, Piece
from pipeline.artwork.piece import NO_PATHS
from pipeline.colour import BLACK
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.blocks import TEXTS, PieceBlock, layer_number
from pipeline.importers.dxf.entities import Entity, arc, point
from pipeline.importers.dxf.walk import DxfWalk, Pen
from pipeline.importers.garment import layers as kinds
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.layers import DRILL_HOLES, NOTCHES, OUTLINE
from pipeline.importers.garment.notches import Notch, NotchShape
from pipeline.importers.shapes import require_nearby

_NOTCH_SHAPES: dict[str, NotchShape] = {"4": "V", "80": "T", "81": "castle", "82": "check", "83": "U"}
LAYER_NAMES = {
    "1": OUTLINE,
    **dict.fromkeys(_NOTCH_SHAPES, NOTCHES),
    "5": kinds.GRADE_REFERENCE,
    "6": kinds.MIRROR,
    "7": kinds.GRAIN,
    "8": kinds.INTERNAL,
    "9": kinds.STRIPES,
    "10": kinds.PLAIDS,
    "11": kinds.CUT_OUTS,
    "13": DRILL_HOLES,
    "14": kinds.SEW_LINES,
}
DRILL_DIAMETER_MM = 2.0

# Turn points, curve points, and the copies of the geometry by which a CAD program checks its own reading.
_BOOKKEEPING = re.compile(r"2|3|8[4-9]|9\d")
_OUTLINE_GAP_MM = 0.1
_ONE_SIDED = {kind: own for own, kind in kinds.ONE_SIDED.items()}


def drafted_in(blocks: list[PieceBlock], scene: DxfWalk, to_mm: Affine, join: float | None) -> list[Drafted | None]:
    """What each block draws, or None if that is no outline. `scene` must be new."""
    scene.measure(entity for block in blocks for entity in block.entities)
    for index, block in enumerate(blocks):
        placement = to_mm @ block.placement
        for entity in block.entities:
            is_line = entity.dxftype() not in (*TEXTS, "ATTDEF", "POINT")
            if is_line and not _BOOKKEEPING.fullmatch(kind := _kind_of(entity, block)):
                scene.visit(entity, placement, Pen(), index, kind)
    drawn = defaultdict(list)
    for layer, group in scene.stacked():
        drawn[group].append(layer)
    gap = _OUTLINE_GAP_MM if join is None else join
    return [_drafted(block, drawn[index], to_mm @ block.placement, gap) for index, block in enumerate(blocks)]


def _kind_of(entity: Entity, block: PieceBlock) -> str:
    number = layer_number(entity)
    kind = LAYER_NAMES.get(number, number)
    return _ONE_SIDED.get(kind, kind) if entity in block.unmirrored else kind


def _drafted(block: PieceBlock, drawn: list[Layer], to_mm: Affine, gap: float) -> Drafted | None:
    # One set of lines for each meaning, whatever their colours, so that an outline of several polylines joins up.
    parts: dict[str, list[Paths]] = defaultdict(list)
    colours: dict[str, str] = {}
    for layer in drawn:
        parts[layer.name].append(layer.paths)
        colours.setdefault(kinds.plain_kind(layer.name), layer.stroke or layer.fill or BLACK)
    if OUTLINE not in parts:
        return None
    lines = {kind: Paths.concatenate(paths) for kind, paths in parts.items()}
    for kind, paths in lines.items():
        if kind != NOTCHES and not paths.closed.all() and (len(paths) > 1 or paths.segment_count > 2):
            lines[kind] = join_loose_lines(paths, gap)
    notches, drills = _marks(block, to_mm)
    for kind, circles in drills.items():
        lines[kind] = Paths.concatenate([lines.get(kind, NO_PATHS), *circles])
    return Drafted(Piece(block.name, size=block.size), lines, tuple(notches), colours)


def _marks(block: PieceBlock, to_mm: Affine) -> tuple[list[Notch], dict[str, list[Paths]]]:
    """Notches and drill holes are points: z is the depth or diameter, and the thickness is a notch's width."""
    notches, drills = [], defaultdict(list)
    for entity in (each for each in block.entities if each.dxftype() == "POINT"):
        dxf, number = entity.dxf, layer_number(entity)
        if LAYER_NAMES.get(number) not in (NOTCHES, DRILL_HOLES):
            continue
        at, size = to_mm(point(dxf.location)), abs(dxf.location.z) * to_mm.factor
        width = abs(dxf.thickness) * to_mm.factor
        require_nearby(np.abs([at, size, width, dxf.angle]))
        if shape := _NOTCH_SHAPES.get(number):
            # Some programs write an angle of 0 for none. Where 0 is meant, square to the edge comes to the same.
            way = to_mm.vector(cmath.rect(1, math.radians(dxf.angle))) if dxf.angle else 0
            shape = "slit" if shape == "V" and not width else shape
            notches.append(Notch(at, way / abs(way) if way else None, size, width, shape, dxf.location.z < 0))
        else:
            drills[_kind_of(entity, block)].append(arc(at, (size or DRILL_DIAMETER_MM) / 2))
    return notches, drills
