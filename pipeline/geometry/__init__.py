"""Paths, areas and searches on plain arrays, in millimetres with y down. Nothing here knows of jobs or layers."""

from pipeline.base.arrays import Array, Bytes, Colours, Floats, Geometries, Indices, Integers, Mask, Points
from pipeline.geometry import areas, curves, nearby
from pipeline.geometry.chains import LOOSE, follow
from pipeline.geometry.connected import components, least_of_each, parents_from
from pipeline.geometry.curves import Polylines
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.hidden import uncovered
from pipeline.geometry.inside import are_inside, is_hole
from pipeline.geometry.nearby import survey
from pipeline.geometry.overlaps import SAME_LINE_MM, Entangled, foot
from pipeline.geometry.paths import offsets_of, spread
from pipeline.geometry.plane import from_xy, to_xy
from pipeline.geometry.restore import with_curves
from pipeline.geometry.routing.order import link_greedily, order_ends

__all__ = [
    "LOOSE",
    "SAME_LINE_MM",
    "Array",
    "Bytes",
    "Colours",
    "Entangled",
    "Floats",
    "Geometries",
    "Indices",
    "Integers",
    "LineGraph",
    "Mask",
    "Points",
    "Polylines",
    "are_inside",
    "areas",
    "components",
    "curves",
    "follow",
    "foot",
    "from_xy",
    "is_hole",
    "least_of_each",
    "link_greedily",
    "nearby",
    "offsets_of",
    "order_ends",
    "parents_from",
    "spread",
    "survey",
    "to_xy",
    "uncovered",
    "with_curves",
]
