"""Circles, rectangles and other plain shapes as a pattern."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from pipeline.artwork import Artwork, Drawing, Layer
from pipeline.artwork.drawing import Sizing
from pipeline.artwork.outlines import UNNAMED
from pipeline.base.arrays import Floats, Points
from pipeline.base.errors import JobError
from pipeline.base.units import Length, Number, PositiveLength, show_length, show_limit
from pipeline.colour import BLACK, Colour
from pipeline.context import Context
from pipeline.geometry import curves
from pipeline.geometry.paths import SAME_POINT_MM, Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.patterns.base import Pattern

USUAL_SIZE_MM = 100.0
_KINDS_THAT_TAKE = {"corner": ("rectangle", "polygon", "star"), "sides": ("polygon", "star"), "inner": ("star",)}
_ROUNDS_OF_FITTING = 200


class Shape(Pattern):
    """A circle, ellipse, rectangle, polygon or star. A laser cuts it out, and it can be ordered and filled."""

    kind: Literal["circle", "ellipse", "rectangle", "polygon", "star"] = Field("circle", description="Which shape.")
    width: PositiveLength | None = Field(
        None, description=f"Width of its box: a circle's diameter. Default: in proportion, or {USUAL_SIZE_MM:g} mm."
    )
    height: PositiveLength | None = Field(None, description="Height of its box. With `width`, the shape has both.")
    corner: Length = Field(0, ge=0, description="Radius to which its corners are rounded.")
    sides: int | None = Field(None, ge=3, le=1000, description="A polygon's sides (6), or a star's points (5).")
    inner: Number | None = Field(
        None, gt=0, lt=1, description="How far out a star's inner corners lie, as a share of its points."
    )
    colour: Colour = Field(BLACK, description="Of the thread, yarn or ink.")
    filled: bool = Field(False, description="An area in place of an outline: engraved, or sewn or woven solid.")

    draws_pieces = True

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Shape:
        for key, kinds in _KINDS_THAT_TAKE.items():
            if getattr(self, key) and self.kind not in kinds:
                remedy = f"Remove it, or write `kind: {kinds[0]}`."
                raise JobError(f"This does not apply to the kind '{self.kind}'.", remedy, key=key)
        if self.kind == "circle" and self.width and self.height and self.width != self.height:
            remedy = "Keep one of them, or write `kind: ellipse` or `kind: rectangle`."
            raise JobError("A circle's width and height cannot differ.", remedy, key="height")
        if self.kind == "ellipse" and not (self.width and self.height):
            raise JobError("An ellipse needs a `width` and a `height`.", "Give both.", key="kind")
        return self

    def generate(self, context: Context) -> Artwork:
        paths = self._oval() if self.kind in ("circle", "ellipse") else self._cornered()
        paths = curves.transform(paths, Affine.move(-curves.bounds(paths).origin))
        if self.filled:
            return Drawing((Layer(paths, UNNAMED, None, self.colour, operation="engrave"),))
        return Drawing((Layer(paths, UNNAMED, self.colour, operation="cut", sizing=Sizing(is_exact=True)),))

    def build(self, context: Context, sketch: bool = False) -> Artwork:
        """It is drawn at its size, so that its corners keep their radius."""
        return self.generate(context)

    def _stretch(self, box: Bounds) -> Affine:
        """What gives a box the asked size."""
        across = (self.width or USUAL_SIZE_MM) / box.width
        down = self.height / box.height if self.height else across
        return Affine.scale(across if self.width else down, down)

    def _oval(self) -> Paths:
        ends = np.array([-1j, 1, 1j, -1])
        circle = Paths.from_segments(ends, np.roll(ends, -1), np.full(4, math.tan(math.pi / 8)), np.array([0, 4]))
        return curves.transform(circle, self._stretch(Bounds(-1, -1, 1, 1)))

    def _cornered(self) -> Paths:
        corners = self._corners()
        corners = self._stretch(Bounds.of(corners))(corners)
        if not self.corner:
            return Paths.from_polygons(corners[None])
        widest = _widest_radius(corners)
        # Rounding takes the tips off, so the shape is drawn larger until what is left has the asked size.
        for _ in range(_ROUNDS_OF_FITTING):
            paths = _rounded(corners, min(self.corner, _widest_radius(corners)))
            stretch = self._stretch(curves.bounds(paths))
            if abs(stretch.across - 1) + abs(stretch.down - 1j) < 1e-10:
                break
            corners = stretch(corners)
        if self.corner > _widest_radius(corners) + SAME_POINT_MM:
            raise JobError(
                f"There is no room for corners of {show_length(self.corner)}.",
                f"Make them {show_limit(widest)} or less.",
                key="corner",
            )
        return paths

    def _corners(self) -> Points:
        """Clockwise. A polygon stands on a side, and a star has a point at the top."""
        if self.kind == "rectangle":
            return Bounds(0, 0, 1, 1).corners
        if self.kind == "polygon":
            sides = self.sides or 6
            return 1j * np.exp(1j * math.tau * (np.arange(sides) + 0.5) / sides)
        points = self.sides or 5
        # By default the sides of every other point line up, as when a star is drawn without lifting the pen.
        inner = self.inner or float(np.clip(math.cos(math.tau / points) / math.cos(math.pi / points), 0.3, 0.7))
        return -1j * np.exp(1j * math.pi * np.arange(2 * points) / points) * np.tile([1, inner], points)


def _sides_and_turns(corners: Points) -> tuple[Points, Floats]:
    """The side that leaves each corner, and the angle through which the outline turns there."""
    sides = np.roll(corners, -1) - corners
    return sides, np.angle(sides / np.roll(sides, 1))


def _widest_radius(corners: Points) -> float:
    sides, turns = _sides_and_turns(corners)
    taken = np.abs(np.tan(turns / 2))
    return float((np.abs(sides) / (taken + np.roll(taken, -1))).min())


def _rounded(corners: Points, radius: float) -> Paths:
    sides, turns = _sides_and_turns(corners)
    heading, reach = sides / np.abs(sides), radius * np.abs(np.tan(turns / 2))
    nodes = np.column_stack([corners - np.roll(heading, 1) * reach, corners + heading * reach]).ravel()
    bulges = np.column_stack([np.tan(turns / 4), np.zeros(len(turns))]).ravel()
    has_length = np.abs(np.roll(nodes, -1) - nodes) > SAME_POINT_MM
    nodes, bulges = nodes[has_length], bulges[has_length]
    return Paths.from_segments(nodes, np.roll(nodes, -1), bulges, np.array([0, len(nodes)]))
