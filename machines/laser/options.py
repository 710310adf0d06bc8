"""The laser's profile, material and output keys."""

from __future__ import annotations

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Operation
from pipeline.colour import Colour
from pipeline.errors import JobError
from pipeline.machine import Material, Profile, Settings, Timing
from pipeline.options import Options, one_or_many
from pipeline.units import Length, Number, PositiveLength

JOBCONTROL_COLOURS = [
    f"#{digits}"
    for digits in (
        *("000000", "FF0000", "0000FF", "336699", "00FFFF", "00FF00", "009933", "006633"),
        *("999933", "996633", "663300", "660066", "9900CC", "FF00FF", "FF6600", "FFFF00"),
    )
]
"""In the order in which JobControl runs them."""


class LaserTiming(Timing):
    """How the head moves. No maker publishes these figures: the defaults are estimates."""

    full_speed_mm_s: Number = Field(1000, gt=0, description="Speed along a line at a setting of 100%.")
    acceleration_mm_s2: Number = Field(2000, gt=0, description="Acceleration along and across a line.")
    corner_deviation_mm: Number = Field(
        0.01, ge=0, description="How far the head may round a corner. Zero stops it at each one."
    )
    segment_s: Number = Field(0.002, ge=0, description="Controller time for each line, arc or Bézier.")
    stroke_s: Number = Field(0.05, ge=0, description="Time to switch the beam on and off for each stroke.")
    travel_speed_mm_s: Number = Field(500, gt=0, description="Speed between strokes.")
    raster_speed_mm_s: Number = Field(3550, gt=0, description="Engraving speed at a setting of 100%.")
    raster_acceleration_mm_s2: Number = Field(40_000, gt=0, description="Acceleration at the ends of a row.")


class OperationColours(Options):
    """The colour that stands for each operation in the files, and for the registration marks of panels."""

    engrave: Colour = Field("#000000", description="Filled areas.")
    score: Colour = Field("#0000FF", description="Lines that only mark.")
    cut: Colour = Field("#FF0000", description="Lines that cut through.")
    marks: Colour = Field("#00FF00", description="The registration crosses of panels.")

    @model_validator(mode="after")
    def _distinct(self) -> OperationColours:
        if len({self.engrave, self.score, self.cut, self.marks}) < 4:
            raise JobError("Two operations have the same colour.", "Give each its own.")
        return self

    def of(self, operation: Operation) -> str:
        return getattr(self, operation)


class LaserProfile(Profile):
    """A laser cutter."""

    bed: tuple[PositiveLength, PositiveLength] = Field(description="Width and height of the work area.")
    feed: Literal["sheet", "roll"] = Field(
        "sheet", description="`roll` is a conveyor: it takes work of any length, as wide as the bed is high."
    )
    colours: OperationColours = Field(OperationColours(), description="The colour of each operation in the files.")
    hairline: Length = Field(0.001, ge=0.0001, description="The stroke width that the software cuts.")
    timing: LaserTiming = Field(LaserTiming(), description="The figures behind the time estimate.")

    @property
    def work_area(self) -> tuple[float, float]:
        """The length and width of one load, in millimetres. A roll's length is infinite."""
        return math.inf if self.feed == "roll" else self.bed[0], self.bed[1]


class Beam(Options):
    """What the operator types into the laser's software for one operation."""

    power: Number = Field(gt=0, le=100, description="Per cent.")
    speed: Number = Field(ge=0.01, le=100, description="Per cent.")
    frequency: int = Field(1000, gt=0, description="Pulses a second.")
    passes: int = Field(1, ge=1, le=100, description="How often the work is gone over.")


class LaserMaterial(Material):
    """A cloth or leather, with its laser settings."""

    cut: Beam | None = Field(None, description="Settings for cutting through.")
    score: Beam | None = Field(None, description="Settings for marking a line.")
    engrave: Beam | None = Field(None, description="Settings for engraving an area.")
    engrave_dpi: int = Field(250, ge=25, le=1000, description="Rows an inch when engraving.")
    kerf: Length = Field(0.15, ge=0, description="Width of the line that the beam burns.")
    thinnest_bridge: Length = Field(1, ge=0, description="The narrowest strip that holds together.")
    price_per_m2: Number = Field(0, ge=0, le=1e9, description="Price of a square metre.")
    contains: Annotated[list[str], BeforeValidator(one_or_many)] = Field(
        [], description="What it is made of, which is checked against what must never be lasered."
    )
    note: str = Field("", description="Shown to the operator on the job sheet.")


class Panels(Options):
    """Splitting work that is larger than the bed. `panels: true` takes the defaults."""

    size: tuple[PositiveLength, PositiveLength] | None = Field(
        None, description="Largest width and height of a panel's file. Default: the bed."
    )
    mark: PositiveLength = Field(6, description="Size of the registration crosses.")
    whole_pieces: bool = Field(
        True,
        description="Lay separate pieces out whole, on as many sheets as they take. "
        "`false` splits the drawing as it is, as for a stencil.",
    )

    short_forms = {bool: None}


class LaserSettings(Settings):
    """The keys of a laser output."""

    formats: Annotated[list[Literal["svg", "dxf", "dxf-r12", "lbrn2"]], BeforeValidator(one_or_many)] = Field(
        ["svg", "dxf"],
        min_length=1,
        description="`dxf-r12` has plain polylines, for software that needs them. `lbrn2` is a LightBurn project.",
    )
    chord_tolerance: PositiveLength = Field(0.01, description="How closely R12 polylines follow curves.")
    origin: tuple[Length, Length] | None = Field(
        None,
        description="The point of the design that lies at the bed's top left. The file's page is then the whole bed. "
        "Default: the design's top left. Pieces that are laid out, and panels, do not use it.",
    )
    panels: Panels | None = Field(None, description="Split work that is larger than the bed into panels.")
