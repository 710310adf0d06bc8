"""Nesting shapes by their boxes. It is exact for rectangles, and the quickest layout of anything else."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Floats
from pipeline.cutting.nest.model import HAIR_MM, Demand, Lay, Pose, Spot, Spread, largest_first

_ENDLESS_MM = 1e10


def fill_by_boxes(demand: Demand, cloth: Spread, gap: float) -> Lay:
    """As many as fit, largest first, each as far left and then as high as it goes. Nothing may be barred."""
    poses = {shape: own for shape in largest_first(demand) if (own := cloth.poses_of(shape))}
    least = np.min([(pose.length, pose.width) for own in poses.values() for pose in own] or [(0, 0)], axis=0) + gap
    # Each box carries its gap at its right and bottom, so the cloth is as much larger.
    free = np.array([[0, 0, min(cloth.length, _ENDLESS_MM) + gap, cloth.width + gap]], float)
    spots = []
    for shape, own in poses.items():
        for _ in range(demand[shape]):
            if not (found := [spot for pose in own if (spot := _first_place(free, pose, gap))]):
                break
            spots.append(min(found, key=lambda spot: (spot.at.real + spot.pose.length / 2, spot.at.imag)))
            pose, at = spots[-1]
            taken = np.array([at.real, at.imag, at.real + pose.length + gap, at.imag + pose.width + gap])
            free = _without(free, taken, least)
    return Lay(cloth, tuple(spots))


def _first_place(free: Floats, pose: Pose, gap: float) -> Spot | None:
    size = np.array([pose.length, pose.width]) + gap - HAIR_MM
    corners = free[(free[:, 2:] - free[:, :2] >= size).all(axis=1), :2]
    return Spot(pose, complex(*min(corners.tolist()))) if len(corners) else None


def _without(free: Floats, taken: Floats, least: Floats) -> Floats:
    """The largest boxes that are still free. They may overlap, and those too small for any shape are dropped."""
    is_hit = ((free[:, :2] < taken[2:] - HAIR_MM) & (free[:, 2:] > taken[:2] + HAIR_MM)).all(axis=1)
    parts = np.repeat(free[None, is_hit], 4, axis=0)
    for side in range(4):
        parts[side, :, side] = taken[side - 2]
    parts = parts.reshape(-1, 4)
    parts = np.unique(parts[(parts[:, 2:] - parts[:, :2] >= least - HAIR_MM).all(axis=1)], axis=0)
    every = np.concatenate([free[~is_hit], parts])
    holders = ((every[:, :2] <= parts[:, None, :2]) & (every[:, 2:] >= parts[:, None, 2:])).all(axis=2).sum(axis=1)
    return np.concatenate([free[~is_hit], parts[holders == 1]])
