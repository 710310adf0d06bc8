"""Ordering the lines of laid-out pieces one piece at a time."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pipeline.artwork import Layer, Placement
from pipeline.artwork.held import HeldLayer
from pipeline.artwork.sheet import placed_paths
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.routing.order import order_ends
from pipeline.geometry.routing.route import Route
from pipeline.geometry.routing.tabs import Tabs

# Copies that the head comes to from much the same side share one order of strokes.
_SIDES = 8


def are_copies(layer: Layer) -> bool:
    """Whether a layer's paths are still just the copies that its placements say. Another stage may have changed one."""
    if not layer.placements or len(layer.paths) % len(layer.placements) or isinstance(layer, HeldLayer):
        return False
    expected = placed_paths(_own_paths(layer), layer.placements)
    return np.array_equal(expected.offsets, layer.paths.offsets) and np.allclose(
        expected.points, layer.paths.points, 0, 1e-6
    )


def piece_by_piece(
    layers: list[Layer], route_of: Callable[[list[Layer]], Route | None], home: complex, effort: float
) -> Paths:
    """The paths of layers that `are_copies`, in a short order, with pieces in holes before those around them."""
    own: dict[tuple[Placement, ...], list[Layer]] = defaultdict(list)
    for layer in layers:
        own[layer.placements].append(replace(layer, paths=_own_paths(layer)))
    routes = [
        (None if _are_words(group) else route_of(group), Paths.concatenate(layer.paths for layer in group), len(copies))
        for copies, group in own.items()
    ]
    visits = [(kind, placement) for kind, copies in enumerate(own) for placement in copies]
    centres = np.array([placement.affine(placement.piece.bounds.centre) for _, placement in visits])
    tour = order_ends(centres, centres, home, effort).strokes.tolist()

    head, made = home, []
    ordered: dict[tuple[int, complex], Paths] = {}
    for kind, placement in sorted((visits[index] for index in tour), key=lambda visit: -visit[1].depth):
        route, as_drawn, copies = routes[kind]
        start = placement.affine.inverse()(head)
        start = start if copies <= _SIDES else _nearest_side(start, placement)
        if (kind, start) not in ordered:
            ordered[kind, start] = route.ordered(start, effort, Tabs()) if route else as_drawn
        made.append(curves.transform(ordered[kind, start], placement.affine))
        head = complex(made[-1].ends[-1])
    return Paths.concatenate(made)


def _are_words(layers: list[Layer]) -> bool:
    """Writing is in a good order as it stands."""
    return all(layer.baseline and not layer.is_cut for layer in layers)


def _own_paths(layer: Layer) -> Paths:
    first = layer.paths.take(np.arange(len(layer.paths) // len(layer.placements)))
    return curves.transform(first, layer.placements[0].affine.inverse())


def _nearest_side(point: complex, placement: Placement) -> complex:
    box = placement.piece.bounds
    side = round(cmath.phase(point - box.centre) / cmath.tau * _SIDES) % _SIDES
    return box.centre + cmath.rect(abs(box.centre - box.origin), side * cmath.tau / _SIDES)
