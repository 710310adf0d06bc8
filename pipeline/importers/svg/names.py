"""Which groups are layers, and what they are called, in the ways of the common drawing programs."""

from __future__ import annotations

import re
from collections.abc import Mapping

from pipeline.artwork.outlines import UNNAMED
from pipeline.importers.svg.document import INKSCAPE, Element

_LABELS = (f"{INKSCAPE}label", "data-name", "{http://www.serif.com/}id")
_NAMING = frozenset({*_LABELS, "id"})
_ESCAPE = re.compile("_x([0-9A-Fa-f]{2,4})_")
_NUMBERED_ELEMENT = re.compile(
    r"(g|path|rect|circle|ellipse|line|poly(line|gon)|use|svg|shape|xmlid|fs|[a-z])?[\d_.-]+", re.I
)
_MADE_UP_ID = re.compile(r"g[\d-]+|_\d{6,}")


def layer_within(outer: str, group: Mapping[str, str]) -> str:
    """The layer of a group's contents: an Inkscape layer or sublayer, or else the outermost group with a name."""
    is_layer = group.get(f"{INKSCAPE}groupmode") == "layer"
    if outer != UNNAMED and not is_layer:
        return outer
    name = next((group[label].strip() for label in _LABELS if group.get(label)), "") or _from_id(group.get("id", ""))
    if not name:
        return outer
    return name if outer == UNNAMED else f"{outer}/{name}"


def name_of(element: Element, attributes: Mapping[str, str]) -> str:
    """What a person has called a shape or a group: by a label, a title or an id that no program made up."""
    if _NAMING.isdisjoint(attributes) and not len(element):
        return ""
    for label in _LABELS:
        if name := attributes.get(label, "").strip():
            return name
    if len(element) and (title := (element.findtext("{*}title") or "").strip()):
        return " ".join(title.split())
    name = attributes.get("id", "")
    return _from_id(name).replace("_", " ").strip() if name and not _NUMBERED_ELEMENT.fullmatch(name) else ""


def _from_id(name: str) -> str:
    """Illustrator and CorelDRAW write a space or a sign in a layer's name as `_x0020_`."""
    return "" if _MADE_UP_ID.fullmatch(name) else _ESCAPE.sub(_character, name).strip()


def _character(escape: re.Match[str]) -> str:
    character = chr(int(escape[1], 16))
    return character if character.isprintable() else " "
