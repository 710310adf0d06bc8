"""The `automaton` pattern: its keys, its first row, and its entry on the job sheet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Grid
from pipeline.artwork.draft_grid import DraftGrid
from pipeline.base.arrays import Bytes, Indices
from pipeline.base.errors import JobError, suggest
from pipeline.base.limits import require_cells
from pipeline.base.spelling import canonical
from pipeline.base.units import Number, show_count
from pipeline.colour import WHITE, Colour
from pipeline.context import Context, Swatch, Table
from pipeline.patterns import pied_de_poule
from pipeline.patterns.automaton.derive import derive, smallest_repeat
from pipeline.patterns.automaton.palettes import black_and_white, five_colour
from pipeline.patterns.automaton.presets import PRESETS, Preset
from pipeline.patterns.automaton.rule import MAX_MAPLETS, MAX_RADIUS, Rule, in_lines
from pipeline.patterns.base import Pattern
from pipeline.patterns.colour_and_weave import Weave

DEFAULT_CELLS = 128
_PAPERS_DENSITY = 1 / 12
_MOST_LISTED = 5000
_NUMBERED = re.compile(r"(?:rule[\s-]*)?(\d{1,1000})", re.IGNORECASE)


def _rule_text(value: object) -> str:
    """A preset's name, a rule's number or maplets, from any of the ways in which YAML may hold them."""
    if isinstance(value, Mapping):
        value = " ".join(f"{case}:{result}" for case, result in value.items())
    elif isinstance(value, list | tuple):
        value = " ".join(_rule_text(item) if isinstance(item, Mapping) else str(item) for item in value)
    text = str(value).strip()
    if number := _NUMBERED.fullmatch(text):
        return number[1]
    if canonical(text) in PRESETS:
        return canonical(text)
    if "," not in text and ":" not in text:
        remedy = f'{suggest(canonical(text), PRESETS)} Or give a number, or maplets in quotes: "0,0,1:2  0,1,0:-2".'
        raise JobError(f"There is no rule called '{text[:60]}'.", remedy)
    Rule.parse(text)
    return text


class Grown(Weave):
    """The weave that a derived rule grows. `grow: herringbone` is short for `grow: {binding: herringbone}`."""

    pied_de_poule: int | None = Field(None, ge=1, le=64, description="Instead of a binding: the classic type N.")
    file: str | None = Field(None, description="Instead of a binding: a WIF draft, taken as one repeat.")

    short_forms = {str: "binding", list: "binding"}

    @model_validator(mode="after")
    def _one_source(self) -> Grown:
        if sum(map(bool, (self.pied_de_poule, self.file, self.binding or self.warp or self.weft))) > 1:
            raise JobError("The weave is given twice.", "Keep `pied-de-poule`, or `file`, or a binding and colours.")
        return self

    def grid(self, context: Context) -> Grid:
        if self.file:
            from pipeline.importers.wif import read_wif

            return read_wif(context.find(self.file, ("grow", "file")), context)
        return DraftGrid.of(pied_de_poule.draft(self.pied_de_poule) if self.pied_de_poule else self.draft())


@dataclass(frozen=True, eq=False)
class _Setup:
    rule: Rule
    first_row: Indices
    colours: dict[int, str]
    """For each of the rule's states, in their order."""


class Automaton(Pattern):
    """A cellular automaton on a ring of cells, with time running down: puppytooth, or any other rule."""

    rule: Annotated[str, BeforeValidator(_rule_text, json_schema_input_type=str | int | list | dict)] | None = Field(
        None,
        description=f'A Wolfram number, maplets such as "0,0,1:2  0,1,0:-2", or one of these, by default the first: '
        f"{', '.join(PRESETS)}.",
    )
    grow: Grown | None = Field(None, description="Instead of `rule`: derive one that grows this weave from a seed.")
    states: int | None = Field(None, ge=2, le=64, description="Of a numbered rule. Default: 2.")
    radius: int | None = Field(
        None, ge=1, le=MAX_RADIUS, description="Neighbours on each side, for a numbered or derived rule. Default: 1."
    )
    cells: int | None = Field(
        None,
        ge=1,
        le=1_000_000,
        description=f"Cells in the ring. Default: as many as `start` lists, or {DEFAULT_CELLS}.",
    )
    steps: int | None = Field(None, ge=1, le=1_000_000, description="Rows, the first included. Default: as `cells`.")
    start: Literal["single", "random"] | Annotated[list[int], Field(min_length=1)] | None = Field(
        None, description="The first row. A short list lies in its middle. Default: single, or the preset's own."
    )
    repeat_start: bool = Field(False, description="Repeat a short `start` list all the way round the ring.")
    density: Number | None = Field(
        None, gt=0, le=1, description="The share of seeds in a random start. Default: 1/12, or 1/2 with two states."
    )
    seed: int = Field(0, ge=0, description="Chooses the random start and the mutations.")
    mutations: int = Field(0, ge=0, le=MAX_MAPLETS, description="Random maplets to add, among the unused cases.")
    palette: Literal["five-colour", "black-and-white"] | dict[int, Colour] | None = Field(
        None,
        description="Or colours by state: {1: navy}. Default: five-colour, black and white for two states, "
        "or the colours of the weave that is grown.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Automaton:
        is_numbered = self._preset.maplets.isdigit()
        if self.grow and self.rule:
            raise JobError("`grow` derives a rule of its own.", "Keep either `rule` or `grow`.", key="grow")
        for key, applies in (("states", is_numbered), ("radius", is_numbered or self.grow)):
            if getattr(self, key) and not applies:
                raise JobError(f"This rule's maplets decide its {key}.", f"Remove `{key}`.", key=key)
        if self.repeat_start and not isinstance(self.start, list):
            raise JobError("Only a list of states can be repeated.", "Give one as `start`.", key="repeat-start")
        require_cells(self._ring * (self.steps or self._ring), "Use fewer cells or steps.", "steps")
        return self

    @property
    def _preset(self) -> Preset:
        return PRESETS.get(self.rule or "puppytooth") or Preset(self.rule or "")

    @property
    def _ring(self) -> int:
        if isinstance(self.start, list) and not self.repeat_start:
            return self.cells or len(self.start)
        period = len(self.start if isinstance(self.start, list) else self._preset.start)
        return self.cells or -(-DEFAULT_CELLS // period) * period

    def sketch(self, context: Context) -> Grid:
        """The first row, repeated."""
        setup = self._set_up(context)
        palette, shown = _indexed(setup.colours)
        row = shown[np.searchsorted(setup.rule.states, setup.first_row)]
        return Grid(np.broadcast_to(row, (self.steps or len(row), len(row))), palette)

    def generate(self, context: Context) -> Grid:
        setup = self._set_up(context)
        palette, shown = _indexed(setup.colours)
        cells = setup.rule.run(setup.first_row, self.steps or len(setup.first_row), shown)
        context.tables.append(self._table(setup))
        return Grid(cells, palette, background=palette.index(setup.colours[0]))

    def _set_up(self, context: Context) -> _Setup:
        ring, own_colours = self._ring, None
        if self.grow:
            weave = self.grow.grid(context)
            repeat = smallest_repeat(weave.cells)
            period = repeat.shape[1]
            if self.cells is None and not isinstance(self.start, list):
                # An even number of repeats, so that the two edges of the triangle meet alike.
                ring = -(-ring // (2 * period)) * 2 * period
                require_cells(ring * (self.steps or ring), "Use fewer steps.", "steps")
            try:
                derived = derive(repeat, weave.palette, ring, self.radius or 1)
            except JobError as error:
                raise JobError(error.cause, error.remedy, key="grow") from error
            rule, own_colours = derived.rule, derived.colours
            if self.start in (None, "single"):
                _warn_of_seam(ring, period, context)
        elif self.rule and self.rule.isdigit():
            try:
                rule = Rule.numbered(int(self.rule), self.states or 2, self.radius or 1)
            except JobError as error:
                raise JobError(error.cause, error.remedy, key="rule") from error
        else:
            rule = Rule.parse(self._preset.maplets)
        # Two streams, so that a mutated rule pasted back into the job keeps its first row.
        for_start, for_mutations = (np.random.default_rng([self.seed, stream]) for stream in range(2))
        rule = rule.mutated(self.mutations, for_mutations)
        first_row = (
            self._random_row(rule, ring, for_start) if self.start == "random" else self._row(rule, ring, context)
        )
        return _Setup(rule, first_row, self._colours(rule.states.tolist(), own_colours))

    def _random_row(self, rule: Rule, ring: int, random: np.random.Generator) -> Indices:
        states = rule.states
        seeds = sorted(states[states != 0].tolist(), key=lambda state: (state < 0, abs(state)))[:2] or [0]
        density = self.density or (_PAPERS_DENSITY if len(states) > 2 else 0.5)
        draw = random.random(ring) * len(seeds) / density
        return np.array([*seeds, 0])[np.minimum(draw, len(seeds)).astype(np.int64)]

    def _row(self, rule: Rule, ring: int, context: Context) -> Indices:
        start, repeats = self._preset.start, self._preset.repeat_start
        if self.start is not None:
            start, repeats = (tuple(self.start), self.repeat_start) if isinstance(self.start, list) else ((1,), False)
        if strangers := set(start) - set(rule.states.tolist()):
            raise JobError(
                f"The first row has state {min(strangers)}, which the rule does not know.",
                f"Give `start` a list of its states: {', '.join(map(str, rule.states[:20]))}.",
                key="start",
            )
        if len(start) > ring:
            raise JobError(
                f"The first row has {len(start)} cells.", f"Set `cells` to {len(start)} or more.", key="cells"
            )
        if repeats:
            _warn_of_seam(ring, len(start), context)
            return np.resize(start, ring)
        before = ring // 2 - len(start) // 2
        return np.pad(start, (before, ring - before - len(start)))

    def _colours(self, states: list[int], own: dict[int, str] | None) -> dict[int, str]:
        plain = self.palette == "black-and-white" or (self.palette != "five-colour" and states == [0, 1])
        colours = {state: (black_and_white if plain else five_colour)(state) for state in states}
        if own and not isinstance(self.palette, str):
            colours |= {0: WHITE, **own}
        if isinstance(self.palette, dict):
            if strangers := set(self.palette) - set(states):
                remedy = f"Its states are {', '.join(map(str, states[:20]))}."
                raise JobError(f"The rule has no state {min(strangers)}.", remedy, key="palette")
            colours |= self.palette
        if len(set(colours.values())) > 256:
            raise JobError("The states have more than 256 colours.", "Let some share one.", key="palette")
        return colours

    def _table(self, setup: _Setup) -> Table:
        rule, words = setup.rule, setup.rule.written()
        size = f"{show_count(len(rule), 'maplet')}, {len(setup.colours)} states, radius {rule.width // 2}"
        rows: list[list[str | Swatch]] = [["Rule", size]]
        if self.mutations:
            rows.append(["Mutations", f"the last {self.mutations}, from seed {self.seed}"])
        for colour in dict.fromkeys(setup.colours.values()):
            states = [str(state) for state, its_colour in setup.colours.items() if its_colour == colour]
            rows.append([f"State {', '.join(states[:8])}{' …' if states[8:] else ''}", Swatch(colour, colour)])
        if len(rule) > _MOST_LISTED:
            return Table("Automaton", rows, note=f"Rules of more than {_MOST_LISTED:,} maplets are not listed.")
        code = ["rule: |", *(f"  {line}" for line in in_lines(words, max(1, 18 // rule.width)))]
        if self.start is None and self._preset != Preset(self._preset.maplets):
            code += [f"start: {list(self._preset.start)}", f"repeat-start: {str(self._preset.repeat_start).lower()}"]
        if self.grow and not isinstance(self.palette, str):
            code.append(f"palette: {setup.colours}")
        if self.cells is None:
            code.append(f"cells: {len(setup.first_row)}")
        note = (
            "To keep this rule, remove any `grow`, `mutations`, `states` and `radius` from the pattern, and paste in "
            "these keys."
        )
        return Table("Automaton", rows, note=note, code="\n".join(code))


def _indexed(colours: dict[int, str]) -> tuple[tuple[str, ...], Bytes]:
    """The distinct colours, the empty state's first, and the index of each state's."""
    places = {colour: place for place, colour in enumerate(dict.fromkeys([colours[0], *colours.values()]))}
    return tuple(places), np.array([places[colour] for colour in colours.values()], np.uint8)


def _warn_of_seam(ring: int, period: int, context: Context) -> None:
    if ring % period:
        context.warn(
            f"The pattern repeats every {period} cells, so a ring of {ring} has a seam where it closes.",
            f"Set `cells: {-(-ring // period) * period}` to avoid it.",
            code="ring-has-seam",
            key="cells",
        )
