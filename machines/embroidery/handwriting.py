"""Single-line lettering: one letter after another, each left at the point nearest to the next."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely

from machines.embroidery import runs
from machines.embroidery.runs import Runs
from machines.embroidery.surface import Passage
from pipeline.geometry import Indices, Points, offsets_of, to_xy


def in_writing_order(walks: Runs, stroke_starts: Points, passage: Passage) -> Runs:
    """Walks in the order of the strokes in them. To get to a link, the needle goes back over part of its walk."""
    tree = shapely.STRtree(shapely.points(to_xy(walks.vertices)))
    first = np.full(runs.count(walks), len(stroke_starts))
    owners = runs.owners(walks)[tree.nearest(shapely.points(to_xy(stroke_starts)))]
    np.minimum.at(first, owners, np.arange(len(owners)))
    letters = [walks.vertices[walks.offsets[walk] : walks.offsets[walk + 1]] for walk in first.argsort(kind="stable")]

    leaves, enters = np.array([_nearest(*pair) for pair in pairwise(letters)], complex).reshape(-1, 2).T
    is_linked = passage.allows(leaves, enters)
    entries, exits = np.append(np.nan, np.where(is_linked, enters, np.nan)), np.where(is_linked, leaves, np.nan)
    sewn = [_between(*each) for each in zip(letters, entries, np.append(exits, np.nan), strict=True)]
    return runs.sewn_through(Runs(np.concatenate(sewn), offsets_of(np.array(list(map(len, sewn))))), is_linked)


def _nearest(one: Points, other: Points) -> Points:
    line = shapely.shortest_line(shapely.multipoints(to_xy(one)), shapely.multipoints(to_xy(other)))
    return shapely.get_coordinates(line) @ [1, 1j]


def _between(walk: Points, entry: complex, leaving: complex) -> Points:
    """The whole walk, whichever way round is shorter, from one of its points to another. NaN leaves an end as it is."""
    ways = [
        np.concatenate([each[_back(each, entry)][:-1], each, each[::-1][_back(each[::-1], leaving)][-2::-1]])
        for each in (walk, walk[::-1])
    ]
    return min(ways, key=len)


def _back(walk: Points, point: complex) -> Indices:
    """From the first visit to a point back to the start."""
    return np.arange(int(np.argmax(walk == point)), -1, -1)
