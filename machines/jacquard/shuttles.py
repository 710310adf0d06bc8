"""Cloth with more weft colours than the loom has shuttles, which is possible while few are in use at once."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from machines.jacquard.cloth import bands
from machines.jacquard.options import LoomProfile
from pipeline.errors import MachineError
from pipeline.geometry import Bytes, Mask


def require_wefts(count: int, profile: LoomProfile, remedy: str, what: str) -> None:
    """Refuse more wefts at once than the loom takes. `what` has a place for the count."""
    if count > profile.wefts:
        raise MachineError(f"The {what.format(count)}, and the loom takes {profile.wefts} wefts at once.", remedy)


def wefts_at_once(weft_of_pick: Bytes, profile: LoomProfile) -> int:
    """The most wefts that take turns: those within twice as many picks as the loom has shuttles."""
    wefts, window = np.unique(weft_of_pick), min(2 * profile.wefts, len(weft_of_pick))
    if len(wefts) <= profile.wefts:
        return len(wefts)
    in_use = np.zeros(len(weft_of_pick) - window + 1, np.int64)
    for weft in wefts:
        total = np.append(0, np.cumsum(weft_of_pick == weft))
        in_use += total[window:] > total[:-window]
    return int(in_use.max())


def colours_in_rows(cells: Bytes, colours: int) -> Mask:
    """For each row of cells, which of the first so many indices it holds."""
    present = np.zeros((len(cells), 256), bool)
    for band in bands(len(cells)):
        present[np.arange(band.start, band.stop)[:, None], cells[band]] = True
    return present[:, :colours]


def load_shuttles(needs: Iterable[list[int]], shuttles: int) -> Bytes:
    """For each list of wefts that are needed together, the weft in each shuttle.

    A weft stays where it is until room is wanted, and then the one that has rested longest makes way. So a
    weft that starts every list has the first shuttle throughout.
    """
    held, rested, loads = [-1] * shuttles, list(range(shuttles)), []
    for wefts in needs:
        for weft in wefts:
            if weft not in held:
                held[next(shuttle for shuttle in rested if held[shuttle] not in wefts)] = weft
            rested.append(rested.pop(rested.index(held.index(weft))))
        loads.append(list(held))
    table = np.array(loads)
    # Until it is first needed, a shuttle carries the weft that it will be needed for.
    firsts = table[(table >= 0).argmax(axis=0), np.arange(shuttles)]
    return np.where(table < 0, firsts.clip(0), table).astype(np.uint8)


def shuttle_of_pick(weft_of_pick: Bytes, shuttles: int) -> Bytes:
    """The shuttle or feeder of each pick, from 0. While there are enough, weft n has shuttle n."""
    if weft_of_pick.max() < shuttles:
        return weft_of_pick
    starts = np.flatnonzero(np.diff(weft_of_pick.astype(np.int64), prepend=-1))
    loads = load_shuttles(([weft] for weft in weft_of_pick[starts].tolist()), shuttles)
    of_run = (loads == weft_of_pick[starts, None]).argmax(axis=1)
    return of_run.repeat(np.diff(starts, append=len(weft_of_pick))).astype(np.uint8)
