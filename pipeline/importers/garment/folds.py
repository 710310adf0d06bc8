"""Garment pieces that are drawn as one half, up to a fold."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Mask, Points
from pipeline.geometry import curves
from pipeline.geometry.clip import keep_segments
from pipeline.geometry.join import join_loose_lines
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine

# Files in inches round their points to a quarter of a millimetre.
_ON_FOLD_MM = 0.3


class Fold:
    """The straight line through the ends of the longest straight stretch of a mirror line."""

    def __init__(self, mirror: Paths) -> None:
        self.start, self.end = longest_stretch(mirror)
        along = np.exp(1j * np.angle(self.end - self.start))
        frame = Affine(along, 1j * along, self.start)
        self._flat = frame.inverse()
        self.reflection = frame @ Affine.scale(1, -1) @ self._flat

    def holds(self, places: Points) -> Mask:
        """Whether each place is on the fold."""
        return np.asarray(np.abs(self._flat(places).imag) <= _ON_FOLD_MM)

    def halves(self, outline: Paths) -> bool:
        """Whether the outline has a side along the fold, or both its ends on it, and lies wholly to one side."""
        box = curves.bounds(curves.transform(outline, self._flat))
        is_beside = min(abs(box.top), abs(box.bottom)) <= _ON_FOLD_MM < box.height
        return bool(is_beside and self.holds(outline.closed_up().points).all(axis=1).any())

    def is_to_one_side(self, outline: Paths) -> bool:
        """Whether the outline lies all but wholly on one side, so that the line is no centre line."""
        box = curves.bounds(curves.transform(outline, self._flat))
        return min(-box.top, box.bottom) < 0.15 * box.height

    def off(self, paths: Paths) -> Paths:
        """The paths without what lies along the fold."""
        return keep_segments(paths, ~self.holds(paths.points).all(axis=1) | (paths.bulges != 0))

    def opened(self, paths: Paths) -> Paths:
        """Markings and their reflection. What lies along the fold is drawn once."""
        return Paths.concatenate([paths, curves.transform(self.off(paths), self.reflection)])

    def opened_round(self, paths: Paths) -> Paths:
        """An edge and its reflection, joined. What lies along the fold is no edge any more."""
        half = self.off(paths)
        whole = Paths.concatenate([half, curves.transform(half, self.reflection)])
        return join_loose_lines(whole, 2 * _ON_FOLD_MM) if len(half) else half


def longest_stretch(line: Paths) -> tuple[complex, complex]:
    """The ends of the longest straight part, since a grain line or a fold may be drawn with arrowheads."""
    ends = (curves.merge_straight_runs(line) if line.segment_count > 1 else line).points[:, ::3]
    start, end = ends[np.abs(ends[:, 1] - ends[:, 0]).argmax()]
    return complex(start), complex(end)
