"""How much cloth a machine takes."""

from typing import NamedTuple


class Room(NamedTuple):
    """What the machine takes at one loading, in millimetres. Infinite where it sets no limit."""

    length: float
    width: float
    overhang: float = 0.0
    """How far the work may stand outside a piece, as stitches and a cut that allows for its kerf do."""
    border: float = 0.0
    """The part of that which is seen on the finished piece, and so is kept clear of its neighbours too."""
    takes_panels: bool = False
    """Whether a piece that is too large may be made in parts."""
