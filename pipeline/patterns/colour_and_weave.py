"""Patterns that arise from a binding and the order of colours in warp and weft."""

from __future__ import annotations

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from pipeline.artwork import Grid
from pipeline.artwork.draft_grid import DraftGrid
from pipeline.base.errors import JobError
from pipeline.base.limits import require_cells
from pipeline.base.options import Options
from pipeline.colour import BLACK, WHITE, ground_of, parse_colour
from pipeline.context import Context
from pipeline.patterns.base import Pattern
from pipeline.weaving.bindings import Binding, parse_binding
from pipeline.weaving.draft import Draft

MAX_ORDER_THREADS = 20_000
MAX_COLOURS = 128
_STRIPE = re.compile(r"(\d{1,9})\s*[x×]?\s+(.+)")

Repeats = tuple[Annotated[int, Field(ge=1, le=100_000)], Annotated[int, Field(ge=1, le=100_000)]]


def _stripe(text: str) -> tuple[int, str]:
    match = _STRIPE.fullmatch(text.strip())
    return (int(match[1]), parse_colour(match[2])) if match else (1, parse_colour(text))


def _colour_order(value: object) -> list[str]:
    written = value if isinstance(value, list | tuple) else str(value).split(",")
    stripes = [_stripe(str(stripe)) for stripe in written]
    if not 0 < sum(count for count, _ in stripes) <= MAX_ORDER_THREADS:
        raise JobError(f"A colour order has 1 to {MAX_ORDER_THREADS:,} threads.", "Write it like [4 black, 4 white].")
    if len({colour for _, colour in stripes}) > MAX_COLOURS:
        raise JobError(f"A colour order has at most {MAX_COLOURS} colours.", "Use fewer.")
    return [f"{count} {colour}" for count, colour in stripes]


def _threads(order: list[str]) -> list[str]:
    return [colour for count, colour in map(_stripe, order) for _ in range(count)]


ColourOrder = Annotated[list[str], BeforeValidator(_colour_order, json_schema_input_type=str | list[str])]


class Weave(Options):
    """A binding with its two colour orders."""

    binding: Binding | None = Field(
        None,
        description="plain, twill 2/2 (the default), satin 8, basket 2, herringbone, goose-eye, or rows: [x., .x].",
    )
    warp: ColourOrder | None = Field(
        None, description="The colour order of the ends: [4 navy, 4 white]. Default: black."
    )
    weft: ColourOrder | None = Field(
        None, description="The colour order of the picks. Default: as the warp, or white on a warp of one colour."
    )

    def draft(self) -> Draft:
        warp = _threads(self.warp or [BLACK])
        contrast = [BLACK if warp[0] == WHITE else WHITE]
        weft = _threads(self.weft) if self.weft else warp if len(set(warp)) > 1 else contrast
        return Draft.of(parse_binding(self.binding or "twill 2/2"), warp, weft)


class ColourAndWeave(Weave, Pattern):
    """Any binding under any order of colours in warp and weft: checks, tartans, log cabin, herringbone."""

    repeat: Repeats = Field((1, 1), description="Whole repeats, across and down.")

    def generate(self, context: Context) -> Grid:
        return repeated_draft(self.draft(), self.repeat)


def repeated_draft(draft: Draft, repeat: tuple[int, int]) -> Grid:
    """A cell for each crossing. The lightest colour is the bare cloth of a laser or an embroidery."""
    picks, ends = draft.lifts.shape[0] * repeat[1], draft.lifts.shape[1] * repeat[0]
    require_cells(picks * ends, "Use fewer repeats.", "repeat")
    return DraftGrid.of(draft.extended(picks, ends), background=ground_of(draft.palette))
