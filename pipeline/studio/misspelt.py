"""The changes that put a known name in the place of an unknown one, from the names that an error offers."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import Any

from pipeline.base.errors import Key
from pipeline.base.options import UNKNOWN_KEY
from pipeline.base.spelling import canonical
from pipeline.studio.changes import Change
from pipeline.studio.editing import value_at

_NEAREST = re.compile(r"Did you mean '(.+?)'\?")
_KNOWN = re.compile(r"(?:Choose from|There are|It has): (.+?)(?: and [\d,]+ more)?\.(?: |$)")
_QUOTED = re.compile(r"(?<!\w)'(.+?)'(?!\w)")
_MOST_OFFERED = 3


def respellings(data: Any, cause: str, remedy: str, key: Key) -> Iterator[tuple[str, list[Change]]]:
    """Words for a button, and its changes. `key` is that of the error, as the job writes it."""
    nearest, known = _NEAREST.search(remedy), _KNOWN.search(remedy)
    if not key or not (nearest or known) or " is not drawn in " in cause:
        return
    quoted = _QUOTED.search(cause)
    wrong = str(key[-1]) if cause == UNKNOWN_KEY else PureWindowsPath(quoted[1]).name if quoted else ""
    value = value_at(data, key)
    if isinstance(value, dict) and value_at(value, (wrong,)) is not None:
        key = (*key, wrong)
    elif isinstance(value, list):
        key += tuple(index for index, each in enumerate(value) if canonical(each) == canonical(wrong))[:1]
    names = [nearest[1]] if nearest else [name.strip("'") for name in known[1].split(", ")] if known else []
    is_key = canonical(key[-1]) == canonical(wrong)
    if is_key:  # A name that is there already cannot be given twice.
        names = [name for name in names if value_at(data, (*key[:-1], name)) is None]
    for name in difflib.get_close_matches(wrong, names, _MOST_OFFERED, 0) if names[_MOST_OFFERED:] else names:
        if is_key:
            yield f"Change to `{name}`", [Change(key=key, typed=name, kind="rename")]
        else:
            words = f"Set `{key[-1]}: {name}`" if value is None else f"Change to `{name}`"
            yield words, [Change(key=key, typed=_with(name, wrong, value_at(data, key)), kind="word")]
    if is_key and not nearest:
        yield f"Remove `{wrong}`", [Change(key=key, typed=None)]


def _with(name: str, wrong: str, value: Any) -> str:
    """The wrong word may be part of the value, as a file's name is of its path, and a unit of a length."""
    start = value.lower().rfind(wrong.lower()) if wrong and isinstance(value, str) else -1
    return name if start < 0 else value[:start] + name + value[start + len(wrong) :]
