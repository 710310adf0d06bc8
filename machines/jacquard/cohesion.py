"""Whether cloth hangs together, or some of its threads could be lifted off the rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from machines.jacquard.cloth import lifts_of_each_end, lifts_of_each_pick
from pipeline.geometry import Bytes, Indices
from pipeline.units import show_count


class Loose(NamedTuple):
    """Threads that lie wholly above, or wholly below, all the others."""

    ends: Indices
    picks: Indices

    def __str__(self) -> str:
        groups = [listed(threads, noun) for threads, noun in ((self.ends, "end"), (self.picks, "pick")) if len(threads)]
        return f"{' and '.join(groups)} would lift off the rest"


def listed(threads: Indices, noun: str) -> str:
    """Threads counted from 0, as in "7 ends (1 to 5, 9, 12)"."""
    numbers = np.sort(threads) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:5] + 1)
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs[:5]]
    return f"{show_count(len(threads), noun)} ({', '.join(parts)}{' …' * (len(runs) > 5)})"


def loose_threads(bits: Bytes, ends: int) -> Loose | None:
    """None if the graph of "this thread lies over that one" is strongly connected.

    That depends on the sums of the lifts alone. If any s picks can be taken off from below, so can the s with
    the most lifts, and with them go the t ends that are lifted fewer than s times. They come off just when all
    the other ends are up on these picks, and these ends are up on no other pick.
    """
    picks = len(bits)
    of_pick, of_end = lifts_of_each_pick(bits), lifts_of_each_end(bits, ends)
    if len(idle := np.flatnonzero((of_end == 0) | (of_end == picks))):
        return Loose(idle, np.flatnonzero((of_pick == 0) | (of_pick == ends)))

    pick_order, end_order = np.argsort(-of_pick, kind="stable"), np.argsort(of_end, kind="stable")
    s = np.arange(1, picks)
    t = np.searchsorted(of_end[end_order], s)
    of_first_ends = np.append(0, np.cumsum(of_end[end_order]))
    parts = np.flatnonzero(np.cumsum(of_pick[pick_order])[:-1] - of_first_ends[t] == s * (ends - t))
    if not len(parts):
        return None
    under = Loose(end_order[: t[parts[0]]], pick_order[: s[parts[0]]])
    over = Loose(end_order[t[parts[-1]] :], pick_order[s[parts[-1]] :])
    return min(under, over, key=lambda loose: len(loose.ends) + len(loose.picks))
