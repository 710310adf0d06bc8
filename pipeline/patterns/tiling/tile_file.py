"""Reading a designer's tile, whose page matters as much as what is on it."""

from __future__ import annotations

from dataclasses import replace

from pipeline.artwork import Artwork
from pipeline.base.errors import JobError, Key
from pipeline.context import Context
from pipeline.geometry.plane import Bounds
from pipeline.importers import Source, importer_of
from pipeline.importers.choice import Choice
from pipeline.importers.reading import read_source


def read_tile(name: str, context: Context, key: str | Key) -> tuple[Artwork, Bounds]:
    """The artwork and its page. A file that has no page, such as a DXF, has the box around its artwork."""
    path = context.find(name, key)
    context = replace(context, tables=[])  # Its own size is of no account, so the sheet need not give it.
    page = None
    artwork: Artwork
    if importer_of(path).title == "SVG":
        from pipeline.importers.finish import finish
        from pipeline.importers.svg.reading import read_svg

        source = Source(path, crop=True, is_resized=True)
        contents = read_svg(source)
        artwork, page = finish(contents, source, Choice(), context), contents.page
    else:
        artwork = read_source(Source(path, is_resized=True), Choice(), context)
    page = page or artwork.bounds
    if min(page.width, page.height) <= 1e-9 * max(page.width, page.height):
        raise JobError("The tile has no width or no height.", "Draw a frame around it, or give it a page.", file=path)
    return artwork, page
