"""Reading other people's DST and PES files."""

from __future__ import annotations

import io
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn, get_args

import numpy as np

from machines.embroidery.formats import DST_HEADER_BYTES, PEC_ORIGIN_AT
from machines.embroidery.options import Format
from machines.embroidery.stitches import CHANGE, JUMP, SEW, STEPS_PER_MM, TRIM, Stitches, snap
from pipeline.errors import JobError
from pipeline.importers import read_bytes
from pipeline.units import printable

MAX_BYTES = 20_000_000
STAND_IN_COLOURS = ("#1F3A5F", "#C8372D", "#2E7D4F", "#E0A526", "#7A4FA3", "#2A9DB5", "#D9719B", "#6B4A2F")
"""Shown for a file that names no colours."""
_PEC_SIZE_AT = 520
_ROUNDING_MM = 0.25


@dataclass(frozen=True)
class StitchFile:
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
        return "dst" if self.format == "DST" else "pes"


def is_stitch_file(path: Path) -> bool:
    """Going by its first bytes or, so that a damaged file or another format is told what is wrong, by its name."""
    with path.open("rb") as stream:
        return stream.read(4).startswith((b"#PES", b"LA:")) or path.suffix.lower()[1:] in get_args(Format)


def read_stitches(path: Path) -> StitchFile:
    """Read a DST or PES file, going by its content and not its name."""
    import pyembroidery

    data = read_bytes(path, MAX_BYTES)
    centre = None
    if data.startswith(b"#PES"):
        version = data[4:8].decode("latin-1")
        kind = f"PES version {max(int(version) / 10, 1):g}" if version.isdecimal() else "PES"
        reader, centre = pyembroidery.read_pes, _checked_pes_centre(data, path)
    elif data.startswith(b"LA:"):
        kind, reader = "DST", pyembroidery.read_dst
        _check_dst(data, path)
    else:
        cause = "This is not a DST or PES file." if data else "The file is empty."
        raise JobError(cause, "Export the design as DST or PES.", file=path)
    try:
        pattern = reader(io.BytesIO(data))
    except (TypeError, ValueError, IndexError, AttributeError):  # How it meets a value that is missing or impossible.
        _damaged("Its header cannot be read.", path)
    name = pattern.get_metadata("name") or pattern.get_metadata("Name") or ""
    stitches = _stitches(pattern, path)
    # pyembroidery's own files have no origin field. What looks like one there is a real jump, from the centre.
    if centre is not None and min(stitches.bounds.left, stitches.bounds.top) > -_ROUNDING_MM:
        stitches, lacks_origin = replace(stitches, points=snap(stitches.points - centre)), False
    else:
        lacks_origin = kind != "DST"
    return StitchFile(stitches, kind, printable(name).strip(), bool(_colours(pattern)), lacks_origin)


def _damaged(cause: str, path: Path) -> NoReturn:
    raise JobError(f"The file is damaged. {cause}", "Copy it again, or ask for a new export.", file=path)


def _check_dst(data: bytes, path: Path) -> None:
    flags = np.frombuffer(data, np.uint8)[DST_HEADER_BYTES + 2 :: 3]
    ends = np.flatnonzero(flags & 0xF3 == 0xF3)
    faults = np.flatnonzero(flags[: ends[0] if len(ends) else None] & 3 != 3)
    if len(faults):
        _damaged(f"Record {faults[0] + 1:,} is not a stitch.", path)
    if not len(ends):
        _damaged(f"It stops after {len(flags):,} records, without an end mark.", path)


def _checked_pes_centre(data: bytes, path: Path) -> complex | None:
    """The middle of the box that the file declares, if it has an origin field.

    The reader takes that field for a jump, and so measures all stitches from the top left of this box.
    """
    pec = int.from_bytes(data[8:12], "little")
    if len(data) < pec + PEC_ORIGIN_AT + 4:
        _damaged("It stops before its stitches begin.", path)
    if data[pec : pec + 3] != b"LA:":
        _damaged("Its stitches are not where its header says.", path)
    end = pec + 512 + int.from_bytes(data[pec + 514 : pec + 517], "little")
    if end > len(data) or b"\xff" not in data[end - 2 : end]:
        _damaged("Its stitches have no end mark.", path)
    if any(field >> 12 != 9 for field in struct.unpack_from(">HH", data, pec + PEC_ORIGIN_AT)):
        return None
    return complex(snap(np.array(complex(*struct.unpack_from("<HH", data, pec + _PEC_SIZE_AT)) / 2 / STEPS_PER_MM)))


def _colours(pattern: Any) -> tuple[str, ...]:
    """None at all if one cannot be read, lest the others be taken for the wrong blocks."""
    is_sound = all(thread and thread.color is not None for thread in pattern.threadlist)
    return tuple(thread.hex_color().upper() for thread in pattern.threadlist if is_sound)


def _stitches(pattern: Any, path: Path) -> Stitches:
    import pyembroidery as commands

    x, y, command = np.array(pattern.stitches, np.int64).reshape(-1, 3).T
    command &= commands.COMMAND_MASK
    sewn = np.flatnonzero(command == commands.STITCH)
    if not len(sewn):
        raise JobError("The file holds no stitches.", "Ask for a new export.", file=path)
    # The weightiest command since the last stitch is the move to this one. A pause takes as long as a change.
    weights = np.full(commands.COMMAND_MASK + 1, SEW, np.uint8)
    weights[[commands.JUMP, commands.TRIM, commands.COLOR_CHANGE, commands.STOP]] = JUMP, TRIM, CHANGE, CHANGE
    moves = np.maximum.reduceat(weights[command[: sewn[-1] + 1]], np.append(0, sewn[:-1] + 1))
    moves[0] = JUMP

    threads = _colours(pattern) or STAND_IN_COLOURS
    blocks = np.cumsum(command == commands.COLOR_CHANGE)[sewn][np.append(0, np.flatnonzero(moves == CHANGE))]
    points = x[sewn] + 1j * y[sewn]
    return Stitches(
        np.asarray(points / STEPS_PER_MM, complex), moves, tuple(threads[block % len(threads)] for block in blocks)
    )
