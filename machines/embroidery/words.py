"""Words among the shapes of an area, each with its letters in reading order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from pipeline.geometry import Floats, Geometries, Indices, Mask, components, from_xy, least_of_each, to_xy

_OPEN_SHARE = 0.8
"""Most letters fill less than this much of their hull."""
_MARK = 0.45
"""Dots, accents and commas are smaller than this share of a letter's height."""
_BOLDEST = 0.3
"""The mean width of a letter's strokes, as a share of its height."""
_TOUCHING_MM = 0.02
_JOINED = 1.5
"""A shape that is this many times as long as it is tall may be several letters."""


class Word(NamedTuple):
    """One word, or several that are read one after another."""

    letters: Indices
    """Of the polygons, in reading order."""
    is_mark: Mask
    """For each of those, whether it is a dot or accent of the letter before it."""
    heading: complex
    """The way that it is read, as long as a capital is tall."""


def are_open(polygons: Geometries) -> Mask:
    """Which shapes have the bays or holes of a letter."""
    return shapely.area(polygons) < _OPEN_SHARE * shapely.area(shapely.convex_hull(polygons))


def joined_ends(polygon: shapely.Polygon, heading: complex) -> tuple[complex, complex] | None:
    """Where the reading of joined letters begins and ends. None for a shape as short as one letter."""
    corners = from_xy(shapely.get_coordinates(polygon.exterior))
    turned = corners / heading
    if np.ptp(turned.real) < _JOINED * np.ptp(turned.imag):
        return None
    return complex(corners[turned.real.argmin()]), complex(corners[turned.real.argmax()])


def as_written(polygons: Geometries, letters: Indices, heading: complex) -> Word:
    """From shapes that are in reading order, but for dots and accents: those are put after what they stand over."""
    own, height = polygons[letters], abs(heading)
    radii, centres = shapely.minimum_bounding_radius(own), from_xy(shapely.get_coordinates(shapely.centroid(own)))
    is_small = 2 * radii < 1.2 * _MARK * height
    small, large = np.flatnonzero(is_small), np.flatnonzero(~is_small)
    plumb_lines = shapely.linestrings(
        to_xy((centres[small, None] + [1j, -1j] * np.array(_MARK * heading)).ravel()).reshape(-1, 2, 2)
    )
    mark, host = shapely.STRtree(own[large]).query(plumb_lines, "dwithin", radii[small] / 2)
    mark, host = small[mark], large[host]
    nearest = least_of_each(mark, shapely.distance(own[mark], own[host]))
    places = np.arange(len(own))
    places[mark[nearest]] = host[nearest]
    is_mark = places != np.arange(len(own))
    order = np.lexsort([(centres / heading).real, is_mark, places])
    return Word(letters[order], is_mark[order], heading)


def words_among(polygons: Geometries) -> list[Word]:
    """What looks like lettering in plain outlines: rows of open and unlike shapes, from the top and the left."""
    is_open = are_open(polygons)
    if np.count_nonzero(is_open) < 2:
        return []
    boxes = shapely.bounds(polygons)
    row_of = _rows(boxes)
    members = np.argsort(row_of, kind="stable")
    rows: list[Indices] = np.split(members, np.flatnonzero(np.diff(row_of[members])) + 1)
    rows = [row for row in rows if len(row) > 1 and is_open[row].mean() >= 0.5 and _is_word(polygons[row], boxes[row])]
    # Tiles touch one another at their corners, and letters seldom do.
    tree = shapely.STRtree(polygons)
    rows = [row for row in rows if tree.query(polygons[row], "dwithin", _TOUCHING_MM).shape[1] < 1.3 * len(row)]
    if not rows:
        return []
    rows = _line_by_line(rows, boxes)
    heights = np.array([np.percentile(boxes[row, 3] - boxes[row, 1], 80) for row in rows])
    letters, word_of = np.concatenate(rows), np.full(len(polygons), -1)
    word_of[letters] = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    others = np.flatnonzero(word_of < 0)
    mark, host = shapely.STRtree(polygons[letters]).query_nearest(polygons[others], heights.max(), all_matches=False)
    marks, hosts = others[mark], letters[host]
    size = heights[word_of[hosts]]
    is_mark = boxes[marks, 3] - boxes[marks, 1] < _MARK * size
    is_mark &= shapely.distance(polygons[marks], polygons[hosts]) < _MARK * size
    marks, hosts = marks[is_mark], hosts[is_mark]
    return [
        as_written(polygons, _in_order(row, boxes, marks[own], hosts[own]), complex(heights[word]))
        for word, row in enumerate(rows)
        for own in [word_of[hosts] == word]
    ]


def _rows(boxes: Floats) -> Indices:
    """The same label for boxes of like height that stand side by side."""
    left, top, right, bottom = boxes.T
    height = bottom - top
    one, other = shapely.STRtree(shapely.box(*boxes.T)).query(shapely.box(left, top, right + height, bottom))
    shared = np.minimum(bottom[one], bottom[other]) - np.maximum(top[one], top[other])
    lower, taller = np.minimum(height[one], height[other]), np.maximum(height[one], height[other])
    is_beside = (shared > lower / 2) & (lower > _MARK * taller)
    return components(len(boxes), one[is_beside], other[is_beside])


def _is_word(polygons: Geometries, boxes: Floats) -> bool:
    """Letters are slender, unlike one another, and stand in one line."""
    left, top, right, bottom = boxes.T
    sizes, height = shapely.area(polygons), np.median(bottom - top)
    is_slender = np.median(2 * sizes / shapely.length(polygons)) < _BOLDEST * height
    are_unlike = len(np.unique(np.log(sizes).round(2))) >= (2 if len(polygons) < 6 else 3)
    is_a_line = (right - left).sum() < 2 * (right.max() - left.min())
    # A few shapes are often side by side by chance, so they must also be level.
    is_level = len(polygons) > 3 or min(np.ptp(top), np.ptp(bottom)) < 0.1 * height
    return bool(is_slender and are_unlike and is_a_line and is_level)


def _line_by_line(rows: list[Indices], boxes: Floats) -> list[Indices]:
    lines: list[list[Indices]] = []
    foot = -np.inf
    for row in sorted(rows, key=lambda row: boxes[row, 1::2].mean()):
        if boxes[row, 1::2].mean() > foot:
            lines.append([])
            foot = boxes[row, 3].mean()
        lines[-1].append(row)
    return [row for line in lines for row in sorted(line, key=lambda row: boxes[row, 0].min())]


def _in_order(row: Indices, boxes: Floats, marks: Indices, hosts: Indices) -> Indices:
    """From the left, or as drawn where that is the shorter way, as round a circle. A mark follows its letter."""
    centres = from_xy(boxes[:, :2] + boxes[:, 2:]) / 2
    from_left = row[np.argsort(centres[row].real, kind="stable")]
    if np.abs(np.diff(centres[row])).sum() > 0.99 * np.abs(np.diff(centres[from_left])).sum():
        row = from_left
    place = {letter: index for index, letter in enumerate(row.tolist())}
    is_before = centres[marks].real < boxes[hosts, 0]
    places = np.append(np.arange(len(row)), np.array([place[host] for host in hosts.tolist()]) + 0.4 - 0.8 * is_before)
    every = np.append(row, marks)
    return every[np.lexsort([centres[every].real, places])]
