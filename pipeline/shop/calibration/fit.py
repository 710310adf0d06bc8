"""The fit itself.

Everything is in logarithms, so that figures stay positive and each time counts by its relative error. A weak pull
towards the starting figures keeps those that the times say nothing about where they were.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pipeline.base.arrays import Array
from pipeline.machine import Plan, Timing
from pipeline.report.uncertainty import figures_of, seconds, sensitivities

LEAST_SCATTER = 0.02
"""A stopwatch and a machine are not trusted to do better, however well a few times happen to agree."""
_PRIOR_DOUBT = 1.5
_UNFOUND_DOUBT = 0.7
_FOUND_WITHIN = 0.5
_CONFLICT = 0.2
_SMALLEST = 1e-4


@dataclass(frozen=True)
class Measurement:
    """A plan, and how long it really took."""

    label: str
    plan: Plan
    seconds: float


@dataclass(frozen=True)
class Fit:
    """The timing figures that suit some measurements best."""

    figures: dict[str, float]
    doubts: dict[str, float]
    """The standard deviation of the logarithm of each figure that was found."""
    covariance: Array
    scatter: float
    used: list[Measurement]
    conflicting: list[Measurement]

    @property
    def not_found(self) -> list[str]:
        return [key for key in self.figures if key not in self.doubts]


def typical_ratio(timing: Timing, measurements: list[Measurement]) -> float:
    """How many times longer than estimated the jobs took. Far from one, the times are in the wrong unit."""
    return float(np.median([each.seconds / seconds(each.plan, timing, {}) for each in measurements]))


def fit(timing: Timing, measurements: list[Measurement]) -> Fit:
    """Fit timing figures to measured times."""
    start = figures_of(timing)
    keys, used = list(start), list(measurements)
    while used:
        figures, residuals, slopes = _solve(timing, keys, used)
        covariance = _covariance(slopes, LEAST_SCATTER)
        freedom = 1 - np.einsum("ij,jk,ik->i", slopes, covariance, slopes) / LEAST_SCATTER**2
        surprise = np.abs(residuals) / np.sqrt(np.maximum(freedom, 0.1))
        if surprise.max() < _CONFLICT:
            break
        # Times that are about equally surprising contradict each other, and nothing tells which is right.
        used = [each for each, value in zip(used, surprise, strict=True) if value < 0.9 * surprise.max()]
    conflicting = [each for each in measurements if not any(each is kept for kept in used)]
    if not used:
        return Fit(start, {}, np.eye(len(keys)) * _UNFOUND_DOUBT**2, LEAST_SCATTER, used, conflicting)

    scatter = max(LEAST_SCATTER, float(np.sqrt((residuals**2).sum() / max(freedom.sum(), 1))))
    doubt = np.sqrt(np.diag(_covariance(slopes, scatter)))
    found = [key for key, value in zip(keys, doubt, strict=True) if value < _FOUND_WITHIN]
    # Figures that were not found but that the times do depend on stay as fitted: together they fit, at least.
    matters = np.abs(slopes).max(axis=0) > 0.02
    figures = {key: figures[key] if moved else start[key] for key, moved in zip(keys, matters, strict=True)}
    covariance = _covariance(slopes, scatter, np.where(doubt < _FOUND_WITHIN, _PRIOR_DOUBT, _UNFOUND_DOUBT))
    doubts = {key: float(doubt[keys.index(key)]) for key in found}
    return Fit(figures, doubts, covariance, scatter, used, conflicting)


def _solve(timing: Timing, keys: list[str], measurements: list[Measurement]) -> tuple[dict[str, float], Array, Array]:
    """The best figures, each time's relative error, and its sensitivity to each figure."""
    from scipy.optimize import least_squares

    start = np.maximum(list(figures_of(timing).values()), _SMALLEST)
    pull = LEAST_SCATTER / _PRIOR_DOUBT

    def figures(shifts: Array) -> dict[str, float]:
        return dict(zip(keys, (start * np.exp(shifts)).tolist(), strict=True))

    def residuals(shifts: Array) -> Array:
        errors = [np.log(seconds(each.plan, timing, figures(shifts)) / each.seconds) for each in measurements]
        return np.append(errors, pull * shifts)

    def slopes(shifts: Array) -> Array:
        rows = [sensitivities(each.plan, timing, figures(shifts), keys) for each in measurements]
        return np.vstack([*rows, pull * np.eye(len(keys))])

    result = least_squares(residuals, np.zeros(len(keys)), slopes, bounds=(-6, 6), max_nfev=40, ftol=1e-5)
    return figures(result.x), result.fun[: len(measurements)], result.jac[: len(measurements)]


def _covariance(slopes: Array, scatter: float, prior: Array | float = _PRIOR_DOUBT) -> Array:
    return np.linalg.inv(slopes.T @ slopes / scatter**2 + np.eye(slopes.shape[1]) / prior**2)
