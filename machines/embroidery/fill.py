"""Fill stitch, with all travel hidden.

The spans of an area form a graph, in which a span is joined to those that it touches in the next rows. The needle
walks that graph depth first, and sews each span only as it leaves it for the last time. So the way in always runs
over spans that are still to be sewn, around any number of holes, and the walk ends where it began. That makes a
walk a detour which can be taken from anywhere: underlay is one, and so is a neighbouring shape.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery import running, runs
from machines.embroidery.neighbours import link_tours
from machines.embroidery.recipe import Recipe
from machines.embroidery.rows import Spans, rings_of
from machines.embroidery.runs import Runs
from machines.embroidery.surface import Passage
from pipeline.artwork import Affine
from pipeline.geometry import (
    Floats,
    Geometries,
    Indices,
    Integers,
    Mask,
    Points,
    areas,
    from_xy,
    least_of_each,
    spread,
    survey,
)
from pipeline.jit import kernel, kernel_beyond

UNDERLAY_SPACINGS = 3
_INSET_MM = 0.7
"""How far underlay and travel keep from the edge."""
_TRAVEL_TOLERANCE_MM = 0.2
_PROBE_MM = 0.5
_SHORTEST_SPAN_MM = 0.5
_SHARED_TURN_MM = 0.8
_ROUNDING_MM = 0.15


class _Walk(NamedTuple):
    path: Runs
    fixed: Mask
    """Needle points, as against the waypoints of travel."""
    entered: Indices
    """For each span, the point at which the walk first reaches it."""
    edges: Indices
    """For each span, the points at its left and right end."""


def sew_fill(polygons: Geometries, recipe: Recipe, finish_near: Points, passage: Passage) -> Runs:
    """A closed run for each group of shapes that can be sewn without a trim, near `finish_near` if it has points."""
    return _tours(polygons, recipe, passage, lambda ends: _ranks(ends, finish_near, recipe.sew_through))


def sew_from(polygon: shapely.Polygon, recipe: Recipe, door: complex) -> Points:
    """One closed run over a shape, from the end of the row that is nearest to `door`."""
    passage = Passage(recipe.longest)
    return _tours(np.array([polygon]), recipe, passage, lambda ends: np.abs(ends - door)).vertices


def _tours(polygons: Geometries, recipe: Recipe, passage: Passage, rank: Callable[[Points], Floats]) -> Runs:
    turn = Affine.turn(-recipe.angle).across
    spans = _spans(polygons, turn, recipe)
    ends = np.stack([spans.left, spans.right], axis=1).ravel() + 1j * spans.y.repeat(2)
    # However short the job's limit, rows of one thin shape that just miss each other are sewn together.
    links = link_tours(ends / turn, spans.pieces.repeat(2), passage.reaching(2 * recipe.spacing), rank(ends / turn))
    doors = links.door

    is_satin = recipe.stitch == "satin"
    longest = recipe.longest if is_satin else min(recipe.length + _ROUNDING_MM, recipe.longest)
    top = _walk(spans, doors // 2, ends[doors].real, recipe, longest - 1 if is_satin else recipe.length)
    path, fixed, hosts = top.path, top.fixed, np.where(links.host < 0, -1, top.edges.ravel()[links.host])
    if recipe.underlay and (underlay := _underlay(polygons, turn, spans, top, recipe)):
        under, under_hosts = underlay
        path = runs.concatenate([path, Runs(under.path.vertices / 1j, under.path.offsets)])
        fixed, hosts = np.append(fixed, under.fixed), np.append(hosts, under_hosts)
    fixed[hosts[hosts >= 0]] = True
    order, offsets = runs.splice(path.offsets, hosts)
    path = Runs(path.vertices[order] / turn, offsets)
    return running.place(path, fixed[order], recipe.shortest, longest, _TRAVEL_TOLERANCE_MM)


def _ranks(ends: Points, targets: Points, reach: float) -> Floats:
    """Lowest for the best place to start and finish: on a target or within reach of one, and then in the first row."""
    ranks = np.arange(len(ends)) / len(ends)
    is_target = (np.arange(len(ends) + len(targets)) >= len(ends)).astype(np.int64)
    for near in (_PROBE_MM, max(reach / 2, _PROBE_MM)) if len(targets) else ():
        ranks += 2 * (survey(np.append(ends, targets), is_target, is_target, near)[0][: len(ends)] == 0)
    return ranks


def _spans(polygons: Geometries, turn: complex, recipe: Recipe) -> Spans:
    """The rows of the top stitching. What is so thin that it falls between two rows goes to the nearer one."""
    rings = rings_of(polygons, turn)
    spans = Spans.across(rings, recipe.spacing)
    probes = Spans.across(Runs(rings.vertices * -1j, rings.offsets), _PROBE_MM)
    thin = probes.only(spans.misses(probes.left, probes.right))
    slivers = ((thin.left + thin.right) / 2 + 1j * thin.y) * 1j
    small = polygons[shapely.area(polygons) < 4 * _PROBE_MM * recipe.spacing]
    specks = from_xy(shapely.get_coordinates(shapely.point_on_surface(small))) * turn
    # A probe that only clips a corner finds no sliver: the rows on either side are already there.
    beside = [spans.containing(slivers + shift) for shift in (-_PROBE_MM, 0, _PROBE_MM)] if len(spans) else []
    slivers = slivers[np.all(np.array(beside) < 0, axis=0)] if beside else slivers
    return spans.with_spots(np.append(slivers, specks), _PROBE_MM).lengthened(recipe.pull, _SHORTEST_SPAN_MM)


def _underlay(
    polygons: Geometries, turn: complex, above: Spans, top: _Walk, recipe: Recipe
) -> tuple[_Walk, Indices] | None:
    """Open rows across the top ones, each piece sewn when the top walk first comes over it."""
    inner = areas.polygons(shapely.buffer(polygons, -_INSET_MM, quad_segs=2))
    spans = Spans.across(rings_of(inner, turn * 1j), UNDERLAY_SPACINGS * recipe.spacing)
    spans = spans.only(spans.right - spans.left > 2 * recipe.shortest)
    if not len(spans):
        return None
    counts = np.ceil((spans.right - spans.left) / (2 * _INSET_MM)).astype(np.int64) + 1
    span, place = spread(counts)
    x = spans.left[span] + (spans.right - spans.left)[span] * place / (counts[span] - 1)
    samples = (x + 1j * spans.y[span]) / 1j
    over = above.containing(samples)
    hosts = top.entered[over]
    # Of the samples under the first span, the one nearest to where the walk enters it.
    soonest = np.where(over < 0, np.inf, hosts + np.abs(samples - top.path.vertices[hosts]) / 1e5)
    least = np.full(spans.pieces.max() + 1, np.inf)
    np.minimum.at(least, spans.pieces[span], soonest)
    doors = np.flatnonzero((soonest == least[spans.pieces[span]]) & (over >= 0))
    doors = doors[least_of_each(spans.pieces[span[doors]], doors)]
    return _walk(spans, span[doors], x[doors], recipe, recipe.length), hosts[doors]


def _walk(spans: Spans, roots: Indices, starts: Floats, recipe: Recipe, unbroken: float) -> _Walk:
    """A closed walk from each root span. Spans up to `unbroken` long are crossed in one stitch."""
    phases = spans.row % recipe.stagger / recipe.stagger
    rows = np.stack([spans.left, spans.right, spans.y, phases], axis=1)
    points, offsets, *flags = _depth_first(
        rows, spans.neighbours.copy(), roots, starts.copy(), float(recipe.length), float(unbroken)
    )
    return _Walk._make([Runs(points, offsets), *flags])


@kernel_beyond(items=15_000)
def _depth_first(
    rows: Floats, neighbours: Indices, roots: Indices, starts: Floats, length: float, unbroken: float
) -> tuple[Points, Integers, Mask, Integers, Integers]:
    points, fixed = [0j][:0], [True][:0]
    offsets = np.zeros(len(roots) + 1, np.int64)
    entered = np.full(len(rows), -1, np.int64)
    edges = np.zeros((len(rows), 2), np.int64)
    stack = np.zeros(len(rows), np.int64)
    for walk in range(len(roots)):
        stack[0], depth = roots[walk], 1
        entered[roots[walk]] = len(points)
        _add(points, fixed, starts[walk], rows[roots[walk], 2], True)
        while depth:
            span = stack[depth - 1]
            left, right, y, phase = rows[span, 0], rows[span, 1], rows[span, 2], rows[span, 3]
            x = min(max(points[-1].real, left), right)
            if abs(x - points[-1].real) > length:  # Back along the row just sewn, rather than outside the area.
                _add(points, fixed, x, points[-1].imag, True)
            child = _next_unvisited(neighbours, span, entered)
            if child >= 0:
                low, high = max(left, rows[child, 0]), min(right, rows[child, 1])
                inset = min(_INSET_MM, (high - low) / 2)
                gate = min(max(x, low + inset), high - inset)
                if points[-1].imag != y:
                    _add(points, fixed, x, y, False)
                if abs(gate - x) > _INSET_MM:
                    _add(points, fixed, gate, y, False)
                entered[child] = len(points)
                _add(points, fixed, gate, rows[child, 2], False)
                stack[depth], depth = child, depth + 1
                continue

            depth -= 1
            rightwards = x - left < right - x if depth else right - starts[walk] < starts[walk] - left
            start, end = (left, right) if rightwards else (right, left)
            if abs(x - start) > length and points[-1].imag != y:
                _add(points, fixed, x, y, False)
            # One needle point serves for the turn from row to row: two would be closer than a stitch may be.
            if fixed[-1] and abs(complex(start, y) - points[-1]) <= _SHARED_TURN_MM:
                points[-1] = (points[-1] + complex(start, y)) / 2
            else:
                _add(points, fixed, start, y, True)
            edges[span, 0 if rightwards else 1] = len(points) - 1
            if right - left > unbroken:
                first = math.ceil((left + _SHORTEST_SPAN_MM) / length - phase)
                last = math.floor((right - _SHORTEST_SPAN_MM) / length - phase)
                for index in range(first, last + 1):
                    _add(points, fixed, ((index if rightwards else first + last - index) + phase) * length, y, True)
            edges[span, 1 if rightwards else 0] = len(points)
            _add(points, fixed, end, y, True)
        _add(points, fixed, starts[walk], rows[roots[walk], 2], True)
        offsets[walk + 1] = len(points)
    return np.array(points), offsets, np.array(fixed), entered, edges


@kernel
def _add(points: list[complex], fixed: list[bool], x: float, y: float, is_fixed: bool) -> None:
    points.append(complex(x, y))
    fixed.append(is_fixed)


@kernel
def _next_unvisited(neighbours: Indices, span: int, entered: Indices) -> int:
    """Uses up the span's two ranges of neighbours."""
    for side in (0, 2):
        while neighbours[span, side] < neighbours[span, side + 1]:
            other = neighbours[span, side]
            neighbours[span, side] += 1
            if entered[other] < 0:
                return other
    return -1
