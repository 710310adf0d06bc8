"""Sorting the areas of a design into those with strokes for satin, and those that are only filled."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from machines.embroidery.elements import Element
from machines.embroidery.options import WIDEST_SATIN_MM, WIDEST_SPLIT_SATIN_MM
from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.shapes import shape_of
from pipeline.geometry import areas


def with_strokes_found(elements: list[Element], remarks: Remarks) -> Iterator[Element]:
    """An element that may have satin becomes up to two: its plain fills, and then its shapes with strokes."""
    for element in elements:
        if not element.narrow:
            yield element
            continue
        polygons, shapes = np.asarray(element.polygons), []
        widest = WIDEST_SPLIT_SATIN_MM if element.recipe.stitch == "satin" else WIDEST_SATIN_MM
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
