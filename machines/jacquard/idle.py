"""Ends and picks that interlace with nothing: empty dents, unused margins and spacers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from machines.jacquard.cloth import Cloth, bands, lifts_of_each_end, lifts_of_each_pick, pack
from machines.jacquard.cohesion import Loose, listed, loose_threads
from pipeline.geometry import Bytes, Mask


@dataclass(frozen=True, eq=False)
class Idle:
    """A flag for each end and each pick of a plan."""

    ends: Mask
    picks: Mask

    @classmethod
    def of(cls, bits: Bytes, ends: int) -> Idle:
        """In packed lifts. None is idle in a plan that would have no cloth left without them."""
        of_end, of_pick = lifts_of_each_end(bits, ends), lifts_of_each_pick(bits)
        picks = (of_pick == (of_end == len(bits)).sum()) | (of_pick == (of_end > 0).sum())
        of_end -= lifts_of_each_end(bits[picks], ends)
        idle = cls((of_end == 0) | (of_end == (~picks).sum()), picks)
        return idle if min((~idle.ends).sum(), (~picks).sum()) >= 2 else cls.none(len(bits), ends)

    @classmethod
    def none(cls, picks: int, ends: int) -> Idle:
        """For a plan in which every thread works."""
        return cls(np.zeros(ends, bool), np.zeros(picks, bool))

    def __bool__(self) -> bool:
        return bool(self.ends.any() or self.picks.any())

    def __str__(self) -> str:
        kinds = ((self.ends, "idle end"), (self.picks, "blank pick"))
        return " and ".join(listed(np.flatnonzero(flags), noun) for flags, noun in kinds if flags.any())

    def left_out(self, bits: Bytes) -> Bytes:
        """The packed lifts of the working threads alone."""
        if not self:
            return bits
        bits, working = bits[~self.picks], np.flatnonzero(~self.ends)
        return np.vstack([pack(np.unpackbits(bits[band], axis=1).view(bool)[:, working]) for band in bands(len(bits))])

    def put_back(self, bits: Bytes) -> Bytes:
        """Packed rows for the working threads, spread over the whole plan with clear bits between."""
        if not self:
            return bits
        rows, whole = np.flatnonzero(~self.picks), pack(np.zeros((1, len(self.ends)), bool)).repeat(len(self.picks), 0)
        for band in bands(len(bits)):
            flags = np.zeros((band.stop - band.start, len(self.ends)), bool)
            flags[:, ~self.ends] = np.unpackbits(bits[band], axis=1, count=int((~self.ends).sum()))
            whole[rows[band]] = pack(flags)
        return whole

    def working(self, cloth: Cloth) -> Cloth:
        """The cloth that the working threads make."""
        if not self:
            return cloth
        warp, weft = cloth.warp_of_end[~self.ends], cloth.weft_of_pick[~self.picks]
        passes = 1 if self.picks.any() else cloth.picks_per_pass
        return replace(
            cloth, bits=self.left_out(cloth.bits), warp_of_end=warp, weft_of_pick=weft, picks_per_pass=passes
        )

    def loose(self, working_bits: Bytes) -> Loose | None:
        """Those of the working threads that would lift off the rest, numbered as in the whole plan."""
        loose = loose_threads(working_bits, int((~self.ends).sum()))
        return loose and Loose(np.flatnonzero(~self.ends)[loose.ends], np.flatnonzero(~self.picks)[loose.picks])
