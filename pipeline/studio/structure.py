"""Adding, deleting and renaming the entries of a job's lists, so that nothing is left naming a layer that has gone."""

from __future__ import annotations

from typing import Any

from pipeline.base.errors import JobError, Key
from pipeline.base.options import one_or_many
from pipeline.base.spelling import canonical
from pipeline.studio.editing import data_of, edit, value_at


def appended(text: str, key: Key, item: Any) -> str:
    """With one more entry in the list under `key`, which may so far be absent, or a lone entry without a list."""
    old = value_at(data_of(text), key)
    if isinstance(old, list):
        return edit(text, (*key, len(old)), item)
    return edit(text, key, [item] if old is None else [old, item])


def removed(text: str, key: Key) -> str:
    """Without this layer, output, stage or seam."""
    data = data_of(text)
    list_key = key[:-1] if isinstance(key[-1], int) else key
    is_last = len(one_or_many(value_at(data, list_key)) or ()) <= 1
    if is_last and list_key in (("layers",), ("outputs",)):
        raise JobError(f"A job needs at least one {str(key[0])[:-1]}.", "Add another first.", key=key)
    if is_last:  # No list of stages would mean the usual ones.
        return edit(text, list_key, [] if list_key[-1] == "stages" else None)
    name = value_at(data, (*key, "name")) if list_key == ("layers",) else None
    text = edit(text, key, None)
    return text if name is None else _with_references(text, name, None)


def renamed(text: str, layer: Key, name: Any) -> str:
    """With a layer's new name, wherever the job has its old one."""
    data = data_of(text)
    old = value_at(data, (*layer, "name"))
    names = [canonical(value_at(each, ("name",))) for each in value_at(data, ("layers",)) or ()]
    # While a name is being typed it may for a moment be that of another layer, whose references are not its own.
    if old is not None and name is not None and names.count(canonical(old)) == 1 and canonical(name) not in names:
        text = _with_references(text, old, name)
    return edit(text, (*layer, "name"), name)


def unfilled(text: str, layer: Key) -> str:
    """With a layer that no longer fills another, and without the keys that only a fill takes."""
    for name in ("fill", "margin", "clear-of", "repeat"):
        text = edit(text, (*layer, name), None)
    return text


def _with_references(text: str, old: Any, new: Any) -> str:
    data = data_of(text)
    owners = (("layers", ("fill", "centre", "clear-of")), ("outputs", ("layers",)))
    for owner, keys in owners:
        entries = value_at(data, (owner,))
        for index in range(len(entries)) if isinstance(entries, list) else ():
            for key in keys:
                text = _with_reference(text, (owner, index, key), old, new)
    return text


def _with_reference(text: str, key: Key, old: Any, new: Any) -> str:
    value = value_at(data_of(text), key)
    if isinstance(value, list) and key[-1] != "centre":
        names = [name for each in value if (name := new if canonical(each) == canonical(old) else each) is not None]
        if key[0] == "outputs" and not names:
            raise JobError(f"An output makes only the layer '{old}'.", "Delete that output first.", key=key)
        return edit(text, key, names or None)
    if value is None or canonical(value) != canonical(old):
        return text
    if new is None and key[0] == "outputs":
        return _with_reference(edit(text, key, [value]), key, old, new)
    return unfilled(text, key[:-1]) if new is None and key[-1] == "fill" else edit(text, key, new)
