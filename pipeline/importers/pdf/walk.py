"""Following a PDF's instructions as a viewer does."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from pipeline.geometry.plane import Affine
from pipeline.geometry.stroke import Cap, Join
from pipeline.importers import omissions as kinds
from pipeline.importers.canvas import Inlay
from pipeline.importers.pdf.document import PdfObject, entry, numbers_of
from pipeline.importers.pdf.inks import CMYK, GREY, RGB, Ink
from pipeline.importers.pdf.outlines import box_outline
from pipeline.importers.pdf.painting import PageStock, PdfPainter
from pipeline.importers.pdf.state import Graphics, matrix_of
from pipeline.importers.pdf.syntax import INLINE_IMAGE, PATH
from pipeline.importers.pdf.text import TextSetter
from pipeline.importers.tiles import tiled

_CAPS: tuple[Cap, ...] = ("butt", "round", "square")
_JOINS: tuple[Join, ...] = ("miter", "round", "bevel")
# Whether each fills, strokes, and goes by the even-odd rule.
_MANNERS = {
    operator + star: (operator in "fFbB", operator in "sSbB", bool(star))
    for operator in "fFsSbBn"
    for star in ("", "*")
}
_DEVICE_COLOURS = {"g": GREY, "rg": RGB, "k": CMYK}
_COLOURING = frozenset(spelt for name in (*_DEVICE_COLOURS, "cs", "sc", "scn") for spelt in (name, name.upper()))
_STROKE_SETTINGS = {"/LW": "w", "/LC": "J", "/LJ": "j", "/ML": "M"}
_PLAIN_BLENDS = ("/Normal", "/Compatible")


class PdfWalk:
    """One run through a page, a form, a pattern's tile or a drawn letter."""

    def __init__(
        self, stock: PageStock, painter: PdfPainter, graphics: Graphics, resources: PdfObject, layer: str
    ) -> None:
        self.stock, self.painter, self.graphics, self.resources, self.layer = stock, painter, graphics, resources, layer
        self.keeps_colour = False
        """True in an uncoloured pattern or letter, which is painted in the colour of what uses it."""
        self._base = graphics.to_mm
        self._saved: list[Graphics] = []
        self._outer_layers: list[str] = []
        self._path, self._clip_rule = "", ""
        self._text = TextSetter(self)

    def run(self, owner: PdfObject) -> None:
        """Paint all that a page or a stream draws."""
        stock = self.stock
        instructions = stock.file.instructions(owner)
        stock.instructions, stock.depth = stock.instructions + len(instructions), stock.depth + 1
        stock.file.require_shallow(stock.depth - 1)
        stock.file.require_few(stock.instructions, len(self.painter.canvas.styles))
        for operator, operands in instructions:
            if operator == PATH:
                self._path += " " + operands[0]
            elif operator in _MANNERS:
                self._finish_path(operator)
            elif operator in _COLOURING:
                self._set_colour(operator, operands)
            elif handler := _HANDLERS.get(operator):
                handler(self, *operands)
            elif operator in ("w", "J", "j", "M", "d"):
                self._set_stroke(operator, *operands)
            elif operator in ("W", "W*"):
                self._clip_rule = operator
            else:
                self._text.follow(operator, operands)
        stock.depth -= 1

    def run_inside(self, owner: PdfObject, graphics: Graphics, resources: PdfObject, layer: str) -> None:
        """Paint a form or a drawn letter."""
        inner = PdfWalk(self.stock, self.painter, graphics, resources or self.resources, layer)
        inner.keeps_colour = self.keeps_colour
        inner.run(owner)

    def paint(self, outline: str, graphics: Graphics, manner: tuple[bool, bool, bool]) -> None:
        """Paint an outline on the present layer."""
        self.painter.paint(outline, graphics, self.layer, manner, self._pattern)

    def resource(self, kind: str, name: str) -> PdfObject:
        """None, and a notice, if the file lacks it."""
        if (found := entry(self.resources, kind, name)) is None:
            self.stock.omissions.add(kinds.MISSING)
        return found

    def _finish_path(self, operator: str) -> None:
        outline = self._path + " h" if operator[0] in "sb" else self._path
        if self._path and operator != "n":
            self.paint(outline, self.graphics, _MANNERS[operator])
        if self._path and self._clip_rule:
            clip = self.painter.clip(outline, self.graphics, self._clip_rule == "W*")
            self.graphics = self.graphics._replace(clip=clip)
        self._path = self._clip_rule = ""

    def _change_brush(self, **changes: Any) -> None:
        self.graphics = self.graphics._replace(brush=self.graphics.brush._replace(**changes))

    def _set_colour(self, operator: str, operands: list[Any]) -> None:
        if self.keeps_colour:
            return
        graphics, is_fill, name = self.graphics, operator.islower(), operator.lower()
        space = _DEVICE_COLOURS.get(name) or (graphics.fill_space if is_fill else graphics.stroke_space)
        if name == "cs":
            is_plain = operands[0] in (GREY, RGB, CMYK, "/Pattern")
            space, operands = operands[0] if is_plain else self.resource("/ColorSpace", operands[0]) or GREY, []
        ink = self.stock.inks.ink(space, operands)
        if is_fill and (ink != graphics.brush.fill or space is not graphics.fill_space):
            self.graphics = graphics._replace(brush=graphics.brush._replace(fill=ink), fill_space=space)
        elif not is_fill and (ink != graphics.brush.stroke or space is not graphics.stroke_space):
            self.graphics = graphics._replace(brush=graphics.brush._replace(stroke=ink), stroke_space=space)

    def _set_stroke(self, operator: str, value: Any, offset: float = 0.0) -> None:
        nib = self.graphics.brush.nib
        if operator == "w":
            self._change_brush(width=float(value))
        elif operator == "d":
            self._change_brush(dashes=tuple(map(float, value)), dash_offset=float(offset))
        elif operator == "M":
            self._change_brush(nib=nib._replace(mitre_limit=max(float(value), 1.0)))
        else:
            kind = int(value) % 3
            self._change_brush(
                nib=nib._replace(cap=_CAPS[kind]) if operator == "J" else nib._replace(join=_JOINS[kind])
            )

    def _set_several(self, name: str) -> None:
        settings = self.resource("/ExtGState", name) or {}
        for key in settings:
            value = settings[key]
            if key in _STROKE_SETTINGS:
                self._set_stroke(_STROKE_SETTINGS[key], value)
            elif key == "/D":
                self._set_stroke("d", numbers_of(value[0].get_object()), float(value[1]))
            elif key in ("/ca", "/CA"):
                self._change_brush(**{"fill_opacity" if key == "/ca" else "stroke_opacity": max(float(value), 0.0)})
            elif key == "/SMask":
                self._change_brush(is_masked=isinstance(value, dict))
            elif key == "/BM":
                self._change_brush(is_blended=(value[0] if isinstance(value, list) else value) not in _PLAIN_BLENDS)
            elif key == "/Font":
                text = self.graphics.text._replace(font=value[0].get_object(), size=float(value[1]))
                self.graphics = self.graphics._replace(text=text)

    def _save(self, *_: object) -> None:
        self._saved.append(self.graphics)

    def _restore(self, *_: object) -> None:
        self.graphics = self._saved.pop() if self._saved else self.graphics

    def _transform(self, *numbers: float) -> None:
        self.graphics = Graphics(self.graphics.to_mm @ matrix_of(list(numbers)), *self.graphics[1:])

    def _begin_mark(self, tag: str = "", marker: Any = None) -> None:
        self._outer_layers.append(self.layer)
        if tag == "/OC" and isinstance(marker, str):
            self.layer = self.stock.layers.within(self.layer, entry(self.resources, "/Properties", marker))

    def _end_mark(self, *_: object) -> None:
        self.layer = self._outer_layers.pop() if self._outer_layers else self.layer

    def _keep_colour(self, *_: object) -> None:
        self.keeps_colour = True

    def _shade(self, name: str) -> None:
        if (shading := self.resource("/Shading", name)) is not None:
            self.painter.shade(shading, self.graphics, self.layer)

    def _inline_image(self, image: dict[str, Any], instructions: bytes) -> None:
        self.painter.picture(image, self.graphics, self.layer, instructions, entry(self.resources, "/ColorSpace"))

    def _place(self, name: str) -> None:
        if (placed := self.resource("/XObject", name)) is None:
            return
        layer, kind = self.stock.layers.within(self.layer, entry(placed, "/OC")), entry(placed, "/Subtype")
        if kind == "/Image":
            self.painter.picture(placed, self.graphics, layer)
        elif kind != "/Form":
            self.stock.omissions.add(kinds.unknown(str(kind)[1:]))
        else:
            self.stock.omissions.add(kinds.EXTERNAL, count="/Ref" in placed)
            graphics, brush = _in_frame(placed, self.graphics, self.painter), self.graphics.brush
            if "/Group" in placed:
                # A group begins afresh, and is then laid down as one.
                opacity = brush.group_opacity * brush.fill_opacity
                self.stock.omissions.add(kinds.EFFECT, count=brush.is_masked or brush.is_blended)
                fresh = brush._replace(fill_opacity=1.0, stroke_opacity=1.0, is_masked=False, is_blended=False)
                graphics = graphics._replace(brush=fresh._replace(group_opacity=opacity))
            self.run_inside(placed, graphics, entry(placed, "/Resources"), layer)

    def _pattern(self, ink: Ink, is_stroke: bool) -> Inlay | str | None:
        stock = self.stock
        if (pattern := self.resource("/Pattern", ink.pattern)) is None:
            return None
        to_mm = self._base @ _matrix_in(pattern)
        if (shading := entry(pattern, "/Shading")) is not None:
            stock.omissions.add(kinds.GRADIENT)
            return stock.average(shading, to_mm, stock.page) if is_stroke else partial(stock.gradient, shading, to_mm)
        if (key := (id(pattern), to_mm, ink)) not in stock.tiles:
            painter, plain = PdfPainter(stock), ink._replace(pattern="")
            graphics = _in_frame(pattern, Graphics(self._base, None), painter)
            graphics = graphics._replace(brush=graphics.brush._replace(fill=plain, stroke=plain))
            resources = entry(pattern, "/Resources", default=self.resources)
            stock.file.measure(pattern, resources)
            walk = PdfWalk(stock, painter, graphics, resources, "")
            walk.keeps_colour = entry(pattern, "/PaintType") == 2
            walk.run(pattern)
            steps = to_mm @ Affine.scale(float(pattern["/XStep"]), float(pattern["/YStep"]))
            stock.tiles[key] = partial(tiled, painter.canvas.layers(painter.canvas.shapes()), steps)
        return stock.tiles[key]


def _matrix_in(owner: PdfObject) -> Affine:
    return matrix_of(numbers_of(owner["/Matrix"])) if "/Matrix" in owner else Affine()


def _in_frame(owner: PdfObject, graphics: Graphics, painter: PdfPainter) -> Graphics:
    """The state inside a form or a tile: under its matrix, and clipped to its box."""
    graphics = graphics._replace(to_mm=graphics.to_mm @ _matrix_in(owner))
    if "/BBox" not in owner:
        return graphics
    return graphics._replace(clip=painter.clip(box_outline(*numbers_of(owner["/BBox"])), graphics))


_HANDLERS: dict[str, Callable[..., None]] = {
    "q": PdfWalk._save,
    "Q": PdfWalk._restore,
    "cm": PdfWalk._transform,
    "gs": PdfWalk._set_several,
    "BMC": PdfWalk._begin_mark,
    "BDC": PdfWalk._begin_mark,
    "EMC": PdfWalk._end_mark,
    "d1": PdfWalk._keep_colour,
    "sh": PdfWalk._shade,
    "Do": PdfWalk._place,
    INLINE_IMAGE: PdfWalk._inline_image,
}
