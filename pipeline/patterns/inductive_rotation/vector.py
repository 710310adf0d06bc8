"""A scene as a drawing, with everything that is hidden cut away.

Tiles are hidden in only a few different ways. The prototile is clipped once for each way, and then copied.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from pipeline.artwork import Drawing, Layer
from pipeline.base.arrays import Array, Indices, Integers, Mask
from pipeline.geometry import areas, curves
from pipeline.geometry.clip import clip_area, clip_lines
from pipeline.geometry.hidden import uncovered
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, to_xy
from pipeline.patterns.inductive_rotation import cells
from pipeline.patterns.inductive_rotation.growth import Tiles
from pipeline.patterns.inductive_rotation.methods import REACH
from pipeline.patterns.inductive_rotation.prototile import VectorPrototile
from pipeline.patterns.inductive_rotation.scene import RotationScene

# In pattern units. Edges closer than this are one edge: curves are compared as chords, and drawn tiles are rounded.
_SAME_EDGE = 2e-4
_ROUNDING = 1e-9
_LONGEST_CRUMB = 0.1

Sighting = tuple[Tiles, shapely.Geometry, shapely.Geometry]
"""Tiles, with the region of the prototile in which their fills show, and that in which their lines do."""


def draw_tiles(scene: RotationScene, prototile: VectorPrototile, placement: Affine) -> Drawing:
    """What shows of every tile in the window. `placement` leads from pattern units to millimetres."""
    scale, method = placement.factor, scene.method
    layers = _without_overlaps(prototile.drawing.transformed(Affine.scale(scale)))
    copies: list[list[Paths]] = [[] for _ in layers]
    for tiles, *regions in _sprites(scene, prototile) if scene.layer is None else _cells(scene, scene.layer):
        for_fills, for_lines = (areas.transform_shape(region, Affine.scale(scale)) for region in regions)
        places, turns = placement(method.place(tiles.a, tiles.b)), method.rotations[tiles.turn]
        for layer, made in zip(layers, copies, strict=True):
            if layer.fill:
                paths = _clip_fill(layer.paths, for_fills, scale)
            else:
                paths = _without_crumbs(clip_lines(layer.paths, for_lines), for_fills, scale)
            made.append(paths.copies(places, turns))
    drawing = Drawing().with_layers(
        layer.with_paths(Paths.concatenate(made)) for layer, made in zip(layers, copies, strict=True)
    )
    if scene.is_whole:
        return drawing
    frame = shapely.Polygon(to_xy(placement(scene.window.corners)))
    return drawing.with_layers(_clip_to_window(layer, frame, scale) for layer in drawing.layers)


def _clip_to_window(layer: Layer, frame: shapely.Geometry, scale: float) -> Layer:
    region = frame.buffer(_ROUNDING * scale, join_style="mitre")
    if not layer.fill:
        return layer.with_paths(_without_crumbs(clip_lines(layer.paths, region), frame, scale))
    paths = clip_area(layer.paths, region)
    shapes = shapely.polygons(areas.rings(paths)) if len(paths) else np.empty(0, object)
    return layer.with_paths(paths.take(shapely.area(shapes) > shapely.length(shapes) * 10 * _ROUNDING * scale))


def _without_crumbs(lines: Paths, region: shapely.Geometry, scale: float) -> Paths:
    """Drop what is left of lines that only graze the region. Each would be a burnt dot, or a knot of thread."""
    is_short = np.bincount(lines.owners, curves.lengths(lines), len(lines)) < _LONGEST_CRUMB * scale
    short = np.flatnonzero(is_short & ~lines.closed)
    enters = shapely.intersects(region.buffer(-2 * _SAME_EDGE * scale), areas.line_strings(lines.take(short)))
    return lines.take(np.delete(np.arange(len(lines)), short[~enters]))


def _without_overlaps(drawing: Drawing) -> list[Layer]:
    """Fills and lines as separate layers, less whatever the prototile's own later fills paint over."""
    layers: list[Layer] = []
    scale = max(drawing.bounds.width, drawing.bounds.height) / 2
    seen = shapely.box(*drawing.bounds.grown(1))
    for layer in reversed(drawing.layers):
        layer = replace(layer, piece=None, spacing=None)
        if layer.stroke:
            layers.append(replace(layer, fill=None, paths=clip_lines(layer.paths, seen)))
        if layer.fill:
            layers.append(replace(layer, stroke=None, paths=_clip_fill(layer.paths, seen, scale)))
            seen = uncovered(seen, [areas.region(layer.paths)])
    return [layer for layer in reversed(layers) if len(layer.paths)]


def _clip_fill(paths: Paths, region: shapely.Geometry, scale: float) -> Paths:
    """Clip a fill, leaving none of the hairs that come of two edges which all but coincide."""
    if region.is_empty:
        return Paths.empty()
    clipped = clip_area(paths, region.buffer(_ROUNDING * scale, join_style="mitre"))
    if not len(clipped):
        return clipped
    area, hair = areas.region(clipped), max(_SAME_EDGE * scale, areas.TOLERANCE_MM) / 2
    opened = area.buffer(-hair, join_style="mitre", mitre_limit=50).buffer(hair, join_style="mitre", mitre_limit=50)
    return clipped if area.length - opened.length < 200 * hair else areas.outlines(opened)


def _alike(flags: Mask) -> Iterator[tuple[Array, Array]]:
    """Each distinct row of flags, with the indices of the rows that equal it."""
    if len(flags):
        packed = np.packbits(np.pad(flags, ((0, 0), (0, 1))), axis=1)
        _, kind, counts = np.unique(packed, axis=0, return_inverse=True, return_counts=True)
        for rows in np.split(np.argsort(kind.ravel(), kind="stable"), np.cumsum(counts)[:-1]):
            yield flags[rows[0]], rows


def _cells(scene: RotationScene, layer: int) -> Iterator[Sighting]:
    """Group tiles by which of their cells are in the layer."""
    method, pieces = scene.method, scene.method.shape_pieces
    found = [cells.layer_in(scene.growth, block, layer) for block in scene.blocks()]
    rows = [np.stack([*stacks.cells(), stacks.pieces[..., 0]], axis=-1).reshape(-1, 4) for stacks in found]
    a, b, _, piece = np.concatenate([row[row[:, 3] != cells.NO_PIECE] for row in rows]).T
    places = np.stack([a - pieces.a[piece], b - pieces.b[piece], pieces.turn[piece]], axis=1)
    places, owner = np.unique(places, axis=0, return_inverse=True)
    tiles = Tiles(places[:, 0], places[:, 1], places[:, 2], np.ones(len(places), np.int64))

    upright = method.corners_of(pieces.a, pieces.b, pieces.half) / method.rotations[pieces.turn, None]
    own = upright[pieces.turn == 0]
    part = np.abs(upright.mean(axis=1)[:, None] - own.mean(axis=1)).argmin(axis=1)
    shown = np.zeros((len(places), len(own)), bool)
    shown[owner.ravel(), part[piece]] = True
    for flags, which in _alike(shown):
        shapes = shapely.buffer(shapely.polygons(to_xy(own[flags])), _ROUNDING, join_style="mitre")
        region = shapely.union_all(shapes)
        yield tiles.take(which), region, region.buffer(_SAME_EDGE, join_style="mitre")


def _sprites(scene: RotationScene, prototile: VectorPrototile) -> Iterator[Sighting]:
    """Group tiles by which of their possible neighbours are there, and in front of them."""
    method = scene.method
    tiles = scene.growth.tiles_in(scene.window)
    box = shapely.box(*method.box.grown(_SAME_EDGE))
    neighbours, solids, outlined = [], [], []
    for a, b, turn in np.ndindex(4 * REACH + 1, 4 * REACH + 1, method.copies):
        a, b, rotation = a - 2 * REACH, b - 2 * REACH, complex(method.rotations[turn])
        move = Affine(rotation, 1j * rotation, method.place(a, b))
        if (
            abs(move.shift) < 3.1
            and (a or b or turn)
            and (cover := areas.transform_shape(prototile.cover, move)).intersects(box)
        ):
            neighbours.append((a, b, turn))
            solids.append(cover.buffer(_ROUNDING, join_style="mitre"))
            outlined.append(areas.transform_shape(prototile.outlined, move).buffer(_SAME_EDGE, join_style="mitre"))
    for flags, which in _alike(_in_front(scene, tiles, neighbours)):
        hidden, outlines = (shapely.union_all(np.array(shapes, object)[flags]) for shapes in (solids, outlined))
        if hidden.buffer(_SAME_EDGE, join_style="mitre").covers(box):
            continue
        # A line along the edge of a tile in front stays, unless that tile draws the same line itself.
        no_lines = hidden.buffer(-_SAME_EDGE, join_style="mitre").union(outlines)
        yield tiles.take(which), uncovered(box, [hidden]), uncovered(box, [no_lines])


def _in_front(scene: RotationScene, tiles: Tiles, neighbours: list[tuple[int, int, int]]) -> Mask:
    """For each tile and each place and turn relative to its own, whether an earlier tile lies there."""
    method = scene.method
    columns = int(np.ptp(tiles.a)) + 8 * REACH + 1

    def key(a: Integers, b: Integers, turn: Integers) -> Indices:
        return ((b - tiles.b[0]) * columns + a - tiles.a[0]) * method.copies + turn % method.copies

    order = np.argsort(keys := key(tiles.a, tiles.b, tiles.turn))
    keys = keys[order]
    flags = np.zeros((len(order), len(neighbours)), bool)
    for index, (a, b, turn) in enumerate(neighbours):
        steps = np.array(method.turned(a, b))[tiles.turn]
        wanted = key(tiles.a + steps[:, 0], tiles.b + steps[:, 1], tiles.turn + turn)
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        flags[:, index] = (keys[found] == wanted) & (order[found] < np.arange(len(order)))
    return flags
