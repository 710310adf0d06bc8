"""A sample blanket: labelled patches of the mixes that some yarns make, to be woven and measured."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import combinations
from pathlib import Path
from string import ascii_uppercase

import numpy as np

from machines.jacquard.blending.screen import Screen
from machines.jacquard.blending.weaves import BlendedWeaves
from machines.jacquard.checks import checked_plan
from machines.jacquard.layout import Layout, WovenPanel
from machines.jacquard.options import MOST_BLENDED_WEFTS, LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.plan import LoomPlan
from machines.jacquard.rasters import painted
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.warp import as_wide_as_warp, ends_held
from machines.jacquard.widths import Span, threading
from machines.jacquard.woven import Woven
from pipeline.artwork import Bounds, Drawing, Layer, Paths, View, single_line_text
from pipeline.colour import BLACK, from_linear, to_hex
from pipeline.context import Context, Swatch, Table
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Floats, Indices, Points
from pipeline.machine import Writer

# In millimetres. With five wefts the blanket fits an A4 scanner.
_COLUMNS, PITCH, _GAP, _MARGIN = 8, 23 + 26j, 2.0, 18.0
_LABEL_HEIGHT, _LABEL_STROKE = 12.0, 2.2
_MOST_TRIPLES = 21
WARP = "warp"


@dataclass(frozen=True, eq=False)
class Blanket:
    """The patches for a warp and some wefts, in rows from the top left."""

    wefts: tuple[str, ...]

    @cached_property
    def parts(self) -> Indices:
        """For each patch, the parts of the warp and of each weft: each alone, every pair in three steps, and threes."""
        alone = np.eye(len(self.wefts) + 1, dtype=np.int64)
        pairs = [n * one + (4 - n) * other for one, other in combinations(alone, 2) for n in (3, 2, 1)]
        triples = [sum(three) for three in combinations(alone, 3)]
        return np.array([*alone, *pairs, *triples[:: len(triples) // _MOST_TRIPLES + 1]])

    @property
    def shares(self) -> Floats:
        """The same, adding up to 1."""
        return self.parts / self.parts.sum(axis=1, keepdims=True)

    @property
    def names(self) -> list[str]:
        """As a spreadsheet names its cells."""
        return [f"{ascii_uppercase[n % _COLUMNS]}{n // _COLUMNS + 1}" for n in range(len(self.parts))]

    @property
    def mixes(self) -> list[str]:
        """Such as `3 warp + 1 #C81E1E`."""
        yarns = (WARP, *self.wefts)
        return [" + ".join(f"{n} {yarn}" for n, yarn in zip(row, yarns, strict=True) if n) for row in self.parts]

    @property
    def centres(self) -> Points:
        """In millimetres from the blanket's top left."""
        rows, columns = np.divmod(np.arange(len(self.parts)), _COLUMNS)
        return (_MARGIN + (columns + 0.5) * PITCH.real) + 1j * (_MARGIN + (rows + 0.5) * PITCH.imag)

    @property
    def bounds(self) -> Bounds:
        """With its labels."""
        return Bounds(0, 0, _MARGIN + _COLUMNS * PITCH.real + _GAP, self.centres[-1].imag + PITCH.imag / 2 + _GAP)

    def labels(self) -> Drawing:
        """Letters over the columns, and numbers beside the rows."""
        places = [(ascii_uppercase[n], at.real + 0.5j * _MARGIN) for n, at in enumerate(self.centres[:_COLUMNS])]
        places += [(str(n), _MARGIN / 2 + 1j * at.imag) for n, at in enumerate(self.centres[::_COLUMNS], 1)]
        texts = (single_line_text(text, at, _LABEL_HEIGHT / len(text) ** 0.5) for text, at in places)
        return Drawing((Layer(Paths.concatenate(texts), stroke=BLACK, stroke_width=_LABEL_STROKE),))

    def expected(self, blend: BlendedWeaves) -> Floats:
        """The sRGB of each patch, by the mixing model."""
        return from_linear(blend.mixing.light(blend.mixing.mixed(self.shares)))


@dataclass(frozen=True, eq=False)
class BlanketPlan(LoomPlan):
    """The blanket's lift plan, with a table to enter its colours in."""

    blanket: Blanket
    blend: BlendedWeaves

    @property
    def _rows(self) -> list[tuple[str, str, str]]:
        expected = map(to_hex, self.blanket.expected(self.blend).round())
        return list(zip(self.blanket.names, self.blanket.mixes, expected, strict=True))

    def files(self, name: str) -> dict[str, Writer]:
        return super().files(name) | {f"{name}.colours.csv": self._write_table}

    def _write_table(self, path: Path) -> None:
        with path.open("w", encoding="utf-8-sig", newline="") as stream:
            table = csv.writer(stream)
            table.writerow(["patch", "mix", "satin", "expected", "measured", "L", "a", "b"])
            table.writerows([name, mix, self.blend.lattice.ends, colour, *[""] * 4] for name, mix, colour in self._rows)

    def tables(self) -> list[Table]:
        rows: list[list[str | Swatch]] = [[name, mix, Swatch(colour, colour)] for name, mix, colour in self._rows]
        note = (
            "Weave and finish the blanket as you would the real cloth. Then scan its face, or enter the colours that "
            "you measure in the colours file, and run `fabricate calibrate` with --colours, and --scan if you have one."
        )
        return [Table("Patches", rows, ("Patch", "Parts of each yarn", "Expected"), note), *super().tables()]


def blanket_plan(
    wefts: Sequence[str], loom: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> BlanketPlan:
    """The blanket for these `#RRGGBB` wefts, in the middle of the warp."""
    profile, most = as_wide_as_warp(loom, settings), min(loom.wefts, MOST_BLENDED_WEFTS)
    if not 0 < len(wefts) <= most:
        remedy = 'Name them with --wefts, as in --wefts "ivory crimson gold 2E7D4F navy". For more, weave several.'
        raise JobError(f"A sample blanket takes from 1 to {most} wefts.", remedy)
    blanket, blend = Blanket(tuple(wefts)), BlendedWeaves.of(wefts, profile, yarns, settings)
    box, passes_per_mm = blanket.bounds, picks_per_mm(profile, settings, len(wefts)) / len(wefts)
    view = View.of(box, round(box.width * profile.ends_per_mm), round(box.height * passes_per_mm))
    if (needed := view.columns + 2 * (settings.selvedge or 0)) > profile.warp_ends:
        raise MachineError(
            f"The blanket needs {needed:,} ends, and {ends_held(profile, settings)}.", "Use a wider warp."
        )

    tones, ground = blend.mixing.lab(blend.mixing.inks)[:, 0], blend.weaves.ground_index
    recipes = _patch_of_each_crossing(blanket, view, ground)
    ink = np.vstack(list(painted(PanelArtwork(blanket.labels(), profile.ends_per_mm), view, smooth=False)))
    # The first patches are the yarns alone, so a yarn's number is also that of its recipe.
    recipes[ink[..., 0] < 128] = abs(tones - tones[ground]).argmax()
    columns = threading(np.arange(view.columns), 0, 1, profile, settings)
    screen = Screen(blanket.shares.astype(np.float32), tones, blend.lattice, len(columns))
    shown = screen(np.where(columns < 0, np.int32(ground), recipes[:, columns.clip(0)]))

    panel = WovenPanel(Span(view.columns, view.columns), Span(view.rows, view.rows))
    layout = Layout(shown[:, columns >= 0], blend.colours, columns, np.arange(view.rows), (panel,), view.columns)
    woven = Woven(
        blend.cloth(shown, columns, profile, settings), "blend", layout, blend.weaves, satin=blend.lattice.ends
    )
    plan = checked_plan(woven, loom, yarns, settings, context)
    return BlanketPlan(
        **{field.name: getattr(plan, field.name) for field in fields(plan)}, blanket=blanket, blend=blend
    )


def _patch_of_each_crossing(blanket: Blanket, view: View, ground: int) -> Indices:
    patches = np.full((view.rows, view.columns), ground, np.int32)
    for number, centre in enumerate(blanket.centres):
        rows, columns = (
            abs(view.y - centre.imag) < (PITCH.imag - _GAP) / 2,
            abs(view.x - centre.real) < (PITCH.real - _GAP) / 2,
        )
        patches[np.ix_(rows, columns)] = number
    return patches
