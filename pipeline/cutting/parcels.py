"""Pieces as the shapes that are nested. A piece with smaller ones in its holes is moved as one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from heapq import nlargest
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Drawing, Placement
from pipeline.cutting.nest.model import Demand, Silhouette, Spot, Spread
from pipeline.cutting.nest.quick import fullest
from pipeline.geometry import areas
from pipeline.geometry.plane import Affine, Bounds

Turns = tuple[float, ...] | None
Parcel = tuple[Placement, ...]
"""A piece, and then those in its holes, in the coordinates of its shape."""

_GUESTS_TRIED = 40
_MOST_CORNERS = 1500

# One object for one shape lets like pieces stand in for each other, and a layout be found again.
_shape = lru_cache(maxsize=20_000)(Silhouette)


class Parcels:
    """Copies of pieces, by their shape, that have no place yet."""

    def __init__(self, copies: Sequence[Placement], turns: Turns) -> None:
        self.turns = turns
        self.waiting: dict[Silhouette, list[Parcel]] = defaultdict(list)
        shaped = cache(self._shaped)
        for copy in reversed(copies):
            shape, placement = shaped(copy)
            self.waiting[shape].append((placement,))
        self.waiting = dict(reversed(self.waiting.items()))

    @property
    def demand(self) -> Demand:
        """How many of each shape are waiting."""
        return +Demand({shape: len(own) for shape, own in self.waiting.items()})

    def spare(self) -> Parcels:
        """The same parcels again, to be placed while these go on waiting."""
        spare = Parcels((), self.turns)
        spare.waiting = {shape: list(own) for shape, own in self.waiting.items()}
        return spare

    def placed(self, spot: Spot, origin: complex = 0j) -> list[Placement]:
        """Take the next parcel of a spot's shape, and put it there, on a cloth whose corner is at `origin`."""
        affine = Affine.move(origin) @ spot.affine
        return [
            replace(each, turn=each.turn + spot.pose.turn, move=complex(affine(each.move)))
            for each in self.waiting[spot.pose.shape].pop()
        ]

    def fill_holes(self, gap: float, cloth: Spread) -> None:
        """Put pieces into the holes of larger ones that fit the cloth: others would take their guests into panels.

        Small hosts are filled first, so that they move with their guests.
        """
        smallest = min(shape.area for shape in self.waiting)
        holes_of, fill = cache(_holes_of), cache(lambda demand, hole: fullest(Demand(dict(demand)), hole, gap))
        for shape in sorted(filter(cloth.poses_of, self.waiting), key=lambda shape: shape.area):
            parcels = self.waiting[shape]
            for index in reversed(range(len(parcels))):
                for hole in holes_of(parcels[index][0], gap, smallest):
                    guests = self._guests(hole.area)
                    for spot in fill(guests, hole.cloth).spots if guests else ():
                        held = self.placed(spot, hole.origin)
                        parcels[index] += tuple(replace(each, depth=each.depth + 1) for each in held)

    @property
    def may_turn_together(self) -> bool:
        """Whether a guest is still at an allowed turn when its host has turned too."""
        return self.turns is None or all((a + b) % 360 in self.turns for a in self.turns for b in self.turns)

    def _guests(self, area: float) -> tuple[tuple[Silhouette, int], ...]:
        """The largest that might fit in an area, and no more of each than would."""
        small = (shape for shape, own in self.waiting.items() if own and shape.area < area)
        largest = nlargest(_GUESTS_TRIED, small, key=lambda shape: shape.area)
        return tuple((shape, min(len(self.waiting[shape]), int(area / shape.area))) for shape in largest)

    def _shaped(self, copy: Placement) -> tuple[Silhouette, Placement]:
        footprint = shapely.Polygon(copy.footprint.exterior)
        corners = len(footprint.exterior.coords) - 1
        flat = Bounds(*footprint.bounds)
        box = Bounds.around([flat, copy.bounds])
        # Stretched by a hair to the box of the true curves, so that pieces laid by their boxes keep their gap exactly.
        stretch = box.width / flat.width, box.height / flat.height
        footprint = shapely.transform(footprint, lambda points: np.round((points - flat[:2]) * stretch, 5) + 0.0)
        if corners > _MOST_CORNERS or not footprint.is_valid:
            footprint = _smoothed(footprint)
        error = 2 * areas.TOLERANCE_MM * (corners > copy.piece.outline.segment_count or max(stretch) > 1 + 1e-9)
        return _shape(shapely.normalize(footprint), self.turns, error), replace(copy, move=copy.move - box.origin)


def _smoothed(polygon: shapely.Polygon) -> shapely.Polygon:
    """A valid polygon round it, in the same box, with few enough corners."""
    slack = polygon.envelope.length / 20_000
    while True:
        edge = shapely.LineString(polygon.exterior).simplify(slack, preserve_topology=False)
        grown = shapely.Polygon(edge.buffer(2.2 * slack, quad_segs=3).exterior).simplify(slack) & polygon.envelope
        grown = shapely.Polygon(grown.exterior) if grown.geom_type == "Polygon" else polygon.convex_hull
        if len(grown.exterior.coords) <= _MOST_CORNERS or slack > polygon.envelope.length / 100:
            return grown
        slack *= 2


class ClothPatch(NamedTuple):
    """Cloth of any outline, somewhere on a sheet."""

    cloth: Spread
    origin: complex
    area: float

    @classmethod
    def of(cls, area: shapely.Geometry) -> ClothPatch:
        """The area must not be empty."""
        box = Bounds(*area.bounds)
        barred = areas.transform_shape(shapely.box(*box) - area, Affine.move(-box.origin))
        return cls(Spread(box.width, box.height, barred if barred.area > 1e-6 else None), box.origin, area.area)


def _holes_of(host: Placement, gap: float, least_area: float) -> list[ClothPatch]:
    return [ClothPatch.of(hole) for hole in _empty_holes(host, gap, least_area)]


def _empty_holes(host: Placement, gap: float, least_area: float) -> Iterator[shapely.Geometry]:
    """Holes that are really cut out and have nothing drawn in them, less the gap."""
    piece = host.piece
    if not len(piece.holes) or piece.solid.area - piece.region.area < least_area:
        return
    if not all(isinstance(part, Drawing) for part in piece.artwork):
        return
    holes = areas.polygons(piece.solid - piece.region)
    if not len(holes := holes[shapely.area(holes) > least_area]):
        return
    lines = {layer: shapely.multilinestrings(areas.line_strings(layer.paths)) for layer in piece.layers}
    cuts = shapely.union_all([own for layer, own in lines.items() if layer.would_be_cut]).buffer(0.05)
    drawn = [*lines.values(), *(areas.region(layer.paths) for layer in lines if layer.fill)]
    for hole in holes:
        if cuts.covers(hole.boundary) and not shapely.intersects(hole.buffer(-0.05), drawn).any():
            room = areas.transform_shape(hole, host.affine).buffer(-(1.005 * gap + 2 * areas.TOLERANCE_MM))
            yield from (part for part in areas.polygons(room) if part.area > least_area)
