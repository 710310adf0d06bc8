"""Drawing glyphs in their places, with those that overlap made into one outline that keeps its curves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import shapely

from pipeline.geometry import areas, curves
from pipeline.geometry.chains import started_at
from pipeline.geometry.inside import is_hole
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.plane import Affine, Bounds
from pipeline.geometry.restore import with_curves
from pipeline.lettering.font import TOLERANCE_EM, Glyph, Letterform
from pipeline.lettering.splicing import Splice, spliced

_Placed = tuple[Letterform, Affine]
_SPECK_EM2 = 1e-6


def draw_glyphs(glyphs: Sequence[Glyph], frames: Sequence[Affine]) -> Paths:
    """The paths of glyphs, each taken from its form's ems to millimetres by its frame, in the order of the clusters.

    The frames must all mirror, or none of them, and none may flatten its glyph to a line.
    """
    in_order = sorted(zip(glyphs, frames, strict=True), key=lambda pair: pair[0].cluster)
    placed = _with_overlaps_united([(glyph.form, frame) for glyph, frame in in_order if len(glyph.form.paths)])
    if not placed:
        return Paths.empty()
    paths = Paths.concatenate(form.paths for form, _ in placed)
    each = np.array([(frame.across, frame.down, frame.shift) for _, frame in placed], complex)
    across, down, shift = np.repeat(each, [form.paths.segment_count for form, _ in placed], axis=0).T[..., None]
    return Paths(
        paths.points.real * across + paths.points.imag * down + shift, paths.kinds, paths.bulges, paths.offsets
    )


def untangled(outlines: Paths) -> Paths:
    """A glyph's outlines as a `Letterform` needs them. Variable fonts, and many accents, are drawn overlapping."""
    if not len(outlines):
        return outlines
    sizes, rings = curves.signed_areas(outlines), areas.rings(outlines, TOLERANCE_EM)
    sizes_outwards = sizes * np.sign(sizes.sum())
    if shapely.is_simple(shapely.multilinestrings(rings)) and np.array_equal(sizes_outwards < 0, is_hole(rings)):
        return outlines if sizes.sum() > 0 else outlines.take(np.arange(len(sizes)), np.ones(len(sizes), bool))
    return _merged(outlines)


def box_of(form: Letterform, frame: Affine) -> Bounds:
    """A box that holds a form in its place. It is exact unless the frame turns or slants."""
    left, top, right, bottom = form.box
    if frame.across.real > 0 and frame.down == 1j * frame.across.real and not frame.across.imag:
        size, x, y = frame.across.real, frame.shift.real, frame.shift.imag
        return Bounds(x + size * left, y + size * top, x + size * right, y + size * bottom)
    return Bounds.of(frame(form.box.corners))


def _merged(outlines: Paths, ink: shapely.Geometry | None = None) -> Paths:
    """`ink` is the area that they fill, if that is known."""
    edges = areas.outlines(areas.region(outlines, tolerance=TOLERANCE_EM) if ink is None else ink)
    edges = _without_specks(edges)
    return with_curves(_begun_at_nodes(edges, outlines), outlines, TOLERANCE_EM) if len(edges) else edges


def _begun_at_nodes(rings: Paths, outlines: Paths) -> Paths:
    """A ring that began in the middle of one of the outlines' curves would split it in two."""
    _, place = spread(rings.counts)
    is_node = np.isin(rings.points[:, 0].round(7), outlines.points[:, 0].round(7))
    return started_at(rings, rings.offsets[:-1] + np.maximum.reduceat(place * is_node, rings.offsets[:-1]))


def _without_specks(outlines: Paths) -> Paths:
    is_kept = np.abs(curves.signed_areas(outlines)) > _SPECK_EM2
    return outlines if is_kept.all() else outlines.take(is_kept)


def _with_overlaps_united(placed: list[_Placed]) -> list[_Placed]:
    if not (pairs := _overlapping(placed)):
        return placed
    # Not `connected.components`: it is a kernel, and `fabricate check` sets text too.
    members = [[index] for index in range(len(placed))]
    for one, other in pairs:
        larger, smaller = sorted((members[one], members[other]), key=len, reverse=True)
        if larger is not smaller:
            larger += smaller
            for index in smaller:
                members[index] = larger
    groups = ([placed[index] for index in sorted(own)] for own in {id(own): own for own in members}.values())
    return [
        (_word(tuple((form, _seen_from(group[0][1], frame)) for form, frame in group)), group[0][1])
        if len(group) > 1
        else group[0]
        for group in groups
    ]


def _overlapping(placed: Sequence[_Placed]) -> dict[tuple[int, int], Affine]:
    """Each pair that overlaps, with the frame of the second in the ems of the first."""
    frames = {(one, other): _seen_from(placed[one][1], placed[other][1]) for one, other in _with_boxes_meeting(placed)}
    return {pair: frame for pair, frame in frames.items() if _overlap(placed[pair[0]][0], placed[pair[1]][0], frame)}


def _with_boxes_meeting(placed: Sequence[_Placed]) -> Iterator[tuple[int, int]]:
    boxes = sorted((box_of(form, frame), index) for index, (form, frame) in enumerate(placed) if form.is_filled)
    reaching: list[tuple[Bounds, int]] = []
    for box, index in boxes:
        reaching = [each for each in reaching if each[0].right >= box.left]
        yield from ((other, index) for near, other in reaching if near.top <= box.bottom and box.top <= near.bottom)
        reaching.append((box, index))


def _seen_from(first: Affine, frame: Affine) -> Affine:
    """One frame in the ems of another, rounded so that the same pair of letters is known again."""
    relative = first.inverse() @ frame
    parts = (relative.across, relative.down, relative.shift)
    return Affine(*(complex(round(part.real, 9), round(part.imag, 9)) for part in parts))


@lru_cache(maxsize=4096)
def _overlap(one: Letterform, other: Letterform, frame: Affine) -> bool:
    return bool(one.ink.intersects(areas.transform_shape(other.ink, frame)))


@lru_cache(maxsize=1024)
def _word(group: tuple[_Placed, ...]) -> Letterform:
    """Letters that all hang together, as one."""
    # On a curve no two pairs are alike, so there is nothing to gain by splicing.
    if len(group) > 2 and all(frame.across == 1 and frame.down == 1j for _, frame in group):
        splices = {
            (one, other): _splice(group[one][0], group[other][0], frame)
            for (one, other), frame in _overlapping(group).items()
        }
        if outlines := spliced([(form.paths, frame.shift) for form, frame in group], splices):
            return Letterform(_without_specks(curves.welded(outlines, np.ones(len(outlines), bool))))
    return Letterform(_union(group))


@lru_cache(maxsize=4096)
def _splice(one: Letterform, other: Letterform, frame: Affine) -> Splice:
    return Splice.of(one.paths, curves.transform(other.paths, frame), _union([(one, Affine()), (other, frame)]))


def _union(group: Sequence[_Placed]) -> Paths:
    outlines = Paths.concatenate(curves.transform(form.paths, frame) for form, frame in group)
    # A letter's own area serves unless it is scaled or slanted, when its curves are followed by other chords.
    if any(abs(abs(frame.across) - 1) + abs(frame.down - 1j * frame.across) > 1e-8 for _, frame in group):
        return _merged(outlines)
    inks = np.array([areas.transform_shape(form.ink, frame) for form, frame in group], object)
    return _merged(outlines, shapely.union_all(inks) if shapely.is_valid(inks).all() else None)
