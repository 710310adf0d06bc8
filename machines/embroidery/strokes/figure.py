"""A connected shape as satin columns, and the places where they meet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery.column import Column
from machines.embroidery.strokes.axis import Axis
from machines.embroidery.strokes.junctions import Arm, settled_arms
from machines.embroidery.strokes.rails import rungs_of_dot, rungs_of_stroke
from pipeline.geometry import Points, areas, to_xy

_FINEST_STEP_MM, _COARSEST_STEP_MM = 0.15, 0.5
_POINTS_ACROSS = 5
_HAIR_MM = 0.01
_THREAD_REACH_MM = 0.25
"""Thread covers what is this near to a column."""
_SMALLEST_PATCH_MM2 = 0.12
_OVERHUNG_MM = 0.2
"""A column's thread covers this much beyond its edge."""
_STRAY_MM = 0.22


class ColumnJoin(NamedTuple):
    """One end of a column lies against another column, or against a different part of itself."""

    arm: int
    end: int
    """The arm's first or last rung."""
    host: int
    place: complex
    """A point in the host there."""
    seam: tuple[complex, complex] | None = None
    """A point on the host's edge, and the unit direction from there into the host."""
    is_hop: bool = False
    """Whether bare cloth lies between the two, as under the dot of an i."""


class SatinFigure(NamedTuple):
    """Columns that can all be reached from one another through their joins."""

    columns: list[Column]
    joins: list[ColumnJoin]
    polygon: shapely.Polygon
    """What they cover."""


def figure_of(polygon: shapely.Polygon, spacing: float) -> SatinFigure | None:
    """The strokes of a shape, with `spacing` mm between needle points along an edge. None if it has no clear ones."""
    # Swelling it by a hair closes cracks, and parts rings that touch.
    polygon = max(areas.polygons(polygon.buffer(_HAIR_MM, join_style="mitre").simplify(_HAIR_MM / 2)), key=shapely.area)
    shapely.prepare(polygon)
    step = float(np.clip(2 * polygon.area / polygon.length / _POINTS_ACROSS, _FINEST_STEP_MM, _COARSEST_STEP_MM))
    # Finer points get past cracks in the outline, and junctions taken one at a time past a tangle.
    for finer in (1, 2.3, 5):
        if (axis := Axis.of(polygon, step / finer)) is None:
            continue
        branches = axis.branches()
        for may_cross in (True, False):
            arms = settled_arms(axis, branches, may_cross)
            figure = (
                SatinFigure([Column.along(rungs_of_dot(polygon), spacing)], [], polygon)
                if _is_dot(arms)
                else _joined(arms, spacing, polygon)
            )
            if not _strays(figure := _patched(figure, spacing)):
                return figure
        if finer > 1:
            break
    return None


def with_mark(letter: SatinFigure, mark: SatinFigure) -> tuple[SatinFigure, complex]:
    """One figure of a letter and its dot or accent, and the tip of the mark to which the needle hops."""
    tips = [(index, end) for index, column in enumerate(mark.columns) for end in (0, column.last)]
    places = np.array([mark.columns[index].middles[end] for index, end in tips])
    count = len(letter.columns)
    own = letter.columns[: min((join.arm for join in letter.joins if join.is_hop), default=count)]
    apart = np.array([np.abs(column.middles - places[:, None]).min(axis=1) for column in own])
    host, tip = map(int, np.unravel_index(apart.argmin(), apart.shape))
    hop = ColumnJoin(tips[tip][0] + count, tips[tip][1], host, complex(places[tip]), is_hop=True)
    joins = [join._replace(arm=join.arm + count, host=join.host + count) for join in mark.joins]
    return SatinFigure(letter.columns + mark.columns, [*letter.joins, hop, *joins], letter.polygon), hop.place


def _is_dot(arms: list[Arm]) -> bool:
    """Whether the axis is too short to have a direction."""
    if len(arms) != 2:
        return not arms
    branch = arms[0].branch
    broad = branch.centres[branch.squareness > 0.9]
    return not arms[0].onward and (len(broad) < 2 or np.abs(broad - broad[0]).max() < 0.6 * branch.radii.max())


def _strokes(arms: list[Arm]) -> Iterator[tuple[list[Arm], bool]]:
    """Branches end to end, each by the arm at which it is entered, and whether they make a ring."""
    seen: set[Arm] = set()
    for first in sorted(arms, key=lambda arm: arm.onward is not None):
        stroke: list[Arm] = []
        arm: Arm | None = first
        while arm and arm not in seen:
            stroke.append(arm)
            seen.update((arm, arm.far))
            arm = arm.far.onward
        if stroke:
            yield stroke, first.onward is not None


def _joined(arms: list[Arm], spacing: float, polygon: shapely.Polygon) -> SatinFigure:
    strokes = list(_strokes(arms))
    columns = [_column(stroke, is_ring, spacing) for stroke, is_ring in strokes]
    column_of = {end: index for index, (stroke, _) in enumerate(strokes) for arm in stroke for end in (arm, arm.far)}
    joins = [
        ColumnJoin(index, end, column_of[arm.host], arm.host.centre, arm.seam)
        for index, (stroke, _) in enumerate(strokes)
        for arm, end in ((stroke[0], 0), (stroke[-1].far, columns[index].last))
        if arm.host
    ]
    return SatinFigure(columns, joins, polygon)


def _column(stroke: list[Arm], is_ring: bool, spacing: float) -> Column:
    column = Column.along(rungs_of_stroke(stroke, is_ring), spacing, is_ring)
    first, last = _hidden_tip(stroke[0], column.rungs), _hidden_tip(stroke[-1].far, column.rungs[:, ::-1])
    return replace(column, rungs=column.rungs[:, first : column.last + 1 - last])


def _hidden_tip(arm: Arm, rungs: Points) -> int:
    """How many rungs of an arm that comes in at a slant lie under its host, where they would only crowd the seam."""
    if not arm.host:
        return 0
    across = (rungs[:, : rungs.shape[1] // 3] - arm.seam[0]) / arm.seam[1]
    is_slanting = np.abs(np.diff(across.real, axis=0)[0]) > np.abs(np.diff(across.imag, axis=0)[0])
    return int(np.append(is_slanting & (across.real > -_OVERHUNG_MM).all(axis=0), False).argmin())


def _patched(figure: SatinFigure, spacing: float) -> SatinFigure:
    """With a small column for each nook that no rung reaches, such as one behind a barb."""
    polygon = figure.polygon
    rings = [np.append(column.rungs[0], column.rungs[1, ::-1]) for column in figure.columns]
    bands = shapely.simplify([shapely.Polygon(to_xy(ring)) for ring in rings], 0.03, preserve_topology=False)
    bands = shapely.buffer(shapely.make_valid(bands), _THREAD_REACH_MM, quad_segs=1)
    bare = areas.polygons(polygon.difference(shapely.union_all(bands)))
    bare = bare[(shapely.area(bare) > _SMALLEST_PATCH_MM2) & (shapely.area(bare) > 0.08 * shapely.length(bare))]
    bare = bare[shapely.area(shapely.convex_hull(bare)) < 2 * shapely.area(bare)]
    columns, joins = list(figure.columns), list(figure.joins)
    middles = np.concatenate([column.middles for column in columns])
    owners = np.repeat(np.arange(len(columns)), [column.last + 1 for column in columns])
    for nook in bare:
        patch = max(areas.polygons(nook.buffer(2 * _THREAD_REACH_MM, quad_segs=2) & polygon), key=shapely.area)
        columns.append(column := Column.along(rungs_of_dot(patch), spacing))
        apart = np.abs(column.middles[[0, -1], None] - middles)
        end, nearest = np.unravel_index(apart.argmin(), apart.shape)
        joins.append(
            ColumnJoin(len(columns) - 1, int(end) * column.last, int(owners[nearest]), complex(middles[nearest]))
        )
    return SatinFigure(columns, joins, polygon)


def _strays(figure: SatinFigure) -> bool:
    """Whether any rung crosses cloth that should stay bare."""
    polygon = figure.polygon
    right, left = np.hstack([column.rungs for column in figure.columns])
    probes = (right + (left - right) * np.linspace(0, 1, 7)[1:-1, None]).ravel()
    outside = probes[~shapely.intersects_xy(polygon, probes.real, probes.imag)]
    return not shapely.dwithin(polygon, shapely.points(to_xy(outside)), _STRAY_MM).all()
