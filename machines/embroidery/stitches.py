"""The needle points of a whole design, in sewing order."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.artwork import Bounds
from pipeline.geometry import Array, Floats, Indices, Mask, Points

SEW, JUMP, TRIM, CHANGE = range(4)
"""How the needle gets to a point: sewing, with the thread left hanging, with it cut, or with a new thread."""

MAX_STITCHES = 3_000_000
STEPS_PER_MM = 10
"""The resolution of every stitch file."""
THREAD_WIDTH_MM = 0.4

# Chosen to give the trade's rule for ordinary stitches: about 5 m of top thread and 3 m of bobbin a thousand.
_THROUGH_CLOTH_MM = 2.4
_BOBBIN_SHARE = 0.6


class ColourBlock(NamedTuple):
    """All that is sewn between two changes of thread."""

    stitches: int
    trims: int
    thread_m: float

    @property
    def bobbin_m(self) -> float:
        """The bobbin thread that it takes, in metres."""
        return self.thread_m * _BOBBIN_SHARE


class Step(NamedTuple):
    """What a colour block is for, where it is one step of an appliqué or ends in a stop."""

    name: str = ""
    then: str = ""
    """What the operator does at the stop that follows, if one does."""
    cloth: str = ""
    """The colour of the cloth that is then laid inside its stitches, if any is."""


@dataclass(frozen=True, eq=False)
class Stitches:
    """Needle points, and how the needle gets to each."""

    points: Points
    """Complex millimetres, on the files' grid."""
    moves: Array
    """The move to each point. The first is a JUMP."""
    colours: tuple[str, ...]
    """The thread of each block."""
    steps: tuple[Step, ...] = ()
    """One for each block, or none at all."""

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def bounds(self) -> Bounds:
        """The box around all needle points, in mm."""
        return Bounds.of(self.points)

    @cached_property
    def lengths(self) -> Floats:
        """Of the move to each point."""
        return np.abs(np.diff(self.points, prepend=0))

    @cached_property
    def has_thread(self) -> Mask:
        """Whether the move to each point leaves thread on the cloth, as a jump without a trim does too."""
        return np.append(False, self.moves[1:] <= JUMP)

    @cached_property
    def block_of(self) -> Indices:
        """The colour block of each point."""
        return np.cumsum(self.moves == CHANGE)

    @cached_property
    def blocks(self) -> list[ColourBlock]:
        """The totals of each colour block."""
        thread_mm = self.lengths * self.has_thread + _THROUGH_CLOTH_MM
        sums = [np.bincount(self.block_of, each) for each in (None, self.moves == TRIM, thread_mm)]
        return [
            ColourBlock(int(count), int(trims), float(thread) / 1000)
            for count, trims, thread in zip(*sums, strict=True)
        ]

    @cached_property
    def trims(self) -> int:
        """Not counting the cut at each change of colour."""
        return sum(block.trims for block in self.blocks)

    @cached_property
    def jump_mm(self) -> float:
        """How far the hoop moves without sewing."""
        return float(self.lengths[self.moves != SEW].sum())

    @cached_property
    def sewn_mm(self) -> float:
        """The length of all stitches, on the face of the cloth."""
        return float(self.lengths[self.moves == SEW].sum())

    @property
    def centre(self) -> complex:
        """The middle of its box, on the files' grid."""
        return complex(snap(np.array(self.bounds.centre)))

    def centred(self, on: complex | None = None) -> Stitches:
        """Measured from the hoop's centre, as a file holds it. That is its own centre, unless `on` gives another."""
        return replace(self, points=snap(self.points - (self.centre if on is None else on)))


def to_steps(points: Points) -> Points:
    """Millimetres as whole steps of the files' grid, still complex."""
    return np.round(points * STEPS_PER_MM)


def snap(points: Points) -> Points:
    """Millimetres, rounded to the files' grid."""
    return to_steps(points) / STEPS_PER_MM
