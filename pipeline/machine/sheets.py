"""The plans of several sheets, as one plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pipeline.context import Table
from pipeline.machine.plan import Plan, Preview, Sight, Supply, Writer

# Every sheet is in the cutting map. Drawing each in full would take longer than planning it.
_MOST_PREVIEWS = 6
# Of these figures the least counts, or the greatest; other numbers add up.
_LEAST, _GREATEST = ("pitch", "clearance"), ("longest", "most", "hoop", "densest")


def sheet_name(name: str, number: int) -> str:
    """What the files of a sheet, counted from 1, start with."""
    return f"{name}.sheet-{number}"


@dataclass(frozen=True, eq=False)
class SheetsPlan(Plan):
    """A plan for each loading of the machine. Sheets that are alike hold the same plan."""

    plans: tuple[Plan, ...]

    @property
    def _distinct(self) -> list[tuple[Plan, list[int]]]:
        """Each plan with the numbers of its sheets. By identity, as a plug-in's plan need not be hashable."""
        numbers: dict[int, list[int]] = {}
        for number, plan in enumerate(self.plans, 1):
            numbers.setdefault(id(plan), []).append(number)
        return [(self.plans[own[0] - 1], own) for own in numbers.values()]

    @property
    def size(self) -> tuple[float, float]:
        widths, heights = zip(*(plan.size for plan, _ in self._distinct), strict=True)
        return max(widths), max(heights)

    def files(self, name: str) -> dict[str, Writer]:
        every = (plan.files(sheet_name(name, number)) for number, plan in enumerate(self.plans, 1))
        return {file: write for files in every for file, write in files.items()}

    def previews(self) -> dict[str, Preview]:
        previews = {}
        for plan, (number, *_) in self._distinct[:_MOST_PREVIEWS]:
            for name, preview in plan.previews().items():
                if number == 1 or name in ("preview.png", "assembly.png"):
                    own_name = name if number == 1 else f"sheet-{number}.{name}"
                    previews[own_name] = replace(preview, caption=f"Sheet {number}. {preview.caption}")
        return previews

    def sights(self) -> list[Sight]:
        return [
            replace(sight, title=f"Sheet {number}: {sight.title}")
            for plan, (number, *_) in self._distinct
            for sight in plan.sights()
        ]

    def times(self, timing: Any) -> dict[str, float]:
        total: Counter[str] = Counter()
        for plan, numbers in self._distinct:
            total.update({activity: len(numbers) * seconds for activity, seconds in plan.times(timing).items()})
        return dict(total)

    def supplies(self) -> list[Supply]:
        return _together(supply for plan in self.plans for supply in plan.supplies())

    def supplies_for(self, quantity: int) -> list[Supply]:
        return _together(supply for plan in self.plans for supply in plan.supplies_for(quantity))

    def loads_for(self, quantity: int) -> int:
        return sum(plan.loads_for(quantity) for plan in self.plans)

    def tables(self) -> list[Table]:
        return self.plans[0].tables_of_all(self.plans)

    def figures(self) -> dict[str, Any]:
        return added_up([figures for plan, numbers in self._distinct for figures in [plan.figures()] * len(numbers)])


def added_up(values: Sequence[Any], key: str = "") -> Any:
    """The figures of several sheets as one. What is not a number is taken from the first."""
    first = values[0]
    if isinstance(first, dict):
        keys = dict.fromkeys(name for value in values for name in value)
        return {name: added_up([value[name] for value in values if name in value], name) for name in keys}
    if len(values) == 1 or any(isinstance(value, bool) or not isinstance(value, int | float) for value in values):
        return first
    if key.startswith((*_LEAST, *_GREATEST)):
        return min(values) if key.startswith(_LEAST) else max(values)
    return round(sum(values), 6)


def _together(supplies: Iterable[Supply]) -> list[Supply]:
    amounts: dict[Supply, float] = {}
    for supply in supplies:
        kind = replace(supply, amount=0)
        amounts[kind] = amounts.get(kind, 0) + supply.amount
    return [replace(kind, amount=amount) for kind, amount in amounts.items()]
