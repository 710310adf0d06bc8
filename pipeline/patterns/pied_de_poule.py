"""The classic pied-de-poule (houndstooth), and the shape that it tends to as N grows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field, model_validator

from pipeline.artwork import Drawing, Grid, Layer
from pipeline.base.arrays import Mask
from pipeline.base.errors import JobError
from pipeline.base.limits import require_cells, require_segments
from pipeline.base.spelling import canonical
from pipeline.colour import BLACK, WHITE, Colour
from pipeline.context import Context
from pipeline.geometry.paths import Paths
from pipeline.patterns.base import Pattern
from pipeline.patterns.colour_and_weave import Repeats, repeated_draft
from pipeline.weaving.bindings import twill
from pipeline.weaving.draft import Draft

# In units of N threads, clockwise from the top left of the solid square. The repeat is 4 by 4.
LIMIT_CORNERS = np.array([0, -1j, 1, 2, 4 + 2j, 3 + 2j, 2 + 1j, 2 + 2j, 1 + 2j, 2 + 3j, 2 + 4j, 2j, 1j, -1])
USUAL_N = 2
_LIMIT_UNIT_MM = 10.0


class PiedDePoule(Pattern):
    """The classic houndstooth: an N/N twill with 2N dark and 2N light threads each way."""

    n: int | None = Field(None, ge=1, le=1000, description="The float length: 1 is puppytooth. Default: 2.")
    limit: bool = Field(False, description="Instead of `n`: the straight-edged polygon of an endless N.")
    repeat: Repeats = Field((1, 1), description="Repeats across and down, each of 4N by 4N cells.")
    whole_tiles: bool = Field(
        False, description="Whole tiles with their teeth standing out, instead of a rectangle of cloth."
    )
    colours: tuple[Colour, Colour] = Field((BLACK, WHITE), description="Of the tiles, and of the ground.")

    @model_validator(mode="before")
    @classmethod
    def _limit_as_n(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and canonical(data.get("n")) == "limit":
            return {key: value for key, value in data.items() if key != "n"} | {"limit": True}
        return data

    @model_validator(mode="after")
    def _consistent(self) -> PiedDePoule:
        if self.limit and self.n:
            raise JobError("The limit shape has no `n`.", "Keep either `n` or `limit`.", key="n")
        if self.colours[0] == self.colours[1]:
            raise JobError("The two colours are the same.", "Give a dark and a light one.", key="colours")
        return self

    def generate(self, context: Context) -> Grid | Drawing:
        if self.limit:
            return self._limit_tiles()
        n = self.n or USUAL_N
        if self.whole_tiles:
            return Grid((~self._whole_tiles(n)).astype(np.uint8), self.colours, background=1)
        return replace(repeated_draft(draft(n, *self.colours), self.repeat), background=1)

    def _whole_tiles(self, n: int) -> Mask:
        across, down = self.repeat
        rows, columns = 4 * n * down + n - 1, 4 * n * across + n - 1
        require_cells(rows * columns, "Use fewer repeats.", "repeat")
        # A tile's teeth reach into the next repeat, across and down.
        quarters = np.pad(tile(n), (0, 3 * n + 1)).reshape(2, 4 * n, 2, 4 * n)
        cells = np.zeros((down + 1, 4 * n, across + 1, 4 * n), bool)
        for row, column in np.ndindex(2, 2):
            cells[row : row + down, :, column : column + across] |= quarters[row, :, column, None]
        return cells.reshape(4 * n * (down + 1), -1)[:rows, :columns]

    def _limit_tiles(self) -> Drawing:
        across, down = self.repeat
        require_segments(across * down * len(LIMIT_CORNERS), "Use fewer repeats.", "repeat")
        step = 4 * _LIMIT_UNIT_MM
        places = step * (np.arange(across) + 1j * np.arange(down)[:, None]).reshape(-1, 1)
        paths = Paths.from_polygons(places + LIMIT_CORNERS * _LIMIT_UNIT_MM)
        layer = Layer(paths, "pied-de-poule", stroke=None, fill=self.colours[0])
        return Drawing((layer,), lattice=(step * across, step * down * 1j))


def draft(n: int, dark: str = BLACK, light: str = WHITE) -> Draft:
    """One repeat of the type N cloth, as it is woven."""
    order = [dark] * 2 * n + [light] * 2 * n
    return Draft.of(twill([n, n]), order, order)


def tile(n: int) -> Mask:
    """The 8N² cells of one tile in their box of 5N - 1: a square, two short teeth and two long ones."""
    row, column = np.ogrid[1 - n : 4 * n, -n : 4 * n - 1]
    diagonal = column - row
    in_rows, in_columns = (row >= 0) & (row < 2 * n), (column >= 0) & (column < 2 * n)
    # Beside the square the dark weft shows in bands of N diagonals, and above and below it the dark warp.
    weft_band = np.where(column < 0, -1, 1) == diagonal // n
    warp_band = np.where(row < 0, 0, -2) == diagonal // n
    return in_rows & (in_columns | weft_band) | in_columns & warp_band
