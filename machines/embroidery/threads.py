"""Thread colours: which are one thread, and what each becomes in a format's fixed chart."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pipeline.colour import ALIKE, distances


def merge_alike(colours: Iterable[str]) -> dict[str, str]:
    """The thread for each colour: the first colour before it that could not be told from it, or itself."""
    distinct = list(dict.fromkeys(colours))
    threads = np.full(len(distinct), -1)
    for index in range(len(distinct)):
        if threads[index] < 0:
            threads[(threads < 0) & (distances([distinct[index]], distinct)[0] < ALIKE)] = index
    return {colour: distinct[thread] for colour, thread in zip(distinct, threads, strict=True)}


def match_chart(colours: Sequence[str], chart: Sequence[Any]) -> list[int]:
    """For each colour, the index of a thread in one of pyembroidery's charts, whose entry 0 is empty.

    While the chart has enough threads no two colours share one, since a machine takes a repeated thread for a pause.
    """
    from scipy.optimize import linear_sum_assignment

    distinct = list(dict.fromkeys(colours))
    apart = distances(distinct, [thread.hex_color() for thread in chart[1:]])
    nearest = apart.argmin(axis=1)
    if len(set(nearest.tolist())) < len(distinct):
        rows, columns = linear_sum_assignment(apart)
        nearest[rows] = columns
    chosen = dict(zip(distinct, (nearest + 1).tolist(), strict=True))
    return [chosen[colour] for colour in colours]
