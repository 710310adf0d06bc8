"""A job's layers, each made once, and the design that they make as they are drawn."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import shapely

from pipeline.artwork import Artwork, Design, Drawing, Grid
from pipeline.base.errors import JobError, Key, suggest
from pipeline.base.limits import MAX_JOB_CELLS, MAX_JOB_SEGMENTS, MAX_SEGMENTS
from pipeline.base.spelling import canonical
from pipeline.compose.clearing import cleared
from pipeline.compose.fill import area_to_fill, filled
from pipeline.compose.layer import JobLayer, PlacedLayer
from pipeline.compose.legible import has_words, warn_if_partly_off, with_words_reversed
from pipeline.compose.options import Repeat
from pipeline.compose.repeat import Lattice
from pipeline.compose.running_on import RunOn
from pipeline.context import Context
from pipeline.geometry.plane import Affine


class Composition:
    """Layers go by their numbers. A fill is made when it is asked for: over its layer as drawn, or over one piece."""

    def __init__(self, layers: Sequence[JobLayer], context: Context) -> None:
        self.layers, self.context = layers, context
        self._motifs: dict[int, Artwork] = {}
        self._placed: dict[int, PlacedLayer] = {}
        self.in_order_of_need = self._in_order_of_need()
        for index in self.in_order_of_need:
            self._motifs[index] = layers[index].motif(context)
            self._require_room(index)
        for index in self.in_order_of_need:
            if not layers[index].options.fill:
                self.placed(index)
                self._require_room(index)
        self._warn_of_words_over_an_edge()

    def placed(self, index: int) -> PlacedLayer:
        """A layer where the job puts it."""
        if index not in self._placed:
            layer, context = self.layers[index], self.context
            with context.at(*layer.key):
                if (target := self.target_of(index)) is None:
                    self._placed[index] = PlacedLayer.of(layer, self._motifs[index], self._centre(index), context)
                else:
                    area = area_to_fill(self._cloth_of(target), layer.options, context)
                    others = (self.placed(other).artwork for other in self.kept_clear_by(index))
                    area = cleared(area, others, layer.options.margin, context)
                    self._placed[index] = PlacedLayer(Drawing() if area.is_empty else self.fill(index, area))
        return self._placed[index]

    def motif(self, index: int) -> Artwork:
        """What a layer draws, without the cost of repeating a fill."""
        return self._motifs[index] if self.layers[index].options.fill else self.placed(index).artwork

    def fill(
        self, index: int, area: shapely.Geometry, for_mirroring: bool = False, run_on: RunOn | None = None
    ) -> Artwork:
        """The motif of a layer that has `fill`, repeated over an area. Words are reversed if it will be mirrored."""
        with self.context.at(*self.layers[index].key):
            motif, repeat, placing = self._field(index)
            if run_on:
                return run_on.fill(motif, repeat, placing, area, self.context.is_sketch)
            motif = with_words_reversed(motif) if for_mirroring else motif
            return filled(motif, repeat, placing, area, self.context.is_sketch)

    def repeat_of(self, index: int) -> Affine:
        """From whole numbers across and down to the shifts that leave a layer's fill as it is."""
        with self.context.at(*self.layers[index].key):
            motif, repeat, placing = self._field(index)
            return replace(placing, shift=0) @ Lattice.of(motif, repeat).basis

    def _field(self, index: int) -> tuple[Artwork, Repeat, Affine]:
        layer = self.layers[index]
        motif = PlacedLayer(self._motifs[index]).offset(layer.options.offset, self.context).artwork
        return motif, layer.options.repeat or Repeat(), layer.placing(motif, self._centre(index))

    def target_of(self, index: int) -> int | None:
        """The layer that this one fills."""
        name = self.layers[index].options.fill
        return self.find(name, "fill") if name else None

    def kept_clear_by(self, index: int) -> list[int]:
        """The layers that this one's fill keeps its margin from."""
        return [self.find(name, "clear-of") for name in self.layers[index].options.clear_of or ()]

    def holes_in(self, index: int) -> list[int]:
        """The layers of cut outlines that the job puts wholly on this one's cut pieces, as an eyelet is on a tag."""
        others = (other for other in range(len(self.layers)) if other != index and self._is_put_in_place(other))
        return [other for other in others if self.placed(other).is_hole_in(self.placed(index))]

    @property
    def has_words(self) -> bool:
        """Whether any layer is text."""
        return any(map(has_words, self._motifs.values()))

    def named(self, index: int, artwork: Artwork) -> Artwork:
        """Artwork marked with the name of the layer that it came from."""
        name = self.layers[index].options.name
        return artwork.in_group(name) if name else artwork

    def as_drawn(self, chosen: Iterable[int] | None = None) -> Design:
        """These layers, or all, with nothing laid out."""
        indices = range(len(self.layers)) if chosen is None else chosen
        return Design.of(self.named(index, self.placed(index).artwork) for index in indices)

    def find(self, name: str, key: str | Key) -> int:
        """The number of the layer with this name, which the job gives under `key`."""
        names = [canonical(layer.options.name or "") for layer in self.layers]
        if names.count(canonical(name)) > 1:
            raise JobError(f"Several layers are called '{name}'.", "Give each its own name.", key=key)
        if canonical(name) not in names:
            remedy = suggest(canonical(name), filter(None, names)) if any(names) else "Give that layer a `name`."
            raise JobError(f"There is no layer called '{name}'.", remedy, key=key)
        return names.index(canonical(name))

    def _centre(self, index: int) -> complex | None:
        centre = self.layers[index].options.centre
        if isinstance(centre, str):
            return self.layers[index].centre_on(self.placed(self.find(centre, "centre")), self._motifs[index])
        return centre and complex(*centre)

    def _require_room(self, latest: int) -> None:
        """Each layer keeps within the limits, but a hundred such would still fill the memory."""
        made = self._motifs | {index: placed.artwork for index, placed in self._placed.items()}
        segments = sum(self._segments_of(index, each) for index, each in made.items() if isinstance(each, Drawing))
        cells = sum(each.cells.size for each in made.values() if isinstance(each, Grid))
        for count, most, what in ((segments, MAX_JOB_SEGMENTS, "segments"), (cells, MAX_JOB_CELLS, "cells")):
            if count > most:
                with self.context.at(*self.layers[latest].key):
                    cause = f"With this layer the job has {count:,} {what}, past the limit of {most:,} for all layers."
                    raise JobError(cause, "Use fewer or simpler layers, or split the job.")

    def _segments_of(self, index: int, drawing: Drawing) -> int:
        """With the copies that are still to be made. A repeat that is too large by itself has an error of its own."""
        foreseen = 0 if index in self._placed else self.layers[index].fewest_segments(drawing)
        return max(drawing.segment_count, foreseen if foreseen <= MAX_SEGMENTS else 0)

    def _warn_of_words_over_an_edge(self) -> None:
        """In a batch of names, nobody sees that one is too long for its tag."""
        plain = [index for index, layer in enumerate(self.layers) if not layer.options.fill]
        words = [index for index in plain if has_words(self._motifs[index])]
        cut = [index for index in plain if words and index not in words and self.placed(index).has_cut_pieces]
        holes = {hole for index in cut for hole in self.holes_in(index) if hole not in words}
        cloth = shapely.union_all([self.placed(index).area for index in cut if index not in holes])
        cloth = cloth.difference(shapely.union_all([self.placed(hole).area for hole in holes]))
        for index in words if cut else ():
            if not self.layers[index].options.repeat:
                with self.context.at(*self.layers[index].key):
                    warn_if_partly_off(self.placed(index).artwork, cloth, self.context)

    def _cloth_of(self, index: int) -> shapely.Geometry:
        area = self.placed(index).area
        holes = [self.placed(other).area for other in self.holes_in(index)]
        return area.difference(shapely.union_all(holes)) if holes else area

    def _is_put_in_place(self, index: int) -> bool:
        """Whether a layer has a place of its own, which does not wait on any fill."""
        options = self.layers[index].options
        has_place = bool(options.at or options.centre)
        while isinstance(options.centre, str) and not options.fill:
            options = self.layers[self.find(options.centre, "centre")].options
        return has_place and not options.fill

    def _needs(self, index: int) -> list[int]:
        """The layers that this one fills, is centred on or keeps clear of."""
        layer = self.layers[index]
        names = {"fill": layer.options.fill, "centre": layer.options.centre}
        with self.context.at(*layer.key):
            found = [self.find(name, key) for key, name in names.items() if isinstance(name, str)]
            return found + self.kept_clear_by(index)

    def _in_order_of_need(self) -> list[int]:
        try:
            return list(
                TopologicalSorter({index: self._needs(index) for index in range(len(self.layers))}).static_order()
            )
        except CycleError as error:
            with self.context.at(*self.layers[error.args[1][0]].key):
                raise JobError(
                    "This layer fills, is centred on, or keeps clear of, itself.", "Name a layer that stands alone."
                ) from None
