"""Colours are text, `#RRGGBB` in capitals."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema

from pipeline.base.arrays import Array, Colours
from pipeline.base.errors import JobError

BLACK, WHITE = "#000000", "#FFFFFF"


def parse_colour(value: object) -> str:
    """Read a CSS colour name, or hexadecimal digits with or without their `#`."""
    from PIL import ImageColor

    text = str(value).strip().replace(" ", "")
    try:
        return to_hex(ImageColor.getrgb(f"#{text}" if re.fullmatch("[0-9a-fA-F]{6}", text) else text))
    except ValueError:
        raise JobError(
            "The colour is missing." if value is None else f"'{value}' is not a colour.",
            "Write a name such as navy, or '#1F3A5F' in quotes: without them # starts a comment.",
        ) from None


Colour = Annotated[str, BeforeValidator(parse_colour), WithJsonSchema({"type": "string", "format": "colour"})]


def to_hex(rgb: Sequence[int] | Array) -> str:
    """Red, green and blue from 0 to 255 as `#RRGGBB`. Further channels are ignored."""
    return "#{:02X}{:02X}{:02X}".format(*(min(int(channel), 255) for channel in rgb[:3]))


def to_rgb(colour: str) -> tuple[int, int, int]:
    """`#RRGGBB` as red, green and blue from 0 to 255."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def to_array(palette: Iterable[str]) -> Colours:
    """A row of three bytes for each colour."""
    return np.array([to_rgb(colour) for colour in palette], np.uint8).reshape(-1, 3)


def is_red(colour: str) -> bool:
    """Whether a shop would call it red, also as print inks show it."""
    red, green, blue = to_rgb(colour)
    return red >= 160 and max(green, blue) <= 0.4 * red


def lightness(colour: str) -> float:
    """From 0 for black to 1 for white."""
    return float(np.dot(to_rgb(colour), (0.299, 0.587, 0.114))) / 255
