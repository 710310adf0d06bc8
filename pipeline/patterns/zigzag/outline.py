"""The shape inside an outline file."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from pipeline.artwork import Drawing
from pipeline.base.errors import JobError
from pipeline.base.units import show_count, show_length, show_limit
from pipeline.context import Context
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.importers.choice import Choice
from pipeline.importers.reading import read_source
from pipeline.importers.source import Source


def read_shape(source: Source, context: Context) -> shapely.Geometry:
    """The area within the file's closed lines, in its own millimetres. One inside another is a hole."""
    path, drawing = source.path, read_source(source, Choice(), context)
    if not isinstance(drawing, Drawing):
        raise JobError(f"'{path.name}' holds no outline.", "Give an SVG or DXF file with a closed line.", key="outline")
    tolerance = max(drawing.bounds.width, drawing.bounds.height, 1e-3) / 20_000
    regions = [
        areas.region(layer.paths.take(layer.paths.closed), "nonzero" if layer.fill else "evenodd", tolerance)
        for layer in drawing.layers
    ]
    shape = shapely.union_all(regions)
    open_lines = Paths.concatenate(layer.paths.take(~layer.paths.closed) for layer in drawing.layers)
    if shape.area <= tolerance * shape.length:
        raise _no_shape(path, open_lines)
    if len(open_lines):
        context.warn(
            f"The zigzag leaves out {show_count(len(open_lines), 'open line')} of '{path.name}'.",
            "Only closed outlines enclose a shape.",
            code="open-lines-left-out",
            key="outline",
        )
    shapely.prepare(shape)
    return shape


def _no_shape(path: Path, open_lines: Paths) -> JobError:
    if not len(open_lines):
        return JobError(
            f"The outline in '{path.name}' is empty: it encloses no area.", "Draw one closed shape.", key="outline"
        )
    gaps = np.abs(open_lines.ends - open_lines.starts)
    gap = gaps[np.argmax(open_lines.counts)]
    enough = show_limit(1.01 * gap, least=True)
    return JobError(
        f"The outline in '{path.name}' is open: a line ends {show_length(gap)} from where it starts.",
        f"Close it in the drawing program or, if the gap is only a slip, set `join: {enough}`.",
        key="outline",
    )
