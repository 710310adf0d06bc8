"""The areas of clipping paths and viewports."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from pipeline.artwork import HAIRLINE_MM
from pipeline.base.arrays import Geometries
from pipeline.geometry import areas
from pipeline.importers.shapes import Shapes, ShapeStyle

_SLACK_MM = 1e-6


@dataclass
class Clip:
    """What is inside any of `shapes`, and inside the clip `within`. Clips and shapes go by their numbers."""

    within: int | None
    shapes: list[int] = field(default_factory=list)


def regions_of(clips: list[Clip], shapes: Shapes, styles: list[ShapeStyle]) -> Geometries:
    """The area of each clip. A clip depends only on earlier ones."""
    # Nearly every clipping shape is one plain outline, and a file may have thousands.
    lone = np.array([shape for clip in clips for shape in clip.shapes], np.int64)
    lone = lone[shapes.counts[lone] == 1]
    polygons = shapely.polygons(areas.rings(shapes.take(lone).paths)) if len(lone) else np.empty(0, object)
    is_valid = shapely.is_valid(polygons)
    plain = dict(zip(lone[is_valid].tolist(), polygons[is_valid], strict=True))
    regions = np.empty(len(clips), object)

    def area(shape: int) -> shapely.Geometry:
        style = styles[shape]
        whole = plain.get(shape) or areas.region(
            shapes.span(shape, shape + 1), "evenodd" if style.is_even_odd else "nonzero"
        )
        return within(whole, style.group)

    def within(area: shapely.Geometry, clip: int | None) -> shapely.Geometry:
        return area if clip is None else shapely.MultiPolygon(list(areas.polygons(area & regions[clip])))

    for index, clip in enumerate(clips):
        parts = [area(shape) for shape in clip.shapes]
        regions[index] = within(parts[0] if len(parts) == 1 else shapely.union_all(parts), clip.within)
    return regions


def without_idle_clips(shapes: Shapes, styles: list[ShapeStyle], regions: Geometries) -> list[ShapeStyle]:
    """Free the shapes that lie wholly inside their clips, so that they can share layers with their neighbours."""
    has_paths = shapes.counts > 0
    clipped = np.array(
        [i for i, style in enumerate(styles) if style.group is not None and style.group >= 0 and has_paths[i]], np.int64
    )
    if not len(clipped):
        return styles
    widths = np.array([styles[shape].stroke_width for shape in clipped])
    boxes = shapes.take(clipped).boxes() + (_SLACK_MM - widths * (widths > HAIRLINE_MM))[:, None] * [1, 1, -1, -1]
    shapely.prepare(regions)
    inside = shapely.covers(regions[[styles[shape].group for shape in clipped]], shapely.box(*boxes.T))
    freed = set(clipped[inside].tolist())
    return [style._replace(group=None) if shape in freed else style for shape, style in enumerate(styles)]
