"""Painting an SVG's outlines: fill, stroke and markers, in their order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipeline.colour import BLACK
from pipeline.geometry import curves
from pipeline.geometry.dashes import Dashes
from pipeline.importers.canvas import Outline
from pipeline.importers.omissions import Omission
from pipeline.importers.shapes import ShapeStyle
from pipeline.importers.source import MM_PER_INCH
from pipeline.importers.svg.document import Element
from pipeline.importers.svg.markers import draw_markers
from pipeline.importers.svg.paint import Paint
from pipeline.importers.svg.patterns import inlay_of
from pipeline.importers.svg.state import State
from pipeline.importers.svg.style import Properties

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

HIDDEN = Omission("hidden-objects", "hidden or unpainted object", "To use it, show it and give it a stroke or a fill.")
NO_WIDTH = Omission(
    "stroke-of-no-width",
    "stroke of no width, which a viewer does not show,",
    "To leave it out, give it no stroke. To keep it, give it a width.",
    "taken as a hairline",
    "strokes of no width, which a viewer does not show,",
)
_SATIN_COLUMN = "{http://inkstitch.org/namespace}satin_column"


def paint_outline(walk: SvgWalk, element: Element, outline: Outline, own: Properties, state: State) -> int | None:
    """Gives the number of the shape on the canvas that stands for the element, if one does."""
    paint = walk.shared.paints.paint(state.properties, state.opacity)
    for omission in paint.omissions:
        walk.omit(omission, state)
    if not (paint.fill or paint.stroke or paint.omissions or paint.has_markers):
        walk.omit(HIDDEN, state)
    if paint.stroke:
        style = _stroked(walk, element, outline, paint, own, state)
        if element.get(_SATIN_COLUMN, "").lower() == "true":
            style = style._replace(fill=None, column=len(walk.canvas.styles) + 1)
    else:
        style = ShapeStyle(state.layer, None, paint.fill, 0.0, paint.is_even_odd, state.clip)
    if paint.order == ("both",):
        return walk.add(element, outline, state.to_mm, style, state.name)

    numbers = []
    for part in paint.order:
        if part == "markers":
            if isinstance(outline, str):
                draw_markers(walk, element, outline, state)
            continue
        own_style = (
            style._replace(fill=None) if part == "stroke" else style._replace(stroke=None) if part == "fill" else style
        )
        if (pattern := paint.patterns.get(part)) is None:
            numbers.append(walk.add(element, outline, state.to_mm, own_style, state.name))
        elif inlay := inlay_of(walk, pattern, element, state):
            walk.count_outline(element, outline)
            walk.canvas.add_inlay(outline, state.to_mm, own_style, inlay)
        else:
            walk.omit(HIDDEN, state)
    return numbers[-1] if numbers else None


def paint_single_lines(walk: SvgWalk, element: Element, outline: Outline, state: State) -> None:
    """The strokes of a single-line font take the text's colour, and are marks whatever that is."""
    paint = walk.shared.paints.paint(state.properties, state.opacity)
    style = ShapeStyle(state.layer, paint.stroke or paint.fill or BLACK, group=state.clip, operation="score")
    walk.add(element, outline, state.to_mm, style)


def _stroked(
    walk: SvgWalk, element: Element, outline: Outline, paint: Paint, own: Properties, state: State
) -> ShapeStyle:
    if own.get("vector-effect") == "non-scaling-stroke":
        scale, nib = MM_PER_INCH / state.viewport.dpi, paint.nib
    else:
        scale, nib = state.to_mm.factor, paint.nib.under(state.to_mm)
    width = state.length(state.properties.get("stroke-width", "1")) if paint.width is None else paint.width
    if width <= 0:  # It is kept, since laser users draw hairlines so.
        walk.omit(NO_WIDTH, state)
    dashes = None
    if paint.dashes and not walk.document.source.dashes:
        unit = scale
        if isinstance(outline, str) and (stated := state.length(element.get("pathLength"))) > 0:
            unit *= curves.lengths(walk.parsed(element, outline).paths).sum() / stated
        offset = state.length(state.properties.get("stroke-dashoffset"))
        dashes = Dashes.of([state.length(each) for each in paint.dashes], offset, unit, nib.cap != "butt")
    width = round(max(width, 0) * scale, 3)
    return ShapeStyle(state.layer, paint.stroke, paint.fill, width, paint.is_even_odd, state.clip, nib, dashes)
