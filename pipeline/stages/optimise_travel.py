"""Planning the strokes of a drawing, and their order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np
from pydantic import Field

from pipeline.artwork import Drawing, Layer
from pipeline.artwork.held import HeldLayer, held, tabs_of, unbroken
from pipeline.base.units import Number, PositiveLength
from pipeline.context import Context
from pipeline.geometry.crossings import MOST_CROSSINGS
from pipeline.geometry.overlaps import SAME_LINE_MM, Entangled
from pipeline.geometry.paths import Paths
from pipeline.geometry.routing.order import travel
from pipeline.geometry.routing.route import Route
from pipeline.geometry.routing.tabs import Tabs
from pipeline.stages.base import Stage
from pipeline.stages.by_piece import are_copies, piece_by_piece
from pipeline.stages.layers import keeps_apart, one_style

# A lone line longer than this was generated, and is not searched for places where it meets itself.
_LONGEST_SEARCHED = 50_000
_LONGEST_CUT = 500_000


class OptimiseTravel(Stage):
    """Make each line once, in the fewest strokes, with holes before their outlines and little travel between."""

    effort: Number = Field(
        1, ge=0, le=1000, description="How long to search for a shorter way: 0 is quickest, 10 takes more care."
    )
    tolerance: PositiveLength = Field(SAME_LINE_MM, le=2, description="Lines and ends this close count as one.")

    def apply(self, drawing: Drawing, context: Context) -> Drawing:
        """The drawing with each run of like layers as one, in order. Fills stay as they are."""
        groups = list(_groups(drawing))
        if (
            context.sheet
            and context.sheet.gap > self.tolerance
            and all(map(are_copies, filter(_is_lines, drawing.layers)))
        ):
            return self._piece_by_piece(drawing, groups, context)
        routes = [self._route(group, context) for group in groups]
        if not any(routes):
            return drawing
        layers: list[Layer] = []
        head = home = drawing.bounds.origin
        for group, route in zip(groups, routes, strict=True):
            if route:
                group = [self._in_order(group, route, head)]
            layers += group
            head = next((layer.paths.ends[-1] for layer in group[::-1] if _is_lines(layer)), head)

        # Joining lines, or finishing one operation far from the next, can lose to an order that was made with care.
        if _travel(drawing.layers, home) < _travel(layers, home) - 1e-6 and all(
            route.allows(Paths.concatenate(layer.paths for layer in group))
            for group, route in zip(groups, routes, strict=True)
            if route
        ):
            return drawing.with_layers(map(_chained, drawing.layers))
        return drawing.with_layers(layers)

    def _piece_by_piece(self, drawing: Drawing, groups: list[list[Layer]], context: Context) -> Drawing:
        """Laid-out pieces share no line, so each is routed once, and finished before the next is begun."""
        layers, head, route_of = [], drawing.bounds.origin, partial(self._route, context=context)
        for group in groups:
            if _is_lines(group[0]):
                group = [one_style(group).with_paths(piece_by_piece(group, route_of, head, self.effort))]
                head = group[0].paths.ends[-1]
            layers += group
        return drawing.with_layers(layers)

    def _in_order(self, group: list[Layer], route: Route, head: complex) -> Layer:
        tabs = tabs_of(group)
        paths = route.ordered(head, self.effort, tabs)
        # A later stage starts again from the outlines without their tabs, so those need a safe order too.
        whole = route.ordered(head, 0, Tabs()) if len(tabs.centres) else paths
        return held(one_style(group), whole, tabs, paths)

    def _route(self, group: list[Layer], context: Context) -> Route | None:
        """None for layers that are to stay as they are."""
        first = group[0]
        is_one_line = len(group) == 1 and len(first.paths) == 1 and not unbroken(first).closed.all()
        if any(layer.is_cut and _is_too_long(layer) and not keeps_apart(layer) for layer in group):
            _warn_of_order(f"One cut has more than {_LONGEST_CUT:,} segments", context)
        if not _is_lines(first) or (is_one_line and _stays_whole(first)):
            return None
        try:
            route = Route.of(
                Paths.concatenate(unbroken(layer) for layer in group if not _stays_whole(layer)),
                Paths.concatenate(layer.paths for layer in group if _stays_whole(layer)),
                self.tolerance,
                inside_first=first.is_cut,
                beam=context.tool.line_width,
            )
        except Entangled as error:
            risk = " A part may come free while lines in it are still to be cut." * first.is_cut
            text = f"{error.cause} They are left in the order drawn, and any that are drawn twice are made twice.{risk}"
            context.warn(text, error.remedy, code="order-not-checked")
            return None
        if not route.is_sure:
            _warn_of_order(
                f"The cuts cross or touch more than {MOST_CROSSINGS:,} times, or lie too densely to tell", context
            )
        return None if is_one_line and not route.repeated_mm and not len(route.before) else route


def _groups(drawing: Drawing) -> Iterator[list[Layer]]:
    """Runs of layers that the machine makes alike. Others may lie between them, and hide or need what is below."""
    layers = (layer for layer in drawing.layers if len(layer.paths))
    for _, run in groupby(layers, _style):
        yield list(run)


def _style(layer: Layer) -> tuple[object, ...]:
    # Embroidery may choose a stitch by the name of a layer.
    name = "" if layer.operation else layer.name
    return layer.operation, layer.stroke, layer.stroke_width, layer.fill, layer.group, name


def _is_lines(layer: Layer) -> bool:
    return not layer.fill and len(layer.paths) > 0


def _stays_whole(layer: Layer) -> bool:
    return (keeps_apart(layer) or _is_too_long(layer)) and not isinstance(layer, HeldLayer)


def _is_too_long(layer: Layer) -> bool:
    return len(layer.paths) == 1 and layer.paths.segment_count > (_LONGEST_CUT if layer.is_cut else _LONGEST_SEARCHED)


def _warn_of_order(cause: str, context: Context) -> None:
    context.warn(
        f"{cause}, so the order may not be safe: a part may come free while lines in it are still to be cut.",
        "Score these lines instead, simplify them, or cut on a backing that holds every scrap.",
        code="order-not-checked",
    )


def _travel(layers: list[Layer] | tuple[Layer, ...], home: complex) -> float:
    lines = [layer.paths for layer in layers if _is_lines(layer)] or [Paths.empty()]
    return travel(np.hstack([paths.starts for paths in lines]), np.hstack([paths.ends for paths in lines]), home)


def _chained(layer: Layer) -> Layer:
    return replace(layer, paths=layer.paths.chained()) if _is_lines(layer) and len(layer.paths) > 1 else layer
