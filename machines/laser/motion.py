"""How long the head takes: straight-line acceleration, with speed limits in curves and at corners."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from machines.laser.options import LaserTiming
from pipeline.artwork import CUBIC, Paths
from pipeline.geometry import Floats, Mask, Points, curves, offsets_of

# The most that one stretch of a Bézier may turn and still count as an arc of even curvature.
_STRETCH_RADIANS = 1.0
_STRAIGHT_ON = 1e-4


@dataclass(frozen=True)
class Moves:
    """All that the time of a set of strokes depends on. A stretch is a part of even curvature."""

    lengths: Floats
    curvatures: Floats
    corners: Floats
    """The angle turned on entering each stretch: pi at the start of a stroke, where the head is at rest."""
    travels: Floats
    segment_count: int

    @classmethod
    def along(cls, paths: Paths, start: complex = 0j) -> Moves:
        first, last = curves.tangents(paths)
        turning = _turning(paths, first, last)
        lengths = curves.lengths(paths)
        corners = np.abs(np.angle(first * np.roll(last, 1).conj()))
        corners[paths.offsets[:-1]] = np.pi

        counts = np.where(_is_uneven(paths, turning), 2 + turning // _STRETCH_RADIANS * 2, 1).astype(np.int64)
        if (uneven := counts > 1).any():
            stretches = curves.subdivide(paths.pick(np.flatnonzero(uneven)), counts[uneven])
            is_stretch, entries = np.repeat(uneven, counts), offsets_of(counts)[:-1]
            lengths, turning = np.repeat(lengths, counts), np.repeat(turning, counts)
            lengths[is_stretch] = curves.lengths(stretches)
            turning[is_stretch] = _turning(stretches, *curves.tangents(stretches))
            corners, at_entries = np.zeros(len(lengths)), corners
            corners[entries] = at_entries
        travels = np.abs(paths.starts - np.append(start, paths.ends[:-1])[: len(paths)])
        return cls(lengths, turning / np.maximum(lengths, 1e-12), corners, travels, paths.segment_count)

    def beam_seconds(self, speed: float, timing: LaserTiming) -> float:
        """Time with the beam on, at a set speed in mm/s."""
        acceleration = timing.acceleration_mm_s2
        # Speeds are squared throughout: a squared speed changes in proportion to distance.
        cruise = np.minimum(speed**2, acceleration / np.maximum(self.curvatures, 1e-12))
        # The head takes a corner as if along the arc that passes the corner deviation away from it.
        cosine = np.cos(self.corners / 2)
        corner = acceleration * timing.corner_deviation_mm * cosine / np.maximum(1 - cosine, 1e-18)
        corner[self.corners < _STRAIGHT_ON] = np.inf
        limit = np.append(np.minimum(corner, np.minimum(cruise, np.roll(cruise, 1))), 0)

        # Each joint's speed is the lowest that any limit before or after it allows, given the distance.
        gain = 2 * acceleration * np.append(0, np.cumsum(self.lengths))
        speeding_up = np.minimum.accumulate(limit - gain) + gain
        slowing_down = np.minimum.accumulate((limit + gain)[::-1])[::-1] - gain
        joints = np.maximum(np.minimum(speeding_up, slowing_down), 0)
        return _seconds(self.lengths, joints[:-1], joints[1:], cruise, acceleration)

    def travel_seconds(self, timing: LaserTiming) -> float:
        return _seconds(self.travels, 0.0, 0.0, timing.travel_speed_mm_s**2, timing.acceleration_mm_s2)

    def overhead_seconds(self, timing: LaserTiming) -> float:
        return self.segment_count * timing.segment_s + len(self.travels) * timing.stroke_s


def _turning(paths: Paths, first: Points, last: Points) -> Floats:
    """The angle through which each segment bends, from its start tangent by way of its middle to its end."""
    points = paths.points
    middle = points[:, 3] + points[:, 2] - points[:, 1] - points[:, 0]
    bends = np.abs(np.angle(middle * first.conj())) + np.abs(np.angle(last * middle.conj()))
    return np.where(paths.kinds == CUBIC, bends, np.abs(4 * np.arctan(paths.bulges)))


def _is_uneven(paths: Paths, turning: Floats) -> Mask:
    """Béziers that are not shaped like a short circular arc."""
    a, b, c = np.abs(np.diff(paths.points, axis=1)).T
    is_round = (np.abs(a - c) < 0.1 * a) & (np.abs(b - a) < 0.2 * a) & (turning < 1.6)
    return (paths.kinds == CUBIC) & ~is_round & (turning > 0.05)


def _seconds(
    lengths: Floats, entry: Floats | float, leaving: Floats | float, cruise: Floats | float, acceleration: float
) -> float:
    """Speed up, cruise and slow down over each length. The three speeds are squared."""
    peak = np.maximum(np.minimum(cruise, (entry + leaving) / 2 + acceleration * lengths), 1e-24)
    ramps = (2 * np.sqrt(peak) - np.sqrt(entry) - np.sqrt(leaving)) / acceleration
    cruising = np.maximum(lengths - (2 * peak - entry - leaving) / (2 * acceleration), 0)
    return float((ramps + cruising / np.sqrt(peak)).sum())


def sweep_seconds(widths: Floats, speed: float, timing: LaserTiming) -> float:
    """Engraving: each row is crossed at full speed, and the head turns round beyond its ends."""
    return float(widths.sum() / speed + len(widths) * 2 * speed / timing.raster_acceleration_mm_s2)
