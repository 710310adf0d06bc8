"""The colour of each state."""

from __future__ import annotations

import colorsys

from pipeline.colour import BLACK, WHITE, to_hex

FIVE_COLOURS = {0: WHITE, 1: "#7A1424", 2: "#14482C", -1: "#F2B4BE", -2: "#B9DDB0"}
_HUES = 60


def five_colour(state: int) -> str:
    """Empty, dark red, dark green, pinky and greeny. Further states get further hues, dark if positive."""
    if state in FIVE_COLOURS:
        return FIVE_COLOURS[state]
    hue = (37 + 23 * (abs(state) - 3)) % _HUES / _HUES  # From blue, in strides that keep neighbours unlike.
    return to_hex([round(255 * channel) for channel in colorsys.hls_to_rgb(hue, 0.24 if state > 0 else 0.8, 0.6)])


def black_and_white(state: int) -> str:
    """Black for a positive state, and white for the others."""
    return BLACK if state > 0 else WHITE
