"""Walking a DXF's entities and blocks as a CAD program does, and noting each shape that it would draw."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from ezdxf import colors
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic
from ezdxf.math import NULLVEC

from pipeline.base.errors import JobError
from pipeline.colour import BLACK, WHITE, to_hex
from pipeline.geometry.dashes import Dashes
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.importers import omissions as kinds
from pipeline.importers.dxf.counting import too_many
from pipeline.importers.dxf.document import DAMAGE, EXPORT_AGAIN, plain_text
from pipeline.importers.dxf.entities import Entity, EntityShape, figure_of, plane_of, point
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.shapes import MAX_NESTING, MAX_SHAPES, Shapes, ShapeStyle, require_affordable
from pipeline.importers.source import Source
from pipeline.importers.stacking import Stacked, stack

if TYPE_CHECKING:
    from pipeline.importers.dxf.text import DxfLettering

HIDDEN = Omission(
    "hidden-objects",
    "hidden object",
    "To use it, thaw its layer, switch it on and let it plot.",
    "left out",
    "hidden objects",
)
DIMENSION = Omission(
    "dimensions-left-out",
    "dimension or leader",
    "To mark such lines on the cloth, explode them.",
    plural="dimensions or leaders",
)
HATCHING = Omission(
    "pattern-fill",
    "hatch with no pattern in the file",
    "Explode it to lines, make it solid, or use `fill`.",
    plural="hatches with no pattern in the file",
)
WIDE = Omission(
    "width-ignored",
    "wide polyline",
    "To follow its edges, draw them as lines of their own.",
    "taken as a thin centre line",
)
CLIP = Omission("clip-ignored", "clip on a block", "Explode the block and trim it.", "ignored", "clips on blocks")

_TEXTS = ("TEXT", "ATTRIB", "MTEXT")
# Gaps finer than this burn through, and a CAD program too shows such a line as unbroken.
_LEAST_GAP_MM = 0.1
_UNDRAWABLE = {
    **dict.fromkeys((*_TEXTS, "ATTDEF"), kinds.TEXT),
    **dict.fromkeys(("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"), DIMENSION),
    **dict.fromkeys(("LEADER", "MLEADER", "MULTILEADER"), DIMENSION),
    **dict.fromkeys(("IMAGE", "OLE2FRAME"), kinds.LINKED_IMAGE),
    "POINT": kinds.DOT,
    "HATCH": HATCHING,
}
_BY_BLOCK, _BY_LAYER, _FOREGROUND = 0, 256, 7


class Pen(NamedTuple):
    """How a layer draws, or a block reference for the entities in it that leave this open."""

    layer: str = "0"
    colour: str = BLACK
    dashes: tuple[float, ...] = ()
    is_hidden: bool = False
    is_frozen: bool = False


class DxfWalk:
    """Gathers the shapes that entities draw, with blocks written out and each entity's geometry made once."""

    def __init__(self, drawing: Drawing, source: Source, omissions: Omissions) -> None:
        self._drawing, self._source, self._omissions = drawing, source, omissions
        self._outlines: list[Paths] = []
        self._figures: dict[Entity, tuple[int, EntityShape] | None] = {}
        self._uses: list[int] = []
        self._placements: list[Affine] = []
        self._styles: list[ShapeStyle] = []
        self._extents: dict[str, tuple[int, int] | None] = {}
        self._dashed = {kind.dxf.name.lower(): tuple(kind.simplified_line_pattern()) for kind in drawing.linetypes}
        self._lettering: DxfLettering | None = None
        self.mm_per_unit = 1.0
        """The drawing's own scale. Dashes go by it, whatever the scale of the block that they are in."""
        self._layers = {layer.dxf.name.lower(): self._pen_of_layer(layer) for layer in drawing.layers}

    @property
    def fonts_used(self) -> tuple[str, ...]:
        """By name."""
        return tuple(self._lettering.fonts.used) if self._lettering else ()

    def stacked(self) -> list[Stacked]:
        """Fills at the back and lines in front, since a CAD file's order means little."""
        order = sorted(range(len(self._styles)), key=lambda shape: self._styles[shape].fill is None)
        shapes = Shapes.of(self._outlines).placed([self._uses[i] for i in order], [self._placements[i] for i in order])
        return stack(shapes, [self._styles[i] for i in order], self._omissions)

    def measure(self, entities: Iterable[Entity], level: int = 0) -> tuple[int, int]:
        """How many entities these stand for with their blocks written out, and how deep those go.

        Each block is measured once, so a file past the limits is refused before anything is copied.
        """
        count = depth = 0
        entities = list(entities)
        for entity in entities:
            count += 1
            if entity.dxftype() == "INSERT" and (block := self.block_of(entity)) is not None:
                if block.name not in self._extents and level <= MAX_NESTING:
                    self._extents[block.name] = None
                    self._extents[block.name] = self.measure(block, level + 1)
                if (extent := self._extents.get(block.name, (0, MAX_NESTING))) is None:
                    cause = f"The block '{plain_text(block.name)}' contains itself, without end."
                    raise self._source.fault(cause, "Remove that reference in the CAD program.")
                columns, rows = _array_size(entity)
                count, depth = count + columns * rows * max(extent[0], 1), max(depth, extent[1] + 1)
            if count > MAX_SHAPES:
                raise too_many(self._source)
        if depth > MAX_NESTING:
            cause = f"Its blocks are nested more than {MAX_NESTING} deep, which is the limit."
            raise self._source.fault(cause, "Explode them and export again.")
        if not level:
            require_affordable(self._fewest_segments(entities, {}))
        return count, depth

    def _fewest_segments(self, entities: Iterable[Entity], of_blocks: dict[str, int]) -> int:
        """A quick count that errs low, with blocks written out. These must have been measured."""
        total = 0
        for entity in entities:
            kind = entity.dxftype()
            if kind == "INSERT" and (block := self.block_of(entity)) is not None:
                if block.name not in of_blocks:
                    of_blocks[block.name] = self._fewest_segments(block, of_blocks)
                columns, rows = _array_size(entity)
                total += columns * rows * of_blocks[block.name]
            elif kind in ("LWPOLYLINE", "POLYLINE"):
                total += len(entity) - 1
            elif kind == "SPLINE":
                total += max(entity.control_point_count() // 3, entity.fit_point_count() - 1)
            elif kind == "HATCH":
                total += sum(
                    len(getattr(loop, "vertices", None) or getattr(loop, "edges", ())) for loop in entity.paths
                )
        return total

    def block_of(self, insert: Entity) -> Entity | None:
        return self._drawing.blocks.get(insert.dxf.name) if insert.dxf.name else None

    def placements_of(self, insert: Entity) -> Iterator[Affine]:
        """From a block to its owner, for each copy. An array's step turns with the block, but does not scale."""
        dxf, block = insert.dxf, self.block_of(insert)
        at = dxf.get("insert", NULLVEC)
        turned = plane_of(insert, at.z) @ Affine.move(point(at)) @ Affine.turn(dxf.rotation)
        from_base = Affine.move(-point(block.base_point) if block is not None else 0)
        columns, rows = _array_size(insert)
        for row, column in product(range(rows), range(columns)):
            step = complex(column * dxf.column_spacing, row * dxf.row_spacing)
            yield turned @ Affine(dxf.xscale, 1j * dxf.yscale, step) @ from_base

    def visit(self, entity: Entity, to_mm: Affine, outer: Pen, piece: int | None = None, layer: str = "") -> None:
        """Note all that an entity draws. A garment piece's entities go on the `layer` given."""
        kind = entity.dxftype()
        if not isinstance(entity, DXFGraphic):
            self._omissions.add(_UNDRAWABLE.get(kind) or kinds.unknown(kind))
            return
        pen = self._pen(entity, outer)
        layer = layer or pen.layer
        # Switching a layer off hides its own entities only, while freezing it hides whole blocks.
        if entity.dxf.invisible or pen.is_frozen or (pen.is_hidden and kind != "INSERT"):
            self._omissions.add(HIDDEN, layer)
        elif kind == "INSERT":
            self._insert(entity, to_mm, pen, piece, layer if piece is not None else "")
        elif kind in _TEXTS and (self._source.live_text or piece is not None):
            self._omissions.add(kinds.TEXT, layer, count=not self._source.live_text)
        elif (known := self._figure(entity, layer)) is None:
            self._omissions.add(_UNDRAWABLE.get(kind) or kinds.unknown(kind), layer)
        else:
            outline, figure = known
            stroke, fill = (None, pen.colour) if figure.is_filled else (_as_line(pen.colour), None)
            dashes = None if fill or figure.operation else self._dashes(entity, pen, piece, layer)
            if figure.is_filled and kind in _TEXTS:
                fill = _as_line(pen.colour)
            self._omissions.add(WIDE, layer, count=getattr(entity, "has_width", False))
            self._uses.append(outline)
            self._placements.append(to_mm @ figure.placement)
            self._styles.append(
                ShapeStyle(layer, stroke, fill, 0.0, figure.is_filled, piece, None, dashes, figure.operation)
            )

    def _dashes(self, entity: Entity, pen: Pen, piece: int | None, layer: str) -> Dashes | None:
        """The lines of a garment piece stay unbroken, since its layers say what they are for."""
        if len(pen.dashes) < 2 or self._source.dashes:
            return None
        scale = self.mm_per_unit * abs(entity.dxf.ltscale * self._drawing.header.get("$LTSCALE", 1.0))
        if piece is not None or not _LEAST_GAP_MM <= max(pen.dashes[1::2]) * scale < math.inf:
            self._omissions.add(kinds.DASHES, layer, count=piece is None)
            return None
        return Dashes.of([*pen.dashes, 0.0][: len(pen.dashes) + len(pen.dashes) % 2], 0.0, scale, shows_dots=True)

    def _text(self, entity: Entity, layer: str) -> EntityShape:
        from pipeline.importers.dxf.text import DxfLettering

        self._lettering = self._lettering or DxfLettering(self._drawing, self._omissions)
        return self._lettering.shape_of(entity, layer)

    def _figure(self, entity: Entity, layer: str) -> tuple[int, EntityShape] | None:
        if entity not in self._figures:
            try:
                figure = self._text(entity, layer) if entity.dxftype() in _TEXTS else figure_of(entity)
            except JobError:
                raise
            except DAMAGE as error:
                cause = (
                    f"A {entity.dxftype()} on layer '{plain_text(entity.dxf.layer)}' is damaged ({str(error)[:100]})."
                )
                raise self._source.fault(cause, EXPORT_AGAIN) from error
            self._figures[entity] = None if figure is None else (len(self._outlines), figure)
            if figure is not None:
                self._outlines.append(figure.paths)
        return self._figures[entity]

    def _insert(self, insert: Entity, to_mm: Affine, pen: Pen, piece: int | None, layer: str) -> None:
        block = self.block_of(insert)
        if block is None or block.block.is_xref:
            self._omissions.add(kinds.MISSING if block is None else kinds.EXTERNAL, pen.layer)
            return
        for attribute in insert.attribs:
            if not attribute.is_invisible:
                self.visit(attribute, to_mm, pen, piece, layer)
        if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
            self._omissions.add(CLIP, pen.layer)
        entities = [entity for entity in block if entity.dxftype() != "ATTDEF"]
        for placement in self.placements_of(insert):
            inside = to_mm @ placement
            for entity in entities:
                self.visit(entity, inside, pen, piece, layer)

    def _pen_of_layer(self, layer: Entity) -> Pen:
        name = layer.dxf.name
        colour = _colour(abs(layer.dxf.color), layer.dxf.get("true_color"))
        is_hidden = layer.is_off() or not layer.dxf.plot or name.lower() == "defpoints"
        return Pen(
            plain_text(name), colour, self._dashed.get(layer.dxf.linetype.lower(), ()), is_hidden, layer.is_frozen()
        )

    def _pen(self, entity: Entity, outer: Pen) -> Pen:
        """In a block, layer 0 stands for the layer of the reference, and BYBLOCK for its colour or line type."""
        dxf = entity.dxf
        name = outer.layer if dxf.layer == "0" else dxf.layer
        if (layer := self._layers.get(name.lower())) is None:
            layer = self._layers[name.lower()] = Pen(plain_text(name))
        index, true_colour, line_type = dxf.color, dxf.get("true_color"), dxf.linetype.lower()
        if true_colour is None and index in (_BY_BLOCK, _BY_LAYER):
            colour = outer.colour if index == _BY_BLOCK else layer.colour
        else:
            colour = _colour(index, true_colour)
        dashes = {"bylayer": layer.dashes, "byblock": outer.dashes}.get(line_type, self._dashed.get(line_type, ()))
        return Pen(layer.layer, colour, dashes, layer.is_hidden, layer.is_frozen)


def _array_size(insert: Entity) -> tuple[int, int]:
    dxf = insert.dxf
    return max(dxf.column_count, 1) if dxf.column_spacing else 1, max(dxf.row_count, 1) if dxf.row_spacing else 1


@lru_cache(maxsize=1024)
def _colour(index: int, true_colour: int | None) -> str:
    if true_colour is not None:
        return to_hex(colors.int2rgb(true_colour))
    return to_hex(colors.aci2rgb(index)) if 0 < index < _BY_LAYER and index != _FOREGROUND else BLACK


def _as_line(colour: str) -> str:
    """CAD is drawn white on black, and printed black on white."""
    return BLACK if colour == WHITE else colour
