"""The job keys that say how patterns are put together."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Operation
from pipeline.base.errors import JobError
from pipeline.base.options import Options, one_or_many
from pipeline.base.units import Length, Number, PositiveLength

Count = Annotated[int, Field(ge=1, le=100_000)]


class Repeat(Options):
    """Copies of a pattern, side by side. `repeat: half-drop` and `repeat: [3, 2]` are short forms."""

    kind: Literal["straight", "half-drop", "brick", "tessellation"] | None = Field(
        None, description="Default: the pattern's own tessellation if it has one, or else straight."
    )
    count: tuple[Count, Count] | None = Field(None, description="Copies across and down. Not with `fill`.")
    gap: Length = Field(0, description="Space between the boxes of neighbouring copies.")
    step: tuple[PositiveLength, PositiveLength] | None = Field(
        None, description="Distance from copy to copy, across and down, instead of `gap`."
    )

    short_forms = {str: "kind", list: "count"}


class LayerOptions(Options):
    """How one pattern goes into the design. The steps apply in the order listed."""

    name: str | None = Field(None, description="For `fill` and `--set` to refer to.")
    operation: Operation | None = Field(
        None, description="What a laser does with it. Default: score, or by colour for imported artwork."
    )
    scale: Number = Field(1, ge=1e-4, le=1e4, description="A factor: 2 doubles the size.")
    mirror: Literal["left-right", "top-bottom"] | None = Field(None, description="Which sides change places.")
    repeat: Repeat | None = Field(None, description="Copies side by side.")
    turn: Number = Field(0, ge=-360, le=360, description="Degrees clockwise, about its centre.")
    at: tuple[Length, Length] | None = Field(None, description="Where the top left of its box goes.")
    centre: tuple[Length, Length] | str | None = Field(
        None, description="Where its centre goes: a point, or the name of a layer to centre it on."
    )
    offset: Length = Field(0, description="Moves closed outlines outwards, as for a seam allowance.")
    fill: str | None = Field(None, description="Repeat over this layer's closed shapes, and clip to them.")
    margin: Length = Field(0, description="How far a fill stays inside the shapes.")
    clear_of: Annotated[
        list[str] | None, BeforeValidator(one_or_many, json_schema_input_type=str | list[str] | None)
    ] = Field(None, description="Layers from which a fill keeps its `margin` too, such as a name or a logo.")
    hidden: bool = Field(False, description="Leave it out of the files. Others can still fill it or centre on it.")

    @model_validator(mode="after")
    def _consistent(self) -> LayerOptions:
        if self.at is not None and self.centre is not None:
            raise JobError("The layer has both `at` and `centre`.", "Keep one of them.", key="centre")
        if self.margin and not self.fill:
            raise JobError("A margin applies only to a fill.", "Add `fill`, or remove it.", key="margin")
        if self.clear_of and not self.fill:
            raise JobError("Only a fill is kept clear of other layers.", "Add `fill`, or remove it.", key="clear-of")
        if self.repeat and not self.repeat.count and not self.fill:
            raise JobError("The repeat has no end.", "Add `count: [across, down]`, or `fill`.", key="repeat")
        if self.repeat and self.repeat.count and self.fill:
            raise JobError("A fill takes as many copies as it needs.", "Remove the count.", key="repeat")
        return self
