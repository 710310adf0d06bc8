"""Placing one fabric's pieces on as little cloth as possible."""

from __future__ import annotations

import math
from collections.abc import Sequence

import shapely

from pipeline.artwork import Placement, Sheet
from pipeline.base.errors import MachineError
from pipeline.base.units import show_length, show_size
from pipeline.context import Context
from pipeline.cutting.faults import fault_in
from pipeline.cutting.nest.model import Demand, Lay, Silhouette, Spot, Spread
from pipeline.cutting.options import Arrange
from pipeline.cutting.parcels import ClothPatch, Parcels
from pipeline.cutting.room import Room
from pipeline.cutting.stock import Offcut
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds

# As the machines allow: rounding must not refuse a piece that was made to fit.
_SLACK_MM = 0.01


def lay_out(
    copies: Sequence[Placement], room: Room, rules: Arrange, context: Context, offcuts: Sequence[Offcut] = ()
) -> list[Sheet]:
    """Sheets for copies of one fabric's pieces, which come at the origin, in their hand and on the grain."""
    marker = _Marker(copies, room, rules, context)
    sheets = marker.sheets(offcuts)
    for sheet in () if context.is_sketch else {sheet.placements: sheet for sheet in sheets}.values():
        if fault := fault_in(sheet):
            raise MachineError(
                f"The layout failed its last check, as {fault}. That is a fault in fabricate.",
                "Change `gap` a little, or set `effort: 0`, and report it.",
            )
    return sheets


class _Marker:
    def __init__(self, copies: Sequence[Placement], room: Room, rules: Arrange, context: Context) -> None:
        self.room, self.rules, self.context = room, rules, context
        self.fabric, self.gap = copies[0].piece.fabric, rules.gap + 2 * room.border
        self.parcels = Parcels(copies, rules.allowed_turns)
        self.is_roll = math.isinf(room.length) and math.isfinite(room.width)
        self.width = min(rules.width or math.inf, room.width)
        """Of the cloth that is loaded."""
        self.inset = max(rules.margin, room.overhang)
        usable_width = min(self.width - 2 * rules.margin, room.width - 2 * self.inset)
        self.cloth = Spread(room.length - 2 * self.inset, usable_width)

    def sheets(self, offcuts: Sequence[Offcut]) -> list[Sheet]:
        """Offcuts first, then new cloth, and last a sheet for each piece that is too large to share one."""
        self._warn_of_wide_cloth()
        if self.parcels.may_turn_together and not self.context.is_sketch:
            self.parcels.fill_holes(self.gap, self.cloth)
        demand = self.parcels.demand
        alone = {shape: self._alone(shape) for shape in demand if not self.cloth.poses_of(shape)}
        shared = Demand({shape: count for shape, count in demand.items() if shape not in alone})
        usable = [(each, patch) for each in map(self._loadable, offcuts) if (patch := self._patch(each))]

        effort = None if self.context.is_sketch else 0 if self.context.is_preview else self.rules.effort
        has_width = bool(self.rules.width or self.is_roll)

        def as_sheets(lays: Sequence[Lay]) -> list[Sheet]:
            parcels, on_cloth = self.parcels.spare(), lays[len(usable) :]
            width = self._charged_width if has_width or len(on_cloth) > 1 else 0
            lone = (lay for shape, lay in alone.items() for _ in range(demand[shape]))
            return [
                *(self._on_offcut(parcels, lay, *stock) for lay, stock in zip(lays, usable, strict=False) if lay.spots),
                *(self._on_cloth(parcels, lay, width) for lay in on_cloth),
                *(self._on_cloth(parcels, lay, width * self.is_roll) for lay in lone),
            ]

        from pipeline.cutting.nest.planner import Nester

        watch = self.context.watch_marker
        nester = Nester(self.gap, effort, self.context.progress, watch and (lambda lays: watch(as_sheets(lays))))
        lays = nester.nest(shared, [patch.cloth for _, patch in usable], self.cloth, has_width)
        if lays[len(usable) :] and not self.context.is_sketch:
            self._warn_of_unused(offcuts, [offcut for lay, (offcut, _) in zip(lays, usable, strict=False) if lay.spots])
        return as_sheets(lays)

    @property
    def _charged_width(self) -> float:
        """What a bed cannot reach is cut off for another load, but the edge of a roll is lost."""
        return (self.rules.width or self.width) if self.is_roll else self.width

    def _warn_of_unused(self, offcuts: Sequence[Offcut], used: Sequence[Offcut]) -> None:
        for name, entry in dict.fromkeys((each.name, each.entry) for each in offcuts):
            if all((name, entry) != (each.name, each.entry) for each in used):
                text = f"The offcut {name} is not used: none of the pieces that were left fits on it."
                self.context.warn(text, code="offcut-unused", key=("stock", entry))

    def _warn_of_wide_cloth(self) -> None:
        if self.rules.width and self.rules.width > self.room.width + _SLACK_MM:
            cloth, machine = show_length(self.rules.width), show_length(self.room.width)
            self.context.warn(
                f"The cloth is {cloth} wide and the machine takes {machine}, so pieces are laid within {machine}.",
                "Trim the roll before loading it." if self.is_roll else "Cut the cloth into sheets of that width.",
                code="cloth-wider-than-machine",
                key="width",
            )

    def _alone(self, shape: Silhouette) -> Lay:
        """A sheet for a piece that leaves no room to spare, or that must be made in panels."""
        room, margins = self.room, 2 * self.rules.margin - _SLACK_MM
        cloth = Spread(room.length - margins, self.width - margins)
        if not cloth.poses_of(shape) and room.takes_panels:
            cloth = Spread(math.inf, (self.rules.width or math.inf) - margins)
        if not (poses := cloth.poses_of(shape)):
            raise self._refusal(shape, cloth)
        pose = min(poses, key=lambda pose: math.ceil(pose.length / room.length) * math.ceil(pose.width / room.width))
        return Lay(cloth, (Spot(pose, 0j),))

    def _refusal(self, shape: Silhouette, cloth: Spread) -> MachineError:
        copy, pose = self.parcels.waiting[shape][0][0], min(shape.poses, key=lambda pose: pose.width)
        name = " ".join(filter(None, [copy.piece.name, copy.piece.size]))
        name = f"The piece '{name}'" if name else "A piece"
        width = cloth.width + 2 * self.rules.margin - _SLACK_MM
        if pose.width > cloth.width:
            cause = f"{name} measures {show_length(pose.width)} across a cloth {show_length(width)} wide"
        else:
            cause = f"{name} is {show_length(pose.length)} long, and the machine takes {show_length(self.room.length)}"
        cause += f", less margins of {show_length(self.rules.margin)}." if self.rules.margin else "."
        if Spread(self.room.length, width).spans(pose):
            return MachineError(cause, "Make the margin smaller.", key="margin")
        if cloth.spans(shape.turned(pose.turn + 90)):
            return MachineError(cause, _how_to_turn(copy))
        if pose.width > cloth.width and (self.room.takes_panels or pose.width <= self.room.width):
            return MachineError(cause, "Turning it would not help. Give `arrange` a larger `width`.")
        return MachineError(cause, "Turning it would not help. Use a larger machine, or give a laser `panels: true`.")

    def _loadable(self, offcut: Offcut) -> Offcut:
        """The part of it that the machine reaches."""
        box, room = Bounds(*offcut.area.bounds), self.room
        if box.width <= room.length + _SLACK_MM and box.height <= room.width + _SLACK_MM:
            return offcut
        reach = shapely.box(0, 0, min(box.width, room.length), min(box.height, room.width))
        self.context.warn(
            f"The offcut {offcut.name} is larger than the machine takes, so only {show_size(*reach.bounds[2:])} "
            "at its top left is used.",
            "To use all of it, cut it up and list the parts.",
            code="offcut-larger-than-machine",
            key=("stock", offcut.entry),
        )
        return offcut._replace(area=shapely.multipolygons(areas.polygons(offcut.area & reach)))

    def _patch(self, offcut: Offcut) -> ClothPatch | None:
        usable = offcut.area.buffer(-self.inset, join_style="mitre") if self.inset else offcut.area
        return None if usable.is_empty else ClothPatch.of(usable)

    def _on_offcut(self, parcels: Parcels, lay: Lay, offcut: Offcut, patch: ClothPatch) -> Sheet:
        placements = tuple(each for spot in lay.spots for each in parcels.placed(spot, patch.origin))
        return Sheet(self.fabric, areas.outlines(offcut.area), placements, self.gap, is_offcut=True)

    def _on_cloth(self, parcels: Parcels, lay: Lay, width: float) -> Sheet:
        """The cloth is cut off straight across. With a width of 0, it is only as wide as the pieces need."""
        margin = self.rules.margin
        placements = tuple(each for spot in lay.spots for each in parcels.placed(spot, margin * (1 + 1j)))
        box = Bounds(0, 0, lay.length + 2 * margin, max(width, lay.width + 2 * margin))
        return Sheet(self.fabric, Paths.from_polygons(box.corners[None]), placements, self.gap)


def _how_to_turn(copy: Placement) -> str:
    if not copy.piece.grain:
        return "Give its layer `turn: 90`, or let pieces turn, with `arrange: {turns: [0, 90]}`."
    is_horizontal = abs(copy.affine.vector(copy.piece.grain).real) > 0.5
    return f"Lay the cloth the other way, with `grain: {'vertical' if is_horizontal else 'horizontal'}` in `arrange`."
