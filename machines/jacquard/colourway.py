"""Which colours the cloth will show, and which wefts make them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from machines.jacquard.options import LoomProfile, LoomSettings, picks_per_mm
from machines.jacquard.sources import PanelArtwork
from pipeline.colour import (
    ALIKE,
    BLACK,
    WHITE,
    choose_palette,
    ciede2000,
    count_colours,
    distances,
    index_colours,
    lightness,
    merge_alike,
    to_array,
    to_hex,
    to_lab,
)
from pipeline.context import Context, Swatch, Table
from pipeline.errors import JobError
from pipeline.geometry import Colours
from pipeline.weaving import parse_binding

SHADED_ENDS = 8
_GREY_SPREAD = 12
_MOST_COLOURS = 254
# No yarn is as dark as a screen's black, so all neutral colours under this lightness are the same black.
_BLACK_LIGHTNESS, _BLACK_CHROMA = 14, 4
_WORTH_BLENDING = 6.0
"""The mean CIEDE2000 between a picture and its nearest yarns."""


@dataclass(frozen=True)
class Colourway:
    """The colours of cloth in which each cell shows one yarn, or one tone of a single weft."""

    palette: tuple[str, ...]
    """The colours of the cells."""
    wefts: tuple[str, ...]
    """There may be more than the loom has shuttles."""
    warp: str
    shaded_ends: int | None = None
    """If the colours are tones of one weft, the ends of their satin. If not, each is a weft or the warp."""


def choose_colourway(
    sources: list[PanelArtwork],
    warp: str,
    cones: Sequence[str],
    profile: LoomProfile,
    settings: LoomSettings,
    context: Context,
) -> Colourway:
    """The wefts that the job names or the design needs. `cones` are the colours to choose from, or empty for any."""
    colours = tuple(dict.fromkeys(colour for source in sources for colour in source.colours))
    is_flat = len(colours) <= _MOST_COLOURS and all(source.is_flat for source in sources)
    given = settings.named_wefts
    contrast = (max(cones or (WHITE, BLACK), key=lambda colour: abs(lightness(colour) - lightness(warp))),)

    if _is_shaded(sources, len(colours), profile, settings):
        ends = settings.shaded_ends or SHADED_ENDS
        greys = tuple(to_hex([round(255 * step / (ends - 2))] * 3) for step in range(ends - 1))
        if given == (warp,):
            raise JobError("The weft has the colour of the warp, so no tone would show.", "Use another.", key="wefts")
        return Colourway(colours if is_flat else greys, given or contrast, warp, ends)

    if given or settings.weft_count == 1:
        wefts = given or contrast
        palette = tuple(dict.fromkeys((*wefts, warp)))
    else:
        palette = _own_colours(sources, colours, is_flat, warp, profile, settings)
        if cones:
            choices = [*cones, warp]
            palette = tuple(dict.fromkeys(choices[index] for index in distances(palette, choices).argmin(axis=1)))
        palette, wefts = _with_warp_shown(palette, warp, profile, settings)
    if not is_flat:
        _suggest_blend(_all_pixels(sources), palette, len(wefts), settings, context)
    elif not set(colours) <= set(palette):
        _tell_of_changes(colours, palette, context)
    return Colourway(palette, wefts, warp)


def _all_pixels(sources: list[PanelArtwork]) -> Colours:
    return np.vstack([source.pixels for source in sources])


def _own_colours(
    sources: list[PanelArtwork],
    colours: tuple[str, ...],
    is_flat: bool,
    warp: str,
    profile: LoomProfile,
    settings: LoomSettings,
) -> tuple[str, ...]:
    """The design's colours without doubles, or the best few of them."""
    most = settings.weft_count or profile.wefts
    if is_flat:
        merged = merge_alike(sorted(colours, key=lambda colour: colour != WHITE))
        distinct = tuple(colour for colour in colours if merged[colour] == colour or colour in settings.named_colours)
        if len(distinct) <= most or not settings.weft_count:
            return distinct
        one_more = distinct if len(distinct) == most + 1 else choose_palette(_all_pixels(sources), most + 1)
        if len(_with_warp_shown(one_more, warp, profile, settings)[1]) <= most:
            return one_more
    return tuple(dict.fromkeys(merge_alike(choose_palette(_all_pixels(sources), most)).values()))


def _with_warp_shown(
    palette: tuple[str, ...], warp: str, profile: LoomProfile, settings: LoomSettings
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The palette and its wefts, once the warp has taken over the colours that it can show."""
    shown = [
        colour
        for colour in palette
        if is_like_warp(colour, warp)
        and colour not in settings.structures
        and (colour == warp or colour != settings.ground_colour)
    ]
    wefts = tuple(colour for colour in palette if colour not in shown)
    if not wefts or warp in wefts or not _warp_may_float(min(len(wefts), profile.wefts), profile, settings):
        return palette, palette
    return tuple(dict.fromkeys(warp if colour in shown else colour for colour in palette)), wefts


def is_like_warp(colour: str, warp: str) -> bool:
    """Whether the warp can stand for this colour."""
    lab = to_lab(to_array([colour, warp]))
    are_black = (lab[:, 0] < _BLACK_LIGHTNESS).all() and (np.hypot(lab[:, 1], lab[:, 2]) < _BLACK_CHROMA).all()
    return bool(are_black or ciede2000(lab[:1], lab[1:])[0] < ALIKE)


def _warp_may_float(wefts: int, profile: LoomProfile, settings: LoomSettings) -> bool:
    """Whether the face binding, warp side up, shows mostly warp and keeps to the float limit."""
    face = parse_binding(settings.face_binding or profile.structure)
    picks = (len(face) - face.sum(axis=0).min()) * wefts
    limit = (settings.longest_float or profile.longest_float) * picks_per_mm(profile, settings, wefts)
    return bool(face.mean() < 0.3 and picks <= limit + 1e-6)


def _suggest_blend(
    pixels: Colours, palette: tuple[str, ...], wefts: int, settings: LoomSettings, context: Context
) -> None:
    sample = to_lab(pixels[:: len(pixels) // 5000 | 1])
    missed = float(ciede2000(sample[:, None], to_lab(to_array(palette))).min(axis=1).mean())
    if not settings.weft_count:
        context.warn(
            f"The picture has more colours than the loom has wefts, so it is woven in {wefts}.",
            "To mix the colours between theirs, add `structure: blend`. Or choose them with `wefts`.",
            code="colours-reduced",
            key="wefts",
        )
    elif missed > _WORTH_BLENDING and not settings.face_binding:
        context.warn(
            "Much of the picture lies between the colours of the yarns, and is woven as flat patches of the nearest.",
            "To mix those colours, add `structure: blend`. To keep the patches, name a `structure` such as satin 8.",
            code="blend-suggested",
            key="structure",
        )


def _tell_of_changes(colours: tuple[str, ...], palette: tuple[str, ...], context: Context) -> None:
    woven = [palette[index] for index in index_colours(to_array(colours), palette)]
    rows: list[list[str | Swatch]] = [
        [Swatch(old, old), Swatch(new, new)] for old, new in zip(colours, woven, strict=True)
    ]
    context.tables.append(Table("Colours changed", rows, ("In the design", "Woven as")))
    if len(set(woven)) == 1 < len(set(merge_alike(colours).values())):
        context.warn(
            f"Every colour of the design is nearest to {woven[0]}, so the cloth is plain.",
            "Choose `wefts` nearer to its colours, or give the pattern the colours of the yarns.",
            code="plain-cloth",
            key="wefts",
        )


def _is_shaded(sources: list[PanelArtwork], colours: int, profile: LoomProfile, settings: LoomSettings) -> bool:
    if settings.structure or settings.weft_count:
        return bool(settings.shaded_ends) or (settings.weft_count == 1 and not settings.structure)
    if colours <= profile.wefts or any(source.grid for source in sources):
        return False
    return all(np.ptp(count_colours(source.pixels)[0], axis=1).max() <= _GREY_SPREAD for source in sources)
