"""The job keys that say how many pieces are cut, and how they are laid out."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork.piece import Hands
from pipeline.base.errors import JobError
from pipeline.base.options import Options
from pipeline.base.units import Length, PositiveLength, parse_whole

_AMOUNT = re.compile(r"(\d{1,6}|an?|one)?\s*(pairs?|mirrored)?", re.IGNORECASE)


def hands_of(amount: str) -> Hands:
    """Read `2`, `1 pair` or `1 mirrored`."""
    if not amount or not (match := _AMOUNT.fullmatch(amount)):
        raise JobError(f"'{amount[:40]}' is not a number of pieces.", "Write it like 2, 0, 1 pair or 1 mirrored.")
    count, hand = int(match[1]) if (match[1] or "").isdigit() else 1, (match[2] or "").lower()
    return Hands(count * (hand != "mirrored"), count * bool(hand))


def _amount(value: Any) -> str:
    text = str(parse_whole(str(value).strip()))
    hands_of(text)
    return text


def _named(value: Any) -> Any:
    """Sizes such as 38 are names, not numbers."""
    return {str(name): each for name, each in value.items()} if isinstance(value, dict) else value


def _whole(value: Any) -> Any:
    return parse_whole(value) if isinstance(value, str) else value or 0


Amount = Annotated[str, BeforeValidator(_amount, json_schema_input_type=int | str)]
Garments = Annotated[int, Field(ge=0, le=100_000), BeforeValidator(_whole)]


class Order(Options):
    """How many to cut. It lays the pieces out, as `arrange` does. `order: 24` is short for a count."""

    count: int | None = Field(None, ge=1, le=100_000, description="Garments, or sets of shapes, in the size imported.")
    sizes: Annotated[dict[str, Garments] | None, BeforeValidator(_named)] = Field(
        None, description="Garments of each size, instead of `count`: `{S: 2, M: 4}`."
    )
    pieces: Annotated[dict[str, Amount], BeforeValidator(_named)] = Field(
        {}, description="For each garment, in place of what the file says: `{collar: 2, pocket: 0, sleeve: 1 pair}`."
    )

    short_forms = {int: "count", str: "count"}

    @model_validator(mode="after")
    def _one_way_to_count(self) -> Order:
        if self.count and self.sizes is not None:
            raise JobError("The order has both `count` and `sizes`.", "Keep one of them.", key="count")
        if self.sizes is not None and not any(self.sizes.values()):
            raise JobError("No garment is ordered.", "Write it like `{S: 2, M: 4}`.", key="sizes")
        return self


class Arrange(Options):
    """Lay pieces on the cloth without overlap, their grains parallel. `arrange: true` takes the defaults."""

    width: PositiveLength | None = Field(
        None, description="Width of the cloth, from top to bottom. Default: what the machine takes."
    )
    gap: Length = Field(3, ge=0, description="Least distance between pieces.")
    grain: Literal["horizontal", "vertical"] | None = Field(
        None,
        description="Which way the cloth's grain lies. "
        "Default: horizontal for an `order`, else as the largest piece is drawn.",
    )
    two_way: bool = Field(False, description="Let pieces turn end for end: for cloth with no nap or direction.")

    short_forms = {bool: None}
