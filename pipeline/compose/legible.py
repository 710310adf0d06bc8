"""Keeping words readable: whole on their piece, and the right way round on the mirrored piece of a pair."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from pipeline.artwork import Artwork, Drawing, Layer, Piece
from pipeline.context import Context
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine


def has_words(artwork: Artwork) -> bool:
    """Whether any of it is text that lies on a piece, and is not itself the piece."""
    return isinstance(artwork, Drawing) and any(map(_is_words, artwork.layers))


def warn_if_partly_off(words: Artwork, cloth: shapely.Geometry, context: Context) -> None:
    """Text that lies wholly beside the pieces is meant so."""
    assert isinstance(words, Drawing)
    points = np.concatenate([curves.flatten(layer.paths, 0.05).vertices for layer in words.layers])
    is_on = shapely.intersects_xy(cloth, points.real, points.imag)
    if is_on.any() and not is_on.all():
        context.warn(
            "The text runs over the edge of its piece, or into a hole.",
            "Move it, or give it a `width` beside its `height`: the most that it may take.",
            code="text-over-edge",
            places=points[~is_on],
        )


def with_words_reversed(artwork: Artwork) -> Artwork:
    """Each text mirrored within its own box, so that mirroring the whole leaves it readable in the mirrored place."""
    if not isinstance(artwork, Drawing) or not has_words(artwork):
        return artwork
    return artwork.with_layers(_reversed(layer) if _is_words(layer) else layer for layer in artwork.layers)


def for_mirroring(piece: Piece) -> Piece:
    """The piece with its words reversed, and the holes that cut letters make with them. Without words, itself."""
    if not any(map(has_words, piece.artwork)):
        return piece
    holes = piece.holes
    for layer in piece.layers:
        if _is_words(layer) and layer.would_be_cut:
            letters = _reversed(layer).paths
            others = holes.take(~np.isin(holes.starts, layer.paths.starts))
            holes = Paths.concatenate([others, letters.take(letters.closed)])
    return replace(piece, holes=holes, artwork=tuple(map(with_words_reversed, piece.artwork)))


def _is_words(layer: Layer) -> bool:
    return layer.baseline is not None and layer.role != "edge"


def _reversed(layer: Layer) -> Layer:
    assert layer.baseline
    along = layer.baseline / abs(layer.baseline)
    frame = Affine(along, 1j * along)
    middle = curves.bounds(curves.transform(layer.paths, frame.inverse())).centre
    return layer.transformed(frame @ Affine.scale(-1, 1).about(middle) @ frame.inverse())
