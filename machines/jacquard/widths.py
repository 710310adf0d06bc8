"""Sharing the loom's ends among panels, cells, ground and selvedges."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from machines.jacquard.options import LoomProfile, LoomSettings
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.warp import ends_held
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Indices
from pipeline.units import show_count, show_length, show_limit

GROUND, SELVEDGE = -1, -2
SQUARE_ENOUGH, TRUE_ENOUGH = 0.05, 0.01
_FILLING_ENDS_PER_CELL = 8


@dataclass(frozen=True)
class Span:
    """Cells in a line, over so many threads or passes. If these do not divide, the rounding is spread."""

    cells: int
    threads: int

    @classmethod
    def of(cls, cells: int, each: float, tolerance: float, rounding: str | None) -> Span:
        """No cell gets less than one thread, so none is ever lost."""
        whole = max(1, round(each))
        if rounding == "whole" or each < 1 or (rounding is None and abs(whole / each - 1) <= tolerance):
            return cls(cells, cells * whole)
        return cls(cells, round(cells * each))

    @property
    def each(self) -> float:
        """Threads to a cell, on average."""
        return self.threads / self.cells

    @property
    def step(self) -> int:
        """The largest number of threads that never straddles two cells."""
        return 1 if self.threads % self.cells else self.threads // self.cells

    def cell_of_thread(self) -> Indices:
        """The cell under the middle of each thread."""
        return (2 * np.arange(self.threads) + 1) * self.cells // (2 * self.threads)


def for_panel(values: list[int] | None, index: int, panels: int, key: str) -> int | None:
    """The value of a key that has one number for all panels, or one for each."""
    if values and len(values) not in (1, panels):
        remedy = f"Give one number, or {panels}." if panels > 1 else "Give one number, or add `panels: true`."
        raise JobError(f"There are {len(values)} numbers for {panels} panel{'s' * (panels > 1)}.", remedy, key=key)
    return values[index % len(values)] if values else None


def gap_ends(profile: LoomProfile, settings: LoomSettings) -> int:
    """Between neighbouring panels."""
    return round(settings.panels.gap * profile.ends_per_mm) if settings.panels else 0


def share_ends(
    sources: list[PanelArtwork], profile: LoomProfile, settings: LoomSettings, quick: bool = False
) -> list[Span]:
    """The columns and ends of each panel. When `quick`, no picture is read to see if its pixels are cells."""
    across = settings.repeat[0] if settings.repeat else 1
    copies = 1 if across == "fill" else across
    gaps = gap_ends(profile, settings) * (len(sources) * copies - 1)
    room = (profile.warp_ends - 2 * (settings.selvedge or 0) - gaps) // copies
    asked = [for_panel(settings.ends_per_cell, i, len(sources), "ends-per-cell") for i in range(len(sources))]
    columns = [
        _own_columns(source, each, room // len(sources), quick) for source, each in zip(sources, asked, strict=True)
    ]

    spans = [
        _fixed_span(source, own, each, profile, settings)
        for source, own, each in zip(sources, columns, asked, strict=True)
    ]
    free = [index for index, span in enumerate(spans) if span is None]
    left = room - sum(span.threads for span in spans if span)
    share = left // max(len(free), 1)
    # Panels share the width equally, unless one would then have less than an end for each cell.
    in_proportion = any((columns[index] or 0) > share for index in free)
    for index in free:
        if own := columns[index]:
            each = max(1, left // sum(columns[other] or share for other in free) if in_proportion else share // own)
            spans[index] = Span(own, own * (min(each, _FILLING_ENDS_PER_CELL) if across == "fill" else each))
    pictures = [index for index in free if not columns[index]]
    left = room - sum(span.threads for span in spans if span)
    if settings.selvedge is None and left > 8 * profile.selvedge:
        left -= math.ceil(2 * profile.selvedge / copies)
    for index in pictures:
        cells = max(1, left // len(pictures) // (asked[index] or 1))
        spans[index] = Span(cells, cells * (asked[index] or 1))

    shared = [span for span in spans if span]
    if sum(span.threads for span in shared) > room:
        raise _too_wide(sources, shared, room, copies, gaps, profile, settings)
    return shared


def _own_columns(source: PanelArtwork, ends_per_cell: int | None, share: int, quick: bool) -> int | None:
    """The columns of artwork that is woven cell for cell, or None if it is to be resampled."""
    if source.grid:
        return source.grid.columns
    columns = source.picture.columns
    ends = source.width * source.ends_per_mm * (1 + TRUE_ENOUGH) if source.width else share
    if quick or columns * (ends_per_cell or 1) > ends or not source.is_pixel_art:
        return None
    # The outlines of a soft-edged logo are known more finely than its pixels.
    return None if source.is_redrawn and not ends_per_cell else columns


def _fixed_span(
    source: PanelArtwork, columns: int | None, each: int | None, profile: LoomProfile, settings: LoomSettings
) -> Span | None:
    """The span of a panel whose width the job has decided."""
    if columns and each:
        if source.grid and source.width:
            remedy = "Remove `ends-per-cell`, or the pattern's own size."
            raise JobError("The size of the cells is given twice.", remedy, key="ends-per-cell")
        return Span(columns, columns * each)
    if source.width is None:
        return None
    ends = source.width * profile.ends_per_mm
    if not columns:
        cells = max(1, round(ends / (each or 1)))
        return Span(cells, cells * (each or 1))
    if ends < columns * (1 - TRUE_ENOUGH) and columns <= profile.warp_ends:
        raise MachineError(
            f"The design has {show_count(columns, 'cell')} across, each of which needs an end, and "
            f"{show_length(source.width)} holds only {show_count(int(ends), 'end')}.",
            f"Make it at least {show_limit(columns / profile.ends_per_mm, least=True)} wide, or use fewer cells.",
        )
    span = Span.of(columns, ends / columns, TRUE_ENOUGH, settings.rounding)
    # Rounding up must not push a design that was made to fit off the loom.
    overhangs = span.threads > profile.warp_ends - 2 * (settings.selvedge or 0) and not settings.rounding
    return Span.of(columns, ends / columns, 0, "spread") if overhangs else span


def _too_wide(
    sources: list[PanelArtwork],
    spans: list[Span],
    room: int,
    copies: int,
    gaps: int,
    profile: LoomProfile,
    settings: LoomSettings,
) -> MachineError:
    ends = sum(span.threads for span in spans)
    needed = ends * copies + gaps + 2 * (settings.selvedge or 0)
    cells = sum(span.cells for source, span in zip(sources, spans, strict=True) if source.grid)
    if room < len(spans):
        remedy = "Use fewer repeats, or a narrower selvedge or gap."
    elif cells > room:
        remedy = f"Use at most {room:,} cells across, or a loom with more ends."
        if len(sources) == 1 and sources[0].picture.rows <= room:
            remedy += " Or turn it: give its layer `turn: 90`."
    elif any(source.width for source in sources) or not cells:
        remedy = f"Make it at most {show_limit(room / profile.ends_per_mm)} wide."
    else:
        remedy = f"Set `ends-per-cell` to {room // cells} or less."
    return MachineError(
        f"The design needs {needed:,} ends ({show_length(needed / profile.ends_per_mm)}), and "
        f"{ends_held(profile, settings)} ({show_length(profile.warp_ends / profile.ends_per_mm)}).",
        remedy,
    )


def threading(repeat: Indices, gap: int, across: int | str, profile: LoomProfile, settings: LoomSettings) -> Indices:
    """For each end of the loom: its column in the repeat, or GROUND, or SELVEDGE. The design is centred."""
    ends, spaced = profile.warp_ends, np.append(repeat, np.full(gap, GROUND))
    copies = across if isinstance(across, int) else 1
    width = len(spaced) * copies - gap
    selvedge = min(profile.selvedge, (ends - width) // 2) if settings.selvedge is None else settings.selvedge
    if across == "fill":
        width = ends - 2 * selvedge
    columns = np.full(ends, GROUND)
    columns[:selvedge] = columns[ends - selvedge :] = SELVEDGE
    first = (ends - width) // 2
    columns[first : first + width] = np.resize(spaced, width)
    return columns
