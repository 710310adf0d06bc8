"""The base of every machine family."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from pipeline.artwork import Bounds, Design, Drawing
from pipeline.base.errors import JobError
from pipeline.context import Context, Swatch, Tool
from pipeline.machine.plan import Plan, Preview
from pipeline.machine.profile import Material, Profile, Settings


@dataclass(frozen=True)
class Description:
    """What a machine file holds, as far as can be told without knowing the machine."""

    size: tuple[float, float] | None
    facts: list[list[str | Swatch]]
    """Rows of a label and its value."""
    preview: Preview


@dataclass(frozen=True)
class Trial:
    """A small job that an operator times, chosen so that one or two timing figures decide how long it takes."""

    name: str
    purpose: str
    artwork: Drawing | dict[str, Any]
    """A drawing, or a pattern as it is written in a job."""
    output: dict[str, Any] = field(default_factory=dict)
    """Keys for the job's output. Those under `material` are laid over the chosen material."""


class Machine(ABC):
    """One machine, loaded with one material, for one output of a job.

    Subclasses narrow the three attributes to their own models, and name those models in `*_model`.
    """

    profile_model: ClassVar[type[Profile]] = Profile
    material_model: ClassVar[type[Material]] = Material
    settings_model: ClassVar[type[Settings]] = Settings
    work: ClassVar[str] = ""
    """What a quote calls its work, as in "Laser-cut"."""
    cuts_pieces: ClassVar[bool] = False
    """Whether cut outlines are pieces to it, which the job sheet names even where they are not laid out."""

    def __init__(self, profile: Any, material: Any, settings: Any) -> None:
        self.profile: Profile = profile
        self.material: Material = material
        self.settings: Settings = settings

    @property
    def tool(self) -> Tool:
        """What stages need to know of the beam or thread."""
        return Tool()

    @property
    def work_area(self) -> tuple[float, float] | None:
        """The length and width that pieces may be laid in, if the machine has limits. A roll's length is infinite."""
        return None

    @property
    def takes_panels(self) -> bool:
        """Whether it makes work that is larger than its `work_area` in parts."""
        return False

    @property
    def keeps_pieces_whole(self) -> bool:
        """Whether pieces that its panels would split are to be laid out instead."""
        return False

    def border(self, design: Design) -> float:
        """How far, in millimetres, what it makes of a design may stand outside the lines, as stitches do."""
        return 0.0

    @property
    def checks_every_detail(self) -> bool:
        """Whether `check` must see the whole design, and not a quick sketch of its size and kind."""
        return False

    def moot_notices(self, design: Design) -> set[str]:
        """The codes of notices about the design that do not matter to this machine, which are then not given."""
        return set()

    def default_stages(self) -> list[str]:
        """Stages that follow the pattern's own when the job lists none."""
        return []

    @abstractmethod
    def check(self, design: Design, context: Context) -> None:
        """Refuse what plainly cannot be made. Quick, and calls no kernel, since `fabricate check` calls it."""

    def prepare(self, design: Design, context: Context) -> Design:
        """Convert the design to the kinds of artwork that this machine takes, before the stages run.

        `fabricate check` calls it too, with `context.is_sketch` set, and it should then be as quick as `check`.
        """
        return design

    def page_of(self, design: Design, context: Context) -> Bounds:
        """What its files show, in the design's millimetres. Notices measure their places from its top left."""
        return context.page_of(design)

    @abstractmethod
    def plan(self, design: Design, context: Context) -> Plan:
        """The plan of a design that has been checked and prepared, and has been through the stages."""

    @classmethod
    def recognises(cls, path: Path) -> bool:
        """Whether a file is, by its content, one that `describe` and `read` take. For `fabricate inspect`."""
        return False

    @classmethod
    def describe(cls, path: Path, context: Context) -> Description:
        """What a file holds, if `recognises` accepts it."""
        raise NotImplementedError

    def read(self, path: Path, context: Context) -> Plan:
        """The plan of a ready-made file as it is, with this machine's checks applied."""
        raise NotImplementedError

    def trials(self) -> list[Trial]:
        """Test jobs for `fabricate calibrate`."""
        return []

    def swatch(self, options: dict[str, Any], context: Context) -> Plan:
        """A test piece for finding a new material's settings, for `fabricate swatch`."""
        raise JobError("This kind of machine has no test swatch.", "Name a laser or a loom.")

    def fit_colours(self, table: Path, scan: Path | None, context: Context) -> dict[str, Any]:
        """Keys for a material, from the measured colours of its swatch, for `fabricate calibrate --colours`."""
        raise JobError("This kind of machine has no colours to calibrate.", "Name a loom.")
