"""Putting a PDF's shapes, gradients and pictures on a canvas."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

from pipeline.artwork import Layer
from pipeline.artwork.outlines import UNNAMED
from pipeline.colour import BLACK, to_rgb
from pipeline.geometry.dashes import Dashes
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers import omissions as kinds
from pipeline.importers.canvas import Canvas, Inlay
from pipeline.importers.embedded import Embedded, PixelBudget
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.pdf.document import PdfFile, PdfObject, entry
from pipeline.importers.pdf.fonts import DrawnFont, PdfFont
from pipeline.importers.pdf.inks import Ink, Inks
from pipeline.importers.pdf.layers import PdfLayers
from pipeline.importers.pdf.outlines import parse_outlines
from pipeline.importers.pdf.scratch import Scratch
from pipeline.importers.pdf.state import Brush, Graphics
from pipeline.importers.shapes import ShapeStyle

_SOLID = 0.95


class PageStock:
    """What the page shares with its forms and patterns: each colour, font and picture is read once."""

    def __init__(self, file: PdfFile, omissions: Omissions, keeper: ExitStack, page: Bounds, is_sketch: bool) -> None:
        self.file, self.omissions, self.page = file, omissions, page
        self.inks, self.layers = Inks(file), PdfLayers(file.catalogue)
        self.fonts: dict[int, PdfFont | DrawnFont] = {}
        self.tiles: dict[tuple[object, ...], Inlay] = {}
        self.words = bytearray()
        """The beginning of the page's text, as it is encoded."""
        self.instructions = self.depth = 0
        self.is_in_letter = False
        self._keeper, self._is_sketch, self._budget = keeper, is_sketch, PixelBudget()
        self._pictures: dict[tuple[object, str | None], Embedded] = {}
        self._shadings: dict[int, Scratch] = {}

    def font(self, font: PdfObject) -> PdfFont | DrawnFont:
        """From its dictionary."""
        if id(font) not in self.fonts:
            is_drawn = entry(font, "/Subtype") == "/Type3"
            self.fonts[id(font)] = DrawnFont(font) if is_drawn else PdfFont(self.file, font, self._keeper)
        return self.fonts[id(font)]

    def average(self, shading: PdfObject, to_mm: Affine, box: Bounds) -> str | None:
        """The mean colour of a gradient within a box."""
        if id(shading) not in self._shadings:
            self._shadings[id(shading)] = Scratch.of(self.file, "/Shading", shading)
        return self._shadings[id(shading)].average(to_mm, box)

    def gradient(self, shading: PdfObject, to_mm: Affine, box: Bounds) -> list[Layer]:
        """The box in that colour."""
        colour = self.average(shading, to_mm, box)
        return [Layer(Paths.from_polygons(box.grown(1).corners[None]), stroke=None, fill=colour)] if colour else []

    def picture(self, image: PdfObject, colour: str | None, inline: bytes, spaces: PdfObject) -> Embedded:
        """From its dictionary and, if it is written into the page, its instructions. A stencil takes `colour`."""
        is_stencil = entry(image, "/ImageMask") or entry(image, "/IM")
        key = (inline or id(image), colour if is_stencil else None)
        if key not in self._pictures:
            parts = [part for part in (image, entry(image, "/SMask"), entry(image, "/Mask")) if isinstance(part, dict)]
            columns, rows = (
                max(1, *(int(entry(part, name) or entry(part, name[:2], default=1)) for part in parts))
                for name in ("/Width", "/Height")
            )
            self._budget.spend(columns, rows)
            ink = "{:f} {:f} {:f} rg ".format(*(channel / 255 for channel in to_rgb(colour or BLACK))).encode()
            if inline:
                scratch = Scratch(self.file, "/ColorSpace" if spaces else "", spaces, len(inline) + 100)
            else:
                scratch = Scratch.of(self.file, "/XObject", image)
            pixels = scratch.image(ink + (inline or b"/It Do"), columns, rows)
            if not is_stencil and len(parts) == 1 and "/Mask" not in image and not pixels.getbbox():
                self.omissions.add(kinds.IMAGE)
            self._pictures[key] = Embedded(pixels, self._is_sketch)
        return self._pictures[key]


class _Coat(NamedTuple):
    """A fill, a stroke, or both where they can be one shape."""

    style: ShapeStyle
    ink: Ink
    omissions: tuple[Omission, ...]


class PdfPainter:
    """`pattern` gives what an ink with a pattern paints: a plain colour for a stroke's gradient, or else an inlay."""

    def __init__(self, stock: PageStock) -> None:
        self.canvas = Canvas(parse_outlines, stock.omissions)
        self.letters: list[slice] = []
        """The runs of the canvas's shapes that are text."""
        self._stock = stock
        self._coats: dict[tuple[object, ...], list[_Coat]] = {}
        self._clips: dict[tuple[object, ...], int] = {}

    def clip(self, outline: str, graphics: Graphics, is_even_odd: bool = False) -> int:
        """The clip that results from adding an outline to the present one."""
        key = (outline, graphics.to_mm, graphics.clip, is_even_odd)
        if key not in self._clips:
            self._clips[key] = self.canvas.add_clip(*key)
        return self._clips[key]

    def paint(
        self,
        outline: str,
        graphics: Graphics,
        layer: str,
        manner: tuple[bool, bool, bool],
        pattern: Callable[[Ink, bool], Inlay | str | None],
    ) -> None:
        """`manner` says whether to fill, whether to stroke, and whether the fill is by the even-odd rule."""
        to_mm = graphics.to_mm
        key = (graphics.brush, manner, layer, graphics.clip, manner[1] and (to_mm.across, to_mm.down))
        if (coats := self._coats.get(key)) is None:
            coats = self._coats[key] = self._coats_of(graphics, layer, *manner)
        for style, ink, omissions in coats:
            for omission in omissions:
                self._stock.omissions.add(omission, style.layer)
            if not ink.pattern:
                self.canvas.add(outline, to_mm, style, layer and layer.rpartition("/")[2])
            elif isinstance(paint := pattern(ink, style.fill is None), str):
                self.canvas.add(outline, to_mm, style._replace(stroke=paint))
            elif paint:
                self.canvas.add_inlay(outline, to_mm, style, paint)

    def shade(self, shading: PdfObject, graphics: Graphics, layer: str) -> None:
        """Fill the present clip with a gradient."""
        stock, style = self._stock, ShapeStyle(layer or UNNAMED, None, BLACK, group=graphics.clip)
        stock.omissions.add(kinds.GRADIENT, style.layer)
        page = Paths.from_polygons(stock.page.corners[None])
        self.canvas.add_inlay(page, Affine(), style, partial(stock.gradient, shading, graphics.to_mm))

    def picture(self, image: Any, graphics: Graphics, layer: str, inline: bytes = b"", spaces: Any = None) -> None:
        """Place a picture on the unit square."""
        stock, brush = self._stock, graphics.brush
        if stock.file.source.pictures == "skip" or not (opacity := brush.fill_opacity * brush.group_opacity):
            return
        for omission in _simplifications(brush, opacity):
            stock.omissions.add(omission, layer or UNNAMED)
        embedded = stock.picture(image, brush.fill.colour, inline, spaces)
        to_square = Affine(1 / embedded.box.width, -1j / embedded.box.height, 1j)
        self.canvas.add_picture(embedded, graphics.to_mm @ to_square, layer or UNNAMED, graphics.clip)

    def _coats_of(self, graphics: Graphics, layer: str, fills: bool, strokes: bool, is_even_odd: bool) -> list[_Coat]:
        brush, coats = graphics.brush, []
        for is_used, ink, own in (
            (fills, brush.fill, brush.fill_opacity),
            (strokes, brush.stroke, brush.stroke_opacity),
        ):
            opacity, is_fill, fills = own * brush.group_opacity, fills, False
            if not (is_used and ink.colour and opacity):
                continue
            name = "/".join(filter(None, (layer, ink.spot.replace("/", "-")))) or UNNAMED
            if layer in self._stock.layers.hidden:
                self._stock.layers.hidden.add(name)
            style = ShapeStyle(name, None, group=graphics.clip, operation=ink.operation)
            if is_fill:
                style = style._replace(fill=ink.colour, is_even_odd=is_even_odd)
            else:
                style = self._stroked(style, ink, graphics)
            coats.append(_Coat(style, ink, _simplifications(brush, opacity)))
        if len(coats) < 2 or brush.fill.spot != brush.stroke.spot or brush.fill.pattern or brush.stroke.pattern:
            return coats
        fill, stroke = coats
        both = stroke.style._replace(fill=fill.style.fill, is_even_odd=is_even_odd)
        return [_Coat(both, fill.ink, tuple(dict.fromkeys(fill.omissions + stroke.omissions)))]

    def _stroked(self, style: ShapeStyle, ink: Ink, graphics: Graphics) -> ShapeStyle:
        brush, scale = graphics.brush, graphics.to_mm.factor
        dashes = None
        if brush.dashes and not self._stock.file.source.dashes:
            dashes = Dashes.of(list(brush.dashes), brush.dash_offset, scale, brush.nib.cap != "butt")
        width, nib = round(abs(brush.width) * scale, 3), brush.nib.under(graphics.to_mm)
        return style._replace(stroke=ink.colour, stroke_width=width, nib=nib, dashes=dashes)


def _simplifications(brush: Brush, opacity: float) -> tuple[Omission, ...]:
    return (kinds.TRANSLUCENT,) * (opacity < _SOLID) + (kinds.EFFECT,) * (brush.is_masked or brush.is_blended)
