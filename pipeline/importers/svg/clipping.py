"""What hides part of an element: a `clip-path`, or the edge of a viewport."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.clips import Clip
from pipeline.importers.omissions import EFFECT, MISSING
from pipeline.importers.svg.document import Element, local_name
from pipeline.importers.svg.paint import url_of
from pipeline.importers.svg.state import State
from pipeline.importers.svg.style import INHERITED

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

MAX_CLIP_NESTING = 20


def clip_to_box(walk: SvgWalk, box: Bounds, element: Element, state: State) -> int:
    """The clip that results from adding a box, in the state's units, to the present one."""
    data = f"M{box.left} {box.top}H{box.right}V{box.bottom}H{box.left}Z"
    walk.count_outline(element, data)
    return walk.canvas.add_clip(data, state.to_mm, state.clip)


def clip_to_path(walk: SvgWalk, value: str, clipped: Element, state: State) -> int | None:
    """The clip that results from adding the `clip-path` with this value to the present one."""
    definition = walk.document.find(url_of(value))
    if definition is None or local_name(definition.tag) != "clipPath":
        walk.omit(MISSING if url_of(value) else EFFECT, state)
        return state.clip
    inside = _state_inside(walk, definition, clipped, state)
    key = (definition, inside.to_mm, inside.clip)
    if key not in walk.known_clips:
        clip = Clip(inside.clip)
        for child in definition:
            walk.visit(child, inside._replace(clip=None, defining=clip))
        walk.known_clips[key] = len(walk.canvas.clips)
        walk.canvas.clips.append(clip)
    return walk.known_clips[key]


def _state_inside(walk: SvgWalk, definition: Element, clipped: Element, state: State) -> State:
    """That in which the shapes of a `clipPath` are drawn. It may be clipped in its turn."""
    if state.clip_depth >= MAX_CLIP_NESTING:
        cause = f"A clipping path refers to itself, or to others past the limit of {MAX_CLIP_NESTING} deep."
        raise walk.document.fault(cause, definition, "Release the clip, and save again.")
    own = walk.declared(definition)
    inside = State(state.to_mm, state.viewport, {}, state.layer, clip=state.clip, clip_depth=state.clip_depth + 1)
    inside = walk.state_in(definition, inside)
    if (further := own.pop("clip-path", "none")) != "none":
        inside = inside._replace(clip=clip_to_path(walk, further, clipped, inside))
    inside = walk.entered(definition, {name: own[name] for name in own.keys() - INHERITED}, inside)
    if definition.get("clipPathUnits") == "objectBoundingBox":
        box = walk.box_of(clipped, state)
        inside = inside._replace(to_mm=inside.to_mm @ Affine(box.width, 1j * box.height, box.origin))
    return inside
