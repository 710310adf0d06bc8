"""An output once it is planned."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pipeline.artwork import Placement, Sheet
from pipeline.base.files import safe_name
from pipeline.context import Context
from pipeline.job import Job, Output
from pipeline.machine import Plan, Preview, Writer
from pipeline.machine.sheets import sheet_name


@dataclass(frozen=True, eq=False)
class PlannedSheet:
    """One loading of the machine."""

    plan: Plan
    origin: complex
    """Where the top left of its files lies, among the placements."""
    sheet: Sheet | None
    """None if the design is made as it is drawn."""
    drawn: Callable[[], list[Placement]]

    @cached_property
    def placements(self) -> Sequence[Placement]:
        """Its pieces, laid out or as drawn."""
        return self.sheet.placements if self.sheet else self.drawn()


@dataclass(frozen=True)
class Result:
    """One output, planned, with what was said along the way."""

    output: Output
    plan: Plan
    context: Context
    writes_files: bool = True
    sheets: tuple[PlannedSheet, ...] = ()
    """None for a plan that no design led to, such as a swatch."""
    more_previews: dict[str, Preview] = field(default_factory=dict)

    def previews(self) -> dict[str, Preview]:
        """The plan's pictures, and after them any of the design itself."""
        return self.plan.previews() | self.more_previews

    def files(self, job: Job) -> dict[str, Writer]:
        """Each file's name, with the function that writes it."""
        return self.plan.files(safe_name(job.name)) if self.writes_files else {}

    def files_of_sheet(self, job: Job, number: int) -> list[str]:
        """The names of one sheet's files. Sheets are counted from 1."""
        name = safe_name(job.name) if len(self.sheets) == 1 else sheet_name(safe_name(job.name), number)
        return list(self.sheets[number - 1].plan.files(name)) if self.writes_files else []
