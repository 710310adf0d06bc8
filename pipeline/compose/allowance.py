"""Moving outlines outwards, as for a seam allowance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from pipeline.artwork import Drawing, Layer, Piece
from pipeline.artwork.outlines import ON_EDGE_MM, piece_of
from pipeline.base.errors import JobError
from pipeline.base.units import show_count
from pipeline.context import Context
from pipeline.geometry import areas
from pipeline.geometry.inside import is_hole
from pipeline.geometry.offset import offset_each
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import from_xy

_FIRST_STEP_MM = 0.25
_FEW_CORNERS = 2000


def with_allowance(piece: Piece, distance: float, context: Context) -> Piece:
    """In every size, the outline moves out and holes in, and notches move with their edge. Markings stay.

    What was the outline becomes the sew line, unless the piece has one.
    """
    outline, holes = _offset(piece, distance, context)
    old, new = Paths.concatenate([piece.outline, piece.holes]), Paths.concatenate([outline, holes])
    edges = [layer for layer in piece.layers if layer.role == "edge"]
    first = max(edges, key=lambda layer: layer.bounds.width + layer.bounds.height, default=None)
    layers = []
    for layer in piece.layers:
        if layer.role == "notch":
            layers.append(layer.with_paths(_with_their_edge(layer.paths, old, new)))
        elif layer is first or layer.role != "edge":
            layers.append(layer.with_paths(new) if layer is first else layer)
    return replace(
        piece,
        outline=outline,
        holes=holes,
        sew_line=piece.sew_line if len(piece.sew_line) or distance < 0 else piece.outline,
        notches=_with_their_edge(piece.notches, old, new),
        artwork=(Drawing(tuple(layers)),),
        grades=tuple(with_allowance(grade, distance, context) for grade in piece.grades),
    )


def with_shapes_grown(drawing: Drawing, distance: float, context: Context) -> Drawing:
    """For a drawing in which nothing closed is cut: its filled shapes and closed lines grow."""
    lines = [layer for layer in drawing.layers if not layer.fill]
    has_outlines = any(layer.paths.closed.any() for layer in lines)
    if not has_outlines and len(lines) == len(drawing.layers):
        raise JobError("The layer has no closed outline to offset.", "Remove `offset`.", key="offset")
    grown = [layer.with_paths(_grown_area(layer, distance)) if layer.fill else layer for layer in drawing.layers]
    if not has_outlines:
        return drawing.with_layers(grown)
    moved = with_allowance(piece_of(Piece(""), lines), distance, context).layers
    return drawing.with_layers([*(layer for layer in grown if layer.fill), *moved])


def _grown_area(layer: Layer, distance: float) -> Paths:
    """Filled shapes that grow into each other unite."""
    area = areas.region(layer.paths)
    is_intricate = shapely.get_num_coordinates(area) > _FEW_CORNERS
    grown = _rounded_out(area, distance) if is_intricate else area.buffer(distance, join_style="mitre", mitre_limit=3)
    if grown.is_empty:
        raise _nothing_left()
    return areas.outlines(grown)


def _rounded_out(area: shapely.Geometry, distance: float) -> shapely.Geometry:
    """One long step round the stairs of a traced picture takes minutes, so short ones smooth them first."""
    rest, step = abs(distance), _FIRST_STEP_MM
    while rest:
        step = min(rest, step)
        area = area.buffer(np.copysign(step, distance)).simplify(step / 100)
        rest, step = rest - step, 2 * step
    return area


def _nothing_left() -> JobError:
    return JobError("The offset leaves nothing of one of the shapes.", "Make it smaller.", key="offset")


def _offset(piece: Piece, distance: float, context: Context) -> tuple[Paths, Paths]:
    """The new outline and holes."""
    closed = Paths.concatenate([piece.outline, piece.holes])
    inwards = is_hole(areas.rings(closed))
    moved, sources = offset_each(closed, np.where(inwards, -distance, distance), "mitre")
    vanished = ~np.isin(np.arange(len(closed)), sources)
    if (vanished & ~inwards).any():
        raise _nothing_left()
    if vanished.any():
        text = f"{show_count(int(vanished.sum()), 'hole')} too small for the offset will be cut as drawn."
        context.warn(text, code="hole-too-small", key="offset")
    rings = areas.rings(moved)
    one, other = shapely.STRtree(rings).query(rings, "intersects")
    if (one != other).any():
        text = "With the offset, some outlines run into each other."
        context.warn(text, "Draw them further apart.", code="outlines-collide", key="offset")
    # An outline that closes round a narrow bay makes a new hole.
    is_outline = (sources < len(piece.outline)) & ~is_hole(rings)
    return moved.take(is_outline), Paths.concatenate([moved.take(~is_outline), closed.take(vanished)])


def _with_their_edge(notches: Paths, old_edges: Paths, new_edges: Paths) -> Paths:
    """A part that does not reach the edge, as the bar of a T, goes with the nearest that does."""
    if not len(notches):
        return notches
    old, new = (shapely.multilinestrings(areas.line_strings(paths)) for paths in (old_edges, new_edges))
    lines = areas.line_strings(notches)
    mouths = shapely.get_point(shapely.shortest_line(old, lines), 0)
    ways = from_xy(shapely.get_coordinates(shapely.shortest_line(mouths, new))).reshape(-1, 2)
    shifts = ways[:, 1] - ways[:, 0]
    if (reaches := shapely.dwithin(old, lines, ON_EDGE_MM)).any():
        shifts[~reaches] = shifts[reaches][shapely.STRtree(lines[reaches]).nearest(lines[~reaches])]
    return replace(notches, points=notches.points + shifts[notches.owners, None])
