"""The shop's offcuts, from the sizes and outline files under `arrange.stock`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Drawing
from pipeline.base.errors import JobError
from pipeline.base.spelling import canonical
from pipeline.base.units import show_size
from pipeline.context import Context
from pipeline.cutting.options import Stock
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers import read_artwork

MOST_OFFCUTS = 1000
MOST_OUTLINES = 2000
# A flaw that is drawn as a line, such as a tear, is taken to reach this far to each side.
_TEAR_MM = 0.5


class Offcut(NamedTuple):
    """One piece of cloth from stock."""

    name: str
    area: shapely.Geometry
    """With the top left of its box at the origin. Its holes are flaws."""
    entry: int
    """Its place in the job's list."""


def offcuts_of(stock: Sequence[Stock], fabric: str, fabrics: Sequence[str], context: Context) -> list[Offcut]:
    """Those of one of the job's `fabrics`, in the order of the list."""
    offcuts = []
    for index, entry in enumerate(stock):
        with context.at(*context.key, "stock", index):
            if _fabric_of(entry, fabrics) == canonical(fabric):
                offcuts += [Offcut(name, area, index) for name, area in _areas_of(entry, context)] * entry.count
            if len(offcuts) > MOST_OFFCUTS:
                raise JobError(f"There are more than {MOST_OFFCUTS:,} offcuts of one fabric.", "List fewer.")
    return offcuts


def _fabric_of(entry: Stock, fabrics: Sequence[str]) -> str:
    if len(fabrics) == 1 and not (entry.fabric and fabrics[0]):
        return canonical(fabrics[0])
    if canonical(entry.fabric or "") in map(canonical, fabrics):
        return canonical(entry.fabric or "")
    named = [name for name in fabrics if name]
    if entry.fabric:
        raise JobError(f"No piece is cut from '{entry.fabric}'.", f"There are: {', '.join(named)}.", key="fabric")
    written = f"file: {entry.file}" if entry.size is None else f"size: {entry.size[0]:g} x {entry.size[1]:g}"
    raise JobError(
        f"The pieces are of several fabrics, and this offcut names none: {', '.join(named)}.",
        f"Write it like `{{{written}, fabric: {named[0]}}}`.",
    )


def _areas_of(entry: Stock, context: Context) -> list[tuple[str, shapely.Geometry]]:
    if entry.size:
        return [(f"of {show_size(*entry.size)}", shapely.box(0, 0, *entry.size))]
    path = context.find(entry.file or "")
    artwork = read_artwork(path, context, entry.units)
    paths = Paths.concatenate(layer.paths for layer in artwork.layers) if isinstance(artwork, Drawing) else None
    if paths is not None and len(paths) > MOST_OUTLINES:
        cause = f"'{path.name}' has {len(paths):,} lines, past the limit of {MOST_OUTLINES:,} for offcuts."
        raise JobError(cause, "Draw only each offcut's outline, and one round each flaw.")
    if paths is None or not (found := _between(paths)):
        raise JobError(f"'{path.name}' has no closed outline.", "Draw round the offcut, and save that as SVG or DXF.")
    moved = [areas.transform_shape(area, Affine.move(-Bounds(*area.bounds).origin)) for area in found]
    return [(f"'{path.name}'" + f", outline {number}" * (len(moved) > 1), area) for number, area in enumerate(moved, 1)]


def _between(paths: Paths) -> list[shapely.Geometry]:
    """Each outermost outline is an offcut. Whatever else is drawn on it, in any colour, is a flaw."""
    shapes = shapely.make_valid(shapely.polygons(areas.rings(paths.take(paths.closed))), method="structure")
    shapes = areas.polygons(np.atleast_1d(shapes)) if paths.closed.any() else []
    flaws = list(shapely.buffer(areas.line_strings(paths.take(~paths.closed)), _TEAR_MM))
    outermost: list[shapely.Polygon] = []
    for shape in sorted(shapes, key=lambda shape: -shape.area):
        under = next((each for each in outermost if (each & shape).area > 0.01 * shape.area), None)
        if under is None:
            outermost.append(shape)
        elif shape.area < 0.99 * under.area:  # Or else it is the same outline, both filled and stroked.
            flaws.append(shape)
    return [area for shape in outermost if not (area := shape - shapely.union_all(flaws)).is_empty]
