"""DXF files. The geometry, which may be millions of points, is written in bulk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely

from machines.laser.dxf_document import colour_of, open_dxf
from pipeline.artwork import ARC, CUBIC, Affine, Layer, Paths, fill_in
from pipeline.geometry import Geometries, Indices, Mask, areas, curves, offsets_of, spread, to_xy

# A spline's counts are 16-bit numbers, and readers slow down on very long entities.
SPANS_PER_SPLINE = 1000
VERTICES_PER_POLYLINE = 30_000
# Readers such as GDAL draw a spline through a fixed number of points to a span, wherever those fall.
_POINTS_READ_PER_SPAN = 24
_READ_WITHIN_MM = 0.04
_CORNER_RADIANS = 0.01
_OUTER_LOOP, _POLYLINE_LOOP = 1, 2
_BATCH_SEGMENTS = 60_000
_FIRST_HANDLE = 0x10000
_POINT = "10\n$\n20\n$\n"


def write_dxf(path: Path, layers: Sequence[Layer], size: tuple[float, float]) -> None:
    """Smooth runs of Béziers are cubic SPLINEs, and lines and arcs are polylines with bulges. Areas are hatched."""
    handle = _FIRST_HANDLE
    entities = [_entities(layer, size[1]) for layer in layers]
    last_handle = handle + sum(len(each) for each in entities)
    with open_dxf(path, "R2004", layers, size, last_handle) as (stream, owner, colour_numbers):
        for layer, own in zip(layers, entities, strict=True):
            colour = colour_of(layer)
            common = (
                f"5\n@\n330\n{owner}\n100\nAcDbEntity\n8\n{layer.name}\n"
                f"62\n{colour_numbers[colour]}\n420\n{int(colour[1:], 16)}\n"
            )
            if isinstance(own, Paths):
                for batch in _batches(own):
                    stream.write(_strokes(batch, common, handle))
                    handle += len(batch)
            elif len(own):
                stream.write(_hatches(own, common, handle))
                handle += len(own)


def write_r12(path: Path, layers: Sequence[Layer], size: tuple[float, float], tolerance: float) -> None:
    """Straight-sided POLYLINEs only. R12 has no fills, so areas are their outlines."""
    with open_dxf(path, "R12", layers, size, _FIRST_HANDLE) as (stream, _, colour_numbers):
        for layer in layers:
            on_layer = f"8\n{layer.name}\n"
            colour = colour_numbers[colour_of(layer)]
            opening = f"0\nPOLYLINE\n{on_layer}62\n{colour}\n66\n1\n10\n0\n20\n0\n30\n0\n70\n$\n"
            vertex, closing = f"0\nVERTEX\n{on_layer}{_POINT}", f"0\nSEQEND\n{on_layer}"
            templates = [f"~{vertex}", opening + vertex, f"~{vertex}{closing}", opening + vertex + closing]
            fine = min(tolerance, layer.spacing.clearance / 20 or tolerance) if layer.spacing else tolerance
            for batch in _batches(_cut_up(_y_up(layer.paths, size[1]), VERTICES_PER_POLYLINE)):
                vertices, offsets = curves.flatten(batch, fine)
                counts = np.diff(offsets) - batch.closed
                line, place = spread(counts)
                points = vertices[offsets[line] + place]
                choices = (place == 0) + 2 * (place == counts[line] - 1)
                stream.write(fill_in(templates, choices, np.c_[batch.closed[line], points.real, points.imag]))


def _y_up(paths: Paths, height: float) -> Paths:
    return curves.transform(paths, Affine(1, -1j, 1j * height))


def _regrouped(paths: Paths, begins: Mask) -> Paths:
    begins[paths.offsets[:-1]] = True
    return Paths(paths.points, paths.kinds, paths.bulges, np.append(np.flatnonzero(begins), len(begins)))


def _cut_up(paths: Paths, longest: Indices | int) -> Paths:
    return _regrouped(paths, spread(paths.counts)[1] % longest == 0)


def _has(paths: Paths, kind: int) -> Mask:
    """For each segment, whether its path has a segment of this kind."""
    return np.repeat(np.logical_or.reduceat(paths.kinds == kind, paths.offsets[:-1]), paths.counts)


def _entities(layer: Layer, height: float) -> Paths | Geometries:
    """A polygon for each HATCH of a filled layer, or else a path for each polyline and spline, in order."""
    paths = _y_up(layer.paths, height)
    if layer.fill:
        return areas.polygons(areas.region(paths))
    # Some readers draw an arc of more than half a turn round the wrong centre.
    paths = curves.subdivide(paths, 1 + (np.abs(paths.bulges) > 1 + 1e-9))
    is_cubic = paths.kinds == CUBIC
    if is_cubic.any():
        spans = -(-curves.chord_counts(paths, _READ_WITHIN_MM) // _POINTS_READ_PER_SPAN)
        paths = _between_corners(curves.subdivide(paths, np.where(is_cubic, spans, 1)), layer.spacing is not None)
    return _cut_up(paths, np.where(_has(paths, CUBIC), SPANS_PER_SPLINE, VERTICES_PER_POLYLINE))


def _between_corners(paths: Paths, keeps_smooth_lines: bool) -> Paths:
    """End each run of Béziers at a corner, which many readers would cut off, and where a line or an arc follows.

    A pattern's own line may have millions of short straights between its curves. Those stay in the spline.
    """
    leaving, arriving = curves.tangents(paths)
    is_corner = (leaving * np.roll(arriving, 1).conj()).real < np.cos(_CORNER_RADIANS)
    in_spline = paths.kinds == CUBIC
    if keeps_smooth_lines:
        is_arc = paths.kinds == ARC
        in_spline = _has(_regrouped(paths, is_corner | is_arc | np.roll(is_arc, 1)), CUBIC)
    return _regrouped(paths, (in_spline != np.roll(in_spline, 1)) | (in_spline & is_corner))


def _batches(paths: Paths) -> Iterator[Paths]:
    starts = np.flatnonzero(np.diff(paths.offsets[:-1] // _BATCH_SEGMENTS, prepend=-1))
    for which in np.split(np.arange(len(paths)), starts[1:]):
        yield paths.take(which)


def _strokes(entities: Paths, common: str, first_handle: int) -> bytes:
    """Each entity is a run of rows: its head, a spline's knots, its segments, and its last point."""
    point_3d = f"{_POINT}30\n0\n"
    templates = [
        f"0\nLWPOLYLINE\n{common}100\nAcDbPolyline\n90\n$\n70\n$\n",
        _POINT,
        f"{_POINT}42\n&\n",
        "",
        f"0\nSPLINE\n{common}100\nAcDbSpline\n210\n0\n220\n0\n230\n1\n70\n8\n71\n3\n72\n$\n73\n$\n74\n0\n"
        + "40\n0\n" * 4,
        "40\n$\n" * 3,
        "40\n$\n" * 4,
        point_3d * 3,
        point_3d,
    ]
    polyline, vertex, bulged, nothing, spline, knot, last_knot, span, end = range(len(templates))
    counts, closed, owner = entities.counts, entities.closed & (entities.counts > 1), entities.owners
    is_spline = _has(entities, CUBIC)[entities.offsets[:-1]]
    knot_rows = counts * is_spline
    first_row = offsets_of(2 + counts + knot_rows)
    choices, values = np.empty(first_row[-1], np.int64), np.zeros((first_row[-1], 6))

    heads, tails = first_row[:-1], first_row[1:] - 1
    choices[heads] = np.where(is_spline, spline, polyline)
    values[heads, 0] = first_handle + np.arange(len(entities))
    values[heads, 1] = np.where(is_spline, 3 * counts + 5, counts + ~closed)
    values[heads, 2] = np.where(is_spline, 3 * counts + 1, closed)
    choices[tails] = np.select([is_spline, closed], [end, nothing], vertex)
    values[tails, 0], values[tails, 1] = entities.ends.real, entities.ends.imag

    # Every knot is tripled, which makes each span a Bézier of its own. The first and last have a fourth.
    entity, place = spread(knot_rows)
    rows = heads[entity] + 1 + place
    choices[rows] = np.where(place == counts[entity] - 1, last_knot, knot)
    values[rows] = place[:, None] + 1

    rows = (heads + 1 + knot_rows - entities.offsets[:-1])[owner] + np.arange(len(owner))
    is_arc = entities.kinds == ARC
    choices[rows] = np.select([is_spline[owner], is_arc], [span, bulged], vertex)
    values[rows] = entities.points.view(np.float64)[:, :6]
    values[rows[is_arc], 2] = entities.bulges[is_arc]
    return fill_in(templates, choices, values)


def _hatches(shapes: Geometries, common: str, first_handle: int) -> bytes:
    """A solid HATCH for each polygon, as some readers take every loop after the first for a hole."""
    templates = [
        f"0\nHATCH\n{common}100\nAcDbHatch\n10\n0\n20\n0\n30\n0\n"
        "210\n0\n220\n0\n230\n1\n2\nSOLID\n70\n1\n71\n0\n91\n$\n",
        "92\n$\n72\n0\n73\n1\n93\n$\n",
        _POINT,
        f"{_POINT}97\n0\n",
        f"{_POINT}97\n0\n75\n0\n76\n1\n98\n0\n",
    ]
    hatch, loop, corner, last_of_loop, last_of_hatch = range(len(templates))
    rings, shape_of = shapely.get_rings(shapes, return_index=True)
    loops, is_outer = areas.from_lines(rings), np.diff(shape_of, prepend=-1) > 0
    first_rows = offsets_of(is_outer + 1 + loops.counts)
    heads, tails = first_rows[:-1] + is_outer, first_rows[1:] - 1
    choices, values = np.full(first_rows[-1], corner), np.zeros((first_rows[-1], 2))
    choices[heads], choices[heads[is_outer] - 1] = loop, hatch
    values[choices == corner] = to_xy(loops.points[:, 0])
    values[heads] = np.c_[_POLYLINE_LOOP + _OUTER_LOOP * is_outer, loops.counts]
    values[heads[is_outer] - 1] = np.c_[first_handle + np.arange(len(shapes)), np.bincount(shape_of)]
    choices[tails] = np.where(np.roll(is_outer, -1), last_of_hatch, last_of_loop)
    return fill_in(templates, choices, values)
