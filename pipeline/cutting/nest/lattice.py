"""Copies of one shape in lines, every other line shifted and perhaps turned end for end, as in a honeycomb."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Points
from pipeline.cutting.nest.model import HAIR_MM, Demand, Lay, Pose, Spot, Spread
from pipeline.cutting.nest.rows import first_row_top, sides_of

_ROWS = 2000
_SHIFTS = 8

Sides = tuple[Floats, Floats]


class _Lattice(NamedTuple):
    poses: tuple[Pose, Pose]
    """Of the even and the odd lines."""
    places: tuple[Points, Points]

    def first(self, count: int) -> tuple[int, float]:
        """How many of so many it holds, and the length that they take, negated: more is better."""
        ends = np.sort(np.concatenate(self.places).real)[:count]
        return len(ends), -round(float(ends.max(initial=0)) + self.poses[0].length, 2)


def fill_by_lattice(demand: Demand, cloth: Spread, gap: float) -> Lay:
    """As many as fit, in the shortest lattice that holds them. The demand is of one shape, and nothing is barred."""
    ((shape, count),) = demand.items()
    poses = cloth.poses_of(shape)
    pairs = [(one, other) for one, other in product(poses, poses) if round(one.turn - other.turn, 3) % 180 == 0]
    lattices = (each for pair in pairs for each in _lattices(pair, count, cloth, gap))
    if (best := max(lattices, key=lambda lattice: lattice.first(count), default=None)) is None:
        return Lay(cloth, ())
    spots = [Spot(pose, at) for pose, places in zip(*best, strict=True) for at in places.tolist()]
    return Lay(cloth, tuple(sorted(spots, key=lambda spot: (spot.at.real, spot.at.imag))[:count]))


def _lattices(poses: tuple[Pose, Pose], count: int, cloth: Spread, gap: float) -> Iterator[_Lattice]:
    """With the lines running across the cloth, and along it."""
    pose = poses[0]
    lanes = max(1, int(min((cloth.width + gap) / (pose.width + gap), count)))
    spare_x = min(cloth.length - pose.length, math.ceil(count / lanes) * (pose.length + gap))
    spare_y = min(cloth.width - pose.width, lanes * (pose.width + gap))
    for places in _lines(poses, False, max(spare_x, 0), max(spare_y, 0), gap):
        yield _Lattice(poses, places)
    for even, odd in _lines(poses, True, max(spare_y, 0), max(spare_x, 0), gap):
        yield _Lattice(poses, (1j * even.conj(), 1j * odd.conj()))


def _lines(
    poses: tuple[Pose, Pose], is_swapped: bool, spare_x: float, spare_y: float, gap: float
) -> Iterator[tuple[Points, Points]]:
    """Places in lines that run along y, within the cloth that is spare beside one shape."""
    pitch = (max(poses[0].length, poses[0].width) + gap) / _ROWS
    sides = [_sides(pose, is_swapped, gap, pitch) for pose in poses]
    tops, bottoms = _sides(poses[0], not is_swapped, gap, pitch)
    tight = math.ceil((bottoms - tops).max() / pitch)
    # Spread out to fill the width, lines sink further into each other.
    steps = int(spare_y / pitch // tight)
    spread = (int(spare_y / pitch / (steps + more)) for more in (0.5, 0, -0.5, -1) if steps + more > 0)
    for step in sorted({tight, *(step for step in spread if tight < step < 2 * tight)}):
        (left, right), (odd_left, odd_right) = (_repeated(each, step) for each in sides)
        for shift in (step * nth // _SHIFTS for nth in range(_SHIFTS)):
            to_odd = max((right - np.roll(odd_left, shift)).max(), 0)
            period = max(to_odd + (np.roll(odd_right, shift) - left).max(), (right - left).max())
            even, odd = (
                (np.arange(x, spare_x + HAIR_MM, period)[:, None] + 1j * np.arange(y, spare_y + HAIR_MM, step * pitch))
                for x, y in ((0, 0), (to_odd, shift * pitch))
            )
            yield even.ravel(), odd.ravel()


@lru_cache(maxsize=64)
def _sides(pose: Pose, is_swapped: bool, gap: float, pitch: float) -> Sides:
    padded = shapely.transform(pose.padded(gap), lambda points: points[:, ::-1] if is_swapped else points)
    top = first_row_top(gap)
    return sides_of(padded, top, pitch, int((padded.bounds[3] - top) / pitch) + 2)


def _repeated(sides: Sides, step: int) -> Sides:
    """The sides of one step of an endless line of the shape."""
    lefts, rights = np.full(step, np.inf), np.full(step, -np.inf)
    for start in range(0, len(sides[0]), step):
        left, right = (side[start : start + step] for side in sides)
        lefts[: len(left)], rights[: len(left)] = (
            np.minimum(lefts[: len(left)], left),
            np.maximum(rights[: len(left)], right),
        )
    return lefts, rights
