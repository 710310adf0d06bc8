"""Colours, how different they look, and reducing them to a few. A single colour is text: `#RRGGBB` in capitals."""

from pipeline.colour.cloth import BARE, cloth_for, ground_of, inked_span, is_blank, on_paper, on_white
from pipeline.colour.distance import (
    ALIKE,
    are_alike,
    ciede2000,
    distances,
    from_linear,
    linear_to_lab,
    merge_alike,
    nearest,
    to_lab,
    to_linear,
)
from pipeline.colour.palette import choose_palette, count_colours, index_colours
from pipeline.colour.values import BLACK, WHITE, Colour, is_red, lightness, parse_colour, to_array, to_hex, to_rgb

__all__ = [
    "ALIKE",
    "BARE",
    "BLACK",
    "WHITE",
    "Colour",
    "are_alike",
    "choose_palette",
    "ciede2000",
    "cloth_for",
    "count_colours",
    "distances",
    "from_linear",
    "ground_of",
    "index_colours",
    "inked_span",
    "is_blank",
    "is_red",
    "lightness",
    "linear_to_lab",
    "merge_alike",
    "nearest",
    "on_paper",
    "on_white",
    "parse_colour",
    "to_array",
    "to_hex",
    "to_lab",
    "to_linear",
    "to_rgb",
]
