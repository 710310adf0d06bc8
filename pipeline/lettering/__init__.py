"""Typesetting: from text and a font to paths. It knows nothing of jobs or layers.

    font = find_font("Arial", weight=700) or default_font()      # or open_font(path)
    require_letters(font, text)                                  # or ask font.lacks(text)
    glyphs = shape_line(text, font)                              # left to right as seen, in ems
    frames = [Affine.scale(em_mm) @ Affine.move(glyph.at) for glyph in glyphs]
    paths = draw_glyphs(glyphs, frames)                          # united, in reading order

`set_text` does the last three steps for whole paragraphs, straight or on an arc. The paths are areas to fill by the
non-zero rule or, if `font.is_single_line`, strokes to follow.
"""

from pipeline.lettering.catalogue import default_font, find_font, font_names, require_letters
from pipeline.lettering.font import Font, Glyph
from pipeline.lettering.outline_font import open_font
from pipeline.lettering.paragraph import Setting, Typeset, set_text, single_line_text
from pipeline.lettering.shaping import shape_line
from pipeline.lettering.single_line import SINGLE_LINE
from pipeline.lettering.uniting import draw_glyphs

__all__ = [
    "SINGLE_LINE",
    "Font",
    "Glyph",
    "Setting",
    "Typeset",
    "default_font",
    "draw_glyphs",
    "find_font",
    "font_names",
    "open_font",
    "require_letters",
    "set_text",
    "shape_line",
    "single_line_text",
]
