"""Tabs that hold cut pieces in the sheet."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from pipeline.artwork import Drawing
from pipeline.artwork.held import held, tabs_of, unbroken
from pipeline.base.units import PositiveLength, show_count, show_length
from pipeline.context import Context
from pipeline.geometry import areas
from pipeline.geometry.chains import end_points
from pipeline.geometry.faces import outlines_of
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.inside import is_hole
from pipeline.geometry.overlaps import SAME_LINE_MM
from pipeline.geometry.paths import Paths
from pipeline.geometry.routing.tabs import Tabs, spaced_along
from pipeline.geometry.ruler import Ruler
from pipeline.stages.base import Stage
from pipeline.stages.layers import cut_layers, warn_of_crossed_pieces, with_outlines

# Tabs take no more than this share of a line, or there would be little left of the cut.
_LARGEST_SHARE = 0.25


class HoldingTabs(Stage):
    """Leave short gaps in cut outlines, so that pieces stay in the sheet until they are snipped out."""

    width: PositiveLength = Field(0.8, le=50, description="Width of the material left at each tab.")
    count: int = Field(2, ge=1, le=100, description="The fewest tabs on an outline.")
    spacing: PositiveLength = Field(150, ge=1, description="Longer outlines get a tab at least this often.")
    holes: bool = Field(False, description="Also hold the waste in holes.")

    def apply(self, drawing: Drawing, context: Context) -> Drawing:
        """The drawing with its cut layers as one, which has gaps and remembers its whole outlines."""
        layers = cut_layers(drawing)
        whole = Paths.concatenate(map(unbroken, layers))
        graph = LineGraph.of(whole, SAME_LINE_MM)
        rims, shared = outlines_of(graph)
        if not len(rims.paths):
            context.warn(
                "`holding-tabs` found no closed outline with `operation: cut`, and changed nothing.", code="no-outline"
            )
            return drawing
        warn_of_crossed_pieces(graph, "tabs", context)

        # A tab on each shared edge ties the pieces of a block together, and those on its rim tie it to the sheet.
        outlines = rims.paths if self.holes else rims.paths.take(~is_hole(areas.rings(rims.paths)))
        lines = Paths.concatenate([outlines, graph.edges.take(shared)])
        is_outline = np.arange(len(lines)) < len(outlines)
        gap = self.width + context.tool.line_width  # The beam burns half its width into each side of a tab.
        lengths = np.diff(Ruler.of(lines).path_starts)
        wanted = np.maximum(np.ceil(lengths / self.spacing - 1e-9), np.where(is_outline, self.count, 1))
        counts = np.minimum(wanted, _LARGEST_SHARE * lengths // gap).astype(np.int64)
        if short := int((counts < wanted).sum()):
            context.warn(
                f"{show_count(short, 'outline or shared edge', 'outlines or shared edges')} had too little room for "
                f"tabs {show_length(self.width)} wide and got fewer or none.",
                "A smaller `width` leaves room for more.",
                code="no-room-for-tabs",
                places=lines.starts[counts < wanted],
                key="width",
            )

        centres = spaced_along(lines, counts, margin=3 * gap, junctions=end_points(graph.edges))
        tabs = tabs_of(layers).plus(Tabs(centres, np.full(len(centres), gap), 2 * SAME_LINE_MM))
        return with_outlines(drawing, layers, lambda style: held(style, whole, tabs))
