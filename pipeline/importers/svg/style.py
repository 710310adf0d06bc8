"""The CSS cascade, for the properties that decide what is drawn."""

from __future__ import annotations

import re
from functools import lru_cache

from pipeline.importers.omissions import EXTERNAL, Omissions
from pipeline.importers.svg.document import Element, SvgTree

Properties = dict[str, str]

INHERITED = frozenset(
    {"fill", "fill-opacity", "fill-rule", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray", "color"}
    | {"visibility", "clip-rule", "font-size", "marker", "marker-start", "marker-mid", "marker-end"}
)
PROPERTIES = INHERITED | (
    {"display", "opacity", "clip-path", "mask", "filter", "overflow", "vector-effect", "stop-color", "stop-opacity"}
    | {"transform", "transform-origin", "transform-box"}
)

_IMPORTANT = "!"
# Editors that run in a browser write the last two.
_UNSET = frozenset({"", "inherit", "initial", "unset", "null", "undefined"})
_NEEDS_A_PARSER = re.compile(r"""["'\\!{]|/\*""")


class Cascade:
    def __init__(self, document: SvgTree, omissions: Omissions) -> None:
        sheets = [sheet for sheet in document.root.iter("{*}style") if "css" in (sheet.get("type") or "css")]
        self._matched: dict[Element, list[Properties]] = {}
        if sheets:
            # The CSS libraries are slow to load, and most files need neither.
            from pipeline.importers.svg.sheets import match

            self._matched = match(document, sheets, omissions)
        links = document.root.xpath("/processing-instruction('xml-stylesheet')")
        omissions.add(EXTERNAL, count=len(links))

    def declared(self, element: Element, attributes: dict[str, str]) -> Properties:
        """An element's own properties: attributes, then style sheets, then its `style`, then what is important."""
        own = {name: value.strip() for name, value in attributes.items() if name in PROPERTIES}
        sources = self._matched.get(element, [])
        if "style" in attributes:
            sources = [*sources, declarations_of(attributes["style"])]
        if sources:
            merged = {name: value for source in sources for name, value in source.items()}
            own |= {name: value for name, value in merged.items() if name in PROPERTIES}
            own |= {name[1:]: value for name, value in merged.items() if name[0] == _IMPORTANT}
        # Only the names in links have a letter case.
        return {name: value if "#" in value else value.lower() for name, value in own.items() if value not in _UNSET}


@lru_cache(maxsize=4096)
def declarations_of(style: str) -> Properties:
    """A `style` attribute. The names of important declarations begin with `!`."""
    if _NEEDS_A_PARSER.search(style):
        from pipeline.importers.svg.sheets import parse_declarations

        return parse_declarations(style)
    # Nearly every style is this plain, and a drawing may have a different one on each of its paths.
    pairs = (declaration.partition(":") for declaration in style.split(";"))
    return {name.strip().lower(): value.strip() for name, _, value in pairs if name.strip()}
