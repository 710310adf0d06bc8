"""Patterns whose lines are not marked for what they are: from Valentina, Seamly2D or a drawing program."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from pipeline.geometry.plane import Bounds
from pipeline.importers.annotated import Caption
from pipeline.importers.garment.layers import CUT_OUTS, GRAIN, OTHER_LINES, OUTLINE, SEW_LINES
from pipeline.importers.remarks import PieceRemarks, Remark, distinct
from pipeline.importers.sewing import marks, wording
from pipeline.importers.sewing.figures import DrawnFigure, paths_of, span_of
from pipeline.importers.sewing.parts import PatternPart
from pipeline.importers.sewing.seamly import tag_of
from pipeline.importers.sewing.silhouettes import SMALLEST_PIECE_MM, PieceSilhouette, silhouettes_in

BITTEN = Remark(
    "pale-shape-cut-away",
    "A pale shape is painted over the edge of {pieces}. It is taken to be no part of the piece, and is cut away.",
    "If it is part of it, delete the pale shape from the drawing.",
)
SEVERAL_SIZES = Remark(
    "several-sizes-drawn",
    "{pieces} {has} several outlines, as if drawn in several sizes. The largest is cut.",
    "For another, set `sewing: true` and keep only that size with `layers` or `colours`.",
)
LABELS_UNREAD = Remark(
    "labels-unread",
    "Its words seem to be drawn as outlines, which cannot be read. One each is cut of {pieces}.",
    "Export it with live text, or say how many: `order: {pieces: {{piece}: 1 pair}}`.",
    is_of_quantity=True,
)

# A frame or a washer has a line inside its edge too, so it takes more than that to tell a pattern.
GARMENT_MM, _LARGE_MM, _HUGE_MM = 100.0, 400.0, 1000.0
_MOST_NOTCHES = 10
_FEWEST_LETTERS = 8
_BESIDE_MM = 60.0
_DEFAULT_NAME = re.compile(r"(layer|ebene|calque|capa|group|page|artboard)[ _-]*\d*", re.I)


@dataclass
class DrawnPattern:
    """The parts of a drawing, supposing that it is a sewing pattern."""

    silhouettes: list[PieceSilhouette]
    parts: list[PatternPart]
    captions: Sequence[Caption]
    figures: Sequence[DrawnFigure]

    @classmethod
    def of(
        cls, figures: list[DrawnFigure], captions: Sequence[Caption], page: Bounds | None, title: str
    ) -> DrawnPattern:
        """`title` names a lone piece that has no name of its own."""
        found = silhouettes_in(figures, page)
        key = _colour_key(figures, captions, found)
        written = _captions_by_piece([caption for caption in captions if caption not in key.values()], found)
        found = [each for each in found if not _is_test_square(each, written[each])]
        tree, parts = shapely.STRtree([figure.line for figure in figures]), []
        # The pattern's own name is written on every piece.
        seen = Counter(name for each in found for name in set(map(wording.name_in, written[each])))
        for number, each in enumerate(found, 1):
            near = [figures[index] for index in sorted(tree.query(each.solid, "dwithin", 1.0))]
            name = _name(each, written[each], seen) or (f"piece {number}" if found[1:] else title)
            parts.append(_part(name, each, near, written[each]))
            if caption := key.get(max(each.figures, key=lambda figure: figure.solid.area).tint or ""):
                parts[-1].fabric = wording.text_of(caption)
        for part, name in zip(parts, distinct([part.name for part in parts]), strict=True):
            part.name = name
        return cls(found, parts, captions, figures)

    def evidence(self) -> str:
        """Why this is a sewing pattern, to follow "since"; or '' if it may as well be something else."""
        largest = max((span_of(each.solid) for each in self.silhouettes), default=0.0)
        if largest < GARMENT_MM:
            return ""
        if phrase := wording.pattern_phrase(self.captions):
            return f"its text says '{phrase}'"
        words, has_sew_line = wording.sewing_words(self.captions), any(each.sew_lines for each in self.silhouettes)
        if len(words) >= (1 if largest > _HUGE_MM else 2 if largest > _LARGE_MM or has_sew_line else math.inf):
            return f"its text speaks of {', '.join(repr(word) for word in words[:3])}"
        for each, part in zip(self.silhouettes, self.parts, strict=True):
            if sign := _sign_of_sewing(each, part):
                return f"a line runs {each.allowance:.0f} mm inside an outline, {sign}"
        grained = [part for part in self.parts if len(part.lines[GRAIN])]
        if grained and any(map(marks.is_valentina_arrow, self.figures)):
            return "an outline has a grain arrow as Valentina and Seamly2D draw it"
        if any(0 < len(part.notches) <= _MOST_NOTCHES for part in grained) or (grained and words):
            return "an outline has a grain arrow, with notches or words of sewing"
        return ""

    def remark(self, remarks: PieceRemarks) -> None:
        """Note the guesses that were made about its outlines."""
        for each, part in zip(self.silhouettes, self.parts, strict=True):
            remarks.add(BITTEN, part.name, int(each.is_bitten))
            remarks.add(SEVERAL_SIZES, part.name, int(each.has_sizes))
        letters = sum(each.span < SMALLEST_PIECE_MM and bool(each.paths.kinds.any()) for each in self.figures)
        for part in self.parts if not self.captions and letters >= _FEWEST_LETTERS * len(self.parts) else ():
            remarks.add(LABELS_UNREAD, part.name)


def _sign_of_sewing(silhouette: PieceSilhouette, part: PatternPart) -> str:
    """What a piece with a sew line has, that a frame, a dial or a badge has not."""
    solid = silhouette.solid
    is_round = 4 * math.pi * solid.area > 0.98 * solid.length**2
    if not silhouette.sew_lines or is_round or span_of(solid) < GARMENT_MM:
        return ""
    if len(part.lines[GRAIN]):
        return "with a grain arrow"
    if silhouette.figures[0].tint:
        return ""
    if 0 < len(part.notches) <= _MOST_NOTCHES:
        return "with notches"
    if silhouette.is_traced:
        return "in another style, among construction lines"
    is_dashed = all(each.traits.is_dashed for each in silhouette.sew_lines)
    return "in dashes" if is_dashed and span_of(solid) > 2 * GARMENT_MM else ""


def _part(name: str, silhouette: PieceSilhouette, near: list[DrawnFigure], captions: list[Caption]) -> PatternPart:
    known = {*silhouette.figures, *silhouette.sew_lines, *silhouette.holes}
    rest = [figure for figure in near if figure not in known]
    cut_outs = [each for each in rest if tag_of(each.traits).kind == "cut_path"]
    rest = [figure for figure in rest if figure not in cut_outs]
    notches, used = marks.notches_among(rest, silhouette.outline, silhouette.solid, paths_of(silhouette.sew_lines))
    rest = [figure for figure in rest if figure not in used]
    lines = {
        OUTLINE: silhouette.outline,
        CUT_OUTS: paths_of([*silhouette.holes, *cut_outs]),
        SEW_LINES: paths_of(silhouette.sew_lines),
        GRAIN: marks.grain_arrow(rest, silhouette.solid),
        OTHER_LINES: paths_of(rest),
    }
    colours = {OUTLINE: silhouette.figures[0].colour} | {
        SEW_LINES: (silhouette.sew_lines or silhouette.figures)[0].colour
    }
    # A notch that is drawn past the sew line would be a hole in the garment.
    deepest = silhouette.allowance or math.inf
    return PatternPart(
        name, lines, colours, [each._replace(depth=min(each.depth, deepest)) for each in notches], captions
    )


def _box_of(caption: Caption) -> shapely.Geometry:
    """Roughly where it stands, if it is level and starts at its anchor."""
    x, y, height = caption.at.real, caption.at.imag, caption.height_mm
    width = 0.55 * height * max(map(len, caption.lines))
    return shapely.box(x, y - height, x + width, y + 1.25 * height * (len(caption.lines) - 1))


def _captions_by_piece(
    captions: Sequence[Caption], found: list[PieceSilhouette]
) -> dict[PieceSilhouette, list[Caption]]:
    """Each text goes to the piece that it starts on, or else to one that it stands beside. Those on it come first."""
    written: dict[PieceSilhouette, list[Caption]] = defaultdict(list)
    tree = shapely.STRtree([each.solid for each in found])
    beside = []
    for caption in sorted(captions, key=lambda each: -round(each.height_mm, 1)):
        if len(hosts := tree.query(shapely.Point(caption.at.real, caption.at.imag), "intersects")):
            written[found[hosts[0]]].append(caption)
        elif len(hosts := tree.query_nearest(_box_of(caption), _BESIDE_MM)):
            beside.append((found[hosts[0]].solid.distance(_box_of(caption)), found[hosts[0]], caption))
    for _, host, caption in sorted(beside, key=lambda entry: entry[0]):
        written[host].append(caption)
    return written


def _colour_key(
    figures: list[DrawnFigure], captions: Sequence[Caption], found: list[PieceSilhouette]
) -> dict[str, Caption]:
    """Small patches beside the pieces, each with a few words to its right that say what its colour stands for."""
    labels = [caption for caption in captions if len(caption.lines) == 1 and len(caption.lines[0].split()) <= 4]
    cloth, key = shapely.STRtree([each.solid for each in found]), {}
    tree = shapely.STRtree([shapely.Point(caption.at.real, caption.at.imag) for caption in labels])
    for patch in figures if labels else ():
        if patch.tint and patch.is_closed and patch.span <= SMALLEST_PIECE_MM and not len(cloth.query(patch.line)):
            _, top, right, bottom = patch.line.bounds
            if len(near := tree.query(shapely.box(right, top, right + 2 * patch.span, bottom))):
                key[patch.tint] = labels[near.min()]
    return key if len(key) > 1 else {}


def _is_test_square(silhouette: PieceSilhouette, captions: list[Caption]) -> bool:
    solid = silhouette.solid
    is_plain = not silhouette.sew_lines and span_of(solid) < 110 and solid.area > 0.99 * solid.envelope.area
    return is_plain and any(map(wording.labels_a_test_square, captions))


def _name(silhouette: PieceSilhouette, captions: list[Caption], seen: Counter[str]) -> str:
    """What is written on it, what its file calls it, or what is written beside it.

    `seen` says on how many pieces each text stands. One that others share, or a lone letter, is the last resort.
    """
    on = [each for each in captions if shapely.intersects_xy(silhouette.solid, each.at.real, each.at.imag)]
    if tagged := tag_of(silhouette.figures[0].traits).piece:
        return tagged
    untagged = (each.name for each in silhouette.figures if not tag_of(each.traits).kind)
    own, written = [name for name in untagged if not _DEFAULT_NAME.fullmatch(name)], list(map(wording.name_in, on))
    names = [*(name for name in own if name in written), *written, *own, *map(wording.name_in, captions)]
    return min(filter(None, names), key=lambda name: seen[name] > 1 or len(name) == 1, default="")
