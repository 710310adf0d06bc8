"""Weaving a draft thread for thread."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from machines.jacquard.cloth import bands, pack, stride
from machines.jacquard.idle import Idle
from machines.jacquard.layout import Layout, WovenPanel, repeats_down
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.shuttles import require_wefts, wefts_at_once
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.warp import ends_held
from machines.jacquard.widths import GROUND, SELVEDGE, Span, threading
from machines.jacquard.woven import Weaver, Woven, cloth_of
from pipeline.artwork import DraftGrid
from pipeline.context import Context
from pipeline.errors import JobError, MachineError
from pipeline.units import show_limit, show_size
from pipeline.weaving import Draft, parse_binding

_ONLY_FOR_CELLS = (
    *("wefts", "structure", "structures", "ground_colour", "cones"),
    *("ends_per_cell", "passes_per_cell", "rounding", "panels"),
)


def draft_to_weave(sources: list[PanelArtwork], profile: LoomProfile, settings: LoomSettings) -> DraftGrid | None:
    """The draft, if the design is to be woven as one and the loom can do so."""
    grid = sources[0].grid if len(sources) == 1 else None
    if not isinstance(grid, DraftGrid):
        if settings.weave == "draft":
            cause = "Only a single WIF, colour-and-weave or pied-de-poule pattern has a draft."
            raise JobError(cause, "Remove `weave`.", key="weave")
        return None
    if settings.weave != "draft" and (settings.weave or not grid.thread_for_thread):
        return None
    if key := settings.first_given(*_ONLY_FOR_CELLS):
        remedy = f"Remove it, or {_as_cells(grid, profile, settings)}."
        raise JobError(f"A draft is woven thread for thread, without `{key}`.", remedy, key=key)
    if grid.has_size and settings.weave is None:
        raise JobError(
            f"{_size_conflict(grid, profile, settings)}.",
            "To weave the draft itself, remove the pattern's `width`, `height` or `scale`: it repeats across the "
            f"loom, and the output's `length` sets how much is woven. Or {_as_cells(grid, profile, settings)}.",
        )
    across = settings.repeat[0] if settings.repeat and isinstance(settings.repeat[0], int) else 1
    if (ends := grid.columns * across + 2 * (settings.selvedge or 0)) > profile.warp_ends:
        raise MachineError(
            f"The draft needs {ends:,} ends, and {ends_held(profile, settings)}.",
            "Use fewer repeats or a narrower draft, or a loom with more ends.",
        )
    remedy = f"Use fewer, or {_as_cells(grid, profile, settings)}."
    require_wefts(wefts_at_once(grid.draft.weft, profile), profile, remedy, "draft has {} weft colours in turn")
    return grid


def _size_conflict(grid: DraftGrid, profile: LoomProfile, settings: LoomSettings) -> str:
    woven = show_size(grid.columns / profile.ends_per_mm, grid.rows / picks_per_mm(profile, settings, 1))
    return (
        f"The job makes the draft {show_size(grid.bounds.width, grid.bounds.height)}, but a draft is woven thread "
        f"for thread, and on this loom its {grid.columns:,} ends by {grid.rows:,} picks measure {woven}"
    )


def _as_cells(grid: DraftGrid, profile: LoomProfile, settings: LoomSettings) -> str:
    """The remedy of weaving the drawdown as a picture, with all else that it would take on this loom."""
    keys = "`weave: cells`"
    if not settings.wefts and len(np.unique(np.append(grid.draft.warp, grid.draft.weft))) > profile.wefts:
        keys += f" and `wefts: {profile.wefts}`"
    remedy = f"add {keys} to the output to weave a picture of it"
    least, most = grid.columns / profile.ends_per_mm, profile.warp_ends / profile.ends_per_mm
    if grid.has_size and least <= most and not least <= grid.bounds.width <= most:
        remedy += f", with a `width` from {show_limit(least, least=True)} to {show_limit(most)}"
    return remedy


def set_up_draft(
    grid: DraftGrid, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> Weaver:
    """Repeat the draft across the warp. It is woven from its bottom row, so that the cloth looks like it."""
    as_cells = _as_cells(grid, profile, settings)
    if grid.has_size:
        context.warn(
            f"{_size_conflict(grid, profile, settings)}. The size in the job is not used.", code="size-not-used"
        )
    draft = _working_threads(grid.draft.extended(grid.rows, grid.columns), as_cells, settings, context)
    rows, width = draft.lifts.shape
    columns = threading(np.arange(width), 0, settings.repeat[0] if settings.repeat else "fill", profile, settings)
    panel = WovenPanel(Span(width, width), Span(rows, rows))
    layout = Layout(draft.drawdown(), grid.palette, columns, np.arange(rows), (panel,), width)

    weaves = {GROUND: parse_binding(settings.ground or "twill 2/2"), SELVEDGE: parse_binding(settings.selvedge_weave)}
    weaves = {part: binding for part, binding in weaves.items() if (columns == part).any()}
    density = picks_per_mm(profile, settings, 1)
    # A shuttle with an odd number of picks in the draft is back where it started only after two repeats.
    both_ways = 2 * rows if SELVEDGE in weaves and (np.bincount(draft.weft) % 2).any() else 1
    repeats = repeats_down(rows, math.lcm(both_ways, *map(len, weaves.values())), density, profile, settings)
    order, ends = np.tile(np.arange(rows)[::-1], repeats), columns.clip(0)
    if {draft.palette[index] for index in np.unique(draft.warp)} != {yarns.warp_colour}:
        context.warn(
            "The draft shows its colours only on a warp dressed as under Warp on this sheet.",
            f"To weave it on the warp of {yarns.warp_colour}, {as_cells}.",
            code="needs-own-warp",
        )

    def weave() -> Woven:
        bits = np.empty((len(order), stride(len(ends))), np.uint8)
        for band in bands(len(order)):
            lifts = draft.lifts[order[band]].take(ends, axis=1)
            for part, binding in weaves.items():
                where, picks = np.flatnonzero(columns == part), np.arange(band.start, band.stop)
                # Bindings are written from the top, so a twill beside the draft runs as its name says.
                down = -1 - picks if part == GROUND else picks
                lifts[:, where] = binding[np.ix_(down % binding.shape[0], where % binding.shape[1])]
            bits[band] = pack(lifts)
        orders = replace(draft, warp=draft.warp[ends], weft=draft.weft[order])
        return Woven(cloth_of(bits, orders, profile, density), "draft", layout)

    return weave


def _working_threads(draft: Draft, as_cells: str, settings: LoomSettings, context: Context) -> Draft:
    """The draft without idle ends and blank picks, which on a full warp would hang loose. What is left must hold."""
    bits = pack(draft.lifts[::-1])
    idle = Idle.of(bits, len(draft.warp))
    if not settings.double_cloth and (loose := idle.loose(idle.left_out(bits))):
        raise MachineError(
            f"The draft would fall apart: {loose}.",
            f"Interlace those threads with the others, or {as_cells}. If it is meant to have layers, "
            "add `double-cloth: true`.",
        )
    if not idle:
        return draft
    context.warn(
        f"The draft has {idle}, which cannot interlace. Only the other threads are woven, closed up.",
        "If that is a slip, mend the draft. If they are spaces, leave those in the reed or with a spacer.",
        code="idle-threads",
    )
    ends, picks = ~idle.ends, ~idle.picks[::-1]
    return Draft(draft.lifts[picks][:, ends], draft.warp[ends], draft.weft[picks], draft.palette)
