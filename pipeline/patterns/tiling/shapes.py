"""A tiling as copies of a few shapes, and its drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Points
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds, to_xy

# What is left of a tile that only grazes the window, measured across. A laser would burn it as a dot.
_CRUMB_MM = 0.3
_ROUNDING_MM = 1e-7


class Copies(NamedTuple):
    """Wherever one shape is laid. Lengths are in tile sizes."""

    kind: int
    """Which colour it takes."""
    shape: shapely.Polygon
    places: Points
    turns: Points
    """Complex, of length 1."""


def polygon(corners: Sequence[complex] | Points) -> shapely.Polygon:
    """A shapely polygon through three or more corners."""
    return shapely.Polygon(to_xy(np.array(corners, complex)))


def deepest_inset(laid: Sequence[Copies]) -> float:
    """The inset, in tile sizes, at which the narrowest shape vanishes."""
    return float(shapely.length(shapely.maximum_inscribed_circle([copies.shape for copies in laid], 1e-4)).min())


def tile_outlines(copies: Copies, size: float, inset: float) -> Paths:
    """A closed path for each copy, in millimetres."""
    shape = shapely.transform(copies.shape, lambda xy: xy * size)
    shape = shape.buffer(-inset, join_style="mitre", mitre_limit=100) if inset else shape
    return areas.outlines(shape).copies(copies.places * size, copies.turns)


def trimmed(paths: Paths, box: Bounds, drop_crumbs: bool) -> Paths:
    """Tiles cut off at the edge of a box, each still closed."""
    if not len(paths):
        return paths
    starts, first = paths.points[:, 0], paths.offsets[:-1]
    left, top, right, bottom = box.grown(_ROUNDING_MM)
    beyond = (starts.real < left) | (starts.real > right) | (starts.imag < top) | (starts.imag > bottom)
    is_cut = np.logical_or.reduceat(beyond, first)
    shapes = shapely.polygons(areas.rings(paths.take(is_cut))) if is_cut.any() else np.empty(0, object)
    parts = areas.polygons(shapely.intersection(shapes, shapely.box(*box)))
    width = 4 * shapely.area(parts) / shapely.length(parts)
    return Paths.concatenate(
        [paths.take(~is_cut), areas.outlines(parts[width > (_CRUMB_MM if drop_crumbs else _ROUNDING_MM)])]
    )


def rim(outer_tiles: Paths, reach: float) -> Paths:
    """The line `reach` outside a ring of tiles. It spans their bays, as points of cloth between them would curl."""
    hull = shapely.multipoints(to_xy(outer_tiles.points[:, 0])).convex_hull.simplify(100 * _ROUNDING_MM)
    return areas.outlines(hull.buffer(reach, join_style="mitre"))
