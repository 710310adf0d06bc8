"""Warnings, in a form that scripts can rely on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from pipeline.base.errors import Key, dotted

MOST_PLACES = 200
UNCODED = "other"
"""The code of a plug-in's warning that names none."""


@dataclass(frozen=True)
class Notice:
    """Something to know before the job is made. Its wording may change between releases; its `code` does not."""

    code: str
    text: str
    remedy: str = ""
    key: Key = ()
    """The key of the job that it concerns."""
    places: tuple[complex, ...] = ()
    """Where on the design, in millimetres."""

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".strip()

    def moved(self, by: complex) -> Notice:
        """The same notice with its places shifted."""
        return replace(self, places=tuple(place + by for place in self.places))

    def as_json(self) -> dict[str, Any]:
        """As `report.json` holds it."""
        places = [[round(place.real, 3) + 0.0, round(place.imag, 3) + 0.0] for place in self.places]
        return {
            "code": self.code,
            "text": self.text,
            "remedy": self.remedy,
            "key": dotted(self.key),
            "places_mm": places,
        }
