"""What each output is given to make: the design as drawn, or a design for each sheet of laid-out pieces."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PIL.Image import Image

from pipeline.artwork import Design, Placement, Sheet
from pipeline.artwork.sheet import design_of
from pipeline.base.errors import JobError
from pipeline.base.notices import Notice
from pipeline.base.spelling import canonical
from pipeline.compose.composition import Composition
from pipeline.compose.dressing import only_layers
from pipeline.context import Context
from pipeline.context.surroundings import Ordered
from pipeline.cutting.as_drawn import drawn_pieces, warn_of_unarranged
from pipeline.cutting.cutting_room import CuttingRoom
from pipeline.job import Job, Output
from pipeline.machine import Preview, preview
from pipeline.runner.rooms import room_of, would_slice_pieces

if TYPE_CHECKING:
    from pipeline.cutting.labels import Labeller


@dataclass(eq=False)
class Load:
    """One loading of a machine on its way to a plan, with a context of its own."""

    design: Design
    context: Context
    drawn: Callable[[], list[Placement]] = list
    """The pieces of a design that is not laid out. Only the report asks for them."""


class Loads:
    """Makes the job's patterns, and then the loads of any of its outputs."""

    def __init__(self, job: Job, shared: Context) -> None:
        self.job, self.shared = job, shared
        self.shown = [index for index, layer in enumerate(job.layers) if not layer.options.hidden]
        for number, layer in enumerate(job.layers, 1):
            if layer.options.hidden:
                text = f"Layer {layer.options.name or number} is hidden, and is in no file."
                shared.warn(text, "Remove its `hidden` to make it.", code="layer-hidden", key="layers")
        if order := job.keys.order:
            sizes = (size for size, count in (order.sizes or {}).items() if count)
            shared.ordered = Ordered(frozenset(map(canonical, sizes)), frozenset(map(canonical, order.pieces)))
        self.composition = Composition(job.layers, shared)
        self.cutting_room = CuttingRoom(self.composition, job.keys.order, job.keys.arrange, job.keys.seams or ())

    def of(self, output: Output) -> tuple[Context, list[Load]]:
        """The output's context, and its loads in order. Sheets that are alike are one and the same load."""
        chosen = self._layers_of(output)
        is_asked = self.job.keys.order or self.job.keys.arrange or output.fabric
        if not (is_asked or would_slice_pieces(output, chosen, self.job, self.composition)):
            design = self.as_drawn(chosen)
            context = self._context_of(output, chosen)
            load = self._load(output, design, context)
            if output.machine.cuts_pieces:
                warn_of_unarranged(self.composition, chosen, load.context)
                load.drawn = partial(drawn_pieces, self.composition, chosen)
            return context, [load]

        sheets: list[Sheet] = []
        notices: list[Notice] = []
        for fabric in self._fabrics_of(output):
            own, said = self.cutting_room.sheets(fabric, room_of(output, fabric, self.job, self.composition))
            sheets, notices = sheets + own, notices + said
        context = self._context_of(output, chosen)
        for notice in notices:
            context.tell(notice)
        if not is_asked:
            context.warn(
                "The design is made of separate pieces, so they are laid out whole, and not as they are drawn.",
                "Add `arrange: true` to the job if that is meant, or write `panels: {whole-pieces: false}` to split "
                "the drawing as it is.",
                code="pieces-kept-whole",
                key=(*output.key, "panels"),
            )
        return context, self._laid_out(output, sheets, chosen, context)

    def pattern(self) -> Design:
        """The design before any machine has it: the first sheet that was laid out, or else all as drawn."""
        laid_out = self.cutting_room.first_sheet
        return design_of(laid_out.placements) if laid_out else self.as_drawn(self.shown)

    def previews(self) -> dict[str, Preview]:
        """Pictures for the job sheet that no machine makes."""
        if (garment := self.cutting_room.first_garment) is None:
            return {}

        def draw() -> Image:
            from pipeline.cutting.seams.pictures import as_sewn

            design = as_sewn(garment)
            return preview.draw(design, preview.whole_view(design.bounds))

        return {"as-sewn.png": Preview("The pieces laid seam to seam, as they are sewn", draw)}

    def as_drawn(self, chosen: Sequence[int]) -> Design:
        """These layers with nothing laid out, their fills running on across any seams."""
        if not self.job.keys.seams:
            return self.composition.as_drawn(chosen)
        return design_of(
            [replace(each, piece=only_layers(each.piece, chosen)) for each in self.cutting_room.sewn_as_drawn()]
        )

    def _laid_out(self, output: Output, sheets: list[Sheet], chosen: list[int], context: Context) -> list[Load]:
        labeller = self._labeller(output, sheets, chosen, context)
        shown = {
            piece: only_layers(labeller.with_room(piece) if labeller else piece, chosen)
            for piece in dict.fromkeys(each.piece for sheet in sheets for each in sheet.placements)
        }
        context.whole = design_of([Placement(piece) for piece in shown.values()])
        alike: dict[tuple[object, ...], Load] = {}
        loads = []
        for number, sheet in enumerate(sheets):
            if (key := (sheet.placements, sheet.bounds, sheet.is_offcut and sheet, labeller and number)) not in alike:
                with context.at("order" if self.job.keys.order else "arrange"):
                    design = design_of([replace(each, piece=shown[each.piece]) for each in sheet.placements])
                if labeller and (labels := labeller.next_sheet(sheet.placements)).layers:
                    design = Design.of([*design.parts, labels])
                alike[key] = self._load(output, design, replace(context, sheet=sheet))
            loads += [alike[key]] if alike[key].design.parts else []
        if not loads:
            with context.at(*output.key):
                raise JobError("These layers have nothing on any piece.", "Name others, or remove this.", key="layers")
        return loads

    def _labeller(self, output: Output, sheets: list[Sheet], chosen: list[int], context: Context) -> Labeller | None:
        """Labels are made with the outlines, by the machine that cuts if the job has one."""
        order, cutters = self.job.keys.order, [each for each in self.job.outputs if each.machine.cuts_pieces]
        if not (order and order.labels) or (cutters and not output.machine.cuts_pieces):
            return None
        if not set(chosen) & set(self.cutting_room.dresser.bearers):
            return None
        from pipeline.cutting.labels import Labeller

        with context.at("order"):
            return Labeller((each for sheet in sheets for each in sheet.placements), context)

    def _load(self, output: Output, design: Design, context: Context) -> Load:
        blank = replace(context, warnings=[], notices=[], tables=[], figures={})
        return Load(design, blank.branch(output.machine.tool))

    def _context_of(self, output: Output, chosen: list[int]) -> Context:
        """It starts with what was said of the whole job, and of the layers that it makes."""
        context = self.shared.branch(output.machine.tool)
        others = {layer.key for index, layer in enumerate(self.job.layers) if index not in chosen}
        context.keep_notices(lambda notice: notice.key[:2] not in others)
        return context

    def _layers_of(self, output: Output) -> list[int]:
        if output.layers is None:
            return self.shown
        with self.shared.at(*output.key):
            named = {self.composition.find(name, ("layers", index)) for index, name in enumerate(output.layers)}
            if named.isdisjoint(self.shown):
                raise JobError("These layers are all hidden.", "Show one, or hide this output too.", key="layers")
        return [index for index in self.shown if index in named]

    def _fabrics_of(self, output: Output) -> list[str]:
        with self.shared.at(*output.key):
            return self.cutting_room.fabrics(output.fabric)
