"""A drawing shape by shape, with what its maker wrote on it. A sewing pattern is read from this."""

from __future__ import annotations

from typing import NamedTuple

from pipeline.importers.shapes import Shapes, ShapeStyle


class Traits(NamedTuple):
    """What a file says of a shape, beyond its paint."""

    classes: str = ""
    groups: tuple[str, ...] = ()
    """The ids of the groups around it, outermost first. A clone adds the id of its original."""
    is_dashed: bool = False
    has_arrowheads: bool = False
    id: str = ""


class Caption(NamedTuple):
    """One piece of live text."""

    lines: tuple[str, ...]
    at: complex
    """Where its first line is anchored, in millimetres."""
    height_mm: float
    traits: Traits = Traits()
    along: str = ""
    """The id of the shape that it is written along, if it is."""


class Annotated(NamedTuple):
    """`styles`, `names` and `traits` have an entry for each of the shapes, which are in millimetres."""

    shapes: Shapes
    styles: list[ShapeStyle]
    names: list[str]
    traits: list[Traits]
    captions: list[Caption]
