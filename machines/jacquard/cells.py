"""Weaving a design as cells, each in the weave of its colour."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from machines.jacquard.cloth import Cloth, bands
from machines.jacquard.colourway import Colourway, choose_colourway, is_like_warp
from machines.jacquard.layout import Layout, lay_out_cells, repeats_down
from machines.jacquard.options import LoomProfile, LoomSettings, Yarn, Yarns, picks_per_mm
from machines.jacquard.shuttles import colours_in_rows, load_shuttles
from machines.jacquard.sources import PanelArtwork, used_indices
from machines.jacquard.structures import Structure, Weaves, choose_weaves, compose_lifts, ground_colour
from machines.jacquard.wif import require_room_in_wif
from machines.jacquard.woven import Weaver, Woven
from pipeline.context import Context
from pipeline.errors import MachineError
from pipeline.geometry import Bytes
from pipeline.units import show_count

_SAMPLE_PASSES = 256


@dataclass(frozen=True, eq=False)
class _Loaded:
    layout: Layout
    loads: Bytes
    """For each row of cells, the weft in each shuttle."""


def set_up_cells(
    sources: list[PanelArtwork],
    cones: Mapping[str, Yarn],
    profile: LoomProfile,
    yarns: Yarns,
    settings: LoomSettings,
    context: Context,
) -> Weaver:
    """Choose the wefts, the layout and the weaves. It calls no kernel, unless painting the artwork does."""
    colourway = choose_colourway(sources, yarns.warp_colour, list(cones), profile, settings, context)
    grid = sources[0].grid
    background = grid.palette[grid.background] if grid and grid.background is not None else None
    ground = ground_colour(colourway, background, settings)
    try:
        loaded = _load(sources, colourway, ground, profile, settings, context)
    except _TooManyWefts:
        if settings.weft_count or not any(source.is_redrawn for source in sources):
            raise
        cause = f"The picture has more colours than the loom has wefts, so it is woven in {profile.wefts}."
        context.warn(cause, "Choose them with `wefts`, or add `structure: blend`.", code="colours-reduced", key="wefts")
        return set_up_cells(
            sources, cones, profile, yarns, settings.model_copy(update={"wefts": profile.wefts}), context
        )
    layout, shuttles = loaded.layout, loaded.loads.shape[1]
    weaves = choose_weaves(colourway, ground, shuttles, profile, settings, context)
    density = picks_per_mm(profile, settings, shuttles)
    repeats = repeats_down(len(layout.row_of_pass) * shuttles, weaves.passes * shuttles, density, profile, settings)
    if settings.named_wefts and not colourway.shaded_ends:
        shown = {
            ground,
            *(layout.palette[index] for index in used_indices(layout.cells) if index < len(layout.palette)),
        }
        warn_of_needless([weft for weft in colourway.wefts if weft not in shown], shuttles, context)
        _offer_the_warp(colourway, settings, context)

    def weave() -> Woven:
        is_shared = shuttles < len(colourway.wefts)
        cells, bindings = _by_shuttle(loaded, weaves, colourway) if is_shared else (layout, weaves)
        if "wif" in settings.formats:
            sample = compose_lifts(replace(cells, row_of_pass=cells.row_of_pass[:_SAMPLE_PASSES]), bindings, 1)
            require_room_in_wif(sample, profile.warp_ends, len(layout.row_of_pass) * shuttles * repeats)
        bits = compose_lifts(cells, bindings, repeats)
        wefts = np.tile(loaded.loads[layout.row_of_pass[::-1]].ravel(), repeats)
        warp = np.zeros(profile.warp_ends, np.uint8)
        cloth = Cloth(bits, warp, (colourway.warp,), wefts, colourway.wefts, profile.ends_per_mm, density, shuttles)
        return Woven(cloth, "tones" if colourway.shaded_ends else "cells", layout, weaves, cones=cones)

    return weave


def warn_of_needless(unseen: list[str], shuttles: int, context: Context) -> None:
    """Tell of wefts that the job names and the face never shows."""
    if 0 < len(unseen) < shuttles:
        context.warn(
            f"Nothing on the face needs {' or '.join(unseen)}, which would take {show_count(len(unseen), 'pick')} "
            f"in every {shuttles}.",
            "To save those picks, take it out of `wefts`.",
            code="weft-not-shown",
            key="wefts",
        )


def _offer_the_warp(colourway: Colourway, settings: LoomSettings, context: Context) -> None:
    for weft in colourway.wefts if len(colourway.wefts) > 1 and not settings.structure else ():
        if weft not in settings.structures and is_like_warp(weft, colourway.warp):
            context.warn(
                f"The warp could show {weft}, without a weft of its own.",
                "To save those picks, take it out of `wefts`. To keep it, name a `structure` such as satin 8.",
                code="warp-could-show",
                key="wefts",
            )


class _TooManyWefts(MachineError):
    """More colours lie side by side than the loom has shuttles."""


def _load(
    sources: list[PanelArtwork],
    colourway: Colourway,
    ground: str,
    profile: LoomProfile,
    settings: LoomSettings,
    context: Context,
) -> _Loaded:
    """Every weft has its own shuttle if the loom has enough. If not, as few as possible change their yarn."""
    palette, wefts = colourway.palette, colourway.wefts
    if len(wefts) <= profile.wefts:
        layout = lay_out_cells(sources, palette, len(wefts), profile, settings, context)
        return _Loaded(layout, np.broadcast_to(np.arange(len(wefts), dtype=np.uint8), (len(layout.cells), len(wefts))))
    # The passes depend on the number of shuttles, and what falls into one pass depends on the passes.
    shuttles, needs = 0, [[0]]
    while (needed := max(map(len, needs))) > shuttles:
        if (shuttles := needed) > profile.wefts:
            raise _too_many(needed, profile, settings)
        layout = lay_out_cells(sources, palette, shuttles, profile, settings, Context())
        needs = _needs(layout, wefts, ground, settings)
    lay_out_cells(sources, palette, shuttles, profile, settings, context)
    return _Loaded(layout, load_shuttles(needs[::-1], shuttles)[::-1])


def _needs(layout: Layout, wefts: tuple[str, ...], ground: str, settings: LoomSettings) -> list[list[int]]:
    """The wefts that each row shows. The ground's comes first, unless it would need a shuttle of its own."""
    present = colours_in_rows(layout.cells, len(layout.palette))[:, [layout.palette.index(weft) for weft in wefts]]
    needs = [np.flatnonzero(row).tolist() for row in present]
    if ground not in wefts or not (layout.ground_ends or len(layout.panels) > 1):
        return needs
    grounded = [list(dict.fromkeys([wefts.index(ground), *row])) for row in needs]
    is_free = max(map(len, grounded)) == max(map(len, needs))
    return grounded if is_free or settings.ground_colour or len(layout.panels) > 1 else needs


def _too_many(at_once: int, profile: LoomProfile, settings: LoomSettings) -> MachineError:
    remedy = (
        f"Add `wefts: {profile.wefts}` to the output to merge the nearest colours, `structure: blend` to mix them "
        "from fewer, or `structure: shaded satin` to weave them as tones of one weft."
    )
    if settings.named_wefts:
        remedy = f"Give `wefts` at most {profile.wefts}, or add `structure: blend` to have the best of them chosen."
    cause = f"The design needs {at_once} wefts side by side, and the loom takes {profile.wefts} wefts at once."
    return _TooManyWefts(cause, remedy)


def _by_shuttle(loaded: _Loaded, weaves: Weaves, colourway: Colourway) -> tuple[Layout, Weaves]:
    """The cells renumbered by their binding and the shuttle that holds their weft, with a weave for each number."""
    layout, shuttles = loaded.layout, loaded.loads.shape[1]
    numbers: dict[tuple[str, int], int] = {}
    structures: list[Structure] = []
    number_of = np.zeros((len(layout.cells), 256), np.uint8)
    for index, (colour, own) in enumerate(zip(layout.palette, weaves.of_colour, strict=True)):
        is_weft = colour in colourway.wefts
        holder = (loaded.loads == (colourway.wefts.index(colour) if is_weft else -1)).argmax(axis=1)
        for shuttle in range(shuttles if is_weft else 1):
            key = (own.name, shuttle if is_weft else -1)
            if numbers.setdefault(key, len(numbers)) == len(structures):
                structures.append(Structure(own.name, np.roll(own.lifts, shuttle, axis=1)))
            number_of[holder == shuttle, index] = numbers[key]
    number_of[:, len(layout.palette)] = len(structures)
    cells = np.vstack([np.take_along_axis(number_of[band], layout.cells[band], 1) for band in bands(len(number_of))])
    return replace(layout, cells=cells), replace(weaves, of_colour=tuple(structures))
