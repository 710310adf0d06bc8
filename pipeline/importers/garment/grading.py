"""Making one size of a piece from another: by carrying over what it lacks, or by moving its grade points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Indices, Points
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import CUBIC, Paths, straight
from pipeline.geometry.plane import to_xy
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.folds import longest_stretch
from pipeline.importers.garment.layers import (
    CUT_OUTS,
    DRILL_HOLES,
    GUIDES,
    MIRROR,
    NOTCHES,
    OPERATIONS,
    OUTLINE,
    plain_kind,
)
from pipeline.importers.garment.notches import Notch, places_of
from pipeline.importers.garment.rim import Rim, as_points, rim_of
from pipeline.importers.remarks import PieceRemarks, Remark

NOTCHES_ESTIMATED = Remark(
    "notches-estimated",
    "The sizes of {pieces} do not have the same points, so their notches are placed by proportion.",
    "Check them against the pattern, or export with notches in every size.",
    layer=NOTCHES,
)

_CORNER_RADIANS = np.radians(35)
_AT_POINT_MM = 0.2
_RIGID = (CUT_OUTS, DRILL_HOLES, NOTCHES)


class SizeChange:
    """Where the places of a piece go in another size, told from the two outlines."""

    def __init__(self, sample: Paths, other: Paths) -> None:
        self._old, self._new = old, new = rim_of(sample), rim_of(other)
        self.is_exact = _have_the_same_points(old.paths, new.paths)
        self._anchors = (old.nodes, new.nodes) if self.is_exact else _matched_corners(old, new)

    def on_edge(self, places: Points) -> tuple[Points, Points]:
        """For places on or near the edge: where they go, and the unit factor by which the edge turns there."""
        before = self._old.locate(places)
        after = np.interp(before, *self._anchors)
        turns = self._new.inwards(after) / self._old.inwards(before)
        return self._new.at(after) + (places - self._old.at(before)) * turns, turns

    def shifts(self, places: Points) -> Points:
        """How far places move: with the piece's overall stretch and, near the edge, with the edge."""
        around = np.linspace(0, self._old.length, 64, endpoint=False)
        samples, moves = self._edge_moves(around)
        stretch = np.linalg.lstsq(_terms(samples), moves, rcond=None)[0]
        feet, moves = self._edge_moves(self._old.locate(places))
        nearness = 1 / (1 + (np.abs(places - feet) / 30) ** 2)
        return np.asarray(nearness * moves + (1 - nearness) * (_terms(places) @ stretch))

    def _edge_moves(self, distances: Floats) -> tuple[Points, Points]:
        feet = self._old.at(distances)
        return feet, self._new.at(np.interp(distances, *self._anchors)) - feet

    def notches(self, notches: tuple[Notch, ...]) -> tuple[Notch, ...]:
        """The same notches on the other outline: each at its vertex, or at its share of its side."""
        places, turns = self.on_edge(places_of(notches))
        return tuple(
            notch._replace(at=at, way=notch.way and notch.way * turn)
            for notch, at, turn in zip(notches, places.tolist(), turns.tolist(), strict=True)
        )

    def lines(self, kind: str, paths: Paths, sample: Drafted) -> Paths:
        """One kind of the sample's lines in the other size."""
        if kind == NOTCHES:
            mouths = shapely.get_coordinates(shapely.shortest_line(self._old.line, areas.line_strings(paths)))[::2]
            old = mouths @ np.array([1, 1j])
            new, turns = self.on_edge(old)
            own = paths.owners[:, None]
            return replace(paths, points=new[own] + (paths.points - old[own]) * turns[own])
        if kind == MIRROR and sample.fold:
            corners = self._old.paths.points[:, 0]
            corners = corners[sample.fold.holds(corners)]
            along = ((corners - sample.fold.start) / (sample.fold.end - sample.fold.start)).real
            return Paths.from_vertices(self.on_edge(corners[[along.argmin(), along.argmax()]])[0])
        if plain_kind(kind) in (*_RIGID, *GUIDES):
            return replace(paths, points=paths.points + self.shifts(_middles(paths))[paths.owners, None])
        return _with_ends_moved(paths, self.shifts(paths.points[:, ::3].ravel()).reshape(-1, 2))


def completed(drafted: Drafted, sample: Drafted, remarks: PieceRemarks) -> Drafted:
    """A size with the notches, and the kinds of line, that only the sample size has. Those must be settled."""
    has_notches = bool(drafted.notches) or NOTCHES in drafted.lines
    own = {*map(plain_kind, drafted.lines), *[NOTCHES] * has_notches}
    lacking = [kind for kind in sample.lines if plain_kind(kind) not in own]
    if not lacking and (has_notches or not sample.notches):
        return drafted
    name, growth = drafted.label.name, SizeChange(sample.lines[OUTLINE], drafted.lines[OUTLINE])
    if not has_notches and (sample.notches or NOTCHES in lacking):
        remarks.add(NOTCHES_ESTIMATED, name, int(not growth.is_exact))
        drafted = replace(drafted, notches=growth.notches(sample.notches) if sample.notches else ())
    for kind in map(plain_kind, lacking):
        if kind in OPERATIONS and kind != NOTCHES:
            text = f"Only the sample size of {{pieces}} has {kind}. In other sizes they are placed by proportion."
            remarks.add(Remark("lines-estimated", text, "Check them against the pattern.", layer=kind), name)
    return drafted.with_lines({kind: growth.lines(kind, sample.lines[kind], sample) for kind in lacking})


def grader(sample: Drafted, grade_points: Points, owners: list[str]) -> Callable[[Points], Drafted]:
    """A function from the move of each grade point to the piece in that size.

    Between two grade points a line moves in proportion to its length. One with none follows the outline.
    `owners` has the kind of line that each point is for, or '' if the file does not say.
    """
    tree, kinds = shapely.STRtree(as_points(grade_points)), np.array(owners)

    def rule_at(places: Points, kind: str) -> Indices:
        """Where lines meet, each has a rule of its own. The outline takes none from a line that ends on it."""
        place, point = tree.query(as_points(places), "dwithin", _AT_POINT_MM)
        is_foreign = ~np.isin(kinds[point], ("", plain_kind(kind), NOTCHES))
        if kind == OUTLINE:
            place, point, is_foreign = place[~is_foreign], point[~is_foreign], is_foreign[~is_foreign]
        distances = np.abs(places[place] - grade_points[point]).round(3)
        # Of points that are alike in all else, the outline's is written first.
        keys = (point if kind == OUTLINE else -point, distances, kinds[point] != plain_kind(kind), is_foreign, place)
        order = np.lexsort(keys)
        best, rules = order[np.diff(place[order], prepend=-1) > 0], np.full(len(places), -1)
        rules[place[best]] = point[best]
        return rules

    rules = {kind: rule_at(paths.points[:, ::3].ravel(), kind).reshape(-1, 2) for kind, paths in sample.lines.items()}
    centred = {kind: rule_at(_middles(each), kind) for kind, each in sample.lines.items() if plain_kind(kind) in _RIGID}
    notch_rules = rule_at(places_of(sample.notches), NOTCHES)

    def graded(moves: Points) -> Drafted:
        outline = _by_rules(sample.lines[OUTLINE], sample.lines[OUTLINE], rules[OUTLINE], moves)
        growth, lines = SizeChange(sample.lines[OUTLINE], outline), {OUTLINE: outline}
        for kind, paths in sample.lines.items():
            if kind == OUTLINE:
                continue
            lines[kind] = growth.lines(kind, paths, sample)
            if kind != NOTCHES and not (kind == MIRROR and sample.fold):
                lines[kind] = _by_rules(paths, lines[kind], rules[kind], moves)
            if kind in centred and (has_rule := centred[kind][paths.owners] >= 0).any():
                moved = paths.points + moves[centred[kind][paths.owners], None]
                lines[kind] = replace(paths, points=np.where(has_rule[:, None], moved, lines[kind].points))
        carried = growth.notches(sample.notches) if sample.notches else ()
        notches = tuple(
            new._replace(at=old.at + moves[rule]) if rule >= 0 else new
            for old, new, rule in zip(sample.notches, carried, notch_rules, strict=True)
        )
        return replace(sample, lines=lines, notches=notches)

    return graded


def grading_axis(reference: Paths | None) -> complex:
    """The unit direction that grade rules call x: that of the grade reference line, if there is one."""
    start, end = longest_stretch(reference) if reference else (0, 1)
    return (end - start) / abs(end - start) if end != start else 1


def _by_rules(paths: Paths, otherwise: Paths, rules: Indices, moves: Points) -> Paths:
    """`rules` has the grade point at both ends of each segment, or -1. A path with none is as in `otherwise`."""
    lengths, points = curves.lengths(paths), otherwise.points.copy()
    for path in np.unique(paths.owners[(rules >= 0).any(axis=1)]).tolist():
        span = slice(paths.offsets[path], paths.offsets[path + 1])
        distances = np.append(0, np.cumsum(lengths[span]))
        own = np.append(rules[span, 0], rules[span, 1][-1])
        period = distances[-1] if paths.closed[path] else None
        shifts = np.interp(distances, distances[own >= 0], moves[own[own >= 0]], period=period)
        if period:
            shifts[-1] = shifts[0]
        points[span] = _with_ends_moved(paths.take(np.array([path])), np.stack([shifts[:-1], shifts[1:]], 1)).points
    return replace(paths, points=points)


def _with_ends_moved(paths: Paths, shifts: Points) -> Paths:
    """`shifts` has one for each end of each segment. Arcs keep their bulges, and Béziers their handles."""
    ends = paths.points[:, ::3] + shifts
    curved = paths.points + shifts[:, [0, 0, 1, 1]]
    return replace(paths, points=np.where((paths.kinds == CUBIC)[:, None], curved, straight(*ends.T)))


def _middles(paths: Paths) -> Points:
    return np.asarray(areas.path_boxes(paths) @ np.array([0.5, 0.5j, 0.5, 0.5j]))


def _terms(places: Points) -> Points:
    return np.column_stack([places.real, places.imag, np.ones(len(places))]).astype(complex)


def _have_the_same_points(old: Paths, new: Paths) -> bool:
    """As many, and each in about the same part of its piece: two outlines may start at different corners."""
    if old.segment_count != new.segment_count:
        return False
    points = to_xy(np.stack([old.points[:, 0], new.points[:, 0]]))
    shares = (points - points.min(axis=1, keepdims=True)) / np.ptp(points, axis=1, keepdims=True).clip(1e-9)
    return bool(np.abs(shares[0] - shares[1]).max() < 0.5)


def _matched_corners(old: Rim, new: Rim) -> tuple[Floats, Floats]:
    """Distances along two outlines that stand for the same places, wherever each starts and whichever way it runs."""
    corners = _corners(old)
    places = old.at(corners)
    before, after = curves.bounds(old.paths), curves.bounds(new.paths)
    offsets = places - before.origin
    across, down = after.width / max(before.width, 1e-9), after.height / max(before.height, 1e-9)
    stretched = after.origin + offsets.real * across + 1j * offsets.imag * down
    matches = new.locate(stretched)
    if len(theirs := _corners(new)) == len(corners):
        nearest = shapely.STRtree(as_points(new.at(theirs))).nearest(as_points(stretched))
        matches = theirs[nearest] if len(set(nearest.tolist())) == len(corners) else matches
    way = np.sign(curves.signed_areas(old.paths)[0] * curves.signed_areas(new.paths)[0]) or 1
    matches = matches[0] + way * ((way * (matches - matches[0])) % new.length)
    return (
        np.concatenate([corners + turn * old.length for turn in (-1, 0, 1)]),
        np.concatenate([matches + turn * way * new.length for turn in (-1, 0, 1)]),
    )


def _corners(rim: Rim) -> Floats:
    """The distance to each corner, or to the start if there is none."""
    starts, ends = curves.tangents(rim.paths)
    is_corner = np.abs(np.angle(starts * np.roll(ends, 1).conj())) > _CORNER_RADIANS
    return rim.nodes[:-1][is_corner] if is_corner.any() else np.zeros(1)
