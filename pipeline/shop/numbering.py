"""The corners and notches of a file's pieces, numbered as `seams` takes them."""

from __future__ import annotations

from functools import partial

from pipeline.artwork import Artwork, Drawing, Piece
from pipeline.artwork.outlines import outlines_in
from pipeline.compose.sharing import with_own_artwork
from pipeline.cutting.seams.pictures import numbered
from pipeline.machine import Preview

# A drawing with more is no garment.
_MOST_PIECES, _MOST_PATHS = 60, 5000


def numbered_pieces(artwork: Artwork) -> Preview | None:
    """A picture of the pieces in their sample size, if the artwork has some that could be sewn together."""
    pieces = _pieces_of(artwork) if isinstance(artwork, Drawing) else []
    if not 0 < len(pieces) <= _MOST_PIECES:
        return None
    samples = [next((each for each in (piece, *piece.grades) if each.is_sample), piece) for piece in pieces]
    return Preview("For `seams`: corners are numbered in blue, and notches in red", partial(numbered, samples))


def _pieces_of(drawing: Drawing) -> list[Piece]:
    if drawing.pieces or sum(len(layer.paths) for layer in drawing.layers) > _MOST_PATHS:
        return list(drawing.pieces)
    outlines = outlines_in(drawing)
    return with_own_artwork(drawing, outlines)[0] if outlines.are_cut and len(outlines.pieces) <= _MOST_PIECES else []
