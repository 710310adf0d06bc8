"""Splitting a plot file into commands."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

_FARTHEST = 2.0**31
_TOKEN = re.compile(
    r"(?:[\s;,\0\x03\x1a]|\x1b\.[^\x1b](?:[\d;]*+:)?|\x1b[!-/][`-~]?[-+\d.`-~]*+[@-^]|\x1b[0-~]|@PJL[^\n]*+)*+"
    r'(?:([A-Za-z]{2})((?:[-+\d.,\s]|"[^"]*+")*+)|(.)|\Z)',
    re.S | re.A,
)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)", re.A)
_LABELS = ("LB", "BL", "WD")


class DamagedPlot(Exception):
    """The cause, and how many characters into the file it lies."""

    def __init__(self, cause: str, at: int) -> None:
        super().__init__(cause)
        self.cause, self.at = cause, at


class Command(NamedTuple):
    """One HPGL instruction. `at` is its offset in the file, for errors."""

    name: str
    numbers: list[float]
    at: int


def commands_in(text: str) -> Iterator[Command]:
    """In order. An encoded polyline comes as the plain commands that it stands for."""
    at, terminator = 0, "\x03"
    while (token := _TOKEN.match(text, at)) and token.lastindex:
        if token[3]:
            raise DamagedPlot(f"{token[3]!r} is not part of a command", token.start(3))
        name, start, at = token[1].upper(), token.start(1), token.end()
        after = start + 2
        if name in _LABELS:
            if (at := text.find(terminator, after) + 1) == 0:
                raise DamagedPlot("a label has no end", start)
            yield Command(name, [], start)
        elif name in ("DT", "SM"):
            character = text[after : after + 1]
            terminator = terminator if name == "SM" else "\x03" if character in ("", ";") else character
            at = after + 1 + len(re.match(r"(?:,\d)?", text[after + 1 : after + 3])[0])  # type: ignore[index]
            if name == "SM" and character != ";":
                yield Command(name, [], start)
        elif name == "PE":
            at = text.find(";", after) + 1 or len(text)
            yield from _decoded(text[after:at], start)
        else:
            terminator = "\x03" if name in ("IN", "DF") else terminator
            numbers = [] if '"' in token[2] else list(map(float, _NUMBER.findall(token[2])))
            if numbers and not -_FARTHEST <= min(numbers) <= max(numbers) <= _FARTHEST:
                raise DamagedPlot(f"a number of {name} is out of range", start)
            yield Command(name, numbers, start)


def encoded_segments(data: bytes) -> int:
    """About how many an encoded polyline draws, from the characters that end its numbers."""
    last_digits = bytes(range(95, 127) if b"7" in data else range(191, 255))
    return (len(data) - len(data.translate(None, last_digits))) // 2 - data.count(b"<")


def _decoded(text: str, at: int) -> Iterator[Command]:
    """HP-GL/2 packs numbers five or six bits to a character, the lowest first and the sign in the lowest bit."""
    bits, last_digits, fraction = 6, 191, 1.0
    number = shift = 0
    flags, pair = set(), []
    for character in text:
        code = ord(character)
        if character == "7":
            bits, last_digits = 5, 95
        elif character in ":<>=":
            flags.add(character)
        elif 63 <= code < 63 + (1 << bits):
            number, shift = number | (code - 63) << shift, shift + bits
            if shift > 36:
                raise DamagedPlot("a number of PE is out of range", at)
        elif last_digits <= code < last_digits + (1 << bits):
            number |= (code - last_digits) << shift
            value, number, shift = float(-(number >> 1) if number & 1 else number >> 1), 0, 0
            if ":" in flags:
                flags.remove(":")
                yield Command("SP", [value], at)
            elif ">" in flags:
                flags.remove(">")
                fraction = 2.0 ** -min(max(value, -26), 26)
            else:
                pair.append(value * fraction)
            if len(pair) == 2:
                yield Command("PE", [*pair, "<" not in flags, "=" in flags], at)
                flags, pair = set(), []
