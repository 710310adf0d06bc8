"""Colours that meet: the earlier runs under the later, and their rows lie different ways."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from machines.embroidery.elements import Element
from pipeline.geometry import Geometries, Indices, areas

UNDERRUN_MM = 0.6
_TOUCHING_MM = 0.05
_VERGE_MM = 0.25
"""What runs under a shape keeps this far from where the two of them end, so as not to peep out."""
_ANGLES = (45.0, -45.0, 0.0, 90.0)
_UNLIKE_DEGREES = 30


def with_underruns(elements: list[Element]) -> list[Element]:
    """Each area reaches under the later ones of another colour that it only abuts, so no cloth grins between them."""
    polygons, owners, lower, upper = _neighbours(elements)
    is_opaque = np.array([element.is_opaque for element in elements], bool)
    # Slivers have no room for a second layer of needle points.
    is_solid = is_opaque[owners] & (2 * shapely.area(polygons) > UNDERRUN_MM * shapely.length(polygons))
    is_pair = is_solid[lower] & is_solid[upper]
    lower, upper = lower[is_pair], upper[is_pair]
    grown = polygons.copy()
    starts = np.flatnonzero(np.diff(lower, prepend=-1))
    for index, covers in zip(lower[starts], np.split(upper, starts[1:]), strict=False):
        grown[index] = _run_under(polygons[index], polygons[covers])
    changed = set(owners[lower].tolist())
    return [
        replace(element, polygons=areas.polygons(grown[owners == index])) if index in changed else element
        for index, element in enumerate(elements)
    ]


def with_unlike_angles(elements: list[Element]) -> list[Element]:
    """Fills that touch take different angles, where the job leaves the angle open."""
    _, owners, lower, upper = _neighbours(elements)
    beside: dict[int, set[int]] = {}
    for one, other in set(zip(owners[lower].tolist(), owners[upper].tolist(), strict=True)):
        beside.setdefault(one, set()).add(other)
        beside.setdefault(other, set()).add(one)
    angles = {index: elements[index].recipe.angle for index in beside if not elements[index].may_turn}
    usual: dict[str, float] = {}
    for index in sorted(beside.keys() - angles.keys()):
        taken = np.array([angles[other] for other in beside[index] if other in angles])
        # A thread keeps its angle where it can, since that decides how it shines.
        choices = (usual.get(colour := elements[index].colour, _ANGLES[0]), *_ANGLES)
        clashes = [np.count_nonzero(np.abs((taken - angle + 90) % 180 - 90) < _UNLIKE_DEGREES) for angle in choices]
        usual[colour] = angles[index] = choices[int(np.argmin(clashes))]
    return [
        replace(element, recipe=replace(element.recipe, angle=angles[index])) if index in angles else element
        for index, element in enumerate(elements)
    ]


def _neighbours(elements: list[Element]) -> tuple[Geometries, Indices, Indices, Indices]:
    """The polygons that are sewn in rows, the element of each, and the earlier and later of each pair that touch."""
    filled = [index for index, element in enumerate(elements) if element.has_rows]
    layers = [np.asarray(elements[index].polygons) for index in filled]
    polygons = np.concatenate([np.empty(0, object), *layers])
    owners = np.repeat(np.array(filled, np.int64), [len(layer) for layer in layers])
    colours = np.unique([element.colour for element in elements], return_inverse=True)[1][owners]
    if len(set(colours.tolist())) < 2:
        return polygons, owners, owners[:0], owners[:0]
    lower, upper = shapely.STRtree(polygons).query(
        shapely.box(*(shapely.bounds(polygons) + _TOUCHING_MM * np.array([-1, -1, 1, 1])).T)
    )
    is_pair = (owners[lower] < owners[upper]) & (colours[lower] != colours[upper])
    lower, upper = lower[is_pair], upper[is_pair]
    shapely.prepare(polygons[np.unique(lower)])
    touches = shapely.dwithin(polygons[lower], polygons[upper], _TOUCHING_MM)
    return polygons, owners, lower[touches], upper[touches]


def _run_under(polygon: shapely.Polygon, covers: Geometries) -> shapely.Geometry:
    covers = covers[~shapely.contains_properly(polygon, covers)]
    if not len(covers):
        return polygon
    box = shapely.box(*polygon.bounds).buffer(2 * UNDERRUN_MM, join_style="mitre")
    cover = shapely.union_all(shapely.intersection(covers, box))
    reach = (polygon - cover).buffer(UNDERRUN_MM, quad_segs=2)
    both = (polygon.buffer(_TOUCHING_MM, join_style="mitre") | cover).buffer(-_VERGE_MM, quad_segs=2)
    grown = areas.polygons(polygon | (reach & both))
    return shapely.multipolygons(grown[shapely.intersects(grown, polygon)])
