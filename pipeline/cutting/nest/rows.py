"""Shapes as spans of x in rows of equal height, which makes overlap a matter of comparing numbers.

A row's spans cover all of the shape that reaches into it, so shapes whose spans do not overlap do not either.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.base.arrays import Floats, Indices
from pipeline.cutting.nest.model import HAIR_MM, Pose, Spread
from pipeline.geometry import areas
from pipeline.geometry.paths import spread

STEPS_PER_MM = 1000
"""Along a row, places are whole numbers of these steps."""
_ROW_STEPS = 1 << 40


class RowSpans(NamedTuple):
    """Sorted by row and then by x, and apart within a row."""

    rows: Indices
    lefts: Indices
    rights: Indices

    def on_one_line(self) -> tuple[Indices, Indices]:
        """Their ends, with each row set far behind the one before, so that one sorted search serves all rows."""
        return along(self.rows, self.lefts), along(self.rows, self.rights)


def along(rows: Indices, x: Indices) -> Indices:
    """Places in rows as places on the one line of `Spans.on_one_line`."""
    return rows * _ROW_STEPS + x


@lru_cache(maxsize=4096)
def spans_of(pose: Pose, gap: float, pitch: float) -> RowSpans:
    """With its padding, for a pose whose box is at the origin. Rows are `pitch` high."""
    padded = pose.padded(gap)
    return _covering(padded, first_row_top(gap), pitch)


def barred_spans(cloth: Spread, gap: float, pitch: float) -> RowSpans:
    """What shapes must keep out of, in the same rows."""
    if cloth.barred is None or cloth.barred.is_empty:
        return RowSpans(*np.zeros((3, 0), np.int64))
    return _covering(cloth.barred, first_row_top(gap), pitch)


def sides_of(area: shapely.Geometry, top: float, pitch: float, count: int) -> tuple[Floats, Floats]:
    """The least and greatest x of an area in `count` rows from `top`, which must cover it. Infinite in empty rows."""
    spans = _covering(area, top, pitch)
    lefts, rights = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lefts, spans.rows, spans.lefts / STEPS_PER_MM)
    np.maximum.at(rights, spans.rows, spans.rights / STEPS_PER_MM)
    return lefts, rights


def last_place(pose: Pose, cloth: Spread, pitch: float) -> tuple[int, int]:
    """The furthest step and row at which a pose's box is still on the cloth. Negative if it never is."""
    spare = min(cloth.length - pose.length + HAIR_MM, _ROW_STEPS / 4 / STEPS_PER_MM)
    return int(spare * STEPS_PER_MM // 1), int((cloth.width - pose.width + HAIR_MM) // pitch)


def first_row_top(gap: float) -> float:
    """The first row begins just above the padding of a shape at the top of the cloth."""
    return -(0.511 * gap + 0.02)


def _covering(area: shapely.Geometry, top: float, pitch: float) -> RowSpans:
    """Whatever lies in a row is either on its middle line, or straight above or below an edge in it."""
    points, ring = shapely.get_coordinates(shapely.get_rings(areas.polygons(area)), return_index=True)
    points = (points - (0, top)) * (STEPS_PER_MM, 1 / pitch)
    ends = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
    is_rising = ends[:, 0, 1] > ends[:, 1, 1]
    ends[is_rising] = ends[is_rising, ::-1]
    first = np.floor(ends[:, 0, 1]).astype(np.int64)
    edge, nth = spread(np.floor(ends[:, 1, 1]).astype(np.int64) - first + 1)
    rows, (x0, y0, x1, y1) = first[edge] + nth, ends[edge].reshape(-1, 4).T

    def x_at(y: Floats, if_level: float) -> Floats:
        share = np.divide(y - y0, y1 - y0, out=np.full(len(y), if_level), where=y1 > y0)
        return x0 + (x1 - x0) * share.clip(0, 1)

    entering, leaving = x_at(rows + 0.0, 0.0), x_at(rows + 1.0, 1.0)
    crosses = (y0 <= rows + 0.5) & (rows + 0.5 < y1)
    crossed, at = rows[crosses], x_at(rows + 0.5, 0.0)[crosses]
    order = np.lexsort((at, crossed))
    return _merged(
        np.concatenate([rows, crossed[order][::2]]),
        np.floor(np.concatenate([np.minimum(entering, leaving), at[order][::2]])).astype(np.int64),
        np.ceil(np.concatenate([np.maximum(entering, leaving), at[order][1::2]])).astype(np.int64),
    )


def _merged(rows: Indices, lefts: Indices, rights: Indices) -> RowSpans:
    order = np.lexsort((lefts, rows))
    rows, lefts, rights = rows[order], lefts[order], rights[order]
    reach = np.maximum.accumulate(along(rows, rights))
    starts = np.flatnonzero(np.append(True, along(rows, lefts)[1:] > reach[:-1]))
    return RowSpans(rows[starts], lefts[starts], np.maximum.reduceat(rights, starts))
