"""What lies within one reach of every point, found in a single sweep."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Floats, Indices, Integers, Points
from pipeline.base.jit import kernel_beyond


def survey(points: Points, labels: Indices, weights: Integers, reach: float) -> tuple[Indices, Indices]:
    """For each point, the weight within reach and the nearest point there with another label, or -1."""
    if not len(points):
        return labels, labels
    # Strips as tall as the reach, laid end to end, so that a point's neighbours are in three short ranges.
    width = float(np.ptp(points.real)) + 4 * reach
    keys = np.floor(points.imag / reach) * width + points.real
    order = np.argsort(keys, kind="stable")
    return _sweep(points[order], keys[order], labels[order], weights[order], order, width, reach)


@kernel_beyond(items=10_000)
def _sweep(
    points: Points, keys: Floats, labels: Indices, weights: Integers, order: Indices, width: float, reach: float
) -> tuple[Indices, Indices]:
    totals, strangers = np.zeros(len(points), np.int64), np.zeros(len(points), np.int64)
    first = np.zeros(3, np.int64)
    for point in range(len(points)):
        total, stranger, least = 0, -1, np.inf
        for strip in range(3):
            key = keys[point] + (strip - 1) * width
            while first[strip] < len(keys) and keys[first[strip]] < key - reach:
                first[strip] += 1
            for other in range(first[strip], len(keys)):
                if keys[other] > key + reach:
                    break
                gap = points[other] - points[point]
                squared = gap.real * gap.real + gap.imag * gap.imag
                if squared <= reach * reach:
                    total += weights[other]
                    if labels[other] != labels[point] and squared < least:
                        stranger, least = order[other], squared
        totals[order[point]], strangers[order[point]] = total, stranger
    return totals, strangers
