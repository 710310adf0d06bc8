"""Layouts that need no search: cloths are filled one after another."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from pipeline.cutting.nest.boxes import fill_by_boxes
from pipeline.cutting.nest.first_fit import fill_by_rows, pitch_for
from pipeline.cutting.nest.model import Cloth, Demand, Lay, area_of, cloth_taken

Fill = Callable[[Demand, Cloth], Lay]


def quick_lays(demand: Demand, cloth: Cloth, gap: float) -> list[Lay]:
    """All shapes on as many of one plain cloth as they take. Each must fit it."""
    return min((one_after_another(demand, cloth, fill) for fill in _fills(demand, cloth, gap)), key=cloth_taken)


def fullest(demand: Demand, cloth: Cloth, gap: float) -> Lay:
    """As much of the demand as goes on one cloth of any shape, which may be none."""
    lays = (fill(demand, cloth) for fill in _fills(demand, cloth, gap))
    return max(lays, key=lambda lay: (round(area_of(lay.shapes), 3), -lay.length))


def one_after_another(demand: Demand, cloth: Cloth, fill: Fill) -> list[Lay]:
    """A load is repeated for as long as its shapes last, so that it is planned once."""
    lays: list[Lay] = []
    while demand:
        lay = fill(demand, cloth)
        repeats = min(demand[shape] // count for shape, count in lay.shapes.items())
        lays += [lay] * repeats
        demand = demand - Demand({shape: count * repeats for shape, count in lay.shapes.items()})
    return lays


def _fills(demand: Demand, cloth: Cloth, gap: float) -> list[Fill]:
    by_rows = partial(fill_by_rows, gap=gap, pitch=pitch_for(demand, cloth.width))
    return [by_rows] if cloth.barred is not None else [partial(fill_by_boxes, gap=gap), by_rows]
