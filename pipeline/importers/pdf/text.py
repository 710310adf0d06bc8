"""Setting a PDF's text, letter by letter, where the file puts it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pipeline.artwork.outlines import UNNAMED
from pipeline.geometry.plane import Affine
from pipeline.importers import omissions as kinds
from pipeline.importers.clips import Clip
from pipeline.importers.pdf.document import entry
from pipeline.importers.pdf.fonts import DrawnFont, PdfFont
from pipeline.importers.pdf.state import matrix_of
from pipeline.importers.shapes import ShapeStyle

if TYPE_CHECKING:
    from pipeline.importers.pdf.walk import PdfWalk

_SETTINGS = {"Tc": "letter_spacing", "Tw": "word_spacing", "Tz": "stretch", "TL": "leading", "Ts": "rise", "Tr": "mode"}
_WITHOUT_EFFECT = frozenset({"BI", "BX", "EX", "MP", "DP", "d0", "i", "ri"})
_SPACE = 32
_FIRST_CLIPPING_MODE = 4
_WORDS_KEPT = 2000


class TextSetter:
    """Follows the text instructions of one walk."""

    def __init__(self, walk: PdfWalk) -> None:
        self._walk = walk
        self._line = self._pen = Affine()
        self._clipping: list[int] = []

    def follow(self, operator: str, operands: list[Any]) -> None:
        """Any operator that is not about text is named in a notice, unless it changes nothing that is drawn."""
        walk = self._walk
        if operator in _SETTINGS:
            self._change(**{_SETTINGS[operator]: float(operands[0])})
        elif operator == "Tf":
            self._change(font=walk.resource("/Font", operands[0]), size=float(operands[1]))
        elif operator in ("BT", "Tm"):
            self._line = self._pen = matrix_of(operands) if operator == "Tm" else Affine()
        elif operator in ("Td", "TD"):
            if operator == "TD":
                self._change(leading=-operands[1])
            self._line = self._pen = self._line @ Affine.move(complex(*operands))
        elif operator in ("T*", "'", '"'):
            if operator == '"':
                self._change(word_spacing=operands[0], letter_spacing=operands[1])
            self._line = self._pen = self._line @ Affine.move(-1j * walk.graphics.text.leading)
            self._show(operands[-1:])
        elif operator in ("Tj", "TJ"):
            self._show(operands[0] if operator == "TJ" else operands)
        elif operator == "ET":
            self._end()
        elif operator not in _WITHOUT_EFFECT:
            walk.stock.omissions.add(kinds.skipped_command(operator))

    def _change(self, **changes: Any) -> None:
        graphics = self._walk.graphics
        self._walk.graphics = graphics._replace(text=graphics.text._replace(**changes))

    def _end(self) -> None:
        if self._clipping:
            walk, clips = self._walk, self._walk.painter.canvas.clips
            clips.append(Clip(walk.graphics.clip, self._clipping))
            walk.graphics, self._clipping = walk.graphics._replace(clip=len(clips) - 1), []

    def _show(self, items: list[Any]) -> None:
        """Strings, and numbers that move the pen back by thousandths of an em."""
        walk, style, stock = self._walk, self._walk.graphics.text, self._walk.stock
        words = b"".join(item for item in items if isinstance(item, bytes))
        stock.words += words[: max(_WORDS_KEPT - len(stock.words), 0)]
        if not words or style.font is None or stock.file.source.live_text:
            return
        stock.instructions += len(words)
        stock.file.require_few(stock.instructions, len(walk.painter.canvas.styles) + len(words) // 2)
        font, stretch, along = stock.font(style.font), style.stretch / 100, 0.0
        # Letters drawn with drawn letters could multiply without end.
        if not font.code_bytes or (stock.is_in_letter and isinstance(font, DrawnFont)):
            stock.omissions.add(kinds.TEXT, walk.layer or UNNAMED, count=style.mode != 3)
            return
        if isinstance(font, PdfFont) and font.stand_in and style.mode != 3:
            stock.omissions.add(kinds.replaced_font(font.name, font.stand_in), walk.layer or UNNAMED)
        before = len(walk.painter.canvas.styles)
        for item in items:
            if not isinstance(item, bytes):
                along -= item / 1000 * style.size * stretch
                continue
            for first in range(0, len(item), font.code_bytes):
                code = int.from_bytes(item[first : first + font.code_bytes])
                self._draw(
                    font, code, self._pen @ Affine(style.size * stretch, 1j * style.size, along + 1j * style.rise)
                )
                spacing = style.letter_spacing + style.word_spacing * (code == _SPACE and font.code_bytes == 1)
                along += (font.letter(code).width * style.size + spacing) * stretch
        self._pen @= Affine.move(along)
        walk.painter.letters.append(slice(before, len(walk.painter.canvas.styles)))

    def _draw(self, font: PdfFont | DrawnFont, code: int, to_page: Affine) -> None:
        walk = self._walk
        graphics, mode = walk.graphics._replace(to_mm=walk.graphics.to_mm @ to_page), int(walk.graphics.text.mode)
        if isinstance(font, DrawnFont):
            if (drawing := font.drawing(code)) is not None and mode != 3:
                graphics = graphics._replace(to_mm=graphics.to_mm @ matrix_of(font.matrix))
                walk.stock.is_in_letter = True
                walk.run_inside(drawing, graphics, entry(font.font, "/Resources"), walk.layer)
                walk.stock.is_in_letter = False
            return
        if not (outline := font.letter(code).outline) or not to_page.factor:
            return
        fills, strokes = mode % 4 in (0, 2), mode % 4 in (1, 2)
        if strokes:  # A stroke's width is in the page's units, whatever the size of the letters.
            brush, scale = graphics.brush, 1 / to_page.factor
            dashes = tuple(length * scale for length in brush.dashes)
            graphics = graphics._replace(brush=brush._replace(width=brush.width * scale, dashes=dashes))
        if fills or strokes:
            walk.paint(outline, graphics, (fills, strokes, False))
        if mode >= _FIRST_CLIPPING_MODE:
            self._clipping.append(len(walk.painter.canvas.styles))
            walk.painter.canvas.add(outline, graphics.to_mm, ShapeStyle("", None))
