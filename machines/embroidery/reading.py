"""Reading other people's stitch files."""

from __future__ import annotations

import io
import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn, cast, get_args

import numpy as np

from machines.embroidery.dst_records import dst_commands
from machines.embroidery.formats import DST_HEADER_BYTES, PEC_ORIGIN_AT, pec_records
from machines.embroidery.options import Format
from machines.embroidery.signatures import format_of, seems_exp
from machines.embroidery.stitches import CHANGE, JUMP, MAX_STITCHES, SEW, STEPS_PER_MM, TRIM, Stitches, snap
from pipeline.errors import JobError
from pipeline.geometry import Integers, Points
from pipeline.importers import read_bytes
from pipeline.units import printable

MAX_BYTES = 20_000_000
MAX_BLOCKS = 1000
STAND_IN_COLOURS = ("#1F3A5F", "#C8372D", "#2E7D4F", "#E0A526", "#7A4FA3", "#2A9DB5", "#D9719B", "#6B4A2F")
"""Shown for a file that names no colours."""
_PEC_SIZE_AT = 520
_ROUNDING_MM = 0.25


@dataclass(frozen=True)
class StitchFile:
    """What was read."""

    stitches: Stitches
    """Measured from the centre of the hoop, as the file has them."""
    format: str
    """Such as `DST` or `PES version 6`."""
    label: str
    has_colours: bool
    lacks_origin: bool
    """A PES file without the field that places it in the hoop."""

    @property
    def kind(self) -> Format:
        """As in `formats`."""
        return cast(Format, self.format[:3].lower())


def is_stitch_file(path: Path) -> bool:
    """Going by its first bytes or, so that a damaged file is told what is wrong, by its name."""
    with path.open("rb") as stream:
        return format_of(stream.read(28)) is not None or path.suffix.lower()[1:] in get_args(Format)


def read_stitches(path: Path) -> StitchFile:
    """Read a DST, PES, JEF, EXP or VP3 file, going by its content and not its name."""
    import pyembroidery

    data = read_bytes(path, MAX_BYTES)
    kind = format_of(data) or ("exp" if seems_exp(data) else None)
    if kind is None:
        cause = "This is not a DST, PES, JEF, EXP or VP3 file, or it is damaged." if data else "The file is empty."
        raise JobError(cause, "Copy it again, or export the design in one of those formats.", file=path)
    _require_few_records(data, kind, path)
    title, centre = kind.upper(), None
    try:
        if kind == "pes":
            version = data[4:8].decode("latin-1")
            title += f" version {max(int(version) / 10, 1):g}" if version.isdecimal() else ""
            data, centre = _checked_pes(data, path)
        elif kind != "exp":
            data = {"dst": _checked_dst, "jef": _checked_jef, "vp3": _checked_vp3}[kind](data, path)
        stream = io.BytesIO(data[:DST_HEADER_BYTES] if kind == "dst" else data)
        # In JEF, a trim is three jumps in a row, or any jump of over 3 mm.
        pattern = getattr(pyembroidery, f"read_{kind}")(stream, {"trim_at": 3} if kind == "jef" else None)
    except (TypeError, ValueError, IndexError, AttributeError, struct.error):  # A value is missing or impossible.
        _damaged("Its header cannot be read.", path)
    name = pattern.get_metadata("name") or pattern.get_metadata("Name") or ""
    stitches = _stitches(*(dst_commands(data) if kind == "dst" else _commands_of(pattern)), _colours(pattern), path)
    # pyembroidery's own files have no origin field. What looks like one there is a real jump, from the centre.
    if centre is not None and min(stitches.bounds.left, stitches.bounds.top) > -_ROUNDING_MM:
        stitches, lacks_origin = replace(stitches, points=snap(stitches.points - centre)), False
    else:
        lacks_origin = kind == "pes"
    return StitchFile(stitches, title, printable(name).strip(), bool(_colours(pattern)), lacks_origin)


def _require_few_records(data: bytes, kind: str, path: Path) -> None:
    """Going by the file's length, as reading takes seconds for each million."""
    start = int.from_bytes(data[8:12], "little") if kind == "pes" else 0
    if (count := (len(data) - start) // (3 if kind == "dst" else 2)) > MAX_STITCHES:
        cause = f"The file has about {round(count, -4):,} stitches and jumps, past the limit of {MAX_STITCHES:,}."
        raise JobError(cause, "Split the design.", file=path)


def _damaged(cause: str, path: Path) -> NoReturn:
    raise JobError(f"The file is damaged. {cause}", "Copy it again, or ask for a new export.", file=path)


def _checked_dst(data: bytes, path: Path) -> bytes:
    flags = np.frombuffer(data, np.uint8)[DST_HEADER_BYTES + 2 :: 3]
    ends = np.flatnonzero(flags & 0xF3 == 0xF3)
    faults = np.flatnonzero(flags[: ends[0] if len(ends) else None] & 3 != 3)
    if len(faults):
        _damaged(f"Record {faults[0] + 1:,} is not a stitch.", path)
    # Some programs leave out the end mark. Such a file is whole if it has as many records as its header says.
    declared = re.search(rb"ST: *(\d+)", data[:DST_HEADER_BYTES])
    if not len(ends) and not (declared and 0 < int(declared[1]) == len(flags)):
        _damaged(f"It stops after {len(flags):,} records, without an end mark.", path)
    return data


def _checked_jef(data: bytes, path: Path) -> bytes:
    records = np.frombuffer(data[: len(data) // 2 * 2][int.from_bytes(data[:4], "little") :], "<u2")
    if not (records == 0x1080).any():
        _damaged("Its stitches have no end mark.", path)
    return data


def _checked_vp3(data: bytes, path: Path) -> bytes:
    """With its centre moved by a micrometre, as the reader misplaces a colour block that starts on an axis."""
    at = 8 + int.from_bytes(data[6:8]) + 3
    if at + 4 + int.from_bytes(data[at : at + 4]) > len(data):
        _damaged("It is shorter than its header says.", path)
    at += 6 + int.from_bytes(data[at + 4 : at + 6]) + 32
    x, y = struct.unpack_from(">ii", data, at)
    return data[:at] + struct.pack(">ii", x + 1, y + 1) + data[at + 8 :]


def _checked_pes(data: bytes, path: Path) -> tuple[bytes, complex | None]:
    """The file up to the end of its stitches, and the middle of the box that it declares if it has an origin field.

    The reader takes that field for a jump, and so measures all stitches from the top left of this box. It also reads
    on into the thumbnails, unless a zero follows the end mark.
    """
    pec = int.from_bytes(data[8:12], "little")
    if len(data) <= pec + PEC_ORIGIN_AT:
        _damaged("It stops before its stitches begin.", path)
    if data[pec : pec + 3] != b"LA:":
        _damaged("Its stitches are not where its header says.", path)
    end = max(pec_records(data, pec), default=0)
    if data[end] != 0xFF:
        _damaged("Its stitches have no end mark.", path)
    data = data[: end + 1] + bytes(4)
    if any(field >> 12 != 9 for field in struct.unpack_from(">HH", data, pec + PEC_ORIGIN_AT)):
        return data, None
    size = complex(*struct.unpack_from("<HH", data, pec + _PEC_SIZE_AT))
    return data, complex(snap(np.array(size / 2 / STEPS_PER_MM)))


def _colours(pattern: Any) -> tuple[str, ...]:
    """None at all if one cannot be read, lest the others be taken for the wrong blocks."""
    is_sound = all(thread and thread.color is not None for thread in pattern.threadlist)
    return tuple(thread.hex_color().upper() for thread in pattern.threadlist if is_sound)


def _commands_of(pattern: Any) -> tuple[Points, Integers]:
    from pyembroidery import COMMAND_MASK

    x, y, command = np.rint(np.array(pattern.stitches, float)).astype(np.int64).reshape(-1, 3).T
    return x + 1j * y, command & COMMAND_MASK


def _stitches(places: Points, command: Integers, colours: tuple[str, ...], path: Path) -> Stitches:
    import pyembroidery as commands

    sewn = np.flatnonzero(command == commands.STITCH)
    if not len(sewn):
        raise JobError("The file holds no stitches.", "Ask for a new export.", file=path)
    # The weightiest command since the last stitch is the move to this one. A pause takes as long as a change.
    weights = np.full(commands.COMMAND_MASK + 1, SEW, np.uint8)
    weights[[commands.JUMP, commands.TRIM, commands.COLOR_CHANGE, commands.STOP]] = JUMP, TRIM, CHANGE, CHANGE
    moves = np.maximum.reduceat(weights[command[: sewn[-1] + 1]], np.append(0, sewn[:-1] + 1))
    moves[0] = JUMP

    threads = colours or STAND_IN_COLOURS
    blocks = np.cumsum(command == commands.COLOR_CHANGE)[sewn][np.append(0, np.flatnonzero(moves == CHANGE))]
    if len(blocks) > MAX_BLOCKS:
        cause = f"The file has {len(blocks):,} colour blocks, past the limit of {MAX_BLOCKS:,}."
        raise JobError(cause, "Split the design.", file=path)
    return Stitches(places[sewn] / STEPS_PER_MM, moves, tuple(threads[block % len(threads)] for block in blocks))
