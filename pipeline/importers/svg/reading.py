"""Reading SVG at its true size, as a renderer shows it."""

from __future__ import annotations

from pipeline.base.errors import JobError
from pipeline.geometry.plane import Affine
from pipeline.importers.contents import Contents
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.sewing.size import TOO_LARGE, refuse_if_told
from pipeline.importers.shapes import too_many_segments
from pipeline.importers.source import Source
from pipeline.importers.svg.clipping import clip_to_box
from pipeline.importers.svg.counting import require_few_letters, require_few_segments
from pipeline.importers.svg.document import SvgTree, first_quarter, svg_bytes, svg_text
from pipeline.importers.svg.page import SvgPage, read_page
from pipeline.importers.svg.paint import is_coloured
from pipeline.importers.svg.state import State
from pipeline.importers.svg.style import Cascade
from pipeline.importers.svg.values import BadValue
from pipeline.importers.svg.walk import SvgWalk

BACKGROUND = Omission("background-left-out", "background colour", "To have it, draw a rectangle behind the artwork.")
# A smaller file is parsed whole in a moment.
_LARGE_BYTES, _LARGE_PATTERN_BYTES = 40_000_000, 4_000_000


def read_svg(source: Source, is_sketch: bool = False) -> Contents:
    """All that the file shows, and an account of what a machine cannot make of it."""
    omissions = Omissions()
    scene, page = _walked(_tree_of(source, omissions), omissions, is_sketch)
    omissions.add(BACKGROUND, count=is_coloured(scene.declared(scene.document.root).get("background-color", "none")))

    shapes = scene.shapes()
    if picture := scene.canvas.picture(shapes, source.pictures == "only"):
        return Contents([], omissions, page.scale, page.doubt, page.box, picture=picture)
    layers, annotated = scene.canvas.layers(shapes), scene.annotated(shapes)
    return Contents(layers, omissions, page.scale, page.doubt, page.box, fonts=scene.fonts_used, annotated=annotated)


def _tree_of(source: Source, omissions: Omissions) -> SvgTree:
    data = svg_bytes(source)
    if len(data) > (_LARGE_PATTERN_BYTES if source.sewing else _LARGE_BYTES):
        _refuse_by_its_start(data, source)
    return SvgTree(source, svg_text(data, source, omissions))


def _refuse_by_its_start(data: bytes, source: Source) -> None:
    """A file that is far past a limit is past it in its first quarter, and parsing the rest would take seconds."""
    try:
        if not (start := first_quarter(data, source)):
            return
        if source.sewing:
            _walked(start, Omissions(), is_sketch=True)
        else:
            require_few_segments(start, Cascade(start, Omissions()))
    except RecursionError:
        return
    except JobError as error:
        # Any other fault may come of the cut. If it does not, it is met again.
        if error.key == ("sewing",) or error.cause == too_many_segments().cause:
            raise


def _walked(document: SvgTree, omissions: Omissions, is_sketch: bool) -> tuple[SvgWalk, SvgPage]:
    source = document.source
    try:
        page, cascade = read_page(document.root, source), Cascade(document, omissions)
        require_few_segments(document, cascade)
        require_few_letters(document, cascade)
        scene, state = SvgWalk.of(document, cascade, omissions, is_sketch), State(page.to_mm, page.viewport, {})
        if source.crop and page.box:
            state = state._replace(clip=clip_to_box(scene, page.box, document.root, state._replace(to_mm=Affine())))
        scene.visit(document.root, state)
    except BadValue as error:
        raise document.fault(str(error), document.root) from None
    except RecursionError:
        raise document.fault("Its styles or clipping paths are nested too deeply.", document.root) from None
    if scene.pattern_tally and scene.pattern_tally.is_past():
        refuse_if_told(source, TOO_LARGE)
    return scene, page
