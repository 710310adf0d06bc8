"""Measuring, cutting and converting the segments of paths, all at once."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Floats, Indices, Integers, Mask, Points
from pipeline.base.errors import JobError
from pipeline.geometry.paths import ARC, CUBIC, LINE, Paths, offsets_of, spread, straight
from pipeline.geometry.plane import Affine, Bounds

MAX_VERTICES = 60_000_000

# An arc that is stretched or skewed becomes Béziers that are far closer to it than any machine can tell.
_ELLIPSE_TOLERANCE_MM = 1e-4
# Working on this many segments at a time keeps them in the processor's cache.
_CACHED_SEGMENTS = 8192


class Polylines(NamedTuple):
    """Polyline `i` is `vertices[offsets[i]:offsets[i + 1]]`."""

    vertices: Points
    offsets: Indices

    @property
    def edges(self) -> tuple[Points, Points]:
        """The starts and the ends of all edges."""
        return np.delete(self.vertices, self.offsets[1:] - 1), np.delete(self.vertices, self.offsets[:-1])


def circles(paths: Paths, arcs: Mask) -> tuple[Points, Floats, Floats]:
    """The centre, radius and signed sweep in radians of these segments, which must be arcs."""
    start, end, bulge = paths.points[arcs, 0], paths.points[arcs, 3], paths.bulges[arcs]
    centre = (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)
    return centre, np.abs(start - centre), 4 * np.arctan(bulge)


def point_at(paths: Paths, segments: Indices, t: Floats | float) -> Points:
    """The point at `t`, from 0 to 1, along each of these segments. The ends are exact."""
    t = np.broadcast_to(t, segments.shape)
    inside_arc = (paths.kinds[segments] == ARC) & (t > 0) & (t < 1)
    result, rest = np.empty(segments.shape, complex), t[~inside_arc]
    result[~inside_arc] = _blossom(paths.points[segments[~inside_arc]], rest, rest, rest)
    if not inside_arc.any():
        return result
    arcs, along = segments[inside_arc], t[inside_arc]
    start, chord = paths.points[arcs, 0], paths.points[arcs, 3] - paths.points[arcs, 0]
    half = 2 * np.arctan(paths.bulges[arcs])
    # Measured from the start, as the centre of a nearly straight arc is too far away to be precise.
    result[inside_arc] = start + chord * np.sin(half * along) / np.sin(half) * np.exp(1j * half * (along - 1))
    return result


def _blossom(points: Array, u: Floats, v: Floats, w: Floats) -> Array:
    """De Casteljau's construction with its own parameter at each of the three steps."""
    a, b, c = (points[:, i] * (1 - u) + points[:, i + 1] * u for i in range(3))
    return (a * (1 - v) + b * v) * (1 - w) + (b * (1 - v) + c * v) * w


def tangents(paths: Paths) -> tuple[Points, Points]:
    """The unit direction in which each segment starts, and ends. Zero for a segment with no length."""
    points = paths.points
    first, last = points[:, 1] - points[:, 0], points[:, 3] - points[:, 2]
    for step in (2, 3):  # A handle that lies on its end point has no direction: look further along.
        flat = np.abs(first) < 1e-12
        first[flat] = points[flat, step] - points[flat, 0]
        flat = np.abs(last) < 1e-12
        last[flat] = points[flat, 3] - points[flat, 3 - step]
    arcs = paths.kinds == ARC
    half_turn = np.exp(2j * np.arctan(paths.bulges[arcs]))
    first[arcs] /= half_turn
    last[arcs] *= half_turn
    return first / np.maximum(np.abs(first), 1e-300), last / np.maximum(np.abs(last), 1e-300)


def lengths(paths: Paths) -> Floats:
    """The length of each segment."""
    result = np.abs(paths.points[:, 3] - paths.points[:, 0])
    arcs, cubics = paths.kinds == ARC, paths.kinds == CUBIC
    half = 2 * np.arctan(paths.bulges[arcs])
    result[arcs] *= half / np.sin(half)
    if not cubics.any():
        return result
    a, b, c = np.diff(paths.points[cubics], axis=1).T
    result[cubics] = sum(
        1.5 * weight * np.abs(a * (1 - t) ** 2 + b * (2 * t * (1 - t)) + c * t**2) for t, weight in _gauss_points()
    )
    return result


def t_at_lengths(cubics: Points, distances: Floats) -> Floats:
    """The `t` that lies so many mm along each Bézier, given as a row of four points. It is found by bisection."""
    a, b, c = np.diff(cubics, axis=1).T[..., None]
    nodes, weights = np.array(_gauss_points()).T
    t = np.full(len(distances), 0.5)
    for halving in range(2, 28):
        u = t[:, None] * nodes
        so_far = 1.5 * t * (np.abs(a + u * (2 * (b - a) + u * (a - 2 * b + c))) * weights).sum(axis=1)
        t += np.where(so_far < distances, 1, -1) * 0.5**halving
    return t


@cache
def _gauss_points() -> list[tuple[float, float]]:
    """Places from 0 to 1, with their weights. Finding them takes longer than measuring a small path."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    return list(zip((nodes + 1) / 2, weights, strict=True))


def extremes(paths: Paths, axis: complex) -> tuple[Indices, Floats]:
    """Where curves turn back along a unit direction: segments, and `t` strictly inside each."""
    arcs = np.flatnonzero(paths.kinds == ARC)
    sweep = 4 * np.arctan(paths.bulges[arcs])
    heading = np.angle((paths.points[arcs, 3] - paths.points[arcs, 0]) / axis) - sweep / 2
    turn_to_side = ((np.pi / 2 - heading) * np.sign(sweep)) % np.pi

    cubics = np.flatnonzero(paths.kinds == CUBIC)
    first, middle, last = np.diff((paths.points[cubics] / axis).real, axis=1).T
    a, b = first - 2 * middle + last, middle - first
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - a * first), b))
        t = np.concatenate([turn_to_side / abs(sweep), (turn_to_side + np.pi) / abs(sweep), q / a, first / q])
    inside = (t > 1e-9) & (t < 1 - 1e-9)
    return np.concatenate([arcs, arcs, cubics, cubics])[inside], t[inside]


def bounds(paths: Paths) -> Bounds:
    """The exact box around the curves."""
    box = Bounds.of(np.append(paths.points[:, 0], paths.ends))
    low, high = segment_boxes(paths)
    beyond = (low.real < box.left) | (low.imag < box.top) | (high.real > box.right) | (high.imag > box.bottom)
    if not beyond.any():
        return box
    outer = paths.pick(np.flatnonzero(beyond))
    turning = [point_at(outer, *extremes(outer, axis)) for axis in (1, 1j)]
    return Bounds.of(np.concatenate([box.corners, *turning]))


def segment_boxes(paths: Paths) -> tuple[Points, Points]:
    """The low and high corners of a box that holds each segment, perhaps with room to spare."""
    low, high = np.empty((2, paths.segment_count), complex)
    for first in range(0, paths.segment_count, _CACHED_SEGMENTS):
        part = slice(first, first + _CACHED_SEGMENTS)
        points = np.ascontiguousarray(paths.points[part].T)
        rise = np.abs(paths.bulges[part] * (points[3] - points[0])) * (0.5 + 0.5j)
        low[part] = points.view(np.float64).min(axis=0).view(complex) - rise
        high[part] = points.view(np.float64).max(axis=0).view(complex) + rise
    return low, high


def stretches(paths: Paths, segments: Indices, t0: Floats, t1: Floats, offsets: Indices | None = None) -> Paths:
    """The part of each of these segments from `t0` to `t1`, still a line, an arc or a Bézier."""
    result = Paths.from_segments(
        point_at(paths, segments, t0),
        point_at(paths, segments, t1),
        np.tan(np.arctan(paths.bulges[segments]) * (t1 - t0)),
        offsets,
    )
    cubic = paths.kinds[segments] == CUBIC
    points, u, v = paths.points[segments[cubic]], t0[cubic], t1[cubic]
    result.points[cubic, 1] = _blossom(points, u, u, v)
    result.points[cubic, 2] = _blossom(points, u, v, v)
    result.kinds[cubic] = CUBIC
    return result


def subdivide(paths: Paths, counts: Integers) -> Paths:
    """Cut each segment into its count of pieces, equal in `t`."""
    if np.all(counts == 1):
        return paths
    segment, place = spread(counts)
    count = counts[segment]
    return stretches(paths, segment, place / count, (place + 1) / count, offsets_of(counts)[paths.offsets])


def split(paths: Paths, segments: Indices, t: Floats) -> tuple[Paths, Indices]:
    """Cut segments at these places, keeping the paths whole. Also gives the source of each new segment."""
    inside = (t > 1e-12) & (t < 1 - 1e-12)
    source = np.concatenate([np.arange(paths.segment_count), segments[inside]])
    t0 = np.concatenate([np.zeros(paths.segment_count), t[inside]])
    order = np.lexsort((t0, source))
    source, t0 = source[order], t0[order]
    distinct = (np.diff(source, prepend=-1) > 0) | (np.diff(t0, prepend=-1) > 1e-12)
    source, t0 = source[distinct], t0[distinct]
    t1 = np.where(np.diff(source, append=-1) == 0, np.roll(t0, -1), 1.0)
    return stretches(paths, source, t0, t1, np.searchsorted(source, paths.offsets)), source


def chord_counts(paths: Paths, tolerance: float) -> Integers:
    """How many chords, equal in `t`, keep each segment within `tolerance`."""
    if not paths.kinds.any():
        return np.ones(paths.segment_count, np.int64)
    counts = np.ones(paths.segment_count)
    arcs, cubics = paths.kinds == ARC, paths.kinds == CUBIC
    _, radius, sweep = circles(paths, arcs)
    counts[arcs] = np.abs(sweep) * np.sqrt(np.maximum(radius / (8 * tolerance), 0.4))
    bend = np.abs(np.diff(paths.points[cubics], n=2, axis=1))
    counts[cubics] = np.sqrt(0.75 * np.maximum(bend[:, 0], bend[:, 1]) / tolerance)
    counts = np.maximum(np.ceil(counts), 1)
    if not counts.sum() <= MAX_VERTICES:
        raise JobError(
            f"Following the curves within {tolerance:.3g} mm takes more than {MAX_VERTICES:,} points.",
            "Use a larger tolerance, or a smaller or simpler design.",
        )
    return counts.astype(np.int64)


def flatten(paths: Paths, tolerance: float) -> Polylines:
    """Polylines that stay within `tolerance` of the paths and pass through all their nodes."""
    counts = chord_counts(paths, tolerance)
    segment, place = spread(counts)
    vertices = paths.points[segment, 0]
    inner = place > 0
    if inner.any():
        vertices[inner] = point_at(paths, segment[inner], place[inner] / counts[segment[inner]])
    offsets = offsets_of(counts)[paths.offsets]
    return Polylines(np.insert(vertices, offsets[1:], paths.ends), offsets + np.arange(len(offsets)))


def arcs_to_cubics(paths: Paths, tolerance: float) -> Paths:
    """Replace each arc with Béziers of at most a quarter turn that stay within `tolerance` of it."""
    arcs = paths.kinds == ARC
    if not arcs.any():
        return paths
    _, radius, sweep = circles(paths, arcs)
    # A quarter turn errs by 0.0273% of the radius, and the error falls with the sixth power of the angle.
    widest = np.pi / 2 * np.minimum(1, (tolerance / (2.73e-4 * np.maximum(radius, 1e-300))) ** (1 / 6))
    counts = np.ones(paths.segment_count, np.int64)
    counts[arcs] = np.maximum(np.ceil(np.abs(sweep) / widest - 1e-9), 1)
    segment, place = spread(counts)
    result = paths.pick(segment, offsets=offsets_of(counts)[paths.offsets])

    parts = np.flatnonzero(arcs[segment])
    source, place = segment[parts], place[parts]
    starts, ends = result.points[parts, 0], result.points[parts, 3]
    inner = np.flatnonzero(place)
    starts[inner] = ends[inner - 1] = point_at(paths, source[inner], place[inner] / counts[source[inner]])
    # Handles 4/3 tan(sweep / 4) radii long, written without the radius so that flat arcs stay precise.
    lean = (1 - 1j * np.tan(np.arctan(paths.bulges[source]) / counts[source])) ** 2 / 3
    result.points[parts] = np.stack(
        [starts, starts + (ends - starts) * lean, ends - (ends - starts) * lean.conj(), ends], 1
    )
    result.kinds[parts], result.bulges[parts] = CUBIC, 0
    return result


def transform(paths: Paths, affine: Affine) -> Paths:
    """Arcs stay arcs unless the transform would make ellipses of them."""
    if not affine.keeps_circles:
        paths = arcs_to_cubics(paths, _ELLIPSE_TOLERANCE_MM / (abs(affine.across) + abs(affine.down)))
    bulges = paths.bulges if affine.determinant > 0 else -paths.bulges
    return replace(paths, points=affine(paths.points), bulges=bulges)


def merge_straight_runs(paths: Paths) -> Paths:
    """Make one segment of lines that follow each other in the same direction."""
    chord = paths.points[:, 3] - paths.points[:, 0]
    bend = chord[1:] * chord[:-1].conj()
    is_line = paths.kinds == LINE
    begins = np.ones(paths.segment_count, bool)
    begins[1:] = ~(is_line[1:] & is_line[:-1] & (np.abs(bend.imag) < 1e-9 * bend.real))
    begins[paths.offsets[:-1]] = True
    if begins.all():
        return paths
    first = np.flatnonzero(begins)
    last = np.append(first[1:], paths.segment_count) - 1
    merged = paths.pick(first, offsets=np.searchsorted(first, paths.offsets))
    longer = last > first
    merged.points[longer] = straight(paths.points[first[longer], 0], paths.points[last[longer], 3])
    return merged


def signed_areas(paths: Paths) -> Floats:
    """The area inside each closed path, positive if it runs clockwise on the page."""
    a, b, c, d = (paths.points - paths.starts[paths.owners, None]).T
    swept = (6 * a.conj() * b + 3 * a.conj() * c + a.conj() * d + 3 * b.conj() * (c + d) + 6 * c.conj() * d).imag / 20
    arcs = paths.kinds == ARC
    _, radius, sweep = circles(paths, arcs)
    swept[arcs] += radius**2 * (sweep - np.sin(sweep)) / 2
    return np.bincount(paths.owners, swept, len(paths)).astype(float, copy=False)


def welded(paths: Paths, closed: Mask) -> Paths:
    """Move the end of each segment to the start of the next, and close the paths that are flagged."""
    following = np.roll(paths.points[:, 0], -1)
    following[paths.offsets[1:] - 1] = np.where(closed, paths.starts, paths.ends)
    moved = np.flatnonzero(following != paths.points[:, 3])
    if not len(moved):
        return paths
    points = paths.points.copy()
    points[moved, 2] += following[moved] - points[moved, 3]
    points[moved, 3] = following[moved]
    plain = moved[paths.kinds[moved] != CUBIC]
    points[plain] = straight(points[plain, 0], points[plain, 3])
    return Paths(points, paths.kinds, paths.bulges, paths.offsets)
