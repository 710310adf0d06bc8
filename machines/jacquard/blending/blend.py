"""Weaving a design as a blend."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from PIL import Image

from machines.jacquard.blending.lattice import Lattice, nearest_to_warp
from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.blending.reach import OUT_OF_REACH, Reach
from machines.jacquard.blending.recipes import recipe_table
from machines.jacquard.blending.screen import Screen
from machines.jacquard.blending.yarn_choice import ColourSample, YarnChooser
from machines.jacquard.cells import warn_of_needless
from machines.jacquard.cloth import Cloth, bands
from machines.jacquard.layout import Layout, WovenPanel, across_the_warp, repeats_down, size_panels
from machines.jacquard.options import MOST_BLENDED_WEFTS, LoomProfile, LoomSettings, Yarn, Yarns, picks_per_mm
from machines.jacquard.rasters import painted
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.structures import Structure, Weaves, compose_lifts, selvedge_structure, weft_backed
from machines.jacquard.widths import GROUND, Span, gap_ends
from machines.jacquard.woven import Weaver, Woven
from pipeline.artwork import View, require_cells
from pipeline.colour import distances, on_white, to_array, to_linear, to_rgb
from pipeline.context import Context, Swatch, Table
from pipeline.errors import MachineError
from pipeline.geometry import Bytes, Colours, Indices, Mask
from pipeline.weaving import parse_binding

_BAND_PASSES = 64
_SMALL_COPY_PIXELS = 300
_MOST_STRETCH = 0.02
_MISSED_WORTH_TELLING = 0.15
_SCREEN_EXPONENT = 1 / 2.2
"""Averaging this power of light is about what a drawing program does in a gradient."""
# In RGB: a pixel this near the line between two yarns is on it, and one further than this from both is between them.
_ON_THE_LINE, _BETWEEN = 14, 30


def is_shading(sources: list[PanelArtwork], profile: LoomProfile, yarns: Yarns, settings: LoomSettings) -> bool:
    """Whether the design is made of gradients from one of the job's yarns to another, which flat cells would lose."""
    if not 2 <= len(settings.named_wefts) <= min(profile.wefts, MOST_BLENDED_WEFTS):
        return False
    if settings.structure or settings.structures or all(source.is_flat for source in sources):
        return False
    pixels = np.vstack([source.pixels[:: len(source.pixels) // 20_000 | 1] for source in sources]).astype(np.float32)
    corners = np.unique(to_array([yarns.warp_colour, *settings.named_wefts]), axis=0).astype(np.float32)
    is_between = np.linalg.norm(pixels[:, None] - corners, axis=2).min(axis=1) > _BETWEEN
    is_on_a_line = np.zeros(len(pixels), bool)
    for start, end in combinations(corners, 2):
        along = ((pixels - start) @ (end - start) / ((end - start) ** 2).sum()).clip(0, 1)
        is_on_a_line |= np.linalg.norm(pixels - start - along[:, None] * (end - start), axis=1) < _ON_THE_LINE
    return bool((is_between & is_on_a_line).mean() > 0.2 and is_on_a_line[is_between].mean() > 0.9)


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
    Lattice.of(count, profile, settings)
    size_panels(sources, count, profile, settings, Context())

    def weave() -> Woven:
        wefts = list(named) if is_given else _chosen(sources, named or list(cones), count, profile, yarns, settings)
        return replace(_blend(sources, wefts, profile, yarns, settings, context), cones=cones)

    return weave


def _can_blend(wefts: int, profile: LoomProfile, settings: LoomSettings) -> bool:
    try:
        return bool(Lattice.of(wefts, profile, settings))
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
    chooser = YarnChooser(sample, yarns, lambda wefts: Lattice.of(wefts, profile, settings))
    wefts = chooser.from_cones(cones, count) if cones else chooser.any_colours(count)
    return wefts if isinstance(settings.wefts, int) else chooser.without_needless(wefts)


@dataclass(frozen=True, eq=False)
class BlendedWeaves:
    """The weaves of a blend, and all that turns a picture of which yarn shows into cloth."""

    colours: tuple[str, ...]
    """The warp's, and then the wefts'."""
    lattice: Lattice
    mixing: Mixing
    """Of the weaves that show those yarns."""
    weaves: Weaves

    @classmethod
    def of(cls, wefts: Sequence[str], profile: LoomProfile, yarns: Yarns, settings: LoomSettings) -> BlendedWeaves:
        """The ground shows the yarn nearest to `ground-colour`, or else the lightest."""
        colours, lattice = (yarns.warp_colour, *wefts), Lattice.of(len(wefts), profile, settings)
        of_yarns = Mixing.of(colours, yarns)
        own = tuple(Structure(f"satin {lattice.ends}", lifts) for lifts in lattice.weaves(nearest_to_warp(of_yarns)))
        wanted = settings.ground_colour
        index = int(distances([wanted], colours).argmin() if wanted else of_yarns.lab(of_yarns.inks)[:, 0].argmax())
        ground = own[index]
        if settings.ground:
            face = parse_binding(settings.ground)
            lifts = weft_backed(face, index - 1, len(wefts)) if index else face[:, None].repeat(len(wefts), axis=1)
            ground = Structure(settings.ground, lifts)
        weaves = Weaves(own, ground, index, selvedge_structure(settings, len(wefts)))
        return cls(colours, lattice, lattice.mixing(of_yarns), weaves)

    def cloth(self, shown: Bytes, columns: Indices, profile: LoomProfile, settings: LoomSettings) -> Cloth:
        """`shown` has the yarn for every pass and end. `columns` marks the ends that are GROUND or SELVEDGE."""
        ends, wefts = np.arange(len(columns)), self.lattice.wefts
        whole = Layout(shown, self.colours, np.where(columns < 0, columns, ends), np.arange(len(shown)), (), len(ends))
        order = np.tile(np.arange(wefts, dtype=np.uint8), len(shown))
        return Cloth(
            compose_lifts(whole, self.weaves, 1),
            np.zeros(len(ends), np.uint8),
            self.colours[:1],
            order,
            self.colours[1:],
            profile.ends_per_mm,
            picks_per_mm(profile, settings, wefts),
            wefts,
        )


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

    mixing = blend.mixing if settings.is_blend else _as_drawn(blend.colours)
    table = recipe_table(mixing, keeps_detail=settings.is_blend)
    screen = Screen(table, mixing.lab(mixing.inks)[:, 0], blend.lattice, len(columns))
    is_ground_mixed = settings.ground_colour and not settings.ground
    ground = to_rgb(settings.ground_colour or blend.colours[blend.weaves.ground_index])
    shown, small = np.empty((repeats * passes, len(columns)), np.uint8), []
    step_down, step_across = -(-passes // _SMALL_COPY_PIXELS), -(-width // _SMALL_COPY_PIXELS)
    for repeat in range(repeats):
        for band, pixels, is_bare in _repeat_in_bands(sources, panels, gap, ground):
            rows = shown[repeat * passes :][band]
            # The last column is always ground, and so stands for the ends beside the design.
            rows[:] = screen(pixels.take(columns.clip(GROUND), axis=1))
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
    return Woven(cloth, "blend", layout, blend.weaves, reach)


def _as_drawn(colours: Sequence[str]) -> Mixing:
    """Half way along a gradient between two yarns, each has half of the face."""
    inks = to_linear(to_array(colours)).astype(np.float64) ** _SCREEN_EXPONENT
    return Mixing(inks, np.ones(len(colours)), _SCREEN_EXPONENT)


def _closing(panel: WovenPanel, period: int, passes_per_mm: float, settings: LoomSettings) -> WovenPanel:
    """A picture that the order repeats is made a whole number of satins long, if that hardly changes it."""
    passes = panel.down.threads
    closed = period * max(1, round(passes / period))
    is_repeated = (settings.length or 0) * passes_per_mm > passes + period
    is_free = is_repeated and panel.down.cells == passes and abs(closed / passes - 1) <= _MOST_STRETCH
    return replace(panel, down=Span(closed, closed)) if is_free else panel


def _repeat_in_bands(
    sources: list[PanelArtwork], panels: list[WovenPanel], gap: int, ground: Sequence[int]
) -> Iterator[tuple[slice, Colours, Mask]]:
    """Some passes at a time: their RGB for each end of the repeat and one more, and which of those are ground."""
    width = sum(panel.across.threads + gap for panel in panels) - gap
    for band in bands(max(panel.down.threads for panel in panels), _BAND_PASSES):
        pixels = np.empty((band.stop - band.start, width + 1, 3), np.uint8)
        is_bare, left = np.ones(pixels.shape[:2], bool), 0
        for source, panel in zip(sources, panels, strict=True):
            if len(rows := panel.down.cell_of_thread()[band]):
                own = _panel_rows(source, panel, range(rows[0], rows[-1] + 1))
                if own.shape[:2] != (len(rows), panel.across.threads):
                    own = own.take(panel.across.cell_of_thread(), axis=1)[rows - rows[0]]
                place = np.s_[: len(rows), left : left + panel.across.threads]
                pixels[place], is_bare[place] = own, False
            left += panel.across.threads + gap
        pixels[is_bare] = ground
        yield band, pixels, is_bare


def _panel_rows(source: PanelArtwork, panel: WovenPanel, rows: range) -> Colours:
    """The RGB of some rows of a panel's cells."""
    if grid := source.grid:
        return to_array(grid.palette)[grid.cells[rows.start : rows.stop]]
    picture = source.picture
    whole = View.of(picture.bounds, panel.across.cells, panel.down.cells)
    view = replace(whole, top=whole.top + rows.start * whole.pixel_height, rows=len(rows))
    if source.is_flat or not source.image or picture.columns >= view.columns:
        return np.vstack(list(painted(source, view, smooth=True)))
    # An enlarged photograph should not show its pixels.
    own, scale = picture.view, picture.rows / whole.rows
    top = max(0, int((rows.start - 1) * scale) - 1)
    bottom = min(own.rows, math.ceil((rows.stop + 1) * scale) + 1)
    part = on_white(picture.paint(replace(own, top=own.top + top * own.pixel_height, rows=bottom - top)))
    box = (0, rows.start * scale - top, own.columns, min(rows.stop * scale, bottom) - top)
    return np.asarray(Image.fromarray(part).resize((view.columns, view.rows), Image.Resampling.BILINEAR, box))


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
