"""Where a rule puts its `P` steps, and whether they tessellate."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pipeline.base.arrays import Points
from pipeline.patterns.rules.expand import System, expand
from pipeline.patterns.rules.figure import JUMP, STRAIGHT, draw_figure
from pipeline.patterns.rules.notation import Letter, Turn

_MOST_STEPS = 100_000


def replaceable_steps(system: System) -> tuple[Points, Points]:
    """The starts and the ends of the `P` steps in the outermost rule, laid from 0 to 1, in walking order."""
    # Each P becomes a line and a jump of no length, which keeps it from running into the next.
    line, jump, about = Letter("line"), Letter("jump"), Turn(1, 180)
    hidden = {name: JUMP if kind == STRAIGHT else kind for name, kind in system.moves.items()}
    rules = {"P": [system.rule("P", 0), (line, jump, about, jump, about)]}
    moves = hidden | {line.name: STRAIGHT, jump.name: JUMP}
    trail = draw_figure(expand(replace(system, rules=rules, moves=moves, fits=True), 2))
    is_step = trail.kinds == STRAIGHT
    return trail.vertices[:-1][is_step], trail.vertices[1:][is_step]


def tessellates(system: System) -> bool:
    """Whether copies of the figure, its own length apart across and down, make a pattern like the pied-de-poule.

    They do if their `P` steps never coincide, and cover either half of the plane or all of it.
    """
    if not (system.fits and system.axiom == (Letter("P"),) and system.rules.keys() == {"P"}):
        return False
    outermost = expand(system, 1)
    if outermost.length > _MOST_STEPS * outermost.finest_step:
        return False
    starts, ends = replaceable_steps(system)
    cover = float(np.sum(np.abs(ends - starts) ** 2))
    if len(starts) < 4 or min(abs(cover - 0.5), abs(cover - 1)) > 1e-6:
        return False
    middles = np.round((starts + ends) / 2, 7)
    return len(np.unique(np.round(middles.real % 1, 7) + 1j * np.round(middles.imag % 1, 7))) == len(middles)


def square_lattice(chord: complex) -> tuple[complex, complex]:
    """The steps across and down of the square lattice that has this side."""
    across = max((chord * 1j**quarter for quarter in range(4)), key=lambda side: (side.real, side.imag))
    return across, across * 1j
