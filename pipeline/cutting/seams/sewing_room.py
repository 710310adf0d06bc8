"""A job's seams for every size that it makes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pipeline.artwork import Hands, Piece
from pipeline.base.errors import JobError, Key
from pipeline.base.spelling import canonical
from pipeline.compose.dressing import Dresser
from pipeline.cutting.order import Wanted, known_name
from pipeline.cutting.seams.garment import Garment
from pipeline.cutting.seams.joins import GarmentPart, Hand
from pipeline.cutting.seams.landmarks import SewLine
from pipeline.cutting.seams.options import Patch, Seam


class SewingRoom:
    """`upright` brings a piece into the coordinates that it is dressed in."""

    def __init__(
        self, seams: Sequence[Seam], dresser: Dresser, wanted: Sequence[Wanted], upright: Callable[[Piece], Piece]
    ) -> None:
        self.seams, self.dresser, self.wanted, self.upright = seams, dresser, wanted, upright
        self.garments: dict[str, Garment] = {}
        self._named: dict[str, Piece] = {}
        for number, seam in enumerate(seams):
            with dresser.context.at("seams", number):
                names: list[tuple[str, Key]] = (
                    [(seam.piece, ("piece",)), (seam.onto, ("onto",))]
                    if isinstance(seam, Patch)
                    else [(side.piece, (index, "piece")) for index, side in enumerate(seam)]
                )
                self._named |= {name: self._find(name, key) for name, key in names}
        if seams and not any(map(dresser.fills_of, self._named.values())):
            text = "No layer fills these pieces, so the seams have no pattern to match."
            dresser.context.warn(
                text, "Give a layer `fill` with the pieces' layer.", code="seams-without-fill", key="seams"
            )

    def dressed(self, piece: Piece, size: str, is_mirrored: bool) -> Piece:
        """One hand of a piece for a garment of this size, upright and with its fills."""
        hand = Hand(piece.name, is_mirrored)
        if any(named.name == piece.name for named in self._named.values()):
            garment = self._garment(size)
            if hand in garment.flat.places:
                return garment.dressed(hand)
        return self.dresser.dressed(self.upright(piece), is_mirrored)

    def _garment(self, size: str) -> Garment:
        if (key := canonical(size)) not in self.garments:
            parts = {piece: self._part(piece, size) for piece in dict.fromkeys(self._named.values())}
            self.garments[key] = Garment(
                self.seams, {name: parts[piece] for name, piece in self._named.items()}, self.dresser
            )
        return self.garments[key]

    def _part(self, piece: Piece, size: str) -> GarmentPart:
        sizes = (piece, *piece.grades)
        sample = next((each for each in sizes if each.is_sample), piece)
        made = next((each for each in sizes if canonical(each.size) == canonical(size)), piece)
        lines = {each: SewLine(self.upright(each)) for each in (sample, made)}
        counts = next((each.hands for each in self.wanted if each.piece.name == piece.name), Hands())
        return GarmentPart(lines[sample], lines[made], tuple(hand for hand in (False, True) if counts[hand]))

    def _find(self, name: str, key: Key) -> Piece:
        pieces = dict.fromkeys(placement.piece for placement in self.dresser.drawn)
        spelt = known_name(name, [piece.name for piece in pieces], "piece", key)
        first, *others = (piece for piece in pieces if piece.name == spelt)
        if others:
            raise JobError(
                f"{len(others) + 1} different pieces are called '{spelt}'.",
                "Give each its own name in the drawing.",
                key=key,
            )
        return first
