"""Putting all of a job's layers on its pieces. Each piece is dressed once, in its own coordinates."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Piece, Placement
from pipeline.base.errors import JobError
from pipeline.base.units import show_count, show_length
from pipeline.compose.clearing import cleared
from pipeline.compose.composition import Composition
from pipeline.compose.fill import area_to_fill
from pipeline.compose.legible import for_mirroring
from pipeline.compose.running_on import RunOn
from pipeline.compose.sharing import share_out
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine

_NOTHING = Drawing()
_SAME_TO_DECIMALS = 4


class Dresser:
    """The pieces of a composition. Each has one part of artwork for each of the job's layers, in their order."""

    def __init__(self, composition: Composition) -> None:
        self.composition, self.context = composition, composition.context
        self._dressed: dict[tuple[Piece, bool], Piece] = {}

    @cached_property
    def bearers(self) -> list[int]:
        """The layers whose shapes are pieces. Where some closed lines are cut, other shapes are only markings."""
        composition = self.composition
        plain = [index for index, layer in enumerate(composition.layers) if not layer.options.fill]
        cut = [index for index in plain if self._has_cuts(index) and composition.placed(index).outlines.are_cut]
        found = cut or [index for index in plain if composition.placed(index).outlines.pieces]
        if not found:
            raise JobError("There are no closed outlines to arrange.", "Remove `arrange` and `order`, or add pieces.")
        bearers: list[int] = []
        for index in sorted(found, key=lambda index: -self._solid(index).area if len(found) > 1 else 0):
            if not self._lies_within(index, bearers):
                bearers.append(index)
        return sorted(bearers)

    @cached_property
    def drawn(self) -> list[Placement]:
        """Every piece where it is drawn, with all that lies on it but the fills."""
        placements = [placement for index in self.bearers for placement in self._own_pieces(index)]
        for index in range(len(self.composition.layers)):
            if index not in self.bearers and self.composition.target_of(index) not in self.bearers:
                placements = self._with_layer(placements, index)
        return placements

    def dressed(self, piece: Piece, mirrored: bool = False, run_on: Mapping[int, RunOn] | None = None) -> Piece:
        """A piece that came from `drawn`, with its fills. They start from the top left of its box, or else `run_on`.

        One that will be `mirrored` is the very same, unless it bears words, which are reversed beforehand.
        """
        mirrored = mirrored and self.composition.has_words
        if run_on:
            return self._with_fills(piece, mirrored, run_on)
        if (piece, mirrored) not in self._dressed:
            self._dressed[piece, mirrored] = self._with_fills(piece, mirrored, {})
        return self._dressed[piece, mirrored]

    def fills_of(self, piece: Piece) -> list[int]:
        """The layers that fill the one that a piece came from."""
        home = next((index for index in self.bearers if _has_layers(piece.artwork[index])), None)
        composition = self.composition
        return [
            index for index in composition.in_order_of_need if home is not None and composition.target_of(index) == home
        ]

    def _with_fills(self, piece: Piece, mirrored: bool, run_on: Mapping[int, RunOn]) -> Piece:
        piece = for_mirroring(piece) if mirrored else piece
        composition, artwork = self.composition, list(piece.artwork)
        name = f"'{piece.name}'" if len(self.drawn) > 1 else ""
        for index in self.fills_of(piece):
            layer, joined = composition.layers[index], run_on.get(index)
            with self.context.at(*layer.key):
                area = (
                    joined.area(piece, layer.options.margin)
                    if joined
                    else area_to_fill(piece.region, layer.options, self.context, name)
                )
                others = [artwork[other] for other in composition.kept_clear_by(index)]
                area = cleared(area, others, layer.options.margin, self.context, name)
            artwork[index] = (
                _NOTHING if area.is_empty else composition.named(index, composition.fill(index, area, mirrored, joined))
            )
        return replace(piece, artwork=tuple(artwork), grades=())

    def _has_cuts(self, index: int) -> bool:
        artwork = self.composition.placed(index).artwork
        return isinstance(artwork, Drawing) and any(layer.would_be_cut for layer in artwork.layers)

    def _solid(self, index: int) -> shapely.Geometry:
        shapes = areas.polygons(self.composition.placed(index).area)
        return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapes)))

    def _lies_within(self, index: int, others: list[int]) -> bool:
        """Whether a layer was put on another's pieces, as a hole is on a tag, and does not just share their origin."""
        layer = self.composition.layers[index]
        file = getattr(layer.pattern, "file", None)
        is_in_register = [
            other for other in others if file and getattr(self.composition.layers[other].pattern, "file", None) == file
        ]
        hosts = others if layer.options.at or layer.options.centre else is_in_register
        return bool(hosts) and shapely.union_all([self._solid(host) for host in hosts]).buffer(0.01).covers(
            self._solid(index)
        )

    def _own_pieces(self, index: int) -> list[Placement]:
        layer, placed, count = (
            self.composition.layers[index],
            self.composition.placed(index),
            len(self.composition.layers),
        )
        with self.context.at(*layer.key):
            placements, strays = placed.pieces()
            self._warn_of_strays(strays if strays.layers else None)
            if gaps := [abs(end - start) for end, start in placed.outlines.gaps]:
                self.context.warn(
                    f"{show_count(len(gaps), 'outline has', 'outlines have')} a gap, "
                    f"of up to {show_length(max(gaps))}. "
                    "Each is laid out as a piece, but will stay attached to the cloth there.",
                    "Close it in the drawing, unless that is meant.",
                    code="outline-open",
                    places=(end for end, _ in placed.outlines.gaps),
                )

        def in_its_place(piece: Piece) -> Piece:
            artwork: list[Artwork] = [_NOTHING] * count
            artwork[index] = self.composition.named(index, Drawing(piece.layers))
            grades = tuple(map(in_its_place, piece.grades))
            return replace(piece, name=piece.name or layer.title, artwork=tuple(artwork), grades=grades)

        pieces = {piece: in_its_place(piece) for piece in {placement.piece for placement in placements}}
        return [replace(placement, piece=pieces[placement.piece]) for placement in placements]

    def _with_layer(self, placements: list[Placement], index: int) -> list[Placement]:
        """Copies that get the same share of the layer stay one piece."""
        artwork = self.composition.placed(index).artwork
        solids = np.array([areas.transform_shape(each.piece.solid, each.affine) for each in placements], object)
        solids[[not any(each.piece.hands) for each in placements]] = shapely.Polygon()
        shares = share_out(artwork, solids, self.context.is_sketch)
        with self.context.at(*self.composition.layers[index].key):
            self._warn_of_strays(shares.strays)
        made: dict[tuple[Piece, Hashable], Piece] = {}
        placements = list(placements)
        for number, share in shares.of_piece.items():
            placement = placements[number]
            share = self.composition.named(index, share.transformed(Affine.move(-placement.move)))
            if (key := (placement.piece, _likeness(share))) not in made:
                made[key] = _wearing(placement.piece, index, share)
            placements[number] = replace(placement, piece=made[key])
        return placements

    def _warn_of_strays(self, strays: Artwork | None) -> None:
        if strays is not None:
            count = sum(len(layer.paths) for layer in strays.layers) if isinstance(strays, Drawing) else 1
            self.context.warn(
                f"{show_count(count, 'line or shape lies', 'lines or shapes lie')} on no piece, and will be left out.",
                "To have it made, move it onto a piece or draw an outline round it.",
                code="on-no-piece",
                places=[start for layer in strays.layers for start in layer.paths.starts.tolist()]
                if isinstance(strays, Drawing)
                else [strays.bounds.centre],
            )


def only_layers(piece: Piece, chosen: Iterable[int]) -> Piece:
    """A dressed piece with the artwork of these layers alone."""
    return replace(piece, artwork=tuple(piece.artwork[index] for index in chosen))


def _has_layers(artwork: Artwork) -> bool:
    return isinstance(artwork, Drawing) and bool(artwork.layers)


def _wearing(piece: Piece, index: int, share: Artwork) -> Piece:
    """On other sizes, the artwork keeps its place from the piece's centre. What it cuts out is a hole."""
    cuts = [layer.paths for layer in share.layers if layer.would_be_cut] if isinstance(share, Drawing) else []
    holes = Paths.concatenate([piece.holes, *(paths.take(paths.closed) for paths in cuts)])
    grades = tuple(
        _wearing(grade, index, share.transformed(Affine.move(grade.bounds.centre - piece.bounds.centre)))
        for grade in piece.grades
    )
    return replace(
        piece, holes=holes, artwork=(*piece.artwork[:index], share, *piece.artwork[index + 1 :]), grades=grades
    )


def _likeness(artwork: Artwork) -> Hashable:
    if not isinstance(artwork, Drawing):
        return artwork
    return tuple(
        (layer.stroke, layer.fill, layer.operation, (layer.paths.points.round(_SAME_TO_DECIMALS) + 0).tobytes())
        for layer in artwork.layers
    )
