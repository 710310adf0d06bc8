"""Kernels that move overlapping shapes about until none overlap.

It is a guided local search, after Umetani and others (2009) and Gardeyn and Wauters (2025). Each shape that overlaps
goes to the best place that it can find. Pairs that keep overlapping weigh more and more, until one of them gives way.
"""

# Within a kernel, `np.random` is numba's own generator, of which each thread has one.
# ruff: noqa: NPY002

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Integers
from pipeline.base.jit import inner_kernel, kernel

POSE, CLOTH, X, ROW = range(4)
"""The columns of `places`, which has a row for each shape, and then one for what is barred on each offcut."""
LEFT, TOP, RIGHT, BOTTOM, START = range(5)
_SHAPE = 4

Place = tuple[int, int, int, int]

_NEAR_TRIES = 10
_FAR_TRIES = 20
_FAR_SEARCHES = 2
_NO_LIMIT = 1 << 40
_WORK_OF_A_TRY = 60


class Tables(NamedTuple):
    """What does not change while shapes move. Lengths are in steps, and widths in rows."""

    lefts: Integers
    rights: Integers
    """The ends of all spans, as int32."""
    slabs: Indices
    """Runs of rows with one span in each: the box of each run, and where its spans START."""
    first_slab: Indices
    """For each pose, and one more."""
    boxes: Indices
    sizes: Floats
    """For each pose, how much an overlap with it matters."""
    choices: Indices
    """For each shape that may move, its first pose and how many it has."""
    limits: Indices
    """For each cloth and pose, the last step and row at which it is on the cloth. Negative if it never is."""
    steps_per_row: float


class _State(NamedTuple):
    """What does change."""

    places: Indices
    weights: Floats
    overlaps: Floats
    """Both for each pair of shapes."""
    others: Indices
    """The left, top, right, bottom and number of each shape that the moving one may meet."""
    work: Indices
    """One number."""


@kernel
def jostle(tables: Tables, places: Indices, patience: int, most_work: int, seed: int) -> tuple[float, int]:
    """Leave in `places` the layout of least overlap that was seen. Returns that overlap, and the work done."""
    np.random.seed(seed)
    count, movable = len(places), len(tables.choices)
    weights, overlaps = np.ones((count, count)), np.zeros((count, count))
    state = _State(places, weights, overlaps, np.zeros((count, 5), np.int64), np.zeros(1, np.int64))
    for shape in range(movable):
        _note_overlaps(tables, state, shape)
    best, least, idle = places.copy(), _reweigh(weights, overlaps), 0
    order = np.arange(movable)
    while least > 0 and idle < patience and state.work[0] < most_work:
        for turn in range(movable):
            drawn = turn + _below(movable - turn)
            shape, order[drawn] = order[drawn], order[turn]
            order[turn] = shape
            if _is_overlapping(overlaps[shape]):
                _move(tables, state, shape)
                _note_overlaps(tables, state, shape)
        total = _reweigh(weights, overlaps)
        state.work[0] += 3 * count * count
        idle = 0 if total < 0.98 * least else idle + 1
        if total < least:
            least = total
            _copy(places, best)
    _copy(best, places)
    return least, state.work[0]


@inner_kernel
def _move(tables: Tables, state: _State, shape: int) -> None:
    """Go downhill from the best of some places near the shape, and from the best of some anywhere at all."""
    places, box = state.places, tables.boxes[state.places[shape, POSE]]
    here = places[shape, POSE], places[shape, CLOTH], places[shape, X], places[shape, ROW]
    count = _gather(tables, state, shape, here, _NO_LIMIT, _NO_LIMIT)
    best, least = here, _cost(tables, state, shape, count, here, np.inf)
    best, least = _best_try(tables, state, shape, count, here, box[RIGHT] // 4, box[BOTTOM] // 4, best, least)
    best, least = _downhill(tables, state, shape, best, least, 0.1, 0.02)
    for _ in range(_FAR_SEARCHES if least else 0):
        start = here[POSE], _below(len(tables.limits)), here[X], here[ROW]
        count = _gather(tables, state, shape, start, _NO_LIMIT, _NO_LIMIT)
        far, cost = _best_try(tables, state, shape, count, start, _NO_LIMIT, _NO_LIMIT, here, np.inf)
        if cost < np.inf:
            far, cost = _downhill(tables, state, shape, far, cost, 0.25, 0.04)
        if cost < 2 * least:
            far, cost = _downhill(tables, state, shape, far, cost, 0.04, 0.015)
        if cost < least:
            best, least = far, cost
    best, _ = _downhill(tables, state, shape, best, least, 0.015, 0.001)
    for column in range(4):
        places[shape, column] = best[column]


@inner_kernel
def _best_try(
    tables: Tables,
    state: _State,
    shape: int,
    count: int,
    near: Place,
    across: int,
    down: int,
    best: Place,
    least: float,
) -> tuple[Place, float]:
    """Random poses, no further than `across` and `down` from a place, against the best so far."""
    for _ in range(_FAR_TRIES if across == _NO_LIMIT else _NEAR_TRIES):
        pose = tables.choices[shape, 0] + _below(tables.choices[shape, 1])
        left, right = max(near[X] - across, 0), min(near[X] + across, tables.limits[near[CLOTH], pose, 0])
        top, bottom = max(near[ROW] - down, 0), min(near[ROW] + down, tables.limits[near[CLOTH], pose, 1])
        if left <= right and top <= bottom:
            place = pose, near[CLOTH], left + _below(right - left + 1), top + _below(bottom - top + 1)
            cost = _cost(tables, state, shape, count, place, least)
            if cost < least:
                best, least = place, cost
    return best, least


@inner_kernel
def _downhill(
    tables: Tables, state: _State, shape: int, place: Place, cost: float, first_share: float, last_share: float
) -> tuple[Place, float]:
    """Step along the axes and diagonals, by a share of the shape's size that shrinks whenever no step helps."""
    pose, cloth, x, row = place
    size = np.sqrt(tables.boxes[pose, RIGHT] * tables.boxes[pose, BOTTOM] * tables.steps_per_row)
    across, down = int(3 * first_share * size) + 1, int(3 * first_share * size / tables.steps_per_row) + 1
    left, right = max(x - across, 0), min(x + across, tables.limits[cloth, pose, 0])
    top, bottom = max(row - down, 0), min(row + down, tables.limits[cloth, pose, 1])
    count = _gather(tables, state, shape, place, across, down)
    share, way, sign = first_share, _below(4), 1
    while cost > 0 and share > last_share:
        across = 0 if way == 1 else max(1, int(share * size * (0.5 + np.random.random())))
        down = 0 if way == 0 else max(1, int(share * size * (0.5 + np.random.random()) / tables.steps_per_row))
        down = -down if way == 3 else down
        for _ in range(2):
            x, row = min(max(place[X] + sign * across, left), right), min(max(place[ROW] + sign * down, top), bottom)
            if x != place[X] or row != place[ROW]:
                tried = _cost(tables, state, shape, count, (pose, cloth, x, row), cost)
                if tried < cost:
                    place, cost, share = (pose, cloth, x, row), tried, 1.1 * share
                    break
            sign = -sign
        else:
            share, way = 0.72 * share, (way + 1) % 4
    return place, cost


@inner_kernel
def _gather(tables: Tables, state: _State, shape: int, place: Place, across: int, down: int) -> int:
    """List in `others` what a shape may meet, no further than `across` and `down` from a place. Returns how many."""
    places, boxes, others, count = state.places, tables.boxes, state.others, 0
    left, right = place[X] + boxes[place[POSE], LEFT] - across, place[X] + boxes[place[POSE], RIGHT] + across
    top, bottom = place[ROW] + boxes[place[POSE], TOP] - down, place[ROW] + boxes[place[POSE], BOTTOM] + down
    for other in range(len(places)):
        pose = places[other, POSE]
        for side in range(4):
            others[count, side] = boxes[pose, side] + places[other, X + side % 2]
        others[count, _SHAPE] = other
        is_near = _meets(others, count, left, top, right, bottom)
        count += is_near & (other != shape) & (places[other, CLOTH] == place[CLOTH])
    state.work[0] += 6 * len(places)
    return count


@inner_kernel
def _meets(boxes: Indices, nth: int, left: int, top: int, right: int, bottom: int) -> bool:
    is_level = (boxes[nth, TOP] < bottom) & (boxes[nth, BOTTOM] > top)
    return is_level & (boxes[nth, LEFT] < right) & (boxes[nth, RIGHT] > left)


@inner_kernel
def _cost(tables: Tables, state: _State, shape: int, count: int, place: Place, enough: float) -> float:
    """The weighted overlap of a shape at a place with the `count` others. Adding up stops once it is `enough`."""
    cost, boxes, others, pose = 0.0, tables.boxes, state.others, place[POSE]
    left, right = place[X] + boxes[pose, LEFT], place[X] + boxes[pose, RIGHT]
    top, bottom = place[ROW] + boxes[pose, TOP], place[ROW] + boxes[pose, BOTTOM]
    state.work[0] += _WORK_OF_A_TRY + count
    for nth in range(count):
        if _meets(others, nth, left, top, right, bottom):
            other = others[nth, _SHAPE]
            x, row = state.places[other, X] - place[X], state.places[other, ROW] - place[ROW]
            cost += state.weights[shape, other] * _overlap(tables, pose, state.places[other, POSE], x, row, state.work)
            if cost >= enough:
                break
    return cost


@inner_kernel
def _overlap(tables: Tables, one: int, other: int, x: int, row: int, work: Indices) -> float:
    """How badly two poses overlap, the second at `x` and `row` from the first. Even the least overlap counts."""
    slabs, lefts, rights, shift, shared = tables.slabs, tables.lefts, tables.rights, np.int32(x), 0
    for a in range(tables.first_slab[one], tables.first_slab[one + 1]):
        for b in range(tables.first_slab[other], tables.first_slab[other + 1]):
            top, bottom = max(slabs[a, TOP], slabs[b, TOP] + row), min(slabs[a, BOTTOM], slabs[b, BOTTOM] + row)
            if top >= bottom or slabs[a, LEFT] >= slabs[b, RIGHT] + x or slabs[b, LEFT] + x >= slabs[a, RIGHT]:
                continue
            # Unsigned indices and 32-bit sums let the compiler take eight rows at a time.
            i, j = (
                np.uint64(slabs[a, START] + top - slabs[a, TOP]),
                np.uint64(slabs[b, START] + top - row - slabs[b, TOP]),
            )
            for k in range(np.uint64(bottom - top)):
                right = min(rights[i + k], np.int32(rights[j + k] + shift))
                left = max(lefts[i + k], np.int32(lefts[j + k] + shift))
                shared += int(max(np.int32(right - left), np.int32(0)))
            work[0] += 30 + (bottom - top) // 2
    if not shared:
        return 0.0
    size = tables.sizes[one] * tables.sizes[other]
    return size * np.sqrt(shared * tables.steps_per_row + 1e-4 * size * size)


@inner_kernel
def _note_overlaps(tables: Tables, state: _State, shape: int) -> None:
    places, overlaps, work = state.places, state.overlaps, state.work
    for other in range(len(places)):
        overlap = 0.0
        if other != shape and places[other, CLOTH] == places[shape, CLOTH]:
            x, row = places[other, X] - places[shape, X], places[other, ROW] - places[shape, ROW]
            overlap = _overlap(tables, places[shape, POSE], places[other, POSE], x, row, work)
        overlaps[shape, other] = overlaps[other, shape] = overlap


@inner_kernel
def _reweigh(weights: Floats, overlaps: Floats) -> float:
    """Pairs that overlap gain weight, the worst most, and the others lose some. Returns the sum of all overlaps."""
    worst, total = 0.0, 0.0
    for one in range(len(weights)):
        for other in range(one):
            worst, total = max(worst, overlaps[one, other]), total + overlaps[one, other]
    for one in range(len(weights)):
        for other in range(len(weights)):
            factor = 1.2 + 0.8 * overlaps[one, other] / worst if overlaps[one, other] else 0.95
            weights[one, other] = min(max(factor * weights[one, other], 1.0), 1e30)
    return total


@inner_kernel
def _is_overlapping(overlaps: Floats) -> bool:
    for overlap in overlaps:  # noqa: SIM110 - numba has no generators.
        if overlap:
            return True
    return False


@inner_kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner_kernel
def _copy(source: Indices, target: Indices) -> None:
    """Assigning a slice would take numba several seconds to compile."""
    for row in range(len(source)):
        for column in range(4):
            target[row, column] = source[row, column]
