"""Deciding which yarn shows at each crossing.

Each float of the satin is shared among the yarns from dark to light, as in a shaded satin, so the grain is as regular
as the weave. Every end is judged by its own colour, which keeps edges sharp. What a float could not give of each yarn
is carried on to the floats that lie nearest to it on the cloth.
"""

from __future__ import annotations

import numpy as np

from machines.jacquard.blending.lattice import BindingLattice
from pipeline.geometry import Bytes, Floats, Indices
from pipeline.jit import kernel

_JITTER = 0.75
"""In ends. It breaks up the worms and bands that a carried error would make in an even tone."""
_MOST_OWED = 1.5
_NEIGHBOURS, _DEPTH = 6, 8


class Screen:
    """Turns passes of recipes into the yarns that show, from the top down. It remembers what it owes the next."""

    def __init__(self, table: Floats, tones: Floats, lattice: BindingLattice, ends: int) -> None:
        """`table` has a row of shares for each recipe, and `tones` the lightness of each of its yarns."""
        self.order = np.argsort(tones, kind="stable").astype(np.uint8)
        self.totals = table.take(self.order, axis=1).cumsum(axis=1)
        self.totals /= self.totals[:, -1:].copy()
        self.starts = lattice.starts
        self.steps, self.parts = _neighbours(lattice)
        self.owed = np.zeros((_DEPTH, ends + 12 * lattice.ends, len(tones)), np.float32)
        self.random = np.random.default_rng(0)
        self.passes = 0

    def __call__(self, recipes: Indices) -> Bytes:
        """For the next passes, given a row of the table for each end: 0 where the warp shows, and n for weft n."""
        satin, shown = len(self.starts), np.empty(recipes.shape, np.uint8)
        for own, row in zip(np.ascontiguousarray(recipes, np.int32), shown, strict=True):
            chances = self.random.random((len(own) // satin + 2, 2), np.float32)
            phase, owed = self.passes % satin, self.owed[self.passes % _DEPTH]
            steps = (self.steps[phase] + (self.passes, 0)) % (_DEPTH, len(owed))
            _share_floats(
                own, self.totals, self.starts[phase], satin, chances, owed, self.owed, steps, self.parts[phase], row
            )
            row[:], owed[:] = self.order[row], 0
            self.passes += 1
        return shown


def _neighbours(lattice: BindingLattice) -> tuple[Indices, Floats]:
    """For each pass of the satin: the passes and ends to the nearest floats still to come, and the part of each."""
    satin, starts = lattice.ends, lattice.starts
    down, repeats = (each.ravel() for each in np.mgrid[:_DEPTH, -3:4])
    across = starts[(np.arange(satin)[:, None] + down) % satin] - starts[:, None] + satin * repeats
    apart = np.where((down > 0) | (across > 0), np.hypot(across, down * lattice.ends_per_pass), np.inf)
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURS]
    parts = np.take_along_axis(apart, nearest, 1) ** -2.5
    steps = np.stack([down[nearest], np.take_along_axis(across, nearest, 1)], axis=-1)
    return steps, (parts / parts.sum(axis=1, keepdims=True)).astype(np.float32)


@kernel
def _share_floats(
    recipes: Indices,
    totals: Floats,
    first_start: int,
    satin: int,
    chances: Floats,
    owed_here: Floats,
    owed: Floats,
    steps: Indices,
    parts: Floats,
    shown: Bytes,
) -> None:
    """One pass. `totals` and the debts count each yarn together with all that are darker, and `shown` gets ranks."""
    ends, last, free = len(recipes), totals.shape[1] - 1, satin - 2
    lean, left = np.zeros(last, np.float32), np.zeros(last, np.float32)
    for number, start in enumerate(range(first_start - satin, ends, satin)):
        for yarn in range(last):
            left[yarn] = min(max(owed_here[start, yarn], -_MOST_OWED), _MOST_OWED)
            lean[yarn] = left[yarn] + _JITTER * (chances[number, 0] - 0.5)
        for end in range(max(start, 0), min(start + satin, ends)):
            colour, place, yarn = recipes[end], end - start, 0
            if place == 0 or place == satin // 2:
                while totals[colour, yarn] <= chances[number, 1]:
                    yarn += 1
            else:
                # No debt is paid in a yarn that this colour has none of.
                while totals[colour, yarn] < 1 and (
                    totals[colour, yarn] == (totals[colour, yarn - 1] if yarn else 0)
                    or totals[colour, yarn] * free + lean[yarn] <= place - (place > satin // 2) - 0.5
                ):
                    yarn += 1
                for each in range(last):
                    left[each] += totals[colour, each] - (yarn <= each)
            shown[end] = yarn
        for neighbour in range(len(parts)):
            for yarn in range(last):
                owed[steps[neighbour, 0], (start + steps[neighbour, 1]) % len(owed_here), yarn] += (
                    parts[neighbour] * left[yarn]
                )
