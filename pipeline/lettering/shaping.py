"""From one line of text to glyphs in a row."""

from __future__ import annotations

import unicodedata
from itertools import groupby

from pipeline.lettering.bidi import levels_of, visual_order
from pipeline.lettering.font import Font, Glyph, Stretch

# Latin and its accents end here. Such text needs no look at scripts or directions.
_FIRST_NOT_LATIN = "\u0370"
_OF_NO_SCRIPT = ("Zyyy", "Zinh", "Zzzz")
_JOINED_SCRIPTS = ("ARABIC", "SYRIAC", "NKO", "MONGOLIAN", "DEVANAGARI", "BENGALI", "GURMUKHI")


def shape_line(
    line: str, font: Font, spacing: float = 0.0, right_to_left: bool | None = None, ligatures: bool = True
) -> list[Glyph]:
    """The glyphs of a line from left to right, kerned and joined. The last one's `pen + advance` is its width.

    `spacing` is added between letters, in ems, except within words whose letters must join. `right_to_left` is the
    direction of the line as a whole, by default that of its first letter. The font must have every character.
    """
    glyphs: list[Glyph] = []
    pen = 0.0
    for stretch in _stretches(line, right_to_left):
        for form, _, advance, offset, cluster in font.glyphs(line, stretch, ligatures and not spacing):
            if spacing and glyphs and _may_part(line, glyphs[-1].cluster, cluster):
                pen += spacing
            glyphs.append(Glyph(form, pen, advance, offset, cluster))
            pen += advance
    return glyphs


def _stretches(line: str, right_to_left: bool | None) -> list[Stretch]:
    """From left to right."""
    if not line or (max(line) < _FIRST_NOT_LATIN and not right_to_left):
        return [Stretch(0, len(line), False)] if line else []
    stretches, levels, start = [], [], 0
    for (level, _), run in groupby(zip(levels_of(line, right_to_left), _scripts(line), strict=True)):
        stretches.append(Stretch(start, start := start + len(list(run)), level % 2 == 1))
        levels.append(level)
    return [stretches[index] for index in visual_order(levels)]


def _scripts(line: str) -> list[str]:
    """That of each character. Spaces, figures and accents take the script before them."""
    from fontTools.unicodedata import script

    own = [script(character) for character in line]
    current = next((each for each in own if each not in _OF_NO_SCRIPT), "")
    return [current := current if each in _OF_NO_SCRIPT else each for each in own]


def _may_part(line: str, one: int, other: int) -> bool:
    return one != other and not (_joins(line[one]) and _joins(line[other]))


def _joins(character: str) -> bool:
    return character.isalpha() and unicodedata.name(character, "").startswith(_JOINED_SCRIPTS)
