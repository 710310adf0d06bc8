"""Millions of numbers into text at once, for vector files."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pipeline.base.arrays import Array, Bytes, Floats, Indices
from pipeline.base.jit import kernel, kernel_beyond
from pipeline.geometry.paths import offsets_of

DECIMALS = 5
"""Coordinates are written to a hundredth of a micrometre, so that rounding eats no clearance."""

_DECIMAL, _PRECISE, _HEXADECIMAL, _SKIP = b"$&@~"
_WIDEST_NUMBER = 22


def show(number: float) -> str:
    """One number, as `fill_in` writes it."""
    return f"{round(number, DECIMALS) + 0.0:.{DECIMALS}f}".rstrip("0").rstrip(".")


def fill_in(templates: Sequence[str], choices: Indices, values: Array) -> bytes:
    """Write `templates[choices[i]]` for each row `i` of `values`, taking the row's numbers in turn.

    In a template `$` is a decimal, `&` one with nine places, `@` hexadecimal, and `~` skips a number.
    """
    encoded = [template.encode("ascii") for template in templates]
    sizes = np.array([len(template) for template in encoded])
    numbers = np.array([sum(map(template.count, "$&@")) for template in templates])
    text = np.empty(int((sizes + _WIDEST_NUMBER * numbers)[choices].sum()), np.uint8)
    letters = np.frombuffer(b"".join(encoded), np.uint8)
    rows = np.ascontiguousarray(values, np.float64)
    return text[: _fill_in(letters, offsets_of(sizes), choices.astype(np.int64), rows, text)].tobytes()


@kernel_beyond(items=600_000)
def _fill_in(letters: Bytes, offsets: Indices, choices: Indices, values: Floats, text: Bytes) -> int:
    end = 0
    for row in range(len(choices)):
        column = 0
        for i in range(offsets[choices[row]], offsets[choices[row] + 1]):
            letter = letters[i]
            if letter == _DECIMAL:
                end = _put_decimal(text, end, values[row, column], DECIMALS)
            elif letter == _PRECISE:
                end = _put_decimal(text, end, values[row, column], 9)
            elif letter == _HEXADECIMAL:
                end = _put_hexadecimal(text, end, int(values[row, column]))
            elif letter != _SKIP:
                text[end] = letter
                end += 1
                continue
            column += 1
    return end


@kernel
def _put_decimal(text: Bytes, end: int, value: float, places: int) -> int:
    digits = int(abs(value) * 10**places + 0.5)
    if value < 0 and digits:
        text[end] = ord("-")
        end += 1
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    count, bound = 1, 10
    while count <= places or bound <= digits:
        count, bound = count + 1, bound * 10
    end += count + (places > 0)
    at = end
    for place in range(count):
        if places and place == places:
            at -= 1
            text[at] = ord(".")
        at -= 1
        text[at], digits = ord("0") + digits % 10, digits // 10
    return end


@kernel
def _put_hexadecimal(text: Bytes, end: int, value: int) -> int:
    count = 1
    while value >> 4 * count:
        count += 1
    for place in range(count):
        digit = value >> 4 * (count - 1 - place) & 15
        text[end + place] = digit + (ord("0") if digit < 10 else ord("A") - 10)
    return end + count
