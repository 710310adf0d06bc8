"""The lift plan as a WIF 1.1 draft. Ends that always lift together share a shaft."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from machines.jacquard.cloth import Cloth, bands
from pipeline.colour import to_rgb
from pipeline.context import Context
from pipeline.errors import MachineError
from pipeline.geometry import Bytes, Indices
from pipeline.units import printable

MAX_SHAFT_PICKS = 100_000_000
_USUAL_SHAFTS = 99
_SECTIONS = (
    *("COLOR PALETTE", "TEXT", "WEAVING", "WARP", "WEFT", "COLOR TABLE"),
    *("WARP COLORS", "WEFT COLORS", "THREADING", "LIFTPLAN"),
)


def assign_shafts(cloth: Cloth) -> Indices:
    """The shaft of each end, counted from 0 in the order of first use. Too large a WIF is refused."""
    shafts = np.zeros(cloth.ends, np.int64)
    for band in bands(cloth.picks, 1024):
        if shafts.max() + 1 == cloth.ends or (shafts.max() + 1) * cloth.picks > MAX_SHAFT_PICKS:
            break
        lifts = np.packbits(np.ascontiguousarray(cloth.lifts(band).T), axis=1)
        keys = np.hstack([shafts[:, None].view(np.uint8), lifts])
        _, first, group = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True, return_inverse=True)
        shafts = np.argsort(np.argsort(first))[group].astype(np.int64)
    _require_small(int(shafts.max()) + 1, cloth.picks)
    return shafts


def require_room_in_wif(sample: Bytes, ends: int, picks: int) -> None:
    """Refuse a cloth of so many picks if even a `sample` of them, packed, needs too many shafts."""
    lifts_of_ends = np.packbits(np.unpackbits(sample, axis=1, count=ends).T, axis=1)
    _require_small(len({each.tobytes() for each in lifts_of_ends}), picks)


def _require_small(shafts: int, picks: int) -> None:
    if shafts * picks > MAX_SHAFT_PICKS:
        raise MachineError(
            f"As WIF, {shafts:,} shafts or more by {picks:,} picks would be at least {shafts * picks * 4e-6:,.0f} MB.",
            "Remove wif from `formats`, or make the design shorter.",
            key="formats",
        )


def warn_of_many_shafts(shafts: Indices, context: Context) -> None:
    """Tell of a WIF that not every program will open."""
    if (count := int(shafts.max()) + 1) > _USUAL_SHAFTS:
        context.warn(
            f"The WIF has {count:,} shafts, and some weaving programs stop at {_USUAL_SHAFTS}.",
            code="many-shafts",
            key="formats",
        )


def write_wif(path: Path, cloth: Cloth, shafts: Indices) -> None:
    """`shafts` is as `assign_shafts` gives it."""
    colours = list(dict.fromkeys(cloth.warp_colours + cloth.weft_colours))
    warp = np.array([colours.index(colour) + 1 for colour in cloth.warp_colours])[cloth.warp_of_end]
    weft = np.array([colours.index(colour) + 1 for colour in cloth.weft_colours])[cloth.weft_of_pick]
    end_of_shaft = np.unique(shafts, return_index=True)[1]
    count = len(end_of_shaft)

    def threads(order: Indices, per_mm: float) -> dict[str, object]:
        spacing = f"{0.1 / per_mm:.6f}"
        return {
            "Threads": len(order),
            "Color": order[0],
            "Units": "centimeters",
            "Spacing": spacing,
            "Thickness": spacing,
        }

    keyed: dict[str, dict[str, object]] = {
        # The date and the address are those of the format, which asks for them as they are.
        "WIF": {
            "Version": "1.1",
            "Date": "April 20, 1997",
            "Developers": "wif@mhsoft.com",
            "Source Program": "fabricate",
        },
        "CONTENTS": dict.fromkeys(_SECTIONS, "true"),
        "COLOR PALETTE": {"Entries": len(colours), "Range": "0,255"},
        # Readers take a semicolon for a comment, and some a per cent sign for a variable.
        "TEXT": {"Title": printable(path.stem).replace(";", ",").replace("%", " per cent")},
        "WEAVING": {"Rising Shed": "true", "Shafts": count, "Treadles": count},
        "WARP": threads(warp, cloth.ends_per_mm),
        "WEFT": threads(weft, cloth.picks_per_mm),
    }
    listed: dict[str, Iterable[object]] = {
        "COLOR TABLE": (",".join(map(str, to_rgb(colour))) for colour in colours),
        "WARP COLORS": warp.tolist(),
        "WEFT COLORS": weft.tolist(),
        "THREADING": (shafts + 1).tolist(),
        "LIFTPLAN": _lifted_shafts(cloth, end_of_shaft),
    }
    sections = {name: entries.items() for name, entries in keyed.items()}
    with path.open("w", encoding="utf-8", newline="\r\n") as stream:
        for name, entries in (*sections.items(), *((name, enumerate(values, 1)) for name, values in listed.items())):
            stream.write(f"[{name}]\n")
            stream.writelines(f"{key}={value}\n" for key, value in entries)
            stream.write("\n")


def _lifted_shafts(cloth: Cloth, end_of_shaft: Indices) -> Iterable[str]:
    labels = [f"{shaft}," for shaft in range(1, len(end_of_shaft) + 1)]
    letters = np.frombuffer("".join(labels).encode(), np.uint8)
    end_of_letter = end_of_shaft.repeat([len(label) for label in labels])
    for band in bands(cloth.picks):
        for lifts in cloth.lifts(band):
            yield letters[lifts[end_of_letter]].tobytes()[:-1].decode() or "0"
