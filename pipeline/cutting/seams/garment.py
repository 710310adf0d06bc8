"""One size of a garment with its seams: where each of its pieces lies in each fill."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import shapely

from pipeline.artwork import Piece
from pipeline.base.units import show_length
from pipeline.compose.dressing import Dresser
from pipeline.compose.running_on import RunOn
from pipeline.cutting.seams.flat import MOST_STRETCH, Cover, Flat, cover
from pipeline.cutting.seams.joins import GarmentPart, Hand, Join, joins_of, mirroring
from pipeline.cutting.seams.options import Seam
from pipeline.geometry.plane import to_xy


class Garment:
    """`parts` go by the names that the seams use. Their pieces are in the coordinates that they are dressed in."""

    def __init__(self, seams: Sequence[Seam], parts: Mapping[str, GarmentPart], dresser: Dresser) -> None:
        self.dresser, self.context = dresser, dresser.context
        self.lines = {part.line.piece.name: part.line for part in parts.values()}
        self.joins: list[Join] = []
        for number, seam in enumerate(seams):
            with self.context.at("seams", number):
                self.joins += joins_of(number, seam, parts)
        hands = (edge.hand for join in self.joins for edge in (join.one, join.other))
        self.flat = Flat(self.joins, {hand: mirroring(self.lines[hand.name].piece, hand.is_mirrored) for hand in hands})
        self._covers: dict[tuple[int, int], Cover] = {}
        self._dressed: dict[Hand, Piece] = {}
        for join in (each for each in self.flat.laid if each.turns_over):
            self.context.warn(
                f"'{join.one.hand.name}' and '{join.other.hand.name}' lie on the same side of this seam, so one "
                "must be turned face down to sew it. Its fill is mirrored to meet.",
                "If both are sewn face up, name the opposite edge of one, swap its `from` and `to`, or order a pair.",
                code="seam-turns-piece-over",
                key=("seams", join.number),
            )

    def dressed(self, hand: Hand) -> Piece:
        """One of `flat.places`, with its fills running on across its seams."""
        if hand not in self._dressed:
            piece = self.lines[hand.name].piece
            run_on = {index: self._run_on(hand, index) for index in self.dresser.fills_of(piece)}
            self._dressed[hand] = self.dresser.dressed(piece, hand.is_mirrored, run_on)
        return self._dressed[hand]

    def _run_on(self, hand: Hand, index: int) -> RunOn:
        found = self._cover(self.flat.groups[hand], index)
        edges = [
            edge.points
            for join in self.joins
            if not join.is_patch
            for edge in (join.one, join.other)
            if edge.hand == hand
        ]
        line = self.lines[hand.name].line
        seams = shapely.MultiLineString([to_xy(points) for points in edges])
        # A patch is matched all over, right up to its edge.
        seams = line if hand in self.flat.beneath else shapely.intersection(line, seams.buffer(0.2, cap_style="flat"))
        squeeze = 1 / max((bend.most_growth for bend in found.bends.values()), default=1)
        return RunOn(
            self.flat.places[hand], line, seams, found.stretch, found.bends.get(self.flat.ground_of(hand)), squeeze
        )

    def _cover(self, group: int, index: int) -> Cover:
        if (group, index) not in self._covers:
            found = cover(self.flat, group, self.dresser.composition.repeat_of(index), self.context.is_sketch)
            self._covers[group, index] = found
            worst = {join.number: (join, miss) for join, miss in sorted(found.misses, key=lambda each: each[1])}
            for join, miss in worst.values():
                self._warn_of_miss(join, miss)
        return self._covers[group, index]

    def _warn_of_miss(self, join: Join, miss: float) -> None:
        size = self.lines[join.one.hand.name].piece.size
        where = f"between '{join.one.hand.name}' and '{join.other.hand.name}'" + f" in size {size}" * bool(size)
        if any(join is each for each in self.flat.closing):
            why = f"The seams before it already fix both pieces, and a stretch of {MOST_STRETCH:.0%} does not close it."
            remedy = (
                "List first the seams that show most. Round a body with parallel seams, a smaller repeat will close."
            )
        else:
            why, remedy = (
                "Its two edges differ too much in shape to bend it across.",
                "Match a shorter part of the seam.",
            )
        self.context.warn(
            f"The pattern misses by up to {show_length(miss)} at the seam {where}. {why}",
            remedy,
            code="seam-misses",
            key=("seams", join.number),
        )
