"""The changes that size or turn all of a design, so that its layers keep their places among each other."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from pipeline.artwork import Drawing
from pipeline.base.errors import Key
from pipeline.studio.changes import Change
from pipeline.studio.editing import flow
from pipeline.studio.layout import LayerBoxes

# Sizes and places are rounded one by one, and must still add up to no more, or no less, than was asked.
_SAFETY = 1.001


def resized(layout: LayerBoxes, side: str, limit: float) -> Iterator[Change]:
    """To a `width` or a `height` in millimetres."""
    layers = layout.job.layers
    options, pattern = layers[0].options, layers[0].pattern
    is_plain = not (options.turn or options.repeat or options.offset or (pattern.width and pattern.height))
    if len(layers) == 1 and layers[0].type != "text" and is_plain:
        yield from (_set((0, "pattern", each), limit if each == side else None) for each in ("width", "height"))
        yield _set((0, "scale"), None)
        return
    factor = limit / getattr(layout.design().bounds, side)
    factor *= _SAFETY if factor > 1 else 1 / _SAFETY
    for index, layer in enumerate(layers):
        yield from _scaled(layout, index, factor)
        for name in ("at", "centre"):
            if isinstance(place := getattr(layer.options, name), tuple):
                yield _set((index, name), [round(each * factor, 2) for each in place])


def with_patterns_scaled(layout: LayerBoxes, factor: float) -> Iterator[Change]:
    """Only the layers that are dense lines."""
    for index in layout.loads.shown:
        motif = layout.composition.motif(index)
        if isinstance(motif, Drawing) and any(layer.spacing for layer in motif.layers):
            yield from _scaled(layout, index, factor)


def turned(layout: LayerBoxes) -> Iterator[Change]:
    """By a quarter, clockwise."""
    pivot, layers = layout.design().bounds.centre, layout.job.layers
    for index, layer in enumerate(layers):
        yield _set((index, "turn"), _tidy((layer.options.turn + 270) % 360 - 180) or None)
        if len(layers) > 1 and not layer.options.fill and not isinstance(layer.options.centre, str):
            centre = pivot + 1j * (layout.composition.placed(index).artwork.bounds.centre - pivot)
            yield _set((index, "centre"), [round(centre.real, 2), round(centre.imag, 2)])


def _scaled(layout: LayerBoxes, index: int, factor: float) -> Iterator[Change]:
    for key, size in layout.sizes(index):
        step = 10.0 ** (math.floor(math.log10(size * factor)) - 3)
        yield _set((index, *key), _tidy((math.ceil if factor > 1 else math.floor)(size * factor / step) * step))


def _tidy(number: float) -> float:
    return int(number) if float(number).is_integer() else round(number, 9)


def _set(key: Key, value: Any) -> Change:
    value = _tidy(value) if isinstance(value, float) else value
    return Change(key=("layers", *key), typed=None if value is None else flow(value))
