"""Where curves all but touch with no node there, and the bridges that close those gaps.

Straight lines come nearest to each other at a node, so `overlaps` has joined them already.
"""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.base.jit import kernel_beyond
from pipeline.geometry.crossings import MOST_CROSSINGS, Strips
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import dot

# A bridge crosses its two chords squarely, by this much, and stays ten times as far from their ends.
_OVERSHOOT_MM = 1e-5
_LEVEL_MM = 1e-6


def bridges(course: Points, is_curved: Mask, is_passive: Mask, reach: float) -> Paths | None:
    """A short line across each gap narrower than `reach` mm, where it is narrowest. None if there are too many.

    `course` has a row for each chord: the vertex before it, its start, its end and the vertex after it. Where a line
    stops, the vertex beyond is its end again. Two passive chords are not compared.
    """
    starts, ends = course[:, 1], course[:, 2]
    gaps, count = np.empty((4 * MOST_CROSSINGS, 4)), 0
    for parts, furthest in Strips(starts, ends, reach / 2).batches():
        if furthest is None:
            return None
        chords = parts.chords
        count = _list_gaps(course[chords], chords, is_curved[chords], is_passive[chords], furthest, reach, gaps, count)
    if count == len(gaps):
        return None
    # A gap at a vertex is found from the chords on both sides of it.
    chords, along = gaps[:count, :2].astype(np.int64), gaps[:count, 2:]
    steps = ends[chords] - starts[chords]
    once = np.unique(np.sort((starts[chords] + along * steps).round(6)), axis=0, return_index=True)[1]
    chords, along, steps = chords[once], along[once], steps[once]

    clear = np.minimum(10 * _OVERSHOOT_MM / np.abs(steps), 0.5)
    feet = starts[chords] + along.clip(clear, 1 - clear) * steps
    across = 1j * _OVERSHOOT_MM * steps / np.abs(steps)
    across *= np.where(((feet[:, ::-1] - feet) * across.conj()).real < 0, -1, 1)
    vertices = feet[:, [0, 0, 1, 1]] + across[:, [0, 0, 1, 1]] * [-1, 1, 1, -1]
    return Paths.from_vertices(vertices.ravel(), 4 * np.arange(len(once) + 1))


@kernel_beyond(items=3_000)
def _list_gaps(
    course: Points,
    chords: Indices,
    is_curved: Mask,
    is_passive: Mask,
    furthest: Indices,
    reach: float,
    gaps: Floats,
    count: int,
) -> int:
    """Add rows of two chords, and how far along each the gap is, until `gaps` is full."""
    for one in range(len(chords)):
        for other in range(one + 1, furthest[one]):
            if not (is_curved[one] or is_curved[other]) or (is_passive[one] and is_passive[other]):
                continue
            for side in range(4):
                own, far, end = (one, other, side) if side < 2 else (other, one, side - 2)
                tip, start, step = course[own, 1 + end], course[far, 1], course[far, 2] - course[far, 1]
                along = min(max(dot(tip - start, step) / dot(step, step), 0.0), 1.0)
                gap = course[far, 2] - tip if along == 1 else start + along * step - tip
                width = dot(gap, gap) ** 0.5
                if not 0 < width <= reach or count == len(gaps):
                    continue
                # Beside a crossing or a junction the gap only narrows on the way there, and needs no bridge.
                before, after = dot(course[own, end] - tip, gap), dot(course[own, end + 2] - tip, gap)
                if along == 0 or along == 1:
                    before = max(before, dot(tip + gap - course[far, 3 if along == 1 else 0], gap))
                if max(before, after) <= _LEVEL_MM * width:
                    gaps[count, 0], gaps[count, 1], gaps[count, 2], gaps[count, 3] = (
                        chords[own],
                        chords[far],
                        end,
                        along,
                    )
                    count += 1
    return count
