"""A draft says which thread is on top at every crossing, and what colour each thread is."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pipeline.base.arrays import Array, Bytes, Mask
from pipeline.base.limits import require_cells


@dataclass(frozen=True, eq=False)
class Draft:
    """The interlacement of a cloth, and the colours of its ends and picks."""

    lifts: Mask
    """Picks by ends, true where the warp is up."""
    warp: Array
    """The palette index of each end, as bytes."""
    weft: Array
    palette: tuple[str, ...]

    @classmethod
    def of(cls, binding: Mask, warp: list[str], weft: list[str]) -> Draft:
        """One whole repeat of a binding under two colour orders."""
        picks, ends = math.lcm(binding.shape[0], len(weft)), math.lcm(binding.shape[1], len(warp))
        require_cells(picks * ends, "Use colour orders whose lengths are multiples of the binding's.")
        index = {colour: number for number, colour in enumerate(dict.fromkeys(warp + weft))}
        warp_order, weft_order = (np.array([index[colour] for colour in order], np.uint8) for order in (warp, weft))
        return cls(binding, warp_order, weft_order, tuple(index)).extended(picks, ends)

    def extended(self, picks: int, ends: int) -> Draft:
        """Repeated, or cut, to this many threads."""
        rows, columns = np.arange(picks) % self.lifts.shape[0], np.arange(ends) % self.lifts.shape[1]
        lifts = self.lifts[:picks].take(columns, axis=1)[rows]  # Whole picks are far quicker to copy than crossings.
        return Draft(lifts, np.resize(self.warp, ends), np.resize(self.weft, picks), self.palette)

    def drawdown(self) -> Bytes:
        """The palette index that shows at each crossing."""
        # Several times quicker than `np.where`. The bytes wrap round, and back again.
        cells = self.warp - self.weft[:, None]
        cells *= self.lifts
        cells += self.weft[:, None]
        return cells
