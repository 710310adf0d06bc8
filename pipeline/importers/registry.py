"""Finding the importer for a file from its first bytes, whatever it is called."""

from __future__ import annotations

import re
from pathlib import Path

from pipeline.base import plugins
from pipeline.base.errors import JobError
from pipeline.importers.base import Importer, as_text

_HEAD_BYTES = 1 << 16

_EXPORT = "Export it as SVG or DXF from the program that made it."
# Formats that users bring and that no shipped importer reads.
_OTHERS = (
    (
        rb"%!PS|\xc5\xd0\xd3\xc6",
        "a PostScript, EPS or old Illustrator file with no PDF in it",
        "Open it in Illustrator, CorelDRAW or Inkscape, and save it again as PDF or SVG.",
    ),
    (rb"AC10\d\d", "a DWG file", "Save it as DXF from the CAD program."),
    (rb"PK\x03\x04", "a ZIP archive, or a document packed as one", "Unpack it, or export the artwork as SVG or DXF."),
    (rb"RIFF.{4}CDR", "a CorelDRAW file", _EXPORT),
    (rb"8BPS", "a Photoshop file", "Export it as PNG or TIFF."),
    (rb".{4}ftyp", "a HEIC or AVIF picture, or a film", "Export it as PNG or JPEG."),
)


def importer_of(path: Path) -> Importer:
    """The installed importer that recognises the file. If none does, the error says what the file seems to be."""
    head = _head(path)
    if not as_text(head).strip():
        raise JobError("The file is empty.", "Save or copy it again.", file=path)
    importers: list[Importer] = [kind() for kind in plugins.load_all("importer").values()]
    found = min((each for each in importers if each.recognises(head)), key=lambda each: each.is_lenient, default=None)
    if found and not found.is_lenient:
        return found
    for signature, what, remedy in _OTHERS:
        if re.match(signature, head, re.S):
            raise JobError(f"This is {what}, which cannot be imported.", remedy, file=path)
    if found:
        return found
    known = ", ".join(each.suffixes[0].lstrip(".").upper() for each in importers if each.suffixes)
    raise JobError(
        "This is not a file that can be imported, or its beginning is damaged.",
        f"Export the artwork as one of: {known}.",
        file=path,
    )


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(_HEAD_BYTES)
    except OSError as error:
        remedy = "Check the name, and close any program that has it open."
        raise JobError(f"The file cannot be read ({error.strerror}).", remedy, file=path) from error
