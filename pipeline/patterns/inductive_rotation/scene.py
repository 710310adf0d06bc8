"""Everything that decides what an Inductive Rotation shows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.base.arrays import Points
from pipeline.geometry.plane import Bounds
from pipeline.patterns.inductive_rotation.growth import Growth
from pipeline.patterns.inductive_rotation.methods import Method
from pipeline.patterns.inductive_rotation.prototile import Prototile


@dataclass(frozen=True, eq=False)
class RotationScene:
    """A growth, its prototile, and the window on it."""

    growth: Growth
    prototile: Prototile
    window: Bounds
    """In pattern units, from the growth's anchor."""
    is_whole: bool
    """Whether the window is just the box around the pattern."""
    layer: int | None
    """The layer of cells to show, or None for whole sprites."""

    @property
    def method(self) -> Method:
        return self.growth.method

    @property
    def area(self) -> float:
        """Roughly how many square units of the window the pattern covers."""
        method, iterations = self.method, self.growth.iterations
        pattern = method.shape.area * (method.growth ** (2 * iterations) + 1) / (1 if method.piles_up else 2)
        return min(self.window.width * self.window.height, pattern)

    def blocks(self) -> Iterator[Bounds]:
        """The window in strips: the lattice slants, so most of the cells around a tall window lie outside it."""
        window = self.window
        edges = np.linspace(window.top, window.bottom, math.ceil(window.height / max(window.width, 64)) + 1)
        return (window._replace(top=top, bottom=bottom) for top, bottom in pairwise(edges))

    def samples(self, count: int) -> Points:
        """Points all over the window, out to its very edges."""
        window = self.window.grown(-1e-3 * min(1, self.window.width, self.window.height))
        x, y = np.linspace(window.left, window.right, count), np.linspace(window.top, window.bottom, count)
        return x + 1j * y[:, None]
