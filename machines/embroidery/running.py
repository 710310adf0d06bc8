"""Running stitch: needle points along lines. Every other stitch ends here too, to have its lengths put right."""

from __future__ import annotations

import math

import numpy as np

from machines.embroidery import runs
from machines.embroidery.runs import Runs
from machines.embroidery.stitches import STEPS_PER_MM
from pipeline.geometry import Floats, Indices, Mask, Points
from pipeline.jit import kernel, kernel_beyond

FLATNESS_MM = 0.02
"""How closely polylines follow curves before they are given needle points."""

_CORNER = math.radians(10)


def corners(lines: Runs) -> Mask:
    """Which vertices are corners of the drawing, as against the bends of a flattened curve."""
    before = runs.steps(lines)
    after = np.roll(before, -1)
    turn = np.abs(np.angle(after * before.conj()))
    # Along a flattened curve, turn times chord never exceeds eight times the flatness.
    return (turn > _CORNER) & (turn * np.maximum(np.abs(before), np.abs(after)) > 10 * FLATNESS_MM)


def place(
    lines: Runs, fixed: Mask, shortest: float, longest: float, tolerance: float, steps_per_mm: int = STEPS_PER_MM
) -> Runs:
    """Needle points on both ends and every `fixed` vertex, and evenly between them, within `tolerance` of the lines.

    Lengths and tolerance are judged after rounding. A fixed vertex too near the one before it is passed over.
    """
    along = np.cumsum(np.abs(runs.steps(lines)))
    limits = float(shortest), float(longest), float(tolerance), float(steps_per_mm)
    return Runs(*_place(np.ascontiguousarray(lines.vertices), along, fixed, lines.offsets, *limits))


def within_limits(sewn: Runs, shortest: float, longest: float) -> Runs:
    """Round to the files' grid, drop stitches that are too short and split those too long."""
    return place(sewn, np.ones(len(sewn.vertices), bool), shortest, longest, math.inf)


@kernel_beyond(items=15_000)
def _place(
    vertices: Points,
    along: Floats,
    fixed: Mask,
    offsets: Indices,
    shortest: float,
    longest: float,
    tolerance: float,
    scale: float,
) -> tuple[Points, Indices]:
    needles = [0j][:0]
    placed = np.zeros(len(offsets), np.int64)
    for line in range(len(offsets) - 1):
        edge, final = offsets[line], offsets[line + 1] - 1
        needles.append(_rounded(vertices[edge], scale))
        here = along[edge]
        for target in range(edge + 1, final + 1):
            if not fixed[target] and target < final:
                continue
            count, step = 2, longest
            while count > 1:
                left = along[target] - here
                count = max(math.ceil(left / step - 1e-9), 1)
                there, ahead, point = along[target], target - 1, vertices[target]
                if count > 1:
                    there, ahead = here + left / count, edge
                    while along[ahead + 1] < there:
                        ahead += 1
                    share = (there - along[ahead]) / (along[ahead + 1] - along[ahead])
                    point = vertices[ahead] + share * (vertices[ahead + 1] - vertices[ahead])
                point = _rounded(point, scale)
                length = abs(point - needles[-1])
                stray = _stray(vertices, edge + 1, ahead + 1, needles[-1], point)
                if stray > tolerance:
                    step = left / count * min(max(math.sqrt(tolerance / stray), 0.5), 0.9)
                    if left / math.ceil(left / step) > shortest + 0.7 / scale:
                        count = 2
                        continue
                if length > longest + 1e-9:
                    step, count = left / count * 0.97, 2
                    continue
                if length > shortest - 1e-9:
                    needles.append(point)
                here, edge, step = there, ahead, longest
            edge = target
        # The true end matters more than the needle point just short of it.
        end = _rounded(vertices[final], scale)
        if needles[-1] != end and len(needles) > placed[line] + 1 and abs(end - needles[-2]) > shortest - 1e-9:
            if abs(end - needles[-2]) > longest + 1e-9:
                needles[-1] = _rounded((end + needles[-2]) / 2, scale)
                needles.append(end)
            needles[-1] = end
        placed[line + 1] = len(needles)
    return np.array(needles), placed


@kernel
def _rounded(point: complex, scale: float) -> complex:
    return complex(np.rint(point.real * scale) / scale, np.rint(point.imag * scale) / scale)


@kernel
def _stray(vertices: Points, first: int, stop: int, start: complex, end: complex) -> float:
    """How far these vertices lie from a stitch, at most."""
    stitch = end - start
    squared, worst = stitch.real**2 + stitch.imag**2 + 1e-30, 0.0
    for vertex in range(first, stop):
        offset = vertices[vertex] - start
        off = offset - stitch * min(max((offset * stitch.conjugate()).real / squared, 0.0), 1.0)
        worst = max(worst, off.real**2 + off.imag**2)
    return math.sqrt(worst)
