"""A long order as sections that are each nested once, and repeated. Each is a fair sample of the whole."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
import shapely
from shapely import affinity

from pipeline.base.arrays import Floats
from pipeline.cutting.nest.model import Demand, Lay, Spot, largest_first, times
from pipeline.cutting.nest.rows import first_row_top, sides_of

_ROWS_ACROSS = 3000


def sections_of(demand: Demand, most: int) -> list[tuple[Demand, int]]:
    """Sections of up to about `most` shapes, each with how often it is repeated, which together are the demand."""
    total, counts = demand.total(), np.array(list(demand.values()))
    if total <= most:
        return [(demand, 1)]
    sizes = {repeats: int((counts // repeats).sum()) for repeats in range(2, int(counts.max()) + 1)}
    fitting = [repeats for repeats, size in sizes.items() if 0.4 * most <= size <= most]
    if not fitting:
        return _dealt(demand, math.ceil(total / most))
    repeats = min(fitting, key=lambda repeats: (total - repeats * sizes[repeats], repeats))
    section = +Demand({shape: count // repeats for shape, count in demand.items()})
    rest = demand - times(section, repeats)
    if 0 < rest.total() < 0.4 * most:  # So few would leave much of the cloth's width bare.
        return [(section, repeats - 1), (section + rest, 1)]
    return [(section, repeats), *(sections_of(rest, most) if rest else [])]


def _dealt(demand: Demand, count: int) -> list[tuple[Demand, int]]:
    """As cards are dealt, so that each has large shapes, and small ones to go between them."""
    pack = [shape for shape in largest_first(demand) for _ in range(demand[shape])]
    hands = Counter(tuple(pack[first::count]) for first in range(count))
    return [(Demand(hand), repeats) for hand, repeats in hands.items()]


def end_to_end(lays: Sequence[Lay], gap: float) -> Lay:
    """Lays of one roll as one, each pushed up against those before it."""
    cloth, top = lays[0].cloth, first_row_top(gap)
    pitch = (max(lay.width for lay in lays) - 2 * top) / _ROWS_ACROSS

    @cache
    def ends_of(lay: Lay) -> tuple[Floats, Floats]:
        padded = [affinity.translate(pose.padded(gap), at.real, at.imag) for pose, at in lay.spots]
        return sides_of(shapely.multipolygons(padded), top, pitch, _ROWS_ACROSS + 2)

    spots, reached = [], np.full(_ROWS_ACROSS + 2, -np.inf)
    for lay in lays:
        near, far = ends_of(lay)
        shift = float((reached - near).max(initial=0))
        spots += [Spot(pose, at + shift) for pose, at in lay.spots]
        reached = np.maximum(reached, far + shift)
    return Lay(cloth, tuple(spots))
