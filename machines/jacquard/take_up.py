"""Whether all ends are used up at one rate.

An end that often passes from face to back takes up more yarn. On one beam it grows tight while the others go slack.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import Cloth, bands, lifts_of_each_end
from pipeline.geometry import Floats, Mask

# Estimates: the ratio that tells on any cloth, and that which tells over a length.
_ALWAYS_UNEVEN, _UNEVEN, _LENGTH_MM = 3.5, 2.5, 1000.0
_FEW_ENDS = 0.02
_LEAST_PASSES = 4


@dataclass(frozen=True, eq=False)
class UnevenTakeUp:
    """The two groups of ends that differ."""

    ratio: float
    tight: Mask
    slack: Mask


def face_changes(cloth: Cloth) -> Floats:
    """How often each end goes from face to back or returns, round the repeat.

    The picks of a pass slide over one another, so an end that lies between them has gone half way.
    """
    passes = cloth.bits.reshape(-1, cloth.picks_per_pass, cloth.bits.shape[1])
    halves = np.zeros(cloth.ends)
    for band in bands(len(passes)):
        own = passes.take(np.arange(band.start, band.stop + 1), axis=0, mode="wrap").view(np.uint64)
        for side in (np.bitwise_and.reduce(own, axis=1), np.bitwise_or.reduce(own, axis=1)):
            halves += lifts_of_each_end((side[1:] ^ side[:-1]).view(np.uint8), cloth.ends)
    return halves / 2


def uneven_take_up(cloth: Cloth, selvedge: int, length_mm: float) -> UnevenTakeUp | None:
    """For an order of this length. The `selvedge` ends on each side, and a stray few others, do not decide it."""
    if cloth.picks < _LEAST_PASSES * cloth.picks_per_pass:
        return None
    changes = face_changes(cloth)
    inner = changes[selvedge : cloth.ends - selvedge]
    if not len(inner):
        return None
    least, most = np.quantile(inner, (_FEW_ENDS, 1 - _FEW_ENDS), method="nearest")
    if not least or most / least < (_UNEVEN if length_mm >= _LENGTH_MM else _ALWAYS_UNEVEN):
        return None
    margin = (most - least) / 5
    return UnevenTakeUp(float(most / least), changes >= most - margin, changes <= least + margin)
