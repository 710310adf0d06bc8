"""Pieces, and where they lie: the things that a shop cuts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import shapely

from pipeline.artwork.design import Artwork, Design
from pipeline.artwork.drawing import Layer
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds

NO_PATHS = Paths.empty()
_SHAPES = ("outline", "holes", "sew_line", "notches", "drill_marks", "fold")


class Hands(NamedTuple):
    """How many of a piece one garment takes. A pair is one of each."""

    as_drawn: int = 1
    mirrored: int = 0


_ONE = Hands()


@dataclass(frozen=True)
class Piece:
    """One thing to be cut out, with all that is drawn on it, in millimetres in its own coordinates.

    With only a name and a grain it is a label, which a `Layer` carries to say whose lines it holds.
    """

    name: str
    grain: complex | None = None
    """The direction of its grain line."""
    _: KW_ONLY
    size: str = ""
    fabric: str = ""
    hands: Hands = _ONE
    outline: Paths = NO_PATHS
    """Closed. This and the next five say what the piece is, whether or not they are made."""
    holes: Paths = NO_PATHS
    sew_line: Paths = NO_PATHS
    notches: Paths = NO_PATHS
    drill_marks: Paths = NO_PATHS
    fold: Paths = NO_PATHS
    artwork: tuple[Artwork, ...] = ()
    """What is made, its edges included, from back to front."""
    grades: tuple[Piece, ...] = ()
    """The same piece in the other sizes that its file has."""
    is_sample: bool = False
    """Whether this is the size that its file was drafted in."""
    frame: Affine | None = None
    """From millimetres as its file draws it, from the top left of its box, to its present coordinates."""

    @property
    def label(self) -> Piece:
        """The piece without its shapes."""
        return Piece(self.name, self.grain, size=self.size, fabric=self.fabric)

    @property
    def layers(self) -> tuple[Layer, ...]:
        """The layers of all its drawings."""
        return Design(self.artwork).drawing.layers

    @cached_property
    def bounds(self) -> Bounds:
        """The box around its outline."""
        return curves.bounds(self.outline)

    @cached_property
    def solid(self) -> shapely.Geometry:
        """The area within its outline, holes and all."""
        return shapely.union_all(shapely.make_valid(shapely.polygons(areas.rings(self.outline)), method="structure"))

    @cached_property
    def region(self) -> shapely.Geometry:
        """The cloth that it is made of: the area within its outline, less its holes."""
        return areas.region(Paths.concatenate([self.outline, self.holes]), "evenodd")

    @cached_property
    def footprint(self) -> shapely.Geometry:
        """The room that it needs on the cloth: its `solid`, and whatever of its artwork sticks out of that."""
        within, shapes = self.solid.buffer(2 * areas.TOLERANCE_MM), [self.solid]
        shapely.prepare(within)
        for lines in (areas.line_strings(layer.paths) for layer in self.layers):
            shapes += list(shapely.convex_hull(shapely.difference(lines[~shapely.covers(within, lines)], self.solid)))
        if len(shapes) == 1 and self.solid.geom_type == "Polygon":
            return self.solid
        whole = shapely.union_all([self.solid, *shapely.buffer(shapes[1:], 4 * areas.TOLERANCE_MM, quad_segs=1)])
        return shapely.Polygon(whole.exterior) if whole.geom_type == "Polygon" else whole.convex_hull

    def with_artwork(self, change: Callable[[Artwork], Artwork]) -> Piece:
        """With each part of its artwork changed, in every size."""
        grades = tuple(grade.with_artwork(change) for grade in self.grades)
        return replace(self, artwork=tuple(map(change, self.artwork)), grades=grades)

    def transformed(self, affine: Affine) -> Piece:
        """The whole piece under a transform, in every size."""
        shapes: dict[str, Any] = {
            name: curves.transform(paths, affine) for name in _SHAPES if len(paths := getattr(self, name))
        }
        return replace(
            self,
            grain=self.grain and affine.vector(self.grain),
            frame=self.frame and affine @ self.frame,
            artwork=tuple(part.transformed(affine) for part in self.artwork),
            grades=tuple(grade.transformed(affine) for grade in self.grades),
            **shapes,
        )


@dataclass(frozen=True)
class Placement:
    """A copy of a piece: mirrored across its grain, turned clockwise about its origin, then moved."""

    piece: Piece
    turn: float = 0.0
    """Degrees."""
    mirrored: bool = False
    move: complex = 0j
    depth: int = 0
    """How many other pieces it lies inside of, in their holes. Deeper ones are cut first."""

    @classmethod
    def as_drawn(cls, piece: Piece) -> Placement:
        """For a piece in a drawing's coordinates: the piece from the top left of its own box, put back there."""
        return cls(piece.transformed(Affine.move(-piece.bounds.origin)), move=piece.bounds.origin)

    @property
    def affine(self) -> Affine:
        """From the piece's coordinates to the sheet's. A piece with no grain is mirrored left to right."""
        placed = Affine.move(self.move) @ Affine.turn(self.turn)
        if not self.mirrored:
            return placed
        axis = (self.piece.grain or 1j) / abs(self.piece.grain or 1j)
        return placed @ Affine(axis * axis, -1j * axis * axis)

    @property
    def bounds(self) -> Bounds:
        """The box around its outline on the sheet."""
        if self.turn % 90 or self.mirrored:
            return curves.bounds(curves.transform(self.piece.outline, self.affine))
        return Bounds.of(self.affine(self.piece.bounds.corners))

    @property
    def footprint(self) -> shapely.Geometry:
        """The room that it takes on the sheet."""
        return areas.transform_shape(self.piece.footprint, self.affine)
