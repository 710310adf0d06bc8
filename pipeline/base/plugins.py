"""Find patterns, stages, machine families and importers through their entry points."""

from __future__ import annotations

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from pipeline.base.errors import FabricateError, JobError, suggest
from pipeline.base.spelling import canonical

Kind = Literal["pattern", "stage", "machine", "importer"]


@cache
def _all_entry_points() -> Any:
    """Read once, as that opens a file of every installed package."""
    return entry_points()


@cache
def _installed(kind: Kind) -> dict[str, EntryPoint]:
    return {canonical(entry.name): entry for entry in _all_entry_points().select(group=f"fabricate.{kind}s")}


def names(kind: Kind) -> list[str]:
    """The names of what is installed, without importing any of it."""
    return sorted(_installed(kind))


def load_plugin(kind: Kind, name: object) -> Any:
    """Import the class registered under a name, and no other."""
    entry = _installed(kind).get(canonical(name))
    if entry is None:
        noun = "machine family" if kind == "machine" else kind
        raise JobError(f"There is no {noun} called '{name}'.", suggest(canonical(name), names(kind)))
    try:
        return entry.load()
    except (ImportError, AttributeError) as error:
        raise FabricateError(
            f"The {kind} '{name}' is installed but cannot be loaded ({error}).",
            "Reinstall or remove the package that provides it.",
        ) from error


def load_all(kind: Kind) -> dict[str, Any]:
    """Every installed class of a kind, by its name."""
    return {name: load_plugin(kind, name) for name in names(kind)}
