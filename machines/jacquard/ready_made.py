"""Lift plans that were made elsewhere: describing them, and checking them just as they are."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from machines.jacquard.bitmaps import LiftBitmap, is_one_bit, read_bitmap
from machines.jacquard.checks import checked_plan
from machines.jacquard.cloth import Cloth, bands, pack, require_crossings, stride
from machines.jacquard.cohesion import loose_threads
from machines.jacquard.colourway import require_wefts
from machines.jacquard.floats import longest_float
from machines.jacquard.options import MAX_WEFTS, LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.plan import LoomPlan
from machines.jacquard.weaving import Woven, cloth_of
from pipeline.artwork import Design, DraftGrid
from pipeline.colour import parse_colour, to_hex
from pipeline.context import Context, Swatch
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Bytes, Indices
from pipeline.importers import importer_of, read_artwork, read_text
from pipeline.machine import Description, Preview, preview
from pipeline.units import show_count
from pipeline.weaving import Draft

_MAX_PICKS_BYTES = 200_000_000
_LONGEST_COUNTED = 200
_SET_WEFTS = "give the number of wefts, as in `--set outputs.0.wefts=3`"
_PICK = re.compile(r"(\d{1,9})[,;\t ]+(\d{1,2})[,;\t ]+(#?[0-9A-Fa-f]{6})[,;\t ]*")


def is_lift_plan(path: Path) -> bool:
    try:
        kind = importer_of(path).title
    except JobError:
        return False
    return kind == "WIF" or (kind == "picture" and is_one_bit(path))


def _read_draft(path: Path, context: Context) -> DraftGrid:
    grid = read_artwork(path, context)
    assert isinstance(grid, DraftGrid)
    return grid


def describe(path: Path, context: Context) -> Description:
    if importer_of(path).title == "WIF":
        grid = _read_draft(path, context)
        draft = grid.draft
        facts = _facts(pack(draft.lifts), grid.columns, "Warp up")
        for yarn, order in (("Warp", draft.warp), ("Weft", draft.weft)):
            for index in np.unique(order)[:MAX_WEFTS]:
                colour = draft.palette[index]
                facts.append([yarn, Swatch(colour, f"{colour} × {int((order == index).sum()):,}")])
        view = preview.whole_view(grid.bounds)
        return Description(None, facts, Preview("The drawdown", lambda: preview.draw(Design((grid,)), view)))
    bitmap = read_bitmap(path)
    bits = np.vstack([pack(bitmap.pixels(band)) for band in bands(bitmap.rows)])
    facts = _facts(bits[::-1], bitmap.columns, "Black")
    return Description(None, facts, Preview("The lift plan, a pixel for each crossing", lambda: _thumbnail(bitmap)))


def _facts(bits: Bytes, ends: int, lifted: str) -> list[list[str | Swatch]]:
    loose = loose_threads(bits, ends)
    facts: list[list[str | Swatch]] = [
        ["Ends", f"{ends:,}"],
        ["Picks", f"{len(bits):,}"],
        [lifted, f"{int(np.bitwise_count(bits).sum()) / (ends * len(bits)):.1%} of the crossings"],
        ["Hangs together", f"no: {loose}" if loose else "yes"],
    ]
    for yarn, crossed in (("warp", "pick"), ("weft", "end")):
        longest = longest_float(bits, ends, yarn == "warp", _LONGEST_COUNTED)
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
        bits = pack(draft.lifts)
    else:
        bits, draft = _as_the_loom_reads(path, profile, yarns, settings, context)
    ends = len(draft.warp)
    if ends != profile.warp_ends:
        cause = f"The lift plan has {ends:,} ends, and the loom has {profile.warp_ends:,}."
        if ends > profile.warp_ends:
            raise MachineError(cause, "Make it narrower, or use a loom with more ends.")
        remedy = "A job that imports it repeats it across the loom" if is_wif else "It must be widened to be woven"
        context.warn(f"{cause} It is checked and costed at its own width.", f"{remedy}.", code="wrong-width")
    require_crossings(len(bits), ends)
    require_wefts(len(np.unique(draft.weft)), profile, "Use fewer, or another loom.", "lift plan has {} wefts")

    cloth = cloth_of(bits, draft, profile, picks_per_mm(profile, settings, 1))
    if _is_weft_backed(cloth):
        wefts = len(cloth.weft_colours)
        cloth = replace(cloth, picks_per_pass=wefts, picks_per_mm=picks_per_mm(profile, settings, wefts))
    plan = checked_plan(Woven(cloth), profile, yarns, settings.model_copy(update={"tie_floats": False}), context)
    if plan.loose:
        context.warn(f"The cloth would fall apart: {plan.loose}.", code="falls-apart")
    return plan


def _is_weft_backed(cloth: Cloth) -> bool:
    """Wefts that take strict turns on a warp of one colour slide over one another."""
    wefts = len(cloth.weft_colours)
    in_turn = cloth.picks % wefts == 0 and np.array_equal(cloth.weft_of_pick, np.arange(cloth.picks) % wefts)
    return in_turn and len(cloth.warp_colours) == 1


def _as_the_loom_reads(
    path: Path, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> tuple[Bytes, Draft]:
    """The packed picks of a bitmap, and a draft that holds only their colour orders."""
    bitmap, selectors = read_bitmap(path), profile.selectors
    calls = profile.selector_columns if bitmap.columns == profile.warp_ends + profile.selector_columns else 0
    ends = bitmap.columns - calls
    bits, called = np.empty((bitmap.rows, stride(ends)), np.uint8), np.zeros(bitmap.rows, np.int64)
    for band in bands(bitmap.rows):
        lifts = bitmap.pixels(band) ^ (profile.warp_up == "white")
        if selectors and calls:
            lifts = lifts if selectors.side == "left" else np.roll(lifts, calls, axis=1)
            called[band], lifts = lifts[:, :calls].argmax(axis=1), lifts[:, calls:]
        bits[band] = pack(lifts[:, :: 1 if profile.first_end == "left" else -1])
    way = -1 if profile.first_pick == "bottom" else 1

    picks_file = path.with_name(re.sub(r"(\.liftplan)?\.\w+$", "", path.name, flags=re.IGNORECASE) + ".picks.csv")
    if picks_file.is_file() and not settings.wefts:
        weft_of_pick, colours = _read_picks(context.find(picks_file.name, beside=path.parent), bitmap.rows)
    else:
        if not calls and not settings.wefts:
            context.warn(
                "A bitmap does not say which weft each pick has, so one is assumed.",
                f"For more, {_SET_WEFTS}.",
                code="wefts-assumed",
                key="wefts",
            )
        weft_of_pick = called[::way] if calls else np.arange(bitmap.rows) % (settings.weft_count or 1)
        count = int(weft_of_pick.max()) + 1
        given = settings.wefts if isinstance(settings.wefts, list) else []
        colours = (given + [to_hex([255 - 160 * weft // count] * 3) for weft in range(len(given), count)])[:count]
    orders = Draft(np.empty((0, 0), bool), np.full(ends, len(colours)), weft_of_pick, (*colours, yarns.warp_colour))
    return np.ascontiguousarray(bits[::way]), orders


def _read_picks(path: Path, picks: int) -> tuple[Indices, list[str]]:
    """The picks file that we write beside a lift plan."""
    rows = map(
        _PICK.fullmatch, (line.strip() for line in read_text(path, _MAX_PICKS_BYTES).replace('"', "").split("\n"))
    )
    numbers: dict[tuple[str, str], int] = {}
    weft_of = {int(row[1]): numbers.setdefault((row[2], row[3].upper()), len(numbers)) for row in rows if row}
    if sorted(weft_of) != list(range(1, picks + 1)):
        cause = f"This does not give a weft and a colour for each of the lift plan's {picks:,} picks."
        raise JobError(cause, f"Move it to another folder, or {_SET_WEFTS}.", file=path)
    return np.array([weft_of[pick] for pick in sorted(weft_of)]), [parse_colour(colour) for _, colour in numbers]
