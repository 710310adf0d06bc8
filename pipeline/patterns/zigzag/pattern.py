"""The `zigzag` pattern: its keys, its line, and the rule that it puts on the sheet."""

from __future__ import annotations

import cmath
import math
import textwrap
from functools import partial
from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Drawing, Layer, Spacing
from pipeline.base.errors import JobError
from pipeline.base.units import Length, Number, Unit, show_count, show_length
from pipeline.context import Context, Table
from pipeline.geometry.plane import Bounds
from pipeline.importers import importer_of
from pipeline.importers.source import Source
from pipeline.patterns.base import Pattern
from pipeline.patterns.rules.coarser import shallower
from pipeline.patterns.rules.expand import System, expand
from pipeline.patterns.rules.figure import draw_figure
from pipeline.patterns.rules.notation import MAX_CHARACTERS, parse_rule
from pipeline.patterns.rules.tessellation import square_lattice
from pipeline.patterns.zigzag.choice import choose_frame, shape_tessellates
from pipeline.patterns.zigzag.hatch import Frame, hatch
from pipeline.patterns.zigzag.outline import read_shape
from pipeline.patterns.zigzag.route import ZigzagRoute, route

SHALLOWEST_ANGLE = 5


def _as_pair(value: Any) -> Any:
    """Lets `{x: 1, y: 2}` stand for `[1, 2]`."""
    is_named = isinstance(value, dict) and sorted(map(str.lower, map(str, value))) == ["x", "y"]
    return [value[key] for key in sorted(value, key=str.lower)] if is_named else value


Point = Annotated[tuple[Length, Length], BeforeValidator(_as_pair)]


class Zigzag(Pattern):
    """One unbroken line that zigzags any shape out of smaller copies of itself."""

    outline: str = Field(min_length=1, description="An SVG or DXF file with a closed outline.")
    units: Unit | None = Field(None, description="The file's unit, where it does not say or says wrongly.")
    crop: bool = Field(False, description="Leave out what lies off the page of an SVG file.")
    join: Length | None = Field(
        None, ge=0, description="The widest gap in the outline to close. Default: as on import."
    )
    entry: Point | None = Field(None, description="Where the line starts, in the file's millimetres. Default: chosen.")
    exit: Point | None = Field(None, description="Where the line ends, in the file's millimetres. Default: chosen.")
    lines: int = Field(12, ge=2, le=1000, description="How many parallel lines lead from the entry to the exit.")
    angle: Number | None = Field(
        None,
        ge=SHALLOWEST_ANGLE - 180,
        le=180 - SHALLOWEST_ANGLE,
        description="Degrees by which the lines point left of the way from entry to exit. Default: chosen.",
    )
    depth: int = Field(2, ge=1, le=30, description="How many levels. At 1 the line is a plain zigzag.")
    re_entrant: bool = Field(
        False, description="Loop back to cover what lies behind the entry or beyond the exit. Copies may then cross."
    )

    @model_validator(mode="after")
    def _spans_the_shape(self) -> Zigzag:
        if self.angle is not None and abs(self.angle) < SHALLOWEST_ANGLE:
            cause = f"At {self.angle:g}° the lines run almost straight from the entry to the exit."
            raise JobError(cause, f"Use at least {SHALLOWEST_ANGLE}°, or leave the angle out.", key="angle")
        if self.entry and self.exit and math.dist(self.entry, self.exit) < 1e-3:
            cause = "The exit is at the entry, so the rule would end where it starts."
            raise JobError(cause, "Put them at opposite sides of the shape, or leave them out.", key="exit")
        return self

    def default_stages(self) -> list[str]:
        return ["avoid-touch"]

    def generate(self, context: Context) -> Drawing:
        path = context.find(self.outline, "outline")
        shape = read_shape(
            Source(path, self.units, crop=self.crop, join=self.join, is_resized=bool(self.width or self.height)),
            context,
        )
        y_sign = -1 if importer_of(path).title == "DXF" else 1  # In a DXF file, y runs up.
        entry, exit = (self._end_point(key, shape, y_sign) for key in ("entry", "exit"))
        frame = choose_frame(shape, entry, exit, self.angle, self.lines, self.re_entrant)
        found = self._route(shape, frame, context)
        layer = _layer(System({"P": [parse_rule(found.rule)]}, angle=abs(frame.angle)), frame, self.depth)
        context.tables.append(self._table(frame, found, layer, y_sign))
        chord = frame.exit - frame.entry
        return Drawing((layer,), square_lattice(chord) if shape_tessellates(shape, chord) else None)

    def _end_point(self, key: str, shape: shapely.Geometry, y_sign: int) -> complex | None:
        if not (given := getattr(self, key)):
            return None
        point, box = complex(given[0], y_sign * given[1]), Bounds(*shape.bounds)
        if (distance := shape.distance(shapely.Point(point.real, point.imag))) > max(box.width, box.height) / 2:
            low, high = sorted((y_sign * box.top, y_sign * box.bottom))
            raise JobError(
                f"The {key} lies {show_length(distance)} from the shape.",
                f"Give it in the file's millimetres, in which x runs from {box.left:.4g} to {box.right:.4g} "
                f"and y from {low + 0:.4g} to {high + 0:.4g}.",
                key=key,
            )
        return point

    def _route(self, shape: shapely.Geometry, frame: Frame, context: Context) -> ZigzagRoute:
        steps = hatch(shape, frame)
        if not steps or not (found := route(steps, frame, self.re_entrant)).covered:
            remedy = "Use more lines, or an entry and an exit at opposite sides of the shape."
            raise JobError("No step between the entry and the exit lies on the shape.", remedy, key="lines")
        if len(found.rule) > MAX_CHARACTERS:
            cause = f"The rule would be longer than the limit of {MAX_CHARACTERS:,} characters."
            raise JobError(cause, "Use fewer lines or a simpler outline.", key="lines")
        if found.missed:
            remedy = "Try" if self.re_entrant else "Set `re-entrant: true`, or try"
            where = "right beside the entry or the exit" if self.re_entrant else "behind the entry or beyond the exit"
            context.warn(
                f"The zigzag leaves out {found.missed:,} of the shape's {found.missed + found.covered:,} steps, "
                f"{where}.",
                f"{remedy} another angle or other end points.",
                code="shape-not-covered",
            )
        return found

    def _table(self, frame: Frame, found: ZigzagRoute, layer: Layer, y_sign: int) -> Table:
        def shown(point: complex) -> str:
            return f"[{round(point.real, 4) + 0:.10g}, {round(y_sign * point.imag, 4) + 0:.10g}]"

        facts = {
            "Entry": shown(frame.entry) + ("" if self.entry else " (chosen)"),
            "Exit": shown(frame.exit) + ("" if self.exit else " (chosen)"),
            "Angle": f"{frame.angle:.6g}°" + ("" if self.angle else " (chosen)"),
            "Covered by": show_count(found.covered, "P step"),
        }
        sizes = {key: size for key in ("width", "height") if (size := getattr(self, key))}
        keys = {
            "type": "lsystem",
            "angle": f"{abs(frame.angle):.6g}",
            "heading": f"{round(math.degrees(cmath.phase(frame.exit - frame.entry)), 8) + 0:.11g}",
            "depth": self.depth,
            **{key: f"{size:.10g} mm" for key, size in (sizes or {"width": layer.bounds.width}).items()},
        }
        lines = ["pattern:", *(f"  {key}: {value}" for key, value in keys.items()), "  rules:", "    P: >-"]
        lines += textwrap.wrap(
            found.rule, 80, initial_indent=" " * 6, subsequent_indent=" " * 6, break_on_hyphens=False
        )
        note = "This pattern draws the same line. Paste it into a job to edit the rule."
        return Table(
            "The zigzag rule", [[label, fact] for label, fact in facts.items()], note=note, code="\n".join(lines)
        )


def _layer(system: System, frame: Frame, depth: int) -> Layer:
    figure, chord = expand(system, depth), frame.exit - frame.entry
    trail = draw_figure(figure)
    vertices = np.multiply(trail.vertices, chord, out=trail.vertices)
    vertices += frame.entry
    coarser = partial(shallower, partial(_layer, system, frame), depth)
    return Layer(trail.paths(), "zigzag", spacing=Spacing(figure.finest_step * abs(chord), coarser=coarser))
