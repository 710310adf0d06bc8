"""Our decoding of DST records, against pyembroidery's."""

import io
from pathlib import Path

import pyembroidery
from hypothesis import given
from hypothesis import strategies as st

from machines.embroidery import reading
from machines.embroidery.dst_records import dst_commands

STITCH, END = b"\x01\0\x03", b"\0\0\xf3"
STEPS = st.tuples(st.sampled_from([0, 1, 2]), st.just(0), st.just(0)) | st.tuples(
    st.integers(0, 255), st.integers(0, 255), st.integers(0, 11)
)
RECORDS = st.builds(
    lambda step, kind: bytes([step[0], step[1], kind | step[2] << 2]), STEPS, st.sampled_from([3, 0x83, 0x83, 0xC3])
)
SEQUINS = b"\0\0\x43" + b"\x01\0\x83" * 3 + b"\0\0\x43" + STITCH


@given(st.lists(RECORDS | st.just(SEQUINS), max_size=30), st.sampled_from([b"", END, END + STITCH, b"\x1a"]))
def test_stitches_jumps_trims_and_stops_are_read_alike(records, ending):
    data = b"LA:a\r".ljust(512) + STITCH + b"".join(records) + STITCH + ending
    ours, theirs = (
        reading._stitches(*commands, (), Path("a.dst"))
        for commands in (dst_commands(data), reading._commands_of(pyembroidery.read_dst(io.BytesIO(data))))
    )
    assert ours.points.tolist() == theirs.points.tolist()
    assert (ours.moves.tolist(), ours.colours) == (theirs.moves.tolist(), theirs.colours)
