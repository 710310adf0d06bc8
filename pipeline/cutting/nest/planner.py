"""Choosing how an order is nested: by boxes, quickly, or with a search; whole, or in sections."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

from pipeline.cutting.nest.boxes import fill_by_boxes
from pipeline.cutting.nest.model import Demand, Lay, Silhouette, Spread, area_of, cloth_taken, shapes_of, times
from pipeline.cutting.nest.onlooker import Onlooker
from pipeline.cutting.nest.quick import fullest, on_least_scrap, one_after_another, quick_lays
from pipeline.cutting.nest.search import MOST_SEARCHED, Search, seconds_for
from pipeline.cutting.nest.sections import end_to_end, sections_of

_FEW_SHAPES = 20
# The quick layout's cost grows as the square of the number of different shapes.
_MOST_AT_ONCE = 200
_MOST_LOADS_SEARCHED = 12
# However many sections an order has, together they get the time of this many.
_FULL_SECTIONS = 2.5
_LOOKS_A_SEARCH = 50


@dataclass(frozen=True)
class Nester:
    """Lays shapes a gap apart. The same question always gets the same answer."""

    gap: float
    effort: float | None
    """1 is the usual amount of search and 0 is none. With None, shapes are only laid by their boxes."""
    progress: Callable[[str], None] = field(default=lambda activity: None, compare=False)
    watch: Callable[[list[Lay]], None] | None = field(default=None, compare=False)
    """Shown the whole answer as it would stand, whenever the search has bettered it."""

    def nest(self, demand: Demand, offcuts: Sequence[Spread], cloth: Spread, has_width: bool = True) -> list[Lay]:
        """A lay for each offcut, perhaps empty, and then those of the plain cloth, which every shape must fit.

        If the cloth has no width of its own, a few shapes may be laid in a narrower strip, to make their box small.
        """
        return list(_nested(self, tuple(demand.items()), tuple(offcuts), cloth, has_width))


# Orders of a batch, and edits in the studio, mostly lay out the same pieces again.
@lru_cache(maxsize=32)
def _nested(
    nester: Nester,
    counts: tuple[tuple[Silhouette, int], ...],
    offcuts: tuple[Spread, ...],
    cloth: Spread,
    has_width: bool,
) -> tuple[Lay, ...]:
    planner, demand, used = _Planner(nester), Demand(dict(counts)), []
    for offcut in offcuts:
        sample = demand if len(demand) <= _MOST_AT_ONCE else sections_of(demand, _MOST_AT_ONCE)[0][0]
        used.append(fullest(sample, offcut, nester.gap) if demand else Lay(offcut, ()))
        demand = demand - used[-1].shapes
    lays = planner.quick(demand, cloth) if demand else []
    if nester.effort is not None and not has_width and len(lays) == 1 and 1 < demand.total() <= _FEW_SHAPES:
        lays = [on_least_scrap(lays[0], nester.gap)]
    return tuple(planner.searched(used, lays) if nester.effort and lays else used + lays)


class _Planner:
    def __init__(self, nester: Nester) -> None:
        self.gap, self.is_sketch, self.effort = nester.gap, nester.effort is None, nester.effort or 0.0
        self.progress, self.onlooker = nester.progress, Onlooker(nester.watch)
        self.search = Search(nester.gap, self._tick, nester.watch and self.onlooker.note)
        self.activity, self.seconds, self.spent = "", 0.0, 0.0

    def quick(self, demand: Demand, cloth: Spread) -> list[Lay]:
        """With no search."""
        is_long = math.isinf(cloth.length) and len(demand) > 1 and demand.total() > 2 * _MOST_AT_ONCE
        if is_long or len(demand) > 1.5 * _MOST_AT_ONCE:
            sections = sections_of(demand, _MOST_AT_ONCE)
            return self._joined([(self.quick(each, cloth), repeats) for each, repeats in sections], self.quick)
        return self._at_once(demand, cloth)

    def _at_once(self, demand: Demand, cloth: Spread) -> list[Lay]:
        if self.is_sketch:
            return one_after_another(demand, cloth, partial(fill_by_boxes, gap=self.gap))
        return quick_lays(demand, cloth, self.gap)

    def searched(self, offcuts: list[Lay], lays: list[Lay]) -> list[Lay]:
        """Quick lays made better. Offcuts take part only in an order that is small enough to be searched whole."""
        demand, everything = shapes_of(lays), shapes_of(offcuts + lays)
        is_alike = len(demand) == 1 and len(lays) > 1
        self.onlooker.start_from(offcuts, lays)
        if not is_alike and everything.total() <= MOST_SEARCHED and len(lays) <= 2 * _MOST_LOADS_SEARCHED:
            return self._shortened(offcuts + lays, len(offcuts), self.effort)
        with self.onlooker.within(lambda own: offcuts + own):
            found = self._alike(demand, lays) if is_alike else self._in_sections(lays, self.effort)
        return offcuts + min(lays, found, key=cloth_taken)

    def _alike(self, demand: Demand, lays: list[Lay]) -> list[Lay]:
        """One shape on several loads: the fullest load that can be found, repeated."""
        first = lays[0]
        if len(first.spots) >= MOST_SEARCHED:
            return lays
        if not (seconds := seconds_for(first.shapes + Demand(demand.keys()), self.effort)):
            return lays
        self._begin(f"laying out {len(first.spots)} pieces", seconds)
        with self.onlooker.within(lambda fuller: self._repeated(fuller[0], demand)):
            return self._repeated(self.search.with_more(first, demand.total(), seconds), demand)

    def _repeated(self, full: Lay, demand: Demand) -> list[Lay]:
        repeats, rest = divmod(demand.total(), len(full.spots))
        last = [Lay(full.cloth, full.spots[:rest])] if rest else []
        last = min(last, self.quick(shapes_of(last), full.cloth), key=cloth_taken) if rest else last
        return [full] * repeats + last

    def _in_sections(self, lays: list[Lay], effort: float) -> list[Lay]:
        demand, cloth = shapes_of(lays), lays[0].cloth
        most = min(MOST_SEARCHED, max(_FEW_SHAPES, _MOST_LOADS_SEARCHED * demand.total() // len(lays)))
        if demand.total() <= most:
            return self._shortened(lays, 0, effort)
        # Sections of small shapes would be all ends.
        least_area = cloth.width**2 / 2 if len(lays) == 1 else cloth.area
        if area_of(demand) * most / demand.total() < least_area:
            return lays
        sections = sections_of(demand, most)
        share = min(1, _FULL_SECTIONS / len(sections))
        strip = cloth._replace(length=math.inf) if len(lays) == 1 else cloth
        found = [(self.quick(each, strip), repeats) for each, repeats in sections]

        def with_section(number: int, own: list[Lay]) -> list[Lay]:
            section = [lay for lay in own if lay.spots], found[number][1]
            return self._joined([*found[:number], section, *found[number + 1 :]], self.quick)

        for number, (quick, repeats) in enumerate(found):
            with self.onlooker.within(partial(with_section, number)):
                found[number] = self._shortened(quick, 0, effort * share), repeats

        def lay_rest(rest: Demand, cloth: Spread) -> list[Lay]:
            quick = self.quick(rest, cloth)
            with self.onlooker.within(lambda own: self._joined(found, lambda *_: own)):
                return min(quick, self._in_sections(quick, effort / 2), key=cloth_taken)

        return self._joined(found, lay_rest)

    def _joined(
        self, sections: list[tuple[list[Lay], int]], lay_rest: Callable[[Demand, Spread], list[Lay]]
    ) -> list[Lay]:
        """On a roll, sections lie end to end. On beds, the shapes of their last loads are laid again together."""
        cloth = sections[0][0][0].cloth
        if math.isinf(cloth.length):
            return [end_to_end([lays[0] for lays, repeats in sections for _ in range(repeats)], self.gap)]
        full = [lay for lays, repeats in sections for lay in lays[:-1] for _ in range(repeats)]
        rest = sum((times(lays[-1].shapes, repeats) for lays, repeats in sections), Demand())
        return full + (lay_rest(rest, cloth) if full else self._at_once(rest, cloth))

    def _shortened(self, lays: list[Lay], offcuts: int, effort: float) -> list[Lay]:
        demand = shapes_of(lays)
        self._begin(f"laying out {demand.total()} pieces", seconds_for(demand, effort))
        return self.search.shortened(lays, offcuts, self.seconds)

    def _begin(self, activity: str, seconds: float) -> None:
        self.activity, self.seconds, self.spent = activity, seconds, 0.0
        if seconds:
            self.progress(activity)

    def _tick(self, seconds: float) -> None:
        before, self.spent = self.spent, self.spent + seconds
        if int(_LOOKS_A_SEARCH * before / self.seconds) < int(_LOOKS_A_SEARCH * self.spent / self.seconds):
            self.onlooker.look()
        if int(20 * before / self.seconds) < int(20 * self.spent / self.seconds) < 20:
            self.progress(f"{self.activity}: {self.spent / self.seconds:.0%}")
