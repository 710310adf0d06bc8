"""What a turn of a control does to the job, with whatever must change along with it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from pipeline.base.errors import JobError, Key
from pipeline.base.spelling import canonical
from pipeline.job import reader
from pipeline.patterns.base import Pattern
from pipeline.patterns.rules.written import by_letter
from pipeline.studio import structure
from pipeline.studio.editing import as_layers, data_of, edit, rename, swap, value_at
from pipeline.studio.form import family_of, named, rules_of

_RIVALS = {"at": "centre", "centre": "at", "count": "sizes", "sizes": "count"}
"""Keys of which a layer or an order may have only one."""


class Change(BaseModel):
    """One value that a control sets."""

    key: Key
    typed: str | None
    """What the control holds. None removes the key."""
    kind: Literal["any", "text", "list", "new-rule", "append", "up", "down", "remove", "rename", "word"] = "any"
    """`append` adds to the list at `key`. `up`, `down` and `remove` act on the item of a list that `key` is.

    `rename` respells the key, and `word` its value. Neither changes anything else.
    """

    @property
    def value(self) -> Any:
        if self.typed is None or self.kind in ("text", "new-rule", "rename", "word"):
            return self.typed
        typed = self.typed.strip()
        if self.kind == "list" and not typed.startswith("["):
            typed = f"[{typed}]"
        try:
            return data_of(typed) if typed.startswith(tuple("[{'\"")) else reader.scalar(typed)
        except JobError as error:
            raise JobError(error.cause, error.remedy, key=self.key) from None


def apply_changes(text: str, changes: Iterable[Change], folder: Path | None = None) -> str:
    """A job's text with these changes made, and its comments kept. The shop's own machines are in `folder`."""
    for change in changes:
        if not change.key:
            raise JobError("The change names no key.", "Reload the page.")
        if change.kind in ("rename", "word"):
            text = (rename if change.kind == "rename" else edit)(text, change.key, change.value or "")
            continue
        if change.key[0] == "layers":
            text = as_layers(text)
        text = _one(_in_full(text, change.key), change, folder)
    return text


def _in_full(text: str, key: Key) -> str:
    """Spell out a short form, such as a pattern that is only a name, so that it can take options."""
    owner = key[:-1]
    data = data_of(text)
    if owner and isinstance(name := value_at(data, owner), str):
        if owner[-1] == "pattern":
            return edit(text, owner, {"type": name})
        if owner[0] == "outputs" and len(owner) <= 2 and not isinstance(key[-1], int):
            return edit(text, owner, {"machine": name})
    if "stages" in owner[:-1] and isinstance(name := value_at(data, owner[:-1]), str):
        return edit(text, owner[:-1], {name: {}})
    short = value_at(data, key[:1]) if owner else None
    if key[0] == "order" and isinstance(short, int | str):
        return edit(text, key[:1], {"count": short})
    if key[0] == "order-list" and isinstance(short, str):
        return edit(text, key[:1], {"file": short})
    if key[0] == "arrange" and isinstance(short, bool | str):
        return edit(text, key[:1], {})
    return text


def _one(text: str, change: Change, folder: Path | None) -> str:
    key, value = change.key, change.value
    if change.kind == "append":
        return structure.appended(text, key, value)
    if change.kind == "remove":
        return structure.removed(text, key)
    if change.kind in ("up", "down"):
        return swap(text, key[:-1], key[-1] - (change.kind == "up")) if isinstance(key[-1], int) else text
    owner = value_at(data_of(text), key[:-1])
    if key[-2:] == ("pattern", "type") and canonical(value) != canonical(named(owner, "type")):
        return _with_type(text, key[:-1], value)
    if key[0] == "layers" and key[-1] == "name" and len(key) == 3:
        return structure.renamed(text, key[:-1], value)
    if key[0] == "layers" and key[-1] in _RIVALS and len(key) == 3 and value is not None:
        text = edit(text, (*key[:-1], _RIVALS[str(key[-1])]), None)
    if key[0] == "layers" and key[-1] == "fill" and value is None:
        return structure.unfilled(text, key[:-1])
    if key[0] == "order" and key[1:]:
        return _with_order(text, key, value)
    if key[-3:-1] == ("pattern", "colours") and isinstance(owner, list | str):
        raise JobError("`colours` lists the colours to keep.", "Remove it to give them operations.", key=key[:-1])
    is_machine = key[0] == "outputs" and key[-1] == "machine"
    if is_machine and family_of(value, folder) != family_of(named(owner, "machine"), folder):
        return _keeping_only(edit(text, key, value), key[:-1], ["machine", "name", "layers", "hidden"])
    if "rules" in key and (value is not None or key[-1] != "rules"):
        return _with_rule(text, key[: key.index("rules") + 1], change)
    return edit(text, key, value)


def _with_type(text: str, key: Key, kind: Any) -> str:
    """A file has a true size, and a text's height is that of a capital, so neither takes another pattern's size."""
    size = () if canonical(kind) in ("import", "text") else Pattern.key_names()
    text = _keeping_only(edit(text, (*key, "type"), kind), key, ["type", *size])
    return edit(text, (*key, "text"), "Name") if canonical(kind) == "text" else text


def _with_order(text: str, key: Key, value: Any) -> str:
    """An order is by count or by sizes. With nothing left in it, there is no order."""
    if key[1] == "sizes" and str(value) == "0":
        value = None
    if value is not None and key[1] in _RIVALS:
        text = edit(text, ("order", _RIVALS[str(key[1])]), None)
    text = edit(text, key, value)
    for emptied in (key[:2], key[:1]):
        if value_at(data_of(text), emptied) == {}:
            text = edit(text, emptied, None)
    return text


def _keeping_only(text: str, key: Key, names: list[str]) -> str:
    """The options of one kind of pattern or machine mean nothing, or something else, to another."""
    for name in value_at(data_of(text), key):
        if canonical(name) not in names:
            text = edit(text, (*key, name), None)
    return text


def _with_rule(text: str, key: Key, change: Change) -> str:
    rules = rules_of(value_at(data_of(text), key[:-1]))
    text = edit(text, key, rules)  # A preset's rules are written out before one of them is changed.
    if change.kind != "new-rule":
        text = edit(text, change.key, change.value)
        parent = change.key[:-1]
        is_emptied = len(parent) >= len(key) and not value_at(data_of(text), parent)
        return edit(text, parent, None) if is_emptied else text
    try:
        added = by_letter(change.typed)
    except JobError as error:
        raise JobError(error.cause, error.remedy, key=key) from None
    if not isinstance(rules, dict):
        return _appended(text, key, change.typed)
    for letter, (rule,) in added.items():
        here = (*key, letter)
        text = _appended(text, here, rule.strip()) if rules.get(letter) else edit(text, here, rule.strip())
    return text


def _appended(text: str, key: Key, item: Any) -> str:
    old = value_at(data_of(text), key)
    return edit(text, (*key, len(old)), item) if isinstance(old, list) else edit(text, key, [old, item])
