"""A test swatch: a grid of powers and speeds, each square in a JobControl colour of its own."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from machines.laser import dxf
from machines.laser.bed_load import BedLoad, beam_for
from machines.laser.options import JOBCONTROL_COLOURS, Beam, LaserMaterial, LaserProfile, LaserTiming
from pipeline.artwork import Bounds, Design, Drawing, Layer, Operation, Paths, single_line_text
from pipeline.context import Swatch, Table
from pipeline.errors import JobError
from pipeline.machine import Plan, Preview, Supply, Writer, preview
from pipeline.options import Options
from pipeline.units import Number

_SQUARE, _STEP, _LEFT, _TOP, _LETTER = 12, 18, 20, 9, 3.5
_SPEEDS = {"cut": [2, 5, 10], "score": [10, 20, 40], "engrave": [40, 70, 100]}
_POWERS = {"cut": [15, 30, 50, 70, 90], "score": [5, 10, 15, 20, 30], "engrave": [10, 20, 30, 45, 60]}


def _listed(value: Any) -> Any:
    """`2 5 10`, `2, 5, 10` and `2,5,10` are three numbers each; `0,5 1,5` is two."""
    if not isinstance(value, str):
        return value
    spaced = [part.strip(",") for part in re.split(r"[\s;]+", value.strip(" []"))]
    return spaced if len(spaced) > 1 else spaced[0].split(",")


PerCents = Annotated[list[Annotated[Number, Field(ge=0.01, le=100)]], BeforeValidator(_listed)]


class SwatchOptions(Options):
    """The operation to try, and its powers and speeds in per cent."""

    operation: Operation = "cut"
    power: PerCents = Field([])
    speed: PerCents = Field([])

    @property
    def powers(self) -> list[float]:
        return self.power or [float(power) for power in _POWERS[self.operation]]

    @property
    def speeds(self) -> list[float]:
        return self.speed or [float(speed) for speed in _SPEEDS[self.operation]]

    @model_validator(mode="after")
    def _enough_colours(self) -> SwatchOptions:
        count, most = len(self.powers) * len(self.speeds), len(JOBCONTROL_COLOURS) - 1
        if count > most:
            cause = f"This makes {count} squares, and JobControl has {most} colours beside the one for the labels."
            raise JobError(cause, "Try fewer powers or speeds, such as five by three.")
        return self


@dataclass(frozen=True)
class _Part:
    """What one colour burns, and how."""

    layer: Layer
    beam: Beam

    @property
    def colour(self) -> str:
        return self.layer.stroke or self.layer.fill or ""


class SwatchPlan(Plan):
    """A labelled grid of squares, with power across and speed down, each in a colour of its own."""

    def __init__(self, options: SwatchOptions, profile: LaserProfile, material: LaserMaterial) -> None:
        self.options, self.profile, self.material = options, profile, material
        self.parts = [self._labels(), *self._squares()]
        self.load = BedLoad(tuple(part.layer for part in self.parts), (), self.size, material)

    @property
    def size(self) -> tuple[float, float]:
        return _LEFT + _STEP * len(self.options.powers), _TOP + _STEP * len(self.options.speeds)

    def _labels(self) -> _Part:
        labels = [
            single_line_text(f"P{power:g}", complex(_LEFT + _STEP * column + _SQUARE / 2, _TOP / 2), _LETTER)
            for column, power in enumerate(self.options.powers)
        ]
        labels += [
            single_line_text(f"S{speed:g}", complex(_LEFT / 2, _TOP + _STEP * row + _SQUARE / 2), _LETTER)
            for row, speed in enumerate(self.options.speeds)
        ]
        layer = Layer(Paths.concatenate(labels), "LABELS", JOBCONTROL_COLOURS[0], operation="score")
        return _Part(layer, beam_for(self.material, "score"))

    def _squares(self) -> list[_Part]:
        options = self.options
        parts: list[_Part] = []
        known: Beam | None = getattr(self.material, options.operation)
        cells = product(enumerate(options.speeds), enumerate(options.powers))
        for ((row, speed), (column, power)), colour in zip(cells, JOBCONTROL_COLOURS[1:], strict=False):
            left, top = _LEFT + _STEP * column, _TOP + _STEP * row
            square = Paths.from_polygons(Bounds(left, top, left + _SQUARE, top + _SQUARE).corners[None])
            stroke, fill = (None, colour) if options.operation == "engrave" else (colour, None)
            layer = Layer(square, f"SQUARE-{len(parts) + 1}", stroke, fill, operation=options.operation)
            parts.append(_Part(layer, Beam(power=power, speed=speed, frequency=known.frequency if known else 1000)))
        return parts

    def files(self, name: str) -> dict[str, Writer]:
        return {
            f"{name}.svg": partial(self.load.write_svg, profile=self.profile),
            f"{name}.dxf": partial(dxf.write_dxf, layers=self.load.layers, size=self.size),
        }

    def previews(self) -> dict[str, Preview]:
        design, view = Design((Drawing(self.load.layers),)), preview.whole_view(Bounds(0, 0, *self.size), 700)
        return {"preview.png": Preview("P is power and S is speed, in per cent", partial(preview.draw, design, view))}

    def times(self, timing: LaserTiming) -> dict[str, float]:
        total: Counter[str] = Counter()
        for part in self.parts:
            material = self.material.model_copy(update={str(part.layer.operation): part.beam})
            total.update(BedLoad((part.layer,), (), self.size, material).times(timing))
        return dict(total)

    def supplies(self) -> list[Supply]:
        return [Supply("Material", self.size[0] * self.size[1] / 1e6, "m²", self.material.price_per_m2)]

    def tables(self) -> list[Table]:
        operation = self.options.operation
        rows: list[list[str | Swatch]] = [
            [
                Swatch(part.colour, f"{number}. {part.colour}"),
                "labels (score)" if number == 1 else operation,
                f"{part.beam.power:g}%",
                f"{part.beam.speed:g}%",
                f"{self.material.engrave_dpi} dpi" if part.layer.fill else f"{part.beam.frequency} Hz",
            ]
            for number, part in enumerate(self.parts, 1)
        ]
        return [
            Table(
                "Settings to type in",
                rows,
                ("Colour", "Process", "Power", "Speed", "Rate"),
                "Make sure from its data load that the material may be lasered, and stay with the machine. Put the "
                "figures of the best square into a material file like the one above.",
                f"title: My material\nextends: felt\n{operation}: {{power: P, speed: S}}",
            )
        ]

    def figures(self) -> dict[str, Any]:
        return {"colours": {part.colour: part.beam.model_dump() for part in self.parts}}
