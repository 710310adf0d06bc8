"""Appliqué: a piece of cloth in place of a fill, held down under a satin border."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery.recipe import Recipe
from machines.embroidery.stitches import Step
from pipeline.artwork import Paths
from pipeline.geometry import Geometries, areas

_OUTSIDE = 1 / 3
"""The share of the border that lies beyond the edge of the cloth."""
_TACK_INSET_MM = 1.0
_PLACEMENT = Step("Placement line", "Stop. Lay the cloth on the line.")
_TACK_DOWN = Step("Tack-down", "Stop. If the cloth was not cut to shape, trim it to 1 mm from these stitches.")
_BORDER = Step("Satin border")


class Pass(NamedTuple):
    """One of the three times round an appliqué."""

    lines: Paths
    recipe: Recipe
    step: Step


def passes(polygons: Geometries, border: Recipe) -> list[Pass]:
    """The placement line on the very edge of the cloth, the tack-down just inside it, and the border over both."""
    running = Recipe("running", border.length, border.shortest, border.longest, border.sew_through, tolerance=0.2)
    return [
        Pass(areas.outlines(polygons), running, _PLACEMENT._replace(cloth=border.cloth)),
        Pass(_inset(polygons, min(_TACK_INSET_MM, border.width / 3)), running, _TACK_DOWN),
        Pass(_inset(polygons, (0.5 - _OUTSIDE) * border.width), replace(border, stitch="satin"), _BORDER),
    ]


def overhang(border: Recipe) -> float:
    """How far the border reaches beyond the cloth, in mm."""
    return _OUTSIDE * border.width + border.pull


def _inset(polygons: Geometries, distance: float) -> Paths:
    """A shape with a part too narrow to be drawn in keeps its own edge, so that no part goes without."""
    inner = shapely.buffer(polygons, -distance, join_style="mitre")
    regrown = shapely.buffer(inner, 3 * distance, join_style="mitre")
    is_whole = shapely.covers(regrown, polygons) & (shapely.get_num_geometries(inner) == 1)
    return areas.outlines(np.where(is_whole, inner, polygons))
