"""Counting what a file holds that a machine cannot make, and telling the user what to do about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from pipeline.base.notices import Notice
from pipeline.base.units import show_count


class Omission(NamedTuple):
    """A kind of thing that is not made as it is drawn. `code` is that of its notice."""

    code: str
    noun: str
    remedy: str
    fate: str = "left out"
    plural: str = ""


TEXT = Omission(
    "live-text",
    "piece of live text",
    "Convert the text to outlines (Path > Object to Path in Inkscape, Type > Create Outlines in Illustrator, "
    "TXTEXP in AutoCAD) and save again.",
    plural="pieces of live text",
)
IMAGE = Omission(
    "image-left-out", "embedded or linked image", "Trace it, or import the picture itself as another layer of the job."
)
EXTERNAL = Omission(
    "external-reference",
    "reference to another file",
    "Embed what it refers to, and save again.",
    plural="references to other files",
)
MISSING = Omission(
    "missing-part",
    "reference to a missing part",
    "Open the file, check it and save it again.",
    plural="references to missing parts",
)
DOT = Omission(
    "points-left-out",
    "point with no length",
    "To mark such a place, draw a small circle.",
    plural="points with no length",
)
DASHES = Omission(
    "dashes-ignored", "dashed line", "To keep the gaps, convert the dashes to separate lines.", "taken as unbroken"
)


def unknown(name: str) -> Omission:
    return Omission(
        "unknown-object", f"'{name[:40]}' object", "Explode or convert it to plain lines and curves, and save again."
    )


class Omissions:
    def __init__(self) -> None:
        self._counts: Counter[tuple[Omission, str | None, str | None]] = Counter()

    def add(self, omission: Omission, layer: str | None = None, count: int = 1, piece: str | None = None) -> None:
        if count:
            self._counts[omission, layer, piece] += count

    def only(self, codes: tuple[str, ...]) -> Omissions:
        """Those of these codes."""
        kept = Omissions()
        kept._counts.update({key: count for key, count in self._counts.items() if key[0].code in codes})
        return kept

    def notices(self, is_wanted: Callable[[str | None, str | None], bool] = lambda layer, piece: True) -> list[Notice]:
        """One for each kind of omission, leaving aside layers and pieces that the job does not want anyway."""
        totals: Counter[Omission] = Counter()
        for (omission, layer, piece), count in self._counts.items():
            if is_wanted(layer, piece):
                totals[omission] += count
        return [
            Notice(
                kind.code,
                f"{show_count(count, kind.noun, kind.plural)} {'was' if count == 1 else 'were'} {kind.fate}.",
                kind.remedy,
            )
            for kind, count in totals.items()
        ]
