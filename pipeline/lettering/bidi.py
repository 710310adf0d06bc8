"""Which way each character of a line runs, by the implicit rules of Unicode's bidirectional algorithm (UAX #9).

The marks U+200E and U+200F are obeyed. Explicit embeddings and isolates are passed over.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

# One letter for each class, so that the rules can be written as patterns. Neutrals are "n".
_CLASSES = {"L": "L", "R": "R", "AL": "A", "EN": "e", "AN": "a", "ES": "+", "ET": "%", "CS": ",", "NSM": "m", "BN": "m"}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def is_right_to_left(text: str) -> bool:
    """Whether its first letter is of a script that is read from the right."""
    return next((kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL")), "L") != "L"


def levels_of(line: str, right_to_left: bool | None = None) -> list[int]:
    """The embedding level of each character: odd ones run from right to left. By default the first letter decides."""
    classes = "".join(_CLASSES.get(unicodedata.bidirectional(character), "n") for character in line)
    if right_to_left is None:
        right_to_left = is_right_to_left(line)
    base = "R" if right_to_left else "L"
    classes = _with_neutrals_resolved(_with_brackets_paired(line, _with_numbers_resolved(classes, base), base), base)
    return [1 if each == "R" else 0 if each == base else 2 for each in classes]


def visual_order(levels: Sequence[int]) -> list[int]:
    """The indices of things with these levels, from left to right."""
    order = list(range(len(levels)))
    for level in range(max(levels, default=0), 0, -1):
        for run in re.finditer("1+", "".join("01"[levels[index] >= level] for index in order)):
            order[run.start() : run.end()] = reversed(order[run.start() : run.end()])
    return order


def _with_numbers_resolved(classes: str, base: str) -> str:
    """Rules W1 to W7."""
    text = re.sub(r"(.)m+", lambda run: run[1] * len(run[0]), base + classes)
    text = re.sub(r"A[^LRA]*", lambda run: run[0].replace("e", "a"), text).replace("A", "R")
    text = re.sub(r"(?<=a),(?=a)", "a", re.sub(r"(?<=e)[+,](?=e)", "e", text))
    text = re.sub(r"[e%]+", lambda run: "e" * len(run[0]) if "e" in run[0] else run[0], text)
    text = re.sub(r"[+,%]", "n", text)
    return re.sub(r"L[^LR]*", lambda run: run[0].replace("e", "L"), text)[1:]


def _with_brackets_paired(line: str, classes: str, base: str) -> str:
    """Rule N0: both brackets of a pair run the same way."""
    opened: list[int] = []
    pairs = []
    for index, character in enumerate(line):
        if character in _BRACKETS:
            opened.append(index)
        elif opened and character == _BRACKETS[line[opened[-1]]]:
            pairs.append((opened.pop(), index))
    resolved = list(classes)
    for start, end in sorted(pairs):
        if inside := {_side(each) for each in resolved[start:end] if each != "n"}:
            before = next((_side(each) for each in reversed(resolved[:start]) if each != "n"), base)
            resolved[start] = resolved[end] = base if base in inside else before
    return "".join(resolved)


def _with_neutrals_resolved(classes: str, base: str) -> str:
    """Rules N1 and N2."""
    text = base + classes + base

    def between(run: re.Match[str]) -> str:
        before, after = _side(text[run.start() - 1]), _side(text[run.end()])
        return (before if before == after else base) * len(run[0])

    return re.sub("n+", between, text)[1:-1]


def _side(kind: str) -> str:
    return "L" if kind == "L" else "R"
