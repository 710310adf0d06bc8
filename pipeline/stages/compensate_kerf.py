"""Allowing for the width of the cut."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from pipeline.artwork import Drawing
from pipeline.artwork.held import held, tabs_of, unbroken
from pipeline.base.arrays import Indices, Mask
from pipeline.base.errors import JobError
from pipeline.base.units import PositiveLength, show_count, show_length
from pipeline.context import Context, Tool
from pipeline.geometry import areas, curves
from pipeline.geometry.chains import end_points, started_near
from pipeline.geometry.faces import outlines_of
from pipeline.geometry.graph import LineGraph
from pipeline.geometry.inside import is_hole
from pipeline.geometry.offset import MITRE_LIMIT, offset_each
from pipeline.geometry.overlaps import SAME_LINE_MM, distinct_stretches, foot, points_on
from pipeline.geometry.paths import Paths, offsets_of
from pipeline.stages.base import Stage
from pipeline.stages.layers import cut_layers, warn_of_crossed_pieces, with_outlines

# In a sharp inner corner, an outline moves up to this many times as far as along its sides.
_FURTHEST_MITRE = 6


class CompensateKerf(Stage):
    """Move cut outlines out and holes in by half the width of the cut, so that pieces come out at their true size."""

    kerf: PositiveLength | None = Field(None, le=10, description="Width of the cut. Default: the material's.")
    keep: Literal["pieces", "sheet"] = Field(
        "pieces", description="`sheet` is for a stencil or perforated cloth, where the outermost shapes are holes."
    )

    @property
    def is_for_stencil(self) -> bool:
        """Whether the sheet is kept, and the shapes are waste."""
        return self.keep == "sheet"

    def overhang(self, tool: Tool) -> float:
        """The furthest that an outline can move out, in mm."""
        return MITRE_LIMIT * (self.kerf or tool.line_width) / 2

    def check(self, drawing: Drawing, context: Context) -> None:
        """Refuse to work without a kerf."""
        if not (self.kerf or context.tool.line_width):
            raise JobError("The material gives no kerf.", "Give one here, such as `kerf: 0.15 mm`.", key="kerf")

    def apply(self, drawing: Drawing, context: Context) -> Drawing:
        """The drawing with its cut layers as one, whose outlines have been moved."""
        self.check(drawing, context)
        half = (self.kerf or context.tool.line_width) / 2
        layers = cut_layers(drawing)
        stretches = distinct_stretches(Paths.concatenate(map(unbroken, layers)), SAME_LINE_MM)
        graph, edge_of = LineGraph.joining(stretches)
        rims, shared = outlines_of(graph)
        if not len(rims.paths):
            context.warn(
                "`compensate-kerf` found no closed outline with `operation: cut`, and changed nothing.",
                code="no-outline",
            )
            return drawing
        warn_of_crossed_pieces(graph, "allowance for the kerf", context)

        inwards = is_hole(areas.rings(rims.paths)) ^ (self.keep == "sheet")
        moved, sources = offset_each(rims.paths, np.where(inwards, -half, half))
        is_moved = np.isin(np.arange(len(rims.paths)), sources)
        if not is_moved.all():
            context.warn(
                f"{show_count(int((~is_moved).sum()), 'hole')} narrower than the kerf of {show_length(2 * half)} "
                "will be cut on the line and come out too large. The preview rings them.",
                code="hole-narrower-than-kerf",
                places=rims.paths.starts[~is_moved],
            )
            drawing = replace(drawing, marks=(*drawing.marks, *rims.paths.starts[~is_moved][:200].tolist()))
        if len(shared):
            context.warn(
                f"{show_count(len(shared), 'edge')} shared by two pieces will be cut on the line, which takes "
                f"{show_length(half)} from each.",
                f"To avoid that, leave a gap of at least {show_length(2 * half)}.",
                code="shared-edges",
                places=graph.edges.take(shared).starts,
            )

        # An outline takes the turn of its last stretch, so an order that was safe stays safe.
        rim_of = np.full(len(graph.edges), -1)
        rim_of[rims.walks.members] = np.where(is_moved[rims.sides], rims.sides, -1)
        stays = np.flatnonzero(rim_of[edge_of] < 0)
        turns = _last_of_each(rim_of[edge_of], len(rims.paths))[sources]
        moved = started_near(moved, stretches.paths.ends[turns])
        is_on_rim = np.isin(stretches.places, stretches.places[np.repeat(rim_of[edge_of] >= 0, 2)]).reshape(-1, 2)
        whole = Paths.concatenate([_extended(stretches.paths.take(stays), is_on_rim[stays], moved, half), moved])
        whole = whole.take(np.argsort(np.append(stays, turns), kind="stable")).chained()

        tabs = tabs_of(layers)
        tabs = tabs._replace(reach=tabs.reach + half)
        return with_outlines(drawing, layers, lambda style: held(style, whole, tabs))


def _extended(lines: Paths, was_on_rim: Mask, rims: Paths, moved_by: float) -> Paths:
    """Lengthen the lines that a rim has moved away from until they meet it again. The flags are for each end."""
    ends = np.flatnonzero(was_on_rim)
    if not len(ends):
        return lines
    tips = end_points(lines)[ends]
    segments, tip, t = points_on(rims, tips, _FURTHEST_MITRE * moved_by + SAME_LINE_MM)
    feet = curves.point_at(rims, segments, t)
    nearest = np.lexsort((np.abs(feet - tips[tip]), tip))
    nearest = nearest[np.diff(tip[nearest], prepend=-1) > 0]
    ends, tips, feet = ends[tip[nearest]], tips[tip[nearest]], feet[nearest]

    is_finish = ends % 2 == 1
    leaving, arriving = curves.tangents(lines)
    onward = np.where(is_finish, arriving[lines.offsets[ends // 2 + 1] - 1], -leaving[lines.offsets[ends // 2]])
    falls_short = foot(feet - tips, onward) > 0
    links = Paths.from_segments(np.where(is_finish, tips, feet), np.where(is_finish, feet, tips)).take(falls_short)
    turns = np.append(3 * lines.owners + 1, (3 * (ends // 2) + 2 * is_finish)[falls_short])
    offsets = offsets_of(np.bincount(turns // 3))
    return curves.merge_straight_runs(
        Paths.concatenate([lines, links]).pick(np.argsort(turns, kind="stable"), None, offsets)
    )


def _last_of_each(labels: Indices, count: int) -> Indices:
    """Where each label last occurs. Labels of -1 are passed over."""
    last = np.zeros(count + 1, np.int64)
    np.maximum.at(last, labels, np.arange(len(labels)))
    return last[:count]
