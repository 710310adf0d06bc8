"""The colours of a PDF: plain, process, spot, and patterns."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from pipeline.artwork import Operation
from pipeline.colour import BLACK, to_hex
from pipeline.importers.pdf.document import PdfFile, PdfObject, entry
from pipeline.importers.pdf.scratch import Scratch

GREY, RGB, CMYK = "/DeviceGray", "/DeviceRGB", "/DeviceCMYK"

# The names that print-and-cut programs and die makers give to their lines.
_SCORES = re.compile(r"kiss|crease|scor(e|ing)|\bfold|\brill|rainage|\bpli\b", re.I)
_CUTS = re.compile(
    r"cut ?contour|contour ?cut|(die|thru|through|laser)\W?cut|die\W?line|\bcut\b|stanz|d[eé]coupe", re.I
)


class Ink(NamedTuple):
    """What a fill or a stroke is painted with."""

    colour: str | None = BLACK
    spot: str = ""
    """The name of its spot colour, if it is one."""
    pattern: str = ""
    """The name of its pattern among the resources, if it is one."""

    @property
    def operation(self) -> Operation | None:
        """What the name of its spot colour asks for."""
        name = self.spot.replace("_", " ")
        return (name and ("score" if _SCORES.search(name) else "cut" if _CUTS.search(name) else None)) or None


class Inks:
    """RGB and grey are taken as they are written, so that exact colours stay exact. PDFium converts the rest."""

    def __init__(self, file: PdfFile) -> None:
        self._file = file
        self._known: dict[tuple[object, ...], Ink] = {}
        self._scratches: dict[object, Scratch] = {}

    def ink(self, space: PdfObject, operands: list[Any]) -> Ink:
        """The colour with these components in a colour space. With none, the one that the space begins with."""
        key = (space if isinstance(space, str) else id(space), *operands)
        if key not in self._known:
            self._known[key] = self._ink(space, operands, key[0])
        return self._known[key]

    def _ink(self, space: PdfObject, operands: list[Any], key: object) -> Ink:
        family, *details = [space] if isinstance(space, str) else (each.get_object() for each in space)
        if family == "/Pattern":
            if not operands:
                return Ink(None)
            return (self.ink(details[0], operands[:-1]) if details else Ink())._replace(pattern=str(operands[-1]))
        if family in (GREY, RGB, "/CalGray", "/CalRGB") or (family == "/ICCBased" and entry(details[0], "/N") != 4):
            shares = operands * 3 if len(operands) == 1 else operands or [0, 0, 0]
            return Ink(to_hex([round(255 * min(max(share, 0), 1)) for share in shares]))
        spot = ""
        if family == "/Separation" or (family == "/DeviceN" and len(details[0]) == 1):
            spot = str(details[0] if family == "/Separation" else details[0][0])[1:]
            operands = operands or [1.0]
        if spot == "None":
            return Ink(None)
        if not operands:
            return Ink()
        if spot == "All":
            return Ink(to_hex([round(255 * (1 - min(max(operands[0], 0), 1)))] * 3), "registration marks")
        if key not in self._scratches:
            self._scratches[key] = (
                Scratch(self._file) if family == CMYK else Scratch.of(self._file, "/ColorSpace", space)
            )
        tints = " ".join(f"{share:f}" for share in operands)
        return Ink(self._scratches[key].colour(f"{tints} k" if family == CMYK else f"/It cs {tints} scn"), spot)
