"""The rectangle that an image shows, and the pixels that it is divided into."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from machines.image.options import TRANSPARENT, ImageSettings
from pipeline.artwork import Bounds, Design, Drawing, Picture, View
from pipeline.colour import BARE
from pipeline.errors import JobError
from pipeline.units import MM_PER_UNIT

MAX_PIXELS = 4_000_000_000
MAX_SIDE = 1_000_000
INCH = MM_PER_UNIT["in"]


@dataclass(frozen=True)
class Page:
    """The rectangle that an image shows, with its resolution and ground."""

    view: View
    dpi: tuple[float, float]
    """Across and down. They differ only for cells or pixels that are not square."""
    background: str | None

    @classmethod
    def of(cls, design: Design, settings: ImageSettings, default_dpi: float) -> Page:
        box = _inked_box(design).grown(settings.margin)
        if settings.pixels:
            across = down = box.width / min(settings.pixels, 10**18)
        elif settings.dpi:
            across = down = INCH / settings.dpi
        else:
            across, down = _own_pixel(design, INCH / default_dpi)
        view = View.of(box, max(1, round(box.width / across)), max(1, round(box.height / down)))
        background = settings.background
        if background is None and not all(isinstance(part, Picture) for part in design.parts):
            background = BARE
        return cls(view, (INCH / across, INCH / down), None if background == TRANSPARENT else background)

    def require_within_limits(self, settings: ImageSettings) -> None:
        columns, rows = self.view.columns, self.view.rows
        if columns * rows <= MAX_PIXELS and max(columns, rows) <= MAX_SIDE:
            return
        box = self.view.bounds
        widest = min(math.sqrt(MAX_PIXELS * box.width / box.height), MAX_SIDE * min(1, box.width / box.height))
        widest = max(1, int(widest) - 1)
        remedy = f"Set `pixels: {widest}` or fewer on the output."
        if settings.dpi:
            remedy = f"Set `dpi: {math.floor(100 * widest * INCH / box.width) / 100:g}` or less."
        raise JobError(
            f"The image would be {columns:,} × {rows:,} pixels, past the limit of {MAX_PIXELS:,} in all "
            f"and {MAX_SIDE:,} a side.",
            remedy,
            key="dpi" if settings.dpi else "pixels" if settings.pixels else (),
        )


def with_line_width(design: Design, width: float) -> Design:
    """Give every hairline this width."""

    def widened(drawing: Drawing) -> Drawing:
        return drawing.with_layers(replace(layer, stroke_width=layer.stroke_width or width) for layer in drawing.layers)

    return design.with_drawings(widened)


def _inked_box(design: Design) -> Bounds:
    """The design with the whole width of its strokes. A lone straight line gets some room to be seen in."""
    strokes = [layer.bounds.grown(layer.stroke_width / 2) for layer in design.drawing.layers if layer.stroke]
    box = Bounds.around([design.bounds, *strokes])
    across, down = (0.0 if side > 1e-9 else 0.5 for side in (box.width, box.height))
    return Bounds(box.left - across, box.top - down, box.right + across, box.bottom + down)


def _own_pixel(design: Design, for_drawings: float) -> tuple[float, float]:
    """The largest pixel that loses nothing of any part."""
    sizes = [
        (for_drawings, for_drawings)
        if isinstance(part, Drawing)
        else (part.bounds.width / part.columns, part.bounds.height / part.rows)
        for part in design.parts
    ]
    return min(across for across, _ in sizes), min(down for _, down in sizes)
