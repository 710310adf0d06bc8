"""Taking away what later shapes hide."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Geometries
from pipeline.geometry import areas


def uncovered(
    shape: shapely.Geometry, covers: Geometries | list[shapely.Geometry], tuck: float = 0.0, least: float = 0.0
) -> shapely.Geometry:
    """What shows of an area under these covers: the very same object if they hide none of it.

    It is left reaching `tuck` millimetres under them, and hidden parts of up to `least` mm² are left in.
    """
    covers = np.asarray(covers, object)
    covers = covers[shapely.intersects(shape, covers)]
    covers = covers[~shapely.touches(shape, covers)]
    if not len(covers):
        return shape
    bare = shape.difference(shapely.union_all(covers))
    if not (tuck or least):
        return bare
    hidden = areas.polygons(shape.difference(bare.buffer(tuck, quad_segs=4)))
    return shape.difference(shapely.union_all(hidden[shapely.area(hidden) > least]))
