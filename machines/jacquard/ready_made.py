"""Lift plans that were made elsewhere: describing them, and checking them just as they are."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from machines.jacquard.bitmaps import LiftBitmap, is_one_bit, read_bitmap
from machines.jacquard.checks import checked_plan
from machines.jacquard.cloth import bands, pack
from machines.jacquard.floats import longest_float
from machines.jacquard.idle import Idle
from machines.jacquard.lifts import as_the_loom_reads, bitmap_of, kept_cloth, looks_like_lifts, picks_file_of
from machines.jacquard.options import MAX_WEFTS, LoomProfile, LoomSettings, Yarns
from machines.jacquard.plan import LoomPlan
from machines.jacquard.woven import Woven
from pipeline.artwork import Design, DraftGrid, Picture
from pipeline.context import Context, Swatch
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Bytes
from pipeline.importers import importer_of, read_artwork
from pipeline.machine import Description, Preview, preview
from pipeline.units import show_count

_LONGEST_COUNTED = 200


def is_lift_plan(path: Path) -> bool:
    """Whether a file is a WIF, a 1-bit picture, or any picture that shows a weave in black and white."""
    try:
        kind = importer_of(path).title
        return kind == "WIF" or (kind == "picture" and (is_one_bit(path) or looks_like_lifts(_read_picture(path))))
    except JobError:
        return False


def _read_picture(path: Path) -> Picture:
    # What is said of a picture's size does not concern a lift plan.
    picture = read_artwork(path, Context())
    assert isinstance(picture, Picture)
    return picture


def _read_any_bitmap(path: Path, context: Context) -> LiftBitmap:
    return read_bitmap(path) if is_one_bit(path) else bitmap_of(_read_picture(path), context)


def _read_draft(path: Path, context: Context) -> DraftGrid:
    grid = read_artwork(path, context)
    assert isinstance(grid, DraftGrid)
    return grid


def describe(path: Path, context: Context) -> Description:
    """What a lift plan holds, on no loom in particular."""
    if importer_of(path).title == "WIF":
        grid = _read_draft(path, context)
        draft = grid.draft
        facts = _facts(pack(draft.lifts[::-1]), grid.columns, "Warp up")
        for yarn, order in (("Warp", draft.warp), ("Weft", draft.weft)):
            for index in np.unique(order)[:MAX_WEFTS]:
                colour = draft.palette[index]
                facts.append([yarn, Swatch(colour, f"{colour} × {int((order == index).sum()):,}")])
        view = preview.whole_view(grid.bounds)
        return Description(
            None,
            facts,
            Preview(
                "The drawdown as the cloth shows it, with pick 1 at the bottom",
                lambda: preview.draw(Design((grid,)), view),
            ),
        )
    bitmap = _read_any_bitmap(path, context)
    bits = np.vstack([pack(bitmap.pixels(band)) for band in bands(bitmap.rows)])
    facts = _facts(bits[::-1], bitmap.columns, "Black")
    return Description(None, facts, Preview("The lift plan, a pixel for each crossing", lambda: _thumbnail(bitmap)))


def _facts(bits: Bytes, ends: int, lifted: str) -> list[list[str | Swatch]]:
    idle = Idle.of(bits, ends)
    working = idle.left_out(bits)
    loose = idle.loose(working)
    facts: list[list[str | Swatch]] = [
        ["Ends", f"{ends:,}"],
        ["Picks", f"{len(bits):,}"],
        [lifted, f"{int(np.bitwise_count(bits).sum()) / (ends * len(bits)):.1%} of the crossings"],
        ["Hangs together", f"no: {loose}" if loose else "yes"],
    ]
    if idle:
        facts.append(["Not woven in", str(idle)])
    for yarn, crossed in (("warp", "pick"), ("weft", "end")):
        longest = longest_float(working, int((~idle.ends).sum()), yarn == "warp", _LONGEST_COUNTED)
        facts.append(
            [f"Longest {yarn} float", show_count(longest, crossed) + " or more" * (longest == _LONGEST_COUNTED)]
        )
    return facts


def _thumbnail(bitmap: LiftBitmap) -> Image.Image:
    factor = -(-max(bitmap.columns, bitmap.rows) // preview.PREVIEW_PIXELS)
    strips = (Image.fromarray(~bitmap.pixels(band)).convert("L") for band in bands(bitmap.rows, 32 * factor))
    return Image.fromarray(np.vstack([np.asarray(strip.reduce(factor)) for strip in strips]))


def read_plan(path: Path, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context) -> LoomPlan:
    """Nothing is tied down: long floats and loose threads are warned of. Too many ends or wefts are refused."""
    if is_wif := importer_of(path).title == "WIF":
        draft = _read_draft(path, context).draft
        bits, draft = pack(draft.lifts[::-1]), replace(draft, weft=draft.weft[::-1])
    else:
        picks_file = picks_file_of(path) if picks_file_of(path).is_file() else None
        bits, draft = as_the_loom_reads(_read_any_bitmap(path, context), picks_file, profile, yarns, settings, context)
    ends = len(draft.warp)
    if ends != profile.warp_ends:
        cause = f"The lift plan has {ends:,} ends, and the loom has {profile.warp_ends:,}."
        if ends > profile.warp_ends:
            raise MachineError(cause, "Make it narrower, or use a loom with more ends.")
        remedy = "A job that imports it repeats it across the loom"
        remedy += "" if is_wif else ", given `weave: lifts` and `repeat: fill`"
        context.warn(f"{cause} It is checked and costed at its own width.", f"{remedy}.", code="wrong-width")
    as_it_is = settings.model_copy(update={"tie_floats": False, "selvedge": None})
    plan = checked_plan(Woven(kept_cloth(bits, draft, profile, settings)), profile, yarns, as_it_is, context)
    if loose := plan.findings.loose:
        context.warn(f"The cloth would fall apart: {loose}.", code="falls-apart")
    return plan
