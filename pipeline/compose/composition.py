"""A job's layers, each made once, and the design that they make as they are drawn."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

import shapely

from pipeline.artwork import Artwork, Design
from pipeline.base.errors import JobError, Key, suggest
from pipeline.base.spelling import canonical
from pipeline.compose.fill import area_to_fill, filled
from pipeline.compose.layer import JobLayer, PlacedLayer
from pipeline.compose.options import Repeat
from pipeline.context import Context


class Composition:
    """Layers go by their numbers. A fill is made when it is asked for: over its layer as drawn, or over one piece."""

    def __init__(self, layers: Sequence[JobLayer], context: Context) -> None:
        self.layers, self.context = layers, context
        self._motifs: dict[int, Artwork] = {}
        self._placed: dict[int, PlacedLayer] = {}
        for index in self._in_order_of_need():
            motif = layers[index].motif(context)
            with context.at(*layers[index].key):
                if layers[index].options.fill:
                    self._motifs[index] = motif
                else:
                    self._placed[index] = PlacedLayer.of(layers[index], motif, self._centre(index), context)

    def placed(self, index: int) -> PlacedLayer:
        """A layer where the job puts it."""
        if index not in self._placed:
            target = self.target_of(index)
            assert target is not None
            with self.context.at(*self.layers[index].key):
                area = area_to_fill(self.placed(target).area, self.layers[index].options, self.context)
            self._placed[index] = PlacedLayer(self.fill(index, area))
        return self._placed[index]

    def fill(self, index: int, area: shapely.Geometry) -> Artwork:
        """The motif of a layer that has `fill`, repeated over an area."""
        layer, context = self.layers[index], self.context
        with context.at(*layer.key):
            motif = PlacedLayer(self._motifs[index]).offset(layer.options.offset, context).artwork
            placing = layer.placing(motif, self._centre(index))
            return filled(motif, layer.options.repeat or Repeat(), placing, area, context.is_sketch)

    def target_of(self, index: int) -> int | None:
        """The layer that this one fills."""
        name = self.layers[index].options.fill
        return self.find(name, "fill") if name else None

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
            return self.placed(self.find(centre, "centre")).artwork.bounds.centre
        return centre and complex(*centre)

    def _needs(self, index: int) -> list[int]:
        """The layers that this one fills or is centred on."""
        layer = self.layers[index]
        names = {"fill": layer.options.fill, "centre": layer.options.centre}
        with self.context.at(*layer.key):
            return [self.find(name, key) for key, name in names.items() if isinstance(name, str)]

    def _in_order_of_need(self) -> list[int]:
        try:
            return list(
                TopologicalSorter({index: self._needs(index) for index in range(len(self.layers))}).static_order()
            )
        except CycleError as error:
            with self.context.at(*self.layers[error.args[1][0]].key):
                raise JobError(
                    "This layer fills, or is centred on, itself.", "Name a layer that stands alone."
                ) from None
