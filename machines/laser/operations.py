"""Deciding what the laser does with each part of a design."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace

import shapely

from machines.laser.options import OperationColours
from pipeline.artwork import (
    OPERATIONS,
    Design,
    Drawing,
    Grid,
    Layer,
    Operation,
    Paths,
    Picture,
    operation_of_stroke,
    to_drawing,
)
from pipeline.colour import BLACK, ground_of, lightness
from pipeline.context import Context, Swatch, Table
from pipeline.errors import MachineError
from pipeline.geometry import areas, uncovered
from pipeline.units import show_count, show_length

# A lighter fill is the ground of a design, not a mark on it.
_DARK = 0.5
_GUIDE = re.compile(r"(?<![a-z])(grain|guides?|fold|construction|droit.?fil|fadenlauf)(line)?(?![a-z])", re.IGNORECASE)


def assign(design: Design, colours: OperationColours, context: Context) -> Design:
    """Pictures to engrave, then one drawing whose layers are each lines or areas of one operation, in order."""
    pictures = [part for part in design.parts if isinstance(part, Picture) and part.operation in (None, "engrave")]
    drawing = Drawing.merge(_as_drawing(part, context) for part in design.parts if part not in pictures)
    ground = _ground_lightness(drawing)
    became: dict[tuple[str, str, str], int] = {}
    layers = []
    for source in drawing.layers:
        for colour, role, layer in _by_operation(source, colours, ground, context):
            if source.operation is None or layer is None:
                key = (colour, role, layer.operation or "" if layer else "left out")
                became[key] = became.get(key, 0) + len(source.paths)
            if layer:
                layers.append(layer)
            elif any(done.fill for done in layers):
                layers = [_knocked_out(done, source) for done in layers]
    _report(became, context)
    _warn_of_surprises(drawing, became, context)

    layers.sort(key=lambda layer: OPERATIONS.index(layer.operation or "cut"))
    drawing = drawing.with_layers(layers)
    if not pictures and not drawing.layers:
        raise MachineError("There is nothing to cut, score or engrave.", "Give the layer an `operation`.")
    return Design((*pictures, drawing))


def _ground_lightness(drawing: Drawing) -> float:
    """Engraving every colour of a pattern would give a solid block, so its lighter ones stay bare."""
    tones = [lightness(layer.fill) for layer in drawing.layers if layer.fill and layer.operation == "engrave"]
    return (min(tones) + max(tones)) / 2 if tones and max(tones) > _DARK else 1.0


def _as_drawing(part: Drawing | Grid | Picture, context: Context) -> Drawing:
    if context.is_sketch and not isinstance(part, Drawing):  # Tracing takes a kernel, so its box stands in.
        box = Paths.from_polygons(part.bounds.corners[None])
        return Drawing((Layer(box, stroke=None, fill=BLACK, operation=part.operation),))
    if isinstance(part, Grid) and part.background is None:
        # The lightest colour is the bare cloth; outlining it too would only frame the pattern.
        part = replace(part, background=ground_of(part.palette))
    return to_drawing(part, white_is_bare=True)


def _by_operation(
    layer: Layer, colours: OperationColours, ground: float, context: Context
) -> Iterator[tuple[str, str, Layer | None]]:
    """Each colour of a layer, whether it is a line or a fill, and the layer that it becomes, if any."""

    def lines(operation: Operation, paths: Paths | None = None) -> Layer:
        line = replace(layer, stroke=colours.of(operation), fill=None, stroke_width=0.0, operation=operation)
        return line.with_paths(paths) if paths else line

    def area(paths: Paths) -> Layer:
        return Layer(paths, layer.name, None, colours.engrave, operation="engrave", piece=layer.piece)

    if layer.operation in ("cut", "score"):
        yield (
            "",
            "",
            lines(layer.operation, layer.paths.closed_up() if layer.fill and not layer.stroke else None),
        )
    elif layer.operation == "engrave" and layer.fill:
        yield layer.fill, "fill", area(layer.paths) if lightness(layer.fill) <= ground else None
    elif layer.operation == "engrave":
        yield "", "", area(_engravable(layer, context))
    else:
        if layer.fill:
            yield layer.fill, "fill", area(layer.paths) if lightness(layer.fill) < _DARK else None
        if layer.stroke:
            yield layer.stroke, "line", lines(operation_of_stroke(layer.stroke))


def _engravable(layer: Layer, context: Context) -> Paths:
    """Closed outlines are engraved inside. An open line has no inside, and is engraved at its own width."""
    closed = layer.paths.closed
    shapes = [areas.region(layer.paths.take(closed), "evenodd")]
    if not closed.all():
        width = max(layer.stroke_width, context.tool.line_width, 0.1)
        shapes.append(
            shapely.union_all(shapely.buffer(areas.line_strings(layer.paths.take(~closed)), width / 2, quad_segs=3))
        )
        context.warn(
            f"{show_count(int((~closed).sum()), 'open line')} of '{layer.name}' will be engraved "
            f"{show_length(width)} wide, row by row.",
            "`operation: score` would follow them much faster.",
            code="open-lines-engraved",
        )
    return Paths.concatenate(map(areas.outlines, shapes))


def _knocked_out(done: Layer, light: Layer) -> Layer:
    """A light shape painted over a dark one stays unengraved, as it looks."""
    if not done.fill or not shapely.box(*done.bounds).intersects(shapely.box(*light.bounds)):
        return done
    dark = areas.region(done.paths)
    seen = uncovered(dark, [areas.region(light.paths)])
    return done if seen is dark else done.with_paths(areas.outlines(seen))


def _report(became: dict[tuple[str, str, str], int], context: Context) -> None:
    if not became:
        return
    rows: list[list[str | Swatch]] = [
        [Swatch(colour, f"{colour} {role}"), f"{count:,}", operation]
        for (colour, role, operation), count in became.items()
    ]
    context.tables.append(Table("What each colour became", rows, ("In the artwork", "Paths", "Operation")))


def _warn_of_surprises(drawing: Drawing, became: dict[tuple[str, str, str], int], context: Context) -> None:
    cut = [
        layer
        for layer in drawing.layers
        if not layer.operation and layer.stroke and operation_of_stroke(layer.stroke) == "cut"
    ]
    if guide := next((layer.name for layer in cut if _GUIDE.search(layer.name)), None):
        context.warn(
            f"The layer '{guide}' will be cut through, though its name suggests a guide.",
            f"To leave it out, give the import `layers: {{{json.dumps(guide, ensure_ascii=False)}: skip}}`; "
            "`cut` confirms it.",
            code="guide-cut",
        )
    elif len(colours := list(dict.fromkeys(layer.stroke or "" for layer in cut))) > 1:
        context.warn(
            f"Lines of several colours will all be cut through: {_listed(colours)}.",
            f"If some are only guides, give the import `colours: {{'{colours[-1]}': skip}}`, or `cut` for each.",
            code="several-colours-cut",
        )
    unlined = {layer.fill for layer in drawing.layers if not layer.stroke or layer.operation}
    if left_out := [colour for colour, _, operation in became if operation == "left out" and colour in unlined]:
        context.warn(
            f"Light fills are left as bare cloth: {_listed(left_out)}.",
            "To cut or score their outlines, give their colour or layer an operation.",
            code="light-fill-left-bare",
        )


def _listed(colours: list[str]) -> str:
    return ", ".join(colours[:8]) + (" and more" if colours[8:] else "")
