"""Reading one page of a PDF at its true size, as a viewer shows it."""

from __future__ import annotations

import re
import threading
import zlib
from contextlib import ExitStack

import numpy as np
from pypdf.errors import DependencyError, PyPdfError
from pypdfium2 import PdfiumError

from pipeline.artwork import Layer
from pipeline.base.errors import JobError
from pipeline.colour import is_blank, is_red
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers import omissions as kinds
from pipeline.importers.canvas import Canvas
from pipeline.importers.contents import Contents
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.pdf.annotations import annotated
from pipeline.importers.pdf.document import SAVE_AGAIN, PdfFile, PdfObject, entry, numbers_of
from pipeline.importers.pdf.fonts import PdfFont
from pipeline.importers.pdf.painting import PageStock, PdfPainter
from pipeline.importers.pdf.state import Graphics
from pipeline.importers.pdf.walk import PdfWalk
from pipeline.importers.shapes import Shapes
from pipeline.importers.source import MM_PER_FILE_UNIT, Source
from pipeline.importers.tiles import as_marking

HIDDEN = Omission("hidden-objects", "hidden object", "To use a layer that is switched off, name it in `layers`.")
COMMENT = Omission(
    "comments-left-out", "comment or form field", "To use it, flatten the PDF.", plural="comments or form fields"
)
OFF_THE_PAGE = Omission(
    "off-the-page",
    "shape that passes the edge of the page",
    "To have all of it, enlarge the page or artboard and save again. `crop: true` confirms that it is not wanted.",
    "cut off there, as a viewer shows it",
    "shapes that pass the edge of the page",
)
NOT_THE_CONTOUR = Omission(
    "lines-scored",
    "line in another colour than the cutting contour's",
    "To cut or skip such lines, name their colour in `colours`.",
    "taken as a mark, which a laser scores",
    "lines in other colours than the cutting contour's",
)

# A page's box is rounded, and a line along its very edge must not be lost for that.
_EDGE_MM = 0.005
_OVERHANG_MM = 0.1
_NO_PDF_INSIDE = re.compile(rb"saved\W*without\W*PDF\W*Content", re.I)
# How the parts of a damaged file fail.
_DAMAGE = (
    PyPdfError,
    PdfiumError,
    DependencyError,
    zlib.error,
    ArithmeticError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    AssertionError,
    RuntimeError,
    UnboundLocalError,  # pypdf 6.1, on a damaged table of objects.
)
_one_at_a_time = threading.Lock()
"""PDFium may not be used from two threads at once."""


def read_pdf(source: Source, is_sketch: bool = False) -> Contents:
    """The page that the job names, or the first."""
    try:
        with _one_at_a_time, ExitStack() as keeper:
            return _read(PdfFile(source), keeper, is_sketch)
    except JobError:
        raise
    except _DAMAGE as error:
        detail = f" ({str(error)[:80]})" if type(error) is ValueError else ""
        raise source.fault(f"The PDF is damaged{detail}.", SAVE_AGAIN) from error


def _read(file: PdfFile, keeper: ExitStack, is_sketch: bool) -> Contents:
    source, page, omissions = file.source, file.page, Omissions()
    to_mm, box = _placing(page, source)
    stock = PageStock(file, omissions, keeper, box, is_sketch)
    painter, resources = PdfPainter(stock), entry(page, "/Resources")
    canvas = painter.canvas
    edge = canvas.add_clip(Paths.from_polygons(box.grown(_EDGE_MM).corners[None]), Affine(), None)
    file.measure(page, resources)
    PdfWalk(stock, painter, Graphics(to_mm, edge), resources, "").run(page)
    if _NO_PDF_INSIDE.search(stock.words):
        raise source.fault(
            "This Illustrator file was saved with no PDF in it.",
            "Save it again with 'Create PDF Compatible File' ticked, or as PDF or SVG.",
        )

    if file.page_count > 1 and not source.page:
        omissions.add(kinds.OTHER_PAGES, count=file.page_count - 1)
    notes = (entry(note.get_object(), "/Subtype") for note in entry(page, "/Annots", default=[]))
    omissions.add(COMMENT, count=sum(kind not in ("/Link", "/Popup") for kind in notes))
    scale = f"with units of 1 {source.units}, as the job says" if source.units else "as the file says"
    shapes = canvas.shapes()
    if picture := canvas.picture(shapes, source.pictures == "only", stock.layers.hidden):
        return Contents([], omissions, scale, picture=picture)
    if not source.crop:
        _count_overhang(canvas, shapes, edge, box, omissions)
    layers = _with_one_contour(canvas.layers(shapes), omissions)
    fonts = tuple(font.stand_in or font.name for font in stock.fonts.values() if isinstance(font, PdfFont))
    spare, lines = dict.fromkeys(stock.layers.hidden, HIDDEN), annotated(file, painter, shapes, to_mm)
    return Contents(layers, omissions, scale, page=box, spare=spare, fonts=fonts, annotated=lines)


def _placing(page: PdfObject, source: Source) -> tuple[Affine, Bounds]:
    """From the page's units to millimetres, upright and with its corner at the origin; and its box there."""
    media = numbers_of(page["/MediaBox"]) if "/MediaBox" in page else [0, 0, 612, 792]
    boxes = [media, numbers_of(page["/CropBox"]) if "/CropBox" in page else media]
    lows, highs = np.sort(np.reshape(boxes, (2, 2, 2)), axis=1).transpose(1, 0, 2)
    shown = Bounds(*lows.max(axis=0).tolist(), *highs.min(axis=0).tolist())
    unit = MM_PER_FILE_UNIT[source.units or "pt"] * (1 if source.units else float(entry(page, "/UserUnit", default=1)))
    if not min(shown.width, shown.height, unit) > 0:
        raise ValueError("its page has no size")
    upright = Affine.turn(int(entry(page, "/Rotate", default=0)) // 90 * 90) @ Affine.scale(unit, -unit)
    to_mm = Affine.move(-Bounds.of(upright(shown.corners)).origin) @ upright
    return to_mm, Bounds.of(to_mm(shown.corners))


def _count_overhang(canvas: Canvas, shapes: Shapes, edge: int, page: Bounds, omissions: Omissions) -> None:
    """Shapes that only the page's edge cuts off. Those under a clip of the designer's own were meant to be."""
    free = np.flatnonzero(np.array([style.group == edge for style in canvas.styles]) & (shapes.counts > 0))
    if not len(free):
        return
    boxes, room = shapes.take(free).boxes(), np.array(page.grown(_OVERHANG_MM))
    for shape in free[((boxes[:, :2] < room[:2]) | (boxes[:, 2:] > room[2:])).any(axis=1)]:
        style = canvas.styles[shape]
        omissions.add(OFF_THE_PAGE, style.layer, bool(style.stroke or (style.fill and not is_blank(style.fill))))


def _with_one_contour(layers: list[Layer], omissions: Omissions) -> list[Layer]:
    """Where a spot colour says what to cut, the other lines are the print."""
    if not any(layer.operation == "cut" for layer in layers):
        return layers
    for layer in layers:
        if not layer.operation and layer.would_be_cut and not is_red(layer.stroke or ""):
            omissions.add(NOT_THE_CONTOUR, layer.name, len(layer.paths))
    return [part for layer in layers for part in as_marking(layer)]
