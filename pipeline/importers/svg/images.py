"""Pictures that an SVG holds within itself. One that it only links to is never opened."""

from __future__ import annotations

import base64
import io
from typing import TYPE_CHECKING
from urllib.parse import unquote_to_bytes

from pipeline.base.errors import JobError
from pipeline.geometry.plane import Bounds
from pipeline.importers.embedded import Embedded
from pipeline.importers.omissions import IMAGE, LINKED_IMAGE, TRANSLUCENT
from pipeline.importers.picture import read_pixels
from pipeline.importers.svg import values
from pipeline.importers.svg.clipping import clip_to_box
from pipeline.importers.svg.document import Element, link_of
from pipeline.importers.svg.paint import SOLID
from pipeline.importers.svg.state import State

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk


def draw_image(walk: SvgWalk, element: Element, state: State) -> None:
    """Place an `image` element's picture, or count it as left out."""
    link, pictures = link_of(element), walk.shared.pictures
    if link[:5].lower() != "data:":
        walk.omit(LINKED_IMAGE, state)
        return
    if link not in pictures:
        pictures[link] = _unpacked(link, walk)
    if (embedded := pictures[link]) is None:
        walk.omit(IMAGE, state)
        return
    own, viewport = embedded.box, state.viewport
    width, height = (
        None if element.get(name, "auto") == "auto" else state.length(element.get(name), whole)
        for name, whole in (("width", viewport.width), ("height", viewport.height))
    )
    if width is None:
        width = own.width if height is None else height * own.width / own.height
    if height is None:
        height = width * own.height / own.width
    if min(width, height, state.opacity) <= 0:
        return
    if state.opacity < SOLID:
        walk.omit(TRANSLUCENT, state)
    corner, aspect = state.point(element.get("x"), element.get("y")), element.get("preserveAspectRatio", "")
    port = Bounds(corner.real, corner.imag, corner.real + width, corner.imag + height)
    clip = clip_to_box(walk, port, element, state) if "slice" in aspect else state.clip
    walk.canvas.add_picture(embedded, state.to_mm @ values.fit_view_box(own, port, aspect), state.layer, clip)


def _unpacked(link: str, walk: SvgWalk) -> Embedded | None:
    """None for a picture that is damaged, or is itself a drawing."""
    kind, _, text = link.partition(",")
    try:
        data = unquote_to_bytes(text)
        stream = io.BytesIO(base64.b64decode(data + b"==") if "base64" in kind else data)
        image = read_pixels(stream, walk.document.source.path, walk.shared.budget.spend).image
    except ValueError as error:
        if isinstance(error, JobError) and "limit" in error.cause:
            raise
        return None
    return Embedded(image, walk.shared.is_sketch)
