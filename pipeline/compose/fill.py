"""Covering closed shapes with a repeated pattern."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Grid, Layer, Picture
from pipeline.artwork.clip import clip_layer, clip_picture
from pipeline.artwork.convert import to_drawing
from pipeline.artwork.drawing import Sizing
from pipeline.base.errors import JobError
from pipeline.base.limits import require_segments
from pipeline.base.units import show_count, show_length
from pipeline.compose.options import LayerOptions, Repeat
from pipeline.compose.repeat import Lattice, copied, tiled
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.geometry.clip import keep_segments
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds, to_xy

_SIMPLER = "Make the pattern larger or simpler."


def area_to_fill(
    shapes: shapely.Geometry, options: LayerOptions, context: Context, piece: str = ""
) -> shapely.Geometry:
    """The shapes less the margin. If they are those of one `piece` among others, it may leave nothing."""
    if shapes.is_empty:
        remedy = "Fill a layer with closed outlines. If they look closed, their ends do not quite meet."
        raise JobError(f"The layer '{options.fill}' has no closed shape to fill.", remedy, key="fill")
    if not options.margin:
        return shapes
    insides = shapely.buffer(areas.polygons(shapes), -options.margin, quad_segs=16)
    lost = int(shapely.is_empty(insides).sum())
    if lost and piece:
        context.warn(f"The margin leaves no room for the fill in {piece}.", code="no-room-for-fill", key="margin")
    elif lost == len(insides):
        cause = f"A margin of {show_length(options.margin)} leaves nothing to fill."
        raise JobError(cause, "Make it smaller.", key="margin")
    elif lost:
        context.warn(
            f"The margin leaves no room for the fill in {show_count(lost, 'shape')} of '{options.fill}'.",
            code="no-room-for-fill",
            key="margin",
        )
    return shapely.union_all(insides)


def filled(motif: Artwork, repeat: Repeat, placing: Affine, area: shapely.Geometry, sketch: bool) -> Artwork:
    """Repeat the motif where it is, move the whole field by `placing`, and keep what lies in the area.

    A sketch is the outline of the area alone, with what is known of the motif's spacing.
    """
    field = field_over(motif, repeat, placing, area, sketch)
    return field if sketch and isinstance(field, Drawing) else clipped(field, area)


def field_over(motif: Artwork, repeat: Repeat, placing: Affine, area: shapely.Geometry, sketch: bool) -> Artwork:
    """Every copy that reaches the area, whole. Cells become a drawing."""
    unplaced = areas.transform_shape(area, placing.inverse())
    lattice, box = Lattice.of(motif, repeat), Bounds(*unplaced.bounds)
    if isinstance(motif, Drawing):
        shifts = lattice.covering(motif.bounds, box)
        corners = shifts[:, None] + motif.bounds.grown(1e-3).corners
        # Most copies have a corner inside, which is far quicker to ask, and is enough to refuse a huge fill.
        shapely.prepare(unplaced)
        reaches = shapely.intersects_xy(unplaced, corners[:, 0].real, corners[:, 0].imag)
        require_segments(motif.segment_count * int(reaches.sum()), _SIMPLER, "fill")
        reaches[~reaches] = shapely.intersects(unplaced, shapely.polygons(to_xy(corners[~reaches])))
        require_segments(motif.segment_count * int(reaches.sum()), _SIMPLER, "fill")
        if sketch:
            return Drawing(tuple(replace(layer, paths=areas.outlines(area)) for layer in _each_kind(motif)))
        field: Artwork = copied(motif, lattice, shifts[reaches]) if reaches.any() else Drawing()
    else:
        field = tiled(motif, lattice, box)
    if isinstance(field, Grid):
        if sketch:
            return Drawing((Layer(areas.outlines(area)),))
        field = to_drawing(field)
    return field.transformed(placing)


def clipped(field: Artwork, area: shapely.Geometry, open_edges: shapely.Geometry | None = None) -> Artwork:
    """What of a field lies in the area. Lines that reach `open_edges` go all the way, to meet their other halves."""
    if isinstance(field, Picture):
        return clip_picture(field, area)
    assert isinstance(field, Drawing)
    marks = tuple(mark for mark in field.marks if shapely.intersects_xy(area, mark.real, mark.imag))
    parts = (_with_wide_breaks(part, open_edges) for layer in field.layers for part in clip_layer(layer, area))
    return Drawing(tuple(replace(part, sizing=_as_fill(part.sizing)) for part in parts), marks=marks)


def _as_fill(sizing: Sizing | None) -> Sizing:
    return Sizing(is_exact=bool(sizing and sizing.is_exact), is_fill=True)


def _each_kind(motif: Drawing) -> list[Layer]:
    return list({(layer.name, layer.stroke, layer.fill, layer.spacing): layer for layer in motif.layers}.values())


def _with_wide_breaks(layer: Layer, except_on: shapely.Geometry | None) -> Layer:
    """A line that only just leaves the area would start again within its own clearance: stop it earlier."""
    if not layer.spacing or layer.fill:
        return layer
    gap = layer.spacing.pitch / 2

    def widened(paths: Paths) -> Paths:
        is_narrow = np.append(np.abs(paths.starts[1:] - paths.ends[:-1]) < gap, False) & ~paths.closed
        if except_on is not None:
            is_narrow[is_narrow] = ~shapely.dwithin(except_on, shapely.points(to_xy(paths.ends[is_narrow])), gap)
        if not is_narrow.any():
            return paths
        lengths = curves.lengths(paths)
        travelled = np.cumsum(lengths)
        after = (travelled[paths.offsets[1:] - 1] - gap * is_narrow)[paths.owners] - travelled
        keep = np.where(is_narrow[paths.owners], np.clip(1 + after / np.maximum(lengths, 1e-12), 0, 1), 1)
        every = np.arange(paths.segment_count)
        return keep_segments(curves.stretches(paths, every, np.zeros(len(every)), keep, paths.offsets), keep > 1e-6)

    return layer.reshaped(widened)
