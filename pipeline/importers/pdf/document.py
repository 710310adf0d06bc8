"""Opening a PDF within limits. Nothing outside the file is opened, and no script in it is run."""

from __future__ import annotations

import io
import logging
import re
import zlib
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pypdfium2 as pdfium
from pypdf import PdfReader
from pypdf.errors import LimitReachedError
from pypdf.generic import StreamObject

from pipeline.base.errors import JobError
from pipeline.base.files import read_bytes
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.base.units import show_count
from pipeline.importers.pdf.syntax import Instruction, instructions_in
from pipeline.importers.shapes import MAX_SHAPES, SPLIT, require_affordable
from pipeline.importers.source import Source

MAX_BYTES = 300_000_000
MAX_CONTENT_BYTES = 70_000_000
MAX_INSTRUCTIONS = 2 * MAX_SEGMENTS
MAX_FORM_NESTING = 50
SAVE_AGAIN = "Open it in the program that made it, and save it again as PDF."

PdfObject = Any
"""A dictionary or stream of pypdf's. Indexing one follows references, and so does `entry`."""

_MAY_PRINT = 4
_FORM_USE = re.compile(rb"/[^\s()<>\[\]/%]++\s++Do\b")
_SPACE, _LETTER, _SEGMENT, _PAINTER = 1, 2, 3, 4
_CLASSES = np.zeros(256, np.uint8)
_CLASSES[list(b" \t\r\n*")] = _SPACE
_CLASSES[list(b"mhrqQwWgGRkKTdDnjJMiE")] = _LETTER
_CLASSES[list(b"lcvy")] = _SEGMENT
_CLASSES[list(b"fFsSbB")] = _PAINTER

# pypdf logs what it repairs, which would be printed beside our own words.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


def entry(owner: PdfObject, *keys: str, default: Any = None) -> Any:
    """What lies under these keys, one within another, or the default."""
    for key in keys:
        if not isinstance(owner, dict) or key not in owner:
            return default
        owner = owner[key]
    return default if type(owner).__name__ == "NullObject" else owner


def numbers_of(array: PdfObject) -> list[float]:
    """An array of numbers, any of which may be a reference."""
    return [float(each.get_object()) for each in array]


class _Extent(NamedTuple):
    instructions: int
    shapes: int
    segments: int
    depth: int


class PdfFile:
    """One page of a file, and the streams that it draws on."""

    def __init__(self, source: Source) -> None:
        self.source, self.data = source, _unlocked(source)
        reader = PdfReader(io.BytesIO(self.data))
        self.catalogue, self.page_count = reader.root_object, len(reader.pages)
        if (source.page or 1) > self.page_count:
            cause = f"'{source.path.name}' has {show_count(self.page_count, 'page')}."
            raise JobError(cause, f"Choose one from 1 to {self.page_count}.", key="page")
        self.page: PdfObject = reader.pages[(source.page or 1) - 1]
        self._data: dict[int, bytes] = {}
        self._instructions: dict[int, list[Instruction]] = {}
        self._extents: dict[int, _Extent | None] = {}
        self._room = MAX_CONTENT_BYTES

    def instructions(self, owner: PdfObject) -> list[Instruction]:
        """Those of the page, or of a form, pattern or letter."""
        if id(owner) not in self._instructions:
            self._instructions[id(owner)] = instructions_in(self._content(owner))
        return self._instructions[id(owner)]

    def measure(self, owner: PdfObject, resources: PdfObject, level: int = 0) -> _Extent:
        """Refuse what is past the limits with its forms written out. Each is measured once, and none is parsed."""
        if id(owner) in self._extents:
            if (known := self._extents[id(owner)]) is None:
                raise self.source.fault("A form in the file contains itself, without end.", SAVE_AGAIN)
            return known
        self.require_shallow(level)
        self._extents[id(owner)] = None
        content, resources = self._content(owner), entry(owner, "/Resources", default=resources)
        instructions, shapes, segments = _counted(content)
        self.require_few(instructions, shapes + content.count(b" Do"))
        depth = 0
        for use, count in Counter(_FORM_USE.findall(content)).items():
            form = entry(resources, "/XObject", instructions_in(use)[0].operands[0])
            is_form = entry(form, "/Subtype") == "/Form"
            inside = self.measure(form, resources, level + 1) if is_form else _Extent(0, 1, 0, 0)
            instructions, shapes = instructions + count * inside.instructions, shapes + count * max(inside.shapes, 1)
            segments, depth = segments + count * inside.segments, max(depth, inside.depth + 1)
        self.require_shallow(depth)
        self.require_few(instructions, shapes)
        require_affordable(segments)
        extent = self._extents[id(owner)] = _Extent(instructions, shapes, segments, depth)
        return extent

    def require_shallow(self, depth: int) -> None:
        """Refuse nesting past the limit."""
        if depth > MAX_FORM_NESTING:
            cause = f"Its forms and patterns are nested more than {MAX_FORM_NESTING} deep, which is the limit."
            raise self.source.fault(cause, "Ungroup or flatten them, and save again.")

    def require_few(self, instructions: int, shapes: int) -> None:
        """Refuse a page with more to draw than the limits."""
        for count, limit, what in ((shapes, MAX_SHAPES, "shapes"), (instructions, MAX_INSTRUCTIONS, "instructions")):
            if count > limit:
                cause = f"With its forms written out, the page has more than {limit:,} {what}, which is the limit."
                raise self.source.fault(cause, SPLIT)

    def unpacked(self, stream: PdfObject) -> bytes:
        """The data of a stream that is not a picture. All such streams share one limit."""
        if id(stream) not in self._data:
            try:
                data = self._inflated(stream)
            except LimitReachedError:
                data = None
            if data is None or len(data) > self._room:
                cause = f"Unpacked, the page and its fonts are past the limit of {MAX_CONTENT_BYTES // 10**6} MB."
                raise self.source.fault(cause, "Simplify the drawing, or split it into several files.")
            self._data[id(stream)], self._room = data, self._room - len(data)
        return self._data[id(stream)]

    def _inflated(self, stream: PdfObject) -> bytes:
        if "/F" in stream:
            raise self.source.fault("Part of the page is kept in another file.", SAVE_AGAIN)
        if entry(stream, "/Filter") not in ("/FlateDecode", ["/FlateDecode"]) or "/DecodeParms" in stream:
            return bytes(stream.get_data())
        # pypdf would hand over as much of a damaged stream as it could, and part of the page would be lost unseen.
        unpacker, packed = zlib.decompressobj(), StreamObject.get_data(stream)
        data = unpacker.decompress(packed, self._room + 1)
        if packed and not unpacker.eof and len(data) <= self._room:
            raise ValueError("part of the page is cut short")
        return data

    def _content(self, owner: PdfObject) -> bytes:
        if isinstance(owner, StreamObject):
            return self.unpacked(owner)
        contents = owner["/Contents"] if "/Contents" in owner else []  # noqa: SIM401 (get follows no references)
        parts = [self.unpacked(part.get_object()) for part in (contents if isinstance(contents, list) else [contents])]
        if sum(map(len, parts)) > MAX_CONTENT_BYTES:
            self.require_few(MAX_INSTRUCTIONS + 1, 0)
        return b"\n".join(parts)


def _counted(content: bytes) -> tuple[int, int, int]:
    """About how many instructions there are, how many of them paint a shape, and how many add a segment."""
    classes = _CLASSES[np.frombuffer(content + b" ", np.uint8)]
    opening = classes[1:] * (classes[:-1] == _SPACE)
    alone = opening[:-1] * (classes[2:] == _SPACE)
    instructions, shapes, segments = map(np.count_nonzero, (opening >= _LETTER, alone == _PAINTER, alone == _SEGMENT))
    return int(instructions), int(shapes), int(segments)


def _unlocked(source: Source) -> bytes:
    """The file, if a viewer would open and print it with no password. PDFium is the judge of that."""
    data = read_bytes(source.path, MAX_BYTES)
    data = data[data.find(b"%PDF-") :]
    if b"%%EOF" not in data[-100_000:].rstrip(b"\0 \r\n")[-2048:]:
        raise source.fault("The PDF is cut short: its end is missing.", f"Download or copy it again. {SAVE_AGAIN}")
    locked = source.fault(
        "The PDF is encrypted, and locked with a password.",
        "Open it with the password and save a copy with no security, or ask its maker for one.",
    )
    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
            raise locked from None
        raise source.fault("The PDF is damaged.", SAVE_AGAIN) from None
    with document:
        if pdfium.raw.FPDF_GetSecurityHandlerRevision(document) < 0:
            return data
        if not pdfium.raw.FPDF_GetDocPermissions(document) & _MAY_PRINT:
            raise locked
        document.save(plain := io.BytesIO(), flags=pdfium.raw.FPDF_REMOVE_SECURITY)
        return plain.getvalue()
