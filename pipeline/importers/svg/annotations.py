"""The classes, groups and texts of an SVG, by which a sewing pattern says what its lines mean."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from pipeline.importers.annotated import Caption, Traits
from pipeline.importers.svg.document import Element, link_of, local_name

if TYPE_CHECKING:
    from pipeline.importers.svg.state import State

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?", re.I)
_DASH = re.compile("[1-9]")
_MARKERS = ("marker", "marker-start", "marker-end")
_MARKS = frozenset({*_MARKERS, "stroke-dasharray"})
_LONGEST_TEXT = 500


def traits_of(element: Element, state: State) -> Traits:
    """Those of an element that is drawn in this state."""
    properties = state.properties
    if _MARKS.isdisjoint(properties):
        return Traits(element.get("class", ""), state.groups, False, False, element.get("id", ""))
    return Traits(
        element.get("class", ""),
        state.groups,
        bool(_DASH.search(properties.get("stroke-dasharray", ""))),
        any(properties.get(name, "none") != "none" for name in _MARKERS),
        element.get("id", ""),
    )


def caption_of(text: Element, state: State) -> Caption:
    """What a `text` element says, and where. `state` is that inside it."""
    spans = [span for span in text.iter("{*}tspan", "{*}flowPara") if span.getparent() is text]
    is_in_lines = len(spans) > 1 and not (text.text or "").strip()
    lines = (" ".join("".join(map(str, part.itertext())).split()) for part in (spans if is_in_lines else [text]))
    x, y = (
        next((float(match[0]) for each in text.iter("{*}*") if (match := _NUMBER.search(each.get(name, "")))), 0.0)
        for name in "xy"
    )
    path = next((child for child in text if local_name(child.tag) == "textPath"), None)
    return Caption(
        tuple(line[:_LONGEST_TEXT] for line in lines if line),
        complex(state.to_mm(complex(x, y))),
        state.font_size * state.to_mm.factor,
        Traits(text.get("class", ""), state.groups),
        "" if path is None else link_of(path).removeprefix("#"),
    )
