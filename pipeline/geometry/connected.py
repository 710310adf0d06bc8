"""Which items hang together. A kernel, as loading scipy's graphs takes longer than most jobs spend here."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Array, Indices, Mask
from pipeline.base.jit import kernel_beyond


def components(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` items, the same for those that the pairs connect, in order of first appearance."""
    parents = _united(count, first, second)[0]
    return (np.cumsum(parents == np.arange(count)) - 1)[parents]


def spanning(count: int, first: Indices, second: Indices) -> Mask:
    """Whether each pair connects items that those before it did not. Sorted by cost, these are the cheapest forest."""
    return _united(count, first, second)[1]


def _united(count: int, first: Indices, second: Indices) -> tuple[Indices, Mask]:
    parents, joins = np.arange(count), np.zeros(len(first), bool)
    _unite(np.stack([first, second], axis=1).ravel().astype(np.int64), parents, joins)
    return parents, joins


def parents_from(root: int, first: Indices, second: Indices, count: int) -> Indices:
    """For each of `count` items, its neighbour on a way to `root` by fewest pairs; -1 for the root or if cut off."""
    here, there = np.append(first, second).astype(np.int64), np.append(second, first).astype(np.int64)
    order = np.argsort(here, kind="stable")
    parents, queue = np.full(count, -1), np.full(count, root)
    _spread_from_root(np.searchsorted(here[order], np.arange(count + 1)), there[order], queue, parents)
    return parents


@kernel_beyond(items=50_000)
def _spread_from_root(offsets: Indices, neighbours: Indices, queue: Indices, parents: Indices) -> None:
    """Breadth first, from the first in the queue."""
    head, size = 0, 1
    while head < size:
        for slot in range(offsets[queue[head]], offsets[queue[head] + 1]):
            other = neighbours[slot]
            if parents[other] < 0 and other != queue[0]:
                parents[other], queue[size] = queue[head], other
                size += 1
        head += 1


@kernel_beyond(items=30_000)
def _unite(ends: Indices, parents: Indices, joins: Mask) -> None:
    """Point every node at the lowest one that it is connected to."""
    for edge in range(len(ends) // 2):
        one, other = ends[2 * edge], ends[2 * edge + 1]
        while parents[one] != one or parents[other] != other:
            parents[one], parents[other] = parents[parents[one]], parents[parents[other]]
            one, other = parents[one], parents[other]
        parents[max(one, other)], joins[edge] = min(one, other), one != other
    for node in range(len(parents)):
        parents[node] = parents[parents[node]]


def least_of_each(labels: Indices, values: Array) -> Indices:
    """For each label that occurs, from 0 up, the index of its least value."""
    order = np.lexsort((values, labels))
    return order[np.diff(labels[order], prepend=-1) > 0]
