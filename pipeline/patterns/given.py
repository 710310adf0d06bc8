"""Artwork that a script has made, standing where a pattern would."""

from __future__ import annotations

from dataclasses import replace

from pydantic import PrivateAttr

from pipeline.artwork import Artwork, Drawing
from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.patterns.base import Pattern


class Given(Pattern):
    """A `Drawing`, `Grid` or `Picture` made in Python. It is taken as an imported one is."""

    _artwork: Artwork = PrivateAttr()

    draws_pieces = True

    @classmethod
    def of(cls, artwork: Artwork) -> Given:
        """The pattern that gives this artwork."""
        pattern = cls()
        pattern._artwork = artwork
        return pattern

    def generate(self, context: Context) -> Artwork:
        artwork = self._artwork
        if isinstance(artwork, Drawing):
            if not artwork.segment_count:
                raise JobError("The drawing has no lines or shapes.", "Give it a layer with some paths.")
            return replace(artwork, layers=tuple(layer for layer in artwork.layers if len(layer.paths)))
        return artwork if artwork.operation else artwork.with_operation("engrave")

    def build(self, context: Context, sketch: bool = False) -> Artwork:
        """It stays where it is, and keeps its own operations."""
        return self.generate(context)
