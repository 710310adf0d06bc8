"""Reading SVG at its true size, as a renderer shows it."""

from __future__ import annotations

from pipeline.geometry.plane import Affine
from pipeline.importers.contents import Contents
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.source import Source
from pipeline.importers.svg.clipping import clip_to_box
from pipeline.importers.svg.counting import require_within_limits
from pipeline.importers.svg.document import SvgTree
from pipeline.importers.svg.page import read_page
from pipeline.importers.svg.paint import is_coloured
from pipeline.importers.svg.state import State
from pipeline.importers.svg.style import Cascade
from pipeline.importers.svg.values import BadValue
from pipeline.importers.svg.walk import SvgWalk

BACKGROUND = Omission("background-left-out", "background colour", "To have it, draw a rectangle behind the artwork.")


def read_svg(source: Source, is_sketch: bool = False) -> Contents:
    """All that the file shows, and an account of what a machine cannot make of it."""
    omissions = Omissions()
    document = SvgTree(source, omissions)
    require_within_limits(document)
    try:
        page = read_page(document.root, source)
        scene = SvgWalk.of(document, Cascade(document, omissions), omissions, is_sketch)
        state = State(page.to_mm, page.viewport, {})
        if source.crop and page.box:
            state = state._replace(clip=clip_to_box(scene, page.box, document.root, state._replace(to_mm=Affine())))
        scene.visit(document.root, state)
    except BadValue as error:
        raise document.fault(str(error), document.root) from None
    except RecursionError:
        raise document.fault("Its styles or clipping paths are nested too deeply.", document.root) from None
    omissions.add(BACKGROUND, count=is_coloured(scene.declared(document.root).get("background-color", "none")))

    shapes = scene.shapes()
    if picture := scene.canvas.picture(shapes, source.pictures == "only"):
        return Contents([], omissions, page.scale, page.doubt, page.box, picture=picture)
    layers, annotated = scene.canvas.layers(shapes), scene.annotated(shapes)
    return Contents(layers, omissions, page.scale, page.doubt, page.box, fonts=scene.fonts_used, annotated=annotated)
