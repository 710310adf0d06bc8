"""The automata of Feijs and Toeters, International Journal of Design 12(3), 2018."""

from __future__ import annotations

from typing import NamedTuple

# The journal prints 0,0,-1 and 2,2,-2 without the minus signs of their results, and so they grow no puppytooth.
GROWTH = """
    0,0,0:0    0,0,1:2    0,1,0:-2   1,0,0:2    0,0,2:-1   0,2,-2:-1  -2,2,0:1   2,0,0:-1   0,0,-1:-2  0,-1,-1:2
    1,-1,0:2   -1,0,0:-2  0,0,-2:1   0,-2,2:1   2,-2,0:-1  -2,0,0:1   0,1,1:-2   -1,1,0:-2  -2,0,-2:1
"""
SUSTAINING = """
    1,1,1:2    1,1,-1:2    1,-1,1:2    1,-1,-1:2    -1,1,1:-2  -1,1,-1:-2  -1,-1,1:-2  -1,-1,-1:-2
    2,2,2:-1   2,2,-2:-1   2,-2,2:-1   2,-2,-2:-1   -2,2,2:1   -2,2,-2:1   -2,-2,2:1   -2,-2,-2:1
"""
LARGE_BLOCKS = """
    1,0,0:-2  0,0,1:2  0,1,0:2  0,0,0:0  2,2,-2:-1  0,2,2:-1  2,-2,0:1  0,0,2:1  -2,0,0:1  1,-1,-1:-2  -1,1,1:2
    0,1,-1:2  1,1,0:2  -2,0,2:1  1,1,-1:2  -1,-1,1:-2  2,-2,-2:1  -2,-2,2:1  -2,2,2:-1
"""


class Preset(NamedTuple):
    """A shipped automaton."""

    maplets: str
    start: tuple[int, ...] = (1,)
    repeat_start: bool = False


def _faux(*start: int) -> Preset:
    """The sustaining maplets keep up any row of dark red and pinky, and most are not pied-de-poule."""
    return Preset(SUSTAINING, start, True)


PRESETS = {
    "puppytooth": Preset(GROWTH + SUSTAINING),
    "horizontal-stripes": Preset("1,1,1:0 0,0,0:1", (1,), True),
    "vertical-stripes": Preset("1,0,1:0 0,1,0:1", (1, 0), True),
    "small-blocks": Preset("0,1,0:0 1,0,1:1 0,0,1:1 1,0,0:1"),
    "diagonals": Preset("0,0,3:1 3,0,0:2 0,0,1:1 2,0,0:2 2,0,1:3", (3,)),
    "large-blocks": Preset(LARGE_BLOCKS),
    "faux-zebra": _faux(1),
    "faux-zigzag": _faux(1, -1),
    "faux-blocks": _faux(1, 1, -1, -1),
    "faux-diagonal-zigzag": _faux(1, 1, 1, -1, -1, -1),
    "faux-elongated": _faux(1, 1, 1, 1, -1, -1),
    "faux-mixed": _faux(1, 1, 1, -1, 1, 1, -1, -1),
    "faux-complicated": _faux(1, 1, 1, -1, 1, -1, -1, -1),
}
