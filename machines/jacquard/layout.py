"""Laying a design's cells on the loom's ends and passes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import require_crossings
from machines.jacquard.colourway import Colourway
from machines.jacquard.options import LoomProfile, LoomSettings, picks_per_mm
from machines.jacquard.sources import PanelArtwork, renumbered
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
from pipeline.artwork import View, require_cells, to_grid
from pipeline.colour import index_colours, to_array
from pipeline.context import Context
from pipeline.geometry import Bytes, Indices
from pipeline.units import show_length

_SMALL_SHARE = 0.1


@dataclass(frozen=True)
class WovenPanel:
    across: Span
    """Columns over ends."""
    down: Span
    """Rows over passes."""


@dataclass(frozen=True, eq=False)
class Layout:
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
        return int((self.column_of_end == SELVEDGE).sum()) // 2

    @property
    def ground_ends(self) -> int:
        return int((self.column_of_end == GROUND).sum())

    @property
    def design_ends(self) -> int:
        return int((self.column_of_end >= 0).sum())


def lay_out_cells(
    sources: list[PanelArtwork], colourway: Colourway, profile: LoomProfile, settings: LoomSettings, context: Context
) -> Layout:
    wefts = len(colourway.wefts)
    passes_per_end = picks_per_mm(profile, settings, wefts) / wefts / profile.ends_per_mm
    panels = []
    for index, (source, across) in enumerate(zip(sources, share_ends(sources, profile, settings), strict=True)):
        asked = for_panel(settings.passes_per_cell, index, len(sources), "passes-per-cell")
        panels.append(WovenPanel(across, _down(source, across, passes_per_end, asked, settings, context)))
    require_crossings(max(panel.down.threads for panel in panels) * wefts, profile.warp_ends)

    grids = [_cells(source, panel, colourway.palette) for source, panel in zip(sources, panels, strict=True)]
    gap = gap_ends(profile, settings)
    cells, whole = (grids[0], panels[0]) if len(grids) == 1 else _joined(grids, panels, gap, len(colourway.palette))
    if settings.length and len({panel.down.threads for panel in panels}) > 1:
        context.warn(
            f"The panels are {', '.join(f'{panel.down.threads:,}' for panel in panels)} passes long, so the "
            "shorter ones have a bar of ground in each repeat.",
            "Set their rows, or `passes-per-cell`, to make them equal.",
            code="unequal-panels",
            key="panels",
        )
    across_loom = settings.repeat[0] if settings.repeat else 1
    columns = threading(whole.across.cell_of_thread(), gap, across_loom, profile, settings)
    layout = Layout(cells, colourway.palette, columns, whole.down.cell_of_thread(), tuple(panels), whole.across.threads)
    if layout.design_ends < _SMALL_SHARE * profile.warp_ends:
        context.warn(
            f"The design is only {show_length(layout.design_ends / profile.ends_per_mm)} wide, and the rest of "
            "the cloth is ground.",
            "Give the pattern a larger `width`, or add `repeat: fill` to the output.",
            code="narrow-design",
        )
    return layout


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


def _cells(source: PanelArtwork, panel: WovenPanel, palette: tuple[str, ...]) -> Bytes:
    if not (grid := source.grid):
        own, columns, rows = source.picture, panel.across.cells, panel.down.cells
        if own is source.artwork and own.columns <= columns and own.rows <= rows:
            # Enlarged pixels stay sharp, so each is matched to its yarn once and not for every crossing.
            cells = to_grid(own, own.view, len(palette), palette).cells
            across, down = Span(own.columns, columns), Span(own.rows, rows)
            return cells.take(across.cell_of_thread(), axis=1)[down.cell_of_thread()]
        return to_grid(own, View.of(own.bounds, columns, rows), len(palette), palette).cells
    if set(source.colours) <= set(palette):
        numbers = np.array([palette.index(colour) if colour in palette else 0 for colour in grid.palette])
    else:
        numbers = index_colours(to_array(grid.palette), palette)
    return renumbered(grid.cells, numbers)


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
