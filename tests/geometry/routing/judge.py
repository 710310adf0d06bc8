"""Judging a planned cut with shapely, and with none of the planner's own geometry."""

import numpy as np
import shapely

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
