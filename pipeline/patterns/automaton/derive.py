"""Finding a rule that grows a periodic weave from one seed.

Draw the triangle of weave that the seed ought to grow, and read the maplets off it. Where one neighbourhood
would need two results, split each colour into shades that count rows or columns, and read again. With a shade
for every cell of the repeat no two cases can conflict, so the search always ends.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pipeline.base.arrays import Array, Bytes, Indices
from pipeline.base.errors import JobError
from pipeline.colour import lightness
from pipeline.patterns.automaton.rule import Rule, encode

MAX_REPEAT_CELLS = 65_536
_SEEDS_TRIED = 32


@dataclass(frozen=True, eq=False)
class Derived:
    """A rule that was read from a cloth."""

    rule: Rule
    colours: dict[int, str]
    """The weave's colour for each state. Dark ones are positive, and the seed is 1."""


def smallest_repeat(cells: Bytes) -> Bytes:
    """The smallest block of cells that gives them all when it is repeated."""
    for _ in range(2):
        period = next(step for step in _divisors(len(cells)) if np.array_equal(cells[step:], cells[:-step]))
        cells = cells[:period].T
    return cells


def derive(cells: Array, palette: tuple[str, ...], ring: int, radius: int = 1) -> Derived:
    """For the cells of one repeat: the rule with the fewest shades found, and then the fewest maplets.

    Where the two edges of the triangle meet depends on the `ring`. If that is a whole number of repeats, the
    rule closes it without a seam.
    """
    rows, columns = cells.shape
    if cells.size > MAX_REPEAT_CELLS:
        raise JobError(
            f"The weave repeats on {columns} by {rows} cells, past the limit of {MAX_REPEAT_CELLS:,} for a rule.",
            "Use a weave with a smaller repeat.",
        )
    # While the triangle widens by a cycle, each of its edges passes through all of its phases.
    cycle = 2 * math.lcm(rows, columns)
    ring += -ring % columns
    ring = min(ring, ring % cycle + cycle * (2 + 4 * radius // cycle))
    darkest = min(np.unique(cells), key=lambda index: lightness(palette[index]))
    # Rows are searched from the right, which among equally short rules finds the ones that the paper gives.
    seeds = (np.argwhere(cells[:, ::-1] == darkest) * (1, -1) + (0, columns - 1))[:_SEEDS_TRIED]
    shadings = [(down, across) for down in _divisors(rows) for across in _divisors(columns)]
    for shading in sorted(shadings, key=lambda shading: (math.prod(shading), shading[1])):
        if _read(_shaded(cells, palette, shading)[0], radius, None) is None:
            continue
        found = []
        for seed in seeds:
            repeat, colours = _shaded(np.roll(cells, -seed, axis=(0, 1)), palette, shading)
            if rule := _read(repeat, radius, ring):
                found.append(Derived(rule, colours))
        if found:
            return min(found, key=lambda derived: len(derived.rule))
    raise AssertionError("A shade for every cell leaves no conflict.")


def _divisors(number: int) -> list[int]:
    return [divisor for divisor in range(1, number + 1) if number % divisor == 0]


def _shaded(cells: Bytes, palette: tuple[str, ...], shading: tuple[int, int]) -> tuple[Indices, dict[int, str]]:
    """A state for each colour and shade that occur together, numbered away from zero, darkest colour first."""
    down, across = shading
    row, column = np.indices(cells.shape)
    tones = np.array([lightness(colour) for colour in palette])
    by_tone = np.argsort(tones, kind="stable")
    kinds, kind_of_cell = np.unique(
        np.argsort(by_tone)[cells] * down * across + column % across * down + row % down, return_inverse=True
    )
    colours = by_tone[kinds // (down * across)]
    dark = int((tones[colours] <= (tones[colours[0]] + tones[colours[-1]]) / 2).sum())
    states = np.append(np.arange(1, dark + 1), -np.arange(1, len(kinds) - dark + 1))
    named = {state: palette[colour] for state, colour in zip(states.tolist(), colours.tolist(), strict=True)}
    return states[kind_of_cell].reshape(cells.shape), named


def _read(repeat: Indices, radius: int, ring: int | None) -> Rule | None:
    """The maplets that sustain the repeat and, given a ring, those that grow it. None if any two conflict."""
    rows, columns = repeat.shape
    reach = np.arange(-radius, radius + 1)

    def maplets_at(step: Indices, cell: Indices, growing_on: int | None) -> Indices:
        steps = step.reshape(-1, 1) + np.append(0 * reach, 1)
        cells = cell.reshape(-1, 1) + np.append(reach, 0)
        states = repeat[steps % rows, cells % columns]
        return states * (np.minimum(cells % growing_on, -cells % growing_on) <= steps) if growing_on else states

    maplets = maplets_at(*np.divmod(np.arange(repeat.size), columns), None)
    if ring:
        # Only near the edges of the triangle is there anything more to read.
        step, offset, side = np.meshgrid(
            np.arange(ring // 2 + 1), np.arange(-radius, radius + 2), (-1, 1), indexing="ij"
        )
        maplets = np.vstack([maplets_at(step, side * (step + offset), ring), maplets])
    lowest = min(int(repeat.min()), 0)
    codes = encode(maplets[:, :-1] - lowest, int(repeat.max()) - lowest + 1)
    _, first, case = np.unique(codes, return_index=True, return_inverse=True)
    return Rule(maplets[np.sort(first)]) if np.array_equal(maplets[first, -1][case], maplets[:, -1]) else None
