"""Telling stitch files by their first bytes. Every imported file is tried, so this loads nothing else of embroidery."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from machines.embroidery.options import Format

_JEF_HEADER_BYTES, _JEF_MOST_COLOURS = 116, 10_000
_EXP_COMMANDS = (0x01, 0x02, 0x04, 0x80)


def format_of(head: bytes) -> Format | None:
    """What a file is by its header. EXP has none."""
    if head.startswith(b"#PES"):
        return "pes"
    if head.startswith(b"LA:"):
        return "dst"
    if head.startswith(b"%vsm%"):
        return "vp3"
    if len(head) >= 28:  # JEF has no signature, but its stitches begin after eight bytes for each of its colours.
        stitches_at, flags, colours = struct.unpack_from("<II16xI", head)
        if (
            flags < 256
            and 0 < colours <= _JEF_MOST_COLOURS
            and 0 <= stitches_at - _JEF_HEADER_BYTES - 8 * colours < 256
        ):
            return "jef"
    return None


def seems_exp(head: bytes) -> bool:
    """Whether bytes read as moves in all directions, with no command among them that EXP lacks."""
    pairs = np.frombuffer(head[: len(head) // 2 * 2], np.int8).reshape(-1, 2).astype(np.int64)
    commands = pairs[pairs[:, 0] == -128, 1] & 0xFF
    if len(pairs) < 4 or not np.isin(commands, _EXP_COMMANDS).all():
        return False
    return bool(0.05 < (pairs < 0).mean() < 0.9 and (len(commands) or np.abs(pairs).mean() < 35))
