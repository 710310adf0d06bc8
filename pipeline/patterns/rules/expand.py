"""The expansion engine: from rules to the figure that they draw.

No rewritten text is ever built. Each letter's figure is worked out once for each level, from the finest up.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.base.errors import JobError
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.patterns.rules import figure as figures
from pipeline.patterns.rules.figure import JUMP, LEFT, RIGHT, STRAIGHT, Figure
from pipeline.patterns.rules.notation import Group, Letter, Term, Turn, Word, letters

MAX_DEPTH = 100
MAX_STEPS = 1e10
"""The length of a line in its own finest steps. Past this, rounding would show in the drawing."""
_MAX_SCALE = 1e100

PAPER_MOVES = {"P": STRAIGHT, "F": STRAIGHT, "R": RIGHT, "L": LEFT}


class _Explosion(Exception):
    """Says what grew past its limit."""


@dataclass(frozen=True)
class System:
    """Rules, and what their letters do."""

    rules: Mapping[str, Sequence[Word]]
    """For each letter, its rule at each level, outermost first. The last serves all further levels."""
    axiom: Word = (Letter("P"),)
    angle: float = 45.0
    moves: Mapping[str, int] = field(default_factory=PAPER_MOVES.copy)
    """What letters do once they are no longer rewritten. The others do nothing."""
    fits: bool = True
    """Whether the replacement of a step is scaled and turned to start and end where the step did."""
    plus: int = RIGHT
    """The way that `+` turns."""

    def rule(self, name: str, level: int) -> Word:
        return self.rules[name][min(level, len(self.rules[name]) - 1)]

    def is_step(self, name: str) -> bool:
        return self.moves.get(name) in (STRAIGHT, JUMP)


def expand(system: System, depth: int) -> Figure:
    """The figure after `depth` rewritings, ready to draw. Refuses one that is too large, having drawn nothing."""
    try:
        return _expand(system, depth)
    except _Explosion as explosion:
        deepest = bisect_left(range(depth), True, key=lambda shallower: _explodes(system, shallower)) - 1
        remedy = f"The greatest depth that works is {deepest}." if deepest > 0 else "Use smaller powers."
        raise JobError(f"At depth {depth} the rule explodes: {explosion}.", remedy, key="depth") from None


def _explodes(system: System, depth: int) -> bool:
    try:
        _expand(system, depth)
    except _Explosion:
        return True
    return False


def _expand(system: System, depth: int) -> Figure:
    rewritten: list[list[str]] = []
    present = letters(system.axiom)
    for level in range(depth):
        rewritten.append(sorted(present & system.rules.keys()))
        present = {name for old in rewritten[-1] for name in letters(system.rule(old, level))}
    basic = {name: figures.move(kind) for name, kind in system.moves.items()}
    known = basic
    for level in reversed(range(depth)):
        turtle = _Turtle(system, known)
        known = basic | {name: _replacement(turtle, name, level) for name in rewritten[level]}
    return _Turtle(system, known).walk(system.axiom)


def _replacement(turtle: _Turtle, name: str, level: int) -> Figure:
    system = turtle.system
    rule = system.rule(name, level)
    figure = turtle.walk(rule)
    if not system.is_step(name):
        return figure
    # Unfitted, a step may be erased, or stand still while it puts out branches.
    must_advance = system.fits or (letters(rule) & system.rules.keys() == {name} and not _only_branches(rule))
    if must_advance and abs(figure.end) <= 1e-9 * min(figure.length, 1e3):
        raise JobError(
            f"The rule for {name} ends where it starts, so it cannot take the place of a step.",
            f"Check the turns and the angle, which is {system.angle:g}°. A closed shape belongs in the axiom.",
            key=("rules", name),
        )
    return figures.fitted(figure) if system.fits else figure


def _only_branches(word: Word) -> bool:
    return all(
        isinstance(term, Turn) or (isinstance(term, Group) and (term.is_branch or _only_branches(term.word)))
        for term in word
    )


class _Turtle:
    """Walks words at one level, where `known` holds the figure of each letter."""

    def __init__(self, system: System, known: Mapping[str, Figure]) -> None:
        self.system, self.known = system, known
        self.walked: dict[Term, Figure] = {}

    def walk(self, word: Word) -> Figure:
        figure = figures.join(map(self._figure_of, word))
        if figure.count > MAX_SEGMENTS:
            raise _Explosion(f"it makes more than the limit of {MAX_SEGMENTS:,} segments")
        if figure.count and not 1 / _MAX_SCALE < figure.finest_step < _MAX_SCALE:
            raise _Explosion("its steps grow or shrink beyond measure")
        if figure.count and figure.length > MAX_STEPS * figure.finest_step:
            raise _Explosion(f"the line is longer than the limit of {MAX_STEPS:,.0f} steps")
        return figure

    def _figure_of(self, term: Term) -> Figure:
        if term not in self.walked:
            self.walked[term] = self._new_figure(term)
        return self.walked[term]

    def _new_figure(self, term: Term) -> Figure:
        system = self.system
        if isinstance(term, Turn):
            return figures.turn(system.plus * term.sign * (system.angle if term.degrees is None else term.degrees))
        if isinstance(term, Group):
            inner = self.walk(term.word)
            return figures.branch(inner) if term.is_branch else figures.repeat(inner, term.power)
        figure = self.known.get(term.name, Figure())
        if term.size == 1 or not figure.count:
            return figure
        # A plain move of its own size does not make the lines any closer, so its step stays 1.
        return figures.scaled(figure, term.size) if figure.parts else figures.move(figure.first.kind, term.size)
