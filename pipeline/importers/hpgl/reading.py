"""Reading a plot file at its true size, with a layer for each pen."""

from __future__ import annotations

import re

import numpy as np

from pipeline.base.errors import JobError
from pipeline.base.files import read_bytes
from pipeline.base.units import show_count
from pipeline.geometry.dashes import Dashes
from pipeline.geometry.paths import Paths, offsets_of
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.base import as_text
from pipeline.importers.canvas import Canvas
from pipeline.importers.contents import Contents
from pipeline.importers.hpgl.plotter import UNITS_PER_MM, PenStyle, PenTrail, Plotter
from pipeline.importers.hpgl.syntax import DamagedPlot, commands_in, encoded_segments
from pipeline.importers.omissions import OTHER_PAGES, Omission, Omissions
from pipeline.importers.shapes import MAX_SHAPES, SPLIT, Shapes, ShapeStyle, require_affordable
from pipeline.importers.source import MM_PER_FILE_UNIT, MM_PER_INCH, Source

MAX_BYTES = 50_000_000
_ENCODED = re.compile(rb"PE([^;]{20,})")

NO_PEN = Omission(
    "hidden-objects",
    "line drawn with no pen (SP0)",
    "To use it, name `pen 0` in `layers`.",
    plural="lines drawn with no pen (SP0)",
)


def read_hpgl(source: Source) -> Contents:
    """The page that the job names, or the first."""
    omissions = Omissions()
    plotter = _plotted(source, omissions)
    pages = plotter.shapes[-1][0].page if plotter.shapes else 1
    if (source.page or 1) > pages:
        raise JobError(
            f"'{source.path.name}' has {show_count(pages, 'page')}.", f"Choose one from 1 to {pages}.", key="page"
        )
    omissions.add(OTHER_PAGES, count=0 if source.page else pages - 1)
    drawn = [(style, trails) for style, trails in plotter.shapes if style.page == (source.page or 1)]

    unit = MM_PER_INCH / source.dpi if source.dpi else MM_PER_FILE_UNIT.get(source.units or "", 1 / UNITS_PER_MM)
    to_mm = Affine.scale(unit, -unit)
    # A shape's outline is its number among those drawn.
    canvas = Canvas(lambda numbers: _shapes([drawn[int(number)][1] for number in numbers]), omissions)
    styles: dict[PenStyle, ShapeStyle] = {}
    for number, (style, _) in enumerate(drawn):
        if style not in styles:
            styles[style] = _style(style, canvas, to_mm, source)
        canvas.add(str(number), to_mm, styles[style])

    is_told = source.units or source.dpi
    scale = f"at {1 / unit:.5g} units to the millimetre, as {'the job says' if is_told else 'plotters have'}"
    doubt = ""
    if plotter.is_size_guessed and not is_told:
        scale, doubt = (
            "as an A4 plotter would draw it",
            "The file fits itself to the paper. If this is wrong, set `width`.",
        )
    # A knife cutter has no pens to choose from, and cuts whichever is named.
    spare = {"pen 0": NO_PEN} if any(style.pen for style in styles) else {}
    return Contents(canvas.layers(canvas.shapes()), omissions, scale, doubt, spare=spare)


def _plotted(source: Source, omissions: Omissions) -> Plotter:
    data = as_text(read_bytes(source.path, MAX_BYTES))
    _require_few(data, source)
    text, plotter = data.decode("latin-1"), Plotter(omissions)
    try:
        for command in commands_in(text):
            plotter.follow(command)
    except DamagedPlot as error:
        line = len(re.findall(r"\r\n?|\n", text[: error.at])) + 1
        cause = f"The plot file is damaged or cut short: {error.cause}."
        raise source.fault(cause, "Copy it again, or plot it again as HP-GL or HP-GL/2.", line) from None
    return plotter


def _require_few(data: bytes, source: Source) -> None:
    """Counted before anything is drawn: each point has two numbers, and each line begins by lifting the pen."""
    is_numeral = np.zeros(256, bool)
    is_numeral[list(b"0123456789.")] = True
    numerals, capitals = is_numeral[np.frombuffer(data, np.uint8)], data.upper()
    lines = sum(capitals.count(name) for name in (b"PU", b"CI", b"EP", b"FP"))
    require_affordable(int(np.count_nonzero(numerals[1:] > numerals[:-1])) // 2 - lines)
    require_affordable(sum(map(encoded_segments, _ENCODED.findall(data))))
    if lines > MAX_SHAPES:
        raise source.fault(f"The plot has more than {MAX_SHAPES:,} lines, which is the limit.", SPLIT)


def _style(style: PenStyle, canvas: Canvas, to_mm: Affine, source: Source) -> ShapeStyle:
    clip, layer = None, f"pen {style.pen}"
    if style.window:
        window = Paths.from_polygons(Bounds.of(np.array(style.window)).corners[None])
        clip = canvas.add_clip(window, to_mm, None)
    if style.fill:
        return ShapeStyle(layer, None, style.colour, 0.0, style.fill == "evenodd", clip)
    dashes = None if source.dashes else Dashes.of(list(style.dashes), 0, to_mm.factor, shows_dots=True)
    return ShapeStyle(layer, style.colour, None, style.width_mm, False, clip, dashes=dashes)


def _shapes(drawn: list[list[PenTrail]]) -> Shapes:
    drawn = [[trail for trail in trails if len(trail.corners) > 1] for trails in drawn]
    trails = [trail for own in drawn for trail in own]
    offsets = offsets_of(np.array([len(trail.corners) for trail in trails], np.int64))
    lines = Paths.from_vertices(np.array([corner for trail in trails for corner in trail.corners], complex), offsets)
    bulges = np.array([bulge for trail in trails for bulge in trail.bulges[1:]], float)
    paths = Paths.from_segments(lines.points[:, 0], lines.points[:, 3], bulges, lines.offsets)
    return Shapes(paths, offsets_of(np.array([len(own) for own in drawn], np.int64)))
