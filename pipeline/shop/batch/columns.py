"""What each column of an order list is: a key of the job, a text to put into it, or a note."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from pipeline.base import plugins
from pipeline.base.errors import FabricateError, JobError, Key
from pipeline.base.spelling import canonical, written_as
from pipeline.job.document import Document
from pipeline.job.model import JobKeys

NAME = "name"
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^{}\n]{1,80})\}")
_NEAR = 0.8
_AMOUNTS = ("qty", "qty.", "quant", "count", "amount", "pcs", "pieces", "copies", "anzahl", "menge", "aantal", "qté")
_MEANT_FOR = {**dict.fromkeys(_AMOUNTS, "quantity"), "material": "outputs.0.material", "machine": "outputs.0.machine"}


def placeholders(data: Any, key: Key = ()) -> Iterator[tuple[str, Key]]:
    """Each `{Column}` in a job's texts, with its key."""
    if (title := _bare_placeholder(data, key)) is not None:
        yield title, key
    elif isinstance(data, str):
        yield from ((match[1], key) for match in _PLACEHOLDER.finditer(data) if match[1])
    elif isinstance(data, Mapping | list):
        for name, value in data.items() if isinstance(data, Mapping) else enumerate(data):
            yield from placeholders(value, (*key, name))


def filled_in(data: Any, cells: Mapping[str, str], key: Key = ()) -> Any:
    """The job with each `{Column}` replaced by its cell, which stays text. `cells` go by `canonical` titles."""
    if (title := _bare_placeholder(data, key)) is not None:
        return cells.get(canonical(title), "")
    if isinstance(data, str):
        return _PLACEHOLDER.sub(lambda match: cells.get(canonical(match[1]), "") if match[1] else match[0][0], data)
    if isinstance(data, Mapping):
        return {name: filled_in(value, cells, (*key, name)) for name, value in data.items()}
    return (
        [filled_in(item, cells, (*key, index)) for index, item in enumerate(data)] if isinstance(data, list) else data
    )


def _bare_placeholder(data: Any, key: Key) -> str | None:
    """Without quotes, YAML reads `{Name}` as a key with no value. A stage with no options looks the same."""
    is_bare = isinstance(data, Mapping) and list(data.values()) == [None] and bool(key) and isinstance(key[-1], str)
    is_text = is_bare and canonical(key[-1]) in (
        "text",
        "file",
        "font",
        "name",
        "customer",
        "reference",
        "width",
        "height",
        "colour",
    )
    return str(next(iter(data))) if is_text else None


class Columns(NamedTuple):
    """The titles of an order list, as it spells them."""

    name: str
    """The column that names each order."""
    keys: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    near_misses: Mapping[str, str] = {}
    """The key that each may have been meant for."""

    @classmethod
    def of(cls, titles: Iterable[str], template: Document) -> Columns:
        """Refuses a `{Column}` that is not there."""
        spelt = {canonical(title): title for title in titles if not title.startswith("#")}
        used = []
        for title, key in placeholders(template.data):
            if canonical(title) not in spelt:
                with template.at(*key):
                    remedy = f"It has: {', '.join(spelt.values())}. For a brace itself, write two."
                    raise JobError(f"The order list has no column '{title}'.", remedy)
            used.append(canonical(title))
        name = NAME if NAME in spelt else used[0]
        keys = [title for title in spelt if title != NAME and _is_key(title)]
        meant = _meant_for(template.data)
        others = [title for title in spelt if title not in (*keys, *used, name)]
        misses = {spelt[title]: whole for title in others if (whole := _near_miss(title, meant))}
        notes = (spelt[title] for title in others if spelt[title] not in misses)
        return cls(spelt[name], tuple(spelt[title] for title in keys), tuple(notes), misses)


def _is_key(title: str) -> bool:
    head, dot, _ = title.replace("[", ".").partition(".")
    # A column of plain notes is not the job's own key for them, though it comes to the same.
    return head in JobKeys.key_names() and bool(dot or head != "notes") and not title.endswith(".")


def _meant_for(data: Mapping[str, Any]) -> dict[str, str]:
    """Short titles that would most likely be meant to change this job, with the whole key of each."""
    unlikely = ("notes", "name", "rates", "stages", "seams", "order-list")
    meant = {key: key for key in JobKeys.key_names() if key not in unlikely} | _MEANT_FOR
    layers = data.get(written_as(data, "layers"))
    for index, layer in enumerate(layers if isinstance(layers, list) else [data]):
        pattern = layer.get(written_as(layer, "pattern")) if isinstance(layer, Mapping) else None
        kind = pattern.get(written_as(pattern, "type")) if isinstance(pattern, Mapping) else pattern
        try:
            keys = plugins.load_plugin("pattern", kind).key_names()
        except FabricateError:  # Each order will say so.
            continue
        place = f"layers.{layer.get('name') or index}.pattern" if isinstance(layers, list) else "pattern"
        meant = {key: f"{place}.{key}" for key in keys} | meant
    return meant


def _near_miss(title: str, meant: Mapping[str, str]) -> str | None:
    bare = re.sub(r"-?[(\[].*", "", title).rstrip(":")  # As in "Width (mm)".
    head, dot, rest = bare.partition(".")
    if dot and rest[:1].isalnum() and (found := difflib.get_close_matches(head, JobKeys.key_names(), 1, 0.7)):
        return f"{found[0]}.{rest}"
    spaced = {f"{key.replace('.', '-')}": key for key in meant.values()}
    choices = {**spaced, **meant}
    # Short words differ by a letter too easily: a date is no rate, and a team no term.
    found = difflib.get_close_matches(bare, choices, 1, _NEAR if len(bare) > 4 else 1)
    return choices[found[0]] if found and not re.search(r"-(no|nr|number|id|ref|date|#)\.?$|#", bare) else None
