"""Measuring floats, and tying down those that are too long.

All threads are screened 64 at a time, in packed words. Only a thread with a long float is then walked crossing
by crossing. Warp floats run on from the last pick into the first, as they do when the plan is repeated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import BAND_PICKS, Cloth, bands, pack
from pipeline.errors import MachineError
from pipeline.geometry import Bytes, Indices
from pipeline.jit import kernel
from pipeline.units import show_length, show_limit

_ROUNDS = 20
_LEAST_LIMIT = 2


@dataclass(frozen=True)
class Floats:
    """Those of the warp, or those of the weft."""

    face_mm: float
    back_mm: float
    """The longest on each side of the finished cloth."""
    too_long: int
    """How many were found over the limit."""
    ties: int


def float_limits(limit_mm: float, ends_per_mm: float, picks_per_mm: float) -> dict[str, int]:
    """The most threads that a `weft` or `warp` float may cross. A limit that no cloth could keep is refused."""
    limits = {"weft": int(limit_mm * ends_per_mm + 1e-6), "warp": int(limit_mm * picks_per_mm + 1e-6)}
    if min(limits.values()) < _LEAST_LIMIT:
        raise MachineError(
            f"A float of {show_length(limit_mm)} is less than {_LEAST_LIMIT} threads long on this loom.",
            f"Set `longest-float` to {show_limit(_LEAST_LIMIT / min(ends_per_mm, picks_per_mm), least=True)} or more.",
            key="longest-float",
        )
    return limits


def check_floats(cloth: Cloth, limit_mm: float, tie: bool) -> dict[str, Floats]:
    """By `warp` and `weft`. With `tie`, the cloth's bits are changed until no float is over the limit."""
    per_mm = {"weft": cloth.ends_per_mm, "warp": cloth.picks_per_mm}
    limits = float_limits(limit_mm, cloth.ends_per_mm, cloth.picks_per_mm)
    too_long, ties, longest = dict.fromkeys(per_mm, 0), dict.fromkeys(per_mm, 0), {}
    for _ in range(_ROUNDS):
        ties_before = sum(ties.values())
        for yarn, other in (("weft", "warp"), ("warp", "weft")):
            is_warp, limit = yarn == "warp", limits[yarn]
            longest[yarn], threads = _screen(cloth.bits, cloth.ends, is_warp, limit)
            if len(threads):
                rules = np.array([limit, limits[other], scattering_move(limit + 1)])
                found, tied = _walk(cloth.bits, cloth.ends, is_warp, threads, rules, tie, longest[yarn])
                too_long[yarn] += found
                ties[yarn] += tied
        # A tie lengthens a float of the thread that it crosses, so both directions are checked again.
        if sum(ties.values()) == ties_before:
            (weft_face, weft_back), (warp_back, warp_face) = (longest[yarn] / per_mm[yarn] for yarn in per_mm)
            return {
                "warp": Floats(float(warp_face), float(warp_back), too_long["warp"], ties["warp"]),
                "weft": Floats(float(weft_face), float(weft_back), too_long["weft"], ties["weft"]),
            }
    raise MachineError(
        f"The floats cannot all be tied down to {show_length(limit_mm)}: each tie makes another too long.",
        "Raise `longest-float`, or choose a `structure` with shorter floats.",
        key="longest-float",
    )


def longest_float(bits: Bytes, ends: int, is_warp: bool, most: int) -> int:
    """In threads crossed, on either side, counted no further than `most`."""
    return int(_screen(bits, ends, is_warp, most - 1)[0].max())


def scattering_move(period: int) -> int:
    """A step from one thread's ties to the next's that scatters them, as in a satin."""
    return next(move for move in range(max(1, round(0.38 * period)), period + 1) if math.gcd(move, period) == 1)


def _screen(bits: Bytes, ends: int, is_warp: bool, limit: int) -> tuple[Indices, Indices]:
    """The longest runs of warp down and of warp up, counted to one past the limit, and the threads that pass it."""
    longest = np.zeros(2, np.int64)
    real_ends = _words(pack(np.ones(ends, bool)))
    long_ends, long_picks = np.zeros_like(real_ends), np.zeros(len(bits), bool)
    for band in bands(len(bits), max(2 * BAND_PICKS, 4 * limit)):
        up = _words(bits.take(np.arange(band.start, band.stop + limit * is_warp), axis=0, mode="wrap"))
        for side, words in enumerate((up ^ real_ends, up)):
            # Most bands hold no float longer than the longest so far, and that is quick to tell.
            length = min(int(longest[side]), limit) + 1
            starts = _run_starts(words, length, is_warp)
            while length <= limit and starts.any():
                longest[side], length, starts = length, length + 1, _and_further(starts, 1, is_warp)
            if length > limit and starts.any():
                longest[side] = length
                if is_warp:
                    long_ends |= np.bitwise_or.reduce(starts, axis=0)
                else:
                    long_picks[band] |= starts.any(axis=1)
    return longest, np.flatnonzero(np.unpackbits(long_ends.astype(">u8").view(np.uint8)) if is_warp else long_picks)


def _words(bits: Bytes) -> Indices:
    return bits.view(">u8").astype(np.uint64)


def _run_starts(words: Indices, length: int, is_warp: bool) -> Indices:
    """The bits at which `length` set bits in a row begin, found by doubling."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered, 63)
        words, covered = _and_further(words, step, is_warp), covered + step
    return words


def _and_further(words: Indices, step: int, is_warp: bool) -> Indices:
    """Keep a bit if the one `step` further along its thread is set too."""
    if is_warp:
        return words[:-step] & words[step:]
    further = words << np.uint64(step)
    further.reshape(-1)[:-1] |= words.reshape(-1)[1:] >> np.uint64(64 - step)
    further &= words
    return further


@kernel
def _lift(bits: Bytes, is_warp: bool, thread: int, place: int) -> int:
    pick, end = (place % len(bits), thread) if is_warp else (thread, place)
    return int(bits[pick, end >> 3] >> (7 - (end & 7)) & 1)


@kernel
def _flip(bits: Bytes, is_warp: bool, thread: int, place: int) -> None:
    pick, end = (place % len(bits), thread) if is_warp else (thread, place)
    bits[pick, end >> 3] ^= 128 >> (end & 7)


@kernel
def _crossed_float(bits: Bytes, ends: int, is_warp: bool, thread: int, place: int, limit: int) -> int:
    """How long a tie here would make the float of the crossing thread, counted to just past the limit."""
    crossing = place % len(bits) if is_warp else place
    old, length = _lift(bits, is_warp, thread, place), 1
    for way in (-1, 1):
        at = thread + way
        while length <= limit and (not is_warp or 0 <= at < ends) and _lift(bits, not is_warp, crossing, at) != old:
            length, at = length + 1, at + way
    return length


@kernel
def _float_end(bits: Bytes, is_warp: bool, thread: int, start: int, last: int) -> int:
    """The first place after `start` at which the thread has changed sides, or else `last`."""
    side, stop = _lift(bits, is_warp, thread, start), start + 1
    while stop < last and _lift(bits, is_warp, thread, stop) == side:
        stop += 1
    return stop


@kernel
def _tie_down(bits: Bytes, ends: int, is_warp: bool, thread: int, start: int, stop: int, limits: Indices) -> int:
    """Break one long float, and count the ties.

    Each goes nearest to a satin's point, but not at the float's tips, nor where the crossing thread floats.
    """
    limit, crossed_limit, move = limits
    ties = 0
    while stop - start > limit:
        wanted = start + (thread * move - start) % (limit + 1)
        best, least = start + 1, 1 << 60
        for place in range(start + 1, min(start + limit, stop - 2) + 1):
            cost = abs(place - wanted)
            if cost < least and _crossed_float(bits, ends, is_warp, thread, place, crossed_limit) > crossed_limit:
                cost += limit + 1
            if cost < least:
                best, least = place, cost
        _flip(bits, is_warp, thread, best)
        start, ties = best + 1, ties + 1
    return ties


@kernel
def _walk(
    bits: Bytes, ends: int, is_warp: bool, threads: Indices, limits: Indices, tie: bool, longest: Indices
) -> tuple[int, int]:
    """Count and measure the long floats of these threads, and perhaps tie them. Returns both counts.

    `limits` holds the longest float of these threads, that of those they cross, and the move of the ties.
    """
    limit, _, move = limits
    length, found, ties = len(bits) if is_warp else ends, 0, 0
    for thread in threads:
        # An end has no beginning, so start where it changes sides.
        start = _float_end(bits, is_warp, thread, 0, length) if is_warp else 0
        is_endless = start == length
        if is_endless:
            found += 1
            side = _lift(bits, is_warp, thread, start)
            longest[side] = max(longest[side], length)
            if not tie:
                continue
            start = thread * move % length
            _flip(bits, is_warp, thread, start)
            ties += 1
        last = start + length
        while start < last:
            stop = _float_end(bits, is_warp, thread, start, last)
            if stop - start > limit:
                found += not is_endless
                side = _lift(bits, is_warp, thread, start)
                longest[side] = max(longest[side], stop - start)
                if tie:
                    ties += _tie_down(bits, ends, is_warp, thread, start, stop, limits)
            start = stop
    return found, ties
