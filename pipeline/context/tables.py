"""Sections of the job sheet."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Swatch:
    """A table cell that shows a colour beside its text."""

    colour: str
    text: str


@dataclass(frozen=True)
class Table:
    """A section of the job sheet. Without `columns`, each row is a label and its value."""

    title: str
    rows: list[list[str | Swatch]] = field(default_factory=list)
    columns: tuple[str, ...] = ()
    note: str = ""
    code: str = ""
    """Text shown exactly as it is, ready to paste into a job."""
