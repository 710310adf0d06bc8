"""Finding points near other points and near lines, in a tree of boxes held in flat arrays.

scipy's tree cannot search along a line or by quadrant, and shapely's needs a Python object for every point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Floats, Indices, Integers, Mask, Points
from pipeline.base.jit import kernel, kernel_beyond

_LEAF = 8
_DEEPEST = 64


class Tree(NamedTuple):
    """Box 1 holds everything, box `i` holds boxes `2 i` and `2 i + 1`, and each leaf a run of `points`."""

    points: Points
    indices: Integers
    """Where each of `points` came in the input."""
    boxes: Floats
    """Left, top, right and bottom."""

    @classmethod
    def of(cls, points: Points) -> Tree:
        """The tree of these points, which must be finite."""
        leaves = 1 << max(0, (len(points) - 1) // _LEAF).bit_length()
        # Padded to a full tree with points at infinity, which sort last and are near to nothing.
        padded = np.append(points, np.full(leaves * _LEAF - len(points), complex(np.inf, np.inf)))
        # Boxes are halved by rank. No two ranks are equal, so the halves are the same on every processor.
        sides = np.stack([padded.real, padded.imag])
        by_side, boxes = np.argsort(sides, axis=1, kind="stable"), np.empty((2 * leaves, 4))
        _halve(sides, by_side, len(points), boxes, np.empty(len(padded), bool), np.empty(len(padded), np.int64))
        return cls(padded[by_side[0]], by_side[0], boxes)

    def along_lines(self, starts: Points, ends: Points, reach: float, is_whole: Mask) -> tuple[Indices, Indices]:
        """Each straight line and point within `reach` of one another, but not a whole segment and its own ends."""
        pairs = _along_lines(starts.copy(), ends.copy(), is_whole, *self, float(reach))
        return pairs[0::2], pairs[1::2]


def gather(points: Points, tolerance: float) -> tuple[Points, Indices]:
    """Places more than `tolerance` apart, each one of the points, and the nearest place to each point.

    No point is further than `tolerance` from its place, however closely the points follow one another.
    """
    distinct, inverse = np.unique(points, return_inverse=True)
    leaders, labels = np.unique(_leaders(distinct, *Tree.of(distinct), float(tolerance)), return_inverse=True)
    return distinct[leaders], labels[inverse]


def neighbours(points: Points, nearest: int) -> Indices:
    """For each point a row of its `nearest` others, then the nearest in each quadrant; -1 where there is none.

    Those in the quadrants reach across from the edge of one cluster to the next, as the nearest never do.
    """
    return _neighbours(*Tree.of(points), len(points), nearest)


@kernel_beyond(items=15_000)
def _halve(sides: Floats, by_side: Indices, count: int, boxes: Floats, is_low: Mask, spare: Indices) -> None:
    """Fill in the boxes, and divide both sorted rows of `by_side` among them. Points past `count` are padding."""
    size, low = len(spare), 0
    for box in range(1, len(boxes)):
        last = min(low + size, count) - 1
        for side in range(2):
            boxes[box, side] = sides[side, by_side[side, low]]
            boxes[box, side + 2] = sides[side, by_side[side, last]] if last >= low else -np.inf
        if size > _LEAF:
            longer = 0 if boxes[box, 2] - boxes[box, 0] >= boxes[box, 3] - boxes[box, 1] else 1
            halved, other, lower, upper = by_side[longer], by_side[1 - longer], low, 0
            for place in range(size):
                is_low[halved[low + place]] = place < size // 2
            for place in range(low, low + size):
                point = other[place]
                other[lower] = spare[upper] = point  # Written to both, as a branch here cannot be foreseen.
                lower, upper = lower + int(is_low[point]), upper + 1 - int(is_low[point])
            for place in range(upper):
                other[lower + place] = spare[place]
        low += size
        if low == len(spare):
            size, low = size // 2, 0


@kernel
def _near_line(
    start: complex, end: complex, reach: float, points: Points, boxes: Floats, stack: Array, found: Array
) -> int:
    """Put the tree's points within `reach` of a line in `found`, and count them."""
    left, right = min(start.real, end.real) - reach, max(start.real, end.real) + reach
    top, bottom = min(start.imag, end.imag) - reach, max(start.imag, end.imag) + reach
    dx, dy = end.real - start.real, end.imag - start.imag
    square = dx * dx + dy * dy
    margin, leaves = reach * np.sqrt(square), len(boxes) // 2
    stack[0], height, count = 1, 1, 0
    while height:
        height -= 1
        box = stack[height]
        x0, y0, x1, y1 = boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3]
        if x0 > right or x1 < left or y0 > bottom or y1 < top:
            continue
        aside = ((x0 + x1) / 2 - start.real) * dy - ((y0 + y1) / 2 - start.imag) * dx
        if abs(aside) > margin + ((x1 - x0) * abs(dy) + (y1 - y0) * abs(dx)) / 2:
            continue
        if box < leaves:
            stack[height], stack[height + 1] = 2 * box, 2 * box + 1
            height += 2
            continue
        for slot in range((box - leaves) * _LEAF, (box - leaves + 1) * _LEAF):
            x, y = points[slot].real - start.real, points[slot].imag - start.imag
            t = min(max((x * dx + y * dy) / square, 0.0), 1.0) if square > 0 else 0.0
            if (x - t * dx) ** 2 + (y - t * dy) ** 2 <= reach * reach:
                found[count] = slot
                count += 1
    return count


@kernel_beyond(items=5_000)
def _leaders(wanted: Points, points: Points, indices: Integers, boxes: Floats, reach: float) -> Indices:
    leaders = np.empty(len(wanted), np.int64)
    stack, found = np.empty(_DEEPEST, np.int64), np.empty(len(wanted), np.int64)
    for index in range(len(wanted)):
        leaders[index] = -1
    for index in range(len(wanted)):
        if leaders[index] < 0:
            for hit in range(_near_line(wanted[index], wanted[index], reach, points, boxes, stack, found)):
                other = indices[found[hit]]
                leader = leaders[other]
                if leader < 0 or abs(wanted[other] - wanted[index]) < abs(wanted[other] - wanted[leader]):
                    leaders[other] = index
    return leaders


@kernel_beyond(items=5_000)
def _along_lines(
    starts: Points, ends: Points, is_whole: Mask, points: Points, indices: Integers, boxes: Floats, reach: float
) -> Indices:
    stack, found = np.empty(_DEEPEST, np.int64), np.empty(len(points), np.int64)
    pairs, size = np.empty(1024, np.int64), 0
    for line in range(len(starts)):
        count = _near_line(starts[line], ends[line], reach, points, boxes, stack, found)
        if size + 2 * count > len(pairs):
            full, pairs = pairs, np.empty(2 * (size + 2 * count), np.int64)
            for item in range(size):
                pairs[item] = full[item]
        for hit in range(count):
            if not (is_whole[line] and (points[found[hit]] == starts[line] or points[found[hit]] == ends[line])):
                pairs[size], pairs[size + 1] = line, indices[found[hit]]
                size += 2
    return pairs[:size]


@kernel_beyond(items=2_000)
def _neighbours(points: Points, indices: Integers, boxes: Floats, count: int, nearest: int) -> Indices:
    rows, squares = np.empty((count, nearest + 4), np.int64), np.empty(nearest + 4)
    stack, leaves = np.empty(_DEEPEST, np.int64), len(boxes) // 2
    for own in range(count):
        x, y, row = points[own].real, points[own].imag, rows[indices[own]]
        for column in range(nearest + 4):
            row[column], squares[column] = -1, np.inf
        # The point's own leaf first, then the other half of each box around it, from the smallest.
        box, height = leaves + own // _LEAF, 0
        while box >> height > 1:
            height += 1
        for level in range(height):
            stack[height - 1 - level] = (box >> level) ^ 1
        stack[height] = box
        height += 1
        while height:
            height -= 1
            box = stack[height]
            x0, y0, x1, y1 = boxes[box, 0] - x, boxes[box, 1] - y, boxes[box, 2] - x, boxes[box, 3] - y
            east, south, west, north = max(x0, 0.0) ** 2, max(y0, 0.0) ** 2, min(x1, 0.0) ** 2, min(y1, 0.0) ** 2
            gap = max(east, west) + max(south, north)
            if not (
                gap < squares[nearest - 1]
                or (x1 > 0 and y1 >= 0 and gap < squares[nearest])
                or (x0 <= 0 and y1 > 0 and gap < squares[nearest + 1])
                or (x0 < 0 and y0 <= 0 and gap < squares[nearest + 2])
                or (x1 >= 0 and y0 < 0 and gap < squares[nearest + 3])
            ):
                continue
            if box < leaves:
                is_beyond = x > boxes[2 * box, 2] if x1 - x0 >= y1 - y0 else y > boxes[2 * box, 3]
                stack[height], stack[height + 1] = 2 * box + 1 - is_beyond, 2 * box + is_beyond
                height += 2
                continue
            for slot in range((box - leaves) * _LEAF, min((box - leaves + 1) * _LEAF, count)):
                dx, dy = points[slot].real - x, points[slot].imag - y
                square = dx * dx + dy * dy
                if square < squares[nearest - 1] and slot != own:
                    column = nearest - 1
                    while column and square < squares[column - 1]:
                        row[column], squares[column] = row[column - 1], squares[column - 1]
                        column -= 1
                    row[column], squares[column] = indices[slot], square
                if square > 0:
                    column = nearest + (0 if dx > 0 and dy >= 0 else 1 if dy > 0 else 2 if dx < 0 else 3)
                    if square < squares[column]:
                        row[column], squares[column] = indices[slot], square
    return rows
