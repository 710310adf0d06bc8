"""Cloth, with what is known of how it was made."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from machines.jacquard.cloth import Cloth
from machines.jacquard.layout import Layout
from machines.jacquard.options import LoomProfile, Yarn
from machines.jacquard.structures import Weaves
from pipeline.geometry import Array, Bytes, Mask
from pipeline.weaving import Draft

if TYPE_CHECKING:
    from machines.jacquard.blending.reach import Reach


@dataclass(frozen=True, eq=False)
class Woven:
    """A lift plan before its checks."""

    cloth: Cloth
    kind: Literal["cells", "tones", "blend", "draft", "lifts"] = "lifts"
    layout: Layout | None = None
    """None for lifts that came ready-made."""
    weaves: Weaves | None = None
    """None for those, and for a draft."""
    reach: Reach | None = None
    """For a blend of true colours."""
    satin: int = 1
    """The ends of a blend's satin, over which the eye mixes its colours."""
    cones: Mapping[str, Yarn] = field(default_factory=dict)
    """The yarns from which the wefts were chosen, by colour."""

    @property
    def repeat_picks(self) -> int:
        """Of one repeat of the design."""
        return len(self.layout.row_of_pass) * self.cloth.picks_per_pass if self.layout else self.cloth.picks

    def cell_picture(self) -> Bytes:
        """One repeat, as indices into the layout's palette."""
        assert self.layout
        cells, ground = self.layout.cells, len(self.layout.palette)
        return np.where(cells == ground, np.uint8(self.weaves.ground_index), cells) if self.weaves else cells

    def shows_weft(self, weft: int, rows: slice) -> Mask:
        """For some rows of the cell picture, where this weft is the yarn that shows most."""
        assert self.layout
        if self.kind == "blend":
            return self.layout.cells[rows] == weft + 1
        if not self.weaves:
            # A draft's colour may be both warp and weft, so its picture alone does not tell.
            picks = np.argsort(self.layout.row_of_pass[::-1])[rows]
            first = int(np.argmax(self.layout.column_of_end == 0))
            down = ~self.cloth.lifts(picks)[:, first : first + self.layout.repeat_ends]
            return down & (self.cloth.weft_of_pick[picks] == weft)[:, None]
        colours = [*self.layout.palette, self.layout.palette[self.weaves.ground_index]]
        shows = [
            each.lifts.mean() < 0.5 if self.kind == "tones" else colour == self.cloth.weft_colours[weft]
            for colour, each in zip(colours, (*self.weaves.of_colour, self.weaves.ground), strict=True)
        ]
        return np.array(shows).take(self.layout.cells[rows])


Weaver = Callable[[], Woven]
"""What is left to do once a design has been set up, and all that can be refused beforehand has been."""


def cloth_of(bits: Bytes, yarns: Draft, profile: LoomProfile, density: float) -> Cloth:
    """Cloth in the colour orders of a draft, at so many picks a millimetre. Yarns are numbered as they first appear."""

    def numbered(order: Array) -> tuple[Bytes, tuple[str, ...]]:
        used, first, place = np.unique(order, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(first)).astype(np.uint8)
        return numbers[place], tuple(yarns.palette[index] for index in used[np.argsort(first)])

    return Cloth(bits, *numbered(yarns.warp), *numbered(yarns.weft), profile.ends_per_mm, density)
