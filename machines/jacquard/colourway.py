"""Which colours the cloth will show, and which wefts make them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from machines.jacquard.options import LoomProfile, LoomSettings
from machines.jacquard.sources import MOST_FLAT_COLOURS, PanelArtwork
from pipeline.colour import BLACK, WHITE, choose_palette, count_colours, index_colours, lightness, to_array, to_hex
from pipeline.context import Context, Swatch, Table
from pipeline.errors import JobError, MachineError

SHADED_ENDS = 8
_GREY_SPREAD = 12
_MOST_COLOURS = 254


@dataclass(frozen=True)
class Colourway:
    palette: tuple[str, ...]
    """The colours of the cells."""
    wefts: tuple[str, ...]
    warp: str
    shaded_ends: int | None = None
    """If the colours are tones of one weft, the ends of their satin. If not, each is a weft or the warp."""


def require_wefts(count: int, profile: LoomProfile, remedy: str, what: str = "design has {} colours") -> None:
    if count > profile.wefts:
        raise MachineError(f"The {what.format(count)}, and the loom takes {profile.wefts} wefts.", remedy)


def require_colours(count: int, profile: LoomProfile) -> None:
    remedy = (
        f"Add `wefts: {profile.wefts}` to the output to merge the nearest colours, "
        "or `structure: shaded satin` to weave them as tones of one weft."
    )
    require_wefts(count, profile, remedy)


def choose_colourway(
    sources: list[PanelArtwork], warp: str, profile: LoomProfile, settings: LoomSettings, context: Context
) -> Colourway:
    colours = tuple(dict.fromkeys(colour for source in sources for colour in source.colours))
    pictures = [source for source in sources if not source.grid]
    is_flat = len(colours) <= _MOST_COLOURS and all(len(source.colours) <= MOST_FLAT_COLOURS for source in pictures)
    given = tuple(settings.wefts) if isinstance(settings.wefts, list) else ()
    contrast = (WHITE if lightness(warp) < 0.5 else BLACK,)

    if _is_shaded(sources, len(colours), profile, settings):
        ends = settings.shaded_ends or SHADED_ENDS
        greys = tuple(to_hex([round(255 * step / (ends - 2))] * 3) for step in range(ends - 1))
        if given == (warp,):
            raise JobError("The weft has the colour of the warp, so no tone would show.", "Use another.", key="wefts")
        return Colourway(colours if is_flat else greys, given or contrast, warp, ends)

    if is_flat and not settings.weft_count:
        require_colours(len(colours), profile)
    most = settings.weft_count or profile.wefts
    if given or settings.weft_count == 1:
        wefts = given or contrast
        palette = tuple(dict.fromkeys((*wefts, warp)))
    elif len(colours) > most:
        wefts = palette = choose_palette(np.vstack([source.pixels for source in sources]), most)
        if not settings.weft_count:
            context.warn(
                f"The picture has more colours than the loom has wefts, so it is woven in {len(wefts)}.",
                "Choose them with `wefts`, or weave it in tones with `structure: shaded satin`.",
                code="colours-reduced",
                key="wefts",
            )
    else:
        wefts = palette = colours
    if is_flat and not set(colours) <= set(palette):
        _tell_of_changes(colours, palette, context)
    return Colourway(palette, wefts, warp)


def _tell_of_changes(colours: tuple[str, ...], palette: tuple[str, ...], context: Context) -> None:
    woven = [palette[index] for index in index_colours(to_array(colours), palette)]
    rows: list[list[str | Swatch]] = [
        [Swatch(old, old), Swatch(new, new)] for old, new in zip(colours, woven, strict=True)
    ]
    context.tables.append(Table("Colours changed", rows, ("In the design", "Woven as")))
    if len(set(woven)) == 1 < len(colours):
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
