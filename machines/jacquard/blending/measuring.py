"""Fitting the mixing model to the measured colours of a sample blanket."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from machines.jacquard.blending.blanket import Blanket
from machines.jacquard.blending.lattice import nearest_to_warp
from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.blending.scan import read_scan
from machines.jacquard.blending.weaves import BlendedWeaves
from machines.jacquard.options import MOST_BLENDED_WEFTS, LoomProfile, LoomSettings, Yarns
from pipeline.colour import ciede2000, to_array, to_hex, to_lab, to_linear
from pipeline.context import Context, Table
from pipeline.errors import JobError
from pipeline.geometry import Floats
from pipeline.importers import Row, read_spreadsheet, typed_colour
from pipeline.units import parse_number

_WEFT_ALONE = re.compile(r"1 (#[0-9A-F]{6})")
_STRAY, _USELESS = 10.0, 8.0
"""In CIEDE2000: a patch this far from the fit is named, and a fit this far from most patches is refused."""
_AGAIN = "Use the colours file that `fabricate swatch` wrote, and change only its measurements."


def measured_mixing(
    table: Path, scan: Path | None, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> dict[str, Any]:
    """A material's `measured` keys. The colours come from the scan, and from the table where it has any."""
    rows = read_spreadsheet(table, "patch").rows
    blanket, satin = _blanket_of(rows, table)
    settings = settings.model_copy(update={"structure": f"blend satin {satin}"})
    blend = BlendedWeaves.of(blanket.wefts, profile, yarns, settings)
    expected = blanket.expected(blend)
    labs = read_scan(scan, blanket, expected) if scan else np.full(expected.shape, np.nan)
    for row in rows:
        if (lab := _lab_in(row, table)) is not None:
            labs[blanket.names.index(row.get("patch").upper())] = lab
    is_measured = ~np.isnan(labs[:, 0])
    if (
        is_measured.sum() < min(2 * len(blend.colours) + 2, len(labs))
        or not blanket.parts[is_measured].any(axis=0).all()
    ):
        raise JobError(
            f"Only {is_measured.sum()} of the {len(labs)} patches have a colour, which does not settle every yarn.",
            f"Fill in `measured`, or L, a and b, for the first {len(blend.colours)} and as many more as you can. Or "
            "add --scan.",
            file=table,
        )
    labs, names = labs[is_measured], np.array(blanket.names)[is_measured]
    keys, fitted = _fit(blend, blanket.shares[is_measured], labs, yarns)
    before, after = ciede2000(labs, to_lab(expected[is_measured])), ciede2000(labs, fitted)
    if np.median(after) > _USELESS:
        cause = f"No mixing of these yarns gives these colours: most are still off by {np.median(after):.0f} or more."
        raise JobError(cause, "See that each colour stands in the row of its patch.", file=scan or table)
    if len(strays := names[after > _STRAY]):
        context.warn(
            f"These patches do not fit the others: {', '.join(strays)}.", "Measure them again.", code="stray-patch"
        )
    errors = f"{before.mean():.1f} before, {after.mean():.1f} now"
    context.tables.append(Table("Fit", [["Patches", str(len(labs))], ["Mean CIEDE2000 of the model", errors]]))
    return keys


def _blanket_of(rows: list[Row], path: Path) -> tuple[Blanket, int]:
    """The blanket that the table was written for, and the ends of its satin. Its rows may have been sorted."""
    mixes = {row.get("patch").upper(): " ".join(row.get("mix").upper().split()) for row in rows}
    firsts = Blanket(("",) * MOST_BLENDED_WEFTS).names[1 : MOST_BLENDED_WEFTS + 1]
    wefts = [found[1] for name in firsts if (found := _WEFT_ALONE.fullmatch(mixes.get(name, "")))]
    if not wefts or not (satin := re.fullmatch(r"([5-9]|[12]\d|3[012])([.,]0*)?", rows[0].get("satin"))):
        raise JobError("This does not say which yarns and satin the blanket has.", _AGAIN, file=path)
    blanket = Blanket(tuple(wefts))
    known = dict(zip(blanket.names, map(str.upper, blanket.mixes), strict=True))
    for row in rows:
        if row.fault or known.get(name := row.get("patch").upper()) != mixes[name]:
            raise JobError(row.fault or "The blanket has no such patch and mix.", _AGAIN, file=path, line=row.number)
    return blanket, int(satin[1])


def _lab_in(row: Row, path: Path) -> Floats | None:
    lab = [row.get(title, f"{title}*") for title in "lab"]
    try:
        if not any(lab):
            return (
                to_lab(to_array([typed_colour(row.get("measured"), path, row.number)]))[0]
                if row.get("measured")
                else None
            )
        numbers = np.array([parse_number(text.replace("−", "-").replace(",", ".")) for text in lab if text])
        if len(numbers) < 3 or not 0 <= numbers[0] <= 105 or abs(numbers).max() > 130:
            raise JobError("This is not a CIELAB colour.", "Give L from 0 to 100, and a and b from -128 to 128.")
        return numbers
    except JobError as error:
        raise JobError(error.cause, error.remedy, file=path, line=row.number) from None


def _fit(blend: BlendedWeaves, shares: Floats, labs: Floats, yarns: Yarns) -> tuple[dict[str, Any], Floats]:
    """The keys that explain these colours best, and the colours that they give. Stray patches count for little."""
    from scipy.optimize import least_squares

    colours = list(dict.fromkeys(blend.colours))
    own, count = [colours.index(colour) for colour in blend.colours], len(colours)
    holder = nearest_to_warp(Mixing.of(blend.colours, yarns))

    def unpacked(values: Floats) -> tuple[Floats, Floats, float, float]:
        ties, exponent, *cover = np.exp(values[3 * count :])
        # Only ratios of cover tell, so the warp's is 1.
        return 100 * values[: 3 * count].reshape(-1, 3), np.array([1, *cover]), float(ties), float(exponent)

    def predicted(values: Floats) -> Floats:
        rgb, cover, ties, exponent = unpacked(values)
        inks = to_linear(rgb[own]).astype(np.float64) ** exponent
        mixing = Mixing(inks, cover[own], exponent).in_weaves(blend.lattice.shares(holder, ties))
        return mixing.lab(mixing.mixed(shares))

    start = np.append(to_array(colours).clip(8, 250).ravel() / 100, np.zeros(count + 1))
    low = np.append(np.zeros(3 * count), np.log([0.02, 0.25, *[0.06] * (count - 1)]))
    high = np.append(np.full(3 * count, 2.55), np.log([4, 1.9, *[16] * (count - 1)]))

    def misses(values: Floats) -> Floats:
        # What the patches leave open stays as the model has it.
        return np.append((predicted(values) - labs) * (1, 0.6, 0.6), 0.7 * (values - start))

    def slopes(values: Floats) -> Floats:
        # In steps that colours in single precision can feel.
        return (np.array([misses(values + step) for step in 2e-3 * np.eye(len(values))]) - misses(values)).T / 2e-3

    values = least_squares(misses, start, slopes, (low, high), loss="soft_l1", f_scale=2, max_nfev=40).x
    rgb, cover, ties, exponent = unpacked(values)
    measured = {
        colour: {"colour": to_hex(row), "cover": round(float(each), 3)}
        for colour, row, each in zip(colours, rgb.round(), cover, strict=True)
    }
    return {"ties": round(ties, 3), "exponent": round(exponent, 3), "yarns": measured}, predicted(values)
