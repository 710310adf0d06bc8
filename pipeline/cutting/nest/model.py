"""What is nested, what it is nested on, and the result. Lengths are in millimetres, and turns in degrees."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.geometry import areas
from pipeline.geometry.plane import Affine, Bounds, from_xy

HAIR_MM = 1e-4
"""What rounding may add to a shape that fits exactly."""
_QUARTERS = (0.0, 180.0, 90.0, 270.0)


@dataclass(frozen=True, eq=False)
class Silhouette:
    """The room that a piece takes: a valid polygon without holes."""

    polygon: shapely.Polygon
    turns: tuple[float, ...] | None = (0.0,)
    """None if it may take any."""
    error: float = 0.0
    """How far the true curves may stand outside the polygon."""
    _posed: dict[float, Pose] = field(default_factory=dict, repr=False)

    @cached_property
    def area(self) -> float:
        """In mm²."""
        return self.polygon.area

    @property
    def is_plain(self) -> bool:
        """Whether it is a circle, or all but fills its box, so that copies of it lie best in rows."""
        pose = self.poses[0]
        is_round = 4 * math.pi * self.area > 0.995 * self.polygon.length**2
        return is_round or self.area > 0.97 * pose.length * pose.width

    def turned(self, turn: float) -> Pose:
        """The same object for the same turn."""
        if turn not in self._posed:
            polygon = areas.transform_shape(self.polygon, Affine.turn(turn))
            box = Bounds(*polygon.bounds).grown(self.error if turn % 90 else 0)
            polygon = areas.transform_shape(polygon, Affine.move(-box.origin))
            self._posed[turn] = Pose(self, turn, polygon, box.origin, box.width, box.height)
        return self._posed[turn]

    @cached_property
    def poses(self) -> tuple[Pose, ...]:
        """The ways of lying that are worth trying, less those that look like an earlier one."""
        distinct: list[Pose] = []
        for pose in map(self.turned, self.turns or self._likely_turns()):
            if not any(pose.looks_like(other) for other in distinct):
                distinct.append(pose)
        return tuple(distinct)

    def _likely_turns(self) -> list[float]:
        """As drawn, and with one of the two longest sides, or the side that it is narrowest across, square."""
        hull = from_xy(shapely.get_coordinates(self.polygon.convex_hull))
        sides = np.diff(hull)
        across = [np.ptp((hull * abs(side) / side).imag) for side in sides]
        chosen = sides[[int(np.argmin(across)), *np.argsort(-np.abs(sides), kind="stable")[:2]]]
        starts = [0.0, *(round(-math.degrees(cmath.phase(side)), 6) for side in chosen)]
        return [round(start + quarter, 6) % 360 for start in starts for quarter in _QUARTERS]


@dataclass(frozen=True, eq=False)
class Pose:
    """A shape at one of its turns."""

    shape: Silhouette
    turn: float
    polygon: shapely.Polygon
    """With the top left of its box at the origin."""
    corner: complex
    """Where that corner was before it was moved there."""
    length: float
    width: float

    def looks_like(self, other: Pose) -> bool:
        """Whether the two take the same room, as a rectangle does when turned end for end."""
        if abs(self.length - other.length) + abs(self.width - other.width) > 0.02:
            return False
        return (self.polygon ^ other.polygon).area < 0.005 * self.polygon.length

    def padded(self, gap: float) -> shapely.Polygon:
        """Grown by half a gap, so that shapes whose padding does not overlap are far enough apart."""
        by = gap / 2 + self.shape.error
        # The sides of a rounded corner are chords, which fall short of the distance by this much.
        grown = self.polygon.buffer(by / math.cos(math.pi / 16), quad_segs=6) if by else self.polygon
        return shapely.Polygon(grown.exterior)


class Spread(NamedTuple):
    """Where shapes may lie: a box from the origin, with its length along x. That of a roll is infinite."""

    length: float
    width: float
    barred: shapely.Geometry | None = None
    """Flaws, and what an offcut lacks of its box."""

    def spans(self, pose: Pose) -> bool:
        """Whether the pose's box fits within the cloth's."""
        return pose.length <= self.length + HAIR_MM and pose.width <= self.width + HAIR_MM

    def poses_of(self, shape: Silhouette) -> list[Pose]:
        """Those that it `spans`."""
        return [pose for pose in shape.poses if self.spans(pose)]

    @property
    def area(self) -> float:
        """In mm², without what is barred."""
        if self.barred is None:
            return self.length * self.width
        return (shapely.box(0, 0, self.length, self.width) - self.barred).area


class Spot(NamedTuple):
    """One shape on a cloth."""

    pose: Pose
    at: complex
    """The top left of its box."""

    @property
    def affine(self) -> Affine:
        """From the shape's own coordinates to the cloth's."""
        return Affine.move(self.at - self.pose.corner) @ Affine.turn(self.pose.turn)


Demand = Counter[Silhouette]


@dataclass(frozen=True, eq=False)
class Lay:
    """Shapes on one cloth."""

    cloth: Spread
    spots: tuple[Spot, ...]

    @cached_property
    def length(self) -> float:
        """How far along the cloth the shapes reach."""
        return max((spot.at.real + spot.pose.length for spot in self.spots), default=0.0)

    @cached_property
    def width(self) -> float:
        """How far across it they reach."""
        return max((spot.at.imag + spot.pose.width for spot in self.spots), default=0.0)

    @cached_property
    def shapes(self) -> Demand:
        """How many of each it holds."""
        return Counter(spot.pose.shape for spot in self.spots)


def shapes_of(lays: Iterable[Lay]) -> Demand:
    """How many of each shape these hold between them."""
    return Counter(spot.pose.shape for lay in lays for spot in lay.spots)


def times(demand: Demand, repeats: int) -> Demand:
    """So many times as many of each."""
    return Counter({shape: count * repeats for shape, count in demand.items()})


def area_of(demand: Demand) -> float:
    """Of all the shapes, in mm²."""
    return sum(shape.area * count for shape, count in demand.items())


def largest_first(demand: Demand) -> list[Silhouette]:
    """Each shape once."""
    return sorted(demand, key=lambda shape: -shape.area)


def cloth_taken(lays: Sequence[Lay]) -> tuple[int, float]:
    """Less is better: the number of loads first, and then their length, in hundredths of a millimetre."""
    return len(lays), round(sum(lay.length for lay in lays), 2)
