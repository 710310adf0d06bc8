"""One cutting room for the pieces of several jobs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from pipeline.artwork import Placement
from pipeline.artwork.outlines import MAX_PIECES
from pipeline.base.errors import JobError
from pipeline.base.spelling import canonical
from pipeline.compose.composition import Composition
from pipeline.cutting.cutting_room import CuttingRoom
from pipeline.cutting.grain import Grain
from pipeline.cutting.options import Arrange
from pipeline.cutting.order import Wanted


class Share(NamedTuple):
    """One job's pieces, so many times over, and whose they are."""

    owner: str
    room: CuttingRoom
    times: int


class SharedRoom(CuttingRoom):
    """The jobs must have the same layers. Each piece is dressed by its own job, and named after its owner."""

    def __init__(self, composition: Composition, rules: Arrange | None, shares: Sequence[Share]) -> None:
        super().__init__(composition, shares[0].room.order, rules)
        self.shares = shares

    @cached_property
    def wanted(self) -> list[Wanted]:
        """Of every job, once."""
        count = sum(share.times * sum(each.hands) for share in self.shares for each in share.room.wanted)
        if count > MAX_PIECES:
            raise JobError(f"Together there are {count:,} pieces, past the limit of {MAX_PIECES:,}.", "Split the list.")
        return [each for share in self.shares for each in share.room.wanted]

    def area_of(self, share: Share, fabric: str | None) -> float:
        """The area of one job's pieces in mm², of one fabric or of all."""
        own = (each for each in share.room.wanted if not fabric or canonical(each.piece.fabric) == canonical(fabric))
        return share.times * sum(each.piece.solid.area * sum(each.hands) for each in own)

    def copies(self, fabric: str, grain: Grain) -> list[Placement]:
        copies = []
        for owner, room, times in self.shares:
            own = room.copies(fabric, grain)
            has_several = len({each.piece.name for each in room.wanted}) > 1
            named = {
                each.piece: replace(each.piece, name=f"{owner}: {each.piece.name}" if has_several else owner)
                for each in own
            }
            copies += [replace(each, piece=named[each.piece]) for each in own] * times
        everyones = set.intersection(*(set(share.room.context.warnings) for share in self.shares))
        for owner, room, _ in self.shares:
            for notice in room.context.all_notices():
                self.context.tell(
                    notice if str(notice) in everyones else replace(notice, text=f"{owner}: {notice.text}")
                )
        return copies
