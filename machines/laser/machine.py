"""The laser's checks, and the way from a design to its plan."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from machines.laser import operations
from machines.laser.bed_load import BedLoad, beam_for
from machines.laser.engraving import Engraving
from machines.laser.hazards import refuse_hazard
from machines.laser.options import LaserMaterial, LaserProfile, LaserSettings
from machines.laser.panels import SLACK_MM, count_panels, split_into_panels
from machines.laser.plan import LaserPlan
from machines.laser.slivers import warn_of_slivers
from machines.laser.swatch import SwatchOptions, SwatchPlan
from machines.laser.trials import laser_trials
from pipeline.artwork import OPERATIONS, Affine, Bounds, Design, Drawing, Picture, StitchLayer
from pipeline.context import Context, Tool
from pipeline.errors import JobError, MachineError
from pipeline.geometry import areas
from pipeline.machine import Machine, Trial
from pipeline.units import show_length, show_limit, show_size

# A cut that allows for its kerf stands a little outside a design that is put in the very corner.
_OVERHANG_MM = 1.0


class Laser(Machine):
    """Cuts, scores and engraves."""

    profile_model, material_model, settings_model = LaserProfile, LaserMaterial, LaserSettings
    work = "Laser work"
    cuts_pieces = True
    profile: LaserProfile
    material: LaserMaterial
    settings: LaserSettings

    @property
    def tool(self) -> Tool:
        return Tool(self.material.kerf, self.material.thinnest_bridge)

    @property
    def work_area(self) -> tuple[float, float]:
        panel = self.settings.panels and self.settings.panels.size
        area = self.profile.work_area
        return (min(panel[0], area[0]), min(panel[1], area[1])) if panel else area

    @property
    def takes_panels(self) -> bool:
        return self.settings.panels is not None

    @property
    def keeps_pieces_whole(self) -> bool:
        return self.settings.panels is not None and self.settings.panels.whole_pieces

    def default_stages(self) -> list[str]:
        return ["arcs-to-beziers", "optimise-travel"]

    def check(self, design: Design, context: Context) -> None:
        refuse_hazard(self.material)
        for layer in design.drawing.layers:
            if isinstance(layer, StitchLayer) and not layer.operation:
                remedy = f"To cut along a placement line, choose it in the import: `layers: {{{layer.name}: cut}}`."
                raise JobError("These are stitches, which a laser would cut one by one.", remedy, file=layer.file)
        self._require_fit(design.bounds)
        self._require_on_bed(design, context)
        for layer in design.drawing.layers:
            if layer.fill:
                areas.require_untangled(layer.paths)
            if layer.spacing and self.material.kerf > layer.spacing.pitch / 2:
                growth = 2 * self.material.kerf / layer.spacing.pitch
                box = design.bounds
                side, way = (box.width, "wide") if box.width > SLACK_MM else (box.height, "tall")
                coarser = layer.spacing.coarser(growth) if layer.spacing.coarser else ""
                context.warn(
                    f"The lines are {show_length(layer.spacing.pitch)} apart and the beam burns "
                    f"{show_length(self.material.kerf)} wide, so they will run together.",
                    f"Make the pattern {growth + 0.005:.2f} times as large "
                    f"(a design {show_limit(side * growth, least=True)} {way})"
                    + (f", or use {coarser}." if coarser else "."),
                    code="lines-run-together",
                )

    def _origin(self, context: Context) -> tuple[float, float] | None:
        """The job's `origin`. Laid-out sheets and panels have places of their own."""
        return None if context.sheet or self.settings.panels else self.settings.origin

    def page_of(self, design: Design, context: Context) -> Bounds:
        """With an `origin`, all of the bed, so that formats whose y runs upwards keep the place too."""
        if not (origin := self._origin(context)):
            return context.page_of(design)
        box, (length, width) = design.bounds, self.profile.work_area
        left, top = map(min, origin, box[:2])
        return Bounds(left, top, box.right if math.isinf(length) else left + length, top + width)

    def _require_on_bed(self, design: Design, context: Context) -> None:
        if not (origin := self._origin(context)):
            return
        box, page, (left, top) = design.bounds, self.page_of(design, context), origin
        before, beyond = max(left - box.left, top - box.top), max(box.right - page.right, box.bottom - page.bottom)
        if before > _OVERHANG_MM or beyond > SLACK_MM:
            raise MachineError(
                f"Where it lies, the design stands {show_length(max(before, beyond))} over the edge of the bed.",
                "Move it, or remove `origin` to start it at the bed's top left.",
                key="origin",
            )

    def _require_fit(self, box: Bounds) -> None:
        bed_width, bed_height = self.profile.work_area
        if self.settings.panels:
            if count_panels(box.width, box.height, self.settings.panels, self.profile) != (1, 1):
                beam_for(self.material, "score")  # For the registration crosses.
            return
        excess = {"wide": box.width - bed_width, "tall": box.height - bed_height}
        if max(excess.values()) <= SLACK_MM:
            return
        too_much = " and ".join(f"{show_length(by)} too {way}" for way, by in excess.items() if by > SLACK_MM)
        fits_turned = box.height <= bed_width + SLACK_MM and box.width <= bed_height + SLACK_MM
        width = box.width * min(bed_width / max(box.width, 1e-9), bed_height / max(box.height, 1e-9))
        is_roll = self.profile.feed == "roll"
        bed = f"a roll {show_length(bed_height)} wide" if is_roll else f"the bed of {show_size(bed_width, bed_height)}"
        raise MachineError(
            f"The design is {show_size(box.width, box.height)}: {too_much} for {bed}.",
            "Turning it would help: give its layer `turn: 90`."
            if fits_turned
            else f"Turning it would not help. Make it at most {show_limit(width or bed_width)} wide, "
            "or add `panels: true` to the output.",
        )

    def prepare(self, design: Design, context: Context) -> Design:
        # Which of the job's layers a line came from no longer matters, and must not keep stages from joining them.
        design = operations.assign(design, self.profile.colours, context)
        has_pictures = any(isinstance(part, Picture) for part in design.parts)
        operations_used = {layer.operation for layer in design.drawing.layers} | (
            {"engrave"} if has_pictures else set()
        )
        for operation in (each for each in OPERATIONS if each in operations_used):
            beam_for(self.material, operation)
        if has_pictures and set(self.settings.formats) != {"svg"}:
            self._pictures_need_svg(context)
        return design.with_drawings(lambda drawing: drawing.in_group(""))

    def plan(self, design: Design, context: Context) -> LaserPlan:
        box = self.page_of(design, context)
        self._require_fit(context.page_of(design))  # Again, as a stage may have made the design larger.
        self._require_on_bed(design, context)
        drawn, to_page = context.before.get("optimise-travel"), Affine.move(-box.origin)
        if drawn is None and {"compensate-kerf", "holding-tabs"} & set(context.before):
            context.warn(
                "A list of `stages` takes the place of the default ones, so shared edges and holes are cut as they "
                "were drawn.",
                "Add `optimise-travel` at its end to cut holes before their outlines.",
                code="travel-not-planned",
            )
        is_reordered = drawn is not None and drawn.drawing is not design.drawing
        design = design.transformed(to_page)
        pictures = [part for part in design.parts if isinstance(part, Picture)]
        bitmaps = tuple(Engraving.of(picture, self.material.engrave_dpi) for picture in pictures)
        layers = sorted(design.drawing.layers, key=lambda layer: OPERATIONS.index(layer.operation or "cut"))
        load = BedLoad(tuple(layers), bitmaps, (box.width, box.height), self.material)
        for operation in load.operations:
            beam_for(self.material, operation)
        if "dxf-r12" in self.settings.formats and any(layer.fill for layer in layers):
            context.warn(
                "R12 has no fills, so that file holds only the outlines of the areas to be engraved.",
                code="no-fills-in-r12",
                key="formats",
            )
        marks = design.drawing.marks + warn_of_slivers(design.drawing, self.material, context)
        whole = Design((*(bitmap.as_picture() for bitmap in bitmaps), replace(design.drawing, marks=marks)))
        assembly = split_into_panels(load, self.settings.panels, self.profile) if self.settings.panels else None
        loads = assembly.loads if assembly else (load,)
        before = None if drawn is None else loads
        if drawn and is_reordered:
            before = self._as_drawn(load, drawn.drawing.transformed(to_page))
        return LaserPlan(loads, whole, self.profile, self.material, self.settings, assembly, before, context.sheet)

    def _as_drawn(self, load: BedLoad, drawing: Drawing) -> tuple[BedLoad, ...]:
        """The same sheet or panels with the lines in their first order, to compare with."""
        load = replace(load, layers=tuple(layer for layer in drawing.layers if not layer.fill), bitmaps=())
        assembly = split_into_panels(load, self.settings.panels, self.profile) if self.settings.panels else None
        return assembly.loads if assembly else (load,)

    def trials(self) -> list[Trial]:
        return laser_trials(self.profile)

    def swatch(self, options: dict[str, Any], context: Context) -> SwatchPlan:
        refuse_hazard(self.material)
        return SwatchPlan(SwatchOptions.checked(options), self.profile, self.material)

    def _pictures_need_svg(self, context: Context) -> None:
        if "svg" not in self.settings.formats:
            raise MachineError("Only an SVG file can hold the picture to be engraved.", "Add svg.", key="formats")
        context.warn(
            "The picture to be engraved is in the SVG only: the other formats cannot hold it.",
            "Load the SVG.",
            code="picture-in-svg-only",
            key="formats",
        )
