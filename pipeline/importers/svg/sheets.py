"""Matching an SVG's style sheets to its elements, within a limit on the work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import cssselect2
import tinycss2

from pipeline.importers.omissions import EXTERNAL, Omissions
from pipeline.importers.svg.document import Element, SvgTree
from pipeline.importers.svg.style import spelt_out

MAX_RULES = 50_000
MAX_TRIALS = 1_000_000
MORE_TRIALS_PER_ELEMENT = 100

_REMEDY = "Save it with presentation attributes instead of CSS."


def parse_declarations(content: Any) -> dict[str, str]:
    """From text or tokens. The names of important declarations begin with `!`."""
    properties = {}
    for each in tinycss2.parse_blocks_contents(content, skip_comments=True, skip_whitespace=True):
        if each.type == "declaration":
            value = tinycss2.serialize(token for token in each.value if token.type != "comment")
            properties["!" * each.important + each.lower_name] = value.strip()
    return spelt_out(properties)


def match(document: SvgTree, sheets: list[Element], omissions: Omissions) -> dict[Element, list[dict[str, str]]]:
    """The declarations that apply to each element, weakest first."""
    texts = ["".join(sheet.itertext()) for sheet in sheets]
    if sum(text.count("{") for text in texts) > MAX_RULES:
        raise document.fault(f"It has more than {MAX_RULES:,} CSS rules, which is the limit.", sheets[0], _REMEDY)
    trials, matcher = _Trials(document, sheets[0]), cssselect2.Matcher()
    for text in texts:
        for selector, declarations in _selectors(tinycss2.parse_stylesheet(text, True, True), omissions):
            selector.test = partial(trials.run, selector.test)
            matcher.add_selector(selector, declarations)
    root = _Element.from_xml_root(document.root)
    root.trials = trials
    return {
        element.etree_element: [declarations for *_, declarations in rules]
        for element in root.iter_subtree()
        if (rules := matcher.match(element))
    }


class _Trials:
    def __init__(self, document: SvgTree, sheet: Element) -> None:
        self._document, self._sheet = document, sheet
        self._count, self._limit = 0, MAX_TRIALS + MORE_TRIALS_PER_ELEMENT * document.size

    def count(self) -> None:
        self._count += 1
        if self._count > self._limit:
            cause = f"Matching its CSS selectors takes more than {self._limit:,} trials, the limit for its size."
            raise self._document.fault(cause, self._sheet, _REMEDY)

    def run(self, test: Callable[[_Element], bool], element: _Element) -> bool:
        self.count()
        return test(element)


class _Element(cssselect2.ElementWrapper):
    """Counts each step to a relative as a trial, since a selector with several such steps multiplies them."""

    trials: _Trials

    @property
    def ancestors(self) -> Iterator[_Element]:
        return self._following("parent")

    @property
    def previous_siblings(self) -> Iterator[_Element]:
        return self._following("previous")

    def _following(self, link: str) -> Iterator[_Element]:
        element = self
        while (element := getattr(element, link)) is not None:
            self.trials.count()
            yield element

    def iter_children(self) -> Iterator[_Element]:
        for child in super().iter_children():
            self.trials.count()
            child.trials = self.trials
            yield child


def _selectors(nodes: Iterable[Any], omissions: Omissions) -> Iterator[tuple[Any, dict[str, str]]]:
    for node in nodes:
        if node.type == "qualified-rule":
            try:
                selectors = cssselect2.compile_selector_list(node.prelude)
            except (cssselect2.SelectorError, SyntaxError):
                continue  # As in a browser, a rule with an unknown selector matches nothing.
            declarations = parse_declarations(node.content)
            yield from ((selector, declarations) for selector in selectors if selector.pseudo_element is None)
        elif node.type == "at-rule" and node.lower_at_keyword == "import":
            omissions.add(EXTERNAL)
        elif node.type == "at-rule" and node.lower_at_keyword == "media":
            media = {medium.strip() for medium in tinycss2.serialize(node.prelude).lower().split(",")}
            if media & {"all", "screen"}:
                yield from _selectors(tinycss2.parse_rule_list(node.content or [], True, True), omissions)
