"""From an element's properties to the plain colours that a machine can make."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple, cast, get_args

import numpy as np

from pipeline.colour import BLACK, is_blank, to_array, to_hex
from pipeline.geometry.stroke import Cap, Join, Nib
from pipeline.importers.omissions import GRADIENT, MISSING, TRANSLUCENT, Omission
from pipeline.importers.svg.document import Element, SvgTree, link_of, local_name
from pipeline.importers.svg.style import Cascade, Properties
from pipeline.importers.svg.values import split_length

SOLID = 0.95
"""Anything more opaque than this looks solid."""
UNKNOWN_COLOUR = Omission(
    "unknown-colour", "unknown colour", "Give it a plain colour, and save again.", "taken as black"
)

_URL = re.compile(r"""url\(\s*["']?([^"')]*)["']?\s*\)\s*(.*)""", re.I | re.S)
_HEX = re.compile("#[0-9a-fA-F]{6}")
_MARKERS = ("marker-start", "marker-mid", "marker-end")
_LONGEST_CHAIN = 20


class Paint(NamedTuple):
    """How one element is filled and stroked. A colour is None where nothing is painted."""

    fill: str | None
    stroke: str | None
    omissions: list[Omission]
    is_even_odd: bool
    nib: Nib
    width: float | None
    """That of the stroke in user units, unless it has a unit and must be worked out."""
    dashes: list[str]
    patterns: dict[str, Element]
    """For "fill" and "stroke", where that is a pattern. Its colour is then only a placeholder."""
    order: tuple[str, ...]
    """Of "fill", "stroke" and "markers", with "both" for a plain fill and then a plain stroke."""

    @property
    def has_markers(self) -> bool:
        """Whether any of the three is asked for."""
        return "markers" in self.order


def url_of(value: str) -> str:
    """The link in `url(#name)`. Empty for any other value."""
    match = _URL.match(value)
    return match[1].strip() if match else ""


def opacity_of(text: str | None) -> float:
    """A number or a per cent, held to between 0 and 1. None is opaque."""
    if text is None:
        return 1.0
    number, unit = split_length(text)
    return min(max(number / 100 if unit == "%" else number, 0.0), 1.0)


class PaintResolver:
    """Turns properties into paint, working out each gradient and each set of properties once."""

    def __init__(self, document: SvgTree, cascade: Cascade) -> None:
        self._document = document
        self._cascade = cascade
        self._gradients: dict[Element, tuple[str | None, float, bool]] = {}
        self._known: dict[tuple[object, ...], Paint] = {}

    def paint(self, properties: Properties, opacity: float) -> Paint:
        """How an element with these properties, its own and inherited, is painted."""
        key = (opacity, *properties.items())
        if (paint := self._known.get(key)) is None:
            paint = self._known[key] = self._paint(properties, opacity)
        return paint

    def _paint(self, properties: Properties, opacity: float) -> Paint:
        omissions: list[Omission] = []
        colours, patterns = [], {}
        for role, default in (("fill", "black"), ("stroke", "none")):
            value = properties.get(role, default)
            value = properties.get(value, "none") if value.startswith("context-") else value
            server = self._document.find(url_of(value))
            is_pattern = server is not None and local_name(server.tag) == "pattern"
            colour, alpha = (BLACK, 1.0) if is_pattern else self._colour(value, properties, omissions)
            alpha *= opacity * opacity_of(properties.get(f"{role}-opacity"))
            colours.append(colour if alpha else None)
            if is_pattern and alpha:
                patterns[role] = server
            if colour and 0 < alpha < SOLID:
                omissions.append(TRANSLUCENT)
        fill, stroke = colours
        dashes = properties.get("stroke-dasharray", "none")
        width, unit = split_length(properties.get("stroke-width", "1")) if stroke else (0.0, "")
        return Paint(
            fill,
            stroke,
            list(dict.fromkeys(omissions)),
            properties.get("fill-rule") == "evenodd",
            _nib(properties) if stroke else Nib(),
            width if unit in ("", "px") else None,
            dashes.replace(",", " ").split() if re.search("[1-9]", dashes) else [],
            patterns,
            _order(properties, bool(fill and stroke), bool(patterns)),
        )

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
                omissions.append(MISSING)
            value = link[2].lower() or "none"
        if value == "currentcolor":
            value = properties.get("color", "black")
        if (plain := _plain_colour(value)) is None:
            omissions.append(UNKNOWN_COLOUR)
        return plain or (BLACK, 1.0)

    def _stop_colour(self, stop: Element) -> str:
        """A stop may take its colour from the elements around it."""
        lineage = [self._cascade.declared(each, dict(each.items())) for each in (stop, *stop.iterancestors())]
        value = lineage[stop.get("stop-color") == "inherit"].get("stop-color", "black")
        return next((own["color"] for own in lineage if "color" in own), "black") if value == "currentcolor" else value

    def _gradient(self, gradient: Element) -> tuple[str | None, float, bool]:
        """Its average colour and opacity, and whether it has several: Inkscape's swatches are gradients of one."""
        for _ in range(_LONGEST_CHAIN):
            stops = list(gradient.iter("{*}stop"))
            if stops or (template := self._document.find(link_of(gradient))) is None:
                break
            gradient = template
        if not stops:
            return None, 0.0, False
        plain = [_plain_colour(self._stop_colour(stop)) or (BLACK, 1.0) for stop in stops]
        colours = [colour or BLACK for colour, _ in plain]
        opacities = [opacity_of(self._cascade.declared(stop, dict(stop.items())).get("stop-opacity")) for stop in stops]
        alphas = np.multiply(opacities, [alpha for _, alpha in plain])
        is_blend = len(set(colours)) > 1 or np.ptp(alphas) > 1 - SOLID
        return to_hex(to_array(colours).mean(axis=0).round()), float(alphas.mean()), bool(is_blend)


def _nib(properties: Properties) -> Nib:
    cap, join = properties.get("stroke-linecap"), properties.get("stroke-linejoin")
    return Nib(
        cast(Cap, cap) if cap in get_args(Cap) else "butt",
        cast(Join, join) if join in get_args(Join) else "miter",
        max(split_length(properties.get("stroke-miterlimit", "4"))[0], 1.0),
    )


def _order(properties: Properties, has_both: bool, has_pattern: bool) -> tuple[str, ...]:
    usual = ("fill", "stroke", "markers")
    asked = properties.get("paint-order", "").split()
    order = list(dict.fromkeys([*asked, *usual] if set(asked) <= set(usual) else usual))
    if all(properties.get(name, "none") == "none" for name in _MARKERS):
        order.remove("markers")
    if not has_pattern and (not has_both or "fill stroke" in " ".join(order)):
        order = list(dict.fromkeys(part if part == "markers" else "both" for part in order))
    return tuple(order)


def is_coloured(value: str) -> bool:
    """Whether a CSS background would show on white paper."""
    colour, alpha = _plain_colour(value) or (None, 0.0)
    return bool(colour and alpha and not is_blank(colour))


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
