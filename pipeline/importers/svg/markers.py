"""Arrowheads and other markers on the corners of a path."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.omissions import Omission
from pipeline.importers.shapes import without_dots
from pipeline.importers.svg import values
from pipeline.importers.svg.clipping import clip_to_box
from pipeline.importers.svg.document import Element, local_name
from pipeline.importers.svg.paint import url_of
from pipeline.importers.svg.state import State

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

NO_MARKER = Omission(
    "markers-left-out",
    "arrowhead or marker that is not in the file",
    "Open the file, check it and save it again.",
    plural="arrowheads or markers that are not in the file",
)

_SHARES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


def draw_markers(walk: SvgWalk, element: Element, data: str, state: State) -> None:
    """Those that the state asks for, on the shape with this path data."""
    markers = {}
    for place in ("start", "mid", "end"):
        if (value := state.properties.get(f"marker-{place}", "none")) != "none":
            marker = walk.document.find(url_of(value))
            if marker is None or local_name(marker.tag) != "marker":
                walk.omit(NO_MARKER, state)
            elif marker not in walk.shared.open:
                markers[place] = marker
    if "mid" in markers:
        walk.require_room_at_corners(element, data)
    if markers:
        for place, at, radians in _corners(without_dots(walk.parsed(element, data))[0].paths):
            if place in markers:
                _draw(walk, markers[place], at, radians, place == "start", state)


def _corners(paths: Paths) -> Iterator[tuple[str, complex, float]]:
    """Each with the direction that halves the turn there."""
    leaving, arriving = (each.tolist() for each in curves.tangents(paths))
    starts, ends, closed = paths.points[:, 0].tolist(), paths.ends.tolist(), paths.closed.tolist()
    for path in range(len(paths)):
        first, stop = paths.offsets[path : path + 2].tolist()
        for corner in range(first, stop + 1):
            before = arriving[corner - 1] if corner > first else leaving[first]
            after = leaving[corner] if corner < stop else leaving[first] if closed[path] else before
            place = "start" if not corner else "end" if corner == stop == paths.segment_count else "mid"
            after = before if place == "end" else after
            radians = cmath.phase(before) + cmath.phase(after * before.conjugate()) / 2
            yield place, starts[corner] if corner < stop else ends[path], radians


def _draw(walk: SvgWalk, marker: Element, at: complex, radians: float, is_start: bool, state: State) -> None:
    size = state.point(marker.get("markerWidth", "3"), marker.get("markerHeight", "3"))
    scale = (
        1.0
        if marker.get("markerUnits") == "userSpaceOnUse"
        else state.length(state.properties.get("stroke-width", "1"))
    )
    if min(size.real, size.imag, scale) <= 0:
        return
    orient = marker.get("orient", "0").strip()
    if orient.startswith("auto"):
        degrees = math.degrees(radians) + 180 * (is_start and orient == "auto-start-reverse")
    else:
        degrees = values.parse_angle(orient)
    port, view = Bounds(0, 0, size.real, size.imag), values.parse_view_box(marker.get("viewBox"))
    fit = values.fit_view_box(view, port, marker.get("preserveAspectRatio")) if view else values.IDENTITY
    x, y = (marker.get(name, "0") for name in ("refX", "refY"))
    if x in _SHARES or y in _SHARES:
        reference = values.parse_origin(f"{_SHARES.get(x, x)} {_SHARES.get(y, y)}", view or port, state.viewport)
    else:
        reference = state.point(x, y)
    to_mm = state.to_mm @ Affine.move(at) @ Affine.turn(degrees) @ Affine.scale(scale) @ Affine.move(-fit(reference))

    inside = walk.state_in(marker, state)._replace(to_mm=to_mm)
    if walk.declared(marker).get("overflow") not in ("visible", "auto"):
        inside = inside._replace(clip=clip_to_box(walk, port, marker, inside))
    walk.draw_children(marker, inside._replace(to_mm=to_mm @ fit))
