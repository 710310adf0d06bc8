"""A lift plan in packed bits, with the yarns that it weaves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pipeline.errors import JobError
from pipeline.geometry import Bytes, Indices, Integers, Mask, Points, from_xy

MAX_CROSSINGS = 4_000_000_000
MAX_PICKS = 5_000_000
# Few enough that a band stays in the processor's cache, and that a byte can count its lifts of one end.
BAND_PICKS = 255


def require_crossings(picks: int, ends: int) -> None:
    """Refuse a lift plan past the limit, before it is allocated."""
    if picks > (most := min(MAX_PICKS, MAX_CROSSINGS // ends)):
        raise JobError(
            f"The lift plan would have {picks:,} picks, past the limit of {most:,} for this many ends.",
            "Make the design shorter, and let `length` repeat it.",
        )


def stride(ends: int) -> int:
    """Bytes in a pick: whole 64-bit words with a bit to spare, so that no float runs on into the next pick."""
    return 8 * (ends // 64 + 1)


def pack(lifts: Mask) -> Bytes:
    """Pack the last axis, end 1 in the highest bit."""
    packed = np.packbits(lifts, axis=-1)
    bits = np.zeros((*packed.shape[:-1], stride(lifts.shape[-1])), np.uint8)
    bits[..., : packed.shape[-1]] = packed
    return bits


def bands(count: int, size: int = BAND_PICKS) -> Iterator[slice]:
    """Slices of at most `size` that cover so many rows."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def lifts_of_each_end(bits: Bytes, ends: int) -> Integers:
    """How many of these packed rows have each end's bit set."""
    counts = np.zeros(ends, np.int64)
    for band in bands(len(bits)):
        counts += np.unpackbits(bits[band], axis=1, count=ends).sum(axis=0, dtype=np.uint8)
    return counts


def lifts_of_each_pick(bits: Bytes) -> Integers:
    """How many bits each packed row has set."""
    words = bits.view(np.uint64)
    return np.concatenate([np.bitwise_count(words[band]).sum(axis=1, dtype=np.int64) for band in bands(len(bits))])


@dataclass(frozen=True, eq=False)
class Cloth:
    """Picks are in the order of weaving, and ends from the left of the face."""

    bits: Bytes
    """A packed row for each pick. A set bit is warp up."""
    warp_of_end: Bytes
    warp_colours: tuple[str, ...]
    weft_of_pick: Bytes
    weft_colours: tuple[str, ...]
    ends_per_mm: float
    picks_per_mm: float
    picks_per_pass: int = 1
    """How many picks slide over one another to make one line of the face."""

    @property
    def picks(self) -> int:
        """Of the lift plan."""
        return len(self.bits)

    @property
    def ends(self) -> int:
        """Of the warp, selvedges included."""
        return len(self.warp_of_end)

    @property
    def width(self) -> float:
        """In the reed, in millimetres."""
        return self.ends / self.ends_per_mm

    @property
    def passes_per_mm(self) -> float:
        """Lines of the face, along the warp."""
        return self.picks_per_mm / self.picks_per_pass

    def place(self, picks: Indices, ends: Indices) -> Points:
        """Where some crossings are, in millimetres from the top left of the face."""
        return from_xy(
            np.column_stack([(ends + 0.5) / self.ends_per_mm, (self.picks - picks - 0.5) / self.picks_per_mm])
        )

    def lifts(self, picks: slice | Indices) -> Mask:
        """Some picks, unpacked."""
        return np.unpackbits(self.bits[picks], axis=-1, count=self.ends).view(bool)
