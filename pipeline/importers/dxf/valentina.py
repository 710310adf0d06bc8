"""Garment DXF from Valentina and Seamly2D, which use the layers of AAMA but write a piece's label in free words."""

from __future__ import annotations

import numpy as np
import shapely
from ezdxf.document import Drawing as CadDrawing

from pipeline.artwork import Piece
from pipeline.geometry import areas
from pipeline.geometry.plane import Affine
from pipeline.importers.annotated import Caption
from pipeline.importers.dxf.blocks import TEXTS, layer_number, quantity_of
from pipeline.importers.dxf.document import plain_text
from pipeline.importers.dxf.entities import point
from pipeline.importers.dxf.families import Sized
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.layers import INTERNAL, OUTLINE, SEW_LINES
from pipeline.importers.garment.notches import WIDEST_ALLOWANCE_MM
from pipeline.importers.garment.rim import rim_of
from pipeline.importers.remarks import PieceRemarks, distinct
from pipeline.importers.sewing.parts import PatternPart, pieces_of
from pipeline.importers.sewing.wording import CuttingInstruction

# Their library signs its files. So it does for LibreCAD, whose drawings are more than blocks on layer 1.
_SIGNATURE = "dxfrw"
_LEAST_SEWN_SHARE = 0.25


def is_from_valentina(drawing: CadDrawing, first_comment: str) -> bool:
    """Whether one of the two wrote it as AAMA or ASTM. They then draw in millimetres, but need not say so."""
    model = drawing.modelspace()
    return (
        first_comment.startswith(_SIGNATURE)
        and all(each.dxftype() in ("INSERT", "TEXT") and layer_number(each) == "1" for each in model)
        and any(each.dxftype() == "INSERT" for each in model)
    )


def labelled_pieces(sized: list[Sized], to_mm: Affine, remarks: PieceRemarks) -> list[Piece]:
    """The pieces, with the quantities, fabrics and folds that their labels give, as on a sewing pattern."""
    names = distinct([each.block.name for each in sized])
    parts = [_part(name, each, to_mm) for name, each in zip(names, sized, strict=True)]
    return pieces_of(parts, all(each.drafted.unfolds for each in sized), remarks)


def _part(name: str, sized: Sized, to_mm: Affine) -> PatternPart:
    block, drafted = sized.block, _with_sew_line(sized.drafted)
    captions = [
        Caption((plain_text(each.plain_text()),), complex((to_mm @ block.placement)(point(each.dxf.insert))), 0.0)
        for each in block.entities
        if each.dxftype() in TEXTS
    ]
    part = PatternPart(name, dict(drafted.lines), dict(drafted.colours), list(drafted.notches), captions, block.fabric)
    part.size = block.size
    if any((quantity := quantity_of(block.labels.get("quantity", "0"))).hands):
        part.stated = CuttingInstruction(quantity.hands, is_pair_guessed=quantity.is_pair_guessed)
    return part


def _with_sew_line(drafted: Drafted) -> Drafted:
    """They put the sew line among the internal lines, where it would be scored."""
    if SEW_LINES in drafted.lines or INTERNAL not in drafted.lines:
        return drafted
    internal, edge = drafted.lines[INTERNAL], rim_of(drafted.lines[OUTLINE]).line
    rings = areas.rings(internal.closed_up())
    enclosed = shapely.area(shapely.polygons(rings)) * internal.closed
    is_sewn = np.arange(len(internal)) == enclosed.argmax()
    is_large = enclosed.max() > _LEAST_SEWN_SHARE * shapely.Polygon(edge).area
    # At a corner of the widest allowance, the edge is further off than along its sides.
    if not is_large or not shapely.dwithin(rings[is_sewn], shapely.points(edge.coords), 2 * WIDEST_ALLOWANCE_MM).all():
        return drafted
    return drafted.with_lines({SEW_LINES: internal.take(is_sewn), INTERNAL: internal.take(~is_sewn)})
