"""Sorting the areas of a design into those with strokes for satin, and those that are only filled."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from machines.embroidery.elements import Element
from machines.embroidery.options import WIDEST_SATIN_MM, WIDEST_SPLIT_SATIN_MM
from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.shapes import shape_of
from pipeline.geometry import areas

_SAMPLED = 40
_WIDEST_STEM_MM, _MOST_WIDE = 8.6, 0.4
"""Lettering is filled if more than this share of it is wider than this."""
_WIDEST_HAIRLINE_MM = 4.0
"""Of filled letters, what is narrower than this is still satin."""


def with_strokes_found(elements: list[Element], remarks: Remarks) -> Iterator[Element]:
    """An element that may have satin becomes up to two: its plain fills, and then its shapes with strokes."""
    for element in elements:
        if not element.narrow or not len(np.asarray(element.polygons)):
            yield element
            continue
        polygons, shapes = np.asarray(element.polygons), []
        widest = _widest_satin(element)
        for polygon in polygons:
            shape, unclear = shape_of(polygon, element.recipe, element.narrow, widest)
            shapes.append(shape)
            remarks.add(Trouble.NO_STROKES, areas.points_in(unclear))
        is_plain = np.array([shape is None for shape in shapes])
        if is_plain.any():
            yield replace(element, polygons=polygons[is_plain], narrow=None)
        if not is_plain.all():
            found = tuple(filter(None, shapes))
            yield Element(element.colour, element.narrow, polygons=polygons[~is_plain], shapes=found)


def _widest_satin(element: Element) -> float:
    """Letters must match. So all those of a word are satin, split where need be, or else all its stems are filled."""
    polygons = np.asarray(element.polygons)
    if element.recipe.stitch == "satin":
        return WIDEST_SPLIT_SATIN_MM
    sample = polygons[:: -(-len(polygons) // _SAMPLED)]
    is_open = shapely.area(sample) < 0.8 * shapely.area(shapely.convex_hull(sample))
    if not (element.is_text or (is_open.sum() >= 3 and is_open.mean() > 0.5)):
        return WIDEST_SATIN_MM
    cores = shapely.buffer(sample, -_WIDEST_STEM_MM / 2, quad_segs=2)
    wide = shapely.area(shapely.buffer(cores, _WIDEST_STEM_MM / 2, quad_segs=2)).sum()
    if wide > _MOST_WIDE * shapely.area(sample).sum():
        return _WIDEST_HAIRLINE_MM if element.is_text else WIDEST_SATIN_MM
    has_bulk = not shapely.is_empty(shapely.buffer(cores, -0.3 * _WIDEST_STEM_MM, quad_segs=2)).all()
    return WIDEST_SATIN_MM if has_bulk else WIDEST_SPLIT_SATIN_MM
