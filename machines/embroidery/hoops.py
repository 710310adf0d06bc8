"""Choosing the hoop, or saying what would fit."""

from __future__ import annotations

import math

import numpy as np

from machines.embroidery.options import EmbroideryProfile
from pipeline.artwork import Bounds
from pipeline.context import Context
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Points
from pipeline.units import show_length, show_limit, show_size

Size = tuple[float, float]

_SLACK_MM = 0.01
# Rounding to the files' grid, and centring on it, may each add half a step at either side.
ROUNDING_MM = 0.2
_JEF_HOOPS: dict[int, Size] = {0: (110, 110), 1: (50, 50), 2: (140, 200), 3: (126, 110), 4: (200, 200)}
# From one user's patch: see the tracker of Embroidermodder/libembroidery.
_REPORTED_JEF_HOOPS: dict[int, Size] = {5: (200, 280)}


def choose_hoop(profile: EmbroideryProfile, asked: Size | None, sewn: Bounds, artwork: Bounds | None = None) -> Size:
    """The asked hoop, or else the smallest that holds `sewn`. `artwork` is the box that the job sets the size of."""
    hoops = sorted(profile.hoops, key=lambda hoop: hoop[0] * hoop[1])
    usable = hoops if asked is None else [_known(asked, hoops)]
    if fitting := [hoop for hoop in usable if _fits(sewn.width, sewn.height, hoop)]:
        return fitting[0]

    remedies = []
    if larger := [hoop for hoop in hoops if _fits(sewn.width, sewn.height, hoop)]:
        remedies.append(f"use `hoop: {_written(larger[0])}`")
    if any(_fits(sewn.height, sewn.width, hoop) for hoop in usable):
        remedies.append("give its layer `turn: 90`" if artwork else "turn it by a quarter")
    artwork = artwork or sewn
    # Stitches overhang the artwork by the same amount at any size.
    overhang = max(sewn.width - artwork.width, sewn.height - artwork.height, 0) + ROUNDING_MM
    if (scale := scale_to_fit(usable, artwork, overhang)) > 0:
        side, way = side_to_quote(artwork)
        remedies.append(f"make the design at most {show_limit(side * scale)} {way}")
    remedy = ", or ".join(remedies) or "use narrower stitches"
    which = "the hoop" if len(usable) == 1 else "any hoop; the largest is"
    raise MachineError(
        f"The stitches cover {show_size(sewn.width, sewn.height)}, too much for {which}"
        f"{' of' if len(usable) == 1 else ''} {show_size(*usable[-1])}.",
        f"{remedy[0].upper()}{remedy[1:]}.",
        key="hoop" if asked else (),
    )


def reach_of(box: Bounds, centre: complex = 0j) -> Size:
    """The least field about `centre` that holds a box."""
    away = box.centre - centre
    return box.width + 2 * abs(away.real), box.height + 2 * abs(away.imag)


def hoop_about(centre: complex, profile: EmbroideryProfile, asked: Size | None, sewn: Bounds) -> Size:
    """The hoop for stitches that are not centred in it. They must be small enough to fit if they were."""
    try:
        return choose_hoop(profile, asked, Bounds(0, 0, *reach_of(sewn, centre)))
    except MachineError:
        cause = f"{show_length(abs(sewn.centre - centre))} from its centre, the design stands over the hoop's edge."
        raise MachineError(cause, "Move it, or remove `origin` to centre it.", key="origin") from None


def warn_if_off_centre(away: complex, context: Context) -> None:
    """`away` is how far the job's `origin` has put the design from the centre of the hoop."""
    if abs(away) > 1:
        context.warn(
            f"The design lies {show_length(abs(away))} from the centre of the hoop. Some machines centre every file "
            "as they load it, and some refuse one that is not centred.",
            "Trace it on the machine, or remove `origin` to centre it.",
            code="off-centre",
            key="origin",
        )


def clear_of_corners(hoop: Size, profile: EmbroideryProfile, is_asked: bool, points: Points, context: Context) -> Size:
    """The hoop, or a larger one if it is oval and needle points, measured from its centre, reach into its corners."""
    radius = min(hoop) / 2
    beyond = (
        np.maximum(abs(points.real) - hoop[0] / 2 + radius, 0),
        np.maximum(abs(points.imag) - hoop[1] / 2 + radius, 0),
    )
    if hoop not in profile.oval_hoops or np.hypot(*beyond).max() <= radius:
        return hoop
    reach = reach_of(Bounds.of(points))
    square = [each for each in profile.hoops if each not in profile.oval_hoops and _fits(*reach, each)]
    if square and not is_asked:
        return min(square, key=math.prod)
    context.warn(
        f"The {show_size(*hoop)} hoop is oval, and the design may reach into its rounded corners.",
        "Trace the outline on the machine before sewing, or make the design smaller.",
        code="oval-hoop",
    )
    return hoop


def jef_hoop_code(size: Size, hoop: Size, profile: EmbroideryProfile) -> int:
    """The code of the sheet's hoop in a JEF file or, if it has none, of the smallest that holds a design this large."""
    codes = {**_JEF_HOOPS, **_REPORTED_JEF_HOOPS, **profile.jef_hoop_codes}
    holding = [code for code, each in codes.items() if _fits(*size, each) and (code or each == hoop)]
    if not holding:
        raise MachineError(
            f"A JEF file can name no hoop that holds {show_size(*size)}: the largest with a known code is "
            f"{show_size(*max(codes.values(), key=math.prod))}.",
            "Write DST with `formats: [dst]`, or give your hoop's code under `jef-hoop-codes` in the profile.",
            key="formats",
        )
    return min(
        holding, key=lambda code: (codes[code] != hoop, code not in profile.jef_hoop_codes, math.prod(codes[code]))
    )


def warn_of_jef_hoop(code: int, profile: EmbroideryProfile, context: Context) -> None:
    """Janome does not publish the codes of its larger hoops."""
    if code in _REPORTED_JEF_HOOPS and code not in profile.jef_hoop_codes:
        context.warn(
            f"The JEF file names the {show_size(*_REPORTED_JEF_HOOPS[code])} hoop by the code {code}, which no maker "
            "has confirmed.",
            "If the machine does not list the design, add `dst` to `formats`. If it does, put "
            f"`jef-hoop-codes: {{{code}: {_written(_REPORTED_JEF_HOOPS[code])}}}` in the profile.",
            code="jef-hoop-unconfirmed",
        )


def side_to_quote(artwork: Bounds) -> tuple[float, str]:
    """The width, as most jobs set that, unless there is next to none."""
    return (artwork.width, "wide") if artwork.width >= min(artwork.height, 0.1) else (artwork.height, "tall")


def scale_to_fit(hoops: list[Size], artwork: Bounds, overhang: float = ROUNDING_MM) -> float:
    """The largest factor by which the artwork can be scaled and still fit one of the hoops."""
    width, height = max(artwork.width, 1e-9), max(artwork.height, 1e-9)
    return max(min((hoop[0] - overhang) / width, (hoop[1] - overhang) / height) for hoop in hoops)


def _known(asked: Size, hoops: list[Size]) -> Size:
    """The machine's hoop of this size, named either way round. Sizes in inches are only nominal."""
    nearest = min(hoops, key=lambda hoop: _difference(hoop, asked))
    if _difference(nearest, asked) > 0.03:
        remedy = f"Choose from: {', '.join(map(_written, hoops))}. For another, add it to `hoops` in your own profile."
        raise JobError(f"This machine has no hoop of {show_size(*asked)}.", remedy, key="hoop")
    return nearest


def _difference(hoop: Size, other: Size) -> float:
    return max(abs(a / b - 1) for a, b in zip(sorted(hoop), sorted(other), strict=True))


def _fits(width: float, height: float, hoop: Size) -> bool:
    return width <= hoop[0] + _SLACK_MM and height <= hoop[1] + _SLACK_MM


def _written(hoop: Size) -> str:
    return f"{hoop[0]:g} x {hoop[1]:g}"
