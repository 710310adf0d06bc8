"""A DXF's bare text, in which a huge drawing is told a hundred times sooner than by loading it."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from pipeline.base.errors import JobError
from pipeline.base.files import read_bytes
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.importers.dxf import BINARY_DXF
from pipeline.importers.omissions import Omissions
from pipeline.importers.shapes import MAX_SHAPES, SPLIT, require_affordable, require_little_text
from pipeline.importers.source import Source

MAX_BYTES = 100_000_000

_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\w+)")
_TEXT_RECORD, _BINARY_RECORD = re.compile(r"\n *0 *\n[A-Za-z]"), re.compile(rb"\0\0[A-Z]{3,}\0")
_WORDS = re.compile(r"TEXT\n(?: *(?![01] *\n)\d+ *\n.*\n){0,40}+ *1 *\n(.*)")
_FORMATTING = re.compile(r"\\U\+...|\\[A-Za-z](?:[^;\\]{0,80};)?|[{}]")
_SHORTEST_POINT = len("10 1 20 1 ")
_BATCH_CHARACTERS = 1 << 22


class BareDxf(NamedTuple):
    """A file that has passed the quick counts."""

    content: str | bytes
    """Its text or, if it is a binary DXF, its bytes."""
    omissions: Omissions


def counted_dxf(source: Source) -> BareDxf:
    """Read a file, and refuse one with too many records, points or letters. The counts err low."""
    data, omissions = read_bytes(source.path, MAX_BYTES), Omissions()
    if data.startswith(BINARY_DXF):
        if next(islice(_BINARY_RECORD.finditer(data), MAX_SHAPES, None), None):
            raise too_many(source)
        return BareDxf(data, omissions)
    text = source.text(data, _code_page(data), omissions)
    _require_few_records_and_points(text, source)
    # A garment's texts lie in its blocks, and are not drawn.
    if not source.live_text and (start := text.find("\nENTITIES\n")) >= 0:
        require_little_text(_FORMATTING.sub("", found[1]) for found in _WORDS.finditer(text, start))
    return BareDxf(text, omissions)


def too_many(source: Source) -> JobError:
    """The error to raise for a drawing that is past the limit on entities."""
    cause = f"With its blocks written out, the drawing has more than {MAX_SHAPES:,} entities, which is the limit."
    return source.fault(cause, SPLIT)


def _code_page(data: bytes) -> str | None:
    if data.isascii() or not (page := _CODE_PAGE.search(data)):
        return None
    from ezdxf.tools.codepage import toencoding

    return toencoding(page[1].decode().upper())


def _require_few_records_and_points(text: str, source: Source) -> None:
    """It reads no further than it must."""
    records, coordinates = 0, Counter[int]()
    for start in range(0, len(text), _BATCH_CHARACTERS):
        batch = text[start : start + _BATCH_CHARACTERS]
        if (records := records + len(_TEXT_RECORD.findall(batch))) > MAX_SHAPES:
            raise too_many(source)
        if len(text) > _SHORTEST_POINT * MAX_SEGMENTS:
            coordinates.update({code: batch.count(f"\n{code}\n") + batch.count(f" {code}\n") for code in (10, 20)})
            require_affordable(min(coordinates.values()))
