"""From the lines that a file draws for one piece in one size, to the piece that is cut."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from pipeline.artwork import Drawing, Layer, Piece
from pipeline.artwork.outlines import ON_EDGE_MM, some_of
from pipeline.artwork.piece import NO_PATHS
from pipeline.base.arrays import Mask
from pipeline.colour import BLACK
from pipeline.geometry import areas
from pipeline.geometry.clip import clip_lines, keep_segments
from pipeline.geometry.inside import is_hole
from pipeline.geometry.paths import Paths
from pipeline.importers.garment import layers as kinds
from pipeline.importers.garment.drawn_notches import not_drawn_too, reaching_the_edge
from pipeline.importers.garment.folds import Fold, longest_stretch
from pipeline.importers.garment.layers import CUT_OUTS, GRAIN, INTERNAL, MIRROR, NOTCHES, OUTLINE, SEW_LINES
from pipeline.importers.garment.notches import (
    WIDEST_ALLOWANCE_MM,
    Notch,
    cuts_of,
    on_the_edge,
    places_of,
    with_reflections,
)
from pipeline.importers.garment.rim import as_lines, as_points
from pipeline.importers.remarks import PieceRemarks, Remark

HALF = Remark(
    "half-piece",
    "{pieces} {has} a mirror line along one edge. Only the half that is drawn will be cut.",
    "For the whole piece, set `unfold: true`.",
    "unfold",
)
FOLD_OFF_EDGE = Remark(
    "half-piece",
    "{pieces} {has} a mirror line near one edge, but not along it. Only what is drawn will be cut.",
    "If that is half of the piece, export it unfolded.",
)
OPEN = Remark(
    "outline-open",
    "{count} left open: {pieces}.",
    "Close it in the program that drew it, or set `join` to the width of the gap.",
    "join",
    ("outline was", "outlines were"),
    OUTLINE,
)
ASTRAY = Remark(
    "notch-off-the-edge",
    "{count} left out, lying on a fold or far from the edge, where a cut would make a hole: {pieces}.",
    "Mark the place by hand, or make it a drill hole.",
    nouns=("notch was", "notches were"),
    layer=NOTCHES,
)
OVERRUN = Remark(
    "lines-outside-piece",
    "Internal lines (layer 8) run outside {pieces}, as construction lines do. Only what lies on the piece is scored.",
    "To score none of them, set `layers: {internal lines: skip}`.",
    "layers",
    layer=INTERNAL,
)
NEGATIVE_DEPTH = Remark(
    "negative-notch-depth",
    "{count} a negative depth, which may mean one that stands out from the edge. Each is cut inwards: {pieces}.",
    "Check that the allowance has room for it, or set `layers: {notches: skip}`.",
    nouns=("notch has", "notches have"),
    layer=NOTCHES,
)
ACROSS = Remark(
    "cut-across-piece",
    "{count} straight across a piece, from seam to seam, as a measuring line does. That is not cut: {pieces}.",
    "To make it all the same, set `layers: {cuts across: cut}` or `score`.",
    "layers",
    ("cut-out (layer 11) runs", "cut-outs (layer 11) run"),
    unless_named=kinds.CUTS_ACROSS,
)
SCORED_ACROSS = Remark(
    "score-across-piece",
    "Internal lines (layer 8) run from seam to seam of {pieces}, as construction lines do. Scored, they may show.",
    "Set `layers: {internal lines: skip}`, or `score` if they are meant.",
    "layers",
    layer=INTERNAL,
    unless_named=INTERNAL,
)

_MARKINGS = (INTERNAL, kinds.STRIPES, kinds.PLAIDS, kinds.OTHER_LINES)
_SLIGHT_OVERRUN_MM = 2.0


@dataclass(frozen=True)
class Drafted:
    """One piece in one size as its file draws it, in millimetres."""

    label: Piece
    """Its name, size, fabric and hands. A grain here counts only if there is no grain line."""
    lines: Mapping[str, Paths]
    """By the names in `layers`. There is always an outline, and none is empty."""
    notches: tuple[Notch, ...] = ()
    """Those that are given as points. Those that are drawn are among the `lines`."""
    colours: Mapping[str, str] = field(default_factory=dict)
    unfolds: bool = False
    """Whether it is to be made whole, if it is a half."""

    @cached_property
    def fold(self) -> Fold | None:
        """The fold, if only one half is drawn."""
        fold = Fold(self.lines[MIRROR]) if MIRROR in self.lines else None
        return fold if fold and fold.halves(self.lines[OUTLINE]) else None

    def with_lines(self, lines: Mapping[str, Paths]) -> Drafted:
        """With these kinds of line replaced. An empty one is taken away."""
        return replace(self, lines={name: paths for name, paths in {**self.lines, **lines}.items() if len(paths)})

    def with_notches_settled(self, remarks: PieceRemarks) -> Drafted:
        """With every notch on the edge, once."""
        if not self.notches and NOTCHES not in self.lines:
            return self
        outline, fold = self.lines[OUTLINE], self.fold if self.unfolds else None
        sew_line = self.lines.get(SEW_LINES, NO_PATHS)
        edge = fold.off(outline) if fold else outline
        drawn, adrift = reaching_the_edge(self.lines.get(NOTCHES, NO_PATHS), edge, sew_line)
        notches, astray = on_the_edge([*self.notches, *adrift], outline, sew_line, fold)
        remarks.add(ASTRAY, self.label.name, self._count_unmarked(astray))
        notches = not_drawn_too(notches, drawn)
        return replace(self.with_lines({NOTCHES: drawn}), notches=tuple(notches))

    def _count_unmarked(self, astray: list[Notch]) -> int:
        """A notch at the end of an internal line is not missed: the line marks the place."""
        marked = Paths.concatenate(paths for kind, paths in self.lines.items() if kinds.plain_kind(kind) == INTERNAL)
        ends = shapely.multipoints(as_points(np.append(marked.starts, marked.ends))) if len(marked) else None
        return int(np.sum(~shapely.dwithin(ends, as_points(np.unique(places_of(astray))), 5 * ON_EDGE_MM)))

    def as_piece(self, remarks: PieceRemarks) -> Piece:
        """The piece with all of its layers, also those that are not normally made. Its notches must be settled."""
        name, lines, notches = self.label.name, dict(self.lines), list(self.notches)
        if CUT_OUTS in lines:
            is_across = _is_across(lines[CUT_OUTS], lines[OUTLINE], lines.get(SEW_LINES, NO_PATHS), self.fold)
            remarks.add(ACROSS, name, int(is_across.sum()))
            parted = {CUT_OUTS: lines[CUT_OUTS].take(~is_across), kinds.CUTS_ACROSS: lines[CUT_OUTS].take(is_across)}
            lines = dict(self.with_lines(parted).lines)
        if self.fold and self.unfolds:
            lines |= {kind: _opened(kind, paths, self.fold) for kind, paths in lines.items()}
            notches = with_reflections(notches, self.fold)
        elif self.fold:
            remarks.add(HALF, name)
        elif MIRROR in lines and Fold(lines[MIRROR]).is_to_one_side(lines[OUTLINE]):
            remarks.add(FOLD_OFF_EDGE, name)
        for own, kind in kinds.ONE_SIDED.items():
            if own in lines:
                lines[kind] = Paths.concatenate([lines.get(kind, NO_PATHS), lines.pop(own)])
        remarks.add(NEGATIVE_DEPTH, name, sum(notch.is_negative for notch in notches))
        remarks.add(OPEN, name, int(not lines[OUTLINE].closed.all()))
        if notches:
            lines[NOTCHES] = Paths.concatenate([lines.get(NOTCHES, NO_PATHS), cuts_of(notches, lines[OUTLINE])])

        rings = lines[OUTLINE] if lines[OUTLINE].closed.all() else lines[OUTLINE].closed_up()
        is_inner = is_hole(areas.rings(rings)) if len(rings) > 1 else np.zeros(1, bool)
        outline = rings.take(~is_inner) if is_inner.any() else rings
        holes = [rings.take(is_inner)] if is_inner.any() else []
        holes += [lines[CUT_OUTS].take(lines[CUT_OUTS].closed)] if CUT_OUTS in lines else []
        for kind in lines.keys() & _MARKINGS:
            on_piece, overrun = _within(lines[kind], outline)
            lines[kind] = _off_the_edge(on_piece, outline)
            remarks.add(OVERRUN, name, int(kind == INTERNAL and overrun > _SLIGHT_OVERRUN_MM))
            if kind == INTERNAL and overrun <= _SLIGHT_OVERRUN_MM and len(lines[kind]):
                remarks.add(SCORED_ACROSS, name, int(self._is_scored_across))

        label = replace(self.label, grain=_direction(lines[GRAIN]) if GRAIN in lines else self.label.grain)
        layers = [layer for kind, paths in lines.items() for layer in self._layers(kind, paths, label.label)]
        return replace(
            label,
            outline=outline,
            holes=Paths.concatenate(holes) if holes else NO_PATHS,
            sew_line=lines.get(SEW_LINES, NO_PATHS),
            notches=lines.get(NOTCHES, NO_PATHS),
            drill_marks=lines.get(kinds.DRILL_HOLES, NO_PATHS),
            fold=lines.get(MIRROR, NO_PATHS),
            artwork=(Drawing().with_layers(layers),),
        )

    @property
    def _is_scored_across(self) -> bool:
        """Judged as it is drawn, since unfolding leaves such a line in two halves."""
        outline, sew_line = self.lines[OUTLINE], self.lines.get(SEW_LINES, NO_PATHS)
        inner = _off_the_edge(self.lines[INTERNAL], outline)
        return bool(len(inner) and _is_across(inner, outline, sew_line, None).any())

    def _layers(self, kind: str, paths: Paths, label: Piece) -> list[Layer]:
        colour = self.colours.get(kind) or self.colours.get(OUTLINE, BLACK)
        operation = kinds.OPERATIONS.get(kind, "score")
        layer = Layer(paths, kind, colour, operation=operation, piece=label, role=kinds.ROLES.get(kind))
        if kind != CUT_OUTS:
            return [layer]
        # An open cut-out is a slit, and no edge.
        return [some_of(layer, paths.closed), replace(some_of(layer, ~paths.closed), role=None)]


def _opened(kind: str, paths: Paths, fold: Fold) -> Paths:
    if kind in kinds.GUIDES or kind in kinds.ONE_SIDED:
        return paths
    if kind in (OUTLINE, SEW_LINES):
        return fold.opened_round(paths)
    if kind == CUT_OUTS:  # A slit along the fold stays, while half a hole becomes a whole one.
        is_slit = np.logical_and.reduceat(fold.holds(paths.points).all(axis=1), paths.offsets[:-1])
        is_slit &= ~np.logical_or.reduceat(paths.bulges != 0, paths.offsets[:-1])
        if not is_slit.all():
            return Paths.concatenate([paths.take(is_slit), fold.opened_round(paths.take(~is_slit))])
    # A mark that is centred on the fold is its own reflection.
    middles = areas.path_boxes(paths) @ np.array([0.5, 0.5j, 0.5, 0.5j])
    is_centred = fold.holds(middles) & (paths.closed | fold.holds((paths.starts + paths.ends) / 2))
    if is_centred.all():
        return paths
    return Paths.concatenate([paths.take(is_centred), fold.opened(paths.take(~is_centred))])


def _is_across(paths: Paths, outline: Paths, sew_line: Paths, fold: Fold | None) -> Mask:
    """Whether each is a straight line from one seam or edge to another. That is how a measuring line runs."""
    seams, ends = as_lines(Paths.concatenate([outline, sew_line])), np.stack([paths.starts, paths.ends])
    is_across = shapely.dwithin(seams, as_points(ends.ravel()), 5 * ON_EDGE_MM).reshape(2, -1).all(axis=0)
    is_across &= shapely.length(areas.line_strings(paths)) < 1.001 * np.abs(ends[1] - ends[0])
    # A slit that crosses only the allowance, or runs down the fold, is meant.
    is_across &= np.abs(ends[1] - ends[0]) > WIDEST_ALLOWANCE_MM
    return np.asarray(is_across & ~fold.holds(ends).all(axis=0) if fold else is_across)


def _off_the_edge(paths: Paths, outline: Paths) -> Paths:
    """Without the segments that only repeat a stretch of the outline."""
    lines, edge = areas.line_strings(paths.pick(np.arange(paths.segment_count))), as_lines(outline)
    shapely.prepare(edge)
    repeats = shapely.dwithin(edge, shapely.line_interpolate_point(lines, 0.5, normalized=True), ON_EDGE_MM)
    if repeats.any():
        shapely.prepare(band := edge.buffer(ON_EDGE_MM))
        repeats[repeats] = shapely.covers(band, lines[repeats])
    return keep_segments(paths, ~repeats) if repeats.any() else paths


def _within(paths: Paths, outline: Paths) -> tuple[Paths, float]:
    """What lies on the piece, and the length of what does not."""
    solid = shapely.make_valid(shapely.multipolygons(shapely.polygons(areas.rings(outline))), method="structure")
    if not solid.area or shapely.covers(solid, areas.line_strings(paths)).all():
        return paths, 0.0
    kept = clip_lines(paths, shapely.multipolygons(areas.polygons(solid)))
    overrun = shapely.difference(as_lines(paths), solid.buffer(5 * ON_EDGE_MM)).length
    return (kept, overrun) if overrun or not len(kept) else (paths, 0.0)


def _direction(line: Paths) -> complex | None:
    start, end = longest_stretch(line)
    return (end - start) / abs(end - start) if end != start else None
