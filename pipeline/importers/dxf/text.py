"""Setting a DXF's live text, in the drawing's own units with y up."""

from __future__ import annotations

import cmath
import math
import re
from pathlib import PureWindowsPath

from ezdxf.document import Drawing
from ezdxf.math import NULLVEC

from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.document import plain_text
from pipeline.importers.dxf.entities import Entity, EntityShape, plane_of, point
from pipeline.importers.fonts import FontChooser
from pipeline.importers.omissions import Omissions, ignored_text_style, replaced_font
from pipeline.lettering import SINGLE_LINE, Font, Glyph, draw_glyphs, shape_line

_ALIGNED, _MIDDLE, _FIT = 3, 4, 5
_BACKWARDS, _UPSIDE_DOWN = 2, 4
_LINE_SPACING = 5 / 3
_OWN_FONT = re.compile(r"\\f([^|;]+)(?:\|b(\d))?(?:\|i(\d))?")
_INLINE = re.compile(r"(?<!\\)\\[HWQTSLOKCc]")
# Windows names these fonts' files otherwise than the fonts.
_FILES = {"times": "Times New Roman", "cour": "Courier New", "arialbd": "Arial Bold", "ariali": "Arial Italic"}


class DxfLettering:
    """Sets the texts of one file."""

    def __init__(self, drawing: Drawing, omissions: Omissions) -> None:
        self.fonts = FontChooser(omissions)
        self._drawing, self._omissions = drawing, omissions

    def shape_of(self, entity: Entity, layer: str) -> EntityShape:
        """A TEXT, ATTRIB or MTEXT: filled letters, or the strokes of a single-line font."""
        font = self._font(entity, layer)
        lines, placement = (self._paragraph if entity.dxftype() == "MTEXT" else self._line)(entity, font, layer)
        size = 1 / font.cap_height
        glyphs = [glyph._replace(cluster=0) for line, _ in lines for glyph in line]
        frames = [Affine(size, -1j * size, at + glyph.at.conjugate() * size) for line, at in lines for glyph in line]
        return EntityShape(
            draw_glyphs(glyphs, frames), placement, not font.is_single_line, "score" if font.is_single_line else None
        )

    def _font(self, entity: Entity, layer: str) -> Font:
        styles, name = self._drawing.styles, entity.dxf.style
        family, is_italic, is_bold, file = "", False, False, PureWindowsPath("txt")
        if styles.has_entry(name):
            family, is_italic, is_bold = (style := styles.get(name)).get_extended_font_data()
            file = PureWindowsPath(plain_text(style.dxf.font) or "txt")
        if entity.dxftype() == "MTEXT" and (own := _OWN_FONT.search(entity.text)):
            family, is_bold, is_italic = own[1], own[2] == "1", own[3] == "1"
        if not family and file.suffix.lower() in ("", ".shx"):
            self._omissions.add(replaced_font(file.name, SINGLE_LINE), layer)
            family = SINGLE_LINE
        family = plain_text(family) or _FILES.get(file.stem.lower(), file.stem)
        return self.fonts.choose([family], 700 if is_bold else 400, is_italic, layer)

    def _shaped(self, text: str, font: Font, layer: str) -> tuple[list[Glyph], float]:
        """The glyphs of a line, and its width in capital heights."""
        glyphs: list[Glyph] = []
        pen = 0.0
        for start, stop, able in self.fonts.runs(text, font, layer):
            if able.is_single_line != font.is_single_line:
                self._omissions.add(ignored_text_style("filled letters among single lines"), layer)
            if own := [glyph._replace(pen=glyph.pen + pen) for glyph in shape_line(text[start:stop], able)]:
                glyphs, pen = glyphs + own, own[-1].pen + own[-1].advance
        return glyphs, pen / font.cap_height

    def _line(self, entity: Entity, font: Font, layer: str) -> tuple[list[tuple[list[Glyph], complex]], Affine]:
        dxf = entity.dxf
        glyphs, width = self._shaped(" ".join(plain_text(entity.plain_text()).splitlines()), font, layer)
        insert = dxf.get("insert", NULLVEC)
        at, second = point(insert), point(dxf.get("align_point", insert))
        height, across, degrees, start = dxf.height, dxf.height * (dxf.width or 1), dxf.rotation, 0j
        if dxf.halign in (_ALIGNED, _FIT) and second != at and width:
            fitted, degrees = abs(second - at) / width, math.degrees(cmath.phase(second - at))
            height, across = height * fitted / across if dxf.halign == _ALIGNED else height, fitted
        elif dxf.halign or dxf.valign:
            x = {1: 0.5, 2: 1.0, _MIDDLE: 0.5}.get(dxf.halign, 0.0) * width
            y = {1: -font.descent / font.cap_height, 2: 0.5, 3: 1.0}.get(
                2 if dxf.halign == _MIDDLE else dxf.valign, 0.0
            )
            at, start = second, -complex(x, y)
        flips = Affine.scale(*(-1 if dxf.text_generation_flag & flag else 1 for flag in (_BACKWARDS, _UPSIDE_DOWN)))
        lean = Affine(across, height * complex(math.tan(math.radians(dxf.oblique)), 1))
        return [(glyphs, start)], plane_of(entity, insert.z) @ Affine.move(at) @ Affine.turn(degrees) @ flips @ lean

    def _paragraph(self, entity: Entity, font: Font, layer: str) -> tuple[list[tuple[list[Glyph], complex]], Affine]:
        dxf = entity.dxf
        if _INLINE.search(entity.text) or len(set(_OWN_FONT.findall(entity.text))) > 1 or entity.has_columns:
            self._omissions.add(ignored_text_style("formatting within an MTEXT"), layer)
        height = dxf.char_height or 1.0
        room = (dxf.get("width") or math.inf) / height
        paragraphs = plain_text(entity.plain_text()).expandtabs(4).splitlines()
        lines = [self._shaped(line, font, layer) for each in paragraphs for line in _wrapped(each, font, room)]
        step = _LINE_SPACING * dxf.get("line_spacing_factor", 1.0)
        row, column = divmod(min(max(dxf.attachment_point, 1), 9) - 1, 3)
        top = row / 2 * (1 + step * (len(lines) - 1))
        placed = [(glyphs, complex(-column / 2 * width, top - 1 - step * i)) for i, (glyphs, width) in enumerate(lines)]
        along = entity.get_text_direction().normalize()
        up = dxf.extrusion.cross(along).normalize()
        return placed, Affine(height * point(along), height * point(up), point(dxf.get("insert", NULLVEC)))


def _wrapped(paragraph: str, font: Font, room: float) -> list[str]:
    """Broken between words, to fit a width in capital heights."""
    lines, used = [""], 0.0
    for word in re.findall(r"\s*\S+", paragraph) if room < math.inf else [paragraph]:
        known = word.translate(dict.fromkeys(map(ord, font.lacks(word)), "M"))
        width = sum(glyph.advance for glyph in shape_line(known, font)) / font.cap_height if room < math.inf else 0
        if lines[-1] and used + width > room:
            lines, used = [*lines, word.lstrip()], width
        else:
            lines[-1], used = lines[-1] + word, used + width
    return lines
