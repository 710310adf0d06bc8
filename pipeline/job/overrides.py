"""`--set KEY=VALUE`: changing a job's values without editing its file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pipeline.base.errors import JobError, Key, suggest
from pipeline.base.options import one_or_many
from pipeline.base.spelling import canonical, written_as
from pipeline.job import reader
from pipeline.job.document import Document, Place

SOURCE = "--set"


def split_assignment(assignment: str) -> tuple[str, str]:
    """The key and the value of `KEY=VALUE`."""
    key, equals, value = assignment.partition("=")
    if not equals or not key.strip():
        raise JobError(f"'{assignment}' is not KEY=VALUE.", "Write it like pattern.width=20cm.", file=SOURCE)
    return key.strip(), value.strip()


def apply(document: Document, dotted_key: str, text: str, place: Place | None = None) -> None:
    """Set one value. A list item is named by its number from 0, or by its layer, stage or output name."""
    place = place or Place(SOURCE)
    parts = [part.strip() for part in dotted_key.replace("[", ".").replace("]", "").split(".")]
    try:
        if len(parts) > reader.MAX_DEPTH:
            raise JobError(f"The key has more than {reader.MAX_DEPTH} parts.", "Check its dots.")
        value = reader.parse_yaml(text, SOURCE)[0] if text.startswith(tuple("[{'\"")) else reader.scalar(text)
        document.data, key = _with_value(document.data, parts, value)
    except JobError as error:
        raise JobError(error.cause, error.remedy, key=tuple(parts), file=place.file, line=place.line) from None
    document.moved_to(key, place)
    for length in range(1, len(key)):
        if document.place_of(key[:length]) == document.place_of(key[: length - 1]):
            document.places.setdefault(tuple(map(canonical, key[:length])), place)


def _with_value(data: Any, parts: list[str], value: Any) -> tuple[Any, Key]:
    """A changed copy of the data, and the key that was changed."""
    if not parts:
        return value, ()
    if isinstance(data, list | tuple):
        index, rest = _find_item(data, parts)
        item = data[index]
        changed, key = _with_value({item: None} if isinstance(item, str) and rest else item, rest, value)
        return [*data[:index], changed, *data[index + 1 :]], (index, *key)
    if isinstance(data, str):  # A named machine or material, about to have one of its values changed.
        data = {"extends": data}
    elif data is None:
        data = {}
    elif not isinstance(data, Mapping):
        raise JobError(f"'{data}' is a single value with no '{parts[0]}' inside it.", "Shorten the key.")
    name = written_as(data, parts[0])
    if canonical(name) == "stages" and name not in data and len(parts) > 1:
        raise JobError(
            "The job lists no stages to change.",
            'Add them to the job, or set them all: "stages=[avoid-touch: {clearance: 0.1}, arcs-to-beziers]".',
        )
    inner = data.get(name)
    if canonical(name) == "outputs" and parts[2:] and inner:  # A bare name stands for an output's machine.
        inner = [{"machine": each} if isinstance(each, str) else each for each in one_or_many(inner)]
    changed, key = _with_value(inner, parts[1:], value)
    return {**data, name: changed}, (name, *key)


def _find_item(items: list[Any] | tuple[Any, ...], parts: list[str]) -> tuple[int, list[str]]:
    wanted = canonical(parts[0])
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) < len(items):
        return int(wanted), parts[1:]
    names = [str(index) for index in range(len(items))]
    for index, item in enumerate(items):
        fields = item if isinstance(item, Mapping) else {item: None} if isinstance(item, str) else {}
        label = fields.get(written_as(fields, "name")) or fields.get(written_as(fields, "machine"))
        if isinstance(label, str | int):
            if canonical(label) == wanted:
                return index, parts[1:]
            names.append(canonical(label))
        elif len(fields) == 1:  # A stage, whose name is also the key to its options.
            if canonical(*fields) == wanted:
                return index, parts
            names.append(canonical(*fields))
    raise JobError(f"The list has no item '{parts[0]}'.", suggest(wanted, names))
