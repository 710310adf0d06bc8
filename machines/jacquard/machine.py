"""The loom's checks, and the way from a design to its plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from machines.jacquard import ready_made
from machines.jacquard.blending.shading import is_shading
from machines.jacquard.cells import set_up_cells
from machines.jacquard.checks import checked_plan
from machines.jacquard.cones import cones_of
from machines.jacquard.drafts import draft_to_weave, set_up_draft
from machines.jacquard.floats import float_limits
from machines.jacquard.lifts import lifts_to_weave, set_up_lifts
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.plan import LoomPlan
from machines.jacquard.shuttles import require_wefts
from machines.jacquard.sources import PanelArtwork, sources_of
from machines.jacquard.structures import require_sound
from machines.jacquard.trials import loom_trials
from machines.jacquard.warp import as_wide_as_warp
from machines.jacquard.widths import share_ends
from machines.jacquard.wif import assign_shafts
from machines.jacquard.woven import Weaver
from pipeline.artwork import Design, Grid, Picture
from pipeline.colour import BARE
from pipeline.context import Context
from pipeline.errors import JobError, MachineError
from pipeline.machine import Description, Machine, Trial


@dataclass(frozen=True)
class _SetUp:
    weave: Weaver
    said: Context
    """Has the notices and tables of setting up and weaving."""


class Jacquard(Machine):
    """Weaves cells, pictures, drafts and finished lift plans."""

    profile_model, material_model, settings_model = LoomProfile, Yarns, LoomSettings
    work = "Woven"
    profile: LoomProfile
    material: Yarns
    settings: LoomSettings

    @cached_property
    def _warp(self) -> LoomProfile:
        return as_wide_as_warp(self.profile, self.settings)

    @cached_property
    def _checked(self) -> WeakKeyDictionary[Design, _SetUp]:
        """What `check` has set up, so that `plan` need not do it again."""
        return WeakKeyDictionary()

    def _sources(self, design: Design) -> list[PanelArtwork]:
        return sources_of(design, bool(self.settings.panels), self.profile.ends_per_mm)

    @property
    def checks_every_detail(self) -> bool:
        return bool(self.settings.named_colours and not self.settings.is_blend) or "wif" in self.settings.formats

    def moot_notices(self, design: Design) -> set[str]:
        """A picture without a size of its own is sized by the ends, whatever its resolution."""
        pictures = [part for part in design.parts if isinstance(part, Picture)]
        is_stacked = len(design.parts) > 1 and not self.settings.panels
        is_sized_here = pictures and not is_stacked and not any(picture.has_size for picture in pictures)
        return {"resolution-assumed"} if is_sized_here else set()

    def check(self, design: Design, context: Context) -> None:
        settings, sources = self.settings, self._sources(design)
        self._check_keys(context)
        origins = [part.origin for part in design.parts if isinstance(part, Grid)]
        if not settings.panels and len(set(origins)) < len(origins):
            context.warn(
                "Some layers lie on top of each other.",
                "To weave them side by side, add `panels: true`.",
                code="layers-overlap",
                key="panels",
            )
        # Drawings and generated pictures are painted by kernels, which is worth it only to settle a doubt.
        if not all(source.grid or source.image for source in sources) and not self._is_in_doubt(design):
            lifts_to_weave(sources, self.profile, settings, context)
            draft_to_weave(sources, self._warp, settings)
            share_ends(sources, self._warp, settings, quick=True)
            return
        set_up = self._set_up(design, context)
        if "wif" in settings.formats:
            set_up = replace(set_up, weave=cache(set_up.weave))
            assign_shafts(set_up.weave().cloth)
        self._checked[design] = set_up
        # The sketch of a generated pattern is not the pattern, so what is said of it may be untrue.
        if context.is_sketch and all(source.image or source.is_draft for source in sources):
            for notice in set_up.said.notices:
                context.tell(notice)

    def _check_keys(self, context: Context) -> None:
        """Refuse what no design could mend."""
        profile, settings = self._warp, self.settings
        if not settings.named_wefts:
            remedy = f"Give `wefts` at most {profile.wefts}."
            require_wefts(settings.weft_count or 0, profile, remedy, "job asks for {} wefts")
        densest = max(picks_per_mm(profile, settings, wefts) for wefts in range(1, profile.wefts + 1))
        float_limits(settings.longest_float or profile.longest_float, profile.ends_per_mm, densest)
        bindings = [("structure", settings.face_binding), ("ground", settings.ground)]
        for key, binding in (*bindings, *(("structures", each) for each in settings.structures.values())):
            if binding:
                require_sound(binding, key, settings)
        cones_of(settings, context)

    def _is_in_doubt(self, design: Design) -> bool:
        """Whether the design might be refused for what only setting it up shows."""
        settings, layers = self.settings, design.drawing.layers
        colours = {BARE, *(colour for layer in layers for colour in (layer.fill, layer.stroke) if colour)}
        is_reduced = settings.shaded_ends or 0 < (settings.weft_count or 0) <= self.profile.wefts
        has_too_many = len(colours) > self.profile.wefts and not is_reduced
        is_all_warp = settings.named_wefts == (self.material.warp_colour,)
        return self.checks_every_detail or settings.is_blend or has_too_many or is_all_warp

    def _set_up(self, design: Design, context: Context) -> _SetUp:
        said = replace(context, warnings=[], notices=[], tables=[])
        warp, yarns, settings, sources = self._warp, self.material, self.settings, self._sources(design)
        if picture := lifts_to_weave(sources, self.profile, settings, said):
            return _SetUp(set_up_lifts(picture, self.profile, yarns, settings, said), said)
        if draft := draft_to_weave(sources, warp, settings):
            return _SetUp(set_up_draft(draft, warp, yarns, settings, said), said)
        if settings.is_blend or is_shading(sources, warp, yarns, settings):
            from machines.jacquard.blending.blend import set_up_blend

            return _SetUp(set_up_blend(sources, cones_of(settings, said), warp, yarns, settings, said), said)
        return _SetUp(set_up_cells(sources, cones_of(settings, said), warp, yarns, settings, said), said)

    def plan(self, design: Design, context: Context) -> LoomPlan:
        set_up = self._checked.pop(design, None) or self._set_up(design, context)
        woven = set_up.weave()
        context.tables += set_up.said.tables
        for notice in set_up.said.notices:
            context.tell(notice)
        plan = checked_plan(woven, self.profile, self.material, self.settings, context)
        if (loose := plan.findings.loose) and woven.kind == "lifts":
            context.warn(f"The cloth comes off the loom in layers: {loose}.", code="falls-apart")
        elif loose:
            raise MachineError(
                f"The cloth would fall apart: {loose}.",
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

    def swatch(self, options: dict[str, Any], context: Context) -> LoomPlan:
        """A sample blanket of the wefts in `options`, or else of those in the settings."""
        from machines.jacquard.blending.blanket import blanket_plan

        if stranger := next((key for key in options if key != "wefts"), None):
            raise JobError(f"A loom's sample blanket takes no --{stranger}.", "Remove it.")
        named = (
            LoomSettings.checked({"wefts": options["wefts"].replace(",", " ").split()}) if options else self.settings
        )
        return blanket_plan(named.named_wefts, self.profile, self.material, self.settings, context)

    def fit_colours(self, table: Path, scan: Path | None, context: Context) -> dict[str, Any]:
        from machines.jacquard.blending.measuring import measured_mixing

        return {"measured": measured_mixing(table, scan, self._warp, self.material, self.settings, context)}
