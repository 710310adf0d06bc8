"""The SVG importer."""

from __future__ import annotations

from pipeline.context import Context
from pipeline.importers.base import Importer, as_text
from pipeline.importers.contents import Contents
from pipeline.importers.source import Source

GZIP = b"\x1f\x8b"


class Svg(Importer):
    """Plain or compressed SVG."""

    title, suffixes = "SVG", (".svg",)
    keys = ("units", "dpi", "crop", "join", "encoding", "dashes", "live_text", "pictures")
    is_lenient = True

    def recognises(self, head: bytes) -> bool:
        return head.startswith(GZIP) or as_text(head).lstrip().startswith(b"<")

    def read(self, source: Source, context: Context) -> Contents:
        from pipeline.importers.svg.reading import read_svg

        return read_svg(source, context.is_sketch)
