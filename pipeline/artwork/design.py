"""A whole design: artwork of any kind, stacked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby

from pipeline.artwork.drawing import Drawing
from pipeline.artwork.grid import Grid
from pipeline.artwork.picture import Picture
from pipeline.geometry.plane import Affine, Bounds

Artwork = Drawing | Grid | Picture


@dataclass(frozen=True, eq=False)
class Design:
    """Drawings, grids and pictures on one plane, in millimetres."""

    parts: tuple[Artwork, ...]
    """Back to front."""

    @classmethod
    def of(cls, parts: Iterable[Artwork]) -> Design:
        """Stack artwork, merging drawings that lie directly on one another."""
        stacked: list[Artwork] = []
        for is_drawing, group in groupby(parts, lambda part: isinstance(part, Drawing)):
            run = tuple(group)
            stacked += [Design(run).drawing] if is_drawing else run
        return cls(tuple(stacked))

    @property
    def bounds(self) -> Bounds:
        """The box around all of it."""
        return Bounds.around(part.bounds for part in self.parts if not isinstance(part, Drawing) or part.layers)

    @property
    def drawing(self) -> Drawing:
        """All of the vector parts, and only those."""
        return Drawing.merge(part for part in self.parts if isinstance(part, Drawing))

    def with_drawings(self, change: Callable[[Drawing], Drawing]) -> Design:
        """With each vector part changed, and the others as they are."""
        return Design(tuple(change(part) if isinstance(part, Drawing) else part for part in self.parts))

    def transformed(self, affine: Affine) -> Design:
        """Every part under one transform."""
        return Design(tuple(part.transformed(affine) for part in self.parts))
