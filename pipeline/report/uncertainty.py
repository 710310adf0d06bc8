"""How far a calibrated time may be off."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from pipeline.base.arrays import Array
from pipeline.base.errors import JobError
from pipeline.machine import Plan, Profile, Timing

_STEP = 0.01
_STANDARD_DEVIATIONS = 2


def figures_of(timing: Timing) -> dict[str, float]:
    """The timing's numbers, by their keys."""
    return {key: value for key, value in timing.model_dump(by_alias=True).items() if type(value) in (int, float)}


def seconds(plan: Plan, timing: Timing, changes: Mapping[str, float]) -> float:
    """The plan's time with some figures changed."""
    changed = timing.model_copy(update={key.replace("-", "_"): value for key, value in changes.items()})
    return float(sum(plan.times(changed).values()))


def sensitivities(plan: Plan, timing: Timing, figures: Mapping[str, float], keys: Sequence[str]) -> Array:
    """By how many per cent the time grows for one per cent more of each figure."""
    base = seconds(plan, timing, figures)
    nudged = [seconds(plan, timing, {**figures, key: figures[key] * math.exp(_STEP)}) for key in keys]
    return np.log(np.array(nudged) / base) / _STEP


def time_range(plan: Plan, profile: Profile) -> tuple[float, float] | None:
    """Where about 19 of 20 runs should fall, from the doubt in the fitted figures and the scatter of times."""
    calibration, figures = profile.calibration, figures_of(profile.timing)
    if calibration is None or not (time := seconds(plan, profile.timing, {})):
        return None
    if not set(calibration.figures) <= set(figures):
        raise JobError("This calibration is of another kind of machine.", "Remove it, or calibrate again.")
    slopes = sensitivities(plan, profile.timing, figures, calibration.figures)
    variance = max(slopes @ np.array(calibration.covariance) @ slopes, 0) + calibration.scatter**2
    factor = math.exp(min(_STANDARD_DEVIATIONS * math.sqrt(variance), 10))
    return time / factor, time * factor
