"""Satin stitch: a close zigzag along a line, mitred at its corners."""

from __future__ import annotations

import math
from itertools import pairwise, starmap

import numpy as np

from machines.embroidery import runs
from machines.embroidery.column import EDGE_WALK_FROM_MM, ZIGZAG_FROM_MM, Column, split
from machines.embroidery.recipe import Recipe
from machines.embroidery.runs import Runs
from pipeline.geometry import Floats, Mask, Points, offsets_of, spread

_CORNER = math.radians(30)
_HAIRPIN = math.radians(150)
LONGEST_MITRE = 1.5
"""How far a column runs on past a corner, in half widths."""
_OVERLAP_MM = 0.15
_CROWDED_MM = 0.2


def sew_satin(walks: Runs, covered: Mask, drawn: Runs, recipe: Recipe) -> Runs:
    """Replace the stitches that end at `covered` points with columns. `drawn` tells where the corners are."""
    vertices, steps = walks.vertices, runs.steps(walks)
    turns = np.angle(np.roll(steps, -1) * steps.conj())
    carries_on = covered & np.roll(covered, -1) & (np.abs(turns) < _CORNER)
    first, last = np.flatnonzero(np.roll(covered, -1) & ~carries_on), np.flatnonzero(covered & ~carries_on)
    if not len(first):
        return walks
    half = recipe.width / 2 + recipe.pull
    slopes = -_mitres(vertices[first], steps[first + 1], drawn), _mitres(vertices[last], -steps[last], drawn)
    before, after = (half * np.minimum(np.abs(slope), LONGEST_MITRE) for slope in slopes)

    # Spacing is measured along the outer edge, where the gaps of a bend would show.
    lengths = np.where(steps == 0, 1, np.abs(steps))
    bends = np.abs(turns) * carries_on * half / 2
    along, outer = np.cumsum(lengths), np.cumsum(lengths + bends + np.roll(bends, 1))
    extent = outer[last] - outer[first] + before + after
    counts = np.ceil(extent / (recipe.spacing / 2)).astype(np.int64) + 1
    column, place = spread(counts)
    at = (outer[first] - before)[column] + place * (extent / (counts - 1))[column]
    inside = np.clip(at, outer[first][column], outer[last][column])
    beyond, distance = at - inside, np.interp(inside, outer, along)

    start, end = along[first][column], along[last][column]
    # The heading is that of a chord centred on the stitch, so the chord must shrink towards the ends.
    reach = np.clip(np.minimum(distance - start, end - distance), 0.05, half)
    ahead, behind = (np.interp(np.clip(distance + by, start, end), along, vertices) for by in (reach, -reach))
    heading = np.exp(1j * np.angle(ahead - behind))
    middle = np.interp(distance, along, vertices) + heading * beyond
    aside = np.where(place % 2, half, -half)
    # On the inside of a bend, every other stitch stops short, so that the needle points do not pile up.
    edge = middle + 1j * heading * aside
    is_crowded = (np.abs(edge - np.roll(edge, 2)) < min(_CROWDED_MM, recipe.spacing / 2)) & (place % 4 >= 2)
    aside = np.where(is_crowded, aside * 0.5, aside)
    for slope, room in zip(slopes, (distance + beyond - start, end - distance - beyond), strict=True):
        slope, room = slope[column], room + _OVERLAP_MM
        is_cut = (aside * slope > room) & (slope != 0)
        aside[is_cut] = np.clip(room[is_cut] / slope[is_cut], -half, half)

    needles = middle + 1j * heading * aside
    if recipe.width >= EDGE_WALK_FROM_MM or 2 * half > recipe.longest - 0.2:
        is_clear = (distance - start >= before[column] + 1e-9) & (end - distance >= after[column] + 1e-9)
        rungs = middle + np.array([[-0.5j], [0.5j]]) * recipe.width * heading
        columns = [
            _wide_column(needles[own], rungs[:, own][:, is_clear[own]], recipe)
            for own in starmap(slice, pairwise(offsets_of(counts)))
        ]
        needles, counts = np.concatenate(columns), np.array([len(each) for each in columns])

    # A column's needle points take the place of its middle line; where the walk leaves the columns, it rejoins that.
    kept = ~(covered & np.roll(covered, -1))
    # At the very end it does not, as that stitch would lie on the finished satin.
    kept[np.intersect1d(last, walks.offsets[1:] - 1)] = False
    sizes = kept.astype(np.int64)
    sizes[last] += counts
    points = np.insert(vertices[kept], offsets_of(kept)[last].repeat(counts), needles)
    return Runs(points, offsets_of(sizes)[walks.offsets])


def _wide_column(needles: Points, rungs: Points, recipe: Recipe) -> Points:
    """With more underlay, out and back on the `rungs` that are clear of its mitres, and with long stitches split."""
    if not recipe.underlay or rungs.shape[1] < 2:
        return split(needles, recipe)
    column = Column(rungs, recipe.spacing / 2)
    parts = [column.edge_walk(0, column.last, recipe)]
    if recipe.width >= ZIGZAG_FROM_MM:
        parts += [column.underlay(0, column.last, recipe), column.walk(column.last, 0, recipe)]
    return np.concatenate([*parts, split(needles, recipe)])


def _mitres(corners: Points, inwards: Points, drawn: Runs) -> Floats:
    """The tangent of half the turn that a column makes on leaving by each end. Zero unless just two lines meet."""
    starts, ends = drawn.edges
    nodes, labels = np.unique(np.append(starts, ends), return_inverse=True)
    neighbours = np.zeros(len(nodes), complex)
    np.add.at(neighbours, labels, np.append(ends - starts, starts - ends))
    node = np.searchsorted(nodes, corners)
    turns = np.angle((neighbours[node] - inwards) * -inwards.conj())
    return np.where((np.bincount(labels)[node] == 2) & (np.abs(turns) < _HAIRPIN), np.tan(turns / 2), 0)
