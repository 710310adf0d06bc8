from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from pydantic import Field

from pipeline.artwork import Drawing, Layer
from pipeline.base.errors import JobError
from pipeline.base.units import PositiveLength, show_count, show_length, show_limit
from pipeline.context import Context, Table
from pipeline.geometry.contact.ease import Easing, ease
from pipeline.geometry.contact.mesh import TooCrowded
from pipeline.geometry.paths import Paths, offsets_of
from pipeline.stages.base import Stage
from pipeline.stages.held_size import corrected, corrections, trimmed

USUAL_CLEARANCE_MM = 0.2
MAX_MARKS = 2000
"""More rings than this would hide the preview."""
_MOST_PASSES = 4


class AvoidTouch(Stage):
    """Keep lines from touching, so that no spot is burnt or sewn twice."""

    clearance: PositiveLength | None = Field(
        None,
        description="Least gap between separate parts of the line. Default: a quarter of the pitch or, for artwork "
        f"without one, twice the width of the beam or thread and at least {USUAL_CLEARANCE_MM} mm.",
    )

    def check(self, drawing: Drawing, context: Context) -> None:
        for layer in drawing.layers:
            self._clearance_for(layer, context)

    def apply(self, drawing: Drawing, context: Context) -> Drawing:
        """Parting lines changes the pattern's size. Scaling it back would close the gaps, so it is scaled first."""
        chosen = {index: drawing.layers[index] for index in self._chosen(drawing)}
        clearances = {index: self._clearance_for(layer, context) for index, layer in chosen.items()}
        overlaid = _overlaid(chosen, max(clearances.values(), default=0))
        clearances |= dict.fromkeys(overlaid, min((clearances[index] for index in overlaid), default=0))
        start = list(drawing.layers)
        for _ in range(_MOST_PASSES):
            layers, easings = self._parted(start, clearances, overlaid, context)
            needed = corrections(chosen, layers)
            if not needed:
                break
            start = corrected(start, needed)
        least = min([1, *(affine.factor for each in needed.values() for affine in each)])
        marks = list(drawing.marks)
        for clearance, easing in easings.items():
            marks += _report(easing._replace(clearance=easing.clearance * least), clearance, context)
        layers = corrected(layers, needed)
        for index in chosen if easings else ():
            layers[index] = trimmed(layers[index], drawing.bounds)
        return replace(drawing.with_layers(layers), marks=tuple(marks))

    def _parted(
        self, layers: list[Layer], clearances: dict[int, float], overlaid: list[int], context: Context
    ) -> tuple[list[Layer], dict[float, Easing]]:
        """The layers with their clearances, and what easing did for each clearance that could not be drawn exactly."""
        layers, easings = list(layers), {}
        together: defaultdict[float, list[int]] = defaultdict(list)
        for index, clearance in clearances.items():
            layer = layers[index]
            if layer.spacing and layer.spacing.redraw:
                layers[index] = _cleared(layer, layer.spacing.redraw(clearance), clearance)
                if index not in overlaid:
                    continue
            together[clearance].append(index)
        for clearance, indices in together.items():
            if not (easing := self._ease(Paths.concatenate(layers[i].paths for i in indices), clearance, context)):
                continue
            firsts = offsets_of(np.array([len(layers[index].paths) for index in indices]))
            for index, first, last in zip(indices, firsts, firsts[1:], strict=False):
                paths = easing.paths if len(indices) == 1 else easing.paths.take(np.arange(first, last))
                layers[index] = _cleared(layers[index], paths, easing.clearance)
            easings[clearance] = easing
        return layers, easings

    def _chosen(self, drawing: Drawing) -> list[int]:
        """The layers to work on. Unless a clearance is asked for, outlines beside a single-line pattern stay.

        Text and plain shapes always do.
        """
        lines = [index for index, layer in enumerate(drawing.layers) if layer.stroke and len(layer.paths)]
        lines = [index for index in lines if not ((sizing := drawing.layers[index].sizing) and sizing.is_exact)]
        patterns = [index for index in lines if drawing.layers[index].spacing]
        return patterns if patterns and not self.clearance else lines

    def _clearance_for(self, layer: Layer, context: Context) -> float:
        if not (spacing := layer.spacing):
            return self.clearance or max(2 * context.tool.line_width, USUAL_CLEARANCE_MM)
        widest = (spacing.widest or 1) * spacing.pitch
        if self.clearance and self.clearance > widest * (1 + 1e-9):
            raise JobError(
                f"A clearance of {show_length(self.clearance)} cannot be had between lines "
                f"{show_length(spacing.pitch)} apart.",
                f"The largest that can is {show_limit(widest)}. For more, enlarge the pattern or use fewer levels.",
                key="clearance",
            )
        return self.clearance or spacing.pitch / 4

    def _ease(self, paths: Paths, clearance: float, context: Context) -> Easing | None:
        try:
            return ease(paths, clearance)
        except TooCrowded as error:
            if self.clearance:
                raise JobError(error.cause, error.remedy, key="clearance") from None
            context.warn("avoid-touch left the line as it was, so it may touch itself.", f"{error}", code="too-crowded")
            return None


def _cleared(layer: Layer, paths: Paths, clearance: float) -> Layer:
    return replace(layer, paths=paths, spacing=layer.spacing and replace(layer.spacing, clearance=clearance))


def _overlaid(layers: Mapping[int, Layer], reach: float) -> list[int]:
    """The single-line patterns that lie over another line of the same operation, and so cannot be cleared alone."""
    boxes = {index: shapely.box(*layer.bounds) for index, layer in layers.items()} if len(layers) > 1 else {}

    def meet(one: int, other: int) -> bool:
        is_alike = one != other and layers[one].operation == layers[other].operation
        are_on_one_piece = layers[one].placements[:1] == layers[other].placements[:1]
        return is_alike and are_on_one_piece and boxes[one].dwithin(boxes[other], reach)

    return [index for index in boxes if layers[index].spacing and any(meet(index, other) for other in boxes)]


def _report(easing: Easing, clearance: float, context: Context) -> list[complex]:
    """Say what was done and what is left. Returns the places to mark."""
    crossings, tight = len(easing.crossings), len(easing.tight_places)
    stride = -(-(crossings + tight) // MAX_MARKS) or 1
    ringed = "They are ringed on the preview." if stride == 1 else f"One in {stride} is ringed on the preview."
    if crossings:
        context.warn(
            f"The lines cross in {show_count(crossings, 'place')}, which avoid-touch cannot undo. {ringed} The "
            "machine passes twice over each.",
            code="lines-cross",
            places=easing.crossings,
        )
    if tight:
        context.warn(
            f"In {show_count(tight, 'place')} there is no room to ease the lines {show_length(clearance)} "
            f"apart. {ringed}",
            "Use a smaller clearance, or give the design more room there.",
            code="no-room-to-ease",
            key="clearance",
            places=easing.tight_places,
        )
    rows = {
        "Clearance sought": show_length(clearance),
        "Clearance measured": show_length(easing.clearance) if easing.clearance else "none",
        "Places too close at first": f"{easing.found:,}",
        "Largest move": show_length(easing.largest_move),
        "Crossings left": f"{crossings:,}",
        "Other places left": f"{tight:,}",
    }
    context.tables.append(Table("Touch avoidance", [[label, value] for label, value in rows.items()]))
    for key, count in (("crossings", crossings), ("tight_places", tight)):
        context.figures[key] = context.figures.get(key, 0) + count
    return np.r_[easing.crossings, easing.tight_places][::stride].tolist()
