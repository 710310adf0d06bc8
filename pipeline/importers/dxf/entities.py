"""The geometry of single DXF entities, in the drawing's own units with y up."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from ezdxf import path as ezpath
from ezdxf.math import OCS, Z_AXIS

from pipeline.artwork import Operation
from pipeline.base.arrays import Array
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import CUBIC, Paths
from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.hatching import Ruling, hatch_lines
from pipeline.importers.dxf.splines import spline_paths, spline_through

Entity = Any

_SPLINE_FRAME = 16


class EntityShape(NamedTuple):
    """An entity's paths in its own plane, and the transform that takes them into its block."""

    paths: Paths
    placement: Affine = Affine()
    is_filled: bool = False
    operation: Operation | None = None


def point(vector: Any) -> complex:
    """A vector as seen from above: any z is dropped."""
    return complex(vector[0], vector[1])


def plane_of(entity: Entity, elevation: float = 0.0) -> Affine:
    """From the entity's own plane to the page. CAD programs mirror an entity by turning its plane over."""
    extrusion = entity.dxf.extrusion
    if extrusion == Z_AXIS or extrusion.is_null:
        return Affine()
    axes = OCS(extrusion)
    return Affine(point(axes.ux), point(axes.uy), point(axes.uz) * elevation)


def figure_of(entity: Entity) -> EntityShape | None:
    """None for an entity that has no outline that we know of."""
    reader = _READERS.get(entity.dxftype())
    return reader(entity) if reader else None


def polyline(vertices: Iterable[complex], bulges: Iterable[float] | None = None, is_closed: bool = False) -> Paths:
    """One path through the vertices. A bulge, one for each vertex, bends the segment that starts there."""
    corners = np.array(list(vertices), complex)
    turns = np.zeros(len(corners)) if bulges is None else np.array(list(bulges), float)
    if len(corners) < 2:
        return Paths.from_segments(corners, corners)
    count = len(corners) - (not is_closed)
    turns[np.abs(turns) < 1e-9] = 0
    return Paths.from_segments(
        corners[:count], np.append(corners[1:], corners[0])[:count], turns[:count], np.array([0, count])
    )


def arc(centre: complex, radius: float, start: float = 0.0, end: float = math.tau) -> Paths:
    """From one angle to another, in radians, the way that angles grow."""
    sweep = (end - start) % math.tau
    # Files round a whole turn to 6.2832.
    is_whole = abs(end - start) > 1e-9 and min(sweep, math.tau - sweep) < 1e-4 < abs(end - start)
    sweep = math.tau if is_whole else sweep
    count = 2 if sweep > math.pi + 1e-9 else 1
    corners = [centre + cmath.rect(radius, start + sweep * step / count) for step in range(count + (not is_whole))]
    return polyline(corners, [math.tan(sweep / count / 4)] * len(corners), is_whole)


def _line(entity: Entity) -> EntityShape:
    return EntityShape(polyline([point(entity.dxf.start), point(entity.dxf.end)]))


def _circle(entity: Entity) -> EntityShape:
    dxf = entity.dxf
    angles = (math.radians(dxf.start_angle), math.radians(dxf.end_angle)) if entity.dxftype() == "ARC" else ()
    return EntityShape(arc(point(dxf.center), abs(dxf.radius), *angles), plane_of(entity, dxf.center.z))


def _ellipse(entity: Entity) -> EntityShape:
    dxf = entity.dxf
    stretch = Affine(point(dxf.major_axis), point(entity.minor_axis), point(dxf.center))
    return EntityShape(arc(0, 1, dxf.start_param, dxf.end_param), stretch)


def _light_polyline(entity: Entity) -> EntityShape:
    rows = np.reshape(entity.lwpoints.values, (-1, 5))
    return EntityShape(
        polyline(rows[:, 0] + 1j * rows[:, 1], rows[:, 4], entity.closed), plane_of(entity, entity.dxf.elevation)
    )


def _polyline(entity: Entity) -> EntityShape | None:
    if entity.is_poly_face_mesh or entity.is_polygon_mesh:
        return None
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME]
    paths = polyline((point(each.location) for each in vertices), (each.bulge for each in vertices), entity.is_closed)
    return EntityShape(paths, plane_of(entity, entity.dxf.elevation.z) if entity.is_2d_polyline else Affine())


def _spline(entity: Entity) -> EntityShape:
    if entity.fit_point_count() and not entity.control_point_count():
        tangents = [point(entity.dxf.get(name, (0, 0))) for name in ("start_tangent", "end_tangent")]
        return EntityShape(spline_through(np.array(list(map(point, entity.fit_points))), tangents, entity.closed))
    spline = entity.construction_tool()
    controls = np.array([point(control) for control in spline.control_points])
    weights = np.array(spline.weights() or np.ones(len(controls)))
    return EntityShape(spline_paths(controls, weights, np.array(spline.knots()), spline.degree))


def _solid(entity: Entity) -> EntityShape:
    corners = entity.vertices()
    return EntityShape(polyline(map(point, corners), is_closed=True), plane_of(entity, corners[0].z), is_filled=True)


def _hatch(entity: Entity) -> EntityShape | None:
    outlines = []
    for boundary in entity.paths.rendering_paths(entity.dxf.get("hatch_style", 0)):
        if hasattr(boundary, "vertices"):
            vertices = boundary.vertices
            outlines.append(polyline(map(point, vertices), (vertex[2] for vertex in vertices), is_closed=True))
        else:
            outlines += map(_from_beziers, ezpath.from_hatch_edge_path(boundary).sub_paths())
    edges = Paths.concatenate(outlines)
    if entity.dxf.solid_fill:
        return EntityShape(edges, plane_of(entity, entity.dxf.elevation.z), is_filled=True)
    if not (entity.pattern and entity.pattern.lines and len(edges)):
        return None
    area = areas.region(edges, "evenodd", 1e-5 * max(curves.bounds(edges).width, curves.bounds(edges).height, 1e-9))
    rulings = [
        Ruling(line.angle, point(line.base_point), point(line.offset), line.dash_length_items)
        for line in entity.pattern.lines
    ]
    return EntityShape(hatch_lines(rulings, area), plane_of(entity, entity.dxf.elevation.z), operation="score")


def _from_beziers(path: ezpath.Path) -> Paths:
    commands = path.commands()
    paths = polyline([point(path.start), *(point(command.end) for command in commands)])
    points: Array = paths.points
    for index, command in enumerate(commands):
        if isinstance(command, ezpath.Curve4To):
            points[index, 1:3], paths.kinds[index] = (point(command.ctrl1), point(command.ctrl2)), CUBIC
        elif isinstance(command, ezpath.Curve3To):
            points[index, 1:3], paths.kinds[index] = (points[index, ::3] + 2 * point(command.ctrl)) / 3, CUBIC
    return paths


_READERS: dict[str, Callable[[Entity], EntityShape | None]] = {
    "LINE": _line,
    "CIRCLE": _circle,
    "ARC": _circle,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "SOLID": _solid,
    "TRACE": _solid,
    "HATCH": _hatch,
}
