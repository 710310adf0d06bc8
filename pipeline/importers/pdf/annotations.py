"""A PDF's own lines and its words, from which a sewing pattern is read."""

from __future__ import annotations

import numpy as np
import pypdfium2 as pdfium

from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.annotated import Annotated, Caption, Traits
from pipeline.importers.pdf.document import PdfFile
from pipeline.importers.pdf.painting import PdfPainter
from pipeline.importers.sewing.wording import pattern_phrase
from pipeline.importers.shapes import Shapes

_MOST_LETTERS = 20_000
_MOST_LINES = 1000
_CAPITALS_IN_EM = 0.7
_PLAIN, _DASHED = Traits(), Traits(is_dashed=True)


def annotated(file: PdfFile, painter: PdfPainter, shapes: Shapes, to_mm: Affine) -> Annotated:
    """The painted shapes, with no letters, pictures or dashes; and each line of text."""
    styles, names = painter.canvas.styles, painter.canvas.names
    is_drawn = np.array([bool(style.stroke or style.fill) and (style.group or 0) >= 0 for style in styles])
    for letters in painter.letters:
        is_drawn[letters] = False
    drawn = np.flatnonzero(is_drawn)
    own = [styles[shape] for shape in drawn.tolist()]
    letter_count = sum(letters.stop - letters.start for letters in painter.letters)
    captions = _captions(file, to_mm) if 0 < letter_count <= _MOST_LETTERS else []
    # A PDF is as often a leaflet about sewing as a pattern, so stray words are no sign of one.
    is_pattern = file.source.sewing or pattern_phrase(captions)
    return Annotated(
        shapes.take(drawn),
        [style._replace(dashes=None) if style.dashes else style for style in own],
        [names[shape] for shape in drawn.tolist()],
        [_DASHED if style.dashes else _PLAIN for style in own],
        captions if is_pattern else [],
    )


def _captions(file: PdfFile, to_mm: Affine) -> list[Caption]:
    captions = []
    with pdfium.PdfDocument(file.data) as document:
        text = document[(file.source.page or 1) - 1].get_textpage()
        for line in range(min(text.count_rects(), _MOST_LINES)):
            sides = text.get_rect(line)
            box, words = Bounds.of(to_mm(Bounds(*sides).corners)), " ".join(text.get_text_bounded(*sides).split())
            if words:
                captions.append(Caption((words,), box.centre, min(box.width, box.height) / _CAPITALS_IN_EM))
    return captions
