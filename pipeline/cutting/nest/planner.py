"""Choosing how an order is nested."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pipeline.cutting.nest.boxes import fill_by_boxes
from pipeline.cutting.nest.model import Cloth, Demand, Lay
from pipeline.cutting.nest.quick import fullest, one_after_another, quick_lays

_FEW_SHAPES = 20


@dataclass(frozen=True)
class Nester:
    """Lays shapes a gap apart. The same question always gets the same answer."""

    gap: float
    effort: float | None
    """1 is the usual amount of search and 0 is none. With None, shapes are only laid by their boxes."""
    progress: Callable[[str], None] = lambda activity: None

    def nest(self, demand: Demand, offcuts: Sequence[Cloth], cloth: Cloth) -> list[Lay]:
        """A lay for each offcut, perhaps empty, and then those of the plain cloth, which every shape must fit."""
        lays = []
        for offcut in offcuts:
            lays.append(fullest(demand, offcut, self.gap) if demand else Lay(offcut, ()))
            demand = demand - lays[-1].shapes
        if self.effort is None or not demand:
            return lays + one_after_another(demand, cloth, partial(fill_by_boxes, gap=self.gap))
        return lays + quick_lays(demand, cloth, self.gap)

    def on_least_scrap(self, lay: Lay) -> Lay:
        """The same shapes in the box of least area, for cloth that has no set width. Narrower strips are tried."""
        if self.effort is None or not 1 < len(lay.spots) <= _FEW_SHAPES:
            return lay
        least = max(min(pose.width for pose in lay.cloth.poses_of(shape)) for shape in lay.shapes)
        widths = np.linspace(lay.cloth.width, least, 6)[1:].tolist()
        tried = (quick_lays(lay.shapes, lay.cloth._replace(width=width), self.gap) for width in widths)
        return min([lay, *(lays[0] for lays in tried if len(lays) == 1)], key=lambda lay: round(lay.length * lay.width))
