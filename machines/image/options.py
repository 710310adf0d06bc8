"""The image family's profile, material and output keys."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from pipeline.colour import parse_colour
from pipeline.errors import JobError
from pipeline.machine import Material, Profile, Settings, Timing
from pipeline.options import canonical, one_or_many
from pipeline.units import Length, Number, PositiveLength

TRANSPARENT = "transparent"


def _parse_background(value: object) -> str:
    return TRANSPARENT if canonical(value) in (TRANSPARENT, "none") and value is not None else parse_colour(value)


class PrinterTiming(Timing):
    """How fast a digital printer works. Zero until a shop enters its own figures."""

    start_s: Number = Field(0, ge=0, le=1e6, description="Time before the first row is printed.")
    square_metre_s: Number = Field(0, ge=0, le=1e6, description="Time to print one square metre.")


class ImageProfile(Profile):
    """Image files, or the digital printer that they are for."""

    dpi: Number = Field(300, ge=1, le=10_000, description="Pixels an inch for vector artwork.")
    print_width: PositiveLength | None = Field(None, description="The widest image that the printer takes.")
    timing: PrinterTiming = Field(PrinterTiming(), description="The figures behind the time estimate.")


class PrintMaterial(Material):
    """A cloth or paper to print on."""

    price_per_m2: Number = Field(0, ge=0, le=1e9, description="Price of a printed square metre, with its ink.")


class ImageSettings(Settings):
    """The keys of an image output."""

    formats: Annotated[list[Literal["png", "tiff", "svg", "x3d"]], BeforeValidator(one_or_many)] = Field(
        ["png"], min_length=1, description="`x3d` is a mesh of the layers of an Inductive Rotation."
    )
    pixels: int | None = Field(
        None, ge=1, description="Width in pixels. Default: one a cell, a picture's own, or the profile's `dpi`."
    )
    dpi: Number | None = Field(None, ge=0.01, le=100_000, description="Pixels an inch, instead of `pixels`.")
    background: Annotated[str, BeforeValidator(_parse_background)] | None = Field(
        None, description="A colour, or `transparent`. Default: white, but pictures alone keep their transparency."
    )
    margin: Length = Field(0, ge=0, description="Room around the design.")
    line_width: PositiveLength | None = Field(
        None, description="Width of lines that have none of their own. Default: fine, but always visible."
    )
    layer_height: PositiveLength | None = Field(
        None, description="Distance between the layers of the X3D mesh. Default: a tenth of a tile."
    )

    @model_validator(mode="after")
    def _one_resolution(self) -> ImageSettings:
        if self.pixels and self.dpi:
            raise JobError(
                "`pixels` and `dpi` both set the resolution.",
                "Keep one of them. The size in millimetres is the pattern's `width`.",
                key="dpi",
            )
        return self
