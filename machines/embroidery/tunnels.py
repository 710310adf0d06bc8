"""Ways for the needle under stitches that are still to come, found on a map of pixels."""

from __future__ import annotations

import heapq
import math
from functools import cached_property

import numpy as np
import shapely

from machines.embroidery import running
from machines.embroidery.rows import Spans, rings_of
from machines.embroidery.runs import Runs
from pipeline.geometry import Geometries, Indices, Mask, Points, spread

_PIXEL_MM = 0.3
_MOST_PIXELS = 1_500_000
MOUTH = 2
"""A tunnel is entered from up to this many pixels away."""
_DEEP = 4
"""Pixels from the edge. A way keeps this far in where there is room."""
_MOST_STEPS = 40_000
_HASTE = 1.5
"""The search leans this much towards its goal. A way that is a little longer than need be does no harm."""
_SHORTEST_MM, _STITCH_MM, _TOLERANCE_MM = 0.5, 2.5, 0.2


class CoverMap:
    """The last batch that covers each pixel. `batches` has that of each polygon, in rising order."""

    def __init__(self, polygons: Geometries, batches: Indices) -> None:
        left, top, right, bottom = shapely.total_bounds(polygons)
        self._pixel = pixel = max(_PIXEL_MM, math.sqrt((right - left) * (bottom - top) / _MOST_PIXELS))
        column, row = (math.floor(side / pixel) - 2 for side in (left, top))
        self._corner = complex(column + 0.5, row + 0.5) * pixel
        self._last = np.full((math.ceil(bottom / pixel) + 2 - row, math.ceil(right / pixel) + 2 - column), -1, np.int32)
        for batch in np.unique(batches):
            spans = Spans.across(rings_of(polygons[batches == batch], 1), pixel)
            first, stop = (np.ceil(end / pixel - 0.5).astype(np.int64) for end in (spans.left, spans.right))
            span, place = spread(stop - first)
            self._last[spans.row[span] - row, first[span] + place - column] = batch

    def after(self, batch: int, least_depth: int = 2) -> Tunnels:
        """Under all later batches. A depth of 1 takes in the pixels on their very edge."""
        return Tunnels(self._last > batch, self._corner, self._pixel, least_depth)


class Tunnels:
    """The pixels that the needle may pass through. None of those on the map's border may be covered."""

    def __init__(self, is_covered: Mask, corner: complex, pixel: float, least_depth: int) -> None:
        from scipy import ndimage

        depths = np.minimum(ndimage.distance_transform_cdt(is_covered), _DEEP)
        self._tolls = np.where(depths < least_depth, 0, 1 + _DEEP - depths).astype(np.uint8)
        self._labels = ndimage.label(self._tolls, np.ones((3, 3)))[0].ravel()
        self._corner, self._pixel = corner, pixel

    @classmethod
    def within(cls, polygon: shapely.Polygon) -> Tunnels:
        """Under one shape that has yet to be sewn."""
        return CoverMap(np.array([polygon]), np.zeros(1, np.int64)).after(-1, least_depth=1)

    def labels_at(self, points: Points, mouth: int) -> Indices:
        """The number of the tunnel within `mouth` pixels of each point, or 0."""
        return self._labels[self._mouths(points, mouth)].astype(np.int64)

    def way(self, start: complex, end: complex, longest: float = math.inf) -> Points | None:
        """Running stitch from one point to another, both included, unless it would be over `longest` mm."""
        first, last = self._mouths(np.array([start, end]), MOUTH).tolist()
        if not 0 < self._labels[first] == self._labels[last] or abs(end - start) > longest:
            return None
        if not (pixels := self._search(first, last)):
            return None
        rows, columns = np.divmod(pixels, self._tolls.shape[1])
        line = np.concatenate([[start], self._corner + (columns + 1j * rows) * self._pixel, [end]])
        drawn = Runs(line, np.array([0, len(line)]))
        way = running.place(drawn, np.zeros(len(line), bool), _SHORTEST_MM, _STITCH_MM, _TOLERANCE_MM).vertices
        return way if np.abs(np.diff(way)).sum() <= longest else None

    def _mouths(self, points: Points, mouth: int) -> Indices:
        """The open pixel nearest to each point, or else pixel 0, which never is open."""
        height, width = self._tolls.shape
        places, mouths = ((points - self._corner) / self._pixel).round(), np.zeros(len(points), np.int64)
        steps = range(-mouth, mouth + 1)
        for shift in sorted((complex(x, y) for x in steps for y in steps if math.hypot(x, y) <= mouth), key=abs):
            near = places + shift
            pixels = (near.imag.clip(0, height - 1) * width + near.real.clip(0, width - 1)).astype(np.int64)
            mouths = np.where((mouths == 0) & (self._labels[pixels] > 0), pixels, mouths)
        return mouths

    @cached_property
    def _toll_bytes(self) -> bytes:
        return self._tolls.tobytes()

    def _search(self, first: int, last: int) -> list[int]:
        """The pixels from one to another by A*, or none if they are not found in a fair number of steps."""
        tolls, width = self._toll_bytes, self._tolls.shape[1]
        moves = [(y * width + x, math.hypot(x, y)) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y]
        goal = divmod(first, width)
        onward: dict[int, int] = {}
        costs, waiting = {last: 0.0}, [(0.0, last, 0)]
        while first not in onward:
            if not waiting or len(onward) > _MOST_STEPS:
                return []
            _, pixel, before = heapq.heappop(waiting)
            if onward.setdefault(pixel, before) != before:
                continue
            for move, length in moves:
                other = pixel + move
                if tolls[other] and (cost := costs[pixel] + length * tolls[other]) < costs.get(other, math.inf):
                    costs[other] = cost
                    heapq.heappush(waiting, (cost + _HASTE * math.dist(divmod(other, width), goal), other, pixel))
        pixels = [first]
        while pixels[-1] != last:
            pixels.append(onward[pixels[-1]])
        return pixels
