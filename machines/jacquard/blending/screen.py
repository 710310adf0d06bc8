"""Deciding which yarn shows at each crossing.

Each float of the satin is shared among the yarns from dark to light, as in a shaded satin, so the grain is as regular
as the weave. Every end is judged by its own colour, which keeps edges sharp. What a float could not give of each yarn
is carried on to the floats of the next pass.
"""

from __future__ import annotations

import numpy as np

from machines.jacquard.blending.lattice import Lattice
from machines.jacquard.blending.recipes import TABLE_STEPS
from pipeline.geometry import Bytes, Colours, Floats, Indices
from pipeline.jit import kernel

_SHIFT = (256 // TABLE_STEPS).bit_length() - 1
_JITTER = 0.4
"""Of one end. It breaks up the worms and moiré that a carried error would make in an even tone."""
_MOST_OWED = 1.5


class Screen:
    """Turns passes of RGB into the yarns that show, from the top down. It remembers what it owes the next pass."""

    def __init__(self, table: Floats, tones: Floats, lattice: Lattice, ends: int) -> None:
        """`table` is a table of recipes, and `tones` the lightness of each of its yarns."""
        self.order = np.argsort(tones, kind="stable").astype(np.uint8)
        self.totals = table.reshape(-1, len(tones)).take(self.order, axis=1).cumsum(axis=1)
        self.totals /= self.totals[:, -1:].copy()
        self.starts = lattice.starts
        self.owed = np.zeros((ends, len(tones)), np.float32)
        self.random = np.random.default_rng(0)
        self.passes = 0

    def __call__(self, pixels: Colours) -> Bytes:
        """For the next passes, a pixel to an end: 0 where the warp shows, and n for weft n."""
        satin = len(self.starts)
        starts = self.starts[(self.passes + np.arange(len(pixels))) % satin]
        chances = self.random.random((len(pixels), pixels.shape[1] // satin + 2, 2), np.float32)
        shown = np.empty(pixels.shape[:2], np.uint8)
        _share_floats(np.ascontiguousarray(pixels), self.totals, self.order, starts, satin, chances, self.owed, shown)
        self.passes += len(pixels)
        return shown


@kernel
def _share_floats(
    pixels: Colours,
    totals: Floats,
    order: Bytes,
    starts: Indices,
    satin: int,
    chances: Floats,
    owed: Floats,
    shown: Bytes,
) -> None:
    """`totals` holds, for each colour, the share of each yarn together with all that are darker. So does `owed`."""
    ends, last, free = pixels.shape[1], totals.shape[1] - 1, satin - 2
    carried, left = np.zeros(last, np.float32), np.zeros(last, np.float32)
    for row in range(len(pixels)):
        for number, start in enumerate(range(starts[row] - satin, ends, satin)):
            first, stop = max(start, 0), min(start + satin, ends)
            for yarn in range(last):
                total = 0.0
                for end in range(first, stop):
                    total += owed[end, yarn]
                carried[yarn] = left[yarn] = min(max(total, -_MOST_OWED), _MOST_OWED)
            jitter = _JITTER * (chances[row, number, 0] - 0.5)
            for end in range(first, stop):
                colour = 0
                for channel in range(3):
                    colour = colour * (TABLE_STEPS + 1) + (pixels[row, end, channel] + (1 << _SHIFT - 1) >> _SHIFT)
                place, yarn = end - start, 0
                if place == 0 or place == satin // 2:
                    while totals[colour, yarn] <= chances[row, number, 1]:
                        yarn += 1
                else:
                    threshold = place - (place > satin // 2) - 0.5 + jitter
                    # No debt is paid in a yarn that this colour has none of.
                    while totals[colour, yarn] < 1 and (
                        totals[colour, yarn] == (totals[colour, yarn - 1] if yarn else 0)
                        or totals[colour, yarn] * free + carried[yarn] <= threshold
                    ):
                        yarn += 1
                    for each in range(last):
                        left[each] += totals[colour, each] - (yarn <= each)
                shown[row, end] = order[yarn]
            for end in range(first, stop):
                for yarn in range(last):
                    owed[end, yarn] = left[yarn] / (stop - first)
