"""Giving artwork to the pieces that it lies on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Grid, Layer, Piece
from pipeline.artwork.clip import clip_layer, clip_picture
from pipeline.artwork.convert import to_drawing
from pipeline.artwork.outlines import UNOWNED, Outlines, some_of, with_roles
from pipeline.base.arrays import Geometries, Indices, Mask
from pipeline.geometry import areas

# A tick, or a border sewn round the edge, belongs to a piece although it lies just outside.
_BESIDE_MM = 2.0
_EDGE_MM = 0.05


class Shares(NamedTuple):
    """Artwork by the number of the piece that it lies on, and what lies on none."""

    of_piece: dict[int, Artwork]
    strays: Artwork | None


def with_own_artwork(drawing: Drawing, outlines: Outlines) -> tuple[list[Piece], Drawing]:
    """The pieces found in a drawing, each with all of the drawing that is on it, and what is on none of them."""
    loose = [layer for layer in drawing.layers if not layer.piece]
    shares: dict[int, list[tuple[Layer, Mask]]] = defaultdict(list)
    solids = np.array([piece.solid for piece in outlines.pieces], object)
    for owner, layer, is_edge in _shared_out(loose, solids, outlines.edges):
        shares[owner].append((layer, is_edge))
    pieces = [
        with_roles(
            piece,
            [*((layer, np.full(len(layer.paths), layer.role == "edge")) for layer in piece.layers), *shares[index]],
        )
        if index in shares
        else piece
        for index, piece in enumerate(outlines.pieces)
    ]
    return pieces, Drawing(tuple(layer for layer, _ in shares[UNOWNED]))


def share_out(artwork: Artwork, solids: Geometries, is_sketch: bool) -> Shares:
    """What lies on one piece goes with it whole. What lies across several is cut up between them."""
    if not isinstance(artwork, Drawing):
        touched = np.flatnonzero(shapely.intersects(solids, shapely.box(*artwork.bounds.grown(-_EDGE_MM)))).tolist()
        if len(touched) < 2 or (is_sketch and isinstance(artwork, Grid)):  # Tracing cells takes a kernel.
            return Shares(dict.fromkeys(touched[:1] if len(touched) < 2 else [], artwork), None if touched else artwork)
        if not isinstance(artwork, Grid):
            return Shares({index: clip_picture(artwork, solids[index]) for index in touched}, None)
        artwork = to_drawing(artwork)
    layers: dict[int, list[Layer]] = defaultdict(list)
    for owner, layer, _ in _shared_out(list(artwork.layers), solids, {}):
        layers[owner].append(layer)
    strays = layers.pop(UNOWNED, None)
    return Shares(
        {owner: Drawing(tuple(own)) for owner, own in layers.items()}, Drawing(tuple(strays)) if strays else None
    )


def _shared_out(
    layers: list[Layer], solids: Geometries, edges: Mapping[Layer, Indices]
) -> Iterator[tuple[int, Layer, Mask]]:
    """Each piece's share of each layer, with a flag for the paths that are its edges."""
    tree = shapely.STRtree(solids)
    for layer in layers:
        owners = edges.get(layer, np.full(len(layer.paths), UNOWNED)).copy()
        is_edge, is_across = owners != UNOWNED, np.zeros(len(owners), bool)
        rest = np.flatnonzero(~is_edge)
        owners[rest], is_across[rest] = _owners(layer, rest, tree)
        if layer.fill and is_across.any():  # A hole in a fill means nothing apart from the outline around it.
            is_across = ~is_edge
        order = np.flatnonzero(~is_across)[np.argsort(owners[~is_across], kind="stable")]
        for own in filter(len, np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)):
            share = layer if len(own) == len(owners) else layer.with_paths(layer.paths.take(own))
            yield int(owners[own[0]]), share, is_edge[own]
        if is_across.any():
            across = some_of(layer, is_across)
            for owner in np.sort(tree.query(shapely.box(*across.bounds))).tolist():
                for part in clip_layer(across, solids[owner]):
                    yield owner, replace(part, role=None), np.zeros(len(part.paths), bool)


def _owners(layer: Layer, which: Indices, tree: shapely.STRtree) -> tuple[Indices, Mask]:
    """The piece that each of these paths lies on, and whether it runs well into several."""
    owners = np.full(len(which), UNOWNED)
    if not len(which):
        return owners, owners > 0
    paths = layer.paths.take(which)
    shapes = shapely.polygons(areas.rings(paths)) if layer.fill else areas.line_strings(paths)
    path, piece = tree.query(shapes, "dwithin", _BESIDE_MM)
    is_disputed = np.bincount(path, minlength=len(which))[path] > 1
    owners[path[~is_disputed]] = piece[~is_disputed]
    path, piece = path[is_disputed], piece[is_disputed]
    needed, place = np.unique(piece, return_inverse=True)
    solids, shapes = tree.geometries[piece], shapely.make_valid(shapes[path])
    enters = shapely.intersects(shapely.buffer(tree.geometries[needed], -_EDGE_MM)[place], shapes)
    is_within = shapely.covers(shapely.buffer(tree.geometries[needed], _EDGE_MM)[place], shapes)
    best_last = np.lexsort((-shapely.area(solids), -shapely.distance(solids, shapes), enters, is_within))
    owners[path[best_last]] = piece[best_last]
    is_across = (np.bincount(path, enters, len(which)) > 1) & (np.bincount(path, is_within, len(which)) == 0)
    return owners, is_across
