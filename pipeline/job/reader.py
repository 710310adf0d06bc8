"""YAML into plain data, with the line of every key.

Values are typed more cautiously than YAML 1.1 does it: `no`, `007` and `1:30` stay text.
"""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import yaml

from pipeline.base.errors import JobError, Key

MAX_BYTES = 2_000_000
MAX_DEPTH = 30
MAX_VALUES = 200_000

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"0|[-+]?[1-9][0-9]{0,29}")
_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?")
_WHOLE_PART = re.compile(r"[-+]?[0-9]+")
_FRACTION = re.compile(r"[0-9]+ ?(mm|cm|m|in|inch|inches|%|°)?", re.IGNORECASE)
# Word processors and web pages put these where a plain space or quote was typed.
_PASTED = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None})
_QUOTE = "Put text in quotes if it starts with '-' or has brackets or colons."
_CURLY_QUOTED = re.compile("[“„‘](.*)[”“’]")


def parse_yaml(text: str, file: object) -> tuple[Any, dict[Key, int]]:
    """The data in a YAML text, and the line on which each key or list item stands."""
    text = text.translate(_PASTED)
    builder = _Builder(str(file))
    if len(text) > 2 * MAX_VALUES and _has_too_many_values(text):
        cause = f"The file has more than {MAX_VALUES:,} values, which is the limit."
        raise JobError(cause, "Check that it is the right file, or split the job.", file=str(file))
    try:
        loader = _Loader(text)
        documents = []
        while loader.check_node():
            node = loader.get_node()
            if node is not None and node.value != "":
                documents.append(node)
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, str(file)) from error
    if len(documents) > 1:
        raise builder.error(documents[1], "The file holds a second document.", "Remove the line with '---'.")
    return builder.build(documents[0], ()) if documents else None, builder.lines


def _has_too_many_values(text: str) -> bool:
    """A quick count with libyaml. Our own loader, which words faults better, takes twenty times as long."""
    count, in_mapping = 0.0, [False]
    with suppress(yaml.YAMLError):
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if isinstance(event, yaml.NodeEvent):
                count += 0.5 if in_mapping[-1] else 1
            if isinstance(event, yaml.CollectionStartEvent):
                in_mapping.append(isinstance(event, yaml.MappingStartEvent))
            elif isinstance(event, yaml.CollectionEndEvent):
                in_mapping.pop()
            if count > MAX_VALUES or len(in_mapping) > MAX_DEPTH + 1:
                break
    return count > MAX_VALUES


class _Loader(yaml.SafeLoader):
    depth = 0

    def fetch_flow_collection_start(self, token: Any) -> None:
        # The scanner looks far ahead of the composer, and slows with every open bracket.
        self._refuse_past_limit(self.flow_level)
        super().fetch_flow_collection_start(token)

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        self._refuse_past_limit(self.depth)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def _refuse_past_limit(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            problem = f"it is nested more than {MAX_DEPTH} deep"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.get_mark())


def _syntax_error(error: yaml.YAMLError, text: str, file: str) -> JobError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        return JobError("There is a control character here.", "Retype this line.", file=file, line=line)
    problem, mark = error.problem or "", error.problem_mark
    remedy = f"Check the indentation, and put a space after each colon. {_QUOTE}"
    if "'\\t'" in problem:
        problem, remedy = "there is a tab", "Use spaces instead."
    elif problem.startswith("expected <block end>"):
        problem = "this does not line up with the lines above it, or has text left over"
    elif (
        "double-quoted" in (error.context or "") and "escape" in problem + (error.context or "")
    ) or "hexadecimal" in problem:
        remedy = "Write a Windows path without double quotes, or with forward slashes."
    elif error.context_mark and ("flow" in (error.context or "") or "end of stream" in problem):
        mark, remedy = (
            error.context_mark,
            f"Close the bracket or quote opened here, and put commas between items. {_QUOTE}",
        )
    return JobError(f"This is not valid YAML: {problem}.", remedy, file=file, line=mark.line + 1)


class _Builder:
    def __init__(self, file: str) -> None:
        self.file = file
        self.lines: dict[Key, int] = {}
        self.count = 0

    def error(self, node: yaml.Node, cause: str, remedy: str, key: Key = ()) -> JobError:
        return JobError(cause, remedy, key=key, file=self.file, line=node.start_mark.line + 1)

    def build(self, node: yaml.Node, key: Key) -> Any:
        self.lines.setdefault(key, node.start_mark.line + 1)
        self.count += 1
        if self.count > MAX_VALUES or len(key) > MAX_DEPTH:
            cause = f"The file expands to more than {MAX_VALUES:,} values or {MAX_DEPTH} levels."
            raise self.error(node, cause, "Remove the aliases (*name) that repeat or contain themselves.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            items: list[yaml.Node] = []
            for item in node.value:
                # [3,2,1] is three numbers, so in a list only a unit shows that a comma is decimal.
                if items and _cut_at_comma(items[-1], item) and not item.value.isdigit():
                    item = _rejoined(items.pop(), item)
                items.append(item)
            return [self.build(item, (*key, index)) for index, item in enumerate(items)]
        return node.value if getattr(node, "style", None) else scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, key: Key) -> dict[str, Any]:
        pairs: list[tuple[yaml.Node, yaml.Node]] = []
        for name, value in node.value:
            if pairs and value.value == "" and _cut_at_comma(pairs[-1][1], name):
                pairs[-1] = (pairs[-1][0], _rejoined(pairs[-1][1], name))
            else:
                pairs.append((name, value))

        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for name, value in pairs:
            if not isinstance(name, yaml.ScalarNode):
                raise self.error(name, "A key must be a plain name.", "Remove the extra brackets.", key)
            here = (*key, name.value)
            if name.value in own:
                cause = f"This key is repeated; it is also on line {self.lines[here]}."
                raise self.error(name, cause, "Keep one of them.", here)
            self.lines[here] = name.start_mark.line + 1
            built = self.build(value, here)
            sources = built if isinstance(built, list) else [built]
            if name.value == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            else:
                own[name.value] = built
        return merged | own


def _cut_at_comma(first: yaml.Node, second: yaml.Node) -> bool:
    """Inside brackets, YAML reads `12,5cm` as two values."""
    return (
        isinstance(first, yaml.ScalarNode)
        and isinstance(second, yaml.ScalarNode)
        and first.end_mark.index + 1 == second.start_mark.index
        and not (first.style or second.style)
        and bool(_WHOLE_PART.fullmatch(first.value) and _FRACTION.fullmatch(second.value))
    )


def _rejoined(first: yaml.Node, second: yaml.Node) -> yaml.Node:
    return yaml.ScalarNode(first.tag, f"{first.value},{second.value}", first.start_mark, second.end_mark)


def scalar(text: str) -> Any:
    """An unquoted value. It becomes a number only if nothing of how it was written is lost."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text) and repr(float(text)) == text:
        return float(text)
    quoted = _CURLY_QUOTED.fullmatch(text)
    return quoted[1] if quoted else text
