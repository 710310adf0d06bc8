"""Sewing the columns of a figure without a trim.

The needle walks the figure depth first from the place where it is to finish. The way out along a column is its
underlay, and the way back is its satin, so all travel lies under stitches that are still to come.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from machines.embroidery.column import Column
from machines.embroidery.recipe import Recipe
from machines.embroidery.strokes.figure import ColumnJoin, SatinFigure
from pipeline.geometry import Points

_NEAR_END_MM = 0.7
_LAP_MM = 0.05
"""How far past the seam a column reaches that has to be sewn after its host."""


class _Place(NamedTuple):
    column: int
    rung: int


class _Leg(NamedTuple):
    kind: Literal["walk", "edge walk", "underlay", "top"]
    column: int
    start: int
    end: int


_Turnings = list[list[tuple[int, _Place]]]
"""For each column, the rungs from which another can be reached, and where that leads."""


def sew_figure(
    figure: SatinFigure, recipe: Recipe, entry: complex | None, finish: complex, first: complex | None = None
) -> Points:
    """Needle points that end on the edge nearest to `finish`. They start nearest to `entry`, or else there too.

    With `first`, they start near that, and each column on the way to the finish is completed as it is passed.
    """
    figure = _with_ring_opened(figure, finish)
    columns, turnings = figure.columns, _turnings(figure)
    root = _nearest(columns, finish)
    origin = root if first is None else _nearest(columns, first)
    legs = [] if entry is None else _way(turnings, _nearest(columns, entry), origin)
    way = _way(turnings, origin, root)
    begun = {leg.column for leg in way}
    for leg in way:
        legs += [leg] * (first is not None) + _depth_first(columns, turnings, _Place(leg.column, leg.end), begun)
    edges = _edges(figure, legs, recipe)

    parts: list[Points] = []
    target, hops = finish, {(join.arm, join.end) for join in figure.joins if join.is_hop}
    for kind, index, start, end in reversed(legs):  # Backwards, so that each leg knows where the next begins.
        column = columns[index]
        if kind == "top":
            part = _top(column, edges[index], start, end, recipe, target)
            if (index, end) in hops:  # Back the way that it came, so that the two threads lie as one.
                part = np.append(part, column.middles[end])
        else:
            sew = {"walk": column.walk, "edge walk": column.edge_walk, "underlay": column.underlay}[kind]
            part = sew(start, end, recipe)
        parts.append(part)
        target = part[0] if len(part) else target
    return np.concatenate([[] if entry is None else [entry], *parts[::-1]])


def _nearest(columns: list[Column], point: complex) -> _Place:
    apart = [np.abs(column.rungs - point).min(axis=0) for column in columns]
    index = int(np.argmin([each.min() for each in apart]))
    return _Place(index, _end_if_near(columns[index], int(apart[index].argmin())))


def _end_if_near(column: Column, rung: int) -> int:
    end = 0 if rung < column.last / 2 else column.last
    return end if abs(rung - end) * column.pitch < _NEAR_END_MM else rung


def _with_ring_opened(figure: SatinFigure, finish: complex) -> SatinFigure:
    """A ring that is the last to be sewn starts where it finishes, and so has one seam and not two."""
    index, rung = _nearest(figure.columns, finish)
    column, columns = figure.columns[index], list(figure.columns)
    if column.is_ring:
        columns[index] = Column(column.rungs[:, (np.arange(column.last + 1) + rung) % column.last], column.pitch, True)
    return figure._replace(columns=columns)


def _turnings(figure: SatinFigure) -> _Turnings:
    turnings: _Turnings = [[] for _ in figure.columns]
    for arm, end, host, *_ in figure.joins:
        if arm != host:
            column = figure.columns[host]
            rung = _end_if_near(column, column.nearest(figure.columns[arm].middles[end]))
            turnings[arm].append((end, _Place(host, rung)))
            turnings[host].append((rung, _Place(arm, end)))
    return turnings


def _way(turnings: _Turnings, start: _Place, goal: _Place) -> list[_Leg]:
    """Walks through as few columns as possible."""
    leaves_by: dict[int, tuple[int, _Place | None]] = {goal.column: (goal.rung, None)}
    waiting = deque([goal.column])
    while start.column not in leaves_by:
        column = waiting.popleft()
        for rung, other in turnings[column]:
            if other.column not in leaves_by:
                leaves_by[other.column] = other.rung, _Place(column, rung)
                waiting.append(other.column)
    legs = []
    place: _Place | None = start
    while place:
        rung, onward = leaves_by[place.column]
        legs.append(_Leg("walk", place.column, place.rung, rung))
        place = onward
    return legs


def _depth_first(columns: list[Column], turnings: _Turnings, root: _Place, begun: set[int]) -> list[_Leg]:
    legs = []
    stack = [_visit(columns[root.column], root, turnings[root.column], begun)]
    while stack:
        step = next(stack[-1], None)
        if step is None:
            stack.pop()
        elif isinstance(step, _Leg):
            legs.append(step)
        else:
            begun.add(step.column)
            stack.append(_visit(columns[step.column], step, turnings[step.column], begun))
    return legs


def _visit(
    column: Column, door: _Place, turnings: list[tuple[int, _Place]], begun: set[int]
) -> Iterator[_Leg | _Place]:
    """The legs of one column, from a rung back to it, and between them the places to make a detour to."""
    index, home = door
    turnings = sorted(turnings, key=lambda turning: abs(turning[0] - home))
    # What joins beside the door must be under the satin of both halves, so it comes before either.
    beside = column.widths[home] / column.pitch
    for end in sorted({0, column.last} - {home}, key=lambda end: abs(end - home)):
        yield _Leg("edge walk", index, home, end)
        here = home
        for rung, other in turnings:
            is_on_the_way = min(home, end) <= rung <= max(home, end)
            if other.column not in begun and (is_on_the_way or (abs(rung - home) < beside and 0 < rung < column.last)):
                yield _Leg("underlay", index, here, rung)
                yield other
                here = rung
        yield _Leg("underlay", index, here, end)
        yield _Leg("top", index, end, home)


def _edges(figure: SatinFigure, legs: list[_Leg], recipe: Recipe) -> list[Points]:
    """The rungs as they are sewn. An end that comes after its host would show on it, so it stops at the seam."""
    edges = [column.pulled(recipe.pull, figure.polygon) for column in figure.columns]
    times = [np.zeros(column.last + 1) for column in figure.columns]
    for time, (kind, index, start, end) in enumerate(legs):
        if kind == "top":
            rungs = np.arange(min(start, end), max(start, end) + 1)
            times[index][rungs] = time + np.abs(rungs - start) / len(rungs)
    for join in figure.joins:
        host = figure.columns[join.host]
        rung = int(np.abs(host.middles - join.place).argmin())
        if join.seam and times[join.arm][join.end] > times[join.host][rung] and not host.is_hairline[rung]:
            _stop_at_seam(edges[join.arm], join, join.seam)
    return edges


def _stop_at_seam(edges: Points, join: ColumnJoin, seam: tuple[complex, complex]) -> None:
    edges = edges[:, ::-1] if join.end else edges
    depths = ((edges - seam[0]) / seam[1]).real - _LAP_MM
    is_over = depths > 0
    count, hidden = int(is_over.any(axis=0).argmin()), int(is_over.all(axis=0).argmin())
    for side in (0, 1):
        cut = hidden + np.flatnonzero(is_over[side, hidden:count] & ~is_over[1 - side, hidden:count])
        share = depths[side, cut] / (depths[side, cut] - depths[1 - side, cut])
        edges[side, cut] += (edges[1 - side, cut] - edges[side, cut]) * share
    edges[:, :hidden] = np.nan


def _top(column: Column, edges: Points, start: int, end: int, recipe: Recipe, target: complex) -> Points:
    """Satin that ends on the side nearer to where the needle goes next."""
    first, last = np.flatnonzero(~np.isnan(edges[0]))[[0, -1]].tolist() if not np.isnan(edges[0]).all() else (0, -1)
    if first > max(start, end) or last < min(start, end):
        return np.empty(0, complex)
    start, end = (min(max(rung, first), last) for rung in (start, end))
    needles = column.top(edges, start, end, recipe)
    nearer, further = sorted(edges[:, end].tolist(), key=lambda side: abs(side - target))
    is_there = column.is_hairline[end] or abs(needles[-1] - nearer) < abs(needles[-1] - further)
    return needles if is_there else np.append(needles, nearer)
