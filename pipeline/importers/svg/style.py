"""The CSS cascade, for the properties that decide what is drawn."""

from __future__ import annotations

import re
from functools import lru_cache

from pipeline.importers.omissions import EXTERNAL, Omissions
from pipeline.importers.svg.document import Element, SvgTree

Properties = dict[str, str]

INHERITED = frozenset(
    {"fill", "fill-opacity", "fill-rule", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray", "color"}
    | {"stroke-dashoffset", "stroke-linecap", "stroke-linejoin", "stroke-miterlimit", "paint-order"}
    | {"visibility", "clip-rule", "marker-start", "marker-mid", "marker-end"}
    | {"font-size", "font-family", "font-weight", "font-style", "font-variant", "font-variant-caps", "font-stretch"}
    | {"font-kerning", "kerning", "font-feature-settings", "font-variation-settings", "font-size-adjust"}
    | {"text-anchor", "text-transform", "letter-spacing", "word-spacing", "white-space", "dominant-baseline"}
    | {"direction", "unicode-bidi", "writing-mode"}
)
PROPERTIES = INHERITED | (
    {"display", "opacity", "clip-path", "mask", "filter", "overflow", "vector-effect", "stop-color", "stop-opacity"}
    | {"transform", "transform-origin", "transform-box", "mix-blend-mode", "background-color"}
    | {"baseline-shift", "alignment-baseline", "text-decoration"}
)

_FONT = re.compile(
    r"((?:[a-z-]+\s+|[1-9]00\s+)*?)([\d.]+[a-z%]+|[a-z-]*(?:small|large|medium)(?:e?r)?)(?:\s*/\s*\S+)?\s+(.+)", re.I
)
_FONT_WORDS = {
    "font-style": ("italic", "oblique"),
    "font-weight": ("bold", "bolder", "lighter", "00"),
    "font-variant": ("caps",),
    "font-stretch": ("condensed", "expanded"),
}
_RENAMED = {"text-decoration-line": "text-decoration", "background": "background-color"}
_IMPORTANT = "!"
_SHORTHANDS = frozenset(mark + name for name in ("font", "marker", *_RENAMED) for mark in ("", _IMPORTANT))
# Editors that run in a browser write the last two.
_UNSET = frozenset({"", "inherit", "initial", "unset", "null", "undefined"})
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.I)
_NEEDS_A_PARSER = re.compile(r"""["'\\!{]|/\*""")


class Cascade:
    """The properties of a document's elements, from their attributes and its style sheets."""

    def __init__(self, document: SvgTree, omissions: Omissions) -> None:
        sheets = [sheet for sheet in document.root.iter("{*}style") if "css" in (sheet.get("type") or "css")]
        self._matched: dict[Element, list[Properties]] = {}
        self._styled: dict[tuple[object, ...], Properties] = {}
        if sheets:
            # The CSS libraries are slow to load, and most files need neither.
            from pipeline.importers.svg.sheets import match

            self._matched = match(document, sheets, omissions)
        links = document.root.xpath("/processing-instruction('xml-stylesheet')")
        omissions.add(EXTERNAL, count=len(links))

    def rules_of(self, element: Element) -> tuple[int, ...]:
        """Equal for two elements if the same rules of the style sheets apply to them."""
        return tuple(map(id, self._matched.get(element, ()))) if self._matched else ()

    def may_hide(self, element: Element) -> bool:
        """Whether anything says that an element is not to be shown, even if something else overrules that."""
        if element.get("display") == "none" or element.get("visibility") in ("hidden", "collapse"):
            return True
        said = element.get("style") or ""
        if rules := self._matched.get(element):
            said += "".join(f";{name}:{value}" for rule in rules for name, value in rule.items())
        return bool(said and _HIDING.search(said))

    def declared(self, element: Element, attributes: dict[str, str]) -> Properties:
        """An element's own properties: attributes, then style sheets, then its `style`, then what is important."""
        own = {name: value.strip() for name, value in attributes.items() if name in PROPERTIES}
        matched, style = self._matched.get(element, ()), attributes.get("style")
        if matched or style:
            # Thousands of elements may share one class or style.
            if (styled := self._styled.get(key := (style, self.rules_of(element)))) is None:
                sources = [*matched, declarations_of(style or "")]
                merged = {name: value for source in sources for name, value in source.items()}
                styled = self._styled[key] = {name: value for name, value in merged.items() if name in PROPERTIES}
                styled |= {name[1:]: value for name, value in merged.items() if name[0] == _IMPORTANT}
            own |= styled
        # Only the names of fonts and in links have a letter case.
        return {
            name: value if "#" in value or name == "font-family" else value.lower()
            for name, value in own.items()
            if value not in _UNSET
        }


def spelt_out(declarations: Properties) -> Properties:
    """With `font`, `marker` and the like replaced by the properties that they stand for."""
    if not declarations.keys() & _SHORTHANDS:
        return declarations
    result: Properties = {}
    for name, value in declarations.items():
        mark, bare, parts = _IMPORTANT * (name[0] == _IMPORTANT), name.lstrip(_IMPORTANT), {}
        if bare == "marker":
            parts = dict.fromkeys(("marker-start", "marker-mid", "marker-end"), value)
        elif bare in _RENAMED:
            parts = {_RENAMED[bare]: value}
        elif bare == "font" and (font := _FONT.fullmatch(value[:500])):
            words = font[1].lower().split()
            parts = {"font-size": font[2], "font-family": font[3]}
            for part, signs in _FONT_WORDS.items():
                parts[part] = next((word for word in words if word.endswith(signs)), "normal")
        result |= {mark + part: text for part, text in (parts or {bare: value}).items()}
    return result


@lru_cache(maxsize=4096)
def declarations_of(style: str) -> Properties:
    """A `style` attribute. The names of important declarations begin with `!`."""
    if _NEEDS_A_PARSER.search(style):
        from pipeline.importers.svg.sheets import parse_declarations

        return parse_declarations(style)
    # Nearly every style is this plain, and a drawing may have a different one on each of its paths.
    pairs = (declaration.partition(":") for declaration in style.split(";"))
    return spelt_out({name.strip().lower(): value.strip() for name, _, value in pairs if name.strip()})
