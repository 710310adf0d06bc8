"""Pieces that their file does not ask for, and what is said where a quantity is a guess."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from pipeline.artwork import Hands, Layer, Piece
from pipeline.importers.contents import Contents
from pipeline.importers.remarks import Remark

NOT_CUT = Remark(
    "quantity-zero",
    "{pieces} {has} a quantity of 0, and will not be cut.",
    "To cut one, ask for it: `order: {pieces: {{piece}: 1}}`.",
    is_of_quantity=True,
)
EVEN_MEANS_PAIRS = Remark(
    "pair-assumed",
    "The file gives an even quantity but no hands for {pieces}. Each two are taken to be a mirrored pair.",
    "To settle it, write `order: {pieces: {{piece}: 1 pair}}`, or `2` for two alike.",
    is_of_quantity=True,
)


def layers_to_cut(pieces: Iterable[Piece]) -> list[Layer]:
    """The layers of the pieces that a garment takes any of."""
    return [layer for piece in pieces if any(piece.hands) for layer in piece.layers]


def with_pieces_asked_for(contents: Contents, names: Collection[str]) -> Contents:
    """A piece that the job names is cut, although its file gives it a quantity of 0."""
    asked = {piece: replace(piece, hands=Hands()) for piece in contents.pieces if piece.name in names}
    if not (asked := {piece: once for piece, once in asked.items() if not any(piece.hands)}):
        return contents
    contents.remarks.forget(NOT_CUT.code, names)
    pieces = tuple(asked.get(piece, piece) for piece in contents.pieces)
    return replace(contents, layers=[*contents.layers, *layers_to_cut(asked.values())], pieces=pieces)
