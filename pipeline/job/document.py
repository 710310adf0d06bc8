"""Data from a job, profile or material, which knows where each of its keys was written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pipeline.base.errors import FabricateError, Key
from pipeline.base.files import read_text
from pipeline.base.options import Options
from pipeline.base.spelling import canonical, written_as
from pipeline.job import reader

Model = TypeVar("Model", bound=Options)


class Place(NamedTuple):
    """Where a key was written."""

    file: str | None
    line: int | None = None
    within: Key = ()
    """The key under which this data stands in that file."""


def _plain(key: Key) -> Key:
    return tuple(canonical(part) for part in key)


@dataclass
class Document:
    """The data of a job, profile or material, with the place of each key."""

    data: Any
    places: dict[Key, Place] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> Document:
        return cls.parse(read_text(path, reader.MAX_BYTES, is_typed=True), path)

    @classmethod
    def parse(cls, text: str, file: Path | str) -> Document:
        data, lines = reader.parse_yaml(text, file)
        places = {_plain(key): Place(str(file), line) for key, line in lines.items()}
        return cls(data, {(): Place(str(file))} | places)

    def part(self, data: Any, key: Key) -> Document:
        """The data under one key as a document of its own, whose errors still point here."""
        prefix = _plain(key)
        places = {inner[len(prefix) :]: place for inner, place in self.places.items() if inner[: len(prefix)] == prefix}
        places.setdefault((), self.place_of(key))
        return Document(data, {inner: place._replace(within=place.within + key) for inner, place in places.items()})

    def over(self, base: Document) -> Document:
        """This document's values laid over those of the one that it extends."""
        return Document(_merged(base.data, self.data), base.places | self.places)

    def moved_to(self, key: Key, place: Place) -> None:
        """Record that everything under a key now comes from elsewhere."""
        prefix = _plain(key)
        self.places = {inner: old for inner, old in self.places.items() if inner[: len(prefix)] != prefix}
        self.places[prefix] = place

    def place_of(self, key: Key) -> Place:
        """Where a key was written or, if it was left out, where the nearest key around it was."""
        key = _plain(key)
        while key and key not in self.places:
            key = key[:-1]
        return self.places.get(key, Place(None))

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Give errors raised inside their file, line and full key."""
        try:
            yield
        except FabricateError as error:
            if not error.is_placed:
                place = self.place_of((*key, *error.key))
                error.key, error.file, error.line = (*place.within, *key, *error.key), place.file, place.line
                error.is_placed = True
            raise

    def validate(self, model: type[Model], data: Any, *key: str | int) -> Model:
        with self.at(*key):
            return model.checked(data)


def _merged(base: Any, changes: Any) -> Any:
    if not isinstance(base, Mapping) or not isinstance(changes, Mapping):
        return changes
    merged = {key: value for key, value in base.items() if written_as(changes, key) not in changes}
    return merged | {key: _merged(base.get(written_as(base, key)), value) for key, value in changes.items()}
