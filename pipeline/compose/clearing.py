"""Keeping a fill clear of other artwork, such as a name or a logo."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Grid, Picture, View
from pipeline.artwork.convert import to_drawing
from pipeline.base.arrays import Geometries
from pipeline.context import Context
from pipeline.geometry import areas

# An outline that leaves less than this share of the area outside it is a border, and the fill belongs inside it.
_OUTSIDE_A_BORDER = 0.15
_LEAST_MARGIN_MM = 0.01
_PICTURE_PIXELS = 400
_NEARLY_WHITE = 240


def cleared(
    area: shapely.Geometry, others: Iterable[Artwork], margin: float, context: Context, piece: str = ""
) -> shapely.Geometry:
    """The area less all within `margin` mm of the other artwork, and less what that encloses, as an O does.

    If it is the area of one `piece` among others, that is named when nothing is left.
    """
    grown = [shape for artwork in others for shape in _grown(artwork, max(margin, _LEAST_MARGIN_MM), context)]
    if not grown or area.is_empty:
        return area
    taken = areas.polygons(shapely.union_all(grown))
    solids = shapely.polygons(shapely.get_exterior_ring(taken))
    parts, tree = areas.polygons(area), shapely.STRtree(solids)
    near = (tree.query(part, "intersects") for part in parts)
    kept = [_beside(part, taken[own], solids[own]) for part, own in zip(parts, near, strict=True)]
    left = shapely.union_all(areas.polygons(np.array(kept, object)))
    if left.is_empty:
        context.warn(
            f"Clear of those layers, there is no room for the fill{f' in {piece}' if piece else ''}.",
            "Make them, or the margin, smaller.",
            code="no-room-for-fill",
            key="clear-of",
        )
    return left


def _beside(part: shapely.Polygon, taken: Geometries, solids: Geometries) -> shapely.Geometry:
    """What is left of one shape: that outside the solids, or inside the innermost of them that is a border."""
    is_border = np.zeros(len(solids), bool)
    large = np.flatnonzero(shapely.area(solids) > part.area / 2)
    for index in large[np.argsort(-shapely.area(solids[large]))]:
        outside, inside = part.difference(solids[index]), part.intersection(solids[index]).difference(taken[index])
        if outside.area < min(_OUTSIDE_A_BORDER * part.area, inside.area):
            part, is_border[index] = inside, True
    return part.difference(shapely.union_all(solids[~is_border])) if len(solids) else part


def _grown(artwork: Artwork, margin: float, context: Context) -> Geometries:
    if not isinstance(artwork, Drawing):
        if context.is_sketch:  # Painting or tracing may take a kernel, and only the outline of a fill is sketched.
            return np.empty(0, object)
        if isinstance(artwork, Picture):
            return np.array([_ink_of(artwork).buffer(margin)])
        assert isinstance(artwork, Grid)
        artwork = to_drawing(artwork)
    grown = []
    for layer in artwork.layers:
        reach = margin + areas.TOLERANCE_MM
        if layer.fill:
            grown += list(shapely.buffer(areas.polygons(areas.region(layer.paths)), reach, quad_segs=16))
        if layer.stroke:
            grown += list(shapely.buffer(areas.line_strings(layer.paths), reach + layer.stroke_width / 2, quad_segs=16))
    return np.array(grown, object)


def _ink_of(picture: Picture) -> shapely.Geometry:
    """The pixels that are neither clear nor white, coarsely, and with a pixel to spare."""
    box = picture.bounds
    view = View.of(box, max(1, round(_PICTURE_PIXELS * box.width / max(box.width, box.height))))
    pixels = picture.paint(view)
    is_ink = (pixels[..., 3] > 0) & (pixels[..., :3].min(axis=-1) < _NEARLY_WHITE)
    is_ink = is_ink if (pixels[..., 3] > 0).all() else pixels[..., 3] > 0
    rows, columns = np.nonzero(np.diff(is_ink, axis=1, prepend=False, append=False))
    x, y = view.left + columns * view.pixel_width, view.top + rows[::2] * view.pixel_height
    wide, tall = view.pixel_width / 2, view.pixel_height / 2
    return shapely.union_all(shapely.box(x[::2] - wide, y - tall, x[1::2] + wide, y + 3 * tall))
