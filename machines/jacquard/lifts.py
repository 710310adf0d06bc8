"""A picture that is a finished lift plan: telling one, and taking it pixel for pixel."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from machines.jacquard.bitmaps import LiftBitmap
from machines.jacquard.cloth import Cloth, bands, pack, require_crossings, stride
from machines.jacquard.idle import Idle
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.shuttles import require_wefts, wefts_at_once
from machines.jacquard.sources import PanelArtwork
from machines.jacquard.warp import warp_on_loom
from machines.jacquard.woven import Weaver, Woven, cloth_of
from pipeline.artwork import Picture
from pipeline.colour import lightness, on_white, parse_colour, to_hex
from pipeline.context import Context, Table
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Bytes, Indices, Mask
from pipeline.importers import read_text
from pipeline.units import show_count
from pipeline.weaving import Draft, parse_binding

_ONLY_FOR_ARTWORK = (
    *("structure", "structures", "ground", "ground_colour", "cones"),
    *("ends_per_cell", "passes_per_cell", "rounding", "panels"),
)
_MAX_PICKS_BYTES = 200_000_000
_SET_WEFTS = "give the number of wefts or their colours, as in `wefts: 3` or `--set outputs.0.wefts=3`"
_PICK = re.compile(r"(\d{1,9})[,;\t ]+(\d{1,3})[,;\t ]+(#?[0-9A-Fa-f]{6})[,;\t ]*")
_PICTURES = (".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".gif", ".webp")
# Greys this near the middle are neither black nor white. Hard JPEG compression leaves a few.
_DOUBTFUL, _MOST_DOUBTFUL = 24, 0.02
_LEAST_ENDS, _LEAST_CHANGES = 64, 0.08
_SAMPLE_PIXELS = 1 << 18


def _greys(rgba: Bytes) -> Bytes:
    return np.asarray(Image.fromarray(np.ascontiguousarray(on_white(rgba))).convert("L"))


def looks_like_lifts(picture: Picture) -> bool:
    """Whether it is black and white, and changes between them every few pixels in both directions as a weave does."""
    if picture.columns < _LEAST_ENDS or picture.rows < 2:
        return False
    strips = list(picture.view.bands(max(_SAMPLE_PIXELS // 4, 32 * picture.columns)))
    rgba = np.vstack([picture.paint(strip) for strip in strips[:: -(-len(strips) // 5)]])
    rgb, greys = on_white(rgba).astype(np.int16), _greys(rgba)
    from_pure = np.minimum(greys, 255 - greys)
    if from_pure.mean() > 32 or (from_pure > 127 - _DOUBTFUL).mean() > _MOST_DOUBTFUL or np.ptp(rgb, axis=2).mean() > 8:
        return False
    black = greys < 128
    black = black[black.any(axis=1)][:, black.any(axis=0)]
    if min(black.shape) < 2:
        return False
    return bool(min((black[1:] != black[:-1]).mean(), (black[:, 1:] != black[:, :-1]).mean()) > _LEAST_CHANGES)


def bitmap_of(picture: Picture, context: Context) -> LiftBitmap:
    """Black is what is darker than mid grey or, in a picture of just two shades, the darker. Others are refused."""
    greys = [_greys(picture.paint(band)) for band in picture.view.bands()]
    counts = np.sum([Image.fromarray(band).histogram() for band in greys], axis=0)
    shades = np.flatnonzero(counts)
    middle = 128 if len(shades) != 2 else int(shades[1])
    if len(shades) > 2 and (doubtful := int(counts[128 - _DOUBTFUL : 128 + _DOUBTFUL].sum())):
        if doubtful > _MOST_DOUBTFUL * counts.sum():
            raise JobError(
                f"This is not a lift plan: {doubtful / counts.sum():.0%} of its pixels are neither black nor white.",
                "Export the plan in black and white without resizing it. For artwork, remove `weave`.",
                key="weave",
            )
        context.warn(
            f"The lift plan has {show_count(doubtful, 'pixel')} of mid grey, which may be read wrongly. Those darker "
            "than 128 are taken as black.",
            "Export it in black and white as PNG, TIFF or BMP, not as JPEG.",
            code="grey-lifts",
        )
    black = np.vstack([np.packbits(band < middle, axis=1) for band in greys])
    return LiftBitmap(picture.columns, picture.rows, black.__getitem__)


def lifts_to_weave(
    sources: list[PanelArtwork], profile: LoomProfile, settings: LoomSettings, context: Context
) -> Picture | None:
    """The picture, if it is to be kept as a lift plan. `profile` is the whole loom."""
    source = sources[0]
    picture, image = source.artwork, source.image
    if len(sources) > 1 or not isinstance(picture, Picture) or not image:
        if settings.weave == "lifts":
            remedy = "Import one PNG, TIFF, BMP or JPEG, or remove `weave`."
            raise JobError("Only a single picture file can be a lift plan.", remedy, key="weave")
        return None
    key = settings.first_given(*_ONLY_FOR_ARTWORK)
    is_resized = abs(picture.view.pixel_width * picture.view.pixel_height / _pixel_area(image) - 1) > 1e-6
    if settings.weave == "lifts":
        if key:
            raise JobError(f"A lift plan is kept as it is, without `{key}`.", "Remove it.", key=key)
        if is_resized:
            context.warn(
                "A lift plan has a pixel to each thread. The size in the job is not used.", code="size-not-used"
            )
        return picture
    if settings.weave or key or not looks_like_lifts(picture):
        return None
    widths = (profile.warp_ends, profile.warp_ends + profile.selector_columns, len(warp_on_loom(profile, settings)))
    if picture.columns in widths and not is_resized:
        return picture
    context.warn(
        "The picture looks like a finished lift plan, but is woven again as artwork.",
        "To keep it pixel for pixel, add `weave: lifts`. If it is artwork, add `weave: cells`.",
        code="looks-like-lifts",
        key="weave",
    )
    return None


def _pixel_area(picture: Picture) -> float:
    return picture.view.pixel_width * picture.view.pixel_height


def set_up_lifts(
    picture: Picture, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> Weaver:
    """Read the plan as the whole loom would, and put it on the job's warp."""
    beside = (picks_file_of(path) for path in context.inputs if path.suffix.lower() in _PICTURES)
    picks_file = next((path for path in beside if path.is_file()), None)
    bits, orders = as_the_loom_reads(bitmap_of(picture, context), picks_file, profile, yarns, settings, context)
    cloth = _on_the_warp(kept_cloth(bits, orders, profile, settings), profile, settings, context)
    idle = Idle.of(cloth.bits, cloth.ends)
    if not settings.double_cloth and (loose := idle.loose(idle.left_out(cloth.bits))):
        raise MachineError(
            f"The lift plan would fall apart: {loose}.",
            "Interlace those threads with the others. If it is meant to have layers, add `double-cloth: true`.",
        )
    note = "To weave the picture as artwork instead, add `weave: cells`." if settings.weave is None else ""
    context.tables.append(Table("Lift plan", [["Taken as", "A finished plan, a pixel for each crossing"]], note=note))
    return lambda: Woven(replace(cloth, bits=cloth.bits.copy()))


def _on_the_warp(cloth: Cloth, profile: LoomProfile, settings: LoomSettings, context: Context) -> Cloth:
    """Cut to a narrower warp, repeated and given selvedges, as far as the job asks."""
    warp, ends = warp_on_loom(profile, settings), np.arange(cloth.ends)
    across, down = settings.repeat or (1, 1)
    selvedge, room = settings.selvedge or 0, f"the {'warp' if settings.has_own_warp else 'loom'} has {len(warp):,}"
    if selvedge or len(warp) < cloth.ends:
        working = np.flatnonzero(~Idle.of(cloth.bits, cloth.ends).ends)
        is_on_warp = cloth.ends == profile.warp_ends and warp.start <= working[0] and working[-1] < warp.stop
        ends = ends[working[0] : working[-1] + 1] if selvedge else ends[warp] if is_on_warp else ends
    width = len(warp) - 2 * selvedge if across == "fill" else len(ends) * across
    if max(width, len(ends)) > len(warp) or width < 1:
        cause = f"The lift plan needs {max(width, len(ends)):,} ends, and {room}."
        raise MachineError(cause, "Export it with one pixel for each end, make it narrower, or use a wider loom.")
    # Selvedges go beside the plan, and take its outer ends only where there is no room.
    ends = np.pad(np.resize(ends, width), min(selvedge, (len(warp) - width) // 2), "edge")
    if len(ends) < len(warp):
        context.warn(
            f"The lift plan has {len(ends):,} ends, and {room}. It is centred, and the others are never lifted.",
            f"Add `repeat: fill` to weave them all, or `warp-ends: {len(ends)}` if that is all the warp there is.",
            code="wrong-width",
        )
    require_crossings(cloth.picks * down, len(ends))
    if np.array_equal(ends, np.arange(cloth.ends)) and down == 1 and not selvedge:
        return cloth
    picks = np.tile(np.arange(cloth.picks), down)
    bits = np.vstack(
        [pack(_with_selvedges(cloth.lifts(picks[band])[:, ends], band, cloth, settings)) for band in bands(len(picks))]
    )
    return replace(cloth, bits=bits, warp_of_end=cloth.warp_of_end[ends], weft_of_pick=cloth.weft_of_pick[picks])


def _with_selvedges(lifts: Mask, picks: slice, cloth: Cloth, settings: LoomSettings) -> Mask:
    ends, binding = np.arange(lifts.shape[1]), parse_binding(settings.selvedge_weave)
    outer = ends[np.minimum(ends, ends[::-1]) < (settings.selvedge or 0)]
    passes = np.arange(picks.start, picks.stop) // cloth.picks_per_pass
    lifts[:, outer] = binding[np.ix_(passes % len(binding), outer % binding.shape[1])]
    return lifts


def kept_cloth(bits: Bytes, orders: Draft, profile: LoomProfile, settings: LoomSettings) -> Cloth:
    """Ready-made lifts in these colour orders. Wefts that take strict turns on a plain warp slide over one another."""
    require_crossings(len(bits), len(orders.warp))
    require_wefts(wefts_at_once(orders.weft, profile), profile, "Use fewer, or another loom.", "lift plan has {} wefts")
    cloth = cloth_of(bits, orders, profile, picks_per_mm(profile, settings, 1))
    wefts = len(cloth.weft_colours)
    in_turn = cloth.picks % wefts == 0 and np.array_equal(cloth.weft_of_pick, np.arange(cloth.picks) % wefts)
    if in_turn and len(cloth.warp_colours) == 1:
        return replace(cloth, picks_per_pass=wefts, picks_per_mm=picks_per_mm(profile, settings, wefts))
    return cloth


def picks_file_of(plan: Path) -> Path:
    """Where the picks file of a lift plan would be."""
    return plan.with_name(re.sub(r"(\.liftplan)?\.\w+$", "", plan.name, flags=re.IGNORECASE) + ".picks.csv")


def as_the_loom_reads(
    bitmap: LiftBitmap,
    picks_file: Path | None,
    profile: LoomProfile,
    yarns: Yarns,
    settings: LoomSettings,
    context: Context,
) -> tuple[Bytes, Draft]:
    """The packed picks of a bitmap, and a draft that holds only their colour orders."""
    selectors = profile.selectors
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

    if picks_file and not settings.wefts:
        weft_of_pick, colours = _read_picks(context.find(picks_file.name, beside=picks_file.parent), bitmap.rows)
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
        given, light = list(settings.named_wefts), lightness(yarns.warp_colour) < 0.5
        greys = [to_hex([abs(255 * light - 160 * weft // count)] * 3) for weft in range(len(given), count)]
        colours = (given + greys)[:count]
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
