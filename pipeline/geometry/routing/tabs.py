"""Holding tabs: short gaps left in a cut."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Integers, Mask, Points
from pipeline.geometry import curves
from pipeline.geometry.overlaps import points_on
from pipeline.geometry.paths import Paths, spread
from pipeline.geometry.ruler import Ruler

_CORNER_RADIANS = 0.5


class Tabs(NamedTuple):
    """Gaps to leave in whatever line passes their centres. Lengths are in mm."""

    centres: Points = np.empty(0, complex)
    gaps: Floats = np.empty(0)
    """The length of line left out at each."""
    reach: float = 0.0
    """How far from its centre a tab's line may lie."""

    def plus(self, more: Tabs) -> Tabs:
        """Both sets of tabs."""
        return Tabs(np.append(self.centres, more.centres), np.append(self.gaps, more.gaps), max(self.reach, more.reach))

    def left_in(self, paths: Paths) -> tuple[Paths, Indices]:
        """What remains of the paths, in their order and direction, and the path that each run came from."""
        if not len(self.centres) or not len(paths):
            return paths, np.arange(len(paths))
        segments, tab, t = points_on(paths, self.centres, self.reach)
        ruler, path = Ruler.of(paths), paths.owners[segments]
        middle, half = ruler.distance_at(segments, t), self.gaps[tab] / 2
        low, high = ruler.path_starts[path], ruler.path_starts[path + 1]
        # A gap over the start of a closed path also takes from its end.
        middles = middle + np.array([[-1], [0], [1]]) * (high - low) * paths.closed[path]
        opens, closes = (np.sort((middles + side).clip(low, high).ravel()) for side in (-half, half))

        parts, source = curves.split(paths, *ruler.place_at(np.append(opens, closes)))
        marks = Ruler.of(parts).marks
        centres = (marks[:-1] + marks[1:]) / 2
        is_kept = np.searchsorted(opens, centres) <= np.searchsorted(closes, centres, "right")
        is_kept &= (np.diff(marks) > 1e-4) | (np.diff(ruler.marks)[source] <= 1e-4)
        kept = np.flatnonzero(is_kept)
        owners = parts.owners[kept]
        firsts = np.flatnonzero((np.diff(kept, prepend=-2) > 1) | (np.diff(owners, prepend=-1) > 0))
        return parts.pick(kept, offsets=np.append(firsts, len(kept))), owners[firsts]


def spaced_along(paths: Paths, counts: Integers, margin: float, junctions: Points) -> Points:
    """Points evenly spaced along each path, moved where there is room to lie `margin` clear of corners.

    Nodes at `junctions` count as corners, as the line that ends there would cut into a tab.
    """
    ruler = Ruler.of(paths)
    path, place = spread(counts)
    distances = ruler.path_starts[path] + (place + 0.5) / counts[path] * np.diff(ruler.path_starts)[path]

    leaving, arriving = curves.tangents(paths)
    is_corner = np.append(_turns(np.roll(arriving, 1), leaving) | np.isin(paths.points[:, 0], junctions), True)
    rounded = np.flatnonzero(_turns(leaving, arriving) & (np.diff(ruler.marks) < margin / 3))
    is_corner[paths.offsets] = is_corner[rounded] = is_corner[rounded + 1] = True
    corners = ruler.marks[is_corner]

    # Of the side that a point falls on and the two beside it, take the one that is roomy and near.
    sides = (np.searchsorted(corners, distances, "right")[:, None] + [0, -1, 1]).clip(1, len(corners) - 1)
    low, high = corners[sides - 1], corners[sides]
    room = np.minimum(margin, (high - low) / 2)
    choices = distances[:, None].clip(low + room, high - room)
    costs = np.abs(choices - distances[:, None]) + 3 * (margin - room)
    costs[(choices < ruler.path_starts[path, None]) | (choices > ruler.path_starts[path + 1, None])] = np.inf
    return curves.point_at(paths, *ruler.place_at(choices[np.arange(len(path)), costs.argmin(axis=1)]))


def _turns(heading: Points, new_heading: Points) -> Mask:
    return np.abs(np.angle(new_heading * heading.conj())) > _CORNER_RADIANS
