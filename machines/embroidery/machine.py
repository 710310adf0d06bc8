"""The embroidery machine: the way from a design, or from a stitch file, to its plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from machines.embroidery import checks, formats, meeting, preview, sewing, stacking
from machines.embroidery.cones import match_cones
from machines.embroidery.elements import Element, at_sewing_size, elements_of
from machines.embroidery.ground import warn_of_margins, without_backdrop
from machines.embroidery.hoops import (
    ROUNDING_MM,
    Size,
    choose_hoop,
    clear_of_corners,
    hoop_about,
    jef_hoop_code,
    scale_to_fit,
    warn_if_off_centre,
    warn_of_jef_hoop,
)
from machines.embroidery.lettering import warn_of_small_outlines, warn_of_small_text
from machines.embroidery.narrow import with_strokes_found
from machines.embroidery.options import EmbroideryMaterial, EmbroideryProfile, EmbroiderySettings
from machines.embroidery.plan import EmbroideryPlan
from machines.embroidery.reading import is_stitch_file, read_stitches
from machines.embroidery.ready_made import warn_of_scaling
from machines.embroidery.recipe import Stylebook
from machines.embroidery.remarks import Remarks
from machines.embroidery.stitches import THREAD_WIDTH_MM, Stitches, snap
from machines.embroidery.trials import embroidery_trials
from pipeline.artwork import Bounds, Design, Grid
from pipeline.colour import cloth_for, merge_alike
from pipeline.context import Context, Swatch, Table, Tool
from pipeline.errors import JobError
from pipeline.importers import Cone, read_cones
from pipeline.machine import Description, Machine, Trial
from pipeline.units import show_count


class Embroidery(Machine):
    """Sews lines, areas and grids."""

    profile_model, material_model, settings_model = EmbroideryProfile, EmbroideryMaterial, EmbroiderySettings
    work = "Embroidered"
    profile: EmbroideryProfile
    material: EmbroideryMaterial
    settings: EmbroiderySettings

    @property
    def tool(self) -> Tool:
        """As wide as the thread."""
        return Tool(THREAD_WIDTH_MM)

    @property
    def work_area(self) -> tuple[float, float]:
        """The hoop that the job names, or else the largest, in mm."""
        largest = max(self.profile.hoops, key=lambda hoop: hoop[0] * hoop[1])
        try:
            return choose_hoop(self.profile, self.settings.hoop or largest, Bounds(0, 0, 0, 0))
        except JobError:  # An unknown hoop is refused by `check`, which can say where in the job it stands.
            return largest

    @property
    def checks_every_detail(self) -> bool:
        """Whether there are styles to try against the design."""
        return bool(self.settings.styles)  # They name colours and layers that a sketch may lack.

    def border(self, design: Design) -> float:
        """How far stitches reach beyond the artwork, in mm."""
        pull = self.material.pull_compensation
        return max(pull, checks.widest_overhang(design, Stylebook(self.settings, self.material))) + ROUNDING_MM / 2

    def check(self, design: Design, context: Context) -> None:
        """Refuse what fits no hoop, and warn of detail, lettering and scaling that thread cannot take."""
        book = Stylebook(self.settings, self.material)
        book.require_every_rule_used(context.whole or design)
        away, design = self._off_centre(design, context), at_sewing_size(design, book)
        likely = checks.likely_bounds(without_backdrop(design, book, context), book, self.work_area)
        choose_hoop(self.profile, self.settings.hoop, likely, design.bounds)
        if away is not None:
            hoop_about(design.bounds.centre - away, self.profile, self.settings.hoop, likely)
        self._shelf(context)
        warn_of_scaling(design, context)
        warn_of_small_text(design, book, context)
        checks.check_detail(design, book, scale_to_fit(self.profile.hoops, design.bounds), context)

    def plan(self, design: Design, context: Context) -> EmbroideryPlan:
        """Digitise a design, and check its stitches."""
        book = Stylebook(self.settings, self.material)
        away, design = self._off_centre(design, context), at_sewing_size(design, book)
        remarks = Remarks(design.bounds, scale_to_fit(self.profile.hoops, design.bounds))
        elements = _with_threads(list(elements_of(without_backdrop(design, book, context), book, remarks)), context)
        book.require_every_rule_used(context.whole or design, are_pictures_traced=context.whole is None)
        elements, cones = _with_cones(elements, self._shelf(context), context)
        _warn_of_unknown_colours(elements, context)
        warn_of_small_outlines(
            design, [np.asarray(each.polygons) for each in elements if each.has_rows and not each.is_text], context
        )
        if self.settings.remove_overlaps:
            elements = stacking.without_hidden_parts(elements, remarks)
        sewing.require_few_enough(elements)
        self._require_few_blocks(stacking.deepest_pile(elements))
        elements = meeting.with_unlike_angles(meeting.with_underruns(elements))
        elements = list(with_strokes_found(elements, book, remarks))
        batches = stacking.batches(elements)
        self._require_few_blocks(sewing.fewest_blocks(batches))
        stitches = sewing.sew(batches, self.profile.timing, remarks)

        hoop = choose_hoop(self.profile, self.settings.hoop, stitches.bounds, design.bounds)
        centre = stitches.centre
        if away is not None:
            centre = complex(snap(np.array(design.bounds.centre - away)))
            hoop = hoop_about(centre, self.profile, self.settings.hoop, stitches.bounds)
            warn_if_off_centre(stitches.centre - centre, context)
        in_hoop = stitches.centred(centre)
        hoop = clear_of_corners(hoop, self.profile, bool(self.settings.hoop), in_hoop.points, context)
        warn_of_margins(design, stitches.bounds, context)
        checks.check_limits(stitches, self.profile, context)
        others = {element.colour for element in elements if element.recipe.stitch != "cross"}
        checks.check_density(stitches, self.material, remarks, set(stitches.colours) - others)
        remarks.tell(context)
        context.tables.append(_recipe_table(elements))
        plan = self._plan_of(in_hoop, hoop, centre, remarks, _grounds(design))
        for kind in plan.formats:
            formats.require_writable(stitches, kind, self.settings.pes_version)
        if "jef" in plan.formats:
            warn_of_jef_hoop(jef_hoop_code(plan.reach, hoop, self.profile), self.profile, context)
        return replace(plan, cones=cones)

    def _require_few_blocks(self, count: int) -> None:
        checks.require_few_blocks(count, self.profile)
        for kind in self.settings.formats or self.profile.formats:
            formats.require_room_for_blocks(count, kind, self.settings.pes_version)

    def _off_centre(self, design: Design, context: Context) -> complex | None:
        """How far `origin` puts the middle of the design from that of the hoop. None if the stitches are centred."""
        origin = None if context.sheet else self.settings.origin
        return design.bounds.centre - complex(*origin) if origin else None

    def _shelf(self, context: Context) -> list[Cone]:
        name = self.settings.threads
        return read_cones(context.find(name, "threads"), context) if name else []

    def trials(self) -> list[Trial]:
        """Jobs that time sewing, trims, changes of colour and jumps."""
        return embroidery_trials(self.work_area)

    @classmethod
    def recognises(cls, path: Path) -> bool:
        """Whether it is a DST, PES, JEF, EXP or VP3 file."""
        return is_stitch_file(path)

    @classmethod
    def describe(cls, path: Path, context: Context) -> Description:
        """A stitch file's size, counts and colours, with a picture."""
        file = read_stitches(path)
        stitches = file.stitches
        checks.check_ready_made(file, context)
        facts: list[list[str | Swatch]] = [
            ["Format", file.format],
            ["Label", file.label],
            ["Stitches", f"{len(stitches):,}"],
            ["Trims", f"{stitches.trims:,}"],
            ["Colour changes", f"{len(stitches.colours) - 1:,}"],
        ]
        for step, (colour, block) in enumerate(zip(stitches.colours, stitches.blocks, strict=True), 1):
            count = show_count(block.stitches, "stitch", "stitches")
            facts.append([f"Colour {step}", Swatch(colour, f"{colour}, {count}") if file.has_colours else count])
        picture = preview.whole(stitches, cloth_for(stitches.colours), np.empty(0, complex))
        return Description((stitches.bounds.width, stitches.bounds.height), facts, picture)

    def read(self, path: Path, context: Context) -> EmbroideryPlan:
        """The plan of a file's stitches as they are, after this machine's checks."""
        file = read_stitches(path)
        stitches, box = file.stitches, file.stitches.bounds
        hoop = choose_hoop(self.profile, self.settings.hoop, box)
        checks.check_ready_made(file, context)
        checks.check_limits(stitches, self.profile, context, file.has_colours)
        if file.kind not in self.profile.formats:
            listed = " and ".join(self.profile.formats).upper()
            context.warn(
                f"This machine is known to read {listed}, and may not take a {file.kind.upper()} file.",
                code="unknown-format",
            )
        remarks = Remarks(box)
        checks.check_density(stitches, self.material, remarks, origin=box.origin)
        remarks.tell(context)
        settings = self.settings.model_copy(update={"formats": [file.kind]})
        plan = self._plan_of(stitches, hoop, -box.origin, remarks)
        return replace(plan, settings=settings, has_colours=file.has_colours)

    def _plan_of(
        self, stitches: Stitches, hoop: Size, centre: complex, remarks: Remarks, grounds: Sequence[str] = ()
    ) -> EmbroideryPlan:
        cloth = self.settings.cloth or cloth_for(stitches.colours, grounds)
        return EmbroideryPlan(stitches, hoop, centre, remarks.marks, cloth, self.profile, self.material, self.settings)


def _with_threads(elements: list[Element], context: Context) -> list[Element]:
    """Colours that cannot be told apart share a thread. Those of imported stitches were chosen, and are kept."""
    threads = merge_alike(element.colour for element in elements if not element.ready_made)
    merged = [
        [Swatch(colour, colour), Swatch(thread, thread)] for colour, thread in threads.items() if colour != thread
    ]
    if merged:
        context.tables.append(
            Table("Colours too alike to tell apart", list(map(list, merged)), ("Colour", "Sewn with"))
        )
    return [each if each.ready_made else replace(each, colour=threads[each.colour]) for each in elements]


def _with_cones(elements: list[Element], shelf: list[Cone], context: Context) -> tuple[list[Element], dict[str, Cone]]:
    """In the colours of the nearest cones, and the cone of each such colour."""
    matches = match_cones((each.colour for each in elements if each.has_colour and shelf), shelf, context)
    matched = [
        replace(each, colour=matches[each.colour].colour) if each.has_colour and shelf else each for each in elements
    ]
    return matched, {cone.colour: cone for cone in matches.values()}


def _warn_of_unknown_colours(elements: list[Element], context: Context) -> None:
    layers = [each.ready_made for each in elements if each.ready_made and not each.has_colour]
    for file in dict.fromkeys(layer.file for layer in layers):
        name = next(layer.name for layer in layers if layer.file == file)
        context.warn(
            f"{file} holds no colours: those shown only tell its blocks apart.",
            f"Name the threads in `styles`, as in `{{layer: {name}, thread: navy}}`.",
            code="colours-unknown",
        )


def _recipe_table(elements: list[Element]) -> Table:
    table = Table("Stitches", columns=("Thread", "Stitch", "Settings"))
    used = [
        (element.colour, recipe)
        for element in elements
        if not element.ready_made
        for recipe in (*(shape.fill for shape in element.shapes if shape.fill), element.recipe)
    ]
    for colour, stitch, settings in dict.fromkeys((colour, each.stitch, each.describe()) for colour, each in used):
        name = "Appliqué" if stitch == "applique" else stitch.capitalize()
        table.rows.append([Swatch(colour, colour), name, settings])
    for colour, file in dict.fromkeys((each.colour, each.ready_made.file) for each in elements if each.ready_made):
        table.rows.append([Swatch(colour, colour), "Imported", f"as in {file}"])
    return table


def _grounds(design: Design) -> list[str]:
    """The colours that grids give to bare cloth."""
    grids = [part for part in design.parts if isinstance(part, Grid)]
    return [grid.palette[grid.background] for grid in grids if grid.background is not None]
