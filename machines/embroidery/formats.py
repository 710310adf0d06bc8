"""Writing stitch files through pyembroidery, and mending what it gets wrong.

Its encoder is switched off: the commands handed to it are already within each format's limits, so that every
file holds exactly the stitches that were planned.
"""

from __future__ import annotations

import io
import math
import re
import struct
from collections.abc import Iterator, Mapping
from itertools import compress, islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from machines.embroidery.options import Format
from machines.embroidery.stitches import CHANGE, SEW, TRIM, Stitches, to_steps
from machines.embroidery.threads import match_chart
from pipeline.errors import MachineError
from pipeline.geometry import Indices
from pipeline.importers import Cone

DST_HEADER_BYTES = 512
DST_JUMPS_PER_TRIM = 3
PEC_COLOURS_AT = 49
PEC_ORIGIN_AT = 528

_LONGEST_JUMP = {"dst": 121, "pes": 2047, "jef": 127, "exp": 127, "vp3": 32_000}
_MOST_BLOCKS = {"dst": 1000, "pes": 255, "vp3": 255}
_MOST_BLOCKS_PES_6 = 127
# The editor's part of a PES file counts its sections, and the stitches of each, in 16 bits.
_PES_MOST_RUNS = 30_000
_PES_LONGEST_SECTION = 30_000
# A JEF file holds a date. A fixed one keeps the file the same from run to run.
_JEF_DATE = "20000101000000"
_JEF_HOOP_AT = 32
_JEF_HALF_FIELDS = ((550, 550), (250, 250), (700, 1000), (700, 1000))
_PES_HOOP_AT, _PES_NAME_AT = 12, 16


def require_writable(stitches: Stitches, kind: Format, pes_version: int) -> None:
    """Refuse stitches that are past a limit of the format."""
    require_room_for_blocks(len(stitches.colours), kind, pes_version)
    if kind == "pes" and max(stitches.bounds.width, stitches.bounds.height) > 409.4:
        raise _unwritable(kind, "cannot centre a design of more than 409 mm")
    if kind == "pes" and stitches.trims > _PES_MOST_RUNS:
        raise _unwritable(kind, f"holds at most {_PES_MOST_RUNS:,} trims, and the design has {stitches.trims:,}")


def require_room_for_blocks(count: int, kind: Format, pes_version: int) -> None:
    """Refuse a design that needs at least this many colour blocks, if the format holds fewer."""
    most = _MOST_BLOCKS_PES_6 if (kind, pes_version) == ("pes", 6) else _MOST_BLOCKS.get(kind)
    if most and count > most:
        raise _unwritable(kind, f"holds at most {most} colour blocks, and the design needs {count} or more")


def _unwritable(kind: Format, cause: str) -> MachineError:
    remedy = "Leave it out of `formats`, or reduce the design."
    return MachineError(f"A {kind.upper()} file {cause}.", remedy, key="formats")


def label(name: str, length: int) -> str:
    """A name as a machine can show it, in a header whose fields have fixed widths."""
    from anyascii import anyascii

    return re.sub(r"[^\w .+-]+", "_", anyascii(name), flags=re.ASCII).strip()[:length].strip() or "design"


def chart_threads(colours: tuple[str, ...], kind: Format) -> list[Any]:
    """What each colour becomes in the fixed chart of a PES or JEF file."""
    from pyembroidery import EmbThreadJef, EmbThreadPec

    chart = (EmbThreadPec if kind == "pes" else EmbThreadJef).get_thread_set()
    return [chart[index] for index in match_chart(colours, chart)]


class Header(NamedTuple):
    """What a file says beside its stitches."""

    name: str
    pes_version: int = 1
    hoop: tuple[float, float] = (130, 180)
    jef_hoop_code: int = 0
    cones: Mapping[str, Cone] = {}


def write_stitches(path: Path, stitches: Stitches, kind: Format, header: Header) -> None:
    """`stitches` must be measured from the centre of the hoop."""
    import pyembroidery

    pattern, pes_version = pyembroidery.EmbPattern(), header.pes_version
    pattern.metadata("name", label(header.name, 16))
    if kind == "jef" or (kind, pes_version) == ("pes", 1):
        pattern.threadlist = chart_threads(stitches.colours, kind)
    else:
        pattern.threadlist = [_thread(header.cones.get(colour, Cone(colour))) for colour in stitches.colours]
    pattern.stitches = _commands(stitches, kind)
    stream = io.BytesIO()
    settings = {"encode": False, "version": pes_version, "date": _JEF_DATE, "trims": True}
    getattr(pyembroidery, f"write_{kind}")(pattern, stream, settings)

    data = bytearray(stream.getvalue())
    if kind == "dst":
        _mend_dst(data)
    elif kind == "pes":
        _mend_pes(data, stitches, pes_version)
        _name_pes_hoop(data, header)
    elif kind == "jef":
        struct.pack_into("<i", data, _JEF_HOOP_AT, header.jef_hoop_code)
        _mend_jef_extents(data, stitches)
    path.write_bytes(data)


def _thread(cone: Cone) -> Any:
    from pyembroidery import EmbThread

    name, number, maker = (label(text, 40) if text else None for text in (cone.name, cone.number, cone.maker))
    return EmbThread(cone.colour, description=name or cone.colour, catalog_number=number, brand=maker)


def pec_records(data: bytes | bytearray, pec: int) -> Iterator[int]:
    """Where each half of each long move begins in a PEC block, and last of all its end mark, if it has one."""
    at = pec + PEC_ORIGIN_AT
    while at < len(data):
        if data[at] == 0xFF:
            yield at
            return
        if data[at : at + 2] == b"\xfe\xb0":
            at += 3
            continue
        for _ in "xy":
            if is_long := at < len(data) and data[at] >= 0x80:
                yield at
            at += 1 + is_long


def _commands(stitches: Stitches, kind: Format) -> list[list[int]]:
    import pyembroidery as commands

    steps = to_steps(stitches.points)
    here, rows = 0j, []

    def add(command: int, point: complex) -> None:
        rows.append([round(point.real), round(point.imag), command])

    if kind == "pes":
        # The writer leaves out the origin field, but a first jump from the corner to the centre takes its place.
        here = -complex(steps.real.min(initial=0), steps.imag.min(initial=0))
        steps = steps + here
        add(commands.JUMP, here)
    elif kind == "vp3":
        # Its colour blocks slip by a step unless the middle of its box is a whole one. It writes no jumps.
        corner = complex(np.abs(steps.real).max(), np.abs(steps.imag).max())
        add(commands.JUMP, corner)
        add(commands.JUMP, -corner)

    sewn = np.stack([steps.real, steps.imag, np.full(len(steps), commands.STITCH)], axis=1).astype(int).tolist()
    for start, stop in pairwise([*_breaks(stitches, kind).tolist(), len(steps)]):
        is_cut = bool(start) and stitches.moves[start] >= TRIM
        # DST has no trim but a row of jumps, and the writer's own would step outside a full hoop.
        if is_cut and kind != "dst":
            add(commands.TRIM, here)
        if stitches.moves[start] == CHANGE:
            add(commands.COLOR_CHANGE, here)
        way = steps[start] - here
        legs = _legs(way, kind, DST_JUMPS_PER_TRIM if is_cut and kind == "dst" else 1)
        # With the thread uncut, the stitch itself is the last leg, so that as few jumps as possible stand in a row.
        for jump in range(1, legs + (is_cut or not start or legs == 1 or kind == "pes")):
            add(commands.JUMP, here + way * jump / legs)
        for first in range(start, stop, _PES_LONGEST_SECTION):
            if first > start and kind == "pes":  # Starts a new section for the editor. The machine never sees it.
                add(commands.TRIM, steps[first - 1])
            rows += sewn[first : min(first + _PES_LONGEST_SECTION, stop)]
        here = steps[stop - 1]
    add(commands.END, here)
    return rows


def _breaks(stitches: Stitches, kind: Format) -> Indices:
    """The points that are reached by jumps. In an imported design, a stitch may be too long for one record."""
    ways = np.diff(to_steps(stitches.points), prepend=0)
    return np.flatnonzero((stitches.moves != SEW) | (np.maximum(abs(ways.real), abs(ways.imag)) > _LONGEST_JUMP[kind]))


def _legs(way: complex, kind: Format, fewest: int = 1) -> int:
    return max(fewest, math.ceil(max(abs(way.real), abs(way.imag)) / _LONGEST_JUMP[kind]))


def _mend_dst(data: bytearray) -> None:
    """As vendors write it: `ST` counts every record, `+Y` is upwards, and an end-of-file mark follows."""
    count, up, down = (data.index(field, 20) + 3 for field in (b"ST:", b"+Y:", b"-Y:"))
    data[count : count + 7] = b"%7d" % ((len(data) - DST_HEADER_BYTES) // 3)
    data[up : up + 5], data[down : down + 5] = data[down : down + 5], data[up : up + 5]
    # Some machines refuse a design with no changes of colour, and none is known to mind being told of one.
    data[:DST_HEADER_BYTES] = data[:20] + data[20:DST_HEADER_BYTES].replace(b"CO:  0", b"CO:  1", 1)
    data.append(0x1A)


def _mend_jef_extents(data: bytearray, stitches: Stitches) -> None:
    """The writer takes every design to be centred. These are its reach each way, and the room left in each hoop."""
    box = stitches.bounds
    if abs(box.centre) < 1:
        return
    reach = [max(0, round(10 * side)) for side in (-box.left, -box.top, box.right, box.bottom)]
    struct.pack_into("<4i", data, _JEF_HOOP_AT + 4, *reach)
    for number, halves in enumerate(_JEF_HALF_FIELDS):
        room = [half - side for half, side in zip(halves * 2, reach, strict=True)]
        struct.pack_into("<4i", data, _JEF_HOOP_AT + 20 + 16 * number, *(room if min(room) >= 0 else [-1] * 4))


def _mend_pes(data: bytearray, stitches: Stitches, version: int) -> None:
    from pyembroidery import EmbThreadPec

    (pec,) = struct.unpack_from("<I", data, 8)
    # The writer matches colours to the chart in an order of its own, which the job sheet could not report.
    threads = bytes(match_chart(stitches.colours, EmbThreadPec.get_thread_set()))
    data[pec + PEC_COLOURS_AT : pec + PEC_COLOURS_AT + len(threads)] = threads
    if version == 6:  # It ends with the same list again, in 128 bytes, and 147 bytes for each thread.
        again = len(data) - 2 - 147 * len(threads) - 127
        data[again : again + len(threads)] = threads
    # It flags every jump as a trim, even that to the first stitch.
    breaks = _breaks(stitches, "pes")
    legs = [_legs(way, "pes") for way in np.diff(to_steps(stitches.points), prepend=0)[breaks].tolist()]
    is_uncut = np.repeat(stitches.moves[breaks] < TRIM, 2 * np.array(legs))
    flagged = (at for at in pec_records(data, pec) if data[at] & 0xF0 == 0xA0)
    for at in compress(islice(flagged, int(np.flatnonzero(is_uncut)[-1]) + 1), is_uncut):
        data[at] = data[at] & 0x0F | 0x90


def _name_pes_hoop(data: bytearray, header: Header) -> None:
    """Version 1 can only say whether the hoop is the smallest. Version 6 has its size, after five texts."""
    if header.pes_version == 1:
        struct.pack_into("<H", data, _PES_HOOP_AT, max(header.hoop) > 100)
        return
    at = _PES_NAME_AT
    for _ in range(5):
        at += 1 + data[at]
    struct.pack_into("<HH", data, at + 4, *map(round, header.hoop))
