"""The loom's checks, and the way from a design to its plan."""

from __future__ import annotations

from pathlib import Path

from machines.jacquard import ready_made
from machines.jacquard.checks import checked_plan
from machines.jacquard.colourway import require_colours, require_wefts
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns
from machines.jacquard.plan import LoomPlan
from machines.jacquard.sources import PanelArtwork, sources_of
from machines.jacquard.trials import loom_trials
from machines.jacquard.weaving import draft_to_weave, weave_cells, weave_draft
from machines.jacquard.widths import share_ends
from pipeline.artwork import Design, Grid
from pipeline.context import Context
from pipeline.errors import MachineError
from pipeline.machine import Description, Machine, Trial


class Jacquard(Machine):
    """Weaves cells, pictures and drafts."""

    profile_model, material_model, settings_model = LoomProfile, Yarns, LoomSettings
    work = "Woven"
    profile: LoomProfile
    material: Yarns
    settings: LoomSettings

    def _sources(self, design: Design) -> list[PanelArtwork]:
        return sources_of(design, bool(self.settings.panels), self.profile.ends_per_mm)

    def check(self, design: Design, context: Context) -> None:
        profile, settings, sources = self.profile, self.settings, self._sources(design)
        if draft_to_weave(sources, profile, settings):
            return
        remedy = f"Give `wefts` at most {profile.wefts}."
        require_wefts(settings.weft_count or 0, profile, remedy, "job asks for {} wefts")
        share_ends(sources, profile, settings, quick=True)
        grids = [source.grid for source in sources if source.grid]
        may_exceed = len({colour for grid in grids for colour in grid.palette}) > profile.wefts
        if may_exceed and not (settings.wefts or settings.shaded_ends):
            require_colours(len({colour for source in sources if source.grid for colour in source.colours}), profile)
        origins = [part.origin for part in design.parts if isinstance(part, Grid)]
        if not settings.panels and len(set(origins)) < len(origins):
            context.warn(
                "Some layers lie on top of each other.",
                "To weave them side by side, add `panels: true`.",
                code="layers-overlap",
                key="panels",
            )

    def plan(self, design: Design, context: Context) -> LoomPlan:
        profile, settings, sources = self.profile, self.settings, self._sources(design)
        if draft := draft_to_weave(sources, profile, settings):
            woven = weave_draft(draft, profile, self.material, settings, context)
        else:
            woven = weave_cells(sources, profile, self.material, settings, context)
        plan = checked_plan(woven, profile, self.material, settings, context)
        if plan.loose:
            raise MachineError(
                f"The cloth would fall apart: {plan.loose}.",
                "Add a `selvedge`, choose a closer `structure`, or weave more of it with `repeat`.",
            )
        return plan

    @classmethod
    def recognises(cls, path: Path) -> bool:
        return ready_made.is_lift_plan(path)

    @classmethod
    def describe(cls, path: Path, context: Context) -> Description:
        return ready_made.describe(path, context)

    def read(self, path: Path, context: Context) -> LoomPlan:
        return ready_made.read_plan(path, self.profile, self.material, self.settings, context)

    def trials(self) -> list[Trial]:
        return loom_trials(self.profile)
