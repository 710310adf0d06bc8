"""A fill that runs on from a piece's neighbours, and does not start at the piece's own corner."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Picture, Piece, View
from pipeline.base.arrays import Colours
from pipeline.compose.fill import clipped, field_over, filled
from pipeline.compose.options import Repeat
from pipeline.geometry import areas, curves
from pipeline.geometry.bend import Bend
from pipeline.geometry.clip import keep_segments
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds

_STEP_MM = 2.0


@dataclass(frozen=True, eq=False)
class RunOn:
    """Where a piece lies in the field that it shares with the pieces that it is sewn to."""

    to_field: Affine
    """From the piece's coordinates to the garment's, laid flat seam to seam."""
    sew_line: shapely.Geometry
    seams: shapely.Geometry
    """The parts of the sew line that are joined, in the piece's coordinates."""
    stretch: complex = 1
    """A factor for the whole field, with which a ring of seams closes."""
    bend: Bend | None = None
    """From the garment's coordinates to the pattern that shows there."""
    squeeze: float = 1.0
    """The least that any distance on the garment is, as a share of the same in the unbent pattern."""

    def area(self, piece: Piece, margin: float) -> shapely.Geometry:
        """What the fill covers: it keeps its margin from every edge but those of seams."""
        if not margin:
            return piece.region
        sides = areas.line_strings(
            Paths.from_segments(*curves.flatten(areas.outlines(shapely.segmentize(piece.region, _STEP_MM)), 1).edges)
        )
        middles = shapely.centroid(sides)
        is_seam = shapely.distance(middles, self.seams) <= shapely.distance(middles, self.sew_line) + 0.01
        is_seam &= shapely.dwithin(middles, piece.solid.boundary, 0.01)
        kept_from = shapely.line_merge(shapely.multilinestrings(sides[~is_seam]))
        return piece.region.difference(kept_from.buffer(margin, quad_segs=16))

    def fill(self, motif: Artwork, repeat: Repeat, placing: Affine, area: shapely.Geometry, sketch: bool) -> Artwork:
        """As `filled`, for an area in the piece's coordinates."""
        placing, to_piece = Affine(self.stretch, 1j * self.stretch) @ placing, self.to_field.inverse()
        if sketch:
            return filled(motif, repeat, to_piece @ placing, area, sketch)
        if not self.bend:
            return clipped(field_over(motif, repeat, to_piece @ placing, area, sketch), area, self.seams)
        around = areas.transform_shape(area, self.to_field).buffer(self.bend.furthest + _STEP_MM, quad_segs=2)
        field = _bent(
            field_over(motif, repeat, placing, around, sketch), self.bend, self.squeeze, Bounds(*around.bounds)
        )
        return clipped(field.transformed(to_piece), area, self.seams)


def _bent(field: Artwork, bend: Bend, squeeze: float, box: Bounds) -> Artwork:
    """A line is redrawn with more clearance than is asked, so that enough is left where the bend narrows it."""

    def lines_in_box(paths: Paths) -> Paths:
        low, high = curves.segment_boxes(paths)
        reaches = (high.real >= box.left) & (low.real <= box.right) & (high.imag >= box.top) & (low.imag <= box.bottom)
        return bend.paths_undone(keep_segments(paths, reaches))

    if isinstance(field, Drawing):
        bent = (layer.reshaped(bend.paths_undone if layer.fill else lines_in_box, squeeze) for layer in field.layers)
        return field.with_layers(replace(layer, stroke_width=layer.stroke_width / squeeze) for layer in bent)
    assert isinstance(field, Picture)

    def paint(view: View) -> Colours:
        places = view.x + 1j * view.y[:, None]
        places = places + bend.shift(places)
        box = Bounds.of(places).grown(view.pixel_width)
        under = View.of(box, max(1, round(box.width / view.pixel_width)), max(1, round(box.height / view.pixel_height)))
        at = under.to_pixels(places)
        return field.paint(under)[
            at.imag.astype(np.int64).clip(0, under.rows - 1), at.real.astype(np.int64).clip(0, under.columns - 1)
        ]

    return replace(field, paint=paint)
