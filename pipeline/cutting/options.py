"""The job keys that say how many pieces are cut, and how they are laid out."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork.piece import Hands
from pipeline.base.errors import JobError
from pipeline.base.options import Options, one_or_many
from pipeline.base.units import Length, Number, PositiveLength, Unit, parse_whole, split_size

_AMOUNT = re.compile(r"(\d{1,6}|an?|one)?\s*(pairs?|mirrored)?", re.IGNORECASE)
_FILE_NAME = re.compile(r"\.[a-z]\w*$", re.IGNORECASE)
_SIDE = re.compile(r"[\d.,]+ *[a-z]*", re.IGNORECASE)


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
    labels: bool = Field(False, description="Score each piece's name, size and number in its seam allowance.")

    short_forms = {int: "count", str: "count"}

    @model_validator(mode="after")
    def _one_way_to_count(self) -> Order:
        if self.count and self.sizes is not None:
            raise JobError("The order has both `count` and `sizes`.", "Keep one of them.", key="count")
        if self.sizes is not None and not any(self.sizes.values()):
            raise JobError("No garment is ordered.", "Write it like `{S: 2, M: 4}`.", key="sizes")
        return self


def _is_size(value: Any) -> bool:
    return not isinstance(value, dict | Path) and (not isinstance(value, str) or not _FILE_NAME.search(value))


def _stock_entry(value: Any) -> Any:
    return value if isinstance(value, dict) else {"size" if _is_size(value) else "file": value}


def _stock_list(value: Any) -> Any:
    """`stock: [300, 200]` is one offcut."""
    entries = one_or_many(value) or []
    is_side = [isinstance(each, int | float | str) and _SIDE.fullmatch(str(each)) for each in entries]
    return [entries] if len(entries) == 2 and all(is_side) else entries


def _turns(value: Any) -> Any:
    if isinstance(value, str):
        return value if value == "any" else value.replace("°", " ").replace(",", " ").split()
    return one_or_many(value)


class Stock(Options):
    """An offcut. A size such as `300 x 200`, or a file's name, may stand alone."""

    size: Annotated[
        tuple[PositiveLength, PositiveLength] | None,
        BeforeValidator(split_size, json_schema_input_type=tuple[float | str, float | str] | str),
    ] = Field(None, description="Its length, from left to right, and its width.")
    file: Annotated[str | None, BeforeValidator(lambda name: str(name) if isinstance(name, Path) else name)] = Field(
        None, description="A drawing of its outline, instead of `size`. Whatever is drawn inside that is a flaw."
    )
    units: Unit | None = Field(None, description="The file's unit, if it does not say.")
    fabric: str | None = Field(None, description="Which fabric it is, where the pieces are of several.")
    count: int = Field(1, ge=1, le=1000, description="How many like it there are.")

    short_forms = {str: "file", list: "size"}

    @model_validator(mode="after")
    def _one_outline(self) -> Stock:
        if (self.size is None) == (self.file is None):
            raise JobError("An offcut needs either a `size` or a `file`.", "Write it like 300 x 200, or offcut.svg.")
        return self


class Arrange(Options):
    """Lay pieces on the cloth without overlap, their grains parallel. `arrange: true` takes the defaults."""

    width: PositiveLength | None = Field(
        None, description="Width of the cloth, from top to bottom. Default: what the machine takes."
    )
    widths: Annotated[dict[str, PositiveLength], BeforeValidator(_named)] = Field(
        {}, description="Widths of single fabrics, in place of `width`: `{lining: 140 cm}`."
    )
    gap: Length = Field(3, ge=0, description="Least distance between pieces.")
    grain: Literal["horizontal", "vertical"] | None = Field(
        None,
        description="Which way the cloth's grain lies. "
        "Default: horizontal for an `order`, else as the largest piece is drawn.",
    )
    two_way: bool = Field(False, description="Let pieces turn end for end: for cloth with no nap or direction.")
    turns: Annotated[
        Annotated[list[Number], Field(min_length=1, max_length=72)] | Literal["any"],
        BeforeValidator(_turns, json_schema_input_type=list[float] | float | str),
    ] = Field([0.0], description="Degrees that a piece may lie from the grain, or from how it is drawn; or `any`.")
    margin: Length = Field(0, ge=0, description="Cloth left bare along both edges and at both ends. It is charged.")
    effort: Number = Field(
        1, ge=0, le=100, description="How long to search for a tighter layout: 0 is at once, 10 is ten times as long."
    )
    stock: Annotated[list[Annotated[Stock, BeforeValidator(_stock_entry)]], BeforeValidator(_stock_list)] = Field(
        [], max_length=200, description="Offcuts to use first, each a size or an outline file."
    )

    short_forms = {bool: None}

    @property
    def allowed_turns(self) -> tuple[float, ...] | None:
        """From 0 to under 360, with those that `two-way` adds. None for any."""
        if self.turns == "any":
            return None
        halves = (0, 180) if self.two_way else (0,)
        return tuple(dict.fromkeys(float(turn + half) % 360 for turn in self.turns for half in halves))
