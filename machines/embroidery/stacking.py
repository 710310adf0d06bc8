"""What lies on what: the order of colours, and the parts of fills that others hide."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import shapely

from machines.embroidery.elements import Element
from machines.embroidery.remarks import Remarks, Trouble
from pipeline.geometry import areas, uncovered

_TUCK_MM = 1.0
"""How far a fill reaches under the one that covers it, so that no cloth shows between them."""
_WORTH_LEAVING_OUT_MM2 = 60
"""A smaller part is sewn sooner than the trim that going round it may cost."""
_SHALLOW_PILE = 100
"""With fewer changes of colour than this, finding the true number of blocks is quick enough."""


def without_hidden_parts(elements: list[Element], remarks: Remarks) -> list[Element]:
    """Areas without the large parts that later ones cover, but for a tuck."""
    filled = [index for index, element in enumerate(elements) if element.polygons is not None]
    if len(filled) < 2:
        return elements
    layers = [np.asarray(elements[index].polygons) for index in filled]
    polygons, owners = np.concatenate(layers), np.repeat(filled, [len(layer) for layer in layers])
    is_cross = np.array([element.recipe.stitch == "cross" for element in elements])[owners]
    is_opaque = np.array([element.is_opaque for element in elements])[owners] | is_cross
    is_whole = np.array([element.recipe.stitch == "applique" or bool(element.shapes) for element in elements])[owners]
    lower, upper = shapely.STRtree(polygons).query(polygons)
    size = shapely.area(polygons)
    is_worth = is_cross[lower] | (~is_cross[upper] & (size[lower] > _WORTH_LEAVING_OUT_MM2))
    is_pair = (owners[lower] < owners[upper]) & is_opaque[upper] & ~is_whole[lower] & is_worth
    lower, upper = lower[is_pair], upper[is_pair]
    # Colours that only meet, as in any traced picture, are by far the commonest case.
    inner = np.unique(lower)
    inner = shapely.buffer(polygons[inner], -0.1, quad_segs=1)[np.searchsorted(inner, lower)]
    shapely.prepare(inner)
    overlaps = shapely.intersects(inner, polygons[upper])
    lower, upper = lower[overlaps], upper[overlaps]

    seen = polygons.copy()
    for index in np.unique(lower):
        allowances = () if is_cross[index] else (_TUCK_MM, _WORTH_LEAVING_OUT_MM2)
        seen[index] = uncovered(polygons[index], polygons[upper[lower == index]], *allowances)
    remarks.add(Trouble.HIDDEN, areas.points_in(polygons[shapely.is_empty(seen)]))
    changed = {index: areas.polygons(seen[owners == index]) for index in np.unique(owners[lower]).tolist()}
    kept = [(element, changed.get(index)) for index, element in enumerate(elements)]
    return [
        element if new is None else replace(element, polygons=new) for element, new in kept if new is None or len(new)
    ]


def deepest_pile(elements: list[Element]) -> int:
    """The most colours in turn among areas that each lie on the one before. No order needs fewer blocks than that."""
    filled = [each for each in elements if each.has_rows and len(np.asarray(each.polygons))]
    if sum(one.colour != other.colour for one, other in pairwise(filled)) < _SHALLOW_PILE:
        return 1
    polygons = shapely.buffer(np.concatenate([np.asarray(each.polygons) for each in filled]), -0.05, quad_segs=1)
    owners = np.repeat(np.arange(len(filled)), [len(np.asarray(each.polygons)) for each in filled])
    colours = np.array([each.colour for each in filled])[owners]
    upper, lower = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    upper, lower = (each[owners[lower] < owners[upper]] for each in (upper, lower))
    depths = np.ones(len(polygons), np.int64)
    for index, below in enumerate(np.split(lower, np.searchsorted(upper, np.arange(1, len(polygons))))):
        depths[index] = (depths[below] + (colours[below] != colours[index])).max(initial=1)
    return int(depths.max())


def batches(elements: list[Element]) -> list[list[Element]]:
    """Elements of one colour and recipe together, with few changes of colour and each after all that it covers.

    Imported stitches keep their place, and each block of them is a batch.
    """
    found: list[list[Element]] = []
    for is_ready_made, group in groupby(elements, lambda element: element.ready_made is not None):
        run = list(group)
        found += [[element] for element in run] if is_ready_made else _fewest_changes(run)
    return found


def _fewest_changes(elements: list[Element]) -> list[list[Element]]:
    # Grids are sewn singly. Words of one thread keep their order, so two batches of them never become one.
    spells = np.cumsum([one.recipe != other.recipe for one, other in pairwise(elements[:1] + elements)]).tolist()
    kinds = [
        (each.colour, each.recipe, each.cells is not None and index, each.recipe.is_lettering and spells[index])
        for index, each in enumerate(elements)
    ]
    colours = [element.colour for element in elements]
    if all(len(set(keys)) == len(list(groupby(keys))) for keys in (kinds, colours)):
        return [[elements[index] for index in run] for _, run in groupby(range(len(kinds)), kinds.__getitem__)]

    footprints = [element.footprint for element in elements]
    over: list[list[int]] = [[] for _ in elements]
    waits_for = [0] * len(elements)
    waits_for_others: Counter[str] = Counter()
    for lower, upper in shapely.STRtree(footprints).query(footprints, predicate="intersects").T.tolist():
        if lower < upper:
            over[lower].append(upper)
            waits_for[upper] += 1
            waits_for_others[colours[upper]] += colours[lower] != colours[upper]

    ready = {index for index, count in enumerate(waits_for) if not count}
    result: list[list[Element]] = []
    while ready:
        # Keep the thread if anything can be sewn with it. Else prefer a colour that can be finished in one go.
        threaded = result[-1][0].colour if result else None
        lead = min(ready, key=lambda index: (colours[index] != threaded, waits_for_others[colours[index]] > 0, index))
        batch = sorted(index for index in ready if kinds[index] == kinds[lead])
        ready.difference_update(batch)
        for lower in batch:  # Grows as more of its kind come free.
            for upper in over[lower]:
                waits_for[upper] -= 1
                waits_for_others[colours[upper]] -= colours[lower] != colours[upper]
                if not waits_for[upper]:
                    (batch.append if kinds[upper] == kinds[lead] else ready.add)(upper)
        result.append([elements[index] for index in batch])
    return result
