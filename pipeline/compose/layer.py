"""One of a job's layers: what the job says of it, and its pattern in its place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PureWindowsPath

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Piece, Placement
from pipeline.artwork.convert import to_drawing
from pipeline.artwork.outlines import MAX_PIECES, Outlines, outlines_in
from pipeline.base.arrays import Points
from pipeline.base.errors import JobError, Key
from pipeline.compose.allowance import with_allowance, with_shapes_grown
from pipeline.compose.options import LayerOptions
from pipeline.compose.repeat import copied, repeated, shifts_of
from pipeline.compose.sharing import with_own_artwork
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.geometry.plane import Affine
from pipeline.patterns.base import Pattern

_MIRRORS = {None: Affine(), "left-right": Affine.scale(-1, 1), "top-bottom": Affine.scale(1, -1)}
_ONCE = np.zeros(1, complex)


@dataclass(frozen=True)
class JobLayer:
    """A pattern, and how the job puts it into the design."""

    options: LayerOptions
    type: str
    pattern: Pattern
    key: Key

    @property
    def title(self) -> str:
        """What its pieces are called if they have no names of their own: the layer's name, or its file's."""
        file = PureWindowsPath(str(getattr(self.pattern, "file", None) or "")).stem
        return self.options.name or file or self.type

    def motif(self, context: Context) -> Artwork:
        """The pattern, scaled and mirrored, with the layer's operation."""
        options = self.options
        context.progress(f"Making {options.name or self.type}")
        with context.at(*self.key, "pattern"):
            artwork = self.pattern.build(context, context.is_sketch)
        box = artwork.bounds
        with context.at(*self.key):
            if options.operation == "cut":
                self.pattern.warn_of_cutting(artwork, context)
            shaping = Affine.scale(options.scale).about(box.origin) @ _MIRRORS[options.mirror].about(box.centre)
            context.move_places(shaping)
            artwork = _under(artwork, shaping)
        return artwork.with_operation(options.operation) if options.operation else artwork

    def fewest_segments(self, motif: Artwork) -> int:
        """That it will have once it is repeated. A lone open line may merge with its copies, and is not counted."""
        repeat = self.options.repeat
        if not (isinstance(motif, Drawing) and repeat and repeat.count) or self.options.offset or self.options.fill:
            return 0
        apart = (layer.paths for layer in motif.layers if len(layer.paths) > 1 or layer.paths.closed.all())
        return sum(paths.segment_count for paths in apart) * repeat.count[0] * repeat.count[1]

    def placing(self, artwork: Artwork, centre: complex | None) -> Affine:
        """The turn and move that the layer asks for."""
        turn = Affine.turn(self.options.turn).about(artwork.bounds.centre) if self.options.turn else Affine()
        if self.options.at:
            return Affine.move(complex(*self.options.at) - _under(artwork, turn).bounds.origin) @ turn
        return turn if centre is None else Affine.move(centre - _under(artwork, turn).bounds.centre) @ turn

    def centre_on(self, other: PlacedLayer, motif: Artwork) -> complex:
        """Where the middle of its box goes. Text on an arc goes round the other's centre, if it then lies on it."""
        box = other.artwork.bounds
        if not isinstance(motif, Drawing) or motif.hub is None or self.options.repeat:
            return box.centre
        placing = self.placing(motif, box.centre)
        shift = box.centre - placing(motif.hub)
        own = motif.transformed(Affine.move(shift) @ placing).bounds
        return box.centre + shift * shapely.box(*box).intersects(shapely.Point(own.centre.real, own.centre.imag))


class PlacedLayer:
    """Artwork where the job puts it: one copy at each of `shifts`. Its pieces are told when first asked for."""

    shaping = Affine()
    """How the layer has scaled, mirrored and turned its pattern."""

    def __init__(self, artwork: Artwork, one_copy: Callable[[], Artwork] | None = None, shifts: Points = _ONCE) -> None:
        self.artwork, self.shifts = artwork, shifts
        self._one_copy = one_copy or (lambda: artwork)

    @classmethod
    def of(cls, layer: JobLayer, motif: Artwork, centre: complex | None, context: Context) -> PlacedLayer:
        """Repeat, turn, move and offset a layer's motif."""
        repeat = layer.options.repeat
        block = repeated(motif, repeat) if repeat else motif
        placing = layer.placing(block, centre)
        context.move_places(placing)
        placed = cls(_under(block, placing))
        if repeat and isinstance(motif, Drawing):
            shifts = replace(placing, shift=0)(shifts_of(motif, repeat))
            placed = cls(placed.artwork, lambda: _under(motif, placing), shifts)
        placed.shaping = placing @ Affine.scale(layer.options.scale) @ _MIRRORS[layer.options.mirror]
        return placed.offset(layer.options.offset, context)

    @cached_property
    def _drawing(self) -> Drawing:
        copy = self._one_copy()
        return copy if isinstance(copy, Drawing) else Drawing()

    @cached_property
    def outlines(self) -> Outlines:
        """The pieces of the first copy."""
        return outlines_in(self._drawing)

    @cached_property
    def area(self) -> shapely.Geometry:
        """What a fill of this layer covers."""
        if not isinstance(self.artwork, Drawing):
            return shapely.box(*self.artwork.bounds)
        one = shapely.union_all([piece.region for piece in self.outlines.pieces if any(piece.hands)])
        return shapely.union_all([areas.transform_shape(one, Affine.move(shift)) for shift in self.shifts.tolist()])

    @property
    def has_cut_pieces(self) -> bool:
        """Whether any closed outline in it is cut."""
        return any(layer.would_be_cut for layer in self._drawing.layers) and self.outlines.are_cut

    def is_hole_in(self, other: PlacedLayer) -> bool:
        """Whether both are cut, and this lies wholly on the other's cloth."""
        if not shapely.box(*other.artwork.bounds).contains_properly(shapely.box(*self.artwork.bounds)):
            return False
        return self.has_cut_pieces and other.has_cut_pieces and other.area.buffer(0.01).covers(self.area)

    def listed(self, most: int) -> list[Placement]:
        """Its cut pieces where they are drawn, to be named. None if there are more than `most`."""
        if (count := sum(len(layer.paths) for layer in self._drawing.layers if layer.would_be_cut)) > 20 * most:
            return []
        if not any(layer.would_be_cut for layer in self._drawing.layers) or len(self.shifts) > most:
            return []
        outlines = self.outlines if count <= most else outlines_in(self._drawing, most)
        if not outlines.are_cut or outlines.is_one_for_all or len(outlines.pieces) * len(self.shifts) > most:
            return []
        return [
            Placement(piece, move=shift)
            for shift in self.shifts.tolist()
            for piece in outlines.pieces
            if any(piece.hands)
        ]

    def pieces(self) -> tuple[list[Placement], Drawing]:
        """Every copy of every piece, with its artwork, where it is drawn; and what of one copy lies on no piece."""
        count = len(self.shifts) * sum(
            len(piece.outline) if self.outlines.is_one_for_all else 1 for piece in self.outlines.pieces
        )
        if count > MAX_PIECES:
            raise JobError(f"There are {count:,} pieces, past the limit of {MAX_PIECES:,}.", "Split the job.")
        pieces, strays = with_own_artwork(self._drawing, self.outlines)
        first = [Placement.as_drawn(self._framed(piece)) for piece in pieces]
        return [replace(each, move=each.move + shift) for shift in self.shifts.tolist() for each in first], strays

    def offset(self, distance: float, context: Context) -> PlacedLayer:
        """With each piece given an allowance or, if nothing closed is cut, with the shapes grown."""
        # A sketch of cells or pixels is left as it is, since tracing them takes a kernel.
        if not distance or (context.is_sketch and not isinstance(self.artwork, Drawing)):
            return self
        if not isinstance(self.artwork, Drawing):
            return PlacedLayer(to_drawing(self.artwork, white_is_bare=True)).offset(distance, context)
        if not self.has_cut_pieces:
            return PlacedLayer(with_shapes_grown(self.artwork, distance, context))
        pieces, strays = with_own_artwork(self._drawing, self.outlines)
        grown = tuple(with_allowance(self._framed(piece), distance, context) for piece in pieces)
        layers = [replace(layer, piece=piece.label) for piece in grown if any(piece.hands) for layer in piece.layers]
        one = Drawing((*strays.layers, *layers), marks=self._drawing.marks, pieces=grown)
        placed = PlacedLayer(copied(one, None, self.shifts) if len(self.shifts) > 1 else one, lambda: one, self.shifts)
        placed.outlines = replace(self.outlines, pieces=grown, edges={}, gaps=())
        return placed

    def _framed(self, piece: Piece) -> Piece:
        """Seams are measured on a piece as its file draws it, before the layer turns it or adds an allowance."""
        if piece.frame:
            return piece
        box = curves.bounds(curves.transform(piece.outline, self.shaping.inverse()))
        return replace(
            piece, frame=self.shaping @ Affine.move(box.origin), grades=tuple(map(self._framed, piece.grades))
        )


def _under(artwork: Artwork, affine: Affine) -> Artwork:
    return artwork if affine == Affine() else artwork.transformed(affine)
