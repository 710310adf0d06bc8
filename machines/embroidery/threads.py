"""Thread colours: what each becomes in a format's fixed chart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pipeline.colour import distances

_FIRST_APPLIQUE_CODE = 62


def match_chart(colours: Sequence[str], chart: Sequence[Any]) -> list[int]:
    """For each colour, the index of a thread in one of pyembroidery's charts, whose entry 0 is empty.

    While the chart has enough threads no two colours share one, since a machine takes a repeated thread for a pause.
    """
    # A Brother machine shows the last three entries of its chart as the steps of an appliqué, and not as threads.
    stop = _FIRST_APPLIQUE_CODE if chart[1].brand == "Brother" else None
    distinct = list(dict.fromkeys(colours))
    apart = distances(distinct, [thread.hex_color() for thread in chart[1:stop]])
    nearest = apart.argmin(axis=1)
    if len(set(nearest.tolist())) < len(distinct):
        from scipy.optimize import linear_sum_assignment

        rows, columns = linear_sum_assignment(apart)
        nearest[rows] = columns
    chosen = dict(zip(distinct, (nearest + 1).tolist(), strict=True))
    return [chosen[colour] for colour in colours]
