"""Rectangles, circles and the other basic shapes as path data, which is how SVG defines them."""

from __future__ import annotations

import re
from collections.abc import Mapping

from pipeline.importers.svg.values import NUMBER, Viewport

SHAPES = frozenset({"path", "line", "polyline", "polygon", "rect", "circle", "ellipse"})
COURSE = frozenset({"d", "points", "x", "y", "x1", "y1", "x2", "y2", "cx", "cy", "r", "rx", "ry", "width", "height"})
"""The attributes that say where a shape runs."""

_VERTICAL = frozenset({"y", "y1", "y2", "cy", "ry", "height"})
_NUMBER = re.compile(NUMBER)


def path_data(tag: str, attributes: Mapping[str, str], viewport: Viewport, font_size: float) -> str:
    """Empty for a shape that has no size."""
    if tag == "path":
        data = attributes.get("d", "")
        return "" if data == "none" else data
    if tag in ("polyline", "polygon"):
        points = attributes.get("points", "")
        return f"M{points}{'Z' if tag == 'polygon' else ''}" if _NUMBER.search(points) else ""

    def length(name: str, default: float = 0.0) -> float:
        text = attributes.get(name)
        if not text or text == "auto":
            return default
        whole = viewport.diagonal if name == "r" else viewport.height if name in _VERTICAL else viewport.width
        return viewport.length(text, whole, font_size)

    if tag == "line":
        return f"M{length('x1')} {length('y1')} {length('x2')} {length('y2')}"
    rx, ry = (length("r"),) * 2 if tag == "circle" else (length("rx", -1), length("ry", -1))
    # A radius that is missing, or below zero, is as the other.
    rx, ry = (ry if rx < 0 else rx), (rx if ry < 0 else ry)
    if tag == "rect":
        return _rectangle(length("x"), length("y"), length("width"), length("height"), rx, ry)
    if min(rx, ry) <= 0:
        return ""
    half_turn = f"a{rx} {ry} 0 0 1"
    return f"M{length('cx') + rx} {length('cy')}{half_turn} {-2 * rx} 0{half_turn} {2 * rx} 0Z"


def _rectangle(x: float, y: float, width: float, height: float, rx: float, ry: float) -> str:
    if min(width, height) <= 0:
        return ""
    if min(rx, ry) <= 0:
        return f"M{x} {y}h{width}v{height}H{x}Z"
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    across, down, corner = width - 2 * rx, height - 2 * ry, f"a{rx} {ry} 0 0 1"
    return (
        f"M{x + rx} {y}h{across}{corner} {rx} {ry}v{down}{corner} {-rx} {ry}"
        f"h{-across}{corner} {-rx} {-ry}v{-down}{corner} {rx} {-ry}Z"
    )
