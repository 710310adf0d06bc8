"""Changing one value in a job's text, while its comments and layout stay as they were written."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import yaml

from pipeline.base.errors import JobError, Key
from pipeline.base.spelling import written_as
from pipeline.job import reader

UNNAMED = "the text"
"""Stands for the file in errors, where only a job's text is at hand."""

# The reader takes `{width: 12,5cm}` as one value, so the nodes that are edited must too.
_DECIMAL_COMMA = re.compile(r"(: +[-+]?\d+),(?=\d)|(\d),(?=\d+ ?(?:mm|cm|m|in|%|°))", re.IGNORECASE)
_ODD_SPACES = str.maketrans("\u00a0\u202f", "  ")
_COMMENT = re.compile(r"#.*")


@lru_cache(maxsize=16)
def data_of(text: str) -> Any:
    """A job's text as data, which is shared and must not be changed. One edit reads the same text many times."""
    return reader.parse_yaml(text, UNNAMED)[0]


def flow(value: Any) -> str:
    """A value on one line, quoted only where it would otherwise be read as something else."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow_key(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    if not isinstance(value, str):
        return json.dumps(value)
    if not value.isprintable():
        return '"' + value.encode("unicode-escape").decode().replace('"', '\\"') + '"'
    return value if _can_stand_bare(value) else "'" + value.replace("'", "''") + "'"


def _flow_key(key: object) -> str:
    return str(key) if str(key).lstrip("-").isdecimal() else flow(str(key))


@lru_cache(maxsize=4096)
def _can_stand_bare(text: str) -> bool:
    try:
        return "," not in text and data_of.__wrapped__(f"- {text}\n- {{key: {text}}}") == [text, {"key": text}]
    except JobError:
        return False


def value_at(data: Any, key: Key) -> Any:
    """What stands under a key, in any spelling. None if nothing does."""
    for part in key:
        if isinstance(data, dict):
            data = data.get(written_as(data, str(part)))
        elif isinstance(data, list) and isinstance(part, int) and 0 <= part < len(data):
            data = data[part]
        else:
            return None
    return data


def as_written(data: Any, key: Key) -> Key:
    """A key of the checked job as its text has it, where a lone entry may lack its list, and a name its keys."""
    written: Key = ()
    for part in key:
        here = value_at(data, written)
        if isinstance(here, str) and part in ("type", "machine"):
            break
        if not isinstance(part, int) or isinstance(here, list) or here is None:
            written += (part,)
        elif isinstance(here, dict) and written_as(here, str(part)) in here:
            written += (str(part),)
    return written


def rename(text: str, key: Key, name: str) -> str:
    """The text with the last part of `key` spelt otherwise, and its value as it was."""
    data = data_of(text)
    owner = value_at(data, key[:-1])
    if not isinstance(owner, dict):
        raise JobError("The job has changed, and no longer has this key.", "Try again.", key=key)
    old = written_as(owner, str(key[-1]))
    renamed = {name if each == old else each: value for each, value in owner.items()}
    return _checked(lambda: _Text(text).renamed(key, name), _changed(data, key[:-1], renamed), key)


def edit(text: str, key: Key, value: Any) -> str:
    """The text with `key` set to `value`, or removed if that is None. One past the end of a list appends."""
    data = data_of(text)
    wanted = _changed(data, key, value)
    if flow(wanted) == flow(data):
        return text
    return _checked(lambda: _Text(text).edited(key, wanted), wanted, key)


def swap(text: str, key: Key, first: int) -> str:
    """The text with an item of the list under `key` and the next in each other's places, each with its comments."""
    data = data_of(text)
    items = value_at(data, key)
    if not isinstance(items, list) or not 0 <= first < len(items) - 1:
        return text
    swapped = [*items[:first], items[first + 1], items[first], *items[first + 2 :]]
    return _checked(lambda: _Text(text).swapped(key, first), _changed(data, key, swapped), key)


def as_layers(text: str) -> str:
    """The text with its one `pattern` made the first of `layers`, so that it can be placed and joined by others."""
    data = data_of(text)
    if (pattern := value_at(data, ("pattern",))) is None or value_at(data, ("layers",)) is not None:
        return text
    operation = value_at(data, ("operation",))
    text = edit(text, ("operation",), None)
    name, layers = written_as(data, "pattern"), [{"pattern": pattern}]
    wanted = dict(("layers", layers) if key == name else (key, value) for key, value in data_of(text).items())
    return edit(_checked(lambda: _Text(text).layered(), wanted, ("pattern",)), ("layers", 0, "operation"), operation)


def _checked(make: Callable[[], str], wanted: Any, key: Key) -> str:
    """An edit is kept only if it reads back as it should."""
    try:
        edited = make()
        is_right = flow(data_of(edited)) == flow(wanted)
    except (yaml.YAMLError, JobError):
        is_right = False
    if not is_right:
        cause = "This value is shared through an alias (*name), or written in a way that a control cannot change."
        raise JobError(cause, "Change it in the text.", key=key)
    return edited


def _changed(data: Any, key: Key, value: Any) -> Any:
    if not key:
        return value
    part, rest = key[0], key[1:]
    if value is None and not _has(data, part):
        return data
    removes = value is None and not rest
    if isinstance(data, list) and isinstance(part, int) and 0 <= part <= len(data):
        changed = [] if removes else [_changed(value_at(data, (part,)), rest, value)]
        return [*data[:part], *changed, *data[part + 1 :]]
    if not isinstance(data, dict | None) or isinstance(part, int):
        raise JobError("The job has changed, and no longer has this value.", "Try again.", key=key)
    data = data or {}
    name = written_as(data, part)
    if removes:
        return {other: item for other, item in data.items() if other != name}
    return data | {name: _changed(data.get(name), rest, value)}


def _has(data: Any, part: str | int) -> bool:
    if isinstance(data, dict):
        return written_as(data, str(part)) in data
    return isinstance(data, list) and isinstance(part, int) and 0 <= part < len(data)


class _Text:
    """A job's text, and where in it each of its nodes lies."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.plain = _DECIMAL_COMMA.sub(lambda match: f"{match[1] or match[2]}.", text.translate(_ODD_SPACES))

    def edited(self, key: Key, wanted: Any) -> str:
        """Follow the key as far as the text has it, and make the smallest change there."""
        node = self._root()
        if node is None:
            return self.text + "".join(f"\n{_flow_key(name)}: {flow(item)}" for name, item in wanted.items()) + "\n"
        name = None
        for part in key:
            if isinstance(node, yaml.ScalarNode) or not node.value:
                break
            names = [each.value for each, _ in node.value] if isinstance(node, yaml.MappingNode) else None
            if names is None:
                index, is_kept = int(part), len(wanted) >= len(node.value)
            else:
                part = written_as(dict.fromkeys(names), str(part))
                index, is_kept = names.index(part) if part in names else len(names), part in wanted
            if index == len(node.value):
                entry = flow(value_at(wanted, (part,)))
                return self._appended(node, entry if names is None else f"{_flow_key(part)}: {entry}")
            if not is_kept:
                if len(node.value) > 1:
                    return self._removed(node, index)
                break
            name, node = (None, node.value[index]) if names is None else node.value[index]
            wanted = wanted[part]
        return self._replaced(name, node, flow(wanted))

    def swapped(self, key: Key, first: int) -> str:
        """Exchange two neighbours in a list."""
        node = self._node(key)
        pair = node.value[first : first + 2]
        (start, end), (later, last) = map(self._span if node.flow_style else self._lines_of, pair)
        text = self.text
        return text[:start] + text[later:last] + text[end:later] + text[start:end] + text[last:]

    def renamed(self, key: Key, name: str) -> str:
        """Respell a key."""
        old, _ = self._entry(self._node(key[:-1]), str(key[-1]))
        return self._spliced(old.start_mark.index, old.end_mark.index, _flow_key(name))

    def layered(self) -> str:
        """Put `pattern`, as it is written, into a list of layers."""
        root = self._root()
        name, node = self._entry(root, "pattern")
        (start, end), after = self._span((name, node)), name.end_mark.index
        if root.flow_style:
            return f"{self.text[:start]}layers: [{{pattern{self.text[after:end]}}}]{self.text[end:]}"
        indent, body = " " * name.start_mark.column, self.text[after:end].replace("\n", "\n    ")
        return f"{self.text[:start]}layers:\n{indent}  - pattern{body}{self.text[end:]}"

    def _root(self) -> Any:
        return next((each for each in yaml.compose_all(self.plain, yaml.SafeLoader) if each.value != ""), None)

    def _node(self, key: Key) -> Any:
        node = self._root()
        for part in key:
            node = node.value[part] if isinstance(part, int) else self._entry(node, part)[1]
        return node

    def _entry(self, node: Any, name: str) -> tuple[Any, Any]:
        entries = {each.value: (each, value) for each, value in node.value}
        if (written := written_as(entries, name)) not in entries:
            raise yaml.YAMLError("It comes from an alias.")
        return entries[written]

    def _lines_of(self, item: yaml.Node) -> tuple[int, int]:
        """The whole lines of an item in a list, and the comments just above it."""
        start = self._line_start(self._dash(item))
        while start and self.plain[(above := self._line_start(start - 1)) : start].lstrip().startswith("#"):
            start = above
        return start, self._line_end(self._end(item))

    def _replaced(self, name: yaml.Node | None, node: yaml.Node, written: str) -> str:
        start, end = node.start_mark.index, self._end(node)
        if name and (start == end or node.start_mark.line > name.end_mark.line):
            return self._spliced(name.end_mark.index, end, f": {written}")
        return self._spliced(start, end, written if start < end else f" {written}")

    def _appended(self, node: Any, entry: str) -> str:
        end = self._span(node.value[-1])[1]
        if node.flow_style:
            return self._spliced(end, end, f", {entry}")
        end = self._line_end(end)
        if isinstance(node, yaml.MappingNode):
            return self._spliced(end, end, f"\n{' ' * node.value[0][0].start_mark.column}{entry}")
        dash = self._dash(node.value[0])
        return self._spliced(end, end, f"\n{' ' * (dash - self._line_start(dash))}- {entry}")

    def _removed(self, node: Any, index: int) -> str:
        start, end = self._span(node.value[index])
        if node.flow_style and index:
            return self._spliced(self._span(node.value[index - 1])[1], end, "")
        is_item = isinstance(node, yaml.SequenceNode) and not node.flow_style
        start = self._dash(node.value[index]) if is_item else start
        if node.flow_style or self.plain[self._line_start(start) : start].strip():
            following = self._dash(node.value[1]) if is_item else self._span(node.value[1])[0]
            return self._spliced(start, following, "")
        return self._spliced(self._line_start(start), self._line_end(end) + 1, "")

    def _spliced(self, start: int, end: int, written: str) -> str:
        """Comments in the part that goes are kept, on lines of their own above it."""
        line = self._line_start(start)
        indent = " " * (len(self.plain[line:]) - len(self.plain[line:].lstrip(" ")))
        comments = "".join(f"{indent}{comment}\n" for comment in self._comments(start, end))
        return self.text[:line] + comments + self.text[line:start] + written + self.text[end:]

    def _comments(self, start: int, end: int) -> list[str]:
        if "#" not in self.plain[start:end]:
            return []
        outside_values = list(self.text)
        for token in yaml.scan(self.plain, yaml.SafeLoader):
            if isinstance(token, yaml.ScalarToken):
                first, last = token.start_mark.index, token.end_mark.index
                if token.style in ("|", ">"):  # Its opening line may hold a comment.
                    first = min(self._line_end(first) + 1, last)
                outside_values[first:last] = " " * (last - first)
        return _COMMENT.findall("".join(outside_values[start:end]))

    def _span(self, entry: Any) -> tuple[int, int]:
        """Of an item in a list, or of a key with its value."""
        first, last = entry if isinstance(entry, tuple) else (entry, entry)
        return first.start_mark.index, self._end(last)

    def _end(self, node: Any) -> int:
        """Where a node's last value ends. YAML's own mark for a block takes in the comments that follow it."""
        if isinstance(node, yaml.CollectionNode) and not node.flow_style:
            return self._span(node.value[-1])[1]
        start = node.start_mark.index
        return start + len(self.plain[start : node.end_mark.index].rstrip())

    def _dash(self, item: yaml.Node) -> int:
        return self.plain.rfind("-", 0, item.start_mark.index)

    def _line_start(self, index: int) -> int:
        return self.plain.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return f"{self.plain}\n".index("\n", index)
