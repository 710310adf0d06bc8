"""Setting lines of text one under another, straight or round a circle. Lengths are in millimetres."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from pipeline.base.errors import JobError
from pipeline.base.units import show_length, show_limit
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.lettering.font import Font, Glyph
from pipeline.lettering.shaping import shape_line
from pipeline.lettering.single_line import SingleLineFont
from pipeline.lettering.uniting import box_of, draw_glyphs

Align = Literal["left", "centre", "right"]
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}


class Setting(NamedTuple):
    """How a text is set."""

    height: float
    """Of a capital."""
    align: Align = "centre"
    spacing: float = 0.0
    """Added between letters."""
    line_spacing: float = 1.0
    """A factor on the font's own distance between baselines."""
    arc: float | None = None
    """The radius of the first baseline. Above zero the text arches over the centre, and below zero it hangs under."""


class Typeset(NamedTuple):
    """Text that has been set. The middle of its first baseline is at the origin."""

    paths: Paths
    """In reading order."""
    box: Bounds
    """Around the ink."""


def set_text(text: str, font: Font, setting: Setting) -> Typeset:
    """Set text whose lines end in "\\n". The font must have every character."""
    em = setting.height / font.cap_height
    lines = [shape_line(line, font, setting.spacing / em) for line in text.split("\n")]
    widths = [(line[-1].pen + line[-1].advance) * em if line else 0.0 for line in lines]
    glyphs: list[Glyph] = []
    frames: list[Affine] = []
    for number, (line, width) in enumerate(zip(lines, widths, strict=True)):
        left = (max(widths) - width) * _SHARE_BEFORE[setting.align] - max(widths) / 2
        start = complex(left, number * font.line_height * setting.line_spacing * em)
        if setting.arc:
            frames += _round_a_circle(line, em, start, width, setting)
        else:
            frames += [Affine(em, 1j * em, start + glyph.at * em) for glyph in line]
        glyphs += [glyph._replace(cluster=glyph.cluster + number * len(text)) for glyph in line] if number else line
    paths = draw_glyphs(glyphs, frames)
    if setting.arc or not len(paths):
        return Typeset(paths, curves.bounds(paths))
    boxes = (box_of(glyph.form, frame) for glyph, frame in zip(glyphs, frames, strict=True) if len(glyph.form.paths))
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Typeset(paths, Bounds(min(lefts), min(tops), max(rights), max(bottoms)))


def single_line_text(text: str, centre: complex, height: float) -> Paths:
    """Strokes that write a line of Latin text, with capitals `height` mm tall and the middle of its box at `centre`."""
    paths, box = set_text(text, SingleLineFont(), Setting(height))
    return curves.transform(paths, Affine.move(centre - box.centre))


def _round_a_circle(line: list[Glyph], em: float, start: complex, width: float, setting: Setting) -> Iterator[Affine]:
    """Each letter stands square on the circle, with its accents."""
    assert setting.arc
    radius = setting.arc - start.imag
    # Letters keep their distance where they are closest: at the foot on an arch, and near the top under it.
    measured = radius if setting.arc > 0 else radius + 0.7 * setting.height
    if line and (measured * setting.arc <= 0 or width > math.tau * abs(measured)):
        least = abs(setting.arc) + width / math.tau - measured * math.copysign(1, setting.arc)
        raise JobError(
            f"A line {show_length(width)} long does not go round so small a circle.",
            f"Give it a radius of at least {show_limit(least, least=True)}, or make the text smaller.",
            key="arc",
        )
    for _, group in groupby(line, lambda glyph: glyph.cluster):
        letter = list(group)
        middle = (letter[0].pen + letter[-1].pen + letter[-1].advance) / 2
        turn = cmath.rect(1, (start.real + middle * em) / measured)
        for glyph in letter:
            shift = 1j * setting.arc + turn * ((glyph.at - middle) * em - 1j * radius)
            yield Affine(em * turn, 1j * em * turn, shift)
