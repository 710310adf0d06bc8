"""TrueType and OpenType fonts, shaped by HarfBuzz."""

from __future__ import annotations

import hashlib
import unicodedata
from functools import cached_property, lru_cache
from io import BytesIO
from pathlib import Path

import numpy as np
import uharfbuzz as hb

from pipeline.base.errors import JobError
from pipeline.geometry.paths import CUBIC, LINE, Paths
from pipeline.lettering.font import Font, Glyph, Letterform, Stretch
from pipeline.lettering.uniting import untangled

MAX_FONT_BYTES = 300_000_000
_NO_LIGATURES = {"liga": False, "clig": False}
_USUAL_CAP_HEIGHT = 0.7
_ITALIC_DEGREES = -12.0


class OutlineFont(Font):
    """A face whose letters are areas. `axes` set a variable font's weight and the like, by their tags."""

    def __init__(self, data: bytes, index: int = 0, axes: dict[str, float] | None = None) -> None:
        self._data, self._face = data, hb.Face(hb.Blob(data), index)
        self._font = hb.Font(self._face)
        self._font.set_variations(axes or {})
        self._em = 1 / self._face.upem
        self._forms: dict[int, Letterform] = {}
        self.weight, self.is_italic = style_of(self._font)
        self.name = name_in(self._face, hb.OTNameIdPredefined.FULL_NAME) or "unnamed"
        if axes:  # Its full name is that of another of its styles.
            settings = ", ".join(f"{tag} {value:g}" for tag, value in axes.items())
            self.name = f"{family_of(self._face)}{' Italic' * self.is_italic} ({settings})"
        extents = self._font.get_font_extents("ltr")
        self.line_height = (extents.ascender - extents.descender + extents.line_gap) * self._em or 1.2
        self.ascent, self.descent = extents.ascender * self._em, -extents.descender * self._em
        tags = hb.OTMetricsTag
        raised = tags.SUPERSCRIPT_EM_Y_OFFSET, tags.SUBSCRIPT_EM_Y_OFFSET
        self.x_height, self.underline, self.underline_width, self.superscript, self.subscript = (
            abs(self._font.get_metric_position_with_fallback(tag)) * self._em
            for tag in (tags.X_HEIGHT, tags.UNDERLINE_OFFSET, tags.UNDERLINE_SIZE, *raised)
        )
        self.cap_height = self._measured_capital()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self._data).hexdigest()

    def lacks(self, text: str) -> str:
        # Asked of the shaper, which can make a letter from its parts and knows which characters are never drawn.
        doubtful = (each for each in dict.fromkeys(text) if each != "\n" and not self._has(each))
        return "".join(each for each in doubtful if not self._can_compose(each))

    def glyphs(self, line: str, stretch: Stretch, ligatures: bool) -> list[Glyph]:
        buffer, em = self._shaped(line, stretch, ligatures), self._em
        glyphs = []
        for info, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
            if not info.codepoint:
                raise JobError(f"The font {self.name} has no '{line[info.cluster]}'.", "Choose another font.")
            offset = complex(place.x_offset, -place.y_offset) * em
            glyphs.append(Glyph(self._form(info.codepoint), 0.0, place.x_advance * em, offset, info.cluster))
        return glyphs

    def _shaped(self, line: str, stretch: Stretch, ligatures: bool) -> hb.Buffer:
        buffer = hb.Buffer()
        buffer.add_codepoints(list(map(ord, line)), stretch.start, stretch.end - stretch.start)
        buffer.direction = "rtl" if stretch.is_right_to_left else "ltr"
        # Left unset, the language would be the computer's own, and the letters could differ between computers.
        buffer.language = "und"
        buffer.guess_segment_properties()
        hb.shape(self._font, buffer, None if ligatures else _NO_LIGATURES)
        return buffer

    def _has(self, character: str) -> bool:
        """Some fonts list letters that they leave blank, and coloured emoji have no outline."""
        glyph = self._font.get_nominal_glyph(ord(character))
        return bool(glyph) and (len(self._form(glyph).paths) > 0 or not _leaves_ink(character))

    def _can_compose(self, character: str) -> bool:
        parts = [info.codepoint for info in self._shaped(character, Stretch(0, 1, False), True).glyph_infos]
        return all(parts) and (not _leaves_ink(character) or any(len(self._form(part).paths) for part in parts))

    def _form(self, glyph: int) -> Letterform:
        if glyph not in self._forms:
            pen = _Pen()
            self._font.draw_glyph_with_pen(glyph, pen)
            self._forms[glyph] = Letterform(untangled(pen.paths(self._em)))
        return self._forms[glyph]

    def _measured_capital(self) -> float:
        """The height that a font declares is often missing or wrong, so its H is measured where it has one."""
        for letter in "HНΗ":
            if (glyph := self._font.get_nominal_glyph(ord(letter))) and len((form := self._form(glyph)).paths):
                return form.box.height
        declared = self._font.get_metric_position(hb.OTMetricsTag.CAP_HEIGHT) or 0
        return declared * self._em if declared > 0 else _USUAL_CAP_HEIGHT


def open_font(path: Path, weight: float | None = None, italic: bool = False) -> Font:
    """The font in a TTF, OTF, TTC or WOFF file. `weight` and `italic` take effect only if it is a variable font."""
    return open_face(path, 0, axes_for(hb.Face(hb.Blob(_read(path))), weight, italic))


def open_face(path: Path, index: int, axes: tuple[tuple[str, float], ...]) -> Font:
    """One of the faces in a file, kept so that its letters are drawn only once."""
    return _opened(_read(path), index, axes)


def axes_for(face: hb.Face, weight: float | None, italic: bool) -> tuple[tuple[str, float], ...]:
    """The settings that bring a variable font nearest to a style."""
    wanted = {"wght": weight, "ital": 1.0 if italic else None, "slnt": _ITALIC_DEGREES if italic else None}
    return tuple(
        (axis.tag, min(max(value, axis.min_value), axis.max_value))
        for axis in face.axis_infos
        if (value := wanted.get(axis.tag)) is not None
    )


def style_of(font: hb.Font) -> tuple[float, bool]:
    """Its weight, and whether it leans."""
    leans = font.get_style_value(hb.StyleTag.ITALIC) or font.get_style_value(hb.StyleTag.SLANT_ANGLE)
    return font.get_style_value(hb.StyleTag.WEIGHT), bool(leans)


def family_of(face: hb.Face) -> str:
    """The name that all the weights of its typeface share."""
    return name_in(face, hb.OTNameIdPredefined.TYPOGRAPHIC_FAMILY) or name_in(face, hb.OTNameIdPredefined.FONT_FAMILY)


def name_in(face: hb.Face, which: int) -> str:
    """One of a face's names, in English if it has that, or else ''."""
    languages = (entry.language for entry in face.list_names() if entry.name_id == which)
    return face.get_name(which, "en") or face.get_name(which, next(languages, None)) or ""


@lru_cache(maxsize=16)
def _opened(data: bytes, index: int, axes: tuple[tuple[str, float], ...]) -> Font:
    return OutlineFont(data, index, dict(axes))


def _read(path: Path) -> bytes:
    status = path.stat()
    return _contents(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=16)
def _contents(path: Path, size: int, changed_ns: int) -> bytes:
    if size > MAX_FONT_BYTES:
        raise JobError(f"'{path.name}' is past the limit for a font, {MAX_FONT_BYTES // 10**6} MB.", "Choose another.")
    data = path.read_bytes()
    data = _unpacked(data) if data[:3] == b"wOF" else data
    face = hb.Face(hb.Blob(data))
    if not face.glyph_count or not len(face.unicodes):
        remedy = "Unpack it first." if data[:2] == b"PK" else "Use a whole TrueType or OpenType file (.ttf or .otf)."
        raise JobError(f"'{path.name}' cannot be read as a font.", remedy)
    return data


def _unpacked(web_font: bytes) -> bytes:
    """The font inside a WOFF file, or nothing if it cannot be had."""
    from fontTools.ttLib import TTFont

    try:
        font, plain = TTFont(BytesIO(web_font), recalcTimestamp=False), BytesIO()
        font.flavor = None
        font.save(plain)
    except Exception:  # A damaged file fails in many ways, and WOFF2 needs a library that may be absent.
        return b""
    return plain.getvalue()


def _leaves_ink(character: str) -> bool:
    return unicodedata.category(character)[0] in "LNPS"


class _Pen:
    """Gathers a glyph's contours as lines and cubic Béziers. Its methods have the names that font tools call."""

    def __init__(self) -> None:
        self.segments: list[tuple[complex, complex, complex, complex]] = []
        self.kinds: list[int] = []
        self.offsets = [0]
        self.start = self.at = 0j

    def moveTo(self, point: tuple[float, float]) -> None:
        self.start = self.at = complex(*point)

    def lineTo(self, point: tuple[float, float]) -> None:
        end = complex(*point)
        self._add(LINE, self.at + (end - self.at) / 3, end - (end - self.at) / 3, end)

    def qCurveTo(self, handle: tuple[float, float], point: tuple[float, float]) -> None:
        middle, end = complex(*handle), complex(*point)
        self._add(CUBIC, (self.at + 2 * middle) / 3, (end + 2 * middle) / 3, end)

    def curveTo(self, *points: tuple[float, float]) -> None:
        self._add(CUBIC, *(complex(*point) for point in points))

    def closePath(self) -> None:
        self.lineTo((self.start.real, self.start.imag))
        if len(self.kinds) > self.offsets[-1]:
            self.offsets.append(len(self.kinds))

    def paths(self, scale: float) -> Paths:
        """What was drawn, scaled, and with y turned down."""
        points = np.array(self.segments, complex).reshape(-1, 4).conj() * scale
        return Paths(points, np.array(self.kinds, np.uint8), np.zeros(len(points)), np.array(self.offsets))

    def _add(self, kind: int, first: complex, second: complex, end: complex) -> None:
        if not self.at == first == second == end:
            self.segments.append((self.at, first, second, end))
            self.kinds.append(kind)
        self.at = end
