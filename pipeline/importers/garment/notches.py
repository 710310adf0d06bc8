"""Notches that a file gives as points: where they belong, and the cuts that they stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Points
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import from_xy, to_xy
from pipeline.importers.garment.folds import Fold
from pipeline.importers.garment.rim import Rim, as_lines, as_points, nearest_on, rim_of

DEPTH_MM = 5.0
WIDTH_MM = 3.0
WIDEST_ALLOWANCE_MM = 60.0

NotchShape = Literal["slit", "V", "T", "castle", "check", "U"]

_ON_LINE_MM = 1.0
# With no sew line to go by, a notch this near the edge is taken to be on one.
_USUAL_ALLOWANCE_MM = 20.0
_SAME_NOTCH_MM = 0.5
# On a curve, a notch of the sew line is not quite square to its twin on the edge: by this share of the allowance.
_TWIN_SLANT = 0.25
# The cosine of 80°. A direction that is nearer than that to the edge's own cannot be meant.
_LEAST_SLANT = 0.17


class Notch(NamedTuple):
    """In millimetres. A depth or width of zero stands for the usual one."""

    at: complex
    way: complex | None = None
    """Its unit direction, into the piece or out of it, if the file gives one."""
    depth: float = 0.0
    width: float = 0.0
    shape: NotchShape = "slit"
    is_negative: bool = False
    """Whether the file gives its depth as below zero."""


def places_of(notches: Sequence[Notch]) -> Points:
    """Where each of them is."""
    return np.array([notch.at for notch in notches], complex)


def on_the_edge(
    notches: Sequence[Notch], outline: Paths, sew_line: Paths, fold: Fold | None
) -> tuple[list[Notch], list[Notch]]:
    """The notches on the edge, each once, with those of the sew line brought out to it; and those that are astray.

    `fold` is given if the piece will be opened along it, so that that side is no edge.
    """
    if not notches:
        return [], []
    edge, places = as_lines(fold.off(outline) if fold else outline), places_of(notches)
    feet = nearest_on(edge, places)
    is_on_fold = fold.holds(places) if fold else np.zeros(len(places), bool)
    reach = np.where(is_on_fold, _ON_LINE_MM, _USUAL_ALLOWANCE_MM)
    gaps = np.abs(feet - places)
    if gaps.max() > _ON_LINE_MM:
        reach[shapely.dwithin(as_lines(sew_line), as_points(places), _ON_LINE_MM)] = WIDEST_ALLOWANCE_MM
    settled = {}
    for index in np.flatnonzero(gaps <= reach).tolist():
        notch, foot = notches[index], complex(feet[index])
        if fold and is_on_fold[index]:
            foot = _straight_out(notch.at, fold.end - fold.start, edge, foot, gaps[index])
            notch = notch._replace(way=None)
        elif notch.way:
            foot = _straight_out(notch.at, notch.way, edge, foot, gaps[index])
        settled[index] = notch._replace(at=foot)
    astray = [notch for index, notch in enumerate(notches) if index not in settled]
    return _once_each(list(settled.values()), gaps[list(settled)]), astray


def with_reflections(notches: Sequence[Notch], fold: Fold) -> list[Notch]:
    """The notches of both halves. One at an end of the fold is there once, and runs along it."""
    mirror, is_on_fold = fold.reflection, fold.holds(places_of(notches))
    own = [
        notch._replace(at=(notch.at + mirror(notch.at)) / 2, way=None) if is_on else notch
        for notch, is_on in zip(notches, is_on_fold, strict=True)
    ]
    return own + [
        notch._replace(at=mirror(notch.at), way=notch.way and mirror.vector(notch.way))
        for notch, is_on in zip(notches, is_on_fold, strict=True)
        if not is_on
    ]


def cuts_of(notches: Sequence[Notch], outline: Paths) -> Paths:
    """The cuts into the piece, in the order of the notches, which must be on its outline."""
    rim = rim_of(outline)
    squares = rim.inwards(rim.locate(places_of(notches)))
    return Paths.concatenate(
        _cut(notch, _into_piece(notch.way, square), rim) for notch, square in zip(notches, squares, strict=True)
    )


def _straight_out(at: complex, way: complex, edge: shapely.Geometry, nearest: complex, gap: float) -> complex:
    """Where a notch's own line meets the edge. Near a corner, the nearest edge may be the wrong one."""
    if gap <= _ON_LINE_MM:
        return nearest
    ray = shapely.linestrings(to_xy(at + WIDEST_ALLOWANCE_MM * way / abs(way) * np.array([-1, 1])))
    hits = from_xy(shapely.get_coordinates(shapely.intersection(ray, edge)))
    return complex(hits[np.abs(hits - at).argmin()]) if len(hits) else nearest


def _once_each(notches: list[Notch], gaps: Floats) -> list[Notch]:
    """`gaps` says how far each was from the edge. Of two at one place, that which was on it stays."""
    points, was_off = as_points(places_of(notches)), gaps > _ON_LINE_MM
    tree = shapely.STRtree(points)
    one, other = tree.query(points, "dwithin", _SAME_NOTCH_MM)
    repeats = set(other[(one < other) & (was_off[one] == was_off[other])].tolist())
    brought, twin = tree.query(points, "dwithin", np.maximum(_TWIN_SLANT * gaps, _SAME_NOTCH_MM))
    repeats |= set(brought[was_off[brought] & ~was_off[twin]].tolist())
    return [notch for index, notch in enumerate(notches) if index not in repeats]


def _into_piece(way: complex | None, square: complex) -> complex:
    """Programs differ on whether the angle points into the piece or out of it, and some give none."""
    slant = (way / square).real if way else 0.0
    return square if not way or abs(slant) < _LEAST_SLANT else way * np.sign(slant)


def _cut(notch: Notch, way: complex, rim: Rim) -> Paths:
    at, depth = notch.at, notch.depth or DEPTH_MM
    side, tip = 0.5j * way * (notch.width or WIDTH_MM), at + depth * way
    if notch.shape in ("slit", "T"):
        count = 1 + (notch.shape == "T")
        return Paths.from_segments(np.array([at, tip - side])[:count], np.array([tip, tip + side])[:count])

    # On a curved edge the sides of a notch would otherwise stop short of it, and leave the waste attached.
    left, right = nearest_on(rim.line, np.array([at - side, at + side]))
    if notch.shape == "castle":
        return Paths.from_vertices(np.array([left, tip - side, tip + side, right]))
    if notch.shape == "U":
        shoulder = tip - way * min(abs(side), depth)
        corners = np.array([left, shoulder - side, shoulder + side, right])
        return Paths.from_segments(corners[:-1], corners[1:], np.array([0.0, 1.0, 0.0]), np.array([0, 3]))
    return Paths.from_vertices(np.array([left, tip - side if notch.shape == "check" else tip, right]))
