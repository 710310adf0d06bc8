"""Weaving a design as a blend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from machines.jacquard.blending.lattice import BindingLattice
from machines.jacquard.blending.pixels import repeat_in_bands
from machines.jacquard.blending.reach import OUT_OF_REACH, Reach
from machines.jacquard.blending.recipes import recipe_numbers, recipe_table
from machines.jacquard.blending.screen import Screen
from machines.jacquard.blending.shading import as_drawn
from machines.jacquard.blending.weaves import BlendedWeaves
from machines.jacquard.blending.yarn_choice import ColourSample, YarnChooser
from machines.jacquard.cells import warn_of_needless
from machines.jacquard.layout import Layout, WovenPanel, across_the_warp, repeats_down, size_panels
from machines.jacquard.options import MOST_BLENDED_WEFTS, LoomProfile, LoomSettings, Yarn, Yarns, picks_per_mm
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.widths import GROUND, Span, gap_ends
from machines.jacquard.woven import Weaver, Woven
from pipeline.artwork import require_cells
from pipeline.colour import to_rgb
from pipeline.context import Context, Swatch, Table
from pipeline.errors import MachineError
from pipeline.geometry import Bytes

_SMALL_COPY_PIXELS = 300
_MOST_STRETCH = 0.02
_MISSED_WORTH_TELLING = 0.15


def set_up_blend(
    sources: list[PanelArtwork],
    cones: Mapping[str, Yarn],
    profile: LoomProfile,
    yarns: Yarns,
    settings: LoomSettings,
    context: Context,
) -> Weaver:
    """Refuse what cannot be blended. Choosing the yarns takes a moment, and is left to the weaving."""
    named, most = settings.named_wefts, min(profile.wefts, MOST_BLENDED_WEFTS)
    is_given = 0 < len(named) <= most
    count = min(settings.weft_count or most, len(cones) or most, most)
    if not settings.wefts or len(named) > most:
        count = next((fewer for fewer in range(count, 1, -1) if _can_blend(fewer, profile, settings)), 1)
    BindingLattice.of(count, profile, settings)
    size_panels(sources, count, profile, settings, Context())

    def weave() -> Woven:
        wefts = list(named) if is_given else _chosen(sources, named or list(cones), count, profile, yarns, settings)
        return replace(_blend(sources, wefts, profile, yarns, settings, context), cones=cones)

    return weave


def _can_blend(wefts: int, profile: LoomProfile, settings: LoomSettings) -> bool:
    try:
        return bool(BindingLattice.of(wefts, profile, settings))
    except MachineError:
        return False


def _chosen(
    sources: list[PanelArtwork],
    cones: Sequence[str],
    count: int,
    profile: LoomProfile,
    yarns: Yarns,
    settings: LoomSettings,
) -> list[str]:
    sample = ColourSample.of(np.vstack([source.pixels for source in sources]))
    chooser = YarnChooser(sample, yarns, lambda wefts: BindingLattice.of(wefts, profile, settings))
    wefts = chooser.from_cones(cones, count) if cones else chooser.any_colours(count)
    return wefts if isinstance(settings.wefts, int) else chooser.without_needless(wefts, are_free=not cones)


def _blend(
    sources: list[PanelArtwork],
    wefts: list[str],
    profile: LoomProfile,
    yarns: Yarns,
    settings: LoomSettings,
    context: Context,
) -> Woven:
    blend, density = BlendedWeaves.of(wefts, profile, yarns, settings), picks_per_mm(profile, settings, len(wefts))
    panels = size_panels(sources, len(wefts), profile, settings, context)
    if len(panels) == 1 and not sources[0].is_flat:
        panels = [_closing(panels[0], blend.weaves.passes, density / len(wefts), settings)]
    gap, passes = gap_ends(profile, settings), max(panel.down.threads for panel in panels)
    width = sum(panel.across.threads + gap for panel in panels) - gap
    columns = across_the_warp(np.arange(width), profile, settings, context)
    repeats = repeats_down(passes * len(wefts), blend.weaves.passes * len(wefts), density, profile, settings)
    require_cells(repeats * passes * len(columns), "Make the design shorter, and let `length` repeat it.")

    mixing = blend.mixing if settings.is_blend else as_drawn(blend.colours)
    table = recipe_table(mixing, keeps_detail=settings.is_blend)
    screen = Screen(table, mixing.lab(mixing.inks)[:, 0], blend.lattice, len(columns))
    is_ground_mixed = settings.ground_colour and not settings.ground
    ground = to_rgb(settings.ground_colour or blend.colours[blend.weaves.ground_index])
    shown, small = np.empty((repeats * passes, len(columns)), np.uint8), []
    step_down, step_across = -(-passes // _SMALL_COPY_PIXELS), -(-width // _SMALL_COPY_PIXELS)
    for repeat in range(repeats):
        for band, pixels, is_bare in repeat_in_bands(sources, panels, gap, ground):
            rows = shown[repeat * passes :][band]
            # The last column is always ground, and so stands for the ends beside the design.
            rows[:] = screen(recipe_numbers(pixels).take(columns.clip(GROUND), axis=1))
            if not is_ground_mixed:
                rows[is_bare.take(columns.clip(GROUND), axis=1)] = blend.weaves.ground_index
            small += [pixels[-band.start % step_down :: step_down, :width:step_across].copy()] * (repeat == 0)

    screened = np.where(columns == GROUND, 0, columns) if is_ground_mixed else columns
    cloth = blend.cloth(shown, screened, profile, settings)
    first = int(np.argmax(columns == 0))
    cells = shown[:passes, first : first + width]
    layout = Layout(cells, blend.colours, columns, np.arange(passes), tuple(panels), width)
    size = width / profile.ends_per_mm, passes / cloth.passes_per_mm
    reach = Reach.of(np.vstack(small), table, mixing, size) if settings.is_blend else None
    _tell_of_blend(blend, cells, reach, first / profile.ends_per_mm, yarns, settings, context)
    return Woven(cloth, "blend", layout, blend.weaves, reach, satin=blend.lattice.ends)


def _closing(panel: WovenPanel, period: int, passes_per_mm: float, settings: LoomSettings) -> WovenPanel:
    """A picture that the order repeats is made a whole number of satins long, if that hardly changes it."""
    passes = panel.down.threads
    closed = period * max(1, round(passes / period))
    is_repeated = (settings.length or 0) * passes_per_mm > passes + period
    is_free = is_repeated and panel.down.cells == passes and abs(closed / passes - 1) <= _MOST_STRETCH
    return replace(panel, down=Span(closed, closed)) if is_free else panel


def _tell_of_blend(
    blend: BlendedWeaves,
    cells: Bytes,
    reach: Reach | None,
    left_mm: float,
    yarns: Yarns,
    settings: LoomSettings,
    context: Context,
) -> None:
    sample = cells[:: len(cells) // 500 + 1]
    shares = np.bincount(sample.ravel(), minlength=len(blend.colours)) / sample.size
    rows: list[list[str | Swatch]] = [
        [f"Weft {number}" if number else "Warp", Swatch(colour, colour), f"{share:.1%}"]
        for number, (colour, share) in enumerate(zip(blend.colours, shares, strict=True))
    ]
    note = f"Each float of a weft-backed satin {blend.lattice.ends} is shared among the yarns. "
    if not reach:
        note += "The design shades from one yarn to another, and their shares follow it. For flat patches instead, "
        note += "name a `structure` such as satin 8."
    else:
        unmeasured = [colour for colour in blend.colours if colour not in yarns.measured.yarns]
        note += (
            f"From afar the colours should be off by {reach.mean:.1f} on average, in CIEDE2000, where 2 can just be "
            f"seen. {reach.share_missed:.0%} of the design is off by more than {OUT_OF_REACH:g}. "
        )
        note += (
            "The mixing is unverified for these yarns until a sample blanket is woven and measured."
            if unmeasured
            else "The mixing is as measured on a sample blanket."
        )
        if unmeasured and yarns.measured.yarns:
            context.warn(
                f"The material's sample blanket did not have {', '.join(unmeasured)}, so those are taken as written.",
                "Name `wefts` that were measured, or weave a blanket with these.",
                code="yarn-not-measured",
                key="wefts",
            )
    context.tables.append(Table("Blend", rows, ("Yarn", "Colour", "Share of the design"), note))
    if reach and reach.share_missed > _MISSED_WORTH_TELLING:
        context.warn(
            f"These yarns cannot mix the colours of {reach.share_missed:.0%} of the design, which get the nearest "
            "that they can.",
            "See out-of-reach.png. Add a weft like those colours or, for shadows, allow a longer `longest-float`.",
            code="out-of-reach",
            key="wefts",
            places=reach.places() + left_mm,
        )
    if list(settings.named_wefts) == list(blend.colours[1:]):
        unseen = [colour for colour, share in zip(blend.colours[1:], shares[1:], strict=True) if not share]
        warn_of_needless(unseen, blend.lattice.wefts, context)
