"""Choosing the entry, the exit and the angle that suit a shape.

A good choice leaves nothing behind the entry or beyond the exit. At the next level each step becomes a small copy
of the shape, so these should lie close together without overlapping, and their lines should not cross.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Points
from pipeline.base.errors import JobError
from pipeline.geometry import areas
from pipeline.geometry.plane import from_xy, to_xy
from pipeline.patterns.rules.expand import System, expand
from pipeline.patterns.rules.figure import draw_figure
from pipeline.patterns.rules.notation import MAX_CHARACTERS, parse_rule
from pipeline.patterns.zigzag.hatch import Frame, hatch
from pipeline.patterns.zigzag.route import route

_NEIGHBOURS = (1, 1j, 1 + 1j, 1 - 1j)
"""Where the copies next to a figure lie, if it runs from 0 to 1. Those opposite them are alike."""
_MOST_CORNERS, _CORNERS_IN_ALL_PAIRS = 600, 36
_LEAST_BEND_RADIANS = 0.05
_SAMPLES = 500
_FINALISTS = 16
_MOST_LINES_TRIED = 60

# What each fault costs. The first three are for the whole of the shape.
_MISSED, _OVERLAP, _LOOPED = 40.0, 8.0, 2.0
_NO_TILING, _CLIPPED, _CROSSING, _ODD_ANGLE = 0.3, 0.04, 0.01, 0.03


def choose_frame(
    shape: shapely.Geometry, entry: complex | None, exit: complex | None, angle: float | None, lines: int, loops: bool
) -> Frame:
    """The frame that keeps whatever is given, and has the best of the rest."""
    if entry is not None and exit is not None and angle is not None:
        return Frame(entry, exit, angle, lines)
    angles = _whole_step_angles(lines) if angle is None else np.array([angle])
    tile = _without_holes(shape)
    samples, hull = _samples(tile), _hull(tile)
    ranked: list[tuple[float, Frame]] = []
    pairs = _end_points(tile, entry, exit)
    for start, end in pairs:
        overlap, cover = _overlap(tile, samples, end - start), tile.area / abs(end - start) ** 2
        fault = _OVERLAP * overlap + max(0.5 - cover, 0) + _NO_TILING * (not _tiles(overlap, cover))
        faults = fault + (_LOOPED if loops else _MISSED) * _out_of_reach(
            (samples - start) / (end - start), angles, lines
        )
        faults += _CLIPPED * (_out_of_reach((hull - start) / (end - start), angles, lines) > 0)
        faults += _ODD_ANGLE * np.abs(np.abs(angles) - 45) / 45
        best = np.argsort(faults.round(9), kind="stable")[: _FINALISTS // min(len(pairs), 4)]
        ranked += [(round(faults[index], 9), Frame(start, end, float(angles[index]), lines)) for index in best]
    finalists = sorted(ranked, key=lambda each: each[0])[: _FINALISTS if lines <= _MOST_LINES_TRIED else 1]
    return min(finalists, key=lambda each: round(each[0] + _tried(shape, each[1], loops), 9))[1]


def shape_tessellates(shape: shapely.Geometry, chord: complex) -> bool:
    """Whether copies a chord apart, across and along it, cover half of the plane or all of it without overlapping."""
    tile = _without_holes(shape)
    return _tiles(_overlap(tile, _samples(tile), chord), tile.area / abs(chord) ** 2)


def _without_holes(shape: shapely.Geometry) -> shapely.Geometry:
    """An eye or a spot makes no difference to how copies fit together."""
    tile = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(areas.polygons(shape))))
    shapely.prepare(tile)
    return tile


def _tiles(overlap: float, cover: float) -> bool:
    return overlap < 0.01 and bool(_fills(cover))


def _fills(cover: Any) -> Any:
    """Whether copies that cover this share of the plane make a pattern of two colours, or of one."""
    return np.minimum(abs(2 * cover - 1), abs(cover - 1)) < 0.01


def _whole_step_angles(lines: int) -> Floats:
    """Angles from 20° to 90°, to either side, at which the exit is a whole number of steps along its line."""
    along = np.unique(np.round(lines / np.tan(np.radians(np.arange(20, 91, 2.5)))))
    angles = np.degrees(np.arctan2(lines, along))
    return np.r_[angles, -angles[1:]]


def _samples(shape: shapely.Geometry) -> Points:
    """Points spread evenly over the shape, on a lattice that no drawn edge is likely to follow."""
    corners = from_xy(shapely.get_coordinates(shapely.oriented_envelope(shape)))
    count = math.ceil(_SAMPLES * min(shapely.oriented_envelope(shape).area / shape.area, 200))
    index = np.arange(count) + 0.5
    golden = index * (math.sqrt(5) - 1) / 2 % 1
    points = corners[0] + index / count * (corners[1] - corners[0]) + golden * (corners[3] - corners[0])
    inside = points[shapely.contains_xy(shape, points.real, points.imag)]
    return np.r_[inside, from_xy(shapely.get_coordinates(shape.representative_point()))]


def _end_points(shape: shapely.Geometry, entry: complex | None, exit: complex | None) -> list[tuple[complex, complex]]:
    """Pairs of points far enough apart to try. The entry is the lower one, as the pied-de-poule's is."""
    if entry is not None and exit is not None:
        return [(entry, exit)]
    corners = _corners(shape)
    points = np.unique(np.r_[corners[:_CORNERS_IN_ALL_PAIRS], _outermost_points(shape)])
    if entry is not None or exit is not None:
        pairs = np.array([(point, exit) if entry is None else (entry, point) for point in np.r_[points, corners]])
    else:
        # Of the many pairs that lesser corners make, only those as far apart as tiles would be are worth a try.
        lesser = corners[np.column_stack(np.triu_indices(len(corners), 1))]
        lesser = lesser[_fills(shape.area / np.abs(lesser[:, 1] - lesser[:, 0]) ** 2)][:_MOST_CORNERS]
        pairs = np.r_[points[np.column_stack(np.triu_indices(len(points), 1))], lesser]
        pairs = np.take_along_axis(pairs, np.lexsort((pairs.real, -pairs.imag), axis=1), axis=1)
    spans = np.abs(pairs[:, 1] - pairs[:, 0])
    return list(dict.fromkeys((start, end) for start, end in pairs[spans > spans.max() / 3].tolist()))


def _corners(shape: shapely.Geometry) -> Points:
    """The corners of the outline, sharpest first."""
    loops = [from_xy(shapely.get_coordinates(each.exterior))[:-1] for each in areas.polygons(shape)]
    turns = np.concatenate([(np.roll(loop, -1) - loop) * (loop - np.roll(loop, 1)).conj() for loop in loops])
    bends = np.abs(np.angle(turns)).round(6)
    sharpest = np.argsort(-bends, kind="stable")[:_MOST_CORNERS]
    corners = np.concatenate(loops)[sharpest[bends[sharpest] > _LEAST_BEND_RADIANS]].round(4)
    return np.array(list(dict.fromkeys(corners.tolist())), complex)


def _hull(shape: shapely.Geometry) -> Points:
    return from_xy(shapely.get_coordinates(shapely.simplify(shape.convex_hull, math.sqrt(shape.area) / 2000)))[:-1]


def _outermost_points(shape: shapely.Geometry) -> Points:
    """The two points furthest apart, and a dozen others around the shape, for one that has no corners."""
    hull = _hull(shape)
    spans = np.abs(hull[:, None] - hull)
    furthest = hull[list(np.unravel_index(spans.argmax(), spans.shape))]
    return np.r_[furthest, hull[:: math.ceil(len(hull) / 12)]].round(4)


def _overlap(shape: shapely.Geometry, samples: Points, chord: complex) -> float:
    """The share of the shape that its copies would cover."""
    moved = samples + chord * np.array(_NEIGHBOURS)[:, None]
    return 2 * float(shapely.contains_xy(shape, moved.real, moved.imag).sum()) / len(samples)


def _out_of_reach(samples: Points, angles: Floats, lines: int) -> Floats:
    """At each angle, the share of the samples, between ends at 0 and 1, that no line from entry to exit is near."""
    across = samples.real + samples.imag / np.tan(np.radians(angles))[:, None]
    return np.mean(np.abs(across - 0.5) > 0.5 + 1.001 / lines, axis=1)


def _tried(shape: shapely.Geometry, frame: Frame, loops: bool) -> float:
    """The cost of the steps that the real route misses, and of the crossings that the next level would have."""
    try:
        steps = hatch(shape, frame)
    except JobError:
        return math.inf
    if not steps or not (found := route(steps, frame, loops)).covered or len(found.rule) > MAX_CHARACTERS:
        return math.inf
    paths = draw_figure(expand(System({"P": [parse_rule(found.rule)]}), 1)).paths()
    line = areas.line_strings(paths, 0.02 / frame.lines)[0]
    copies = [shapely.transform(line, lambda xy, by=by: xy + to_xy(np.array(by))) for by in _NEIGHBOURS]
    # Where the shape ends, a plain step of the level above may lie in the place of any copy.
    plain_steps = shapely.linestrings(to_xy(np.outer([1, -1], _NEIGHBOURS).reshape(-1, 1) + np.array([0, 1])))
    meetings = shapely.get_num_geometries(shapely.intersection(line, [*copies, *plain_steps])).sum()
    return _MISSED * found.missed / (found.missed + found.covered) + _CROSSING * min(int(meetings), 30)
