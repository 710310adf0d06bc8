"""What a PDF's instructions set and `q` saves."""

from __future__ import annotations

from typing import NamedTuple

from pipeline.geometry.plane import Affine
from pipeline.geometry.stroke import Nib
from pipeline.importers.pdf.document import PdfObject
from pipeline.importers.pdf.inks import GREY, Ink


def matrix_of(numbers: list[float]) -> Affine:
    """A PDF's six numbers as a transform."""
    a, b, c, d, e, f = numbers
    return Affine(complex(a, b), complex(c, d), complex(e, f))


class Brush(NamedTuple):
    """All that decides how a shape is painted. Lengths are in the page's units."""

    fill: Ink = Ink()
    stroke: Ink = Ink()
    width: float = 1.0
    nib: Nib = Nib(mitre_limit=10.0)
    dashes: tuple[float, ...] = ()
    dash_offset: float = 0.0
    fill_opacity: float = 1.0
    stroke_opacity: float = 1.0
    group_opacity: float = 1.0
    is_masked: bool = False
    is_blended: bool = False


class TextStyle(NamedTuple):
    """The fields are the operands of Tf, Tc, Tw, Tz, TL, Ts and Tr."""

    font: PdfObject = None
    size: float = 0.0
    letter_spacing: float = 0.0
    word_spacing: float = 0.0
    stretch: float = 100.0
    leading: float = 0.0
    rise: float = 0.0
    mode: float = 0


class Graphics(NamedTuple):
    """The graphics state."""

    to_mm: Affine
    clip: int | None
    brush: Brush = Brush()
    fill_space: PdfObject = GREY
    stroke_space: PdfObject = GREY
    text: TextStyle = TextStyle()
