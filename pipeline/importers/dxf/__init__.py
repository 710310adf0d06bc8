"""The DXF importer."""

from __future__ import annotations

import re

from pipeline.context import Context
from pipeline.importers.base import Importer, as_text
from pipeline.importers.contents import Contents
from pipeline.importers.source import Source

BINARY_DXF = b"AutoCAD Binary DXF"
_OPENING = re.compile(rb"\s*(?:999[ \t]*[\r\n]|0+\s+SECTION)", re.I)


class Dxf(Importer):
    """Text or binary DXF: plain CAD drawings, and garment pieces."""

    title, suffixes = "DXF", (".dxf",)
    keys = ("units", "join", "encoding", "size", "dashes", "live_text")

    def recognises(self, head: bytes) -> bool:
        return head.startswith(BINARY_DXF) or bool(_OPENING.match(as_text(head)))

    def read(self, source: Source, context: Context) -> Contents:
        from pipeline.importers.dxf.counting import counted_dxf

        bare = counted_dxf(source)  # Before ezdxf is imported, which is slow too.
        from pipeline.importers.dxf.reading import read_dxf

        return read_dxf(bare, source, context)
