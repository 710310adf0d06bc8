"""Setting an SVG's live text: in chunks, each from its anchor, straight or along a path."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.geometry.ruler import Ruler
from pipeline.importers.omissions import MISSING, Omission, ignored_text_style
from pipeline.importers.svg import values
from pipeline.importers.svg.basic_shapes import SHAPES, path_data
from pipeline.importers.svg.document import Element, link_of, local_name
from pipeline.importers.svg.spans import Character, TextSpan, characters_of
from pipeline.importers.svg.state import State
from pipeline.lettering import Font, Glyph, draw_glyphs, shape_line

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

PAST_THE_PATH = Omission(
    "text-past-its-path",
    "letter past the end of its path",
    "Lengthen the path, or install the font that the text was written in.",
    plural="letters past the end of their path",
)

# Properties that are not followed, with the values under which they change nothing.
_IGNORED = {
    "writing-mode": ("lr", "lr-tb", "rl", "rl-tb", "horizontal-tb"),
    "font-variant": ("normal",),
    "font-variant-caps": ("normal",),
    "font-stretch": ("normal", "100%"),
    "font-kerning": ("normal", "auto"),
    "kerning": ("auto",),
    "font-feature-settings": ("normal",),
    "font-variation-settings": ("normal",),
    "font-size-adjust": ("none",),
    "unicode-bidi": ("normal", "embed", "isolate", "plaintext"),
}
_SHARE_BEFORE = {"middle": 0.5, "end": 1.0}


class _Set(NamedTuple):
    """A glyph in its chunk, in user units from the chunk's start."""

    glyph: Glyph
    span: TextSpan
    font: Font
    pen: complex
    width: float
    degrees: float
    stretch: float = 1.0


class SetText(NamedTuple):
    """Letters of one style, in the text's user units."""

    paths: Paths
    state: State
    is_single_line: bool = False


def set_svg_text(walk: SvgWalk, element: Element, own: dict[str, str], state: State) -> Iterator[SetText]:
    """All that a `text` element draws."""
    characters = characters_of(walk, element, own, state)
    spans = dict.fromkeys(character.span for character in characters)
    for name, plain in _IGNORED.items():
        if any(span.state.properties.get(name, plain[0]) not in plain for span in spans):
            walk.omit(ignored_text_style(name), state)
    fonts = {span: _font_of(walk, span.state) for span in spans}
    chunks, pen = list(_chunks(characters)), 0j
    for chunk in chunks:
        first = chunk[0]
        row, end = _in_a_row(walk, chunk, fonts)
        if holder := _with_length(first.span):
            if all(_with_length(each.span) is holder for each in chunk) and (holder.parent or len(chunks) == 1):
                row, end = _fitted(row, end, holder)
            else:
                walk.omit(ignored_text_style("textLength"), state)
        elif any(_with_length(each.span) for each in chunk):
            walk.omit(ignored_text_style("textLength"), state)
        properties = first.span.state.properties
        share = _SHARE_BEFORE.get(properties.get("text-anchor", ""), 0.0)
        share = 1 - share if properties.get("direction") == "rtl" else share
        before = share * (end.real - first.given.get("dx", 0.0))
        if first.span.path is None:
            start = complex(first.given.get("x", pen.real), first.given.get("y", pen.imag)) - before
            placed, pen = [(each, Affine.move(start + each.pen)) for each in row], start + end
        else:
            placed = _along_path(walk, row, first, before)
            pen = placed[-1][1](placed[-1][0].width) if placed else pen
        for (span, font), run in groupby(placed, lambda pair: (pair[0].span, pair[0].font)):
            yield from _drawn(list(run), span, font)


def _chunks(characters: list[Character]) -> Iterator[list[Character]]:
    chunk: list[Character] = []
    for each in characters:
        is_placed = "x" in each.given or ("y" in each.given and each.span.path is None)
        if chunk and (is_placed or each.span.path is not chunk[-1].span.path):
            yield chunk
            chunk = []
        chunk.append(each)
    if chunk:
        yield chunk


def _font_of(walk: SvgWalk, state: State) -> Font:
    properties = state.properties
    families = [name for each in properties.get("font-family", "").split(",") if (name := each.strip(" \t\n'\""))]
    word = properties.get("font-weight", "normal")
    weight = float(word) if word.isdecimal() else {"bold": 700, "bolder": 700, "lighter": 200}.get(word, 400)
    is_italic = properties.get("font-style", "").startswith(("italic", "oblique"))
    return walk.fonts.choose(families, min(max(weight, 1), 1000), is_italic, state.layer)


def _in_a_row(walk: SvgWalk, chunk: list[Character], fonts: dict[TextSpan, Font]) -> tuple[list[_Set], complex]:
    """The glyphs of a chunk, and where they leave the pen. Spans in one font are shaped together, to keep kerning."""

    def manner(character: Character) -> tuple[Font, float, float]:
        state = character.span.state
        return fonts[character.span], state.font_size, _spacing(state, "letter-spacing")

    row: list[_Set] = []
    state, pen, trailing = chunk[0].span.state, 0j, 0.0
    is_backwards = state.properties.get("direction") == "rtl"
    runs: list[tuple[list[Character], Font, float, float]] = []
    for (font, size, spacing), same in groupby(chunk, manner):
        own = list(same)
        stretches = walk.fonts.runs("".join(each.letter for each in own), font, state.layer)
        runs += [(own[start:stop], able, size, spacing) for start, stop, able in stretches if size > 0]
    for characters, font, size, spacing in reversed(runs) if is_backwards else runs:
        is_nudged = any(each.given for each in characters[1:])
        line = "".join(each.letter for each in characters)
        glyphs = shape_line(line, font, spacing / size, is_backwards, ligatures=not is_nudged)
        cluster = -1
        for glyph in glyphs:
            character = characters[glyph.cluster]
            if glyph.cluster != cluster:
                pen += complex(character.given.get("dx", 0.0), character.given.get("dy", 0.0))
            cluster, degrees = glyph.cluster, character.given.get("rotate", 0.0)
            row.append(_Set(glyph, character.span, font, pen + glyph.pen * size, glyph.advance * size, degrees))
            if character.letter in " \xa0":
                pen += _spacing(character.span.state, "word-spacing")
        if glyphs:
            pen, trailing = pen + (glyphs[-1].pen + glyphs[-1].advance) * size + spacing, spacing
    return row, pen - trailing


def _spacing(state: State, name: str) -> float:
    text = state.properties.get(name, "normal")
    return 0.0 if text == "normal" else state.length(text)


def _with_length(span: TextSpan | None) -> TextSpan | None:
    while span and not span.element.get("textLength"):
        span = span.parent
    return span


def _fitted(row: list[_Set], end: complex, holder: TextSpan) -> tuple[list[_Set], complex]:
    """Spread or stretched to the `textLength`."""
    wanted = holder.state.length(holder.element.get("textLength"), holder.state.viewport.width)
    if min(wanted, end.real) <= 0:
        return row, end
    if holder.element.get("lengthAdjust") == "spacingAndGlyphs":
        by = wanted / end.real
        row = [
            each._replace(pen=each.pen + each.pen.real * (by - 1), width=each.width * by, stretch=by) for each in row
        ]
    else:
        gaps = np.cumsum([each.width > 0 for each in row]) - 1
        step = (wanted - end.real) / max(int(gaps[-1]), 1) if row else 0
        row = [each._replace(pen=each.pen + step * gap) for each, gap in zip(row, gaps.tolist(), strict=True)]
    return row, complex(wanted, end.imag)


def _along_path(walk: SvgWalk, row: list[_Set], first: Character, before: float) -> list[tuple[_Set, Affine]]:
    """Each glyph stands on the path with its middle. Those past either end are not shown."""
    holder, state = first.span.path, first.span.state
    assert holder is not None
    data, turned = holder.get("path", ""), values.IDENTITY
    if not data and (shape := walk.document.find(link_of(holder))) is not None and local_name(shape.tag) in SHAPES:
        data = path_data(local_name(shape.tag), shape.attrib, state.viewport, state.font_size)
        turned = values.parse_transform(walk.declared(shape).get("transform", ""), state.viewport)
    paths = curves.transform(walk.parsed(holder, data).paths, turned)
    if not len(paths):
        walk.omit(MISSING, state)
        return []
    ruler = Ruler.of(paths.reversed() if holder.get("side") == "right" else paths)
    start = state.length(holder.get("startOffset"), float(ruler.marks[-1])) + first.given.get("x", 0.0) - before
    middles = np.array([start + each.pen.real + each.width / 2 for each in row])
    is_on = (middles >= 0) & (middles <= ruler.marks[-1])
    for each in (each for each, shown in zip(row, is_on, strict=True) if not shown and len(each.glyph.form.paths)):
        walk.omit(PAST_THE_PATH, each.span.state)
    segments, t = ruler.place_at(middles[is_on])
    behind, ahead = (curves.point_at(ruler.paths, segments, (t + step).clip(0, 1)) for step in (-1e-4, 1e-4))
    ways, places = np.exp(1j * np.angle(ahead - behind)).tolist(), curves.point_at(ruler.paths, segments, t).tolist()
    shown = (each for each, shown in zip(row, is_on, strict=True) if shown)
    return [
        (each, Affine(way, 1j * way, at) @ Affine.move(complex(-each.width / 2, each.pen.imag)))
        for each, way, at in zip(shown, ways, places, strict=True)
    ]


def _drawn(run: list[tuple[_Set, Affine]], span: TextSpan, font: Font) -> Iterator[SetText]:
    size = span.state.font_size
    lowered = Affine.move(1j * (size * _drop(span, font) - span.rise(font)))
    frames = [at @ Affine.turn(each.degrees) @ lowered @ Affine.scale(size * each.stretch, size) for each, at in run]
    glyphs = [each.glyph for each, _ in run]
    paths = draw_glyphs(glyphs, [frame @ Affine.move(each.offset) for each, frame in zip(glyphs, frames, strict=True)])
    yield SetText(paths, span.state, font.is_single_line)

    heights = {"underline": font.underline, "overline": -font.ascent, "line-through": -font.x_height / 2}
    for y in (y for name, y in heights.items() if name in span.nearest("text-decoration")):
        widths = [each.advance for each in glyphs]
        if span.path is None and not any(each.degrees for each, _ in run):
            widths, frames = [frames[0].inverse()(frames[-1](widths[-1])).real], frames[:1]
        half = font.underline_width / 2
        bars = [
            frame(Bounds(0, y - half, width, y + half).corners) for width, frame in zip(widths, frames, strict=True)
        ]
        yield SetText(Paths.from_polygons(np.array(bars)), span.state)


def _drop(span: TextSpan, font: Font) -> float:
    """How far the alphabet's baseline lies below the one that the text is placed by, in ems."""
    name = span.own.get("alignment-baseline", "auto")
    name = span.state.properties.get("dominant-baseline", "") if name in ("auto", "baseline") else name
    if name.endswith(("before-edge", "text-top")):
        return font.ascent
    if name.endswith(("after-edge", "text-bottom", "ideographic")):
        return -font.descent
    shares = {"middle": font.x_height / 2, "central": (font.ascent - font.descent) / 2}
    return (shares | {"hanging": 0.8 * font.ascent, "mathematical": font.ascent / 2}).get(name, 0.0)
