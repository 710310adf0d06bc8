"""From a file of any format to the artwork that the job asked for."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.artwork import Artwork, Drawing
from pipeline.base.errors import JobError
from pipeline.base.units import Unit
from pipeline.context import Context
from pipeline.importers.omissions import Omissions
from pipeline.importers.registry import importer_of
from pipeline.importers.source import Source

if TYPE_CHECKING:
    from pipeline.importers.choice import Choice


def read_artwork(path: Path, context: Context, units: Unit | None = None) -> Artwork:
    """All of a file's artwork, at its true size and in its own coordinates."""
    from pipeline.importers.choice import Choice

    return read_source(Source(path, units), Choice(), context)


def read_source(source: Source, choice: Choice, context: Context) -> Artwork:
    """The chosen parts of a file. The context is told how its size was found, and what was left out."""
    from pipeline.importers.contents import Contents
    from pipeline.importers.finish import finish, finish_picture
    from pipeline.importers.sewing.reading import as_sewing_pattern

    importer = importer_of(source.path)
    source.require_only(importer.keys, importer.title)
    try:
        with _collector_paused():
            found = importer.read(source, context)
    except JobError as error:
        # Limits on geometry are met far from any file name.
        raise error if error.file or error.key else source.fault(error.cause, error.remedy) from None
    if isinstance(found, Drawing):
        found = Contents(list(found.layers), Omissions(), "as the file says", pieces=found.pieces)
    if isinstance(found, Contents) and found.picture:
        found = finish_picture(found.picture, found, source, context)
    elif source.pictures == "only":
        raise JobError(f"'{source.path.name}' shows no picture.", "Remove this.", key="pictures")
    if isinstance(found, Contents):
        found, choice = as_sewing_pattern(found, source, choice)
    for key in ("unfold", "sewing"):
        if getattr(source, key) and not (isinstance(found, Contents) and found.pieces):
            remedy = "Remove this, or set `sewing: true` if the file is a drawing of a sewing pattern."
            raise JobError(f"'{source.path.name}' has no garment pieces.", remedy, key=key)
    if isinstance(found, Contents):
        return finish(found, source, choice, context)
    choice.require_nothing(source)
    return found


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects that all stay in use, and Python would search them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
