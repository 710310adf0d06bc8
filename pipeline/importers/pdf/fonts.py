"""The letters of a PDF's fonts, as outlines."""

from __future__ import annotations

import ctypes
import re
from contextlib import ExitStack
from typing import NamedTuple

import pypdfium2.raw as raw
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

from pipeline.importers.pdf.document import PdfFile, PdfObject, entry, numbers_of
from pipeline.importers.pdf.scratch import Scratch

_STANDARD = re.compile(r"(Helvetica|Courier)(-(Bold)?(Oblique)?)?|Times-(Roman|(Bold)?(Italic)?)|Symbol|ZapfDingbats")
_TWO_BYTES = re.compile(r"/(Identity|Uni\w+-(UCS2|UTF16))-H")
_CODE_SPACE = re.compile(rb"begincodespacerange(.*?)endcodespacerange", re.S)
_OPERATORS = {raw.FPDF_SEGMENT_MOVETO: "m", raw.FPDF_SEGMENT_LINETO: "l"}


class PdfLetter(NamedTuple):
    """In ems, with y up."""

    outline: str
    width: float


class PdfFont:
    """A font whose letters PDFium draws. `code_bytes` is 0 for one whose text cannot be set."""

    def __init__(self, file: PdfFile, font: PdfObject, keeper: ExitStack) -> None:
        self.name = re.sub(r"^[A-Z]{6}\+", "", str(entry(font, "/BaseFont", default="/unnamed"))[1:])
        self.stand_in = ""
        self._letters: dict[int, PdfLetter] = {}
        is_composite = entry(font, "/Subtype") == "/Type0"
        face = font["/DescendantFonts"][0].get_object() if is_composite else font
        is_embedded = any(entry(face, "/FontDescriptor", f"/FontFile{kind}") is not None for kind in ("", "2", "3"))
        self.code_bytes = _code_bytes(file, entry(font, "/Encoding")) * is_embedded if is_composite else 1
        if not self.code_bytes:
            return
        # PDFium finds a letter only by its Unicode number, which a ligature lacks. So each code is given its own.
        renumbered = DictionaryObject({**font, NameObject("/ToUnicode"): _identity(self.code_bytes)})
        page = keeper.enter_context(Scratch.of(file, "/Font", renumbered).page(b"BT /It 1 Tf <2020> Tj ET"))
        self._handle = raw.FPDFTextObj_GetFont(raw.FPDFPage_GetObject(page, 0))
        if not self._handle:
            self.code_bytes = 0
        elif not raw.FPDFFont_GetIsEmbedded(self._handle) and not _STANDARD.fullmatch(self.name):
            raw.FPDFFont_GetFamilyName(self._handle, family := ctypes.create_string_buffer(256), 256)
            self.stand_in = family.value.decode("latin-1") or "a plain one"

    def letter(self, code: int) -> PdfLetter:
        """That which a code in a string stands for."""
        if code not in self._letters:
            raw.FPDFFont_GetGlyphWidth(self._handle, code, 1.0, width := ctypes.c_float())
            self._letters[code] = PdfLetter(self._outline(code), width.value)
        return self._letters[code]

    def _outline(self, code: int) -> str:
        path = raw.FPDFFont_GetGlyphPath(self._handle, code, 1.0)
        words, handles, x, y = [], 0, ctypes.c_float(), ctypes.c_float()
        for index in range(raw.FPDFGlyphPath_CountGlyphSegments(path) if path else 0):
            segment = raw.FPDFGlyphPath_GetGlyphPathSegment(path, index)
            raw.FPDFPathSegment_GetPoint(segment, x, y)
            operator = _OPERATORS.get(raw.FPDFPathSegment_GetType(segment), "")
            handles = 0 if operator else (handles + 1) % 3
            words.append(f"{x.value:f} {y.value:f} {operator or ('' if handles else 'c')}")
            if raw.FPDFPathSegment_GetClose(segment):
                words.append("h")
        return " ".join(words)


class DrawnFont:
    """A Type 3 font, each of whose letters is a small drawing."""

    code_bytes = 1

    def __init__(self, font: PdfObject) -> None:
        self.font, self.matrix = font, numbers_of(font["/FontMatrix"])
        self._drawings: dict[int, PdfObject] = {}
        code = 0
        for each in entry(font, "/Encoding", "/Differences", default=[]):
            if isinstance(each, str):
                self._drawings[code], code = entry(font, "/CharProcs", each), code + 1
            else:
                code = int(each)
        self._widths = dict(enumerate(numbers_of(font["/Widths"]), int(font["/FirstChar"])))

    def drawing(self, code: int) -> PdfObject:
        """The stream that draws a letter, or None."""
        return self._drawings.get(code)

    def letter(self, code: int) -> PdfLetter:
        """Only its width."""
        return PdfLetter("", self._widths.get(code, 0.0) * self.matrix[0])


def _code_bytes(file: PdfFile, encoding: PdfObject) -> int:
    """0 for text that runs downwards, or whose codes differ in length."""
    if isinstance(encoding, str):
        return 2 if _TWO_BYTES.fullmatch(encoding) else 0
    spaces = b"".join(_CODE_SPACE.findall(file.unpacked(encoding)))
    lengths = {len(code) // 2 for code in re.findall(rb"<(\w+)>", spaces)}
    return lengths.pop() if lengths in ({1}, {2}) and not entry(encoding, "/WMode") else 0


def _identity(code_bytes: int) -> DecodedStreamObject:
    digits, stream = 2 * code_bytes, DecodedStreamObject()
    rows = (
        f"1 beginbfrange <{low:0{digits}X}> <{low + 255:0{digits}X}> <{low:04X}> endbfrange"
        for low in range(0, 256**code_bytes, 256)
    )
    stream.set_data("\n".join(["begincmap", *rows, "endcmap"]).encode())
    return stream
