"""The ways in which people write a set of rules into a job."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from pipeline.base.errors import JobError
from pipeline.patterns.rules.notation import plain

MAX_RULES = 100

_ARROW = r"\s*(?:-+>|=>|::?=|[→⟶⇒↦=:])\s*"
_LABEL = r"p[0-9₀-₉]+"
"""Books number their rules, as in `p1: F -> FF`."""
_PRINTED_RULE = re.compile(rf"\s*(?:{_LABEL}\s*:)?\s*\(?\s*(\w{{1,8}}){_ARROW}(.*?)\s*", re.DOTALL)
_SEPARATOR = re.compile(rf"[\n;,](?=\s*\(?\s*\w{{1,8}}{_ARROW})")
_NAME = re.compile(r"[A-Za-z0-9]\w{0,7}")


def by_letter(written: Any) -> Any:
    """A before-validator that gives each letter its list of rules, one for each level.

    It takes `{F: rule}`, `{F: [outer, inner]}`, text such as `F -> rule`, and lists of any of these.
    """
    rules: dict[str, list[Any]] = {}
    for entry in written if isinstance(written, list | tuple) else [written]:
        for name, levels in _pairs(entry):
            if name in rules and isinstance(entry, str):
                raise JobError(
                    f"The letter {name} has two rules.",
                    f"Keep one or, for a rule that differs by level, write {name}: [outer rule, inner rule].",
                )
            rules.setdefault(name, []).extend(levels)
            if len(rules) > MAX_RULES:
                raise JobError(f"There are more than the limit of {MAX_RULES} rules.", "Use fewer letters.")
    return rules


def _pairs(entry: Any) -> list[tuple[str, list[Any]]]:
    if isinstance(entry, Mapping):
        return [
            _printed(value) if _is_labelled(key, value) else (letter_name(key), _levels(key, value))
            for key, value in entry.items()
        ]
    if not isinstance(entry, str):
        raise JobError("This is not a rule.", 'Write it like {F: "F-F++F-F"}.')
    return [_printed(text) for text in _SEPARATOR.split(entry) if text.strip()]


def _is_labelled(key: object, value: Any) -> bool:
    return bool(re.fullmatch(_LABEL, str(key)) and isinstance(value, str) and _PRINTED_RULE.fullmatch(value))


def _printed(text: str) -> tuple[str, list[Any]]:
    if not (match := _PRINTED_RULE.fullmatch(text)):
        raise JobError(f"'{text.strip()[:40]}' does not say which letter it replaces.", "Begin it like 'P -> '.")
    rule = match[2].removesuffix(")") if text.lstrip().startswith("(") else match[2]
    return letter_name(match[1]), [_indented(rule, match.start(2))]


def _levels(key: object, value: Any) -> list[Any]:
    if value == []:
        raise JobError("This list holds no rule.", 'To erase the letter, give it the rule "".', key=str(key))
    levels = list(value) if isinstance(value, list | tuple) else [value]
    for index, rule in enumerate(levels):
        if isinstance(rule, str) and (match := _PRINTED_RULE.fullmatch(rule)) and plain(match[1]) == letter_name(key):
            levels[index] = _indented(match[2], match.start(2))
    return ["" if rule is None else rule for rule in levels]


def _indented(rule: str, start: int) -> str:
    """Blanks in place of the letter and its arrow keep the columns of errors true."""
    return " " * start + rule


def letter_name(key: object) -> str:
    """The key of a rule as a plain name, or an error if it cannot be one."""
    name = plain(str(key))
    if not _NAME.fullmatch(name):
        raise JobError(
            f"'{name[:20]}' cannot be the name of a letter.",
            "Use a name such as F, X or Fl. Rules with conditions or contexts are not read.",
            key=str(key),
        )
    return name
