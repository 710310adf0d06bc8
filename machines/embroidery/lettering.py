"""Noticing words that are too small or too fine for thread."""

from __future__ import annotations

import numpy as np
import shapely

from machines.embroidery.hoops import side_to_quote
from machines.embroidery.recipe import Stylebook
from machines.embroidery.running import FLATNESS_MM
from machines.embroidery.words import are_open
from pipeline.artwork import Design, Layer
from pipeline.context import Context
from pipeline.geometry import Geometries, areas
from pipeline.units import show_length, show_limit

SMALLEST_CAPITAL_MM = 5.0
"""The trade's rule for ordinary 40 weight thread."""
SMALLEST_SINGLE_LINE_MM = 4.0
_FINEST_STROKE_MM = 0.5
_FEWEST_LETTERS = 4
_MOST_PATHS = 2000


def warn_of_small_text(design: Design, book: Stylebook, context: Context) -> None:
    """For layers that are known to be words, whose `baseline` is as long as a capital is tall."""
    for layer in design.drawing.layers:
        colour = layer.fill or layer.stroke or ""
        if not layer.baseline or book.style(colour, layer.group, layer.name).stitch == "none":
            continue
        height, least = abs(layer.baseline), SMALLEST_CAPITAL_MM if layer.fill else SMALLEST_SINGLE_LINE_MM
        fine = height * _FINEST_STROKE_MM / _stroke_width(layer) if layer.fill else 0.0
        if height < max(least, fine) - 0.01:
            why = "too small to sew clearly" if least >= fine else "and its strokes are too fine for satin"
            context.warn(
                f"The lettering is {show_length(height)} tall, {why}.",
                f"Give it a `height` of at least {show_limit(max(least, fine), least=True)}"
                f"{', or a bolder font' if fine > least else ''}.",
                code="lettering-too-small",
                places=[layer.bounds.centre],
            )


def warn_of_small_outlines(design: Design, shapes: list[Geometries], context: Context) -> None:
    """For words that came as plain outlines: several small, open and unlike shapes that stand on one level line."""
    for polygons in shapes:
        boxes = shapely.bounds(polygons)
        heights = boxes[:, 3] - boxes[:, 1]
        letters = np.flatnonzero(are_open(polygons) & (heights > 1) & (heights < 2 * SMALLEST_CAPITAL_MM))
        letters = letters[np.argsort(boxes[letters, 3], kind="stable")]
        for line in np.split(letters, np.flatnonzero(np.diff(boxes[letters, 3]) > 0.15) + 1):
            kinds = len(set(shapely.area(polygons[line]).round(2)))
            if (
                kinds < _FEWEST_LETTERS
                or np.ptp(boxes[line, 3]) > 0.4
                or heights[line].max() > 0.9 * SMALLEST_CAPITAL_MM
            ):
                continue
            height, (side, way) = heights[line].max(), side_to_quote(design.bounds)
            context.warn(
                f"What looks like lettering is {show_length(height)} tall, too small to sew clearly.",
                f"Make it {show_length(SMALLEST_CAPITAL_MM)} tall, or the whole design at least "
                f"{show_limit(side * SMALLEST_CAPITAL_MM / height, least=True)} {way}.",
                code="lettering-too-small",
                places=areas.points_in(polygons[line]),
            )
            return


def _stroke_width(layer: Layer) -> float:
    """The mean, in mm. Areas of outlines and holes cancel, as they run opposite ways."""
    rings = areas.rings(layer.paths.take(np.arange(min(len(layer.paths), _MOST_PATHS))), FLATNESS_MM)
    signed = shapely.area(shapely.polygons(rings)) * np.where(shapely.is_ccw(rings), 1, -1)
    return max(float(2 * abs(signed.sum()) / shapely.length(rings).sum()), 1e-6)
