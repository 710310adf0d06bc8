"""Bindings as weavers name them. A binding is an array of picks by ends, true where the warp is up."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from pipeline.base.arrays import Array, Mask
from pipeline.base.errors import JobError, suggest
from pipeline.base.spelling import canonical

MAX_THREADS = 256
_WARP_UP, _WARP_DOWN = "xX#1", ".-_0oO"
_EXAMPLES = "Write it like plain, twill 2/2, satin 8, basket 2 or herringbone 2/2, or as rows: [xx.., .xx.]."
_MOVE = re.compile(r"move\s*(\d{1,4})\b")
# No single move scatters the ties on these, so weavers use an irregular order: the end that each pick lifts.
_IRREGULAR_SATINS = {4: (0, 1, 3, 2), 6: (0, 2, 4, 1, 5, 3)}
_RATIO = re.compile(r"\d{1,6}(?:\s*/\s*\d{1,6})*")


def stepped(first_pick: Mask, move: int = 1) -> Mask:
    """Each pick is the one before it, moved to the right."""
    count = len(first_pick)
    return first_pick[(np.arange(count) - move * np.arange(count)[:, None]) % count]


def twill(floats: Sequence[int], move: int = 1) -> Mask:
    """`floats` counts ends up, ends down, ends up and so on."""
    return stepped(np.repeat(np.arange(len(floats)) % 2 == 0, floats), move)


def satin_moves(ends: int) -> list[int]:
    """The moves that make a regular satin, those that scatter its ties most evenly first."""

    def nearest_tie(move: int) -> int:
        return min(pick**2 + min(pick * move % ends, -pick * move % ends) ** 2 for pick in range(1, ends))

    return sorted((move for move in range(2, ends - 1) if math.gcd(move, ends) == 1), key=nearest_tie, reverse=True)


def satin(ends: int, up: int = 1, move: int | None = None) -> Mask:
    """With more than one end `up`, a step of a shaded satin. On 4 and 6 ends it is irregular."""
    moves = satin_moves(ends)
    if ends in _IRREGULAR_SATINS:
        if move is not None:
            raise JobError(f"A satin on {ends} ends is irregular, and has no single move.", "Remove the move.")
        return (np.arange(ends) - np.array(_IRREGULAR_SATINS[ends])[:, None]) % ends < up
    if not moves:
        raise JobError(f"There is no satin on {ends} ends.", "Use 5 or more ends, or a twill.")
    if move is not None and move not in moves:
        raise JobError(
            f"A move of {move} does not make a satin on {ends} ends.",
            f"Use a move of {' or '.join(map(str, sorted(moves)[:8]))}.",
        )
    return twill([up, ends - up], move or moves[0])


def _satin(numbers: list[int], move: int | None) -> Mask:
    if len(numbers) > 2:
        raise JobError("A satin has one float up and one down.", "Write it like satin 8 or satin 7/1.")
    return satin(sum(numbers) or 8, numbers[0] if len(numbers) == 2 else 1, move)


def _twill(numbers: list[int], move: int | None) -> Mask:
    if len(numbers) % 2:
        raise JobError("A twill counts ends up and ends down, in pairs.", "Write it like twill 2/2 or twill 3/1/1/2.")
    return twill(numbers or [2, 2], 1 if move is None else move)


def _plain(numbers: list[int], move: int | None) -> Mask:
    if move is not None or set(numbers) - {1}:
        raise JobError("Plain weave takes no numbers.", "Write plain, or basket 2 for doubled threads.")
    return twill([1, 1])


def _basket(numbers: list[int], move: int | None) -> Array:
    blocks = _twill((numbers or [2]) * (2 if len(numbers) < 2 else 1), move)[0]
    return blocks == blocks[:, None]


def _herringbone(numbers: list[int], move: int | None) -> Mask:
    # Turning the twill over where it reverses makes the clean break that tells a herringbone from a chevron.
    half = np.tile(_twill(numbers, move), 2)
    return np.hstack([half, ~half[:, ::-1]])


def _goose_eye(numbers: list[int], move: int | None) -> Mask:
    quarter = np.tile(_twill(numbers, move), (3, 3))
    turn = len(quarter) * 2 // 3
    there_and_back = np.r_[:turn, turn:0:-1]
    return quarter[np.ix_(there_and_back, there_and_back)]


_FAMILIES: dict[str, Callable[[list[int], int | None], Array]] = {
    "plain": _plain,
    "twill": _twill,
    "satin": _satin,
    "basket": _basket,
    "herringbone": _herringbone,
    "goose-eye": _goose_eye,
}
_OTHER_NAMES = {"tabby": "plain", "sateen": "satin", "hopsack": "basket", "panama": "basket"}


def parse_binding(text: str) -> Mask:
    """Read a name such as `twill 2/2`, `2/2 twill z` or `satin 8 move 5`, or rows such as `x. .x`."""
    if text.strip() and not set(text) - set(_WARP_UP + _WARP_DOWN + " \n"):
        return _drawn(text.split())
    rest = text.lower()[:200]
    move = _MOVE.search(rest)
    rest = _MOVE.sub(" ", rest, count=1)
    ratio = _RATIO.search(rest)
    numbers = [int(number) for number in ratio[0].split("/")] if ratio else []
    words = re.sub("[-,]", " ", _RATIO.sub(" ", rest, count=1)).split()
    name = canonical(" ".join(word for word in words if word not in ("s", "z", "weave", "end")))
    name = _OTHER_NAMES.get(name, name)
    if name not in _FAMILIES:
        nearest = suggest(name, _FAMILIES)
        raise JobError(f"'{text[:60]}' is not a binding.", nearest if nearest.startswith("Did") else _EXAMPLES)
    if 0 in numbers or sum(numbers) > MAX_THREADS:
        raise JobError(f"A binding has floats of 1 or more, on at most {MAX_THREADS} ends.", _EXAMPLES)
    binding = _FAMILIES[name](numbers, int(move[1]) if move else None)
    return binding[:, ::-1] if "z" in words else binding


def _drawn(rows: list[str]) -> Mask:
    if len({len(row) for row in rows}) > 1:
        raise JobError("The rows of the binding differ in length.", "Give each an x or a dot for every end.")
    if max(len(rows), len(rows[0])) > MAX_THREADS:
        raise JobError(f"The binding has more than {MAX_THREADS} ends or picks.", "Import it as a WIF draft.")
    return np.isin(np.array([list(row) for row in rows]), list(_WARP_UP))


def binding_text(value: object) -> str:
    """Check a binding in a job, and keep it as one line of text."""
    rows = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(row, str) for row in rows):
        raise JobError("A binding is a name, or rows with x for warp up and a dot for warp down.", _EXAMPLES)
    text = " ".join(" ".join(map(str, rows)).split())
    parse_binding(text)
    return text


Binding = Annotated[str, BeforeValidator(binding_text, json_schema_input_type=str | list[str])]
