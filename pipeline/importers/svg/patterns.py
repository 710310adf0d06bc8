"""Pattern fills."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.canvas import Inlay
from pipeline.importers.svg import values
from pipeline.importers.svg.clipping import clip_to_box
from pipeline.importers.svg.document import Element, link_of, local_name
from pipeline.importers.svg.state import State
from pipeline.importers.tiles import tiled

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

_LONGEST_CHAIN = 20


def inlay_of(walk: SvgWalk, pattern: Element, painted: Element, state: State) -> Inlay | None:
    """What a pattern paints on an element. None if its tile is empty, or is being drawn already."""
    chain = [pattern]
    while len(chain) < _LONGEST_CHAIN and (template := walk.document.find(link_of(chain[-1]))) is not None:
        if local_name(template.tag) != "pattern" or template in chain:
            break
        chain.append(template)
    given = {name: value for each in reversed(chain) for name, value in each.items()}
    holder = next((each for each in chain if any(local_name(child.tag) for child in each)), None)
    if holder is None or holder in walk.shared.open:
        return None

    is_tile_relative = given.get("patternUnits") != "userSpaceOnUse"
    is_content_relative = given.get("patternContentUnits") == "objectBoundingBox"
    box = walk.box_of(painted, state) if is_tile_relative or is_content_relative else Bounds(0, 0, 1, 1)
    corner, size = (
        complex(
            *(
                state.length(given.get(name), 1) * side
                for name, side in zip(names, (box.width, box.height), strict=True)
            )
        )
        if is_tile_relative
        else state.point(*map(given.get, names))
        for names in (("x", "y"), ("width", "height"))
    )
    if min(size.real, size.imag) <= 0:
        return None
    port, view = Bounds(0, 0, size.real, size.imag), values.parse_view_box(given.get("viewBox"))
    fit = Affine.scale(box.width, box.height) if is_content_relative else values.IDENTITY
    fit = values.fit_view_box(view, port, given.get("preserveAspectRatio")) if view else fit
    turned = values.parse_transform(given.get("patternTransform", ""), state.viewport)
    if origin := given.get("transform-origin"):
        viewport = state.viewport
        turned = turned.about(values.parse_origin(origin, Bounds(0, 0, viewport.width, viewport.height), viewport))
    to_mm = state.to_mm @ turned @ Affine.move(corner + box.origin * is_tile_relative)

    if (key := (holder, to_mm, fit, size)) not in walk.shared.tiles:
        aside = walk.aside()
        inside = walk.state_in(holder, state)._replace(to_mm=to_mm, clip=None, opacity=1.0, name="")
        aside.draw_children(holder, inside._replace(to_mm=to_mm @ fit, clip=clip_to_box(aside, port, holder, inside)))
        tile = aside.canvas.layers(aside.shapes())
        walk.shared.tiles[key] = partial(tiled, tile, to_mm @ Affine.scale(size.real, size.imag)) if tile else None
    return walk.shared.tiles[key]
