"""The satin on which a blend is woven.

Every pass has the same two fixed points in each repeat of the satin: one where the warp binds all the wefts on the
face, and half a repeat on, one where it ties them in behind. Whatever shows between these, no float can outgrow the
repeat and the cloth hangs together.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from machines.jacquard.blending.mixing import Mixing, face_shares
from machines.jacquard.floats import float_limits, scattering_move
from machines.jacquard.options import LoomProfile, LoomSettings, picks_per_mm
from pipeline.errors import MachineError
from pipeline.geometry import Floats, Indices, Mask
from pipeline.units import show_length, show_limit
from pipeline.weaving import parse_binding

_SHORTEST_SATIN, _LONGEST_SATIN = 5, 15
_MOST_REPEATS_UNTIED = 5


@dataclass(frozen=True, eq=False)
class BindingLattice:
    """The binding points of a blend of so many wefts."""

    ends: int
    """Of the satin."""
    wefts: int
    tied_every: int
    """Where the float limit allows, the wefts behind are tied only in one of so many repeats, and show less."""
    ends_per_pass: float
    """How many ends are as wide as a pass is high."""

    @classmethod
    def of(cls, wefts: int, profile: LoomProfile, settings: LoomSettings) -> BindingLattice:
        """The job's satin, or else the longest within the float limit, since that gives the purest colours."""
        limit, density = settings.longest_float or profile.longest_float, picks_per_mm(profile, settings, wefts)
        most = float_limits(limit, profile.ends_per_mm, density)
        longest = min(most["weft"], most["warp"] // wefts + 1)
        ends = settings.blend_ends or max(_SHORTEST_SATIN, min(longest, _LONGEST_SATIN))
        if ends > longest:
            needed = show_limit(max(ends / profile.ends_per_mm, (ends - 1) * wefts / density), least=True)
            raise MachineError(
                f"A blend in satin {ends} has floats longer than {show_length(limit)} here.",
                f"Set `longest-float` to {needed}, or use fewer `wefts`{' or a shorter satin' * (ends > 5)}.",
                key="structure",
            )
        tied_every = max(1, min((most["weft"] + 1) // ends, _MOST_REPEATS_UNTIED)) if wefts > 1 else 1
        return cls(ends, wefts, tied_every, profile.ends_per_mm * wefts / density)

    @cached_property
    def starts(self) -> Indices:
        """For each pass of the satin, from the top, the end that binds the face."""
        return parse_binding(f"satin {self.ends}").argmax(axis=1)

    def weaves(self, holder: int) -> Mask:
        """The lifts that show the warp, and then each weft: each is passes by wefts by ends.

        Where the warp shows and the wefts need no tie, the weft `holder` holds it down alone.
        """
        passes = np.arange(math.lcm(self.ends, self.tied_every))[:, None]
        repeat, place = np.divmod(np.arange(self.ends * self.tied_every) - self.starts[passes % self.ends], self.ends)
        is_middle = place == self.ends // 2
        is_tie = is_middle & ((repeat - passes * scattering_move(self.tied_every)) % self.tied_every == 0)
        lifts = np.tile(~is_tie[:, None], (self.wefts + 1, 1, self.wefts, 1))
        lifts[0, :, holder] = ~is_middle
        for weft in range(self.wefts):
            lifts[weft + 1, :, weft] = place == 0
        return lifts

    def mixing(self, yarns: Mixing) -> Mixing:
        """How those weaves mix, given how the warp and the wefts do."""
        return yarns.in_weaves(self.shares(nearest_to_warp(yarns), yarns.ties))

    def shares(self, holder: int, ties: float) -> Floats:
        """For each weave, how much of its face each yarn takes."""
        return np.array([face_shares(lifts, ties) for lifts in self.weaves(holder)])


def nearest_to_warp(yarns: Mixing) -> int:
    """The weft, counted from 0, that shows least against the warp, which is the first of the yarns."""
    return int(np.linalg.norm(yarns.inks[1:] - yarns.inks[0], axis=1).argmin())
