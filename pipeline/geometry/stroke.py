"""The area that a stroke covers, with its caps and joins."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths, offsets_of, spread
from pipeline.geometry.plane import Affine

Cap = Literal["butt", "round", "square"]
Join = Literal["miter", "miter-clip", "round", "bevel"]

_TOLERANCE_OF_WIDTH = 3e-4
_GENTLE_RADIANS = 0.1
_NO_LENGTH_MM = 1e-9


class Nib(NamedTuple):
    """How a stroke is shaped, in SVG's words."""

    cap: Cap = "butt"
    join: Join = "miter"
    mitre_limit: float = 4.0
    skew: complex = 0j
    """Zero for a round nib. A squashed one is the circle under `z + skew * conj(z)`, with its area kept."""

    @property
    def squash(self) -> Affine:
        """From a round nib to this one."""
        scale = 1 / math.sqrt(1 - abs(self.skew) ** 2)
        return Affine((1 + self.skew) * scale, 1j * (1 - self.skew) * scale)

    def under(self, affine: Affine) -> Nib:
        """The nib after a transform. How much wider it gets is `affine.factor`."""
        if affine.down == 1j * affine.across and not self.skew:
            return self
        whole = affine @ self.squash
        less, more = sorted(((whole.across - 1j * whole.down), (whole.across + 1j * whole.down)), key=abs)
        skew = less / more.conjugate() if abs(less) < 0.9999 * abs(more) else 0j
        # Rounded, as files round their matrices, and strokes that are alike should share a layer.
        return self._replace(skew=complex(round(skew.real, 4), round(skew.imag, 4)))


def stroke_outline(paths: Paths, width: float, nib: Nib) -> Paths:
    """Closed paths that cover the stroke when filled by the non-zero rule. They may overlap and cross themselves."""
    if nib.skew:
        round_one = stroke_outline(curves.transform(paths, nib.squash.inverse()), width, nib._replace(skew=0j))
        return curves.transform(round_one, nib.squash)
    if not len(paths) or width <= 0:
        return Paths.empty()
    counts = curves.chord_counts(paths, min(_TOLERANCE_OF_WIDTH * width + 2e-4, 0.002))
    chords = curves.subdivide(paths, counts)
    starts, ends, is_node = chords.points[:, 0], chords.points[:, 3], spread(counts)[1] == 0
    kept = np.abs(ends - starts) > _NO_LENGTH_MM
    if not kept.any():
        return Paths.empty()
    sizes = np.bincount(chords.owners[kept], minlength=len(paths))
    starts, ends, is_node, closed = starts[kept], ends[kept], is_node[kept], paths.closed[sizes > 0]
    chord, backwards, offsets, is_cap = _there_and_back(sizes[sizes > 0], closed)
    following = np.arange(1, len(chord) + 1)
    following[offsets[1:] - 1] = offsets[:-1]
    is_corner = is_node[np.where(backwards, chord, chord[following])]
    tails, heads = np.where(backwards, ends[chord], starts[chord]), np.where(backwards, starts[chord], ends[chord])
    return _left_side(tails, heads, following, offsets, is_corner, is_cap, width / 2, nib)


def _there_and_back(sizes: Indices, closed: Mask) -> tuple[Indices, Mask, Indices, Mask]:
    """Each path's chords forwards and then backwards: one ring with two caps, or two rings if it is closed."""
    path, place = spread(2 * sizes)
    size, backwards = sizes[path], place >= sizes[path]
    chord = offsets_of(sizes)[path] + np.where(backwards, 2 * size - 1 - place, place)
    begins = (place == 0) | (place == size) & closed[path]
    is_cap = ((place == size - 1) | (place == 2 * size - 1)) & ~closed[path]
    return chord, backwards, np.append(np.flatnonzero(begins), len(chord)), is_cap


def _left_side(
    tails: Points,
    heads: Points,
    following: Indices,
    offsets: Indices,
    is_corner: Mask,
    is_cap: Mask,
    half: float,
    nib: Nib,
) -> Paths:
    """Each chord moved to its left, and led round its head to the next. A cap is a join through half a turn."""
    lengths = np.abs(heads - tails)
    way = (heads - tails) / lengths
    turn = np.angle(way[following] / way)
    turn[is_cap | (np.abs(turn) > np.pi - 1e-9)] = np.pi
    tip = half * np.tan(turn / 2)
    is_outer, is_mitred = turn > 0, is_corner & ~is_cap & nib.join.startswith("miter")
    # The two sides simply meet, or else the outline goes round by way of two more points.
    meet = np.where(
        is_outer,
        np.where(is_mitred, nib.mitre_limit * np.cos(turn / 2) >= 1, turn < _GENTLE_RADIANS),
        -tip <= np.minimum(lengths, lengths[following]) / 2,
    )
    reach: Floats = np.where(meet, tip, 0.0)
    if nib.cap == "square":
        reach[is_cap] = half
    if nib.join == "miter-clip":
        cut = is_mitred & is_outer & ~meet
        reach[cut] = half * (nib.mitre_limit - np.cos(turn[cut] / 2)) / np.sin(turn[cut] / 2)
    end = heads + way * (reach - 1j * half)
    start = np.where(meet, end, heads - way[following] * (reach + 1j * half))
    # On the inside of a tight bend it passes through the corner itself, so that no part winds the wrong way.
    middle = np.where(is_outer | meet, end, heads)
    is_round = is_outer & ~meet & np.where(is_cap, nib.cap == "round", ~is_corner | (nib.join == "round"))

    before = np.empty_like(start)
    before[following] = start
    corners = np.stack([before, end, middle, start], axis=1)
    bulges = np.zeros((len(tails), 3))
    bulges[is_round, 2] = np.tan(turn[is_round] / 4)
    kept = (corners[:, 1:] != corners[:, :-1]).ravel()
    rings = np.unique(offsets_of(kept)[3 * offsets])
    return Paths.from_segments(corners[:, :-1].ravel()[kept], corners[:, 1:].ravel()[kept], bulges.ravel()[kept], rings)
