"""The importer of HPGL plot files."""

from __future__ import annotations

import re

from pipeline.context import Context
from pipeline.importers.base import Importer, as_text
from pipeline.importers.contents import Contents
from pipeline.importers.source import Source

# Escapes for the printer or its port, and the lines of a print job's header.
_PREAMBLE = rb"(?-i:[\s;\x03]|\x1b\.[^\x1b](?:[\d;]*+:)?|\x1b[!-/][`-~]?[-+\d.`-~]*+[@-^]|\x1b[0-~]|@PJL[^\n]*+)*+"
_COMMAND = rb"(?:IN|DF|BP|PS|SP|PA|PR|PU|PD|PE|IP|SC|VS|PW|LT|CO|CT|RO|IW|NP|WU|PG|FS|LO|DI|SI|DT|CS|TR|QL|MC)"
_OPENING = re.compile(
    _PREAMBLE + _COMMAND + rb'(?:[-+\d.,\s]|"[^"]*+")*+(?:[;<]|[A-Z]{2}[-+\d\s;]|' + _COMMAND + b")", re.I
)
_DRAWS = re.compile(rb"(?<![a-z])(?:IN|SP|P[AUDRE])(?:[-+\d\s;<]|[A-Z]{2})", re.I)


class Hpgl(Importer):
    """HP-GL and HP-GL/2, as plotters, cutters and marker programs are sent them."""

    title, suffixes = "HPGL", (".plt", ".hpgl", ".hpg", ".hgl", ".hp2")
    keys = ("units", "dpi", "join", "page", "dashes")
    is_lenient = True

    def recognises(self, head: bytes) -> bool:
        return bool(_OPENING.match(text := as_text(head)) and _DRAWS.search(text))

    def read(self, source: Source, context: Context) -> Contents:
        from pipeline.importers.hpgl.reading import read_hpgl

        return read_hpgl(source)
