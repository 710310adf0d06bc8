"""Numbers and lengths as people type them, and as the job sheet shows them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from pipeline.base.errors import JobError, suggest

Unit = Literal["mm", "cm", "m", "in", "ft", "pt", "px"]
"""One that a file may be drawn in."""
MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
LONGEST_MM = 1e6
SHORTEST_MM = 1e-6

_UNIT_SPELLINGS = {
    "": "mm",
    '"': "in",
    "inch": "in",
    "inches": "in",
    **{
        f"{prefix}{metre}{plural}": unit
        for prefix, unit in (("milli", "mm"), ("centi", "cm"), ("", "m"))
        for metre in ("metre", "meter")
        for plural in ("", "s")
    },
}
_QUANTITY = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*([^\d.,\s]*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3}){0,5}")
_GROUPED_DECIMAL = re.compile(r"[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3}){0,5}(?!\1)[.,]\d+")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def _number_and_unit(value: object, example: str) -> tuple[float, str]:
    text = str(value).strip().lower().replace("−", "-")
    if grouped := _GROUPED_DECIMAL.match(text):  # With both marks, as in 1.250,75, neither is in doubt.
        text = grouped[0].replace(grouped[1], "").replace(",", ".") + text[grouped.end() :]
    match = _QUANTITY.fullmatch(text) if len(text) < 60 else None
    if not match or not math.isfinite(number := float(match[1].replace(",", "."))):
        shown = "An empty value" if value is None else f"'{str(value)[:60]}'"
        raise JobError(f"{shown} cannot be read as a number.", f"Write it like {example}.")
    if _THOUSANDS.fullmatch(match[1]):
        raise JobError(
            f"The comma in '{value}' could mark thousands or decimals.",
            f"Write {match[1].replace(',', '')} or {match[1].replace(',', '.')}.",
        )
    return number, match[2]


def parse_number(value: object) -> float:
    """Read a number with a decimal point or comma. A trailing % or ° is only a label."""
    number, unit = _number_and_unit(value, "12.5")
    if unit not in ("", "%", "°", "deg"):
        raise JobError(f"'{value}' has a unit, but a plain number is needed here.", f"Write {number:g}.")
    return number


def parse_whole(text: str) -> int | str:
    """Read a whole number as spreadsheets write it. Any other text is handed back, for its field to refuse."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", text):
        cause = f"The '{text[-4]}' in '{text}' could mark thousands or decimals."
        raise JobError(cause, f"Write {text[:-4]}000 or {text[:-4]}.")
    if _GROUPED.fullmatch(text):
        return int(re.sub(r"\D", "", text))
    if (match := _QUANTITY.fullmatch(text.lower()[:60])) and not match[2]:
        number = float(match[1].replace(",", "."))
        return int(number) if number.is_integer() and abs(number) < 2**53 else text
    return text


def parse_length(value: object) -> float:
    """Read a length such as `12,5cm` into millimetres. A bare number is millimetres."""
    number, unit = _number_and_unit(value, "300 mm, 12.5 cm or 4 in")
    unit = _UNIT_SPELLINGS.get(unit, unit)
    if unit not in MM_PER_UNIT:
        raise JobError(f"'{unit}' is not a unit of length.", suggest(unit, MM_PER_UNIT))
    # Rounded so that 1.1 cm and 11 mm give the same files.
    millimetres = round(number * MM_PER_UNIT[unit], 10)
    if abs(millimetres) > LONGEST_MM or 0 < abs(millimetres) < SHORTEST_MM:
        raise JobError(
            f"'{value}' is outside the limits for a length, a millionth of a millimetre to a kilometre.",
            "Check the number and its unit.",
        )
    return millimetres


def split_size(value: object) -> object:
    """The two lengths in a text such as `13 x 18 cm`, whose last unit serves both. Other values pass."""
    if not isinstance(value, str):
        return value
    sides = [side.strip() for side in re.split("[x×*]", value.lower())]
    if len(sides) != 2:
        raise JobError(f"'{value[:40]}' is not a size.", "Write it like 130 x 180.")
    unit = sides[1].lstrip("0123456789., ")
    return [sides[0] + unit if sides[0][-1:].isdigit() else sides[0], sides[1]]


Number = Annotated[float, BeforeValidator(parse_number)]
Length = Annotated[float, BeforeValidator(parse_length, json_schema_input_type=float | str)]
PositiveLength = Annotated[float, Field(gt=0), BeforeValidator(parse_length, json_schema_input_type=float | str)]


def show_length(millimetres: float) -> str:
    """Millimetres as people read them, in metres from 2 m up."""
    millimetres += 0.0  # Never "-0 mm".
    if abs(millimetres) >= 2000:
        return f"{millimetres / 1000:.2f} m"
    return f"{round(millimetres, 1):g} mm" if abs(millimetres) >= 10 else f"{millimetres:.3g} mm"


def show_limit(millimetres: float, *, least: bool = False) -> str:
    """A length to quote in a remedy, rounded to the side on which it still works when typed back."""
    if not millimetres:
        return "0 mm"
    step = 10.0 ** (math.floor(math.log10(millimetres)) - 2)
    steps = round(millimetres / step, 9)
    return f"{(math.ceil(steps) if least else math.floor(steps)) * step:.10g} mm"


def show_size(width: float, height: float) -> str:
    """Millimetres across and down, as `120 × 80 mm`."""
    return f"{round(width, 1):.10g} × {round(height, 1):.10g} mm"


def show_time(seconds: float) -> str:
    """Seconds in the two units that suit them."""
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    if round(seconds) < 3600:
        return "{} min {:02} s".format(*divmod(round(seconds), 60))
    return "{} h {:02} min".format(*divmod(round(seconds / 60), 60))


def show_count(count: int, noun: str, plural: str = "") -> str:
    """A number with its noun, as `1 hole` or `1,200 holes`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def show_list(names: Iterable[object], most: int = 12, *, quoted: bool = False) -> str:
    """The first few names for a sentence, as `front, back and 3 more`."""
    shown = [f"'{name}'" if quoted else str(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
