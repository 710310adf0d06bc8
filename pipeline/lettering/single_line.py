"""A font with one stroke to a line, for scoring and running stitch: Hershey's simplex letters, with accents added."""

from __future__ import annotations

import hashlib
import unicodedata
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Points
from pipeline.base.errors import JobError
from pipeline.geometry.paths import CUBIC, Paths
from pipeline.lettering import strokes
from pipeline.lettering.font import Font, Glyph, Letterform, Stretch

SINGLE_LINE = "single-line"
_EM = 30
_HERSHEY_BASELINE = 9
_ACCENT_GAP = 3
# Hershey drew curves as short sides on a grid. Longer sides, and sharper turns, are meant.
_LONGEST_CHORD, _SHARPEST_BEND = 5.2, np.radians(47)


class _Letter(NamedTuple):
    """On the grid of `strokes`."""

    advance: float
    lines: tuple[Points, ...]


class SingleLineFont(Font):
    """Latin letters with any of their accents, figures and the usual signs."""

    name = SINGLE_LINE
    is_single_line = True
    cap_height = strokes.CAPITAL / _EM
    line_height = 1.2

    @cached_property
    def sha256(self) -> str:
        drawn = [(name, each.advance, [line.tolist() for line in each.lines]) for name, each in _alphabet().items()]
        return hashlib.sha256(repr((drawn, strokes.ABOVE, strokes.BELOW)).encode()).hexdigest()

    def lacks(self, text: str) -> str:
        return "".join(dict.fromkeys(each for _, letter in _letters(text) if not _form(letter) for each in letter))

    def glyphs(self, line: str, stretch: Stretch, ligatures: bool) -> list[Glyph]:
        glyphs = []
        for index, letter in _letters(line[stretch.start : stretch.end]):
            if not (drawn := _form(letter)):
                raise JobError(f"The font {self.name} has no '{letter}'.", "Choose another font.")
            glyphs.append(Glyph(drawn[0], 0.0, drawn[1], 0j, stretch.start + index))
        return glyphs[::-1] if stretch.is_right_to_left else glyphs


def _letters(text: str) -> list[tuple[int, str]]:
    """Each visible character with the accents that follow it, and its index."""
    letters: list[tuple[int, str]] = []
    for index, character in enumerate(text):
        if letters and unicodedata.combining(character):
            letters[-1] = (letters[-1][0], letters[-1][1] + character)
        elif character != "\n" and unicodedata.category(character) != "Cf":
            letters.append((index, character))
    return letters


@cache
def _form(letter: str) -> tuple[Letterform, float] | None:
    """A letter with its accents, and its advance in ems. None if it cannot be drawn."""
    base, *accents = list(unicodedata.normalize("NFD", " " if letter.isspace() else letter))
    drawn = _alphabet().get(base)
    if not drawn or any(accent not in strokes.ABOVE | strokes.BELOW | strokes.BESIDE for accent in accents):
        return None
    if base in "ij" and any(accent in strokes.ABOVE for accent in accents):
        drawn = _Letter(drawn.advance, drawn.lines[1:])
    for accent in accents if drawn.lines else ():
        drawn = _accented(drawn, base, accent)
    paths = Paths.concatenate(_smoothed(line / _EM) for line in drawn.lines)
    return Letterform(paths.chained(), is_filled=False), drawn.advance / _EM


def _accented(letter: _Letter, base: str, accent: str) -> _Letter:
    points = np.concatenate(letter.lines)
    left, right, top = points.real.min(), points.real.max(), points.imag.min()
    middle = points[points.imag == top].real.mean() if base in "hjlLJ" else (left + right) / 2
    advance = letter.advance
    if accent == strokes.CARON and base in "dltL":  # Czech and Slovak write it as an apostrophe on tall letters.
        mark, at = strokes.TALL_CARON, points[points.imag == top].real.max() + 4 - 1j * strokes.CAPITAL
        advance = max(advance, at.real + 3)
    elif accent == strokes.CEDILLA and base in "gGkKlLnNrR":  # Latvian writes it as a comma, turned over a g.
        turned = (strokes.TURNED_COMMA, complex(middle, top - _ACCENT_GAP))
        mark, at = turned if base == "g" else (strokes.BELOW[strokes.COMMA_BELOW], complex((left + right) / 2))
    elif accent in strokes.ABOVE:
        mark, at = strokes.ABOVE[accent], complex(middle, top - _ACCENT_GAP)
    elif accent in strokes.BESIDE:
        mark, at = strokes.BESIDE[accent], complex(right - 2 * (base in "oO"), top + 2 * (base in "oO"))
    else:
        at_foot = accent == strokes.OGONEK and base in "aAuEiI"
        mark, at = strokes.BELOW[accent], complex(right if at_foot else (left + right) / 2, max(points.imag.max(), 0))
    return _Letter(advance, (*letter.lines, *(line + at for line in _parsed(mark))))


@cache
def _alphabet() -> dict[str, _Letter]:
    from HersheyFonts import HersheyFonts

    letters = {
        name: _Letter(
            glyph.char_width,
            tuple(
                np.array([complex(x - glyph.left_offset, y - _HERSHEY_BASELINE) for x, y in s]) for s in glyph.strokes
            ),
        )
        for name, glyph in HersheyFonts(load_default_font="futural").all_glyphs.items()
        if name.isprintable()
    }
    for name, (advance, borrowed, drawn) in strokes.LETTERS.items():
        parts = (line + shift for other, shift in borrowed.items() for line in letters[other].lines)
        letters[name] = _Letter(advance, (*parts, *_parsed(drawn)))
    return letters


def _parsed(drawn: str) -> list[Points]:
    lines = (line.split() for line in drawn.split(";") if line)
    return [np.array([complex(*map(float, point.split(","))) for point in line]) for line in lines]


def _smoothed(vertices: Points) -> Paths:
    """A stroke through the vertices, curved where they stand for a curve."""
    paths, sides = Paths.from_vertices(vertices), np.diff(vertices)
    lengths = np.abs(sides)
    heading, is_short = sides / lengths, lengths * _EM <= _LONGEST_CHORD
    before, was_short = np.roll(heading, 1), np.roll(is_short, 1)
    is_smooth = (np.abs(np.angle(heading / before)) <= _SHARPEST_BEND) & (is_short | was_short)
    is_smooth[0] &= vertices[0] == vertices[-1]
    # A curve leaves a straight side in that side's direction.
    through = np.where(is_short & was_short, heading + before, np.where(is_short, before, heading))
    through = through / np.where(is_smooth, np.abs(through), 1)
    leaving = np.where(is_smooth, through, heading)
    arriving = np.where(np.roll(is_smooth, -1), np.roll(through, -1), heading)
    is_curved = (leaving != heading) | (arriving != heading)
    paths.points[:, 1], paths.points[:, 2] = (
        vertices[:-1] + leaving * lengths / 3,
        vertices[1:] - arriving * lengths / 3,
    )
    paths.kinds[is_curved] = CUBIC
    return paths
