"""Words that a machine writes on its own test pieces."""

from __future__ import annotations

from pipeline.geometry.paths import Paths


def single_line_text(text: str, centre: complex, height: float) -> Paths:
    """Strokes that write a line of Latin text, with capitals `height` mm tall and the middle of its box at `centre`."""
    from pipeline import lettering  # Most jobs have no text, and need not wait for HarfBuzz.

    return lettering.single_line_text(text, centre, height)
