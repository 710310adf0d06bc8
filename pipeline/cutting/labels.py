"""Scoring each piece's name, size and number in its seam allowance."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import shapely
from anyascii import anyascii

from pipeline.artwork import Artwork, Drawing, Layer, Picture, Piece, Placement, clip_layer
from pipeline.artwork.clip import clip_picture
from pipeline.artwork.drawing import Sizing
from pipeline.artwork.sheet import placed_paths
from pipeline.base.units import show_list
from pipeline.context import Context
from pipeline.cutting.label_place import Margin
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.lettering import Glyph, draw_glyphs, shape_line
from pipeline.lettering.single_line import SingleLineFont

LABELS = "labels"
"""The name of their layer."""
_HEIGHTS_MM = (4.0, 3.0, 2.5, 2.0)
_LONGEST_NAME, _SHORT_NAME = 40, 8
_CLEAR_OF_FILL_MM = 1.0
_FONT = SingleLineFont()
_STYLE = Layer(Paths.empty(), LABELS, operation="score", group=LABELS, baseline=1, sizing=Sizing(is_exact=True))
_Kind = tuple[str, str, str]


class _Label(NamedTuple):
    """What all the copies of a piece share. Their numbers follow `words`."""

    words: str
    box: Bounds
    """Round the words and the longest number, in ems."""
    frame: Affine
    """From ems to the piece."""

    def placed(self, glyphs: Sequence[Glyph], mirrored: bool) -> Paths:
        """For a copy that will be mirrored, the glyphs are reversed within the box."""
        frame = self.frame @ Affine.scale(-1 if mirrored else 1, 1).about(self.box.centre)
        return draw_glyphs(glyphs, [frame @ Affine.move(glyph.at) for glyph in glyphs])


class Labeller:
    """Labels for all the copies on an output's sheets. Those of one name and size are numbered from 1, as they come."""

    def __init__(self, copies: Iterable[Placement], context: Context) -> None:
        pieces = Counter(each.piece for each in copies)
        totals: Counter[_Kind] = Counter()
        for piece, count in pieces.items():
            totals[_kind(piece)] += count
        self._labels = {piece: _label_for(piece, len(str(totals[_kind(piece)]))) for piece in pieces}
        self._numbered: Counter[_Kind] = Counter()
        self._report(context)

    def with_room(self, piece: Piece) -> Piece:
        """The piece with its fills kept off its label."""
        if not (label := self._labels[piece]):
            return piece
        spot = areas.transform_shape(shapely.box(*label.box), label.frame).buffer(_CLEAR_OF_FILL_MM, quad_segs=2)
        return replace(piece, artwork=tuple(_cleared(part, spot) for part in piece.artwork))

    def next_sheet(self, placements: Sequence[Placement]) -> Drawing:
        """The labels of one sheet. Copies share each figure as they share their words, so all are plain copies."""
        sharing: dict[tuple[Piece, bool, int, str], list[Placement]] = defaultdict(list)
        for each in placements:
            self._numbered[_kind(each.piece)] += 1
            if self._labels[each.piece]:
                for place, figure in enumerate(["", *str(self._numbered[_kind(each.piece)])]):
                    sharing[each.piece, each.mirrored, place, figure].append(each)
        layers = []
        for (piece, mirrored, place, figure), own in sharing.items():
            label = self._labels[piece]
            assert label
            glyphs = _glyphs(label.words + figure * place)
            paths = placed_paths(label.placed(glyphs[-1:] if place else glyphs, mirrored), own)
            layers.append(replace(_STYLE, paths=paths, placements=tuple(own)))
        return Drawing(tuple(layers))

    def _report(self, context: Context) -> None:
        if missing := [piece for piece, label in self._labels.items() if not label]:
            context.warn(
                f"There is no room for a label in the allowance of {_names_of(missing)}, so none is scored there.",
                "Tell those pieces by the cutting map, or give them a wider allowance.",
                code="label-left-out",
                key=LABELS,
            )
        altered = {
            piece: label.words
            for piece, label in self._labels.items()
            if label and label.words != _words(piece.name, piece.size)
        }
        if altered:
            context.warn(
                f"The labels of {_names_of(altered)} are shortened, or put into Latin letters, as in "
                f"'{next(iter(altered.values()))}1'.",
                code="label-shortened",
                key=LABELS,
            )


def _label_for(piece: Piece, figures: int) -> _Label | None:
    """The whole name at any height that can be read comes before a shortened one."""
    margin, name, size = Margin(piece), _in_latin(piece.name)[:_LONGEST_NAME], _in_latin(piece.size)
    for words in dict.fromkeys(_words(each, size) for each in (name, name[:_SHORT_NAME], name[:3], "")):
        glyphs = _glyphs(words + "0" * figures)
        ink = curves.bounds(draw_glyphs(glyphs, [Affine.move(glyph.at) for glyph in glyphs]))
        box = ink._replace(right=glyphs[-1].pen + glyphs[-1].advance)
        for height in _HEIGHTS_MM if margin.has_sew_line else _HEIGHTS_MM[1:]:
            em = Affine.scale(height / _FONT.cap_height)
            if place := margin.place_for(Bounds.of(em(box.corners))):
                return _Label(words, box, place @ em)
    return None


def _kind(piece: Piece) -> _Kind:
    return piece.name, piece.size, piece.fabric


def _words(name: str, size: str) -> str:
    return " ".join([*name.split(), *size.split(), "#"])


def _in_latin(text: str) -> str:
    lacking = _FONT.lacks(text)
    spelt = "".join(anyascii(character) if character in lacking else character for character in text)
    return "".join(character for character in spelt if character.isspace() or not _FONT.lacks(character))


@cache
def _glyphs(line: str) -> list[Glyph]:
    return shape_line(line, _FONT)


def _cleared(part: Artwork, spot: shapely.Geometry) -> Artwork:
    around = shapely.box(*part.bounds.grown(1))
    if not around.intersects(spot):
        return part
    if isinstance(part, Picture):
        return replace(clip_picture(part, shapely.box(*part.bounds).difference(spot)), group=part.group)
    if not isinstance(part, Drawing):
        return part

    def kept(layer: Layer) -> Iterator[Layer]:
        yield from clip_layer(layer, around.difference(spot)) if layer.sizing and layer.sizing.is_fill else [layer]

    return part.with_layers(each for layer in part.layers for each in kept(layer))


def _names_of(pieces: Iterable[Piece]) -> str:
    return show_list(dict.fromkeys(piece.name for piece in pieces), quoted=True)
