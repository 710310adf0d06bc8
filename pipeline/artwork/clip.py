"""Keeping the part of a layer or picture that lies inside a region."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from pipeline.artwork.drawing import Drawing, Layer
from pipeline.artwork.picture import Picture
from pipeline.artwork.raster import Painter
from pipeline.artwork.view import View
from pipeline.base.arrays import Colours
from pipeline.colour import BLACK
from pipeline.geometry import areas
from pipeline.geometry.clip import clip_area, clip_lines
from pipeline.geometry.plane import Bounds, to_xy


def clip_layer(layer: Layer, region: shapely.Geometry) -> list[Layer]:
    """What is left of a layer. Its fill and its stroke part company, as the cut edge has no stroke."""
    if not len(layer.paths) or region.is_empty:
        return []
    shapely.prepare(region)
    if not layer.spacing and region.covers(shapely.MultiPoint(to_xy(layer.bounds.corners)).convex_hull):
        return [layer]
    clipped = []
    if layer.fill:
        clipped.append(replace(layer, stroke=None).with_paths(clip_area(layer.paths, region)))
    if layer.stroke:
        clipped.append(replace(layer, fill=None).reshaped(lambda paths: clip_lines(paths, region)))
    return [part for part in clipped if len(part.paths)]


def clip_picture(picture: Picture, area: shapely.Geometry) -> Picture:
    """The picture, clear outside an area."""
    mask = Painter(Drawing((Layer(areas.outlines(area), stroke=None, fill=BLACK),)))

    def paint(view: View) -> Colours:
        pixels = np.array(picture.paint(view))
        pixels[..., 3] = pixels[..., 3].astype(np.uint16) * mask(view)[..., 3] // 255
        return pixels

    box = Bounds(*area.bounds)
    view = View.of(box, max(1, round(box.width / picture.view.pixel_width)))
    made_from = picture, lambda other: clip_picture(other, area)
    return Picture(
        box, view.columns, view.rows, paint, True, picture.operation, group=picture.group, made_from=made_from
    )
