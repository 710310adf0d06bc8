"""Pattern fills: one tile, repeated over a shape."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from pipeline.artwork import HAIRLINE_MM, Layer
from pipeline.base.arrays import Points
from pipeline.base.errors import JobError
from pipeline.colour import is_red
from pipeline.geometry import areas
from pipeline.geometry.plane import Affine, Bounds

MAX_TILED_SEGMENTS = 1_000_000


def require_few_repeats(segments: float) -> None:
    """Refuse a pattern fill or hatch past the limit, before it is made."""
    if not segments <= MAX_TILED_SEGMENTS:
        cause = f"A pattern fill or hatch makes more than {MAX_TILED_SEGMENTS:,} segments, which is the limit."
        raise JobError(cause, "Make its pattern coarser, or give the shape a plain fill.")


def as_marking(layer: Layer) -> list[Layer]:
    """Cutting the lines of a hatch would shred the cloth, so they are scored unless they are red."""
    if not layer.stroke or is_red(layer.stroke) or layer.operation:
        return [layer]
    lines = replace(layer, fill=None, operation="score")
    return [replace(layer, stroke=None), lines] if layer.fill else [lines]


def tiled(tile: list[Layer], steps: Affine, box: Bounds) -> list[Layer]:
    """Copies of a tile that cover a box. They lie whole multiples of `steps.across` and `steps.down` from it."""
    if not tile or not steps.determinant:
        return []
    to_steps = Affine(steps.across, steps.down).inverse()
    own = Bounds.around(Bounds.of(to_steps(layer.bounds.grown(layer.stroke_width).corners)) for layer in tile)
    wanted = Bounds.of(to_steps(box.corners))
    left, right = wanted.left - own.right, wanted.right - own.left
    top, bottom = wanted.top - own.bottom, wanted.bottom - own.top
    require_few_repeats((right - left) * (bottom - top) * sum(layer.paths.segment_count for layer in tile))
    columns, rows = np.arange(math.ceil(left), math.floor(right) + 1), np.arange(math.ceil(top), math.floor(bottom) + 1)
    shifts = (columns * complex(steps.across) + rows[:, None] * complex(steps.down)).ravel()
    return [part for layer in tile if len(shifts) for copy in _copies(layer, shifts) for part in as_marking(copy)]


def _copies(layer: Layer, shifts: Points) -> list[Layer]:
    """A wide stroke that the edge of its tile cuts is no longer a line with a width, so it becomes an area."""
    parts = [layer]
    if (
        layer.stroke
        and layer.stroke_width > HAIRLINE_MM
        and layer.as_drawn.clip is not None
        and not is_red(layer.stroke)
    ):
        band = Layer(areas.outlines(areas.region(layer.stroke_outline)), stroke=None, fill=layer.stroke)
        parts = [replace(layer, stroke=None), band] if layer.fill else [band]
    return [part.with_paths(part.paths.copies(shifts)) for part in parts if len(part.paths)]
