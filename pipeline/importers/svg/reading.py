"""Reading SVG at its true size, as a renderer shows it."""

from __future__ import annotations

from pipeline.artwork import Layer
from pipeline.artwork.clip import clip_layer
from pipeline.geometry.plane import Affine
from pipeline.importers.annotated import Annotated
from pipeline.importers.contents import Contents
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.source import Source
from pipeline.importers.stacking import stack
from pipeline.importers.svg.clips import regions_of, without_idle_clips
from pipeline.importers.svg.document import SvgTree
from pipeline.importers.svg.page import read_page
from pipeline.importers.svg.style import Cascade
from pipeline.importers.svg.values import BadValue
from pipeline.importers.svg.walk import State, SvgWalk

CLIPPED_AWAY = Omission(
    "clipped-away", "shape that is clipped away", "Release the clip to use it.", plural="shapes that are clipped away"
)


def read_svg(source: Source) -> Contents:
    omissions = Omissions()
    document = SvgTree(source, omissions)
    try:
        page = read_page(document.root, source)
        scene = SvgWalk(document, Cascade(document, omissions), omissions)
        state = State(page.to_mm, page.viewport, {})
        if source.crop and page.box:
            state = state._replace(clip=scene.clip_to_box(page.box, document.root, state._replace(to_mm=Affine())))
        scene.visit(document.root, state)
    except BadValue as error:
        raise document.fault(str(error), document.root) from None
    except RecursionError:
        raise document.fault("Its styles or clipping paths are nested too deeply.", document.root) from None

    shapes = scene.shapes()
    regions = regions_of(scene.clips, shapes, scene.styles)
    stacked = stack(shapes, without_idle_clips(shapes, scene.styles, regions), omissions, scene.names)
    layers: list[Layer] = []
    for layer, clip in stacked:
        layers += [layer] if clip is None else clip_layer(layer, regions[clip])
    if not layers:
        omissions.add(CLIPPED_AWAY, count=sum(len(layer.paths) for layer, _ in stacked))
    annotated = Annotated(shapes, scene.styles, scene.names, scene.traits, scene.captions)
    return Contents(layers, omissions, page.scale, page.doubt, page.box, annotated=annotated)
