"""SVG's lengths, transforms and viewports."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.source import MM_PER_INCH

NUMBER = r"[+-]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
IDENTITY = Affine()
FONT_SIZE = 16.0

INCHES = {"in": 1, "pt": 1 / 72, "pc": 1 / 6} | {
    unit: mm / MM_PER_INCH for unit, mm in (("q", 0.25), ("mm", 1), ("cm", 10), ("m", 1000))
}
_NUMBER = re.compile(NUMBER)
_LENGTH = re.compile(rf"\s*({NUMBER})\s*([a-z]*|%)\s*", re.I)
_FUNCTION = re.compile(r"[\s,]*+([a-z]++)\s*+\(([^()]*+)\)[\s,]*+", re.I)
_QUANTITY = re.compile(rf"({NUMBER})([a-z]*|%)", re.I)
_DEGREES = {"": 1.0, "deg": 1.0, "grad": 0.9, "rad": 180 / math.pi, "turn": 360.0}
_SIZE_STEPS = {"xx-small": -3, "x-small": -2, "small": -1, "medium": 0, "large": 1, "x-large": 2, "xx-large": 3} | {
    "smaller": -1,
    "larger": 1,
}
_SHARES = {"min": 0.0, "mid": 0.5, "max": 1.0}


class BadValue(Exception):
    """An attribute's text is not `what` it should be, such as a length."""

    def __init__(self, text: str, what: str) -> None:
        super().__init__(f"'{text[:60]}' cannot be read as {what}.")


class Viewport(NamedTuple):
    """What lengths are measured against, in user units."""

    width: float
    height: float
    dpi: float

    @property
    def diagonal(self) -> float:
        return math.hypot(self.width, self.height) / math.sqrt(2)

    def length(self, text: str, whole: float, font_size: float = FONT_SIZE) -> float:
        """A length in user units. A percentage is a share of `whole`."""
        if len(text) < 20 and text.isascii() and text.replace(".", "", 1).isdigit():  # As nearly all are.
            return float(text)
        number, unit = split_length(text)
        if unit in ("", "px"):
            return number
        if unit in INCHES:
            return number * INCHES[unit] * self.dpi
        relative = {"%": whole / 100, "em": font_size, "ex": font_size / 2, "rem": FONT_SIZE, "ch": font_size / 2}
        sides = {"vw": self.width, "vh": self.height, "vmin": min(self[:2]), "vmax": max(self[:2])}
        relative |= {name: side / 100 for name, side in sides.items()}
        if unit not in relative:
            raise BadValue(text, "a length")
        return number * relative[unit]


def split_length(text: str) -> tuple[float, str]:
    """A length's number and its unit, in lower case and perhaps empty. Raises `BadValue`."""
    # Programs that follow the computer's language write a decimal comma. In one length it can mean nothing else.
    match = _LENGTH.fullmatch(text.replace(",", "."))
    if not match or not math.isfinite(number := float(match[1])):
        raise BadValue(text, "a length")
    return number, match[2].lower()


def parse_angle(text: str) -> float:
    """In degrees."""
    number, unit = split_length(text)
    if unit not in _DEGREES:
        raise BadValue(text, "an angle")
    return number * _DEGREES[unit]


def parse_font_size(text: str, inherited: float, viewport: Viewport) -> float:
    """In user units. A value that is no size leaves the inherited one."""
    if text in _SIZE_STEPS:
        return (inherited if text.endswith("er") else FONT_SIZE) * 1.2 ** _SIZE_STEPS[text]
    return viewport.length(text, inherited, inherited) if text[0] in ".0123456789" else inherited


def parse_view_box(text: str | None) -> Bounds | None:
    """The box in user units, or None if there is no text. Raises `BadValue` if it has no area."""
    if not text or not text.strip():
        return None
    numbers = [float(number) for number in _NUMBER.findall(text)]
    if len(numbers) == 4:
        left, top, width, height = numbers
        box = Bounds(left, top, left + width, top + height)
        if 0 < box.width < math.inf and 0 < box.height < math.inf:
            return box
    raise BadValue(text, "a viewBox, which is four numbers ending in a width and a height above zero")


def fit_view_box(view: Bounds, port: Bounds, aspect: str | None) -> Affine:
    """The transform that shows `view` in `port`, as `preserveAspectRatio` says."""
    aspect = (aspect or "").lower()
    across, down = port.width / view.width, port.height / view.height
    if "none" not in aspect:
        across = down = max(across, down) if "slice" in aspect else min(across, down)
    alignment = re.search("x(min|mid|max)y(min|mid|max)", aspect)
    x, y = (_SHARES[side] for side in (alignment.groups() if alignment else ("mid", "mid")))
    slack = complex(x * (port.width - across * view.width), y * (port.height - down * view.height))
    return Affine.move(port.origin + slack) @ Affine.scale(across, down) @ Affine.move(-view.origin)


@lru_cache(maxsize=1024)
def parse_transform(text: str, viewport: Viewport) -> Affine:
    """A `transform`, as an attribute or in CSS."""
    result, end = IDENTITY, 0
    while function := _FUNCTION.match(text, end):
        try:
            step = _transform(function[1].lower(), _QUANTITY.findall(function[2]), viewport)
        except (KeyError, ValueError, OverflowError):
            break
        result, end = step if result is IDENTITY else result @ step, function.end()
    if text[end:].strip() not in ("", "none"):
        raise BadValue(text, "a transform")
    return result


def _transform(name: str, quantities: list[tuple[str, str]], viewport: Viewport) -> Affine:
    if name.startswith("translate") and any(unit for _, unit in quantities):
        wholes = (viewport.height,) if name == "translatey" else (viewport.width, viewport.height, 0)
        numbers = [viewport.length("".join(each), whole) for each, whole in zip(quantities, wholes, strict=False)]
    else:
        numbers = [float(number) * _DEGREES[unit.lower()] for number, unit in quantities]
    match name, numbers:
        case "matrix", [a, b, c, d, e, f]:
            return Affine(complex(a, b), complex(c, d), complex(e, f))
        case "translate", [x, y]:
            return Affine.move(complex(x, y))
        case "translate" | "translatex", [x]:
            return Affine.move(x)
        case "translatey", [y]:
            return Affine.move(1j * y)
        case "scale", [_] | [_, _]:
            return Affine.scale(*numbers)
        case "scalex", [x]:
            return Affine.scale(x, 1)
        case "scaley", [y]:
            return Affine.scale(1, y)
        case "rotate", [degrees]:
            return Affine.turn(degrees)
        case "rotate", [degrees, x, y]:
            return Affine.turn(degrees).about(complex(x, y))
        case "skewx", [degrees]:
            return Affine(down=complex(math.tan(math.radians(degrees)), 1))
        case "skewy", [degrees]:
            return Affine(across=complex(1, math.tan(math.radians(degrees))))
    raise KeyError(name)


def parse_origin(text: str, box: Bounds, viewport: Viewport) -> complex:
    """A `transform-origin` within its box."""
    x, y, *_ = *text.lower().split(), "center", "center"
    if x in ("top", "bottom") or y in ("left", "right"):
        x, y = y, x
    words = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
    return box.origin + complex(
        viewport.length(words.get(x, x), box.width), viewport.length(words.get(y, y), box.height)
    )
