"""Garment DXF (AAMA and ASTM D6673): each block is a piece, and a layer's number says what its lines mean."""

from __future__ import annotations

import cmath
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from ezdxf.document import Drawing as CadDrawing

from pipeline.artwork import Drawing, Hands, Layer, Operation, Piece
from pipeline.artwork.drawing import Role
from pipeline.artwork.outlines import some_of
from pipeline.artwork.piece import NO_PATHS
from pipeline.base.errors import JobError
from pipeline.geometry import areas, curves
from pipeline.geometry.inside import is_hole
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.document import plain_text
from pipeline.importers.dxf.entities import Entity, arc, point
from pipeline.importers.dxf.folds import is_half, unfolded
from pipeline.importers.dxf.notches import NOTCH_LAYERS, notch
from pipeline.importers.dxf.walk import DxfWalk, Pen
from pipeline.importers.omissions import TEXT, Omission, Omissions
from pipeline.importers.shapes import require_nearby
from pipeline.importers.source import Source

OUTLINE, NOTCHES, MIRROR, GRAIN, DRILL_HOLES = "outline", "notches", "mirror line", "grain line", "drill holes"
LAYER_NAMES = {
    "1": OUTLINE,
    **dict.fromkeys(NOTCH_LAYERS, NOTCHES),
    "5": "grade reference",
    "6": MIRROR,
    "7": GRAIN,
    "8": "internal lines",
    "9": "stripe lines",
    "10": "plaid lines",
    "11": "cut-outs",
    "13": DRILL_HOLES,
    "14": "sew lines",
}
OPERATIONS: dict[str, Operation] = {OUTLINE: "cut", NOTCHES: "cut", "cut-outs": "cut", "internal lines": "score"}
_ROLES: dict[str, Role] = {OUTLINE: "edge", "cut-outs": "edge", NOTCHES: "notch"}
DRILL_DIAMETER_MM = 2.0

# Turn points, curve points, and the copies of the geometry by which a CAD program checks its own reading.
_BOOKKEEPING = re.compile(r"2|3|8[4-9]|9\d")
_GUIDES = (GRAIN, MIRROR, "grade reference")
_ANNOTATION = "15"
_OUTLINE_GAP_MM = 0.1
_LABEL = re.compile(r"\s*([a-z][a-z _]*?)\s*:\s*(.*)", re.I)


class PieceBlock(NamedTuple):
    """One piece in one size."""

    name: str
    block_name: str
    entities: list[Entity]
    placement: Affine
    labels: dict[str, str]


def labels_of(entities: Iterable[Entity]) -> dict[str, str]:
    """What texts such as `Piece Name: Front` say, by their keys in lower case."""
    texts = (plain_text(each.plain_text()) for each in entities if each.dxftype() in ("TEXT", "MTEXT"))
    matches = [match for text in texts if (match := _LABEL.match(text))]
    return {match[1].lower().replace("_", " "): match[2] for match in reversed(matches)}


def find_blocks(drawing: CadDrawing, scene: DxfWalk, has_units_text: bool) -> list[PieceBlock]:
    """The garment pieces. Some programs define them and never insert them."""
    inserts: dict[str, list[Entity]] = defaultdict(list)
    for insert in drawing.modelspace().query("INSERT"):
        inserts[(insert.dxf.name or "").lower()].append(insert)
    found = []
    for block in drawing.blocks:
        labels = labels_of(block)
        has_outline = any(_number(entity) == "1" and entity.dxftype() != "TEXT" for entity in block)
        if has_outline and not block.is_any_layout and (has_units_text or "piece name" in labels):
            name = labels.get("piece name") or plain_text(block.name)
            uses = inserts[block.name.lower()]
            scene.measure(uses)
            placements = [placement for insert in uses for placement in scene.placements_of(insert)]
            entities = list(block)
            found += [PieceBlock(name, block.name.lower(), entities, each, labels) for each in placements or [Affine()]]
    return found


def count_strays(drawing: CadDrawing, blocks: list[PieceBlock]) -> int:
    """The entities that are neither pieces nor the texts that describe the style."""
    pieces = {block.block_name for block in blocks}
    return sum(
        (entity.dxf.name or "").lower() not in pieces
        if entity.dxftype() == "INSERT"
        else "TEXT" not in entity.dxftype()
        for entity in drawing.modelspace()
    )


def of_one_size(blocks: list[PieceBlock], sample_size: str, source: Source, omissions: Omissions) -> list[PieceBlock]:
    """A graded file holds every size of a piece, one on top of another."""
    sizes = list(dict.fromkeys(size for block in blocks if (size := block.labels.get("size"))))
    by_folded = {size.casefold(): size for size in sizes}
    if source.size and source.size.casefold() not in by_folded:
        remedy = f"It has: {', '.join(sizes[:30])}." if sizes else "Remove this: the file names no sizes."
        raise JobError(f"The file has no size '{source.size}'.", remedy, key="size")
    is_graded = len({(block.name, block.labels.get("size")) for block in blocks}) > len(
        {block.name for block in blocks}
    )
    if not (source.size or is_graded):
        return blocks
    size = by_folded.get((source.size or sample_size).casefold(), sizes[0])
    if not source.size:
        remedy = f"Size {size} is used. To choose, set `size` to one of: {', '.join(sizes[:30])}."
        omissions.add(Omission("other-sizes", "other size", remedy), count=len(sizes) - 1)
    return [block for block in blocks if (block.labels.get("size") or size) == size]


def read_pieces(
    blocks: list[PieceBlock], scene: DxfWalk, to_mm: Affine, source: Source, omissions: Omissions
) -> list[Piece]:
    """Every piece with all of its layers, also those that are not normally made."""
    scene.measure(entity for block in blocks for entity in block.entities)
    for index, block in enumerate(blocks):
        for entity in block.entities:
            number, kind = _number(entity), entity.dxftype()
            if kind in ("TEXT", "MTEXT", "ATTDEF"):
                omissions.add(
                    TEXT, "annotation", count=number == _ANNOTATION and not labels_of([entity]), piece=block.name
                )
            elif kind != "POINT" and not _BOOKKEEPING.fullmatch(number):
                scene.visit(entity, to_mm @ block.placement, Pen(), index, LAYER_NAMES.get(number, number))
    drawn = defaultdict(list)
    for layer, group in scene.stacked():
        drawn[group].append(layer)

    pieces = []
    for index, (block, name) in enumerate(zip(blocks, _distinct(block.name for block in blocks), strict=True)):
        pieces += _piece(block._replace(name=name, placement=to_mm @ block.placement), drawn[index], source, omissions)
    return pieces


def spare_layers(layers: list[Layer]) -> dict[str, Omission | None]:
    """Guides are left out without a warning, as nobody expects to see them on the cloth."""
    return {
        name: None
        if name in _GUIDES
        else Omission(
            "layer-left-out",
            f"line on the layer '{name}'",
            f"To mark it, set `layers: {{{name}: score}}`.",
            plural=f"lines on the layer '{name}'",
        )
        for name in {layer.name for layer in layers} - OPERATIONS.keys()
    }


def _number(entity: Entity) -> str:
    layer = plain_text(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
    return layer.lstrip("0") or "0"


def _distinct(names: Iterable[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _piece(block: PieceBlock, drawn: list[Layer], source: Source, omissions: Omissions) -> list[Piece]:
    # One layer for each meaning, whatever its colours, so that an outline of several polylines joins up.
    lines: dict[str, Paths] = {}
    colours: dict[str, str | None] = {}
    for layer in drawn:
        lines[layer.name] = Paths.concatenate([lines.get(layer.name, Paths.empty()), layer.paths])
        colours.setdefault(layer.name, layer.stroke or layer.fill)
    if OUTLINE not in lines:
        return []
    gap = _OUTLINE_GAP_MM if source.join is None else source.join
    lines |= {name: join_loose_lines(paths, gap) for name, paths in lines.items() if name != NOTCHES}
    for name, marks in _marks(block, lines[OUTLINE]).items():
        lines[name] = Paths.concatenate([lines.get(name, Paths.empty()), *marks])

    grain = _direction(lines[GRAIN]) if GRAIN in lines else None
    if MIRROR in lines and is_half(lines[OUTLINE], lines[MIRROR]):
        if source.unfold:
            lines |= {
                name: unfolded(paths, lines[MIRROR], name == OUTLINE)
                for name, paths in lines.items()
                if name not in _GUIDES
            }
        else:
            remedy = f"'{block.name}' has a mirror line along one edge. To make it whole, set `unfold: true`."
            omissions.add(
                Omission("half-piece", "piece", remedy, "taken as drawn, which is half of it"), piece=block.name
            )
    if not lines[OUTLINE].closed.all():
        remedy = f"Close '{block.name}' in the CAD program, or set `join` to the width of the gap."
        omissions.add(Omission("outline-open", "outline", remedy, "left open"), OUTLINE, piece=block.name)
    label = Piece(
        block.name,
        grain,
        size=block.labels.get("size", ""),
        fabric=block.labels.get("fabric") or block.labels.get("material", ""),
    )
    layers = (
        Layer(
            paths,
            name,
            colours.get(name, colours[OUTLINE]),
            operation=OPERATIONS.get(name, "score"),
            piece=label,
            role=_ROLES.get(name),
        )
        for name, paths in lines.items()
    )
    outlines = lines[OUTLINE].closed_up()
    is_inner = is_hole(areas.rings(outlines))
    cut_outs = lines.get("cut-outs", NO_PATHS)
    counts = [int(count) for count in re.findall(r"\d{1,6}", block.labels.get("quantity", ""))]
    return [
        replace(
            label,
            hands=Hands(*counts[:2]) if any(counts) else Hands(),
            outline=outlines.take(~is_inner),
            holes=Paths.concatenate([outlines.take(is_inner), cut_outs.take(cut_outs.closed)]),
            sew_line=lines.get("sew lines", NO_PATHS),
            notches=lines.get(NOTCHES, NO_PATHS),
            drill_marks=lines.get(DRILL_HOLES, NO_PATHS),
            fold=lines.get(MIRROR, NO_PATHS),
            artwork=(Drawing().with_layers(part for layer in layers for part in _slits_apart(layer)),),
        )
    ]


def _slits_apart(layer: Layer) -> list[Layer]:
    """An open cut-out is a slit, and no edge."""
    if layer.name != "cut-outs":
        return [layer]
    return [some_of(layer, layer.paths.closed), replace(some_of(layer, ~layer.paths.closed), role=None)]


def _direction(line: Paths) -> complex | None:
    """That of the longest stretch, since a grain line may be drawn with arrowheads."""
    chords = curves.merge_straight_runs(line).points @ np.array([-1, 0, 0, 1])
    longest = complex(chords[np.abs(chords).argmax()])
    return longest / abs(longest) if longest else None


def _marks(block: PieceBlock, outline: Paths) -> dict[str, list[Paths]]:
    """Notches and drill holes are points: z is the depth or diameter, and the thickness is a notch's width."""
    to_mm, area = block.placement, areas.region(outline, "evenodd")
    if area.is_empty:
        area = shapely.buffer(shapely.multilinestrings(areas.line_strings(outline)), 1e-3)
    marks = defaultdict(list)
    for dxf, number in ((each.dxf, _number(each)) for each in block.entities if each.dxftype() == "POINT"):
        at, size = to_mm(point(dxf.location)), abs(dxf.location.z) * to_mm.factor
        width = abs(dxf.thickness) * to_mm.factor
        require_nearby(np.abs([at, size, width, dxf.angle]))
        if number in NOTCH_LAYERS:
            way = to_mm.vector(cmath.rect(1, math.radians(dxf.angle))) if dxf.hasattr("angle") else None
            marks[NOTCHES].append(notch(number, at, way and way / abs(way), size, width, area))
        elif LAYER_NAMES.get(number) == DRILL_HOLES:
            marks[DRILL_HOLES].append(arc(at, (size or DRILL_DIAMETER_MM) / 2))
    return marks
