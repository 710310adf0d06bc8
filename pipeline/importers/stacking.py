"""Gathering shapes into as few layers as will look the same."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from pipeline.artwork import HAIRLINE_MM, Layer, SatinLayer
from pipeline.base.arrays import Floats, Mask
from pipeline.geometry import curves
from pipeline.geometry.dashes import Dashes, dashed, require_few_dashes
from pipeline.geometry.paths import Paths
from pipeline.geometry.stroke import Nib
from pipeline.importers import winding
from pipeline.importers.omissions import DASHED_OUTLINE, DOT, Omissions
from pipeline.importers.shapes import Shapes, ShapeStyle, without_dots

_MOST_COMPARED = 2000
_FLATTENED_AT_ONCE = 2000


class Stacked(NamedTuple):
    """A layer of gathered shapes, with the clipping path or garment piece that they belong to."""

    layer: Layer
    group: int | None


def stack(shapes: Shapes, styles: list[ShapeStyle], omissions: Omissions, names: Sequence[str] = ()) -> list[Stacked]:
    """Layers from back to front, with fills wound as `Layer` needs them. `names` has one for each shape, or none."""
    shapes, dots = without_dots(shapes)
    for shape in dots:
        omissions.add(DOT, styles[shape].layer)
    has_area = winding.has_area(shapes).tolist()
    styles = [
        style._replace(fill=None, is_even_odd=False) if (not is_area if style.fill else style.is_even_odd) else style
        for style, is_area in zip(styles, has_area, strict=True)
    ]
    order = _order(styles, shapes.counts.tolist())
    shapes, styles = shapes.take(np.array(order, np.int64)), [styles[shape] for shape in order]
    if not styles:
        return []
    shapes, is_tangled = _wound(shapes, styles)
    boxes = shapes.boxes()
    path_names = np.repeat(np.array(names, object)[order], shapes.counts).tolist() if any(names) else []

    stacked = []
    first, dash_count = 0, 0.0
    for style, run in groupby(styles):
        stop = first + sum(1 for _ in run)
        if style.dashes and style.stroke:
            lines = shapes.span(first, stop)
            require_few_dashes(dash_count := dash_count + style.dashes.count_on(lines))
            omissions.add(DASHED_OUTLINE, style.layer, int(lines.closed.sum()))
        # A fill hides the strokes behind it, and a tangled one may cancel the fill of a neighbour.
        is_delicate = is_tangled[first:stop] & (not style.is_even_odd) | bool(style.fill and style.stroke)
        breaks = _breaks(boxes[first:stop], is_delicate) if stop - first > 1 and is_delicate.any() else []
        for start, end in pairwise([first, *(first + place for place in breaks), stop]):
            own = tuple(path_names[shapes.offsets[start] : shapes.offsets[end]])
            for layer in _layers(shapes, start, end, style, is_tangled):
                is_named = any(own) and len(own) == len(layer.paths) and not (style.dashes and layer.stroke)
                stacked.append(Stacked(replace(layer, path_names=own) if is_named else layer, style.group))
        first = stop
    return stacked


def _order(styles: list[ShapeStyle], path_counts: list[int]) -> list[int]:
    """The visible shapes as they are stacked, but with neighbouring hairlines sorted by style so that they join.

    Which of two such lines lies on top cannot be seen.
    """
    visible = [shape for shape, style in enumerate(styles) if path_counts[shape] and (style.fill or style.stroke)]
    order: list[int] = []
    for is_hairline, run in groupby(visible, lambda i: not styles[i].fill and styles[i].stroke_width <= HAIRLINE_MM):
        alike: dict[ShapeStyle | None, list[int]] = {}
        for shape in run:
            alike.setdefault(styles[shape] if is_hairline else None, []).append(shape)
        order += [shape for same in alike.values() for shape in same]
    return order


def _wound(shapes: Shapes, styles: list[ShapeStyle]) -> tuple[Shapes, Mask]:
    is_filled = np.array([style.fill is not None for style in styles])
    is_tangled = np.zeros(len(styles), bool)
    if not is_filled.any():
        return shapes, is_tangled
    is_even_odd = np.array([style.is_even_odd for style in styles])
    filled, turns = np.flatnonzero(is_filled), []
    for batch in np.split(filled, range(_FLATTENED_AT_ONCE, len(filled), _FLATTENED_AT_ONCE)):
        needed, is_tangled[batch] = winding.turns_needed(shapes.take(batch), is_even_odd[batch])
        turns.append(needed)
    backwards = np.zeros(len(shapes.paths), bool)
    backwards[is_filled[shapes.owners]] = np.concatenate(turns)
    return Shapes(shapes.paths.take(np.arange(len(backwards)), backwards), shapes.offsets), is_tangled


def _breaks(boxes: Floats, is_delicate: Mask) -> Iterator[int]:
    """Where a new layer must start so that no delicate shape overlaps another in its layer."""
    # With two signs turned, one comparison of four numbers tells an overlap.
    boxes = boxes * (1, 1, -1, -1)
    far_sides = -np.roll(boxes, 2, axis=1)
    first, has_delicate = 0, False
    for shape, delicate in enumerate(is_delicate.tolist()):
        if shape > first and (delicate or has_delicate):
            overlaps = (boxes[first:shape] < far_sides[shape]).all(axis=1)
            if shape - first > _MOST_COMPARED or (overlaps if delicate else overlaps & is_delicate[first:shape]).any():
                yield shape
                first, has_delicate = shape, False
        has_delicate |= delicate


def _layers(shapes: Shapes, first: int, stop: int, style: ShapeStyle, is_tangled: Mask) -> list[Layer]:
    paths = shapes.span(first, stop)
    if style.column and style.stroke and len(paths) > 1:
        return [SatinLayer(paths, style.layer, style.stroke, None, style.stroke_width, paths_each=len(paths))]
    whole = Layer(paths, style.layer, style.stroke, style.fill, style.stroke_width, style.operation, nib=style.nib)
    whole = replace(whole, is_right_to_left=True) if style.is_right_to_left else whole
    needs_untangling = style.is_even_odd and is_tangled[first:stop].any()
    if not (needs_untangling or (style.dashes and style.stroke)):
        return [whole]
    fills = paths
    if needs_untangling:
        fills = Paths.concatenate(
            winding.untangled(shapes.span(shape, shape + 1)) if is_tangled[shape] else shapes.span(shape, shape + 1)
            for shape in range(first, stop)
        )
    lines = _dashed(paths, style.dashes, style.nib or Nib()) if style.dashes and style.stroke else paths
    parts = [
        replace(whole, paths=fills, stroke=None, stroke_width=0.0, nib=None),
        replace(whole, paths=lines, fill=None),
    ]
    return [part for part in parts if len(part.paths) and (part.fill or part.stroke)]


def _dashed(paths: Paths, dashes: Dashes, nib: Nib) -> Paths:
    """Dashes are measured before the squashing, as a stroke's width is."""
    if not nib.skew:
        return dashed(paths, dashes)
    return curves.transform(dashed(curves.transform(paths, nib.squash.inverse()), dashes), nib.squash)
