"""Improving a quick layout: which searches it gets, and for how long. Times are amounts of work, never the clock."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pipeline.cutting.nest.model import HAIR_MM, Demand, Lay, Spot, area_of, cloth_taken, shapes_of
from pipeline.cutting.nest.squeeze import COARSE, FINE, Grade, squeezed
from pipeline.cutting.nest.strip import start_strip_search

MOST_SEARCHED = 120
"""Shapes in one search. With more, it gets nowhere in the time."""
_FULL_SECONDS = 14.0
_FULL_COUNT = 24
# Up to this many shapes on one cloth, spyrrow is done before the kernels would have loaded.
_HANDFUL = 6
_FINE_SHARE = 0.18
_STRIP_SHARE = 0.55
# A tidy layout is not given up for less than this share of its length.
_WORTH_HAVING = 0.002
_LONGEST_MM = 1e6


def seconds_for(demand: Demand, effort: float) -> float:
    """Few shapes, like shapes and plain shapes have few good layouts, which are soon found."""
    are_plain = all(shape.is_plain for shape in demand)
    if demand.total() < 2 or (are_plain and len(demand) == 1 and len(next(iter(demand)).poses) == 1):
        return 0.0
    share = 0.1 if are_plain else 0.15 if len(demand) == 1 else 0.4 if len(demand) == 2 else 1.0
    return effort * _FULL_SECONDS * share * min(1, demand.total() / _FULL_COUNT) ** 2


@dataclass(frozen=True)
class Search:
    """Each method returns what it was given if it finds nothing better."""

    gap: float
    tick: Callable[[float], None]
    """Told the seconds of work done since it was last called."""
    gained: Callable[[list[Lay]], None] | None = None
    """Told of better lays on the way. Some of them may be empty."""

    def shortened(self, lays: Sequence[Lay], offcuts: int, seconds: float) -> list[Lay]:
        """The first few `offcuts` are free, and are kept even if empty. The other lays are of one plain cloth."""
        plain = list(lays[offcuts:])
        if not seconds or not plain or self._is_tight(lays) or plain[-1].length > _LONGEST_MM:
            return list(lays)
        if len(lays) == 1:
            found = [self._on_strip(lays[0], seconds)]
        else:
            found = self._squeezed(lays, COARSE, seconds * (1 - _FINE_SHARE))
            found = self._squeezed(found, FINE, seconds * _FINE_SHARE)
            found = found[:offcuts] + [lay for lay in found[offcuts:] if lay.spots]
        loads, length = cloth_taken(plain)
        return found if cloth_taken(found[offcuts:]) < (loads, length * (1 - _WORTH_HAVING)) else list(lays)

    def with_more(self, lay: Lay, most: int, seconds: float) -> Lay:
        """A full load of one shape, with further copies squeezed in, up to `most` in all."""
        extra = Lay(lay.cloth, (Spot(lay.spots[0].pose, 0j),))
        for _ in range(min(most - len(lay.spots), 1 + len(lay.spots) // 4)):
            fuller, left = squeezed([lay, extra], self.gap, COARSE, seconds / 2, self.tick, fewest=1)
            if left.spots:
                break
            lay = fuller
            if self.gained:
                self.gained([lay])
        return lay

    def _on_strip(self, lay: Lay, seconds: float) -> Lay:
        """Two searches run side by side, and the better layout is polished."""
        is_handful = len(lay.spots) <= _HANDFUL
        other = start_strip_search(lay.shapes, lay.cloth, self.gap, seconds * _STRIP_SHARE)
        found = [lay] if is_handful else self._squeezed([lay], COARSE, seconds * (1 - _FINE_SHARE))
        if (rival := other()) and rival.width <= lay.cloth.width + HAIR_MM:
            found.append(rival)
        best = min(found, key=lambda lay: lay.length)
        if self.gained:
            self.gained([best])
        return best if is_handful else self._squeezed([best], FINE, seconds * _FINE_SHARE)[0]

    def _squeezed(self, lays: Sequence[Lay], grade: Grade, seconds: float) -> list[Lay]:
        return squeezed(lays, self.gap, grade, seconds, self.tick, gained=self.gained)

    def _is_tight(self, lays: Sequence[Lay]) -> bool:
        """Whether one lay is no longer than its longest shape, or has next to no cloth to spare."""
        if len(lays) > 1:
            return False
        (lay,), demand = lays, shapes_of(lays)
        longest = max(min(pose.length for pose in lay.cloth.poses_of(shape)) for shape in demand)
        needed = area_of(demand) + sum(shape.polygon.length * self.gap / 2 * count for shape, count in demand.items())
        is_full = needed > 0.96 * (lay.length + self.gap) * (lay.cloth.width + self.gap)
        return is_full or math.isclose(lay.length, longest, rel_tol=_WORTH_HAVING)
