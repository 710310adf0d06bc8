"""Measuring gaps in another way than the product does: between points taken densely along the line."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from pipeline.geometry import areas, curves
from pipeline.geometry.contact.search import SEPARATE
from pipeline.geometry.plane import to_xy


def dots(paths, spacing):
    """Points along the paths, the path of each, and how far along it lies."""
    lines = areas.line_strings(paths, spacing / 200)
    points = [shapely.get_coordinates(shapely.segmentize(line, spacing)) for line in lines]
    counts = [len(each) for each in points]
    along = [np.r_[0, np.cumsum(np.hypot(*np.diff(each, axis=0).T))] for each in points]
    return np.concatenate(points), np.repeat(np.arange(len(lines)), counts), np.concatenate(along)


def close_spots(paths, clearance):
    """The gap, and one of its two ends, for each pair of separate points within the clearance."""
    points, owners, along = dots(paths, clearance / 6)
    one, other = KDTree(points).query_pairs(clearance, output_type="ndarray").T
    perimeters = np.where(paths.closed, np.bincount(paths.owners, curves.lengths(paths)), np.inf)
    way = np.abs(along[one] - along[other])
    is_separate = (owners[one] != owners[other]) | (
        np.minimum(way, perimeters[owners[one]] - way) > 1.02 * SEPARATE * clearance
    )
    one, other = one[is_separate], other[is_separate]
    return np.hypot(*(points[one] - points[other]).T), points[one]


def least_gap(paths, clearance):
    return close_spots(paths, clearance)[0].min(initial=clearance)


def furthest_move(before, after, clearance):
    """How far either set of lines strays from the other."""
    distances = []
    for one, other in ((before, after), (after, before)):
        starts, ends = curves.flatten(other, clearance / 1000).edges
        tree = shapely.STRtree(shapely.linestrings(to_xy(np.stack([starts, ends], axis=1))))
        spots = shapely.points(to_xy(curves.flatten(one, clearance / 50).vertices))
        distances.append(tree.query_nearest(spots, return_distance=True)[1].max())
    return max(distances)
