"""Imported stitches, which are sewn just as they are."""

from __future__ import annotations

import numpy as np

from machines.embroidery.runs import Runs
from machines.embroidery.stitches import JUMP, SEW, TRIM, snap
from pipeline.artwork import Design, StitchLayer
from pipeline.context import Context
from pipeline.geometry import Bytes, Points, offsets_of

_SAFE_SCALING = 0.1
_TIE_MM = 1e-6 + 1e-6j
"""A design moved by half a step must round one way throughout, or its stitches would change."""


def stitches_of(layer: StitchLayer) -> tuple[Points, Bytes]:
    """The needle points of a block on the files' grid, and the move to each."""
    paths = layer.paths
    vertices = np.insert(paths.points[:, 3], paths.offsets[:-1], paths.starts)
    is_single = np.resize(layer.is_single, len(paths)) & (paths.counts == 1) & (paths.starts == paths.ends)
    sizes = paths.counts + 1
    sewn = Runs(np.delete(vertices, offsets_of(sizes)[:-1][is_single]), offsets_of(sizes - is_single))
    moves = np.full(len(sewn.vertices), SEW, np.uint8)
    # Runs that were cut up, as by a clip, are no longer those that the flags were for.
    is_whole = len(paths) % len(layer.is_trimmed) == 0
    moves[sewn.offsets[:-1]] = np.where(np.resize(layer.is_trimmed, len(paths)), TRIM, JUMP) if is_whole else TRIM
    moves[0] = TRIM
    return snap(sewn.vertices + _TIE_MM), moves


def warn_of_scaling(design: Design, context: Context) -> None:
    """Scaling keeps the number of stitches, and so changes their density."""
    layers = (layer for layer in design.drawing.layers if isinstance(layer, StitchLayer))
    for file, scale in dict.fromkeys((layer.file, round(layer.scale, 4)) for layer in layers):
        if abs(scale - 1) > _SAFE_SCALING + 1e-9:
            harm = "cloth will show between them" if scale > 1 else "they will crowd, and may break thread or needles"
            context.warn(
                f"{file} is scaled to {scale:.0%} with the same stitches, so {harm}.",
                f"Keep within {_SAFE_SCALING:.0%} of its own size, or get the design in the size that you need.",
                code="stitches-scaled",
            )
