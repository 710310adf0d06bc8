"""Judging a planned cut with shapely, and with none of the planner's own geometry."""

from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from pipeline.geometry import curves
from tests import readers


def polylines(paths):
    vertices, offsets = curves.flatten(paths, 0.002)
    return np.split(vertices, offsets[1:-1])


def length(paths):
    return readers.length(polylines(paths))


def furthest(paths, others):
    """How far a point of either lies from the other, so that a missing middle of a line shows too."""
    return readers.furthest(_dense(paths), _dense(others))


def _dense(paths):
    return polylines(curves.subdivide(paths, np.full(paths.segment_count, 7)))


def distinct_length(paths):
    """The length of straight lines with all overlaps counted once."""
    return shapely.union_all(readers.edges(polylines(paths))).length


def travel(paths, home=0j):
    return sum(abs(start - end) for start, end in zip(paths.starts, [home, *paths.ends], strict=False))


def shape(outline):
    (points,) = polylines(outline)
    return shapely.Polygon(np.c_[points.real, points.imag])


def cut_too_late(planned, outlines, once_begun=True):
    """The outlines inside which something is cut after they were begun, or else after they were finished."""
    steps = np.concatenate([(points[1:] + points[:-1]) / 2 for points in _dense(planned)])
    places, faults = shapely.points(steps.real, steps.imag), []
    for area in map(shape, outlines):
        on = np.flatnonzero(shapely.dwithin(area.exterior, places, 0.01))
        inside = np.flatnonzero(shapely.contains_xy(area.buffer(-0.05), steps.real, steps.imag))
        if len(inside) and inside[-1] > (on[0] if once_begun else on[-1]):
            faults.append(area.bounds)
    return faults


def cut_when_loose(planned, beam=0.02):
    """The middles of the stretches that are cut when earlier cuts have already burnt a way right round them."""
    burnt, faults = shapely.Polygon(), []
    for stretch in _stretches(planned, beam):
        middle = stretch.interpolate(0.5, normalized=True)
        loose = shapely.polygons([hole for part in shapely.get_parts(burnt) for hole in part.interiors] or [None])
        if shapely.contains(loose, middle).any() and burnt.distance(middle) > 2 * beam:
            faults.append((middle.x, middle.y))
        burnt |= stretch.buffer(beam, quad_segs=2)
    return faults


def _stretches(planned, beam):
    """Each segment in its turn, divided wherever another touches it."""
    segments = polylines(planned.pick(np.arange(planned.segment_count)))
    lines = np.array([shapely.LineString(np.c_[points.real, points.imag]) for points in segments])
    tree, burns = shapely.STRtree(lines), shapely.buffer(lines, beam, quad_segs=2)
    for line in lines:
        touches = shapely.get_parts(shapely.intersection(line, burns[tree.query(line, "dwithin", beam)]))
        touches = shapely.centroid(touches[~shapely.is_empty(touches) & (shapely.length(touches) < line.length / 2)])
        marks = np.unique([0, *shapely.line_locate_point(line, touches).round(2), line.length])
        yield from (substring(line, *pair) for pair in pairwise(marks[marks <= line.length]))
