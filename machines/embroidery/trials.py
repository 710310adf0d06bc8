"""Test jobs for calibrating an embroidery machine. Each leans on one or two timing figures, and fits any hoop."""

from __future__ import annotations

import numpy as np

from pipeline.artwork import Bounds, Drawing, Layer, Paths
from pipeline.geometry import Array
from pipeline.machine import Trial

_THREADS = ("#000000", "#FF0000", "#0000FF", "#00A000", "#FFC000", "#A000A0")


def embroidery_trials(hoop: tuple[float, float]) -> list[Trial]:
    """Trials that fit a hoop of this size in mm."""
    width, height = (0.9 * side for side in hoop)
    steps = np.arange(12)
    row = steps * width / len(steps) + 0j
    to_and_fro = steps % 2 * width + 1j * steps * height / len(steps)
    return [
        Trial("small-fill", "the sewing speed", _square(min(22, width, height))),
        Trial("large-fill", "the sewing speed", _square(min(40, width, height))),
        Trial("trims", "the time for a trim", _dashes(row, 1), {"sew-through": 0}),
        Trial("colours", "the time to change thread", _dashes(row[:6], 6)),
        # Each dash has a thread of its own, which keeps them in this wasteful order.
        Trial("jumps", "the speed of the hoop", _dashes(to_and_fro[:6], 6)),
    ]


def _square(side: float) -> Drawing:
    return Drawing((Layer(Paths.from_polygons(Bounds(0, 0, side, side).corners[None]), stroke=None, fill=_THREADS[0]),))


def _dashes(starts: Array, threads: int) -> Drawing:
    paths = Paths.from_segments(starts, starts + 4j)
    turns = np.arange(len(starts)) % threads
    return Drawing(tuple(Layer(paths.take(turns == turn), stroke=_THREADS[turn]) for turn in range(threads)))
