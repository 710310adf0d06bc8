"""Laying a design's cells on the loom's ends and passes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import MAX_CROSSINGS, MAX_PICKS, require_crossings
from machines.jacquard.options import LoomProfile, LoomSettings, picks_per_mm
from machines.jacquard.rasters import cells_of
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.widths import (
    GROUND,
    SELVEDGE,
    SQUARE_ENOUGH,
    TRUE_ENOUGH,
    Span,
    for_panel,
    gap_ends,
    share_ends,
    threading,
)
from pipeline.artwork import require_cells
from pipeline.context import Context
from pipeline.geometry import Bytes, Indices
from pipeline.units import show_length

_SMALL_SHARE = 0.1


@dataclass(frozen=True)
class WovenPanel:
    """The cells of one panel, over the threads that weave them."""

    across: Span
    """Columns over ends."""
    down: Span
    """Rows over passes."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Which cell of the design each end and pass weaves."""

    cells: Bytes
    """One repeat, from the top. The index one past the palette is ground, between and below panels."""
    palette: tuple[str, ...]
    column_of_end: Indices
    """A column of the cells, or GROUND, or SELVEDGE."""
    row_of_pass: Indices
    """For one repeat, from the top: the last pass is woven first."""
    panels: tuple[WovenPanel, ...]
    repeat_ends: int

    @property
    def selvedge(self) -> int:
        """Its ends on each side."""
        return int((self.column_of_end == SELVEDGE).sum()) // 2

    @property
    def ground_ends(self) -> int:
        """Those beside the design, on both sides together."""
        return int((self.column_of_end == GROUND).sum())

    @property
    def design_ends(self) -> int:
        """Those of all repeats."""
        return int((self.column_of_end >= 0).sum())


def size_panels(
    sources: list[PanelArtwork], shuttles: int, profile: LoomProfile, settings: LoomSettings, context: Context
) -> list[WovenPanel]:
    """The ends and passes of each panel, in cloth with so many picks to a pass."""
    passes_per_end = picks_per_mm(profile, settings, shuttles) / shuttles / profile.ends_per_mm
    panels = []
    for index, (source, across) in enumerate(zip(sources, share_ends(sources, profile, settings), strict=True)):
        asked = for_panel(settings.passes_per_cell, index, len(sources), "passes-per-cell")
        panels.append(WovenPanel(across, _down(source, across, passes_per_end, asked, settings, context)))
    require_crossings(max(panel.down.threads for panel in panels) * shuttles, profile.warp_ends)
    if settings.length and len({panel.down.threads for panel in panels}) > 1:
        context.warn(
            f"The panels are {', '.join(f'{panel.down.threads:,}' for panel in panels)} passes long, so the "
            "shorter ones have a bar of ground in each repeat.",
            "Set their rows, or `passes-per-cell`, to make them equal.",
            code="unequal-panels",
            key="panels",
        )
    return panels


def across_the_warp(repeat: Indices, profile: LoomProfile, settings: LoomSettings, context: Context) -> Indices:
    """For each end: what `repeat` gives for its place in the design, or GROUND, or SELVEDGE."""
    copies = settings.repeat[0] if settings.repeat else 1
    columns = threading(repeat, gap_ends(profile, settings), copies, profile, settings)
    if (ends := int((columns >= 0).sum())) < _SMALL_SHARE * profile.warp_ends:
        context.warn(
            f"The design is only {show_length(ends / profile.ends_per_mm)} wide, and the rest of the cloth is ground.",
            "Give the pattern a larger `width`, or add `repeat: fill` to the output.",
            code="narrow-design",
        )
    return columns


def lay_out_cells(
    sources: list[PanelArtwork],
    palette: tuple[str, ...],
    shuttles: int,
    profile: LoomProfile,
    settings: LoomSettings,
    context: Context,
) -> Layout:
    """The design in these colours, on cloth with so many picks to a pass."""
    panels = size_panels(sources, shuttles, profile, settings, context)
    grids = [
        cells_of(source, panel.across.cells, panel.down.cells, palette, context)
        for source, panel in zip(sources, panels, strict=True)
    ]
    gap = gap_ends(profile, settings)
    cells, whole = (grids[0], panels[0]) if len(grids) == 1 else _joined(grids, panels, gap, len(palette))
    columns = across_the_warp(whole.across.cell_of_thread(), profile, settings, context)
    return Layout(cells, palette, columns, whole.down.cell_of_thread(), tuple(panels), whole.across.threads)


def repeats_down(picks: int, binding_picks: int, density: float, profile: LoomProfile, settings: LoomSettings) -> int:
    """The repeats in the lift plan. Cloth that goes on past its end needs the bindings to close there too."""
    repeats = settings.repeat[1] if settings.repeat else 1
    require_crossings(picks * repeats, profile.warp_ends)
    closing = math.lcm(picks * repeats, binding_picks) // picks
    ordered = math.ceil((settings.length or 0) * density / picks - 1e-9)
    wanted = max(repeats, min(closing, ordered))
    return wanted if wanted * picks <= min(MAX_PICKS, MAX_CROSSINGS // profile.warp_ends) else repeats


def _down(
    source: PanelArtwork,
    across: Span,
    passes_per_end: float,
    asked: int | None,
    settings: LoomSettings,
    context: Context,
) -> Span:
    box, own = source.picture.bounds, source.picture
    passes = across.threads * passes_per_end * box.height / box.width
    tolerance = TRUE_ENOUGH if source.width else SQUARE_ENOUGH
    if source.grid or (across.cells == own.columns and (asked or passes >= own.rows * (1 - tolerance))):
        down = Span.of(own.rows, asked or passes / own.rows, tolerance, settings.rounding)
        if not asked and passes < own.rows * (1 - 2 * SQUARE_ENOUGH):
            context.warn(
                f"Each cell needs a whole pass, so the design weaves {down.threads / passes:.2f} times too long.",
                f"For true proportions give each cell {math.ceil(across.each * own.rows / passes)} ends or more, by "
                "using fewer cells across; or use fewer `wefts`, or more `picks-per-cm`.",
                code="design-stretched",
            )
        return down
    each = asked or (max(1, round(across.each * passes_per_end)) if settings.ends_per_cell else 1)
    rows = max(1, round(passes / each))
    return Span(rows, rows * each)


def _joined(grids: list[Bytes], panels: list[WovenPanel], gap: int, ground: int) -> tuple[Bytes, WovenPanel]:
    """Panels side by side as one picture, in the largest cell of which all of theirs are multiples."""
    wide = math.gcd(gap, *(panel.across.step for panel in panels))
    high = math.gcd(*(panel.down.step for panel in panels))
    ends = sum(panel.across.threads + gap for panel in panels) - gap
    passes = max(panel.down.threads for panel in panels)
    require_cells(ends // wide * (passes // high), "Make the panels shorter.")
    cells = np.full((passes // high, ends // wide), ground, np.uint8)
    left = 0
    for grid, panel in zip(grids, panels, strict=True):
        rows, columns = panel.down.cell_of_thread()[::high], panel.across.cell_of_thread()[::wide]
        cells[: len(rows), left : left + len(columns)] = grid[rows].take(columns, axis=1)
        left += len(columns) + gap // wide
    return cells, WovenPanel(Span(ends // wide, ends), Span(passes // high, passes))
