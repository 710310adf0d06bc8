"""From an element's properties to the plain colours that a machine can make."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pipeline.colour import BLACK, to_array, to_hex
from pipeline.importers.omissions import DASHES, MISSING, Omission
from pipeline.importers.svg.document import Element, SvgTree, link_of, local_name
from pipeline.importers.svg.style import Cascade, Properties
from pipeline.importers.svg.values import split_length

GRADIENT = Omission(
    "gradient-averaged", "gradient", "To choose another, give the shape a plain colour.", "taken as one average colour"
)
PATTERN = Omission("pattern-fill", "pattern fill", "Expand the pattern to shapes, or use `fill` in the job.")
TRANSLUCENT = Omission(
    "transparency-ignored", "partly transparent shape", "To get the paler look, use a paler colour.", "taken as solid"
)
MARKERS = Omission(
    "markers-left-out",
    "set of arrowheads or markers",
    "Convert the stroke to a path to keep them.",
    plural="sets of arrowheads or markers",
)
UNKNOWN_COLOUR = Omission(
    "unknown-colour", "unknown colour", "Give it a plain colour, and save again.", "taken as black"
)

_URL = re.compile(r"""url\(\s*["']?([^"')]*)["']?\s*\)\s*(.*)""", re.I | re.S)
_HEX = re.compile("#[0-9a-fA-F]{6}")
_MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
_LONGEST_CHAIN = 20


class Paint(NamedTuple):
    fill: str | None
    stroke: str | None
    omissions: list[Omission]


def url_of(value: str) -> str:
    """The link in `url(#name)`. Empty for any other value."""
    match = _URL.match(value)
    return match[1].strip() if match else ""


def opacity_of(text: str | None) -> float:
    if text is None:
        return 1.0
    number, unit = split_length(text)
    return min(max(number / 100 if unit == "%" else number, 0.0), 1.0)


class PaintResolver:
    def __init__(self, document: SvgTree, cascade: Cascade) -> None:
        self._document = document
        self._cascade = cascade
        self._gradients: dict[Element, tuple[str | None, float, bool]] = {}

    def paint(self, properties: Properties, opacity: float) -> Paint:
        omissions: list[Omission] = []
        colours = []
        for role, default in (("fill", "black"), ("stroke", "none")):
            colour, alpha = self._colour(properties.get(role, default), properties, omissions)
            alpha *= opacity * opacity_of(properties.get(f"{role}-opacity"))
            colours.append(colour if alpha else None)
            if colour and 0 < alpha < 0.95:
                omissions.append(TRANSLUCENT)
        fill, stroke = colours
        if stroke and re.search("[1-9]", properties.get("stroke-dasharray", "")):
            omissions.append(DASHES)
        if any(properties.get(name, "none") != "none" for name in _MARKERS):
            omissions.append(MARKERS)
        return Paint(fill, stroke, list(dict.fromkeys(omissions)))

    def _colour(self, value: str, properties: Properties, omissions: list[Omission]) -> tuple[str | None, float]:
        if link := _URL.match(value):
            server = self._document.find(link[1].strip())
            if server is not None and local_name(server.tag).endswith("Gradient"):
                if server not in self._gradients:
                    self._gradients[server] = self._gradient(server)
                colour, alpha, is_blend = self._gradients[server]
                omissions += [GRADIENT] * is_blend
                return colour, alpha
            if server is not None or not link[2]:
                omissions.append(MISSING if server is None else PATTERN)
            value = link[2] or "none"
        if value == "currentcolor":
            value = properties.get("color", "black")
        if (plain := _plain_colour(value)) is None:
            omissions.append(UNKNOWN_COLOUR)
        return plain or (BLACK, 1.0)

    def _gradient(self, gradient: Element) -> tuple[str | None, float, bool]:
        """Its average colour and opacity, and whether it has several: Inkscape's swatches are gradients of one."""
        for _ in range(_LONGEST_CHAIN):
            stops = [self._cascade.declared(stop, dict(stop.items())) for stop in gradient.iter("{*}stop")]
            if stops or (template := self._document.find(link_of(gradient))) is None:
                break
            gradient = template
        if not stops:
            return None, 0.0, False
        plain = [_plain_colour(stop.get("stop-color", "black")) or (BLACK, 1.0) for stop in stops]
        colours = [colour or BLACK for colour, _ in plain]
        alpha = np.mean(
            [own * opacity_of(stop.get("stop-opacity")) for (_, own), stop in zip(plain, stops, strict=True)]
        )
        return to_hex(to_array(colours).mean(axis=0).round()), float(alpha), len(set(colours)) > 1


@lru_cache(maxsize=4096)
def _plain_colour(value: str) -> tuple[str | None, float] | None:
    """A colour and its opacity. None if the text is not a colour."""
    if value == "none":
        return None, 0.0
    # A print colour may follow the screen colour: `#ED1C24 icc-color(...)`.
    if _HEX.fullmatch(value := re.sub(r"\s+(icc-|device-|cielab).*", "", value)):
        return value.upper(), 1.0
    from tinycss2 import color3, color4

    colour = color3.parse_color(value)
    if (
        colour is None
        and (modern := color4.parse_color(value))
        and getattr(modern, "space", "") in ("srgb", "hsl", "hwb")
    ):
        colour = tuple(modern.to("srgb"))
    if colour is None or isinstance(colour, str):
        return None
    *channels, alpha = colour
    return to_hex([round(255 * min(max(channel or 0, 0), 1)) for channel in channels]), alpha
