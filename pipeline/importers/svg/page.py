"""The true size of an SVG's page, which depends on the program that wrote it."""

from __future__ import annotations

import re
from typing import NamedTuple

from lxml import etree

from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.source import MM_PER_FILE_UNIT, MM_PER_INCH, SCREEN_DPI, Source
from pipeline.importers.svg.document import INKSCAPE, Element
from pipeline.importers.svg.style import declarations_of
from pipeline.importers.svg.values import INCHES, Viewport, fit_view_box, parse_view_box, split_length

# What percentages refer to in a file that gives no size at all.
_DEFAULT_SIDE = 100.0


class SvgPage(NamedTuple):
    """How user units become millimetres. `scale` and `doubt` are as in `Contents`."""

    to_mm: Affine
    viewport: Viewport
    box: Bounds | None
    """In millimetres. None if the file gives no size."""
    scale: str
    doubt: str


def read_page(root: Element, source: Source) -> SvgPage:
    """The size and scale of an SVG. The job's `units` or `dpi` go before what the file says."""
    dpi, program = _resolution(root)
    dpi = source.dpi or dpi
    view = parse_view_box(root.get("viewBox") or root.get("viewbox"))
    style = declarations_of(root.get("style", ""))
    texts = [_side(root.get(name), style.get(name)) for name in ("width", "height")]
    port = _port(texts, view, dpi)
    inside = view or port
    viewport = Viewport(inside.width, inside.height, dpi) if inside else Viewport(_DEFAULT_SIDE, _DEFAULT_SIDE, dpi)

    if source.units:
        to_mm = Affine.scale(MM_PER_FILE_UNIT[source.units]) @ Affine.move(-view.origin if view else 0)
        box = inside and Bounds.of(to_mm(inside.corners))
        return SvgPage(to_mm, viewport, box, f"with units of 1 {source.units}, as the job says", "")

    to_mm = Affine.scale(MM_PER_INCH / dpi)
    box = port and Bounds.of(to_mm(port.corners))
    if view and port:
        to_mm @= fit_view_box(view, port, root.get("preserveAspectRatio"))
    is_physical = any(text and split_length(text)[1] in INCHES for text in texts)
    if view and is_physical:
        return SvgPage(to_mm, viewport, box, "as the file says", "")
    if source.dpi or program:
        reason = "the job says" if source.dpi else f"{program} writes"
        return SvgPage(to_mm, viewport, box, f"at {dpi:g} dpi, as {reason}", "")
    doubt = "" if is_physical else "The file gives no physical size. If this is wrong, set `dpi`, `units` or `width`."
    return SvgPage(to_mm, viewport, box, f"at the usual {dpi:g} dpi", doubt)


def _side(attribute: str | None, styled: str | None) -> str | None:
    """A width or height in the style usually fits the drawing to a web page, so the attribute counts first."""
    for text in (attribute, styled):
        if text and re.match(r"\s*[+.\d]", text) and not text.endswith(("vw", "vh")):
            return text
    return None


def _port(texts: list[str | None], view: Bounds | None, dpi: float) -> Bounds | None:
    """The page in pixels. A percentage is a share of the viewBox, and a missing side follows its proportions."""
    whole = Viewport(view.width, view.height, dpi) if view else Viewport(0, 0, dpi)
    width, height = (whole.length(text, side) if text else 0 for text, side in zip(texts, whole, strict=False))
    if view:
        width = width or height * view.width / view.height or view.width
        height = height or width * view.height / view.width
    return Bounds(0, 0, width, height) if width and height else None


def _resolution(root: Element) -> tuple[float, str]:
    """The pixels to the inch of the program that last saved the file, and its name if it is known."""
    if version := re.match(r"(\d{1,3})\.(\d{1,3})", root.get(f"{INKSCAPE}version", "")):
        is_old = (int(version[1]), int(version[2])) < (0, 92)
        return (90, "Inkscape before 0.92") if is_old else (SCREEN_DPI, "Inkscape")
    comments = [*root.itersiblings(etree.Comment, preceding=True), *root.iterchildren(etree.Comment)]
    signs = " ".join([*(comment.text or "" for comment in comments), *root.nsmap.values()])
    # Illustrator's "Export As" writes no comment, but names its layers in an attribute of its own.
    if re.search("Adobe ?Illustrator", signs) or root.get("data-name"):
        return 72, "Illustrator"
    return SCREEN_DPI, ""
