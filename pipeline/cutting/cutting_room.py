"""The cutting room: from a composition and an order to sheets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING

from pipeline.artwork import Piece, Placement, Sheet
from pipeline.artwork.sheet import require_room_on_one_sheet
from pipeline.base.errors import JobError
from pipeline.base.notices import Notice
from pipeline.base.spelling import canonical
from pipeline.compose.composition import Composition
from pipeline.compose.dressing import Dresser
from pipeline.context import Context, Tool
from pipeline.cutting.grain import Grain
from pipeline.cutting.options import Arrange, Order
from pipeline.cutting.order import Wanted, known_name, of_fabric, wanted_by
from pipeline.cutting.room import Room
from pipeline.cutting.seams.options import Seam

if TYPE_CHECKING:
    from pipeline.cutting.seams.garment import Garment
    from pipeline.cutting.seams.sewing_room import SewingRoom


class CuttingRoom:
    """Outputs that take the same fabric in the same room get the very same sheets, and so keep in register."""

    def __init__(
        self, composition: Composition, order: Order | None, rules: Arrange | None, seams: Sequence[Seam] = ()
    ) -> None:
        self.context, self.dresser = composition.context, Dresser(composition)
        self.order, self.rules = order, rules or Arrange()
        self.seams = seams
        self.only_tries_fit = False
        """Whether its markers are sketches, as for a job whose pieces will go on shared sheets."""
        self._sewing: dict[Grain | None, SewingRoom] = {}
        self._key = "order" if order and not rules else "arrange"
        self._markers: dict[tuple[str, Room], tuple[list[Sheet], list[Notice]]] = {}

    @cached_property
    def wanted(self) -> list[Wanted]:
        """Every piece that is to be cut, not yet dressed."""
        with self.context.at(self._key):
            drawn = self.dresser.drawn
        with self.context.at("order" if self.order else self._key):
            return wanted_by(self.order or Order(), drawn, self.context)

    @property
    def first_sheet(self) -> Sheet | None:
        """The first that has been laid out so far."""
        return next((sheets[0] for sheets, _ in self._markers.values()), None)

    @property
    def markers(self) -> dict[str, list[Sheet]]:
        """The first sheets that each fabric has been laid out on so far."""
        first: dict[str, list[Sheet]] = {}
        for (fabric, _), (sheets, _) in self._markers.items():
            first.setdefault(fabric, sheets)
        return first

    @property
    def first_garment(self) -> Garment | None:
        """The first size whose seams have been matched so far."""
        return next((garment for room in self._sewing.values() for garment in room.garments.values()), None)

    def sewn_as_drawn(self) -> list[Placement]:
        """Every piece where it is drawn, with its fills running on across the seams."""
        with self.context.at("seams"):
            drawn = [each for each in self.dresser.drawn if any(each.piece.hands)]
        size = next((each.piece.size for each in drawn if each.piece.grades), "")
        return [replace(each, piece=self._sewing_room(None).dressed(each.piece, size, False)) for each in drawn]

    def _sewing_room(self, grain: Grain | None) -> SewingRoom:
        from pipeline.cutting.seams.sewing_room import SewingRoom

        if grain not in self._sewing:
            upright = cache(grain.stood_up) if grain else lambda piece: piece
            self._sewing[grain] = SewingRoom(self.seams, self.dresser, self.wanted, upright)
        return self._sewing[grain]

    def fabrics(self, name: str | None) -> list[str]:
        """The fabric that an output names, as the pieces spell it, or else all of them."""
        wanted = of_fabric(self.wanted, name) if name else self.wanted
        return list({canonical(each.piece.fabric): each.piece.fabric for each in reversed(wanted)}.values())[::-1]

    def sheets(self, fabric: str, room: Room) -> tuple[list[Sheet], list[Notice]]:
        """One fabric's dressed pieces, laid out, and what the search has to say of that."""
        from pipeline.cutting.marker import lay_out
        from pipeline.cutting.stock import offcuts_of

        if (fabric, room) not in self._markers:
            # The grain of a roll runs along it. A sheet of cloth can be laid on the bed either way.
            is_along = self.order is not None or (math.isinf(room.length) and math.isfinite(room.width))
            grain = Grain.of(
                (each.piece for each in self.wanted), self.rules.grain or ("horizontal" if is_along else None)
            )
            copies = self.copies(fabric, grain)
            context: Context = replace(self.context.branch(Tool()), warnings=[], notices=[])
            context.is_sketch |= self.only_tries_fit
            if fabric in self.markers:
                context.watch_marker = None
            with context.at(self._key):
                rules = self._rules_for(fabric)
                if math.isinf(rules.width or room.width):
                    raise JobError("The width of the cloth is not known.", "Write `arrange: {width: 140 cm}`.")
                offcuts = offcuts_of(self.rules.stock, fabric, self.fabrics(None), context)
                if math.isinf(room.length) and not offcuts:
                    require_room_on_one_sheet(copies)
                sheets = lay_out(copies, room, rules, context, offcuts)
            self._markers[fabric, room] = (
                [replace(sheet, fabric=fabric, grain_turn=grain.turn) for sheet in sheets],
                context.notices,
            )
        return self._markers[fabric, room]

    def _rules_for(self, fabric: str) -> Arrange:
        """With that fabric's own width, if it has one."""
        fabrics = self.fabrics(None)
        widths = {
            canonical(known_name(name, fabrics, "fabric", ("widths", name))): width
            for name, width in self.rules.widths.items()
        }
        return self.rules.model_copy(update={"width": widths.get(canonical(fabric), self.rules.width)})

    def copies(self, fabric: str, grain: Grain) -> list[Placement]:
        """Every copy of one fabric's pieces, dressed, at the origin and on the grain."""
        counts: dict[tuple[Piece, str], list[bool]] = defaultdict(list)
        for piece, hands, size in self.wanted:
            if canonical(piece.fabric) == canonical(fabric):
                counts[piece, size] += [False] * hands.as_drawn + [True] * hands.mirrored
        copies = []
        for (piece, size), mirrorings in counts.items():
            dressed, turn = self._sewing_room(grain).dressed, grain.turn if piece.grain else 0.0
            copies += [Placement(dressed(piece, size, mirrored), turn, mirrored) for mirrored in mirrorings]
        return copies
