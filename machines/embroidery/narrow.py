"""Sorting the areas of a design into those with strokes for satin, and those that are only filled."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
import shapely

from machines.embroidery.elements import Element
from machines.embroidery.options import WIDEST_SATIN_MM, WIDEST_SPLIT_SATIN_MM
from machines.embroidery.recipe import Stylebook
from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.shapes import SatinShape, filled, shape_of
from machines.embroidery.words import Word, are_open, as_written, words_among
from pipeline.geometry import areas

_SAMPLED = 40
_WIDEST_STEM_MM, _MOST_WIDE = 8.6, 0.4
"""Lettering is filled if more than this share of it is wider than this."""
_WIDEST_HAIRLINE_MM = 4.0
"""Of filled letters, what is narrower than this is still satin."""


def with_strokes_found(elements: list[Element], book: Stylebook, remarks: Remarks) -> Iterator[Element]:
    """An area becomes its plain fills, then its shapes with strokes, and then its words, each as an element."""
    for element in elements:
        if not element.has_rows or not len(polygons := np.asarray(element.polygons)):
            yield element
            continue
        shapes, words = _shapes(element, remarks), _words(element)
        is_left = np.ones(len(polygons), bool)
        for word in words:
            is_left[word.letters] = False
        is_plain = np.array([shape is None for shape in shapes])
        if (is_left & is_plain).any():
            yield replace(element, polygons=polygons[is_left & is_plain], narrow=None)
        if element.narrow and (found := tuple(filter(None, compress(shapes, is_left)))):
            yield Element(element.colour, element.narrow, polygons=polygons[is_left & ~is_plain], shapes=found)
        for letters, are_marks, heading in words:
            recipe = element.recipe if is_plain[letters].all() else element.narrow or element.recipe
            found = tuple(
                replace(shapes[index] or filled(polygons[index], element.recipe), heading=heading, is_mark=is_mark)
                for index, is_mark in zip(letters, are_marks, strict=True)
            )
            yield Element(
                element.colour, book.for_lettering(recipe, abs(heading)), polygons=polygons[letters], shapes=found
            )


def _shapes(element: Element, remarks: Remarks) -> list[SatinShape | None]:
    """For each polygon, unless it is all to be filled."""
    polygons = np.asarray(element.polygons)
    if not element.narrow:
        return [None] * len(polygons)
    widest, shapes = _widest_satin(element), []
    for polygon in polygons:
        shape, unclear = shape_of(polygon, element.recipe, element.narrow, widest)
        shapes.append(shape)
        remarks.add(Trouble.NO_STROKES, areas.points_in(unclear))
    return shapes


def _words(element: Element) -> list[Word]:
    polygons = np.asarray(element.polygons)
    if element.heading:
        return [as_written(polygons, np.arange(len(polygons)), element.heading)]
    return words_among(polygons) if element.may_be_words else []


def _widest_satin(element: Element) -> float:
    """Letters must match. So all those of a word are satin, split where need be, or else all its stems are filled."""
    polygons = np.asarray(element.polygons)
    if element.recipe.stitch == "satin":
        return WIDEST_SPLIT_SATIN_MM
    sample = polygons[:: -(-len(polygons) // _SAMPLED)]
    is_open = are_open(sample)
    if not (element.is_text or (is_open.sum() >= 3 and is_open.mean() > 0.5)):
        return WIDEST_SATIN_MM
    cores = shapely.buffer(sample, -_WIDEST_STEM_MM / 2, quad_segs=2)
    wide = shapely.area(shapely.buffer(cores, _WIDEST_STEM_MM / 2, quad_segs=2)).sum()
    if wide > _MOST_WIDE * shapely.area(sample).sum():
        return _WIDEST_HAIRLINE_MM if element.is_text else WIDEST_SATIN_MM
    has_bulk = not shapely.is_empty(shapely.buffer(cores, -0.3 * _WIDEST_STEM_MM, quad_segs=2)).all()
    return WIDEST_SATIN_MM if has_bulk else WIDEST_SPLIT_SATIN_MM
