"""The keys that every profile, material and output has."""

from __future__ import annotations

from pydantic import Field, model_validator

from pipeline.base.errors import JobError
from pipeline.base.options import Options
from pipeline.base.units import Number


class Rates(Options):
    """What the shop charges for time."""

    currency: str = Field("EUR", min_length=1, max_length=8, description="Shown beside every price.")
    machine_per_hour: Number = Field(30, ge=0, le=1e9, description="Price of an hour of machine time.")
    labour_per_hour: Number = Field(35, ge=0, le=1e9, description="Price of an hour of set-up labour.")


class Timing(Options):
    """The figures of a family's time model: those that calibration fits."""


class Calibration(Options):
    """What `fabricate calibrate` knows of the timing that it fitted."""

    runs: int = Field(ge=1, description="How many measured times the fit rests on.")
    scatter: Number = Field(ge=0, le=10, description="How far one time strays from the model, as a fraction.")
    figures: list[str] = Field(description="The timing figures, in the order of `covariance`.")
    covariance: list[list[Number]] = Field(description="The covariance of their logarithms.")
    not_found: list[str] = Field([], description="Figures that the times did not settle, left as they were.")

    @model_validator(mode="after")
    def _square(self) -> Calibration:
        if {len(self.covariance), *map(len, self.covariance)} != {len(self.figures)}:
            raise JobError("This does not match `figures`.", "Calibrate again.", key="covariance")
        return self


class Profile(Options):
    """One machine."""

    family: str = Field(description="The kind of machine.")
    title: str = Field("", description="The name shown on the job sheet.")
    material: str | None = Field(None, description="The material used when the job names none.")
    setup_minutes: Number = Field(10, ge=0, le=1e5, description="Labour to set up one run.")
    handling_minutes: Number = Field(0, ge=0, le=1e5, description="Labour to load and unload each item.")
    load_minutes: Number = Field(2, ge=0, le=1e5, description="Labour for each bed load, where there are several.")
    calibration: Calibration | None = Field(None, description="Written by `fabricate calibrate`.")
    rates: Rates = Field(Rates(), description="Hourly prices for this machine.")
    timing: Timing = Field(Timing(), description="The figures behind the time estimate.")


class Material(Options):
    """One cloth, or set of yarns, for one family of machines."""

    title: str = Field("", description="The name shown on the job sheet.")


class Settings(Options):
    """The keys of an entry under `outputs` that belong to its machine family, `formats` among them."""
