"""Decoding all of a DST file's records at once.

pyembroidery takes seconds for each million, and its time grows with the square of the number of trims.
"""

from __future__ import annotations

import numpy as np

from machines.embroidery.formats import DST_HEADER_BYTES, DST_JUMPS_PER_TRIM
from pipeline.geometry import Integers, Mask, Points

_END = 0xF3
_STITCH, _SEQUIN_SWITCH, _JUMP, _STOP = range(4)
"""The top two bits of a record."""
# What each bit of a record's three bytes adds to its step, from the lowest bit. Here y runs down.
_STEP_OF_BIT = np.array(
    [
        [1, -1, 9, -9, 9j, -9j, 1j, -1j],
        [3, -3, 27, -27, 27j, -27j, 3j, -3j],
        [0, 0, 81, -81, 81j, -81j, 0, 0],
    ]
)
_STEP_OF_BYTE = _STEP_OF_BIT @ (np.arange(256) >> np.arange(8)[:, None] & 1)


def dst_commands(data: bytes) -> tuple[Points, Integers]:
    """Where each record leaves the hoop, in steps of 0.1 mm, and its command as pyembroidery numbers them."""
    import pyembroidery as commands

    body = np.frombuffer(data, np.uint8)[DST_HEADER_BYTES:]
    records = body[: len(body) // 3 * 3].reshape(-1, 3)
    records = records[: np.append(records[:, 2] & _END == _END, True).argmax()]
    steps = _STEP_OF_BYTE[np.arange(3), records].sum(axis=1)
    places, kinds = np.cumsum(steps), records[:, 2] >> 6
    # While sequins are switched on, a jump drops one.
    is_jump = (kinds == _JUMP) & ~np.logical_xor.accumulate(kinds == _SEQUIN_SWITCH)
    result = np.full(len(records), commands.NO_COMMAND & commands.COMMAND_MASK)
    result[kinds == _STITCH], result[kinds == _STOP] = commands.STITCH, commands.COLOR_CHANGE
    # The first of a row of jumps speaks for it. A short row that leads nowhere is no move at all.
    first, stop = _rows_of(is_jump)
    result[first[places[stop - 1] != places[first] - steps[first]]] = commands.JUMP
    result[first[stop - first >= DST_JUMPS_PER_TRIM]] = commands.TRIM
    return places, result


def _rows_of(is_jump: Mask) -> tuple[Integers, Integers]:
    """Where each row of jumps begins, and the record after it."""
    edges = np.flatnonzero(np.diff(is_jump, prepend=False, append=False))
    return edges[::2], edges[1::2]
