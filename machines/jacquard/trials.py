"""Test jobs for calibrating a loom: stripes in more or fewer wefts, beaten closely or loosely."""

from __future__ import annotations

from machines.jacquard.options import LoomProfile
from pipeline.machine import Trial

_COLOURS = ("white", "crimson", "navy", "gold", "green")
_MINUTES = 5


def loom_trials(profile: LoomProfile) -> list[Trial]:
    """Each takes this loom about 5 to 15 minutes."""

    def stripes(name: str, purpose: str, wefts: int, beat: float, times: int) -> Trial:
        colours = _COLOURS[: min(wefts, profile.wefts)]
        picks_per_cm = round(max(beat * profile.picks_per_cm[: len(colours)][-1], 0.5), 2)
        picks = times * max(_MINUTES * profile.timing.picks_per_minute, 60)
        pattern = {"type": "colour-and-weave", "binding": "x", "warp": list(colours), "weft": list(colours[:1])}
        output = {
            "formats": ["tiff"],
            "repeat": "fill",
            "passes-per-cell": 1,
            "picks-per-cm": picks_per_cm,
            "longest-float": max(profile.longest_float, min(round(200 * len(colours) / picks_per_cm), 500)),
            "length": round(10 * picks / picks_per_cm, 1),
        }
        return Trial(name, purpose, pattern, output)

    return [
        stripes("one-weft", "the picks a minute", 1, 1, 1),
        stripes("one-weft-longer", "the picks a minute", 1, 1, 2),
        stripes("two-wefts", "the time to change weft", 2, 1, 1),
        stripes("all-wefts", "the time to change weft", len(_COLOURS), 1, 1),
        stripes("loosely-beaten", "stops and winding on", 1, 0.3, 3),
        stripes("two-wefts-loosely", "stops and winding on", 2, 0.4, 2),
    ]
