"""The cloth and the bed loads that several copies of one file take."""

from __future__ import annotations

import math
from typing import NamedTuple

GAP_MM = 3.0


class ClothUsage(NamedTuple):
    """What a run takes."""

    loads: int
    area_mm2: float


def side_by_side(size: tuple[float, float], bed: tuple[float, float], quantity: int) -> ClothUsage:
    """Copies in columns, a gap apart and not turned, as an operator would repeat them in the laser's software."""
    steps = [side + GAP_MM for side in size]
    columns, rows = (
        max(1, int(min((room + GAP_MM) / step + 1e-9, quantity))) for room, step in zip(bed, steps, strict=True)
    )

    def area(count: int) -> float:
        # The cloth is cut off straight across, so a last column that is not full is charged as if it were.
        return (math.ceil(count / rows) * steps[0] - GAP_MM) * (min(count, rows) * steps[1] - GAP_MM) if count else 0

    full, rest = divmod(quantity, columns * rows)
    return ClothUsage(full + bool(rest), full * area(columns * rows) + area(rest))
