"""The one exception tree. Every error names its cause and a remedy, and its place where known."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from pathlib import Path

Key = tuple[str | int, ...]


class FabricateError(Exception):
    """Something the user can act on.

    `key` is relative to the options of whatever raises the error; the runner completes it and adds the line.
    """

    exit_status = 1
    buttons: Sequence[object] = ()
    """What the studio offers to do about it."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        key: str | Key = (),
        file: Path | str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.key: Key = (key,) if isinstance(key, str) else key
        self.file = file
        self.line = line
        self.is_placed = file is not None

    def __str__(self) -> str:
        place = [str(self.file or ""), f"line {self.line}" if self.line else "", dotted(self.key)]
        where = ", ".join(part for part in place if part)
        what = f"{self.cause} {self.remedy}".strip()
        return f"{where}: {what}" if where else what


class JobError(FabricateError, ValueError):
    """A fault in the job or an input file. Being a ValueError, option validators may raise it too."""

    exit_status = 2


class MachineError(FabricateError):
    """The job is sound, but this machine or material cannot make it."""

    exit_status = 3


def dotted(key: Key) -> str:
    """Write a key as `--set` takes it."""
    return ".".join(map(str, key))


def suggest(name: object, known: Iterable[str]) -> str:
    """A remedy for a misspelt name: the nearest valid one, or else all of them."""
    names = sorted(known)
    if nearest := difflib.get_close_matches(str(name)[:100], names, n=1, cutoff=0.6):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "Remove it."


def explain(error: BaseException) -> str:
    """Any failure in words for the user."""
    if isinstance(error, FabricateError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return "Interrupted. No output is left half written."
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or make the design smaller or simpler."
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'} cannot be used: {error.strerror or error}."
    return (
        f"Something went wrong inside fabricate ({type(error).__name__}: {error}). "
        "Please report it with the job; set FABRICATE_DEBUG=1 to see where."
    )
