"""Pieces that stay where they are drawn, in a job that neither orders nor arranges them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from pipeline.artwork import Drawing, Placement
from pipeline.base.spelling import canonical
from pipeline.base.units import show_list
from pipeline.compose.composition import Composition
from pipeline.context import Context
from pipeline.geometry import areas

MOST_LISTED = 500
"""A drawing with more outlines than this is a picture, such as a lace, and its pieces are not named."""
_ARRANGE = "Add `arrange: true` to the job."


def drawn_pieces(composition: Composition, chosen: Iterable[int]) -> list[Placement]:
    """The cut pieces of these layers. One that has no name of its own takes its layer's."""
    placements = []
    plain = [index for index in chosen if not composition.layers[index].options.fill]
    holes = {hole for index in plain for hole in composition.holes_in(index)}
    for index in (index for index in plain if index not in holes):
        layer = composition.layers[index]
        for each in composition.placed(index).listed(MOST_LISTED):
            placements.append(replace(each, piece=replace(each.piece, name=each.piece.name or layer.title)))
    return placements


def warn_of_unarranged(composition: Composition, chosen: Sequence[int], context: Context) -> None:
    """What only laying out would mend. Pattern CAD often saves every piece at the origin."""
    known = [
        index
        for index in chosen
        if not composition.layers[index].options.fill and _knows_its_pieces(composition, index)
    ]
    placements = drawn_pieces(composition, known)
    if short := list(dict.fromkeys(f"'{each.piece.name}'" for each in placements if each.piece.hands != (1, 0))):
        names = show_list(short)
        text = f"The file asks for a pair, or several, of {names}. Each is cut once, as drawn."
        context.warn(text, f"{_ARRANGE[:-1]} to cut them all.", code="quantity-not-cut", key="arrange")
    if len(fabrics := {canonical(each.piece.fabric): each.piece.fabric or "none named" for each in placements}) > 1:
        text = f"The pieces are of several fabrics, but are cut from one cloth: {', '.join(fabrics.values())}."
        context.warn(
            text,
            f"{_ARRANGE[:-1]} for a sheet of each, or give the output a `fabric`.",
            code="fabrics-mixed",
            key="arrange",
        )
    shapes = np.array(
        [areas.transform_shape(each.piece.region.buffer(-0.01), each.affine) for each in placements], object
    )
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    if (pairs := pairs[:, pairs[0] < pairs[1]]).size:
        one, other = (placements[index].piece.name for index in pairs[:, 0])
        text = f"Pieces overlap, such as '{one}' and '{other}'." if one and other else "Some pieces overlap."
        places = areas.points_in(shapely.intersection(shapes[pairs[0, :50]], shapes[pairs[1, :50]]))
        context.warn(text, _ARRANGE, code="pieces-overlap", key="arrange", places=places)


def _knows_its_pieces(composition: Composition, index: int) -> bool:
    """Shapes that a designer drew across each other are meant so. Garment pieces, and grown ones, are not."""
    artwork = composition.placed(index).artwork
    return isinstance(artwork, Drawing) and any(layer.piece for layer in artwork.layers)
