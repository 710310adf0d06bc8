"""Which items hang together. A kernel, as loading scipy's graphs takes longer than most jobs spend here."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Indices
from pipeline.base.jit import kernel


def components(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` items, the same for those that the pairs connect, in order of first appearance."""
    parents = np.arange(count)
    _unite(np.stack([first, second], axis=1).ravel().astype(np.int64), parents)
    return (np.cumsum(parents == np.arange(count)) - 1)[parents]


@kernel
def _unite(ends: Indices, parents: Indices) -> None:
    """Point every node at the lowest one that it is connected to."""
    for edge in range(len(ends) // 2):
        one, other = ends[2 * edge], ends[2 * edge + 1]
        while parents[one] != one or parents[other] != other:
            parents[one], parents[other] = parents[parents[one]], parents[parents[other]]
            one, other = parents[one], parents[other]
        parents[max(one, other)] = min(one, other)
    for node in range(len(parents)):
        parents[node] = parents[parents[node]]
