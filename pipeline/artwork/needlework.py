"""Layers that were drawn for the needle. Each path has a meaning of its own, so none may be joined to another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.artwork.drawing import Layer
from pipeline.base.arrays import Mask
from pipeline.geometry.paths import Paths


@dataclass(frozen=True, eq=False)
class SatinLayer(Layer):
    """One satin column as a digitiser draws it, or copies of it: two rails, and any number of rungs across both."""

    keeps_paths = True
    paths_each: int = 2
    """How many paths one copy has."""


@dataclass(frozen=True, eq=False)
class StitchLayer(Layer):
    """One colour block of a stitch file, or copies of it. Each path is a run, and each corner a needle point."""

    keeps_paths = True
    is_trimmed: Mask = field(default_factory=lambda: np.ones(1, bool))
    """For each run of one copy, whether the thread is cut before it, and not carried over by a jump."""
    is_single: Mask = field(default_factory=lambda: np.zeros(1, bool))
    """For each run of one copy, whether it is one needle point, which its path holds twice."""
    has_colour: bool = True
    """If not, its stroke only tells it from the other blocks."""
    ends_in_stop: bool = False
    file: str = ""
    """The name of the file, for warnings."""
    scale: float = 1.0
    """Its size over that in the file."""

    def reshaped(self, change: Callable[[Paths], Paths], factor: float = 1.0) -> Layer:
        """As any layer, but keeping count of how much it has been scaled."""
        return Layer.reshaped(replace(self, scale=self.scale * factor), change, factor)
