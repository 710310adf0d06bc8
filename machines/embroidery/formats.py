"""Writing stitch files through pyembroidery, and mending what it gets wrong.

Its encoder is switched off: the commands handed to it are already within each format's limits, so that every
file holds exactly the stitches that were planned.
"""

from __future__ import annotations

import io
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from machines.embroidery.options import Format
from machines.embroidery.stitches import CHANGE, SEW, Stitches, to_steps
from machines.embroidery.threads import match_chart
from pipeline.errors import MachineError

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
_JEF_HOOP_AT, _JEF_HOOP_200 = 32, 4


def require_writable(stitches: Stitches, kind: Format, pes_version: int) -> None:
    most = _MOST_BLOCKS_PES_6 if (kind, pes_version) == ("pes", 6) else _MOST_BLOCKS.get(kind)
    box, cause = stitches.bounds, None
    if most and len(stitches.colours) > most:
        cause = f"holds at most {most} colour blocks, and the design has {len(stitches.colours)}"
    elif kind == "pes" and max(box.width, box.height) > 409.4:
        cause = "cannot centre a design of more than 409 mm"
    elif kind == "jef" and max(box.width, box.height) > 200.05:
        cause = "can name no hoop larger than 200 × 200 mm"
    elif kind == "pes" and stitches.trims > _PES_MOST_RUNS:
        cause = f"holds at most {_PES_MOST_RUNS:,} trims, and the design has {stitches.trims:,}"
    if cause:
        raise MachineError(
            f"A {kind.upper()} file {cause}.", "Leave it out of `formats`, or reduce the design.", key="formats"
        )


def label(name: str, length: int) -> str:
    """A name as a machine can show it, in a header whose fields have fixed widths."""
    from anyascii import anyascii

    return re.sub(r"[^\w .+-]+", "_", anyascii(name), flags=re.ASCII).strip()[:length].strip() or "design"


def chart_threads(colours: tuple[str, ...], kind: Format) -> list[Any]:
    """What each colour becomes in the fixed chart of a PES or JEF file."""
    from pyembroidery import EmbThreadJef, EmbThreadPec

    chart = (EmbThreadPec if kind == "pes" else EmbThreadJef).get_thread_set()
    return [chart[index] for index in match_chart(colours, chart)]


def write_stitches(path: Path, stitches: Stitches, kind: Format, name: str, pes_version: int = 1) -> None:
    """`stitches` must be centred."""
    import pyembroidery

    pattern = pyembroidery.EmbPattern()
    pattern.metadata("name", label(name, 16))
    if kind == "jef" or (kind, pes_version) == ("pes", 1):
        pattern.threadlist = chart_threads(stitches.colours, kind)
    else:
        pattern.threadlist = [pyembroidery.EmbThread(colour, description=colour) for colour in stitches.colours]
    pattern.stitches = _commands(stitches, kind)
    stream = io.BytesIO()
    settings = {"encode": False, "version": pes_version, "date": _JEF_DATE, "trims": True}
    getattr(pyembroidery, f"write_{kind}")(pattern, stream, settings)

    data = bytearray(stream.getvalue())
    if kind == "dst":
        _mend_dst(data)
    elif kind == "pes":
        _mend_pes(data, stitches, pes_version)
    elif kind == "jef" and max(stitches.bounds.width, stitches.bounds.height) > 199.95:
        struct.pack_into("<i", data, _JEF_HOOP_AT, _JEF_HOOP_200)  # It names the smallest hoop for one filled exactly.
    path.write_bytes(data)


def _commands(stitches: Stitches, kind: Format) -> list[list[int]]:
    import pyembroidery as commands

    steps = to_steps(stitches.points)
    here, rows = 0j, []

    def add(command: int, point: complex) -> None:
        rows.append([round(point.real), round(point.imag), command])

    if kind == "pes":
        # The writer leaves out the origin field, but a first jump from the corner to the centre takes its place.
        here = -complex(steps.real.min(), steps.imag.min())
        steps = steps + here
        add(commands.JUMP, here)
    elif kind == "vp3":
        # Its colour blocks slip by a step unless the middle of its box is a whole one. It writes no jumps.
        corner = complex(np.abs(steps.real).max(), np.abs(steps.imag).max())
        add(commands.JUMP, corner)
        add(commands.JUMP, -corner)

    sewn = np.stack([steps.real, steps.imag, np.full(len(steps), commands.STITCH)], axis=1).astype(int).tolist()
    starts = np.flatnonzero(stitches.moves != SEW).tolist()
    for start, stop in zip(starts, [*starts[1:], len(steps)], strict=True):
        # DST has no trim but a row of jumps, and the writer's own would step outside a full hoop.
        if start and kind != "dst":
            add(commands.TRIM, here)
        if stitches.moves[start] == CHANGE:
            add(commands.COLOR_CHANGE, here)
        way = steps[start] - here
        fewest = DST_JUMPS_PER_TRIM if start and kind == "dst" else 1
        jumps = max(fewest, -int(-max(abs(way.real), abs(way.imag)) // _LONGEST_JUMP[kind]))
        for jump in range(1, jumps + 1):
            add(commands.JUMP, here + way * jump / jumps)
        for first in range(start, stop, _PES_LONGEST_SECTION):
            if first > start and kind == "pes":  # Starts a new section for the editor. The machine never sees it.
                add(commands.TRIM, steps[first - 1])
            rows += sewn[first : min(first + _PES_LONGEST_SECTION, stop)]
        here = steps[stop - 1]
    add(commands.END, here)
    return rows


def _mend_dst(data: bytearray) -> None:
    """As vendors write it: `ST` counts every record, `+Y` is upwards, and an end-of-file mark follows."""
    count, up, down = (data.index(field, 20) + 3 for field in (b"ST:", b"+Y:", b"-Y:"))
    data[count : count + 7] = b"%7d" % ((len(data) - DST_HEADER_BYTES) // 3)
    data[up : up + 5], data[down : down + 5] = data[down : down + 5], data[up : up + 5]
    data.append(0x1A)


def _mend_pes(data: bytearray, stitches: Stitches, version: int) -> None:
    from pyembroidery import EmbThreadPec

    (pec,) = struct.unpack_from("<I", data, 8)
    # The writer matches colours to the chart in an order of its own, which the job sheet could not report.
    threads = bytes(match_chart(stitches.colours, EmbThreadPec.get_thread_set()))
    data[pec + PEC_COLOURS_AT : pec + PEC_COLOURS_AT + len(threads)] = threads
    if version == 6:  # It ends with the same list again, in 128 bytes, and 147 bytes for each thread.
        again = len(data) - 2 - 147 * len(threads) - 127
        data[again : again + len(threads)] = threads
    # It flags the jump to the first stitch as a trim, although no thread has been sewn yet.
    for flags in (pec + PEC_ORIGIN_AT + 4, pec + PEC_ORIGIN_AT + 6):
        data[flags] = data[flags] & 0x0F | 0x90
