"""Lines from the user's own rewriting rules."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Drawing, Layer, Spacing
from pipeline.base.errors import JobError, Key, suggest
from pipeline.base.spelling import canonical
from pipeline.base.units import Number
from pipeline.context import Context, Table
from pipeline.geometry.plane import Affine, Bounds
from pipeline.patterns.base import Pattern
from pipeline.patterns.rules.coarser import shallower
from pipeline.patterns.rules.expand import MAX_DEPTH, System, expand
from pipeline.patterns.rules.figure import JUMP, LEFT, RIGHT, STRAIGHT, Figure, draw_figure
from pipeline.patterns.rules.notation import Group, Word, letters, parse_rule, terms
from pipeline.patterns.rules.presets import PRESETS, Preset
from pipeline.patterns.rules.tessellation import square_lattice, tessellates
from pipeline.patterns.rules.written import by_letter, letter_name

DEFAULT_SIZE_MM = 100.0
MAX_WORK = 2_000_000
"""Characters of rules, summed over all levels."""

_HEADINGS = {"right": 0, "down": 90, "left": 180, "up": -90}
_USUAL_STEPS = ("F", "G", "P")


def _split_letters(value: Any) -> Any:
    """Lets `draw: AB` and `draw: A, B` stand for `draw: [A, B]`."""
    names = re.findall(r"[^\s,]", str(value)) if isinstance(value, str | int) else value
    return [letter_name(name) for name in names] if isinstance(names, list | tuple) else names


class LSystem(Pattern):
    """A line from your own rules: the pied-de-poule notation, an L-system from a book, or a preset."""

    preset: Preset | None = Field(None, description="A classic curve. Any other key overrides what it sets.")
    axiom: str | None = Field(None, description="What is rewritten first. Default: the letter of the first rule.")
    rules: Annotated[
        dict[str, list[str]],
        BeforeValidator(by_letter, json_schema_input_type=dict[str, str | list[str] | None] | list[Any] | str),
    ] = Field({}, description="What replaces each letter. A list gives a rule for each level, outermost first.")
    angle: Number = Field(45, ge=-360, le=360, description="Degrees turned by a + or - that has no angle of its own.")
    depth: int | None = Field(
        None, ge=0, le=MAX_DEPTH, description="How many rewritings. Default: the number of levels that have a rule."
    )
    draw: Annotated[list[str] | None, BeforeValidator(_split_letters, json_schema_input_type=list[str] | str)] = Field(
        None, description="The letters that draw a step. Default: F, G and P or, without those, all that have rules."
    )
    fit: bool | None = Field(
        None, description="Scale and turn each step's replacement to end where the step did. Default: for a P rule."
    )
    plus: Literal["right", "left"] = Field("right", description="The way that + turns. Many books turn left.")
    heading: Literal["right", "down", "left", "up"] | Number | None = Field(
        None,
        description="The direction at the start, or degrees clockwise from the right. "
        "Default: up for fitted or branching rules, otherwise right.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, data: Any) -> Any:
        given = {canonical(key): value for key, value in data.items()} if isinstance(data, Mapping) else {}
        if given.get("preset") is None:
            return data
        if (name := canonical(given["preset"]).replace("ń", "n")) not in PRESETS:
            raise JobError(f"There is no preset '{name[:40]}'.", suggest(name, PRESETS), key="preset")
        defaults = {key: value for key, value in PRESETS[name].items() if key not in given}
        return defaults | {key: name if canonical(key) == "preset" else value for key, value in data.items()}

    @model_validator(mode="after")
    def _can_be_drawn(self) -> LSystem:
        if not (self.rules or self.axiom):
            raise JobError("There is nothing to draw.", f"Give `rules`, or a `preset`: {', '.join(PRESETS)}.")
        sizes = [[len(rule) for rule in levels] for levels in self.rules.values()]
        if sum(sum(each) + each[-1] * max(self.rewritings - len(each), 0) for each in sizes) > MAX_WORK:
            cause = f"Over all their levels the rules come to more than the limit of {MAX_WORK:,} characters."
            raise JobError(cause, "Shorten them with powers, or lower the depth.", key="rules")
        if not self.figure.count:
            raise self._draws_nothing()
        return self

    @property
    def rewritings(self) -> int:
        return max(map(len, self.rules.values()), default=0) if self.depth is None else self.depth

    @cached_property
    def system(self) -> System:
        def key(name: str, level: int) -> Key:
            return ("rules", name, level) if len(self.rules[name]) > 1 else ("rules", name)

        names = {*self.rules, *(self.draw or ())}
        rules = {
            name: [parse_rule(text, names, key(name, level)) for level, text in enumerate(levels)]
            for name, levels in self.rules.items()
        }
        axiom = parse_rule(next(iter(rules)) if self.axiom is None else self.axiom, names, ("axiom",))
        used = letters(_all_words(axiom, rules))
        moves = {"f": JUMP} | {name: kind for name, kind in (("R", RIGHT), ("L", LEFT)) if name not in rules}
        # Some books use P like any other letter, to steer an F that has a rule of its own.
        is_plain_p = {"P", "F"} <= rules.keys() and "P" not in letters(axiom)
        moves |= dict.fromkeys(self._steps(used - {"P"} if is_plain_p else used), STRAIGHT)
        fits = "P" in rules and not is_plain_p if self.fit is None else self.fit
        return System(rules, axiom, self.angle, moves, fits, RIGHT if self.plus == "right" else LEFT)

    def _steps(self, used: set[str]) -> list[str]:
        if self.draw is not None:
            return self.draw
        return sorted(name for name in used if name[0] in _USUAL_STEPS) or list(self.rules)

    @cached_property
    def figure(self) -> Figure:
        return expand(self.system, self.rewritings)

    @property
    def _branches(self) -> bool:
        everything = _all_words(self.system.axiom, self.system.rules)
        return any(isinstance(term, Group) and term.is_branch for term in terms(everything))

    def default_stages(self) -> list[str]:
        used = letters(_all_words(self.system.axiom, self.system.rules))
        lifts_pen = self._branches or any(self.system.moves.get(name) == JUMP for name in used)
        return [] if lifts_pen else ["avoid-touch"]

    def generate(self, context: Context) -> Drawing:
        if not len((layer := self._layer(self.rewritings)).paths):
            raise self._draws_nothing()
        self._warn_of_idle_letters(context)
        context.tables.append(self._table())
        tiles = self.rewritings and tessellates(self.system)
        return Drawing((layer,), square_lattice(self._direction * DEFAULT_SIZE_MM) if tiles else None)

    @property
    def _direction(self) -> complex:
        usual = "up" if self.system.fits or self._branches else "right"
        heading = usual if self.heading is None else self.heading
        return Affine.turn(_HEADINGS[heading] if isinstance(heading, str) else heading).across

    def _layer(self, depth: int) -> Layer:
        """Fitted rules have the default size as the step of the axiom; others as their longer side."""
        figure = self.figure if depth == self.rewritings else expand(self.system, depth)
        trail = draw_figure(figure)
        vertices = np.multiply(trail.vertices, self._direction, out=trail.vertices)
        box = Bounds.of(vertices)
        scale = DEFAULT_SIZE_MM / (1 if self.system.fits else max(box.width, box.height) or 1)
        vertices *= scale
        # Steps that all run into one straight line have no neighbours to be too near.
        pitch = figure.length if figure.count == 1 else figure.finest_step
        spacing = Spacing(pitch * scale, coarser=partial(shallower, self._layer, depth))
        return Layer(trail.paths(), self.preset or "lsystem", spacing=spacing)

    @property
    def _what_draws(self) -> str:
        steps = ", ".join(name for name, kind in self.system.moves.items() if kind == STRAIGHT)
        return f"The letters that draw are: {steps or 'none'}."

    def _draws_nothing(self) -> JobError:
        return JobError(
            f"At depth {self.rewritings} the rules draw nothing. {self._what_draws}",
            "Raise the depth, or list the letters that draw under `draw`.",
        )

    def _warn_of_idle_letters(self, context: Context) -> None:
        system = self.system
        used = letters(_all_words(system.axiom, system.rules))
        if idle := sorted(used - system.rules.keys() - system.moves.keys()):
            context.warn(
                f"These letters have no rule and draw nothing: {', '.join(idle)}.",
                "Check their spelling and case, or list the letters that draw under `draw`.",
                code="idle-letters",
                key="rules",
            )
        if unused := sorted(system.rules.keys() - used):
            context.warn(
                f"The rules for these letters are never used: {', '.join(unused)}.",
                "Check the axiom.",
                code="unused-rules",
                key="rules",
            )

    def _table(self) -> Table:
        lines = [f"axiom: {self.axiom or next(iter(self.rules))}"]
        lines += [f"{name} -> {rule.strip()}" for name, levels in self.rules.items() for rule in levels]
        note = f"Rewritten to depth {self.rewritings}. + turns {self.angle:g}° to the {self.plus}. {self._what_draws}"
        return Table("The rules", note=note, code="\n".join(lines))


def _all_words(axiom: Word, rules: Mapping[str, Any]) -> Word:
    return (*axiom, *(term for levels in rules.values() for word in levels for term in word))
