"""Test jobs for calibrating a laser. Each takes about a minute, and leans on one or two timing figures."""

from __future__ import annotations

import numpy as np

from machines.laser.options import LaserProfile
from pipeline.artwork import Bounds, Drawing, Layer, Paths
from pipeline.geometry import Array
from pipeline.machine import Trial

_BLUE = "#0000FF"
_FAINT = 1


def laser_trials(profile: LaserProfile) -> list[Trial]:
    """Small jobs that fit the bed, each of which isolates one or two figures of the timing."""
    width, height = min(0.9 * profile.bed[0], 500), min(0.9 * profile.bed[1], 250)
    steps = np.arange(600)
    sides = steps % 2
    return [
        _scored("slow-lines", "the speed along a line", _to_and_fro(4, width, height), speed=4),
        _scored("medium-lines", "the speed along a line", _to_and_fro(16, width, height), speed=15),
        _scored("reversals", "acceleration", _to_and_fro(400, 10, height), speed=100),
        _scored("loops", "acceleration in curves", _loops(300, 3, width), speed=100),
        _scored("corners", "the speed through corners", _spiral(2000, 18, 1.5, width), speed=100),
        _scored("blunt-corners", "the speed through corners", _spiral(3000, 30, 1.5, width), speed=100),
        _scored("segments", "the time for each segment", _ripple(12_000, width, height), speed=100),
        _scored("dashes", "the time to start a stroke", _dashes(steps[:500] * 0.5), speed=100),
        _scored("hops", "the speed of travel", _dashes((sides * width + 1j * steps * height / 60)[:60]), speed=100),
        _scored(
            "short-hops", "travel and acceleration", _dashes((sides * 30 + 1j * steps * height / 200)[:200]), speed=100
        ),
        _engraved("wide-engraving", "the engraving speed", width, 8, speed=25),
        _engraved("narrow-engraving", "acceleration when engraving", 5, 40, speed=100),
    ]


def _scored(name: str, purpose: str, paths: Paths, speed: float) -> Trial:
    beam = {"power": _FAINT, "speed": speed, "passes": 1}
    return Trial(name, purpose, Drawing((Layer(paths, stroke=_BLUE),)), {"material": {"score": beam}})


def _engraved(name: str, purpose: str, width: float, height: float, speed: float) -> Trial:
    block = Layer(Paths.from_polygons(Bounds(0, 0, width, height).corners[None]), stroke=None, fill="#000000")
    return Trial(
        name, purpose, Drawing((block,)), {"material": {"engrave": {"power": _FAINT, "speed": speed, "passes": 1}}}
    )


def _to_and_fro(count: int, width: float, height: float) -> Paths:
    steps = np.arange(count + 1)
    return Paths.from_vertices(steps % 2 * width + 1j * steps * height / count)


def _loops(count: int, radius: float, width: float) -> Paths:
    """Half circles that join smoothly, and creep sideways so that no spot is burnt over and over."""
    steps = np.arange(2 * count + 1)
    ends = steps * min(width / len(steps), 0.2) + steps % 2 * 2 * radius + 1j * (radius + 1)
    return Paths.from_segments(ends[:-1], ends[1:], np.ones(2 * count), np.array([0, 2 * count]))


def _spiral(count: int, sides: int, side: float, width: float) -> Paths:
    """Round and round a polygon, creeping sideways."""
    steps = np.arange(count)
    creep = min(0.8 * width / count, side / 30)
    corners = np.cumsum(side * np.exp(2j * np.pi * steps / sides) + creep)
    return Paths.from_vertices(corners - complex(corners.real.min(), corners.imag.min()))


def _ripple(count: int, width: float, height: float) -> Paths:
    """A few laps of a large, smooth curve in very short lines."""
    radius, along = min(width, height) / 2.2, np.linspace(0, 1, count + 1)
    return Paths.from_vertices(radius * ((1 - along / 10) * np.exp(6j * np.pi * along) + 1 + 1j))


def _dashes(starts: Array) -> Paths:
    return Paths.from_segments(starts + 0j, starts + 0.2 + 0j)
