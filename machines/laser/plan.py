"""The laser's plan: its files, pictures, time and instructions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from machines.laser.bed_load import BedLoad, beam_for
from machines.laser.lightburn import speed_mm_s, write_project
from machines.laser.moves import Saving, draw_moves
from machines.laser.options import JOBCONTROL_COLOURS, LaserMaterial, LaserProfile, LaserSettings, LaserTiming
from machines.laser.panels import Assembly
from machines.laser.usage import ClothUsage, side_by_side
from pipeline.artwork import OPERATIONS, Bounds, Design, Layer, Operation, Sheet, View
from pipeline.context import Swatch, Table
from pipeline.machine import Plan, Preview, Sight, Supply, Writer, preview
from pipeline.units import show_count, show_length

_CLOSE_UP_PITCHES = 45


@dataclass(frozen=True, eq=False)
class LaserPlan(Plan):
    """One bed load, or the panels of one design, with every stroke in its order."""

    loads: tuple[BedLoad, ...]
    whole: Design
    profile: LaserProfile
    material: LaserMaterial
    settings: LaserSettings
    assembly: Assembly | None = None
    before: tuple[BedLoad, ...] | None = None
    """The sheets as they were before `optimise-travel`, if it ran."""
    sheet: Sheet | None = None
    """The cloth, if the pieces were laid out on it."""

    @cached_property
    def saving(self) -> Saving | None:
        if not self.before or not any(load.strokes for load in self.loads):
            return None
        return Saving.of(self.before, self.loads, self.profile.timing)

    @property
    def size(self) -> tuple[float, float]:
        return self.whole.bounds.width, self.whole.bounds.height

    @property
    def operations(self) -> list[Operation]:
        return [name for name in OPERATIONS if any(name in load.operations for load in self.loads)]

    def files(self, name: str) -> dict[str, Writer]:
        formats = self.settings.formats
        files: dict[str, Writer] = {}
        for load in self.loads:
            stem = f"{name}.{load.label}" if load.label else name
            if "svg" in formats:
                files[f"{stem}.svg"] = partial(load.write_svg, profile=self.profile)
            if "dxf" in formats:
                files[f"{stem}.dxf"] = load.write_dxf
            if "dxf-r12" in formats:
                files[f"{stem}.r12.dxf"] = partial(load.write_dxf, chord_tolerance=self.settings.chord_tolerance)
            if "lbrn2" in formats:
                files[f"{stem}.lbrn2"] = partial(write_project, load=load, timing=self.profile.timing)
        return files

    def previews(self) -> dict[str, Preview]:
        view = preview.whole_view(self.whole.bounds, preview.pixels_for(self.whole.bounds))
        previews = {"preview.png": Preview("The work, with hairlines widened", partial(preview.draw, self.whole, view))}
        for layer in self.whole.drawing.layers:
            if layer.spacing and layer.spacing.pitch < 6 * view.pixel_width:
                side = _CLOSE_UP_PITCHES * layer.spacing.pitch
                middle = layer.paths.points[layer.paths.segment_count * 2 // 5, :1]
                close = View.fitting(Bounds.of(middle).grown(side / 2), 700)
                previews["close-up.png"] = Preview(
                    f"Close-up, {show_length(side)} wide", partial(preview.draw, self.whole, close)
                )
        if self.assembly:
            previews["assembly.png"] = Preview("Assembly map", partial(self.assembly.draw, self.whole))
        first = self.loads[0]
        before = self.before[0] if self.before and self.before is not self.loads and not self.assembly else None
        if any(sum(map(len, load.strokes.values())) > 1 for load in (first, before or first)):
            caption = f"The head's moves between lines{' on panel 1' if self.assembly else ''}, in orange"
            previews["moves.png"] = Preview(caption, partial(draw_moves, first, before))
        return previews

    def sights(self) -> list[Sight]:
        return [
            Sight(
                load.label.replace("-", " ").capitalize() or "Cut order",
                partial(self._design_of, load),
                tuple(Layer(paths, name, self.profile.colours.of(name)) for name, paths in load.strokes.items()),
            )
            for load in self.loads
        ]

    def _design_of(self, load: BedLoad) -> Design:
        return load.design if self.assembly else self.whole

    def times(self, timing: LaserTiming) -> dict[str, float]:
        total: Counter[str] = Counter()
        for load in self.loads:
            total.update(load.times(timing))
        return dict(total)

    def supplies(self) -> list[Supply]:
        return self.supplies_for(1)

    def supplies_for(self, quantity: int) -> list[Supply]:
        name = self.material.title or "Material"
        name = f"{name} ({self.sheet.fabric})" if self.sheet and self.sheet.fabric else name
        return [Supply(name, self._usage(quantity).area_mm2 / 1e6, "m²", self.material.price_per_m2)]

    def loads_for(self, quantity: int) -> int:
        return self._usage(quantity).loads

    def _usage(self, quantity: int) -> ClothUsage:
        if self.sheet:
            runs_on = self.profile.feed == "roll" and not self.sheet.is_offcut
            return ClothUsage((1 if runs_on else quantity) * len(self.loads), quantity * self.sheet.area)
        if self.assembly:
            area = sum(width * height for width, height in (load.size for load in self.loads))
            return ClothUsage(quantity * len(self.loads), quantity * area)
        return side_by_side(self.size if self.settings.origin else self.loads[0].size, self.work_area, quantity)

    @property
    def work_area(self) -> tuple[float, float]:
        """The length and width of cloth that one load may take."""
        return self.profile.work_area

    def tables_of_all(self, plans: Sequence[Plan]) -> list[Table]:
        own = [plan for plan in plans if isinstance(plan, LaserPlan)]
        loads, before = (
            tuple(load for plan in own for load in getattr(plan, name) or ()) for name in ("loads", "before")
        )
        tables = replace(self, loads=loads, before=before, assembly=None).tables()
        for number, plan in enumerate(own, 1):
            if plan.assembly:
                tables.append(replace(plan.assembly.table(self.profile), title=f"Panels of sheet {number}"))
        return tables

    def figures(self) -> dict[str, Any]:
        moves = [moves for load in self.loads for moves in load.moves.values()]
        figures: dict[str, Any] = {
            "operations": {operation: self._figures_of(operation) for operation in self.operations},
            "travel_mm": round(sum(float(each.travels.sum()) for each in moves), 3),
        }
        if self.saving:
            figures["before_optimising"] = self.saving.before
        if spacings := [layer.spacing for layer in self.whole.drawing.layers if layer.spacing]:
            figures["pitch_mm"] = round(min(spacing.pitch for spacing in spacings), 6)
            figures["clearance_mm"] = round(min(spacing.clearance for spacing in spacings), 6)
        return figures

    def _figures_of(self, operation: Operation) -> dict[str, Any]:
        loads = [load for load in self.loads if operation in load.operations]
        if operation == "engrave":
            return {"rows": sum(len(load.rows) for load in loads)}
        moves = [load.moves[operation] for load in loads]
        return {
            "length_mm": round(sum(float(each.lengths.sum()) for each in moves), 3),
            "strokes": sum(len(each.travels) for each in moves),
            "segments": sum(each.segment_count for each in moves),
        }

    def tables(self) -> list[Table]:
        figures = self.figures()
        order = Table("Order of work", columns=("Operation", "Colour", "Power", "Speed", "Rate", "Passes", "Amount"))
        for step, operation in enumerate(self.operations, 1):
            beam, colour = beam_for(self.material, operation), self.profile.colours.of(operation)
            amount = figures["operations"][operation]
            order.rows.append(
                [
                    f"{step}. {operation.capitalize()}",
                    Swatch(colour, colour),
                    f"{beam.power:g}%",
                    f"{beam.speed:g}%",
                    f"{self.material.engrave_dpi} dpi" if operation == "engrave" else f"{beam.frequency} Hz",
                    str(beam.passes),
                    show_count(amount["rows"], "row")
                    if operation == "engrave"
                    else f"{show_length(amount['length_mm'])} in {show_count(amount['strokes'], 'stroke')}",
                ]
            )
        tables = [replace(order, note=self._instructions())]
        if "lbrn2" in self.settings.formats:
            tables.append(self._lightburn_table())
        if self.saving:
            tables.append(self.saving.table())
        if self.assembly:
            tables.append(self.assembly.table(self.profile))
        if "pitch_mm" in figures:
            kept = show_length(figures["clearance_mm"]) if figures["clearance_mm"] else "none: it may touch itself"
            line = f"{show_length(figures['pitch_mm'])} pitch, clearance {kept}, beam {show_length(self.material.kerf)}"
            tables.append(Table("The line", [["Spacing", line]]))
        return tables

    def _lightburn_table(self) -> Table:
        note = (
            "These are the per cents above, of the profile's full-speed-mm-s and raster-speed-mm-s. Check them against "
            "your machine before the first job: the shipped figures are estimates."
        )
        speeds = ((each, speed_mm_s(self.loads[0], each, self.profile.timing)) for each in self.operations)
        return Table(
            "Speeds in the LightBurn project",
            [[name.capitalize(), f"{speed:.4g} mm/s"] for name, speed in speeds],
            note=note,
        )

    def _instructions(self) -> str:
        notes = []
        colours = [self.profile.colours.of(operation) for operation in self.operations]
        if len(colours) > 1:
            notes.append("Order the colours like this in the laser's software.")
            if colours != [colour for colour in JOBCONTROL_COLOURS if colour in colours]:
                notes.append("JobControl's own order is different, and may cut pieces free before they are marked.")
        notes.append("Switch the laser software's own path optimisation off, and try the settings on a scrap first.")
        return " ".join([*notes, self.material.note]).strip()
