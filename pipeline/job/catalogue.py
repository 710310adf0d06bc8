"""Machine profiles and materials: the shipped ones, and a shop's own that may extend them."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.base.errors import JobError, suggest
from pipeline.base.files import SHIPPED
from pipeline.base.spelling import canonical, written_as
from pipeline.context import Context
from pipeline.job.document import Document

FORMAT_VERSION = 1
MAX_EXTENDS = 10


@dataclass(frozen=True)
class Shelf:
    """A folder of shipped YAML files of one kind."""

    noun: str
    folder: Path

    def paths(self) -> dict[str, Path]:
        return {path.stem: path for path in sorted(self.folder.glob("*.yaml"))}


MACHINES = Shelf("machine", SHIPPED / "configs" / "machines")


def materials(family: str) -> Shelf:
    """The shipped materials of a machine family."""
    return Shelf("material", SHIPPED / "configs" / "materials" / canonical(family))


@dataclass(frozen=True)
class Entry:
    """A profile or material with everything that it extends merged in."""

    name: str
    document: Document
    own_keys: frozenset[str] = frozenset()
    """The top-level keys that the shop set, as against shipped defaults."""
    shipped_name: str | None = None
    """The shipped entry that this is, or extends."""


def require_version(version: object) -> None:
    """Refuse a file of a format version that this release does not read."""
    if version != FORMAT_VERSION:
        raise JobError(
            f"Format version {version} is not one that this release reads.",
            f"It reads version {FORMAT_VERSION}. Upgrade fabricate, or correct the number.",
            key="version",
        )


def look_up(shelf: Shelf, reference: Document, context: Context, folder: Path, depth: int = 0) -> Entry:
    """Resolve a reference: a shipped name, the path of a file from `folder`, or keys written in place."""
    with reference.at():
        if depth > MAX_EXTENDS:
            cause = f"This {shelf.noun} extends itself, or a chain of more than {MAX_EXTENDS} others."
            raise JobError(cause, "End the chain at a shipped one.")
        if isinstance(reference.data, Mapping):
            return _extended(shelf, "", reference, context, folder, depth, shipped=False)
        name = str(reference.data).strip()
        shipped = shelf.paths()
        if path := shipped.get(canonical(name)):
            return _extended(shelf, path.stem, deepcopy(_shipped_document(path)), context, folder, depth, shipped=True)
        if not name.lower().endswith((".yaml", ".yml")) and not {"/", "\\"} & set(name):
            remedy = f"{suggest(canonical(name), shipped)} For the shop's own, give the path of its YAML file."
            raise JobError(f"There is no {shelf.noun} called '{name}' here.", remedy)
        path = context.find(name, beside=folder)
    return _extended(shelf, path.stem, Document.read(path), context, path.parent, depth, shipped=False)


@cache
def _shipped_document(path: Path) -> Document:
    """A batch asks for the same machine and material in every row."""
    return Document.read(path)


def shipped_keys(shelf: Shelf, name: str) -> dict[str, Any]:
    """The keys of a shipped file, with those that it inherits."""
    return look_up(shelf, Document(name), Context(), Path()).document.data


def _extended(
    shelf: Shelf, name: str, document: Document, context: Context, folder: Path, depth: int, *, shipped: bool
) -> Entry:
    with document.at():
        if not isinstance(document.data, Mapping):
            raise JobError(f"This is not a {shelf.noun}: it has no keys.", "Start it with 'extends: NAME'.")
        data: dict[str, Any] = dict(document.data)
        require_version(data.pop(written_as(data, "version"), FORMAT_VERSION))
    parent = data.pop(written_as(data, "extends"), None)
    own = Document(data, document.places)
    own_keys = frozenset() if shipped else frozenset(map(canonical, data))
    if parent is None:
        return Entry(name or shelf.noun, own, own_keys, name if shipped else None)
    base = look_up(shelf, document.part(parent, ("extends",)), context, folder, depth + 1)
    return Entry(
        name or base.name, own.over(base.document), own_keys | base.own_keys, name if shipped else base.shipped_name
    )
