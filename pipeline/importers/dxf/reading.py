"""Reading DXF at its true size: plain CAD drawings, and garment pieces."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.geometry.plane import Affine
from pipeline.importers.contents import Contents
from pipeline.importers.dxf.block_lines import LAYER_NAMES
from pipeline.importers.dxf.blocks import count_strays, find_blocks, labels_of
from pipeline.importers.dxf.counting import BareDxf
from pipeline.importers.dxf.document import load_dxf
from pipeline.importers.dxf.garment import GarmentReader
from pipeline.importers.dxf.garment_units import UNITS
from pipeline.importers.dxf.valentina import is_from_valentina
from pipeline.importers.dxf.walk import DxfWalk, Pen
from pipeline.importers.garment.layers import SEW_LINES, spare_layers
from pipeline.importers.garment.quantities import layers_to_cut
from pipeline.importers.omissions import Omission
from pipeline.importers.remarks import PieceRemarks
from pipeline.importers.source import MM_PER_FILE_UNIT, Source

PAPER_SPACE = Omission(
    "paper-space", "object in paper space", "Move it to model space to use it.", plural="objects in paper space"
)
STRAY = Omission(
    "outside-any-piece",
    "object outside any piece",
    "Make it part of a piece to use it.",
    plural="objects outside any piece",
)

# By the value of $INSUNITS.
_CAD_UNITS = {
    1: ("inches", 25.4),
    2: ("feet", 304.8),
    4: ("mm", 1.0),
    5: ("cm", 10.0),
    6: ("metres", 1000.0),
    7: ("km", 1e6),
    8: ("microinches", 25.4e-6),
    9: ("mils", 0.0254),
    10: ("yards", 914.4),
    13: ("microns", 1e-3),
    14: ("decimetres", 100.0),
}


# Numbers that overflow are refused when the shapes are placed.
@np.errstate(all="ignore")
def read_dxf(bare: BareDxf, source: Source, context: Context) -> Contents:
    """A DXF's model space in millimetres, as named pieces if it is a garment file."""
    omissions = bare.omissions
    drawing, units_code, first_comment = load_dxf(bare.content, source)
    scene, model = DxfWalk(drawing, source, omissions), drawing.modelspace()
    labels = labels_of(model)
    is_labelled = is_from_valentina(drawing, first_comment)
    blocks = find_blocks(drawing, scene, is_labelled or bool(_garment_unit(labels)), labels.get("sample size", ""))
    for block in blocks:
        labels = block.labels | labels
    mm_per_unit, scale, doubt = _scale(source, _garment_unit(labels), units_code)
    if doubt and blocks and is_labelled:
        scale, doubt = "in millimetres, as Valentina and Seamly2D draw", ""
    to_mm = Affine.scale(mm_per_unit, -mm_per_unit)

    if blocks:
        omissions.add(STRAY, count=count_strays(drawing, blocks))
        remarks, new_scene = PieceRemarks(), partial(DxfWalk, drawing, source)
        reader = GarmentReader(source, context, labels, to_mm, new_scene, omissions, remarks)
        is_one_size = len({block.size for block in blocks} - {""}) < 2
        pieces, sizes = reader.read_labelled(blocks) if is_labelled and is_one_size else reader.read(blocks)
        layers = layers_to_cut(pieces)
        every_layer = (layer for piece in pieces for size in (piece, *piece.grades) for layer in size.layers)
        spare = spare_layers(every_layer, [SEW_LINES] if context.ordered else [])
        found = Contents(layers, omissions, scale, doubt, spare=spare, aliases=LAYER_NAMES, remarks=remarks)
        return replace(found, pieces=tuple(pieces), sizes=tuple(sizes))

    if source.size:
        raise JobError(f"'{source.path.name}' has no garment pieces.", "Remove this.", key="size")
    scene.mm_per_unit = mm_per_unit
    scene.measure(model)
    for entity in model:
        scene.visit(entity, to_mm, Pen())
    sheets = (block for block in drawing.blocks if block.is_any_paperspace)
    omissions.add(PAPER_SPACE, count=sum(entity.dxftype() != "VIEWPORT" for sheet in sheets for entity in sheet))
    return Contents([layer for layer, _ in scene.stacked()], omissions, scale, doubt, fonts=scene.fonts_used)


def _garment_unit(labels: dict[str, str]) -> str | None:
    return UNITS.get(labels.get("units", "").lower())


def _scale(source: Source, garment_unit: str | None, units_code: int) -> tuple[float, str, str]:
    """Millimetres to the unit, how that is known, and what to do if it is a guess."""
    if unit := source.units or garment_unit:
        return MM_PER_FILE_UNIT[unit], f"with units of 1 {unit}, as the {'job' if source.units else 'file'} says", ""
    if units_code in _CAD_UNITS:
        name, millimetres = _CAD_UNITS[units_code]
        return millimetres, f"drawn in {name}, as the file says", ""
    return 1.0, "assuming millimetres", "The file states no units. Set `units` to mm, cm or in, whichever is right."
