"""Which pieces an order takes, in which sizes, and how many of each hand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pipeline.artwork import Piece, Placement
from pipeline.artwork.outlines import MAX_PIECES
from pipeline.artwork.piece import Hands
from pipeline.base.errors import JobError, Key
from pipeline.base.spelling import canonical
from pipeline.base.units import show_list
from pipeline.context import Context
from pipeline.cutting.options import Order, hands_of

_LISTED = 40


class Wanted(NamedTuple):
    """So many copies of one piece."""

    piece: Piece
    hands: Hands
    size: str
    """That of the garments that they are for. A piece that is not graded keeps its own."""


def wanted_by(order: Order, drawn: Sequence[Placement], context: Context) -> list[Wanted]:
    """What the order takes of the pieces as drawn. One garment is all of them, each as often as its file says."""
    copies = Counter(placement.piece for placement in drawn)
    names = [piece.name for piece in copies]
    asked = {known_name(name, names, "piece", ("pieces", name)): hands_of(each) for name, each in order.pieces.items()}
    sizes = [each.size for piece in copies for each in (piece, *piece.grades)]
    garments: Counter[str] = Counter()
    for size, count in (order.sizes or {}).items():
        garments[known_name(size, sizes, "size", ("sizes", size))] += count

    wanted, told = [], set()
    for piece, placed in copies.items():
        as_drawn, mirrored = asked.get(piece.name, (count * placed for count in piece.hands))
        if piece.name in told:  # Several pieces of one name are one entry of the order.
            continue
        told |= {piece.name} & set(asked)
        for size, count in (+garments).items() or [(piece.size, order.count or 1)]:
            if as_drawn + mirrored and not _is_stood_in_for(piece, size, copies, context):
                wanted.append(Wanted(_in_size(piece, size, context), Hands(as_drawn * count, mirrored * count), size))
    if (total := sum(sum(each.hands) for each in wanted)) > MAX_PIECES:
        raise JobError(
            f"The order has {total:,} pieces, past the limit of {MAX_PIECES:,}.",
            "Order a part of it, and make that several times with `quantity`.",
        )
    if not total:
        raise JobError("The order leaves no piece to cut.", "Ask for at least one.", key="pieces")
    return wanted


def garments_in(order: Order) -> int:
    """How many garments, or sets of shapes, are ordered."""
    return sum((order.sizes or {}).values()) or order.count or 1


def of_fabric(wanted: Iterable[Wanted], name: str) -> list[Wanted]:
    """Those that are cut from one fabric, which an output names under `fabric`."""
    wanted = list(wanted)
    fabric = known_name(name, [each.piece.fabric for each in wanted], "fabric", ("fabric",))
    return [each for each in wanted if canonical(each.piece.fabric) == canonical(fabric)]


def _is_stood_in_for(piece: Piece, size: str, pieces: Iterable[Piece], context: Context) -> bool:
    """Whether another piece takes over in that size, as a collar for L to XL does from one for S to M."""
    own = _sizes_of(piece)
    if not piece.grades or canonical(size) in own:
        return False
    for other in pieces:
        if other.grades and canonical(size) in _sizes_of(other) and own.isdisjoint(_sizes_of(other)):
            text = f"'{piece.name}' is not drawn in size {size}. '{other.name}' is taken to stand in for it there."
            context.warn(text, "If it does not, export the piece in all sizes.", code="piece-size-range", key="sizes")
            return True
    return False


def _sizes_of(piece: Piece) -> set[str]:
    return {canonical(each.size) for each in (piece, *piece.grades)}


def _in_size(piece: Piece, size: str, context: Context) -> Piece:
    for grade in (piece, *piece.grades):
        if canonical(grade.size) == canonical(size):
            return grade
    if piece.grades:
        has = ", ".join(each.size for each in (piece, *piece.grades))
        remedy = f"It has: {has}. Export it in that size, or leave it out with `pieces: {{{piece.name}: 0}}`."
        raise JobError(f"The piece '{piece.name}' is not drawn in size {size}.", remedy, key="sizes")
    if piece.size:
        text = f"'{piece.name}' is drawn only in size {piece.size}, and is cut so for every size."
        context.warn(text, "If it should be graded, export it in all sizes.", code="piece-not-graded", key="sizes")
    return piece


def known_name(name: str, names: Iterable[str], noun: str, key: Key) -> str:
    """The file's own spelling of a name. An unknown one is refused, with a list of those that there are."""
    known = list(dict.fromkeys(filter(None, names)))
    if found := name if name in known else next((each for each in known if canonical(each) == canonical(name)), ""):
        return found
    if not known:
        remedy = "Use `count`." if noun == "size" else "Remove it."
        raise JobError(f"There is no {noun} '{name}': the artwork names no {noun}s.", remedy, key=key)
    raise JobError(f"There is no {noun} '{name}'.", f"There are: {show_list(known, _LISTED)}.", key=key)
