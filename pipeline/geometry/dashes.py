"""Breaking lines into dashes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.errors import JobError
from pipeline.geometry import curves
from pipeline.geometry.clip import keep_segments
from pipeline.geometry.paths import CUBIC, Paths, spread
from pipeline.geometry.ruler import Ruler

MAX_DASHES = 500_000
DOT_MM = 0.02
"""The length that a dash of none is given, where it is meant to show as a dot."""


class Dashes(NamedTuple):
    """A pattern that begins anew on each path."""

    lengths: tuple[float, ...]
    """A dash and a gap in turn, in millimetres: an even number of them, none below zero and not all zero."""
    offset: float = 0.0
    """How far into the pattern a path begins."""

    @classmethod
    def of(cls, lengths: list[float], offset: float, scale: float, shows_dots: bool) -> Dashes | None:
        """From a file's own list, in units of `scale` millimetres. None if that leaves the line unbroken."""
        lengths = [round(length * scale, 6) for length in lengths * (1 + len(lengths) % 2)]
        if not any(lengths[1::2]) or min(lengths) < 0:
            return None
        for place in range(0, len(lengths), 2):
            if shows_dots and not lengths[place]:
                lengths[place] = min(DOT_MM, lengths[place + 1] / 10)
                lengths[place + 1] -= lengths[place]
        return cls(tuple(lengths), round(offset * scale, 6))

    def count_on(self, paths: Paths) -> float:
        """About how many dashes these paths would have."""
        return (curves.lengths(paths).sum() / sum(self.lengths) + len(paths)) * len(self.lengths) / 2


def require_few_dashes(count: float) -> None:
    """Refuse more dashes than the limit, before they are made."""
    if not count <= MAX_DASHES:
        cause = f"The dashed lines have more than {MAX_DASHES:,} dashes, which is the limit."
        raise JobError(cause, "Make the dashes longer, or set `dashes: solid`.")


def dashed(paths: Paths, dashes: Dashes) -> Paths:
    """A path for each dash, still of lines, arcs and Béziers. A dash that passes a corner stays whole."""
    require_few_dashes(dashes.count_on(paths))
    ruler, marks = Ruler.of(paths), np.cumsum(dashes.lengths)
    period, lengths = marks[-1], np.diff(ruler.path_starts)
    offset = dashes.offset % period
    path, place = spread(np.ceil((lengths + offset) / period).astype(np.int64) * len(marks))
    along = place // len(marks) * period + marks[place % len(marks)] - offset
    cuts = (ruler.path_starts[path] + along)[(along > 1e-7) & (along < lengths[path] - 1e-7)]

    segments = np.searchsorted(ruler.marks, cuts, "right") - 1
    t = (cuts - ruler.marks[segments]) / np.diff(ruler.marks)[segments]
    if (is_uneven := paths.kinds[segments] == CUBIC).any():
        segments[is_uneven], t[is_uneven] = ruler.place_at(cuts[is_uneven])
    pieces, _ = curves.split(paths, segments, t)

    # The cuts are known exactly, and the lengths of Béziers only nearly, so each piece is told by its order.
    inside = (t > 1e-12) & (t < 1 - 1e-12)
    begins = np.sort(np.concatenate([ruler.marks[:-1], cuts[inside]]))
    if len(begins) != pieces.segment_count:
        begins = Ruler.of(pieces).marks[:-1]
    middles = (begins + np.append(begins[1:], ruler.marks[-1])) / 2 - ruler.path_starts[pieces.owners]
    return keep_segments(pieces, np.searchsorted(marks, (middles + offset) % period, "right") % 2 == 0)
