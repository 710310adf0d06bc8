"""Vector artwork: layers of paths."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple

import numpy as np

from pipeline.colour import BLACK, to_rgb
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.geometry.stroke import Nib, stroke_outline

if TYPE_CHECKING:
    from shapely import Geometry

    from pipeline.artwork.piece import Piece, Placement

HAIRLINE_MM = 0.36
"""One point. A stroke no wider than this stands for a line, and not for a band of colour."""
Role = Literal["edge", "notch"]
"""What lines are to their piece: its outline or a hole, or a notch, which moves with the edge."""
Operation = Literal["engrave", "score", "cut"]
OPERATIONS: tuple[Operation, ...] = ("engrave", "score", "cut")
"""In the order that keeps the work safe: nothing is cut free before it is marked."""


def operation_of_stroke(colour: str) -> Operation:
    """What shops mean by the colour of a line: blue scores, and red or anything else cuts."""
    red, green, blue = to_rgb(colour)
    return "score" if blue >= 128 and blue > max(red, green) + 64 else "cut"


@dataclass(frozen=True)
class Spacing:
    """What a single-line pattern knows about the distance between its own lines."""

    pitch: float
    """The distance between neighbouring lines."""
    clearance: float = 0.0
    """The gap that separate parts of the line are known to keep."""
    redraw: Callable[[float], Paths] | None = None
    """Draws the layer again, exactly, with this clearance: at most `widest` times the pitch."""
    widest: float = 0.0
    coarser: Callable[[float], str] | None = None
    """Names options that widen the pitch by at least this factor at the same size, or none with ''."""


@dataclass(frozen=True)
class Sizing:
    """What the job has said of a layer's size, for stages that move lines."""

    directions: tuple[complex, ...] = ()
    """One for its `width` and one for its `height`, if given. The length of each is the asked size over the drawn
    one: 1, but for the measure that it does not fill."""
    pattern: object = field(default_factory=object)
    """The same for all the layers that were measured together."""
    is_exact: bool = False
    """Whether it is text or a plain shape, whose lines must stay just as they are."""
    is_fill: bool = False
    """Whether it was cut to a shape, so that its size is that shape's."""


class DrawnStroke(NamedTuple):
    """A stroke as its file drew it, before its centre lines were joined or clipped."""

    became: Paths
    """The layer's paths. Once it has others, this no longer describes it."""
    paths: Paths
    clip: Geometry | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """Paths of one style.

    The fill follows the non-zero rule over the whole layer: outlines run one way round and their holes the
    other, so overlapping shapes unite. Stages that re-route lines therefore leave filled layers alone.
    """

    keeps_paths: ClassVar[bool] = False
    """Whether each path has a meaning of its own, so that none may be joined to another or simplified."""

    paths: Paths
    name: str = ""
    stroke: str | None = BLACK
    fill: str | None = None
    stroke_width: float = 0.0
    """Zero is a hairline, which each machine draws as finely as it can."""
    operation: Operation | None = None
    """None lets the laser go by colour."""
    piece: Piece | None = None
    spacing: Spacing | None = None
    group: str = ""
    """The name of the job's layer that this came from."""
    role: Role | None = field(default=None, kw_only=True)
    path_names: tuple[str, ...] = field(default=(), kw_only=True)
    """What the file calls each path, or '' for one that it does not name. Empty where none has a name."""
    placements: tuple[Placement, ...] = field(default=(), kw_only=True)
    """On a sheet: the copies of one piece that these paths show, each with an equal run of them."""
    is_picked: bool = field(default=False, kw_only=True)
    """Whether the job gave its operation to this very colour, which is then engraved however light it is."""
    nib: Nib | None = field(default=None, kw_only=True)
    """The caps and joins that a file gave its stroke. None is round."""
    drawn: DrawnStroke | None = field(default=None, kw_only=True, repr=False)
    baseline: complex | None = field(default=None, kw_only=True)
    """If the paths are words, the direction in which they run. It is as long as a capital is tall."""
    is_right_to_left: bool = field(default=False, kw_only=True)
    """Whether the paths are words that are read that way, as Hebrew and Arabic are."""
    sizing: Sizing | None = field(default=None, kw_only=True)

    @cached_property
    def bounds(self) -> Bounds:
        """The exact box around its paths, without the width of the stroke."""
        return curves.bounds(self.paths)

    @property
    def as_drawn(self) -> DrawnStroke:
        """The centre lines and clip that decide how its stroke looks."""
        return self.drawn if self.drawn and self.drawn.became is self.paths else DrawnStroke(self.paths, self.paths)

    @cached_property
    def stroke_outline(self) -> Paths:
        """What its stroke covers at its own width, to be filled by the non-zero rule. The paths may cross."""
        _, paths, clip = self.as_drawn
        outline = stroke_outline(paths, self.stroke_width, self.nib or Nib("round", "round"))
        return outline if clip is None else areas.outlines(areas.region(outline) & clip)

    @property
    def is_cut(self) -> bool:
        """Whether these are lines that have been given the operation `cut`."""
        return self.operation == "cut" and not self.fill

    @property
    def would_be_cut(self) -> bool:
        """Whether a laser cuts along these paths, by their operation or else by their colour."""
        return (self.operation or (self.stroke and operation_of_stroke(self.stroke))) == "cut"

    def reshaped(self, change: Callable[[Paths], Paths], factor: float = 1.0) -> Layer:
        """Change the paths, scaling them by `factor`, so that a later redraw goes through the same change."""
        spacing = self.spacing
        if spacing:
            redraw = spacing.redraw
            spacing = replace(
                spacing,
                pitch=spacing.pitch * factor,
                clearance=spacing.clearance * factor,
                redraw=(lambda clearance: change(redraw(clearance / factor))) if redraw else None,
            )
        paths = change(self.paths)
        names = self.path_names if len(paths) == len(self.paths) else ()
        return replace(self, paths=paths, spacing=spacing, stroke_width=self.stroke_width * factor, path_names=names)

    def with_paths(self, paths: Paths) -> Layer:
        """Put in new paths that cannot be redrawn from the pattern."""
        spacing = self.spacing and replace(self.spacing, redraw=None)
        return replace(self, paths=paths, spacing=spacing, path_names=(), placements=())

    def transformed(self, affine: Affine) -> Layer:
        """Its paths, stroke width, spacing and grain under a transform."""
        layer = self.reshaped(lambda paths: curves.transform(paths, affine), affine.factor)
        if self.sizing and self.sizing.directions:
            directions = tuple(affine.vector(each) / affine.factor for each in self.sizing.directions)
            layer = replace(layer, sizing=replace(self.sizing, directions=directions))
        if self.nib and self.stroke:
            _, paths, clip = self.as_drawn
            drawn = None
            if paths is not self.paths or clip is not None:
                moved = None if clip is None else areas.transform_shape(clip, affine)
                drawn = DrawnStroke(layer.paths, curves.transform(paths, affine), moved)
            layer = replace(layer, nib=self.nib.under(affine), drawn=drawn)
        if self.baseline:
            layer = replace(layer, baseline=affine.vector(self.baseline))
        if self.piece and self.piece.grain:
            layer = replace(layer, piece=replace(self.piece, grain=affine.vector(self.piece.grain)))
        return layer


@dataclass(frozen=True, eq=False)
class Drawing:
    """Vector artwork, in millimetres with y down."""

    layers: tuple[Layer, ...] = ()
    """Back to front."""
    lattice: tuple[complex, complex] | None = None
    """The steps across and down by which the drawing tessellates, if it does."""
    marks: tuple[complex, ...] = ()
    """Places that a warning speaks of. Previews ring them; machines never make them."""
    pieces: tuple[Piece, ...] = field(default=(), kw_only=True)
    """The pieces that its maker knows it to show, where they are drawn. New layers make a drawing without them."""
    hub: complex | None = field(default=None, kw_only=True)
    """The centre of the circle that it is drawn round, if it is, as text on an arc is."""

    @classmethod
    def merge(cls, drawings: Iterable[Drawing]) -> Drawing:
        """One drawing of several, the first at the back. Only a lone one keeps its lattice and pieces."""
        drawings = list(drawings)
        if len(drawings) == 1:
            return drawings[0]
        layers = tuple(layer for drawing in drawings for layer in drawing.layers)
        return cls(layers, marks=tuple(mark for drawing in drawings for mark in drawing.marks))

    @cached_property
    def bounds(self) -> Bounds:
        """The exact box around all of its paths."""
        return Bounds.around(layer.bounds for layer in self.layers if len(layer.paths))

    @property
    def segment_count(self) -> int:
        """How many lines, arcs and Béziers it has."""
        return sum(layer.paths.segment_count for layer in self.layers)

    def with_layers(self, layers: Iterable[Layer]) -> Drawing:
        """With these layers in place of its own, less any that are empty."""
        return replace(self, layers=tuple(layer for layer in layers if len(layer.paths)), pieces=())

    def in_group(self, group: str) -> Drawing:
        """Marked as coming from the job's layer of this name."""
        return self.with_layers(replace(layer, group=group) for layer in self.layers)

    def with_operation(self, operation: Operation) -> Drawing:
        """Everything, the pieces' artwork too, with this operation."""
        changed = self.with_layers(replace(layer, operation=operation) for layer in self.layers)
        pieces = (piece.with_artwork(lambda part: part.with_operation(operation)) for piece in self.pieces)
        return replace(changed, pieces=tuple(pieces))

    def transformed(self, affine: Affine) -> Drawing:
        """All of it under a transform. Arcs that would be ellipses become Béziers."""
        return Drawing(
            tuple(layer.transformed(affine) for layer in self.layers),
            self.lattice and (affine.vector(self.lattice[0]), affine.vector(self.lattice[1])),
            tuple(affine(np.array(self.marks, complex)).tolist()),
            pieces=tuple(piece.transformed(affine) for piece in self.pieces),
            hub=None if self.hub is None else affine(self.hub),
        )
