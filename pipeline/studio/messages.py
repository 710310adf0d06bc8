"""What the page may ask, with the limits on each request; and how it is told of a fault."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from pipeline.artwork import View
from pipeline.base.errors import FabricateError
from pipeline.geometry.plane import Bounds
from pipeline.job import reader
from pipeline.studio.changes import Change
from pipeline.studio.editing import UNNAMED

MAX_SCREEN_PIXELS = 16_000_000
MAX_EXPORT_SIDE = 12_000

Place = Annotated[float, Field(ge=-1e12, le=1e12)]


class Message(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")


class Named(Message):
    job: str = Field(max_length=255)


class Watch(Named):
    inputs: list[str] = Field([], max_length=1000)


class UnsavedJob(Named):
    text: str = Field(max_length=reader.MAX_BYTES)


class Save(UnsavedJob):
    revision: str | None


class Edit(UnsavedJob):
    changes: list[Change] = Field([], max_length=1000)


class Variation(Edit):
    layer: int = Field(ge=0)


class ToPlan(UnsavedJob):
    """A job, and how it is to be seen."""

    final: bool = False
    """With the marker that a run would make, in place of the quick one."""


class Tightening(UnsavedJob):
    """A job whose marker is being searched for."""

    seen: int = 0
    """How many of the search's layouts the page has had."""


class NewJob(Message):
    """What a job starts from."""

    purpose: Literal["cut", "embroider", "weave"]
    file: str | None = Field(None, max_length=500)


class OwnEntry(Message):
    """The shop's rates, or its own version of an output's machine or material."""

    kind: Literal["machine", "material", "rates"]
    machine: str = Field("", max_length=255)
    material: str | None = Field(None, max_length=255)


class OwnValues(OwnEntry):
    """What was changed in its dialog."""

    changes: list[Change] = Field(max_length=100)


class PreviewRequest(ToPlan):
    view: str | None = None
    supersedes: bool = True


class ViewRequest(ToPlan):
    view: str


class Framed(ViewRequest):
    box: tuple[Place, Place, Place, Place]
    """Left, top, right and bottom."""

    @model_validator(mode="after")
    def _has_area(self) -> Framed:
        if min(self.bounds.width, self.bounds.height) < 1e-18:
            raise ValueError("the box is empty")
        return self

    @property
    def bounds(self) -> Bounds:
        return Bounds(*self.box)


class Export(Framed):
    longest: int = Field(ge=16, le=MAX_EXPORT_SIDE)


class PaintRequest(ViewRequest):
    left: Place
    top: Place
    pixel: float = Field(ge=1e-20, le=1e9)
    columns: int = Field(ge=1)
    rows: int = Field(ge=1)
    hairline: float = Field(1.5, gt=0, le=16)

    @model_validator(mode="after")
    def _fits_a_screen(self) -> PaintRequest:
        if self.columns * self.rows > MAX_SCREEN_PIXELS:
            raise ValueError(f"a window has at most {MAX_SCREEN_PIXELS:,} pixels")
        return self

    @property
    def window(self) -> View:
        return View(self.left, self.top, self.pixel, self.pixel, self.columns, self.rows)


class Sample(Message):
    sample: str


def problem(error: FabricateError, job: Path | None) -> dict[str, Any]:
    """A fault in the job's own text has a line and a key to mark. One in another file names that file."""
    if error.file is not None and str(error.file) not in (str(job), UNNAMED):
        return {"message": str(error)}
    return {
        "message": f"{error.cause} {error.remedy}".strip(),
        "line": error.line,
        "key": error.key,
        "buttons": error.buttons,
    }
