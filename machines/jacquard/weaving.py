"""From a design to cloth: as cells, each in the weave of its colour, or as a draft, thread for thread."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from machines.jacquard.cloth import MAX_CROSSINGS, MAX_PICKS, Cloth, bands, pack, require_crossings, stride
from machines.jacquard.cohesion import loose_threads
from machines.jacquard.colourway import choose_colourway, require_wefts
from machines.jacquard.layout import Layout, WovenPanel, lay_out_cells
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.structures import Weaves, choose_weaves, compose_lifts
from machines.jacquard.widths import GROUND, SELVEDGE, Span, threading
from pipeline.artwork import DraftGrid
from pipeline.context import Context
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Array, Bytes, Mask
from pipeline.units import show_limit, show_size
from pipeline.weaving import Draft, parse_binding

_ONLY_FOR_CELLS = (
    *("wefts", "structure", "structures", "ground_colour"),
    *("ends_per_cell", "passes_per_cell", "rounding", "panels"),
)


@dataclass(frozen=True, eq=False)
class Woven:
    cloth: Cloth
    layout: Layout | None = None
    """None for lifts that came ready-made."""
    weaves: Weaves | None = None
    """None unless it is woven as cells."""
    shaded: bool = False

    @property
    def repeat_picks(self) -> int:
        return len(self.layout.row_of_pass) * self.cloth.picks_per_pass if self.layout else self.cloth.picks

    def cell_picture(self) -> Bytes:
        assert self.layout
        cells, ground = self.layout.cells, len(self.layout.palette)
        return np.where(cells == ground, np.uint8(self.weaves.ground_index), cells) if self.weaves else cells

    def shows_weft(self, weft: int, rows: slice) -> Mask:
        """For some rows of the cell picture, where this weft is the yarn that shows most."""
        assert self.layout
        if not self.weaves:
            # A draft's colour may be both warp and weft, so its picture alone does not tell.
            picks = np.argsort(self.layout.row_of_pass[::-1])[rows]
            first = int(np.argmax(self.layout.column_of_end == 0))
            down = ~self.cloth.lifts(picks)[:, first : first + self.layout.repeat_ends]
            return down & (self.cloth.weft_of_pick[picks] == weft)[:, None]
        colours = [*self.layout.palette, self.layout.palette[self.weaves.ground_index]]
        shows = [
            each.lifts.mean() < 0.5 if self.shaded else colour == self.cloth.weft_colours[weft]
            for colour, each in zip(colours, (*self.weaves.of_colour, self.weaves.ground), strict=True)
        ]
        return np.array(shows).take(self.layout.cells[rows])


def weave_cells(
    sources: list[PanelArtwork], profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> Woven:
    colourway = choose_colourway(sources, yarns.warp_colour, profile, settings, context)
    layout = lay_out_cells(sources, colourway, profile, settings, context)
    grid = sources[0].grid
    background = grid.palette[grid.background] if grid and grid.background is not None else None
    weaves = choose_weaves(colourway, background, profile, settings, context)
    wefts, density = len(colourway.wefts), picks_per_mm(profile, settings, len(colourway.wefts))
    repeats = _repeats(len(layout.row_of_pass) * wefts, weaves.passes * wefts, density, profile, settings)
    bits = compose_lifts(layout, weaves, repeats)
    cloth = Cloth(
        bits,
        np.zeros(profile.warp_ends, np.uint8),
        (yarns.warp_colour,),
        np.tile(np.arange(wefts, dtype=np.uint8), len(bits) // wefts),
        colourway.wefts,
        profile.ends_per_mm,
        density,
        wefts,
    )
    return Woven(cloth, layout, weaves, bool(colourway.shaded_ends))


def _repeats(picks: int, binding_picks: int, density: float, profile: LoomProfile, settings: LoomSettings) -> int:
    """The repeats in the lift plan. Cloth that goes on past its end needs the bindings to close there too."""
    repeats = settings.repeat[1] if settings.repeat else 1
    require_crossings(picks * repeats, profile.warp_ends)
    closing = math.lcm(picks * repeats, binding_picks) // picks
    ordered = math.ceil((settings.length or 0) * density / picks - 1e-9)
    wanted = max(repeats, min(closing, ordered))
    return wanted if wanted * picks <= min(MAX_PICKS, MAX_CROSSINGS // profile.warp_ends) else repeats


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
    if key := next((name.replace("_", "-") for name in _ONLY_FOR_CELLS if getattr(settings, name)), None):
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
            f"The draft needs {ends:,} ends, and the loom has {profile.warp_ends:,}.",
            "Use fewer repeats or a narrower draft, or a loom with more ends.",
        )
    remedy = f"Use fewer, or {_as_cells(grid, profile, settings)}."
    require_wefts(len(np.unique(grid.draft.weft)), profile, remedy, "draft has {} weft colours")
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


def weave_draft(grid: DraftGrid, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context) -> Woven:
    draft, cells, as_cells = grid.draft, grid.cells, _as_cells(grid, profile, settings)
    if grid.has_size:
        context.warn(
            f"{_size_conflict(grid, profile, settings)}. The size in the job is not used.", code="size-not-used"
        )
    if not settings.double_cloth and (loose := loose_threads(pack(draft.lifts), len(draft.warp))):
        raise MachineError(
            f"The draft would fall apart: {loose}.",
            f"Interlace those threads with the others, or {as_cells}. If it is meant to have layers, "
            "add `double-cloth: true`.",
        )
    # A file's pick 1 is its top row. A pattern is woven from its bottom row, so that the cloth looks like it.
    rows = np.arange(grid.rows)[:: -1 if grid.thread_for_thread else 1]
    columns = threading(
        np.arange(grid.columns), 0, settings.repeat[0] if settings.repeat else "fill", profile, settings
    )
    panel = WovenPanel(Span(grid.columns, grid.columns), Span(grid.rows, grid.rows))
    layout = Layout(cells, grid.palette, columns, rows, (panel,), grid.columns)

    weaves = {GROUND: parse_binding(settings.ground or "twill 2/2"), SELVEDGE: parse_binding(settings.selvedge_weave)}
    weaves = {part: binding for part, binding in weaves.items() if (columns == part).any()}
    density = picks_per_mm(profile, settings, 1)
    repeats = _repeats(grid.rows, math.lcm(*map(len, weaves.values())), density, profile, settings)
    order, ends = np.tile(rows[::-1] % len(draft.weft), repeats), columns.clip(0) % len(draft.warp)
    bits = np.empty((len(order), stride(len(ends))), np.uint8)
    for band in bands(len(order)):
        lifts = draft.lifts[order[band]].take(ends, axis=1)
        for part, binding in weaves.items():
            where, picks = np.flatnonzero(columns == part), np.arange(band.start, band.stop)
            lifts[:, where] = binding[np.ix_(picks % binding.shape[0], where % binding.shape[1])]
        bits[band] = pack(lifts)

    cloth = cloth_of(bits, replace(draft, warp=draft.warp[ends], weft=draft.weft[order]), profile, density)
    if cloth.warp_colours != (yarns.warp_colour,):
        context.warn(
            "The draft shows its colours only on a warp dressed as under Warp on this sheet.",
            f"To weave it on the warp of {yarns.warp_colour}, {as_cells}.",
            code="needs-own-warp",
        )
    return Woven(cloth, layout)


def cloth_of(bits: Bytes, yarns: Draft, profile: LoomProfile, density: float) -> Cloth:
    """Cloth in the colour orders of a draft. Yarns are numbered as they first appear."""

    def numbered(order: Array) -> tuple[Bytes, tuple[str, ...]]:
        used, first, place = np.unique(order, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(first)).astype(np.uint8)
        return numbers[place], tuple(yarns.palette[index] for index in used[np.argsort(first)])

    return Cloth(bits, *numbered(yarns.warp), *numbered(yarns.weft), profile.ends_per_mm, density)
