"""Deciding what the laser does with each part of a design."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import shapely

from machines.laser import guesses
from machines.laser.guesses import DARK, colours_key
from machines.laser.options import OperationColours
from pipeline.artwork import (
    HAIRLINE_MM,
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
from pipeline.colour import BLACK, ground_of, is_blank, lightness
from pipeline.context import Context, Swatch, Table
from pipeline.errors import MachineError
from pipeline.geometry import areas, uncovered
from pipeline.units import show_count, show_length, show_list

_PALE = 0.8


def assign(design: Design, colours: OperationColours, context: Context) -> Design:
    """Pictures to engrave, then one drawing whose layers are each lines or areas of one operation, in order."""
    pictures = [part for part in design.parts if isinstance(part, Picture) and part.operation in (None, "engrave")]
    drawing = Drawing.merge(_as_drawing(part, context) for part in design.parts if part not in pictures)
    sources = tuple(part for layer in drawing.layers for part in _with_band_as_area(layer))
    whole = guesses.fills_of_whole_pieces(sources)
    burnt = _fills_to_burn([layer for layer in sources if layer not in whole], bool(pictures or whole))
    became: dict[tuple[str, str, str], int] = {}
    layers: list[Layer] = []
    bare: list[Layer] = []
    has_burnt = False
    for source in sources:
        for colour, role, layer in _by_operation(source, colours, source in burnt, context):
            if source.operation is None or layer is None:
                key = (colour, role, layer.operation or "" if layer else "left out")
                became[key] = became.get(key, 0) + len(source.paths)
            if layer:
                layers.append(layer)
                has_burnt |= bool(layer.fill)
                continue
            before = layers
            if has_burnt:
                layers = [_knocked_out(done, source) for done in layers]
            if not (is_blank(colour) and (_is_backdrop(source, drawing) or (has_burnt and before != layers))):
                bare.append(source)
    _report(became, context)
    guesses.warn_of_doubts(sources, layers, context)
    _warn_of_bare_fills(bare, whole, sources, context)

    layers.sort(key=lambda layer: OPERATIONS.index(layer.operation or "cut"))
    drawing = drawing.with_layers(layers)
    if not pictures and not drawing.layers:
        light = list(dict.fromkeys(colour for colour, _, operation in became if operation == "left out"))
        why = f": fills of {show_list(light)} are bare cloth" if light else ""
        cause = f"There is nothing to cut, score or engrave{why}"
        remedy = f"Give the import {colours_key(light, 'cut')}, or the" if light else "Give the"
        raise MachineError(f"{cause}.", f"{remedy} layer an `operation`.")
    return Design((*pictures, drawing))


def _with_band_as_area(layer: Layer) -> list[Layer]:
    """A wide stroke is engraved as it is drawn, with its caps and joins."""
    if not (layer.operation == "engrave" and layer.stroke and layer.nib and layer.stroke_width > HAIRLINE_MM):
        return [layer]
    area, inside = areas.region(layer.stroke_outline), [replace(layer, stroke=None)] if layer.fill else []
    if layer.fill and (lightness(layer.fill) < DARK) == (lightness(layer.stroke) < DARK):
        area, inside = area | areas.region(layer.paths), []
    return [*inside, replace(layer, fill=layer.stroke, stroke=None).with_paths(areas.outlines(area))]


def _fills_to_burn(layers: list[Layer], has_more: bool) -> set[Layer]:
    """Engraving every colour would give a solid block, so the lighter ones stay bare unless the job names them."""
    tones = {layer: lightness(layer.fill) for layer in layers if layer.fill}
    told = {layer: tone for layer, tone in tones.items() if layer.operation == "engrave" and not layer.is_picked}
    picked = {layer for layer in tones if layer.operation == "engrave" and layer.is_picked}
    dark = {layer for layer, tone in tones.items() if not layer.operation and tone < DARK}
    if dark or picked:
        return dark | picked | _darker(told)
    # With nothing dark, a fill of a middle tone is the mark. One with an outline is the colour of the cloth.
    is_alone = not has_more and not any(layer.stroke or layer.operation for layer in layers)
    unlined = {layer: tone for layer, tone in tones.items() if not (layer.operation or layer.stroke)}
    marks = {
        layer: tone for layer, tone in unlined.items() if (is_alone or tone < _PALE) and not is_blank(layer.fill or "")
    }
    return _darker(marks) | _darker(told)


def _darker(tones: dict[Layer, float]) -> set[Layer]:
    darkest, lightest = min(tones.values(), default=0), max(tones.values(), default=0)
    return {layer for layer, tone in tones.items() if lightest <= DARK or tone <= (darkest + lightest) / 2}


def _is_backdrop(layer: Layer, drawing: Drawing) -> bool:
    return len(layer.paths) == 1 and layer.bounds == drawing.bounds and layer.paths.segment_count <= 5


def _as_drawing(part: Drawing | Grid | Picture, context: Context) -> Drawing:
    if context.is_sketch and not isinstance(part, Drawing):  # Tracing takes a kernel, so its box stands in.
        box = Paths.from_polygons(part.bounds.corners[None])
        return Drawing((Layer(box, stroke=None, fill=BLACK, operation=part.operation),))
    if isinstance(part, Grid) and part.background is None:
        # The lightest colour is the bare cloth; outlining it too would only frame the pattern.
        part = replace(part, background=ground_of(part.palette))
    return to_drawing(part, white_is_bare=True)


def _by_operation(
    layer: Layer, colours: OperationColours, is_burnt: bool, context: Context
) -> Iterator[tuple[str, str, Layer | None]]:
    """Each colour of a layer, whether it is a line or a fill, and the layer that it becomes, if any."""

    def lines(operation: Operation, paths: Paths | None = None) -> Layer:
        line = replace(layer, stroke=colours.of(operation), fill=None, stroke_width=0.0, nib=None, operation=operation)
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
        yield layer.fill, "fill", area(layer.paths) if is_burnt else None
    elif layer.operation == "engrave":
        yield "", "", area(_engravable(layer, context))
    else:
        if layer.fill:
            yield layer.fill, "fill", area(layer.paths) if is_burnt else None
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


def _warn_of_bare_fills(bare: list[Layer], whole: set[Layer], sources: tuple[Layer, ...], context: Context) -> None:
    if dark := dict.fromkeys(each.fill or "" for each in bare if each in whole and lightness(each.fill or "") < DARK):
        is_shared = any(layer.stroke in dark for layer in sources)
        context.warn(
            f"Fills that cover whole pieces are taken as the colour of the cloth, and not engraved: {show_list(dark)}.",
            "To engrave them, give the outlines another colour and name the fills' in `colours`."
            if is_shared
            else f"To engrave them, give the import {colours_key(dark, 'engrave')}.",
            code="piece-fill-left-bare",
        )
    if light := dict.fromkeys(
        each.fill or "" for each in bare if each not in whole and (not each.stroke or each.operation)
    ):
        context.warn(
            f"Light fills are left as bare cloth: {show_list(light)}.",
            f"In an import, {colours_key(light, 'engrave')} burns them, and `cut` or `score` follows their outlines.",
            code="light-fill-left-bare",
        )
