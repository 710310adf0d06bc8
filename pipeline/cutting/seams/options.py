"""The job's `seams`, as they are written."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pipeline.base.errors import JobError
from pipeline.base.options import Options
from pipeline.base.units import Length, Number

_LANDMARK = re.compile(r"(notch|corner)[\s_#-]*(\d{1,4})", re.IGNORECASE)


def _landmark(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        if not (match := _LANDMARK.fullmatch(str(value).strip())):
            raise JobError(
                f"'{str(value)[:40]}' is not a point on a piece.", "Write it like corner 2, notch 1 or [400, 0]."
            )
        return f"{match[1].lower()} {int(match[2])}"
    return value


Point = Annotated[tuple[Length, Length] | str, BeforeValidator(_landmark)]


class SeamSide(Options):
    """One of the two edges of a seam. The two `from` points meet when it is sewn, as do the two `to` points."""

    piece: str = Field(description="The piece's name.")
    from_: Point = Field(
        description="`corner 2` or `notch 1`, as `inspect` numbers them, or [x, y] from the top left of the piece."
    )
    to: Point = Field(description="Likewise. The seam takes the shorter way round.")
    ease: Number = Field(10, ge=0, le=50, description="By how many per cent the two edges may differ in length.")


class Patch(Options):
    """A piece that is sewn onto another, as a pocket is, and matches what lies under it."""

    piece: str = Field(description="The name of the piece on top.")
    onto: str = Field(description="The name of the piece under it.")
    at: tuple[Length, Length] = Field(description="Where its top left lies, from the top left of the piece under it.")


def _two_sides(value: Any) -> Any:
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    if not is_pair and not (isinstance(value, Mapping) and not {"from", "to"} & set(value)):
        remedy = "Write [{piece: …, from: …, to: …}, {piece: …, from: …, to: …}], or {piece: …, onto: …, at: [x, y]}."
        raise JobError("A seam has two edges, or puts one piece onto another.", remedy)
    return value


Seam = Annotated[tuple[SeamSide, SeamSide] | Patch, BeforeValidator(_two_sides)]
