"""What an SVG element takes from those around it."""

from __future__ import annotations

from typing import NamedTuple

from pipeline.artwork.outlines import UNNAMED
from pipeline.geometry.plane import Affine
from pipeline.importers.clips import Clip
from pipeline.importers.svg.style import Properties
from pipeline.importers.svg.values import FONT_SIZE, Viewport


class State(NamedTuple):
    """All that is handed down to an element."""

    to_mm: Affine
    viewport: Viewport
    properties: Properties
    layer: str = UNNAMED
    opacity: float = 1.0
    font_size: float = FONT_SIZE
    clip: int | None = None
    defining: Clip | None = None
    """The clip whose shapes these are, if they are not to be drawn."""
    clip_depth: int = 0
    name: str = ""
    """That of the element, or of the nearest named group around it."""
    groups: tuple[str, ...] = ()
    """The ids of the groups around it, and of the originals of the clones."""

    def length(self, text: str | None, whole: float | None = None) -> float:
        """In user units. A percentage is a share of `whole`, or else of the viewport's diagonal."""
        return self.viewport.length(text or "0", self.viewport.diagonal if whole is None else whole, self.font_size)

    def point(self, x: str | None, y: str | None) -> complex:
        """Two lengths, along the viewport's width and its height."""
        return complex(self.length(x, self.viewport.width), self.length(y, self.viewport.height))
