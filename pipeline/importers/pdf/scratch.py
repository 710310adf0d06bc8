"""Asking PDFium about one thing at a time, by drawing it alone on a page of its own."""

from __future__ import annotations

import ctypes
import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pypdfium2 as pdfium
from PIL import Image
from pypdf import PdfWriter
from pypdf.generic import ContentStream, DecodedStreamObject, DictionaryObject, IndirectObject, NameObject, StreamObject

from pipeline.colour import to_hex
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.pdf.document import PdfFile, PdfObject, entry

_SAMPLES = 24


class Scratch:
    """A page one unit square that has one of a file's resources under the name `/It`, or a whole class of them."""

    def __init__(self, file: PdfFile, kind: str = "", named: PdfObject = None, room: int = 600) -> None:
        _require_small(file, named)
        writer, self._blank = PdfWriter(), b"%" + b"~" * room
        page, content = writer.add_blank_page(1, 1), DecodedStreamObject()
        content.set_data(self._blank)
        page.replace_contents(ContentStream(content, None))
        if kind:
            page[NameObject("/Resources")] = DictionaryObject({NameObject(kind): named}).clone(writer)
        writer.write(written := io.BytesIO())
        self._data = written.getvalue()

    @classmethod
    def of(cls, file: PdfFile, kind: str, resource: PdfObject) -> Scratch:
        """With one resource, such as a `/Font`, named `/It`."""
        reference = getattr(resource, "indirect_reference", None) or resource
        return cls(file, kind, DictionaryObject({NameObject("/It"): reference}))

    @contextmanager
    def page(self, content: bytes) -> Iterator[pdfium.PdfPage]:
        """The page with these instructions on it."""
        if len(content) > len(self._blank):
            raise ValueError("a number is too long")
        with pdfium.PdfDocument(self._data.replace(self._blank, content.ljust(len(self._blank)), 1)) as document:
            yield document[0]

    def colour(self, instruction: str) -> str:
        """The fill colour that an instruction sets, as a viewer shows it."""
        channels = [ctypes.c_uint() for _ in range(4)]
        with self.page(f"{instruction} 0 0 1 1 re f".encode()) as page:
            if not pdfium.raw.FPDFPageObj_GetFillColor(pdfium.raw.FPDFPage_GetObject(page, 0), *channels):
                raise ValueError("a colour cannot be read")
        return to_hex([channel.value for channel in channels])

    def image(self, content: bytes, columns: int, rows: int) -> Image.Image:
        """The page in RGBA, clear where nothing is drawn."""
        raw = pdfium.raw
        bitmap = pdfium.PdfBitmap.new_native(columns, rows, raw.FPDFBitmap_BGRA)
        bitmap.fill_rect((0, 0, 0, 0), 0, 0, columns, rows)
        with self.page(content) as page:
            raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, columns, rows, 0, raw.FPDF_RENDER_NO_SMOOTHIMAGE)
        return bitmap.to_pil().convert("RGBA")

    def average(self, to_mm: Affine, box: Bounds) -> str | None:
        """The mean colour of the shading `/It` within a box in millimetres. None if it paints nothing there."""
        fit = Affine.scale(1 / box.width, 1 / box.height) @ Affine.move(-box.origin) @ to_mm
        matrix = " ".join(f"{part.real:.10f} {part.imag:.10f}" for part in (fit.across, fit.down, fit.shift))
        pixels = np.asarray(self.image(f"{matrix} cm /It sh".encode(), _SAMPLES, _SAMPLES)).reshape(-1, 4)
        return to_hex(np.average(pixels[:, :3], 0, pixels[:, 3]).round()) if pixels[:, 3].any() else None


def _require_small(file: PdfFile, resource: PdfObject) -> None:
    """PDFium unpacks fonts and profiles whole, so they must pass our limit first. It reads pictures by the row."""
    waiting, seen = [resource], set()
    while waiting:
        each = waiting.pop()
        each = each.get_object() if isinstance(each, IndirectObject) else each
        if isinstance(each, dict | list) and id(each) not in seen:
            seen.add(id(each))
            waiting += each.values() if isinstance(each, dict) else each
            if isinstance(each, StreamObject) and entry(each, "/Subtype") != "/Image":
                file.unpacked(each)
