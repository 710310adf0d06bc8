"""The fractal line pied-de-poule of Loe Feijs."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from itertools import accumulate
from typing import Annotated

from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Drawing, Layer, Spacing
from pipeline.base.limits import require_segments
from pipeline.base.options import one_or_many
from pipeline.context import Context
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.patterns.base import Pattern
from pipeline.patterns.rules.coarser import coarseness_test
from pipeline.patterns.rules.expand import System, expand
from pipeline.patterns.rules.figure import draw_figure
from pipeline.patterns.rules.notation import parse_rule

DEFAULT_LENGTH_MM = 100.0
WIDEST_CLEARANCE = 0.4
"""As a share of the pitch. Beyond it, the slant that ends a figure comes too near the run beside it."""


class FractalPiedDePoule(Pattern):
    """One unbroken line that zigzags a houndstooth out of smaller houndstooths."""

    levels: Annotated[list[Annotated[int, Field(ge=1)]], BeforeValidator(one_or_many)] = Field(
        [2, 1], min_length=1, max_length=50, description="The type N of each level, outermost first."
    )

    @model_validator(mode="after")
    def _within_limit(self) -> FractalPiedDePoule:
        require_segments(count_segments(self.levels), "Use fewer levels or smaller numbers.", "levels")
        return self

    def default_stages(self) -> list[str]:
        return ["avoid-touch"]

    def generate(self, context: Context) -> Drawing:
        return Drawing((_layer(self.levels),), lattice=(DEFAULT_LENGTH_MM, DEFAULT_LENGTH_MM * 1j))


def _layer(levels: list[int]) -> Layer:
    upright = Affine.turn(-90) @ Affine.scale(DEFAULT_LENGTH_MM)

    def redraw(clearance: float) -> Paths:
        return curves.transform(figure(levels, clearance / DEFAULT_LENGTH_MM), upright)

    def coarser(factor: float) -> str:
        found = next(filter(coarseness_test(_layer, levels, factor), _simpler_levels(levels, factor)), None)
        return f"`levels: {found}`" if found else ""

    pitch = DEFAULT_LENGTH_MM * math.prod(map(step_length, levels))
    spacing = Spacing(pitch, redraw=redraw, widest=WIDEST_CLEARANCE, coarser=coarser)
    return Layer(redraw(0), "fractal", spacing=spacing)


def _simpler_levels(levels: list[int], factor: float) -> Iterator[list[int]]:
    """Levels with a step at least `factor` times as long, lowering and dropping the innermost first."""
    least = factor * math.prod(map(step_length, levels))
    for depth in reversed(range(len(levels))):
        highest = math.prod(map(step_length, levels[:depth])) * step_length(1) / least
        yield from ([*levels[:depth], n] for n in range(min(levels[depth], int(highest)), 0, -1))


def step_length(n: int) -> float:
    """The step of a type N figure whose ends are 1 apart."""
    return math.sqrt(2) / (8 * n)


def count_segments(levels: list[int]) -> int:
    """An upper bound, close to the true count, found without drawing anything."""
    count = 8 * levels[-1] + 2
    for n in reversed(levels[:-1]):
        count = 16 * n * n * count + 8 * n + 2
    return count


def figure(levels: list[int], clearance: float = 0.0) -> Paths:
    """The whole line, from 0 to 1."""
    steps = accumulate(map(step_length, levels), operator.mul)
    rules = [parse_rule(rule(n, clearance / step)) for n, step in zip(levels, steps, strict=True)]
    return draw_figure(expand(System({"P": rules}), len(levels))).paths()


def rule(n: int, clearance: float = 0.0) -> str:
    """The type N rule: four groups of N runs, each run shifted along the one before it.

    With a clearance, in steps, the last half circle is that much smaller. That draws the return run away from
    the neighbouring figure, and its last half step slants back to the true end.
    """

    def run(index: int, shift: int) -> str:
        way, turn = (-1, "L") if index % 2 else (1, "R")
        slide = f"F^{abs(shift)}"
        return f"P^{4 * n * way} " + (f"{slide} {turn}" if shift * way > 0 else f"{turn} {slide}")

    words = ["-"]
    for group, (inside, after) in enumerate(((1, 2 * n + 1), (-1, -1), (1, 1 - 2 * n), (-1, None))):
        first = group * n
        words += [f"({run(first, inside)} {run(first + 1, inside)})^{(n - 1) // 2}"] * (n > 2)
        words += [run(first, inside)] * (n % 2 == 0)
        words.append(f"P^{-4 * n}" if after is None else run(first + n - 1, after))
    slant = math.degrees(math.atan2(clearance, 0.5))
    words.append(f"L({1 - clearance:.17f}) F({4 * n - 1.5}) +({slant:.17f}) F({math.hypot(clearance, 0.5):.17f})")
    return " ".join([*words, f"-({slant:.17f}) +"])
