"""Treating the layers of one operation as one set of lines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pipeline.artwork import Drawing, Layer
from pipeline.base.units import show_count
from pipeline.context import Context
from pipeline.geometry.arrangement import Arrangement
from pipeline.geometry.faces import faces_of
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.overlaps import SAME_LINE_MM


def keeps_apart(layer: Layer) -> bool:
    """Whether a layer is a pattern's own line, which is left as it was drawn, or is known not to touch itself."""
    return layer.spacing is not None and (layer.spacing.clearance > 0 or len(layer.paths) == 1)


def one_style(layers: list[Layer]) -> Layer:
    """A layer to stand for several, which keeps what they have in common and the closest of their spacings."""
    first = layers[0]
    spacings = [layer.spacing for layer in layers if layer.spacing]
    return replace(
        first,
        name=first.name if all(layer.name == first.name for layer in layers) else "",
        piece=first.piece if all(layer.piece == first.piece for layer in layers) else None,
        spacing=min(spacings, key=lambda spacing: spacing.pitch, default=None),
    )


def cut_layers(drawing: Drawing) -> list[Layer]:
    """The cut layers that may hold outlines."""
    return [layer for layer in drawing.layers if layer.is_cut and (not keeps_apart(layer) or layer.paths.closed.any())]


def with_outlines(drawing: Drawing, old: list[Layer], make: Callable[[Layer], Layer]) -> Drawing:
    """The drawing with one layer, made from their style, in place of the last of `old`."""
    style = one_style(old)
    new = make(style if len(old) == 1 else replace(style, spacing=None))
    return drawing.with_layers(new if layer is old[-1] else layer for layer in drawing.layers if layer not in old[:-1])


def warn_of_crossed_pieces(graph: LineGraph, lack: str, context: Context) -> None:
    """For stages that know only the outlines of lines that meet."""
    faces = faces_of(graph)
    unsure = np.setdiff1d(np.arange(len(graph.edges)), faces.walks.members[faces.is_sure[faces.sides]])
    if not len(unsure):
        return
    plan = Arrangement.of(graph.take(unsure), SAME_LINE_MM)
    count = int((~plan.is_outside[np.unique(plan.faces[plan.divides])]).sum())
    if count or not plan.is_whole:
        pieces = show_count(count, "piece") if plan.is_whole else "very many pieces"
        context.warn(
            f"Lines that cross without meeting cut out {pieces}, which may get no {lack}.",
            "Draw each piece as a closed shape: the edges that they share are still cut only once.",
            code="crossing-cuts",
        )
