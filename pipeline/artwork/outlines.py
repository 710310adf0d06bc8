"""Telling the pieces in a drawing. This is the one place where loose lines become pieces, once for each pattern."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from pipeline.artwork.drawing import Drawing, Layer
from pipeline.artwork.piece import Piece
from pipeline.base.arrays import Floats, Geometries, Indices, Mask
from pipeline.geometry import areas, curves, inside
from pipeline.geometry.paths import Paths, offsets_of

UNOWNED = -1
UNNAMED = "unnamed"
"""What an importer calls a layer that its file does not name."""
MAX_PIECES = 10_000

ON_EDGE_MM = 0.1
_NOTCH_MM = 20
# A closed shape across an edge is a notch or a slot in it if it has less than this share of the piece's area.
_NOTCH_SHARE = 0.05
# An open cut is an outline with a gap if the gap is less than this share of its length.
_GAP_SHARE = 0.35
# A closed line that crosses itself is a tangle if it is long enough to go this many times round its box.
_TANGLE_TURNS = 10


@dataclass(frozen=True, eq=False)
class Outlines:
    """The pieces in a drawing, in its coordinates. Those found from lines have no artwork yet."""

    pieces: tuple[Piece, ...] = ()
    are_cut: bool = False
    """False if nothing closed is cut, so that the pieces are only the drawing's shapes."""
    edges: dict[Layer, Indices] = field(default_factory=dict)
    """For each path of these layers, the piece whose outline or hole it is, or UNOWNED."""
    gaps: tuple[tuple[complex, complex], ...] = ()
    """The two ends of each outline that does not close."""
    is_one_for_all: bool = False
    """Whether there were so many that one piece stands for them all."""


def outlines_in(drawing: Drawing, most: int = MAX_PIECES) -> Outlines:
    """A piece for each outermost cut outline, or for each shape if none is cut. Those that are known are kept."""
    known = drawing.pieces or _labelled(drawing.layers)
    loose = [layer for layer in drawing.layers if not layer.piece]
    found = _from_cuts([layer for layer in loose if layer.would_be_cut], most)
    if not found.pieces and not known:
        return _from_shapes(loose, most)
    are_cut = found.are_cut or any(layer.would_be_cut for layer in drawing.layers if layer.piece)
    return replace(found, pieces=(*found.pieces, *known), are_cut=are_cut)


def piece_of(label: Piece, layers: Sequence[Layer]) -> Piece:
    """One piece made of all these layers: the cut outlines among them bound it, or else their shapes."""
    found = _from_cuts([layer for layer in layers if layer.would_be_cut], 0)
    found = found if found.pieces else _from_shapes(layers, 0)
    box = Paths.from_polygons(Drawing(tuple(layers)).bounds.grown(1e-6).corners[None])
    outline, holes = (found.pieces[0].outline, found.pieces[0].holes) if found.pieces else (box, Paths.empty())
    piece = replace(label, outline=outline, holes=holes)
    edges = {layer: owners == 0 for layer, owners in found.edges.items()}
    return with_roles(piece, [(layer, edges.get(layer, np.zeros(len(layer.paths), bool))) for layer in layers])


def with_roles(piece: Piece, layers: Sequence[tuple[Layer, Mask]]) -> Piece:
    """The piece with these layers as its artwork. Each comes with a flag for its edges; notches are told here."""
    edge = shapely.multilinestrings(areas.line_strings(Paths.concatenate([piece.outline, piece.holes])))
    styles = {(layer.operation, layer.stroke) for layer, is_edge in layers if is_edge.any()}
    parts = []
    for layer, is_edge in layers:
        paths, is_notch = layer.paths, np.zeros(len(layer.paths), bool)
        if not layer.fill and (layer.would_be_cut or (layer.operation, layer.stroke) in styles):
            short = np.flatnonzero(~is_edge & (np.abs(paths.ends - paths.starts) < _NOTCH_MM))
            is_notch[short] = shapely.dwithin(edge, areas.line_strings(paths.take(short)), ON_EDGE_MM)
        parts += [
            replace(some_of(layer, is_edge), role="edge"),
            replace(some_of(layer, is_notch), role="notch"),
            some_of(layer, ~is_edge & ~is_notch),
        ]
    notches = Paths.concatenate(part.paths for part in parts if part.role == "notch")
    return replace(piece, notches=notches, artwork=(Drawing().with_layers(parts),))


def some_of(layer: Layer, is_taken: Mask) -> Layer:
    """The flagged paths of a layer. With all of them it is the same layer, and can still be redrawn."""
    return layer if is_taken.all() else layer.with_paths(layer.paths.take(is_taken))


def _labelled(layers: Sequence[Layer]) -> tuple[Piece, ...]:
    """The pieces of a plug-in that only labels its layers."""
    own: dict[Piece, list[Layer]] = defaultdict(list)
    for layer in layers:
        if layer.piece:
            own[layer.piece].append(layer)
    return tuple(piece_of(*entry) for entry in own.items())


def _from_cuts(layers: list[Layer], most: int) -> Outlines:
    paths = Paths.concatenate(layer.paths if layer.stroke else layer.paths.closed_up() for layer in layers)
    if not len(paths):
        return Outlines()
    is_ring = paths.closed | _all_but_closed(paths, layers)
    is_ring &= np.abs(curves.signed_areas(paths.closed_up())) > 1e-6
    owners = np.full(len(paths), UNOWNED)
    shapes = _between_rings(paths, np.flatnonzero(is_ring), owners, most)
    is_one_for_all = bool(shapes) and len(shapes[0][0]) > 1
    ends = paths.take((owners != UNOWNED) & ~paths.closed)
    if not is_one_for_all and (most or not shapes):
        shapes = _with_blocks(shapes, paths, owners, most)
    names = _names(layers, owners, len(shapes))
    pieces = (Piece(name, outline=outline, holes=holes) for name, (outline, holes) in zip(names, shapes, strict=True))
    by_layer = np.split(owners, offsets_of(np.array([len(layer.paths) for layer in layers]))[1:-1])
    gaps = tuple(zip(ends.ends.tolist(), ends.starts.tolist(), strict=True))
    return Outlines(tuple(pieces), bool(shapes), dict(zip(layers, by_layer, strict=True)), gaps, is_one_for_all)


def _all_but_closed(paths: Paths, layers: list[Layer]) -> Mask:
    lengths = np.bincount(paths.owners, curves.lengths(paths), len(paths))
    is_drawn = np.repeat([layer.spacing is None for layer in layers], [len(layer.paths) for layer in layers])
    may_close = is_drawn & ~paths.closed & (lengths > 3 * _NOTCH_MM)
    may_close &= np.abs(paths.ends - paths.starts) < _GAP_SHARE * lengths
    may_close[may_close] = inside.are_simple(areas.rings(paths.take(may_close)))
    return may_close


def _between_rings(paths: Paths, chosen: Indices, owners: Indices, most: int) -> list[tuple[Paths, Paths]]:
    """The outline and holes of each piece among the chosen paths, whose `owners` are filled in."""
    if not len(chosen):
        return []
    rings = areas.rings(paths.take(chosen))
    # An outline that is drawn twice must not count as a hole in itself.
    marks = np.column_stack(
        [shapely.bounds(rings), shapely.get_coordinates(shapely.centroid(rings)), shapely.length(rings)]
    )
    _, firsts, twins = np.unique(marks.round(2), axis=0, return_index=True, return_inverse=True)
    distinct = np.sort(firsts)
    rings, closed = rings[distinct], paths.take(chosen[distinct]).closed_up()
    rings, closed = _with_hulls_for_tangles(rings, closed)
    sizes = shapely.area(shapely.polygons(rings))
    host = inside.outermost(inside.parents(rings))
    is_outermost = host == np.arange(len(rings))
    # Inside a piece, an open line is only a slit.
    is_edge = is_outermost | paths.closed[chosen[distinct]]
    if is_outermost.sum() <= min(4 * most or MAX_PIECES, MAX_PIECES):
        is_edge &= ~_lies_across_an_edge(rings, sizes, is_outermost)[host]
    outermost = np.flatnonzero(is_outermost & is_edge)
    number = np.searchsorted(outermost, host) * (len(outermost) <= most)
    owners[chosen] = np.where(is_edge, number, UNOWNED)[np.searchsorted(distinct, firsts[twins.ravel()])]
    order = np.flatnonzero(is_edge)[np.argsort(number[is_edge], kind="stable")]
    groups = np.split(order, np.flatnonzero(np.diff(number[order])) + 1)
    return [(closed.take(own[is_outermost[own]]), closed.take(own[~is_outermost[own]])) for own in groups]


def _with_hulls_for_tangles(rings: Geometries, closed: Paths) -> tuple[Geometries, Paths]:
    """A line that crosses itself all over bounds nothing but scraps, which would take minutes to tell apart."""
    boxes = shapely.bounds(rings)
    long = np.flatnonzero(shapely.length(rings) > _TANGLE_TURNS * 2 * (boxes[:, 2:] - boxes[:, :2]).sum(axis=1))
    tangles = long[~inside.are_simple(rings[long])]
    if not len(tangles):
        return rings, closed
    rings, order = rings.copy(), np.arange(len(rings))
    rings[tangles] = shapely.get_exterior_ring(shapely.convex_hull(rings[tangles]))
    order[tangles] = len(rings) + np.arange(len(tangles))
    return rings, Paths.concatenate([closed, areas.from_lines(rings[tangles])]).take(order)


def _lies_across_an_edge(rings: Geometries, sizes: Floats, is_outermost: Mask) -> Mask:
    outer = np.flatnonzero(is_outermost)
    shapes = shapely.make_valid(shapely.polygons(rings[outer]), method="structure")
    small, large = shapely.STRtree(shapes).query(shapes)
    is_small = sizes[outer[small]] < _NOTCH_SHARE * sizes[outer[large]]
    small, large = small[is_small], large[is_small]
    shared = shapely.area(shapely.intersection(shapes[small], shapes[large]))
    return np.isin(np.arange(len(rings)), outer[small[shared > 0.05 * sizes[outer[small]]]])


def _with_blocks(
    shapes: list[tuple[Paths, Paths]], paths: Paths, owners: Indices, most: int
) -> list[tuple[Paths, Paths]]:
    """Add what open cuts enclose between them, where they meet in threes and so could not be joined into outlines."""
    loose = np.flatnonzero((owners == UNOWNED) & ~paths.closed)
    if not 0 < len(loose) <= MAX_PIECES or paths.counts[loose].sum() > 20 * MAX_PIECES:
        return shapes
    lines = areas.line_strings(paths.take(loose))
    outlines = Paths.concatenate(outline for outline, _ in shapes)
    firsts = offsets_of(np.array([len(outline) for outline, _ in shapes]))[:-1]
    solids = shapely.polygons(areas.rings(outlines.take(firsts))) if shapes else np.empty(0, object)
    is_free = np.ones(len(loose), bool)
    is_free[
        shapely.STRtree(solids).query(shapely.line_interpolate_point(lines, 0.5, normalized=True), "intersects")[0]
    ] = False
    loose, lines = loose[is_free], lines[is_free]
    # Only lines that meet end to end are taken: finding every crossing in a scribble could take hours.
    faces = shapely.get_parts(shapely.polygonize(_split_at_nodes(lines)))
    blocks = shapely.polygons(shapely.get_exterior_ring(areas.polygons(shapely.union_all(shapely.make_valid(faces)))))
    blocks = blocks[shapely.area(blocks) > _NOTCH_MM**2] if len(blocks) else blocks
    if not len(blocks) or len(blocks) + len(shapes) > max(most, 1):
        return shapes
    block, held = shapely.STRtree(solids).query(blocks, "contains")
    free = np.setdiff1d(np.arange(len(shapes)), held)
    renumbered = np.full(len(shapes) + 1, UNOWNED)
    renumbered[free], renumbered[held] = np.arange(len(free)), len(free) + block
    owners[:] = renumbered[owners]
    rim, line = shapely.STRtree(lines).query(shapely.buffer(shapely.boundary(blocks), ON_EDGE_MM), "contains")
    owners[loose[line]] = len(free) + rim
    holes = (
        Paths.concatenate(part for each in held[block == index] for part in shapes[each])
        for index in range(len(blocks))
    )
    return [*(shapes[index] for index in free), *zip(map(areas.outlines, blocks), holes, strict=True)]


def _split_at_nodes(lines: Geometries) -> Geometries:
    """Each straight side as a line of its own, once, with ends that all but meet made to meet."""
    ends = areas.from_lines(lines).points[:, ::3].round(2)
    ends = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    return areas.line_strings(Paths.from_segments(*ends.T))


def _from_shapes(layers: Sequence[Layer], most: int) -> Outlines:
    """Filled shapes that overlap are one piece. Among lines, an outline inside another is a hole."""
    lined = _from_cuts(
        [layer.with_paths(layer.paths.take(layer.paths.closed)) for layer in layers if not layer.fill], 0
    )
    regions = [areas.region(layer.paths) for layer in layers if layer.fill]
    shapes = areas.polygons(shapely.union_all([*regions, *(piece.region for piece in lined.pieces)]))
    if not len(shapes):
        return Outlines()
    rings, owners = shapely.get_rings(shapely.orient_polygons(shapes), return_index=True)
    paths = areas.from_lines(rings)
    found = _between_rings(paths, np.arange(len(paths)), owners, most)
    name = next((_own_name(layer) for layer in layers), "")
    pieces = tuple(Piece(name, outline=outline, holes=holes) for outline, holes in found)
    edges = {layer: np.where(layer.paths.closed, 0, UNOWNED) for layer in layers if not (layer.fill or most)}
    return Outlines(pieces, edges=edges, is_one_for_all=len(found[0][0]) > 1)


def _names(layers: list[Layer], owners: Indices, count: int) -> list[str]:
    """That of each piece's largest edge, or else of its layer."""
    names = [name or _own_name(layer) for layer in layers for name in layer.path_names or [""] * len(layer.paths)]
    boxes = np.concatenate([areas.path_boxes(layer.paths) for layer in layers if len(layer.paths)])
    largest = np.zeros(count + 1, np.int64)
    order = np.argsort((boxes[:, 2:] - boxes[:, :2]).sum(axis=1), kind="stable")
    largest[owners[order]] = order
    return [names[index] for index in largest[:count]]


def _own_name(layer: Layer) -> str:
    name = layer.name.rpartition("/")[2]
    return "" if name in (UNNAMED, "0") or name.startswith("#") else name
