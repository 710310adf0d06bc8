"""The importer of PDF and Illustrator files.

pypdf finds the objects of a file and `walk` follows a page's instructions, because PDFium does not hand over spot
colours, `UserUnit`, mitre limits or the fill rule of a clip. PDFium is asked for letters, pictures and colours.
"""

from __future__ import annotations

import re

from pipeline.context import Context
from pipeline.importers.base import Importer
from pipeline.importers.contents import Contents
from pipeline.importers.source import Source


class Pdf(Importer):
    """One page of a PDF, or of an Illustrator file that was saved with one inside."""

    title, suffixes = "PDF", (".pdf", ".ai")
    keys = ("units", "crop", "join", "page", "dashes", "live_text", "pictures")

    def recognises(self, head: bytes) -> bool:
        # A mail program or a web server may have put a few lines of its own first.
        return bool(re.match(rb"(?!%!PS)[^<\0]{0,1000}?%PDF-", head))

    def read(self, source: Source, context: Context) -> Contents:
        from pipeline.importers.pdf.reading import read_pdf

        return read_pdf(source, context.is_sketch)
