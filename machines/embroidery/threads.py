"""Thread colours: what each becomes in a format's fixed chart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pipeline.colour import distances


def match_chart(colours: Sequence[str], chart: Sequence[Any]) -> list[int]:
    """For each colour, the index of a thread in one of pyembroidery's charts, whose entry 0 is empty.

    While the chart has enough threads no two colours share one, since a machine takes a repeated thread for a pause.
    """
    distinct = list(dict.fromkeys(colours))
    apart = distances(distinct, [thread.hex_color() for thread in chart[1:]])
    nearest = apart.argmin(axis=1)
    if len(set(nearest.tolist())) < len(distinct):
        from scipy.optimize import linear_sum_assignment

        rows, columns = linear_sum_assignment(apart)
        nearest[rows] = columns
    chosen = dict(zip(distinct, (nearest + 1).tolist(), strict=True))
    return [chosen[colour] for colour in colours]
