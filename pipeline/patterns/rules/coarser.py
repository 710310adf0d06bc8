"""Naming a simpler figure whose lines lie far enough apart for a beam or thread."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from pipeline.artwork import Layer
from pipeline.base.arrays import Floats
from pipeline.base.errors import JobError

Choice = TypeVar("Choice")


def coarseness_test(layer_of: Callable[[Choice], Layer], present: Choice, factor: float) -> Callable[[Choice], bool]:
    """Tells whether another choice has `factor` times the present pitch, however the job sets its size."""

    def pitches(choice: Choice) -> Floats:
        try:
            layer = layer_of(choice)
        except JobError:  # A rule that works at one depth may end where it starts at another.
            return np.zeros(3)
        if not (layer.spacing and len(layer.paths)):
            return np.zeros(3)
        return layer.spacing.pitch / np.maximum([1, layer.bounds.width, layer.bounds.height], 1e-9)

    least = pitches(present) * factor
    return lambda choice: bool(np.all(pitches(choice) >= least))


def shallower(layer_of: Callable[[int], Layer], depth: int, factor: float) -> str:
    """For `Spacing.coarser`: the greatest depth that widens the pitch by this factor."""
    is_coarse = coarseness_test(layer_of, depth, factor)
    found = bisect_left(range(1, depth), True, key=lambda each: not is_coarse(each))
    return f"`depth: {found}`" if found else ""
