"""Loading a DXF file, text or binary, as other programs really write it."""

from __future__ import annotations

import logging
import re
import struct
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise, starmap
from typing import NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import repair
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE, DXFTag

from pipeline.base.errors import JobError
from pipeline.base.files import printable
from pipeline.importers.dxf.polylines import with_light_polylines
from pipeline.importers.source import Source

EXPORT_AGAIN = "Export it again from the CAD program."
DAMAGE = (DXFError, ValueError, TypeError, LookupError, ArithmeticError, AttributeError, AssertionError, struct.error)
"""What ezdxf raises on meeting nonsense."""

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

# Without a handler, ezdxf's remarks on harmless faults would be printed among our messages.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


class DxfFile(NamedTuple):
    """A DXF as ezdxf holds it, with the units that it states."""

    drawing: Drawing
    units_code: int
    """`$INSUNITS` as the file has it, or 0. Where there is no header, ezdxf makes one up that says metres."""
    first_comment: str
    """Where a program may sign the file."""


def load_dxf(content: str | bytes, source: Source) -> DxfFile:
    """Open a text or binary DXF, mending common faults."""
    tags = binary_tags_loader(content) if isinstance(content, bytes) else _text_tags(content, source)
    mender = _Mender(source)
    try:
        drawing = Drawing.load(repair.tag_reorder_layer(mender.mended(tags)))
        drawing.modelspace()  # A damaged file may load without one.
        drawing.header["$LTSCALE"] = mender.dash_scale
    except JobError:
        raise
    except (*DAMAGE, StopIteration, RuntimeError) as error:
        if isinstance(content, bytes) and b"EOF" not in content[-8:]:
            raise _cut_short(source) from error
        raise source.fault(f"The DXF is damaged ({printable(str(error))[:120]}).", EXPORT_AGAIN) from error
    comment = _FIRST_COMMENT.match(content) if isinstance(content, str) else None
    return DxfFile(drawing, mender.units_code, comment[1] if comment else "")


def plain_text(text: str) -> str:
    """A name without the `\\U+00E4` escapes of older files."""
    return printable(decode_dxf_unicode(text)).strip()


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
