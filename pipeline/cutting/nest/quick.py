"""Layouts that need no search: cloths are filled one after another."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from pipeline.cutting.nest.boxes import fill_by_boxes
from pipeline.cutting.nest.first_fit import fill_by_rows, pitch_for
from pipeline.cutting.nest.lattice import fill_by_lattice
from pipeline.cutting.nest.model import Demand, Lay, Spread, area_of, cloth_taken, times

Fill = Callable[[Demand, Spread], Lay]
_MANY_COPIES = 200


def quick_lays(demand: Demand, cloth: Spread, gap: float) -> list[Lay]:
    """All shapes on as many of one plain cloth as they take. Each must fit it."""
    return min((one_after_another(demand, cloth, fill) for fill in _fills(demand, cloth, gap)), key=cloth_taken)


def on_least_scrap(lay: Lay, gap: float) -> Lay:
    """The same shapes on the strip, no wider than their cloth, that gives them the box of least area."""
    least = max(min(pose.width for pose in lay.cloth.poses_of(shape)) for shape in lay.shapes)
    widths = np.linspace(min(lay.cloth.width, lay.width), least, 6)[1:].tolist()
    tried = (quick_lays(lay.shapes, lay.cloth._replace(width=width), gap) for width in widths)
    return min([lay, *(lays[0] for lays in tried if len(lays) == 1)], key=lambda lay: round(lay.length * lay.width))


def fullest(demand: Demand, cloth: Spread, gap: float) -> Lay:
    """As much of the demand as goes on one cloth of any shape, which may be none."""
    lays = (fill(demand, cloth) for fill in _fills(demand, cloth, gap))
    return max(lays, key=lambda lay: (round(area_of(lay.shapes), 3), -lay.length))


def one_after_another(demand: Demand, cloth: Spread, fill: Fill) -> list[Lay]:
    """A load is repeated for as long as its shapes last, so that it is planned once."""
    lays: list[Lay] = []
    while demand:
        lay = fill(demand, cloth)
        repeats = min(demand[shape] // count for shape, count in lay.shapes.items())
        lays += [lay] * repeats
        demand = demand - times(lay.shapes, repeats)
    return lays


def _fills(demand: Demand, cloth: Spread, gap: float) -> list[Fill]:
    by_rows = partial(fill_by_rows, gap=gap, pitch=pitch_for(demand, cloth.width))
    if cloth.barred is not None:
        return [by_rows]
    by_boxes = partial(fill_by_boxes, gap=gap)
    if len(demand) > 1:
        return [by_boxes, by_rows]
    # Placing very many copies one at a time is slow, and no better than a lattice.
    return [by_boxes, partial(fill_by_lattice, gap=gap), *[by_rows] * (demand.total() <= _MANY_COPIES)]
