"""What is left as bare cloth: a white backdrop, and the blank margins of a picture."""

from __future__ import annotations

from machines.embroidery.recipe import Stylebook
from pipeline.artwork import Bounds, Design, Drawing, Layer, Picture
from pipeline.colour import is_blank
from pipeline.context import Context
from pipeline.geometry import areas
from pipeline.units import show_size

_WHOLE = 0.98
_NEARLY_FILLED = 0.9


def without_backdrop(design: Design, book: Stylebook, context: Context) -> Design:
    """Drawing programs often put a white rectangle behind a logo, which would take longer to sew than the logo."""
    back, *others = design.parts
    if book.settings.sew_ground or not isinstance(back, Drawing) or len(back.layers) + len(others) < 2:
        return design
    if not back.layers or not _is_backdrop(back.layers[0], design.bounds, book):
        return design
    context.warn(
        "The white backdrop is left as bare cloth, though it counts in the design's size.",
        "To sew it, add `sew-ground: true` to the output.",
        code="backdrop-left-bare",
        key="sew-ground",
    )
    return Design((back.with_layers(back.layers[1:]), *others))


def _is_backdrop(layer: Layer, box: Bounds, book: Stylebook) -> bool:
    if layer.stroke or not layer.fill or not is_blank(layer.fill) or book.names_colour(layer.fill):
        return False
    return bool(areas.region(layer.paths).area >= _WHOLE * box.width * box.height)


def warn_of_margins(design: Design, sewn: Bounds, context: Context) -> None:
    """Warn if a picture's stitches are much smaller than the size that it was given."""
    box = design.bounds
    is_picture = len(design.parts) == 1 and isinstance(design.parts[0], Picture)
    if is_picture and (sewn.width < _NEARLY_FILLED * box.width or sewn.height < _NEARLY_FILLED * box.height):
        context.warn(
            f"The picture has blank margins, so the stitches cover only {show_size(sewn.width, sewn.height)} of "
            f"its {show_size(box.width, box.height)}.",
            "For the size to be that of the motif, import it with `crop: true`.",
            code="blank-margins",
        )
