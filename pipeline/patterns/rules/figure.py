"""What a turtle draws, held as copies of smaller figures so that its size is known before it is drawn."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Indices, Points
from pipeline.geometry.paths import Paths, offsets_of, straight
from pipeline.geometry.plane import Affine

# The kinds of move. A half circle's is its bulge, and walking any move backwards changes its sign.
STRAIGHT, RIGHT, LEFT, JUMP = 0, 1, -1, 2

# Figures of up to this many moves are drawn once and copied. They fit in the processor's cache.
_BLOCK = 16_384


class Tip(NamedTuple):
    """The first or the last move of a figure."""

    kind: int
    direction: complex

    def turned(self, unit: complex) -> Tip:
        return Tip(self.kind, self.direction * unit)

    def runs_into(self, following: Tip) -> bool:
        """Whether the two moves are really one."""
        if self.kind == following.kind == STRAIGHT:
            return abs(self.direction - following.direction) < 1e-9
        return self.kind == following.kind == JUMP


_AHEAD = Tip(STRAIGHT, 1)


class Part(NamedTuple):
    """A copy of a figure, whose point z lies at `origin + factor * z`."""

    figure: Figure
    origin: complex = 0
    factor: complex = 1
    place: int = 0
    """The place of its first move among those of the whole."""
    is_backwards: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Figure:
    """A walk that starts at 0, heading along x."""

    end: complex = 0
    heading: float = 0.0
    """At the end, in degrees clockwise. Degrees add up exactly, however many turns there are."""
    count: int = 0
    """Its moves, after those that run into each other have been made one."""
    length: float = 0.0
    """The distance walked, taking each half circle as its diameter."""
    finest_step: float = float("inf")
    first: Tip = _AHEAD
    last: Tip = _AHEAD
    parts: tuple[Part, ...] = ()
    generation: int = 0
    """Greater than that of any of its parts."""


class Trail(NamedTuple):
    """A figure drawn out. Move `i` leads from vertex `i` to the next."""

    vertices: Points
    kinds: Indices

    def paths(self) -> Paths:
        """A path for each stretch between two jumps."""
        starts, ends, kinds = self.vertices[:-1], self.vertices[1:], self.kinds
        is_drawn = np.abs(kinds) != JUMP
        offsets = np.array([0, len(kinds)] if len(kinds) else [0])
        if not is_drawn.all():
            offsets = np.unique(offsets_of(is_drawn)[np.r_[0, np.flatnonzero(~is_drawn), len(kinds)]])
            starts, ends, kinds = starts[is_drawn], ends[is_drawn], kinds[is_drawn]
        points = np.empty((len(kinds), 4), complex)
        for first in range(0, len(kinds), _BLOCK):
            block = slice(first, first + _BLOCK)
            points[block] = straight(starts[block], ends[block])
        bulges = kinds.astype(np.float64) if kinds.any() else np.zeros(len(kinds))
        return Paths(points, np.abs(kinds).view(np.uint8), bulges, offsets).chained()


def move(kind: int, size: float = 1.0) -> Figure:
    """One step, jump or half circle, `size` steps long or wide."""
    tip = Tip(kind, 1)
    if kind in (RIGHT, LEFT):
        return Figure(1j * kind * size, 180, 1, size, 1, tip, tip)
    return Figure(size, 0, 1, size, 1, tip, tip)


def turn(degrees: float) -> Figure:
    """A figure that only turns, to the right if `degrees` is positive."""
    return Figure(heading=degrees % 360)


def join(figures: Iterable[Figure]) -> Figure:
    """Walk the figures one after another."""
    parts: list[Part] = []
    position, heading, count = 0j, 0.0, 0
    first = last = _AHEAD
    for figure in figures:
        if figure.count:
            unit = Affine.turn(heading).across
            if not parts:
                first = figure.first.turned(unit)
            elif last.runs_into(figure.first.turned(unit)):
                count -= 1
            parts.append(Part(figure, position, unit, count))
            position += unit * figure.end
            count += figure.count
            last = figure.last.turned(unit)
        heading = (heading + figure.heading) % 360
    if not parts:
        return turn(heading)
    length = sum(part.figure.length for part in parts)
    finest_step = min(part.figure.finest_step for part in parts)
    generation = 1 + max(part.figure.generation for part in parts)
    return Figure(position, heading, count, length, finest_step, first, last, tuple(parts), generation)


def repeat(figure: Figure, times: int) -> Figure:
    """Walk a figure a number of times, backwards if that is negative."""
    if times < 0:
        return repeat(backwards(figure), -times)
    if times == 1:
        return figure
    if times < 4:
        return join([figure] * times)
    half = repeat(figure, times // 2)
    return join([half, half, *[figure] * (times % 2)])


def backwards(figure: Figure) -> Figure:
    """The same picture, drawn by a turtle that has turned round at its end."""
    unit = Affine.turn(-figure.heading).across
    return replace(
        _holding(Part(figure, figure.end * unit, -unit, is_backwards=True)),
        end=figure.end * unit,
        heading=-figure.heading % 360,
        first=figure.last.turned(unit),
        last=figure.first.turned(unit),
    )


def scaled(figure: Figure, factor: complex) -> Figure:
    """Turned and scaled about its start. The heading at its end stays as it was."""
    size = abs(factor)
    return replace(
        _holding(Part(figure, factor=factor)),
        end=figure.end * factor,
        length=figure.length * size,
        finest_step=figure.finest_step * size,
        first=figure.first.turned(factor / size),
        last=figure.last.turned(factor / size),
    )


def fitted(figure: Figure) -> Figure:
    """Turned and scaled to take the place of one step."""
    return replace(scaled(figure, 1 / figure.end), end=1, heading=0)


def branch(figure: Figure) -> Figure:
    """Draw the figure, then go back to where it began."""
    if not figure.count:
        return Figure()
    home = Tip(JUMP, 1)
    return join([replace(figure, heading=0), Figure(-figure.end, count=1, first=home, last=home)])


def _holding(part: Part) -> Figure:
    return replace(part.figure, parts=(part,), generation=part.figure.generation + 1)


def draw_figure(figure: Figure) -> Trail:
    """Draw each small figure once, smallest first, and copy them to their places in the whole."""
    found, waiting = {figure}, [figure]
    while waiting:
        new = {part.figure for part in waiting.pop().parts} - found
        found |= new
        waiting += new
    blocks: dict[Figure, Trail] = {}
    for small in sorted(found - {figure}, key=lambda each: each.generation):
        if small.count <= _BLOCK:
            blocks[small] = _assemble(small, blocks)
    return _assemble(figure, blocks)


def _assemble(figure: Figure, blocks: dict[Figure, Trail]) -> Trail:
    vertices, kinds = np.empty(figure.count + 1, complex), np.empty(figure.count, np.int8)
    if not figure.parts:
        kinds[:] = figure.first.kind
    # In walking order, so that a move which runs on from the one before it overwrites that one's end.
    waiting = list(reversed(figure.parts))
    while waiting:
        part = waiting.pop()
        if part.figure not in blocks:
            waiting += _inner_parts(part)[::-1]
            continue
        block, way = blocks[part.figure], -1 if part.is_backwards else 1
        moves = slice(part.place, part.place + part.figure.count)
        ends = np.multiply(block.vertices[::way][1:], part.factor, out=vertices[1:][moves])
        ends += part.origin
        kinds[moves] = -block.kinds[::-1] if part.is_backwards else block.kinds
    vertices[0], vertices[-1] = 0, figure.end
    return Trail(vertices, kinds)


def _inner_parts(outer: Part) -> list[Part]:
    """The parts of a part, in walking order, placed as that part is."""
    whole, origin, factor, place, is_backwards = outer
    return [
        Part(
            part.figure,
            origin + factor * part.origin,
            factor * part.factor,
            place + (whole.count - part.place - part.figure.count if is_backwards else part.place),
            is_backwards != part.is_backwards,
        )
        for part in whole.parts[:: -1 if is_backwards else 1]
    ]
