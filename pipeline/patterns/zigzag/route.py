"""One line through the steps of a hatch, from entry to exit, written as a rule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Integers
from pipeline.patterns.zigzag.hatch import Frame

_NO_STEPS = np.empty(0, int)


class Lane(NamedTuple):
    """A line to be walked once. Each is walked the other way from the one before it."""

    y: float
    steps: Integers = _NO_STEPS
    """The x at which each of its `P` steps starts, from left to right."""
    passes: tuple[float, ...] = ()
    """Other places that it must reach."""

    @property
    def stops(self) -> list[float]:
        return [*self.passes, *([self.steps[0], self.steps[-1] + 1] if len(self.steps) else [])]


@dataclass(frozen=True)
class ZigzagRoute:
    """The way that one line takes through a shape."""

    rule: str
    covered: int
    missed: int
    """Steps on the shape that lie behind the entry or beyond the exit."""
    length: float
    """In steps."""


def route(hatch: Mapping[int, Array], frame: Frame, re_entrant: bool) -> ZigzagRoute:
    """The best of the routes that leave the entry, and reach the exit, in either direction."""
    middle = [Lane(y, hatch.get(y, _NO_STEPS)) for y in range(1, frame.lines)]
    routes = []
    looping = (False, True) if re_entrant else (False,)
    for way, last_way, loops_in, loops_out in product((1, -1), (1, -1), looping, looping):
        opening = _end_lanes(hatch, 0, 0, way, -1, loops_in)
        # The last lanes are the first ones of a walk back from the exit.
        lanes = [*opening, *middle, *_end_lanes(hatch, frame.exit_x, frame.lines, -last_way, 1, loops_out)[::-1]]
        if way * (-1) ** (len(lanes) - 1) == last_way:
            routes.append(_walk(lanes, way, frame, sum(map(len, hatch.values()))))
    return min(routes, key=lambda each: (each.missed, each.length))


def _walk(lanes: list[Lane], way: int, frame: Frame, on_shape: int) -> ZigzagRoute:
    xs = [0, *_turning_points(lanes, way), frame.exit_x]
    words = ["-" if frame.side > 0 else "+", *["|"] * (way < 0)]
    for index, lane in enumerate(lanes):
        direction = way * (-1) ** index
        words += _run(lane.steps, xs[index], xs[index + 1], direction)
        if index + 1 < len(lanes):
            rise = lanes[index + 1].y - lane.y
            words.append(_sized("R" if direction * rise * frame.side > 0 else "L", abs(rise)))
    words += [*["|"] * (direction < 0), "+" if frame.side > 0 else "-"]
    covered = sum(len(lane.steps) for lane in lanes)
    length = np.abs(np.diff(xs)).sum() + np.pi / 2 * np.abs(np.diff([lane.y for lane in lanes])).sum()
    return ZigzagRoute(" ".join(words), covered, on_shape - covered, float(length))


def _end_lanes(hatch: Mapping[int, Array], x: float, y: int, way: int, outward: int, loops: bool) -> list[Lane]:
    """The lanes that lead from the end point (x, y) to the next line inward, setting off in the direction `way`.

    A re-entrant loop swings out to the furthest line behind the end point and zigzags back. If the end point's
    own line has steps behind it, these come last, and the line returns from them between the lines.
    """
    steps = hatch.get(y, _NO_STEPS)
    lead = way * (steps + 0.5 - x)
    lanes = [Lane(y, steps[lead >= 0.5], (x,))]
    # The step next to the end point is given up, to make room for turning.
    behind = steps[lead <= -1.5]
    furthest = max(outward * (line - y) for line in hatch)
    if not loops or (furthest <= 0 and not len(behind)):
        return lanes
    count = max(furthest, 1) | 1
    lanes += [Lane(line, hatch.get(line, _NO_STEPS)) for line in range(y + outward * count, y, -outward)]
    if len(behind):
        lanes += [Lane(y, behind), Lane(y - outward / 2, passes=(behind[-1] + 1 if way > 0 else behind[0],))]
    return lanes


def _turning_points(lanes: list[Lane], way: int) -> Iterator[float]:
    """The x of each half circle: beyond all that its two lanes must reach, and all that it swings around."""
    reached = [lane.stops for lane in lanes]
    for index, (lane, following) in enumerate(pairwise(lanes)):
        low, high = sorted((lane.y, following.y))
        enclosed = [other for other, each in enumerate(lanes) if low < each.y < high] if high - low > 1 else []
        stops = [stop for other in (index, index + 1, *enclosed) for stop in reached[other]]
        x = max(stops) if way * (-1) ** index > 0 else min(stops)
        reached[index].append(x)
        reached[index + 1].append(x)
        yield x


def _run(steps: Integers, start: float, end: float, direction: int) -> Iterator[str]:
    """The words for one lane. `P` steps against the zig are walked backwards, so that all figures face one way."""
    at = start
    blocks = np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1) if len(steps) else []
    for block in blocks[::direction]:
        near, far = (block[0], block[-1] + 1)[::direction]
        yield from _plain_steps(abs(near - at))
        yield "P" if direction * len(block) == 1 else f"P^{direction * len(block)}"
        at = far
    yield from _plain_steps(abs(end - at))


def _plain_steps(distance: float) -> list[str]:
    if distance > 1 and distance % 1 == 0:
        return [f"F^{distance:.0f}"]
    return [_sized("F", distance)] if distance else []


def _sized(letter: str, size: float) -> str:
    return letter if size == 1 else f"{letter}({round(size, 4):.10g})"
