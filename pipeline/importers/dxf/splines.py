"""B-splines of any degree, rational or not, as cubic Béziers."""

from __future__ import annotations

import numpy as np

from pipeline.base.arrays import Floats, Points
from pipeline.geometry.paths import CUBIC, LINE, Paths, straight

# As a share of the spline's size: a thousandth of a millimetre in a metre.
_TOLERANCE = 1e-6
_MOST_HALVINGS = 10

_FITTED, _CHECKED = np.linspace(0, 1, 4), np.array([0.15, 0.5, 0.85])


def _bernstein(t: Floats) -> Floats:
    return np.stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])


def spline_through(points: Points, tangents: list[complex], is_closed: bool) -> Paths:
    """The cubic that CAD programs draw through fit points, spaced by chords. An end with no tangent is unbent."""
    from scipy.interpolate import CubicSpline

    points = np.append(points, points[:1]) if is_closed else points
    points = points[np.append(True, np.diff(points) != 0)]
    if len(points) < 2:
        return Paths.from_segments(points, points)
    chords = np.abs(np.diff(points))
    along = np.append(0, np.cumsum(chords))
    ends = tuple((1, tangent / abs(tangent)) if tangent else (2, 0j) for tangent in tangents)
    slopes = CubicSpline(along, points, bc_type="periodic" if is_closed else ends)(along, 1)
    handles = points[:-1] + slopes[:-1] * chords / 3, points[1:] - slopes[1:] * chords / 3
    return _one_path(np.stack([points[:-1], *handles, points[1:]], axis=1), _TOLERANCE * chords.max())


def spline_paths(controls: Points, weights: Floats, knots: Floats, degree: int) -> Paths:
    """Fit a Bézier through four points of each knot span, and halve the spans that it does not follow.

    The ordinary spline is a cubic on each span already, so it comes out exact at the first try.
    """
    from scipy.interpolate import BSpline

    origin = controls[0]
    spline = BSpline(knots, np.stack([(controls - origin) * weights, weights], axis=1), degree)
    tolerance = _TOLERANCE * np.abs(controls - origin).max()
    to_handles = np.linalg.inv(_bernstein(_FITTED))

    def along(breaks: Floats, t: Floats) -> Points:
        values = spline(breaks[:-1, None] * (1 - t) + breaks[1:, None] * t)
        return values[..., 0] / values[..., 1]

    breaks = np.unique(knots[degree : len(controls) + 1])
    for _ in range(_MOST_HALVINGS + 1):
        samples = along(breaks, _FITTED)
        points = samples @ to_handles
        strays = np.abs(points @ _bernstein(_CHECKED) - along(breaks, _CHECKED)).max(axis=1) > tolerance
        if not strays.any():
            break
        breaks = np.union1d(breaks, (breaks[:-1] + breaks[1:])[strays] / 2)
    points[:, ::3] = samples[:, ::3]
    return _one_path(points + origin, tolerance)


def _one_path(points: Points, tolerance: float) -> Paths:
    """Béziers end to end. Those that are straight become lines: Illustrator writes straight sides as splines too."""
    chords = points[:, 3:] - points[:, :1]
    handles, lengths = (points - points[:, :1]) * chords.conj(), np.abs(chords)
    within = (np.abs(handles.imag) <= tolerance * lengths) & (
        np.abs(handles.real - lengths**2 / 2) <= 0.501 * lengths**2
    )
    is_line = within.all(axis=1) & (lengths[:, 0] > tolerance)
    points[is_line] = straight(points[is_line, 0], points[is_line, 3])
    kinds = np.where(is_line, LINE, CUBIC).astype(np.uint8)
    return Paths(points, kinds, np.zeros(len(kinds)), np.array([0, len(kinds)]))
