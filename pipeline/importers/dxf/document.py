"""Loading a DXF file, text or binary, as other programs really write it."""

from __future__ import annotations

import logging
import re
import struct
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice, pairwise, starmap
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import repair
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE, DXFTag
from ezdxf.tools.codepage import toencoding

from pipeline.base.errors import JobError
from pipeline.base.files import printable, read_bytes
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.importers.dxf import BINARY_DXF
from pipeline.importers.dxf.polylines import with_light_polylines
from pipeline.importers.omissions import Omissions
from pipeline.importers.shapes import MAX_SHAPES, SPLIT, require_affordable, require_little_text
from pipeline.importers.source import Source

MAX_BYTES = 100_000_000
EXPORT_AGAIN = "Export it again from the CAD program."
DAMAGE = (DXFError, ValueError, TypeError, LookupError, ArithmeticError, AttributeError, AssertionError, struct.error)
"""What ezdxf raises on meeting nonsense."""

_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\w+)")
_FIRST_COMMENT = re.compile(r"\s*999\s*\n(.*)")
_COMMENT, _SUBCLASS = 999, 100
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse", "MTEXT": "AcDbMText"}
# Line type, layer, visibility, colour, space and true colour.
_COMMON_CODES = (6, 8, 60, 62, 67, 420)
# In a file that claims R12 or no version, ezdxf would drop the layer and the closing side of a newer polyline.
# The handles that it makes up must not clash with those in the file.
_HEADER = (
    (0, "SECTION"),
    (2, "HEADER"),
    (9, "$ACADVER"),
    (1, "AC1015"),
    (9, "$HANDSEED"),
    (5, "F" * 12),
    (0, "ENDSEC"),
)
_TEXT_RECORD, _BINARY_RECORD = re.compile(r"\n *0 *\n[A-Za-z]"), re.compile(rb"\0\0[A-Z]{3,}\0")
_WORDS = re.compile(r"TEXT\n(?: *(?![01] *\n)\d+ *\n.*\n){0,40}+ *1 *\n(.*)")
_FORMATTING = re.compile(r"\\U\+...|\\[A-Za-z](?:[^;\\]{0,80};)?|[{}]")
_SHORTEST_POINT = len("10 1 20 1 ")

# Without a handler, ezdxf's remarks on harmless faults would be printed among our messages.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


class DxfFile(NamedTuple):
    """A DXF as ezdxf holds it, with the units that it states."""

    drawing: Drawing
    units_code: int
    """`$INSUNITS` as the file has it, or 0. Where there is no header, ezdxf makes one up that says metres."""
    first_comment: str
    """Where a program may sign the file."""


def load_dxf(source: Source, omissions: Omissions) -> DxfFile:
    """Open a text or binary DXF, mending common faults. One with too many records is refused before it is parsed."""
    data = read_bytes(source.path, MAX_BYTES)
    is_binary = data.startswith(BINARY_DXF)
    page = _CODE_PAGE.search(data)
    encoding = toencoding(page[1].decode().upper()) if page else None
    text = "" if is_binary else source.text(data, encoding, omissions)
    records = _BINARY_RECORD.finditer(data) if is_binary else _TEXT_RECORD.finditer(text)
    if next(islice(records, MAX_SHAPES, None), None):
        raise too_many(source)
    _require_few_points_and_letters(text, source)
    tags = binary_tags_loader(data) if is_binary else _text_tags(text, source)
    mender = _Mender(source)
    try:
        drawing = Drawing.load(repair.tag_reorder_layer(mender.mended(tags)))
        drawing.modelspace()  # A damaged file may load without one.
        drawing.header["$LTSCALE"] = mender.dash_scale
    except JobError:
        raise
    except (*DAMAGE, StopIteration, RuntimeError) as error:
        if is_binary and b"EOF" not in data[-8:]:
            raise _cut_short(source) from error
        raise source.fault(f"The DXF is damaged ({printable(str(error))[:120]}).", EXPORT_AGAIN) from error
    comment = _FIRST_COMMENT.match(text)
    return DxfFile(drawing, mender.units_code, comment[1] if comment else "")


def plain_text(text: str) -> str:
    """A name without the `\\U+00E4` escapes of older files."""
    return printable(decode_dxf_unicode(text)).strip()


def too_many(source: Source) -> JobError:
    """The error to raise for a drawing that is past the limit on entities."""
    cause = f"With its blocks written out, the drawing has more than {MAX_SHAPES:,} entities, which is the limit."
    return source.fault(cause, SPLIT)


def _require_few_points_and_letters(text: str, source: Source) -> None:
    """Counted in the bare text, as loading takes a hundred times as long."""
    if len(text) > _SHORTEST_POINT * MAX_SEGMENTS:
        require_affordable(min(text.count(f"\n{code}\n") + text.count(f" {code}\n") for code in (10, 20)))
    # A garment's texts lie in its blocks, and are not drawn.
    if not source.live_text and (start := text.find("\nENTITIES\n")) >= 0:
        require_little_text(_FORMATTING.sub("", found[1]) for found in _WORDS.finditer(text, start))


def _cut_short(source: Source) -> JobError:
    return source.fault("The file is cut short: it ends before its last section does.", "Copy or export it again.")


def _text_tags(text: str, source: Source) -> Iterator[DXFTag]:
    """Pairs of lines: a group code and its value."""
    if not re.search(r"\n\s*(EOF\s*\n|(EOF|ENDSEC)\s*\Z)", text, re.I):
        raise _cut_short(source)
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        if not line.strip():
            continue
        try:
            code = int(line)
            number, line = next(lines, (number, ""))
            value = line.strip()
            if kind := TYPE_TABLE.get(code):
                value = kind(float(value.replace(",", ".")))
        except (ValueError, OverflowError):
            cause = f"The DXF is damaged: '{printable(line.strip())[:40]}' stands where a number should."
            raise source.fault(cause, EXPORT_AGAIN, number) from None
        if code != _COMMENT:
            yield DXFTag(code, value.upper() if code == 0 else value)


def _records(tags: Iterator[DXFTag]) -> Iterator[list[DXFTag]]:
    """Each entity, table entry or section heading, up to the end mark."""
    record: list[DXFTag] = []
    for tag in tags:
        if tag.code == 0:
            if record:
                yield record
            record = []
        record.append(tag)
        if tag.code == 0 and tag.value == "EOF":
            break
    yield record


class _Mender:
    """Takes the scales from the header, which it replaces, and mends what other programs leave out or repeat."""

    def __init__(self, source: Source) -> None:
        self.units_code, self.dash_scale = 0, 1.0
        self._source = source
        self._block_names: set[str] = set()
        self._namesakes: dict[str, deque[DXFTag]] = defaultdict(deque)

    def mended(self, tags: Iterator[DXFTag]) -> Iterator[DXFTag]:
        yield from starmap(DXFTag, _HEADER)
        kind, section, in_block = "", "", False
        for record in with_light_polylines(_records(tags)):
            kind = record[0].value
            if in_block and kind in ("BLOCK", "ENDSEC"):
                yield DXFTag(0, "ENDBLK")
            in_block = kind == "BLOCK" or (in_block and kind not in ("ENDBLK", "ENDSEC"))
            if kind == "SECTION":
                section = record[1].value.upper()
                record[1] = DXFTag(2, section)
                self._note_units(record)
            if section == "HEADER" and kind != "EOF":
                continue
            if kind == "BLOCK":
                record = [self._unique(tag) if tag.code == 2 else tag for tag in record]
            elif kind == "INSERT" and section == "ENTITIES":
                record = [self._next_namesake(tag) if tag.code == 2 else tag for tag in record]
            elif kind in _SUBCLASSES and sum(tag.code == _SUBCLASS for tag in record) < 2:
                common = [tag for tag in record[1:] if tag.code in _COMMON_CODES]
                own = [tag for tag in record[1:] if tag.code not in (*_COMMON_CODES, _SUBCLASS)]
                record[1:] = DXFTag(_SUBCLASS, "AcDbEntity"), *common, DXFTag(_SUBCLASS, _SUBCLASSES[kind]), *own
            yield from record
        if kind != "EOF":
            if kind != "ENDSEC" or section not in ("ENTITIES", "OBJECTS"):
                raise _cut_short(self._source)
            yield DXFTag(0, "EOF")

    def _note_units(self, header: list[DXFTag]) -> None:
        for name, value in pairwise(header):
            if name.code == 9 and name.value.upper() == "$INSUNITS":
                self.units_code = int(value.value)
            elif name.code == 9 and name.value.upper() == "$LTSCALE":
                self.dash_scale = float(value.value)

    def _unique(self, name: DXFTag) -> DXFTag:
        """ezdxf would keep only one of two pieces whose blocks have the same name."""
        namesakes = self._namesakes[name.value.lower()]
        if name.value.lower() in self._block_names and not name.value.startswith(("*", "$")):
            name = DXFTag(2, f"{name.value} {len(self._block_names)}")
        self._block_names.add(name.value.lower())
        namesakes.append(name)
        return name

    def _next_namesake(self, name: DXFTag) -> DXFTag:
        """Blocks of one name are inserted in turn. Otherwise the first would be placed for them all."""
        if not (namesakes := self._namesakes.get(name.value.lower())):
            return name
        namesakes.rotate(-1)
        return namesakes[-1]
