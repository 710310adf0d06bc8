"""What a turn of a control does to the job, with whatever must change along with it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel

from pipeline.base.errors import JobError, Key
from pipeline.base.spelling import canonical
from pipeline.job import reader
from pipeline.patterns.base import Pattern
from pipeline.patterns.rules.written import by_letter
from pipeline.studio.editing import data_of, edit, value_at
from pipeline.studio.form import family_of, named, rules_of


class Change(BaseModel):
    """One value that a control sets."""

    key: Key
    typed: str | None
    """What the control holds. None removes the key."""
    kind: Literal["any", "text", "list", "new-rule"] = "any"

    @property
    def value(self) -> Any:
        if self.typed is None or self.kind in ("text", "new-rule"):
            return self.typed
        typed = self.typed.strip()
        if self.kind == "list" and not typed.startswith("["):
            typed = f"[{typed}]"
        try:
            return data_of(typed) if typed.startswith(tuple("[{'\"")) else reader.scalar(typed)
        except JobError as error:
            raise JobError(error.cause, error.remedy, key=self.key) from None


def apply_changes(text: str, changes: Iterable[Change]) -> str:
    """A job's text with these changes made, and its comments kept."""
    for change in changes:
        if not change.key:
            raise JobError("The change names no key.", "Reload the page.")
        text = _one(_in_full(text, change.key), change)
    return text


def _in_full(text: str, key: Key) -> str:
    """Spell out a pattern or an output that is only a name, so that it can take options."""
    owner = key[:-1]
    if owner and isinstance(name := value_at(data_of(text), owner), str):
        if owner[-1] == "pattern":
            return edit(text, owner, {"type": name})
        if owner[0] == "outputs":
            return edit(text, owner, {"machine": name})
    return text


def _one(text: str, change: Change) -> str:
    key, value = change.key, change.value
    owner = value_at(data_of(text), key[:-1])
    if key[-2:] == ("pattern", "type") and canonical(value) != canonical(named(owner, "type")):
        return _keeping_only(edit(text, key, value), key[:-1], ["type", *Pattern.key_names()])
    if key[0] == "outputs" and key[-1] == "machine" and family_of(value) != family_of(named(owner, "machine")):
        return _keeping_only(edit(text, key, value), key[:-1], ["machine", "name"])
    if "rules" in key and (value is not None or key[-1] != "rules"):
        return _with_rule(text, key[: key.index("rules") + 1], change)
    return edit(text, key, value)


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
