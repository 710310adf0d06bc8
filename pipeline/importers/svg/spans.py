"""The characters of an SVG `text`, each with its style and with what the file says of its place."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pipeline.importers.svg.document import Element, link_of, local_name
from pipeline.importers.svg.state import State
from pipeline.lettering import Font

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_CHILDREN = frozenset({"tspan", "textPath", "a", "tref", "altGlyph"})


@dataclass(eq=False)
class TextSpan:
    """The `text` itself, or an element in it."""

    element: Element
    own: dict[str, str]
    state: State
    parent: TextSpan | None = None
    path: Element | None = None
    """The `textPath` that it lies in."""

    def rise(self, font: Font) -> float:
        """How far its baseline is above the text's own, in user units."""
        if self.parent is None:
            return 0.0
        shift, size = self.own.get("baseline-shift", "0"), self.state.font_size
        named = {"super": font.superscript, "sub": -font.subscript, "baseline": 0.0}
        return self.parent.rise(font) + (named[shift] * size if shift in named else self.state.length(shift, size))

    def nearest(self, name: str) -> str:
        """A property that is not inherited, but shows on all the text inside."""
        return self.own.get(name) or (self.parent.nearest(name) if self.parent else "")


@dataclass(eq=False)
class Character:
    """`given` holds those of x, y, dx, dy and rotate that apply to it."""

    letter: str
    span: TextSpan
    given: dict[str, float] = field(default_factory=dict)


def characters_of(walk: SvgWalk, text: Element, own: dict[str, str], state: State) -> list[Character]:
    """In the order written, with runs of white space closed up as a viewer does. `state` is that inside the text."""
    found: list[Character] = []
    above = next((each.get(_XML_SPACE) for each in text.iterancestors() if each.get(_XML_SPACE)), None)
    is_loose = False  # Whether the last character is a space that may be dropped.

    def add(words: str | None, span: TextSpan, keeps_spaces: bool) -> None:
        nonlocal is_loose
        case = span.state.properties.get("text-transform", "")
        words = {"uppercase": str.upper, "lowercase": str.lower, "capitalize": str.title}.get(case, str)(words or "")
        for letter in re.sub("[\t\r\n]", " ", words):
            if letter != " " or keeps_spaces or (found and found[-1].letter != " "):
                found.append(Character(letter, span))
                is_loose = letter == " " and not keeps_spaces

    def enter(span: TextSpan, space: str | None) -> None:
        element, first = span.element, len(found)
        space = element.get(_XML_SPACE, space)
        keeps_spaces = space == "preserve" or span.state.properties.get("white-space") in ("pre", "pre-wrap")
        if local_name(element.tag) == "tref" and (quoted := walk.document.find(link_of(element))) is not None:
            add("".join(map(str, quoted.itertext())), span, keeps_spaces)
        add(element.text, span, keeps_spaces)
        for child in element:
            if local_name(child.tag) in _CHILDREN and (inner := _span_of(walk, child, span)):
                enter(inner, space)
            add(child.tail, span, keeps_spaces)
        if local_name(element.tag) != "textPath":
            _give_places(span, found[first:])

    enter(TextSpan(text, own, state), above)
    return found[:-1] if is_loose else found


def _span_of(walk: SvgWalk, element: Element, parent: TextSpan) -> TextSpan | None:
    own = walk.declared(element)
    if own.get("display") == "none":
        return None
    # A transform or a clip has no effect inside a text.
    state = walk.entered(element, {name: own[name] for name in own.keys() - {"transform", "clip-path"}}, parent.state)
    path = element if local_name(element.tag) == "textPath" else parent.path
    return TextSpan(element, own, state, parent, path)


def _give_places(span: TextSpan, characters: list[Character]) -> None:
    """The spans inside have had their say, which counts first."""
    state = span.state
    for name in ("x", "y", "dx", "dy", "rotate"):
        if words := span.element.get(name, "").replace(",", " ").split():
            whole = state.viewport.height if name.endswith("y") else state.viewport.width
            words += words[-1:] * (len(characters) - len(words)) * (name == "rotate")
            for character, word in zip(characters, words, strict=False):
                character.given.setdefault(name, state.length(word, whole))
