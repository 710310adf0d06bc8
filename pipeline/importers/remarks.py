"""What a reader has to say of a garment's pieces: one notice of each kind, naming those that the job takes."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pipeline.base.spelling import canonical
from pipeline.base.units import show_list
from pipeline.context import Context

_PLACEHOLDER = re.compile(r"\{(pieces|piece|count|has)\}")


class Remark(NamedTuple):
    """In `text` and `remedy`, `{pieces}` lists the pieces and `{has}` agrees with them.

    `{piece}` is the first of them, as a job must write it.
    """

    code: str
    text: str
    remedy: str
    key: str = ""
    nouns: tuple[str, str] = ("", "")
    """What follows the number in `{count}`, for one and for several."""
    layer: str | None = None
    """It is not given if the job leaves this layer out."""
    is_of_quantity: bool = False
    """It is not given of a piece that the job's `order` counts itself."""
    unless_named: str = ""
    """It is not given if the job says what to do with this layer."""


class PieceRemarks:
    """The remarks on one file."""

    def __init__(self) -> None:
        self._counts: dict[Remark, dict[str, int]] = {}

    def add(self, remark: Remark, piece: str = "", count: int = 1) -> None:
        """Note it of one piece, or of the whole file. The sizes of a piece count once between them."""
        if count:
            counts = self._counts.setdefault(remark, {})
            counts[piece] = max(count, counts.get(piece, 0))

    def forget(self, code: str, pieces: Iterable[str]) -> None:
        """Take back what was noted of these pieces under a code."""
        for remark, counts in self._counts.items():
            for piece in pieces if remark.code == code else ():
                counts.pop(piece, None)

    def forget_settled(self, names_layer: Callable[[str], bool]) -> None:
        """Take back what the job answers by naming a layer."""
        for remark, counts in self._counts.items():
            if remark.unless_named and names_layer(remark.unless_named):
                counts.clear()

    def tell(self, file: str, is_wanted: Callable[[str | None, str | None], bool], context: Context) -> None:
        """Give the notices. `is_wanted` says whether the job takes a layer and a piece."""
        counted = context.ordered.pieces if context.ordered else ()
        for remark, counts in self._counts.items():
            names = [
                name
                for name in counts
                if is_wanted(remark.layer, name or None) and not (remark.is_of_quantity and canonical(name) in counted)
            ]
            if names:
                total = sum(counts[name] for name in names)
                words = {
                    "pieces": show_list(names, quoted=True),
                    "has": "have" if names[1:] else "has",
                    "piece": as_yaml(names[0]),
                    "count": f"{total:,} {remark.nouns[total != 1]}",
                }
                text, remedy = _filled(remark.text, words), _filled(remark.remedy, words)
                context.warn(f"{file}: {text}", remedy, code=remark.code, key=remark.key or ())


def distinct(names: list[str]) -> list[str]:
    """With a number after each name that has come before."""
    seen: Counter[str] = Counter()
    taken, numbered = set(names), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return numbered


def as_yaml(name: str) -> str:
    """A name as it must be typed in a job, in quotes where YAML would take it for something else."""
    is_plain = re.fullmatch(r"[^\W\d][\w ()./-]*(?<! )|[1-9]\d{0,8}|\d+[A-DF-Z][A-Z]*", name)
    is_a_value = name.lower() in ("true", "false", "yes", "no", "on", "off", "null")
    return name if is_plain and not is_a_value else json.dumps(name, ensure_ascii=False)


def _filled(template: str, words: dict[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: words[match[1]], template)
