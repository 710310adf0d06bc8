"""Warnings about places in a design: one for each kind of trouble, which says where."""

from __future__ import annotations

import math
from enum import Enum

import numpy as np

from machines.embroidery.hoops import side_to_quote
from pipeline.artwork import Bounds
from pipeline.context import Context
from pipeline.geometry import Array, Floats, Points
from pipeline.units import show_count, show_limit

_PLACES_NAMED = 3
_PLACES_MARKED = 100


class Trouble(Enum):
    """What is wrong, and what to do other than make the design larger."""

    SLIVER = "A shape is thinner than thread, and is sewn as a line or a dot", "Thicken or remove it"
    HOLE = "A hole is so small that the thread will close it", "Widen or remove it"
    SPECK = "A speck in the picture is smaller than a stitch, and takes the colour around it", "To keep it, enlarge it"
    DOT = "A line is too small for thread to show, and is sewn as a dot", "Enlarge or remove it"
    WIGGLE = "A line has bends too fine for stitches to follow", "Simplify it"
    NO_AREA = "A filled shape has no area, and is sewn as a line", "Give it a width, or make it a line"
    OPEN = "An open line cannot be filled, and is sewn as a line", "Close it, or choose another `stitch`"
    NO_STROKES = "A narrow shape is too ragged for satin to follow, and is filled", "Smooth its outline"
    NO_CROSS = "A shape is too small to hold a cross, and is not sewn", "Give it `stitch: fill`"
    HIDDEN = "A shape lies wholly under a later fill, and is not sewn", "To sew it, set `remove-overlaps: false`"
    CROWDED = (
        "Needle points are so crowded that thread may break or the cloth tear",
        "Use fewer layers or a wider `spacing` there, or less detail",
    )


_CODES = {
    Trouble.SLIVER: "thinner-than-thread",
    Trouble.HOLE: "hole-will-close",
    Trouble.SPECK: "speck-merged",
    Trouble.DOT: "sewn-as-dot",
    Trouble.WIGGLE: "bends-too-fine",
    Trouble.NO_AREA: "fill-without-area",
    Trouble.OPEN: "open-line-not-filled",
    Trouble.NO_STROKES: "too-ragged-for-satin",
    Trouble.NO_CROSS: "too-small-for-cross",
    Trouble.HIDDEN: "hidden-shape",
    Trouble.CROWDED: "crowded-stitches",
}


class Remarks:
    """Places are measured from the top left of `design`, which the hoop gives `room` to grow by that factor."""

    def __init__(self, design: Bounds, room: float = 1.0) -> None:
        self.design, self.room = design, room
        self._places: dict[Trouble, list[Array]] = {}
        self._shares: dict[Trouble, float] = {}

    def add(self, trouble: Trouble, places: Points, shares: Floats | None = None) -> None:
        """`shares` says how large each thing is, as a share of the size that would do."""
        if len(places):
            self._places.setdefault(trouble, []).append(places)
            self._shares[trouble] = min(self._shares.get(trouble, 1.0), 0.0 if shares is None else float(shares.min()))

    @property
    def marks(self) -> Points:
        """Where one trouble has very many places, a spread of them."""
        places = [np.concatenate(parts) for parts in self._places.values()]
        return np.concatenate([[], *(each[:: math.ceil(len(each) / _PLACES_MARKED)] for each in places)])

    def tell(self, context: Context) -> None:
        """Give one warning for each kind of trouble that was met."""
        for trouble, parts in self._places.items():
            places, (cause, remedy), share = np.concatenate(parts), trouble.value, self._shares[trouble]
            where = ", ".join(f"({place.real:.1f}, {place.imag:.1f})" for place in places[:_PLACES_NAMED].round(1) + 0)
            rest = len(places) - _PLACES_NAMED
            more = f", and in {show_count(rest, 'more place')}" if rest > 0 else ""
            side, way = side_to_quote(self.design)
            if side and share * self.room > 1:
                remedy += f", or make the design at least {show_limit(side / share, least=True)} {way}"
            code = _CODES[trouble]
            ringed = "ringed" if len(places) <= _PLACES_MARKED else "some ringed"
            context.warn(
                f"{cause}: at {where} mm from the top left{more}, {ringed} in the preview.",
                f"{remedy}.",
                code=code,
                places=places,
            )
