from __future__ import annotations

from pydantic import Field

from pipeline.artwork import Drawing, Layer
from pipeline.base.units import PositiveLength
from pipeline.context import Context
from pipeline.geometry import curves
from pipeline.stages.base import Stage

# A line that keeps a clearance may give up this share of it to the approximation, whatever the tolerance.
_CLEARANCE_SHARE = 0.001


class ArcsToBeziers(Stage):
    """Replace circular arcs with cubic Béziers, which laser controllers run faster than chords."""

    tolerance: PositiveLength = Field(0.01, description="Largest distance from the true arc.")

    def apply(self, drawing: Drawing, context: Context) -> Drawing:
        return drawing.with_layers(map(self._converted, drawing.layers))

    def _converted(self, layer: Layer) -> Layer:
        tolerance = self.tolerance
        if layer.spacing:
            tolerance = min(tolerance, _CLEARANCE_SHARE * (layer.spacing.clearance or layer.spacing.pitch / 4))
        return layer.reshaped(lambda paths: curves.arcs_to_cubics(paths, tolerance))
