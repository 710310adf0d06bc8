"""Whether each shuttle catches the edge of the cloth as it turns.

It does when the outermost end lies on one side of the pick that arrives there, and on the other side of the same
shuttle's next pick. Otherwise the weft pulls back into the cloth, and leaves that end hanging.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import Cloth
from pipeline.geometry import Indices, Mask

_CUT_OFF_AFTER_MM = 25.0
"""A weft that rests for longer is not carried up the edge, and starts again from either side."""


@dataclass(frozen=True)
class Turns:
    """How one weft's shuttle fares, started from its better side."""

    weft: int
    start: str
    """`left`, `right`, or `either`."""
    turns: int
    missed: int


def shuttle_turns(cloth: Cloth, goes_round: bool) -> list[Turns]:
    """For each weft. With `goes_round`, the lift plan is woven again after its last pick."""
    edges, found = _edge_lifts(cloth), []
    for weft in range(len(cloth.weft_colours)):
        picks = np.flatnonzero(cloth.weft_of_pick == weft)
        picks = np.append(picks, picks + cloth.picks) if goes_round else picks
        found.append(_turns(weft, picks, edges[picks % cloth.picks], cloth.picks_per_mm))
    return found


def _turns(weft: int, picks: Indices, edges: Mask, picks_per_mm: float) -> Turns:
    is_carried = np.diff(picks) <= _CUT_OFF_AFTER_MM * picks_per_mm
    stretch, turn = np.cumsum(~is_carried), np.arange(len(is_carried))
    is_missed = (edges[1:] == edges[:-1]) & is_carried[:, None]
    # A shuttle that starts from the left makes its first turn on the right.
    left, right = (np.bincount(stretch, is_missed[turn, (turn + side) % 2], minlength=1) for side in (1, 0))
    start = "either" if left[0] == right[0] else "left" if left[0] < right[0] else "right"
    return Turns(weft, start, int(is_carried.sum()), int(np.minimum(left, right).sum()))


def catch_edges(cloth: Cloth) -> bool:
    """Make each outermost end change sides at every pick of each shuttle. Returns whether any lift was changed."""
    edges = _edge_lifts(cloth)
    wanted = edges.copy()
    for weft in range(len(cloth.weft_colours)):
        picks = np.flatnonzero(cloth.weft_of_pick == weft)
        wanted[picks] = edges[picks[:1]] ^ (np.arange(len(picks)) % 2 == 1)[:, None]
    for side, end in enumerate((0, cloth.ends - 1)):
        cloth.bits[wanted[:, side] != edges[:, side], end >> 3] ^= np.uint8(128 >> (end & 7))
    return bool((wanted != edges).any())


def _edge_lifts(cloth: Cloth) -> Mask:
    """For each pick, whether the first and the last end are up."""
    return np.stack([cloth.bits[:, end >> 3] & 128 >> (end & 7) > 0 for end in (0, cloth.ends - 1)], axis=1)
