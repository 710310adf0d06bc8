"""The cuts that a garment file's notch points stand for."""

from __future__ import annotations

import numpy as np
import shapely

from pipeline.base.arrays import Array
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import from_xy, to_xy
from pipeline.importers.dxf.entities import polyline

DEPTH_MM = 5.0
WIDTH_MM = 3.0
NOTCH_LAYERS = ("4", "80", "81", "82", "83")

_SLIT_OR_V, _T, _CASTLE, _CHECK, _U = NOTCH_LAYERS
_PROBE_MM = 0.5


def notch(layer: str, at: complex, way: complex | None, depth: float, width: float, piece: shapely.Geometry) -> Paths:
    """A notch of the kind that its layer says, cut into the piece. `way` is its direction, if the file gives one."""
    depth = depth or DEPTH_MM
    way = _inwards(at, way, piece)
    is_slit = layer == _SLIT_OR_V and not width
    side, tip = 0.5j * way * (width or WIDTH_MM), at + depth * way
    if is_slit or layer == _T:
        crossbar = [] if is_slit else [polyline([tip - side, tip + side])]
        return Paths.concatenate([polyline([at, tip]), *crossbar])

    left, right = _on_edge(np.array([at - side, at + side]), piece)
    if layer == _CASTLE:
        return polyline([left, tip - side, tip + side, right])
    if layer == _U:
        shoulder = tip - way * min(abs(side), depth)
        return polyline([left, shoulder - side, shoulder + side, right], [0, 1, 0, 0])
    return polyline([left, tip - side if layer == _CHECK else tip, right])


def _inwards(at: complex, way: complex | None, piece: shapely.Geometry) -> complex:
    """Programs differ on whether the angle points into the piece or out of it, and some give none."""
    if way is not None:
        ahead, behind = shapely.contains_xy(piece, to_xy(at + _PROBE_MM * way * np.array([1, -1])))
        return -way if behind and not ahead else way
    edge = piece.boundary
    along = edge.project(shapely.Point(at.real, at.imag))
    around = shapely.line_interpolate_point(edge, (along + np.array([-_PROBE_MM, _PROBE_MM])) % edge.length)
    before, after = from_xy(shapely.get_coordinates(around))
    return _inwards(at, 1j * np.exp(1j * np.angle(after - before)), piece)


def _on_edge(points: Array, piece: shapely.Geometry) -> Array:
    """On a curved edge the sides of a notch would otherwise stop short of it, and leave the waste attached."""
    return from_xy(shapely.get_coordinates(shapely.shortest_line(piece.boundary, shapely.points(to_xy(points))))[::2])
