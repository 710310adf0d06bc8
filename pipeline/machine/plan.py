"""A plan, and what it tells of itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.artwork import Design, Layer
from pipeline.context import Table

if TYPE_CHECKING:
    from PIL.Image import Image

Writer = Callable[[Path], None]


@dataclass(frozen=True)
class Supply:
    """Something that making one item uses up."""

    name: str
    amount: float
    unit: str
    unit_price: float


@dataclass(frozen=True)
class Preview:
    """A picture for the job sheet, drawn only when it is wanted."""

    caption: str
    draw: Callable[[], Image]


@dataclass(frozen=True)
class Sight:
    """A picture of the plan that the studio can zoom into."""

    title: str
    design: Callable[[], Design]
    route: tuple[Layer, ...] = ()
    """The lines in the order and direction in which they are made. The gaps between them are travel."""


class Plan(ABC):
    """The very moves, stitches or picks to be made. Files, pictures and estimates all come from it."""

    @property
    @abstractmethod
    def size(self) -> tuple[float, float]:
        """Width and height of the finished work in millimetres."""

    @abstractmethod
    def files(self, name: str) -> dict[str, Writer]:
        """File names that start with `name`, each with the function that writes it. Nothing is written yet."""

    @abstractmethod
    def previews(self) -> dict[str, Preview]:
        """Pictures for the sheet by file name, `preview.png` first. Nothing is drawn yet."""

    @abstractmethod
    def times(self, timing: Any) -> dict[str, float]:
        """Machine seconds by activity under the family's `Timing`, which calibration varies."""

    @abstractmethod
    def supplies(self) -> list[Supply]:
        """What making it once uses up."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """Sections for the sheet: settings, order of work, how to load the files."""

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """Counts and lengths for `report.json`, with the unit in each key."""

    def sights(self) -> list[Sight]:
        """With none, the studio shows the previews."""
        return []

    def supplies_for(self, quantity: int) -> list[Supply]:
        """What making it so many times uses up."""
        return [replace(supply, amount=quantity * supply.amount) for supply in self.supplies()]

    def loads_for(self, quantity: int) -> int:
        """How often cloth is laid on the machine to make it so many times. Zero if loading is not charged apart."""
        return 0

    def tables_of_all(self, plans: Sequence[Plan]) -> list[Table]:
        """The tables for a job of several sheets, whose plans are all of this class."""
        firsts = {id(plan): (number, plan) for number, plan in reversed(list(enumerate(plans, 1)))}
        return [
            replace(table, title=f"{table.title}: sheet {number}")
            for number, plan in sorted(firsts.values())
            for table in plan.tables()
        ]
