"""Pydantic's complaints in words for the user."""

from __future__ import annotations

from collections.abc import Mapping, Sized
from typing import Any

from pydantic import ValidationError

from pipeline.base.errors import JobError, Key, suggest
from pipeline.base.spelling import written_as

_EXPECTED = {
    "int": ("a whole number", "3"),
    "float": ("a number", "12.5"),
    "bool": ("true or false", "true"),
    "string": ("text", "'some words'"),
    "list": ("a list", "[first, second]"),
    "tuple": ("a list", "[first, second]"),
    "dict": ("keys and values", "{key: value}"),
    "model": ("keys and values", "{key: value}"),
}


def explained(failure: ValidationError, data: Any) -> JobError:
    """Reword pydantic's complaint. Of a union's several, the one that got furthest is the one meant."""
    located = [(_key_in(data, error["loc"], error["type"]), error) for error in failure.errors()]
    first = located[0][0]
    rivals = [(key, error) for key, error in located if key[: len(first)] == first]
    key, error = max(rivals, key=lambda rival: (len(rival[0]), not rival[1]["type"].endswith("_type")))
    kind, value, details = error["type"], error["input"], error.get("ctx", {})

    if isinstance(inner := details.get("error"), JobError):
        return JobError(inner.cause, inner.remedy, key=(*key, *inner.key), file=inner.file, line=inner.line)
    if kind == "missing":
        what = "The list is too short." if key and isinstance(key[-1], int) else "This key is missing."
        return JobError(what, "Add the value; `fabricate list` describes every key.", key=key)
    if kind.endswith("too_long"):
        what = "characters" if isinstance(value, str) else "entries"
        count = f"{len(value):,} {what}" if isinstance(value, Sized) else f"too many {what}"
        return JobError(f"This has {count}, and may have at most {details['max_length']:,}.", "Use fewer.", key=key)
    shown = "An empty value" if value is None else f"'{str(value)[:60]}'"
    if kind == "literal_error":
        choices = [choice.strip("' ") for choice in details["expected"].replace(" or ", ", ").split(",")]
        return JobError(f"{shown} is not one of the choices.", suggest(value, choices), key=key)
    if kind.endswith(("_type", "_parsing", "_from_float")) and kind.split("_")[0] in _EXPECTED:
        expected, example = _EXPECTED[kind.split("_")[0]]
        return JobError(f"{shown} will not do: this takes {expected}.", f"Write it like {example}.", key=key)
    rule = error["msg"].replace("Input should", "It must").replace("Tuple should", "It must")
    rule = rule.replace("List should", "It must").replace(" after validation", "").removeprefix("Value error, ")
    return JobError(f"{shown} will not do.", f"{rule.rstrip('.')}.", key=key)


def _key_in(data: Any, location: Key, kind: str) -> Key:
    """Pydantic's location of an error, without the names of union members that it puts in."""
    key: list[str | int] = []
    for index, part in enumerate(location):
        if isinstance(data, Mapping) and written_as(data, str(part)) in data:
            data = data[written_as(data, str(part))]
        elif isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
            data = data[part]
        elif kind != "missing" or index < len(location) - 1:
            continue
        key.append(part)
    return tuple(key)
