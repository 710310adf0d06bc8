"""A joined word from the unions of its pairs of letters, which recur from word to word where whole words do not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Mask, Points
from pipeline.geometry.paths import Paths

# Nodes are known again by their places, in whole steps of this many ems.
_STEP_EM = 1e-6
# Fonts are drawn on round numbers, which must not fall on the edge between two steps.
_ASKEW = 0.2718 + 0.3142j


class Splice(NamedTuple):
    """What uniting two letters does to their outlines."""

    is_lost: tuple[Mask, Mask]
    """For the segments of each letter, whether the other hides any of it."""
    added: Paths
    """What is left of those segments, in the ems of the first letter."""

    @classmethod
    def of(cls, one: Paths, other: Paths, union: Paths) -> Splice:
        """All three are in the same ems."""
        first, second, united = (list(map(tuple, _in_steps(each.points).tolist())) for each in (one, other, union))
        # A segment that both have is one too many, and is put back once.
        kept = (set(first) ^ set(second)) & set(united)
        is_first_lost, is_second_lost, is_new = (
            np.array([segment not in kept for segment in each], bool) for each in (first, second, united)
        )
        return cls((is_first_lost, is_second_lost), union.pick(np.flatnonzero(is_new)))


def spliced(letters: Sequence[tuple[Paths, complex]], splices: Mapping[tuple[int, int], Splice]) -> Paths | None:
    """The outlines round letters, each with its shift, given a splice for each pair of them that overlaps.

    None if two splices concern one segment, or if outlines touch at a node. The word must then be united whole.
    """
    losses = [np.zeros(paths.segment_count, np.int64) for paths, _ in letters]
    for pair, splice in splices.items():
        for letter, is_lost in zip(pair, splice.is_lost, strict=True):
            losses[letter] += is_lost
    parts = [*letters, *((splice.added, letters[first][1]) for (first, _), splice in splices.items())]
    stock = Paths.concatenate(paths for paths, _ in parts)
    lost = np.concatenate([*losses, np.zeros(stock.segment_count - sum(map(len, losses)), np.int64)])
    if lost.max() > 1:
        return None
    shifts = np.repeat([shift for _, shift in parts], [paths.segment_count for paths, _ in parts])
    moved = Paths(stock.points + shifts[:, None], stock.kinds, stock.bulges, stock.offsets)
    return _in_rings(moved.pick(np.flatnonzero(lost == 0)))


def _in_rings(segments: Paths) -> Paths | None:
    """None unless exactly one segment leaves from the end of each."""
    starts, ends = _in_steps(segments.points[:, ::3]).T.tolist()
    leaving = {start: segment for segment, start in enumerate(starts)}
    if len(leaving) < len(starts) or leaving.keys() != set(ends):
        return None
    order: list[int] = []
    stops = [0]
    for start in starts:
        node = start
        while node in leaving:
            order.append(segment := leaving.pop(node))
            node = ends[segment]
        if len(order) > stops[-1]:
            stops.append(len(order))
    return segments.pick(np.array(order), offsets=np.array(stops))


def _in_steps(points: Points) -> Points:
    return np.asarray(np.rint(points / _STEP_EM + _ASKEW))
