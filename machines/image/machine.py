"""The image family's checks, and the way from a design to its plan."""

from __future__ import annotations

from machines.image.options import ImageProfile, ImageSettings, PrintMaterial
from machines.image.page import Page, with_line_width
from machines.image.plan import ImagePlan
from machines.image.x3d import rotation_in
from pipeline.artwork import Design, Picture
from pipeline.context import Context
from pipeline.errors import MachineError
from pipeline.machine import Machine
from pipeline.units import show_limit, show_size

_SLACK_MM = 0.01


class ImageOutput(Machine):
    """Writes images for digital print and proofs."""

    profile_model, material_model, settings_model = ImageProfile, PrintMaterial, ImageSettings
    work = "Printed"
    profile: ImageProfile
    material: PrintMaterial
    settings: ImageSettings

    def check(self, design: Design, context: Context) -> None:
        self.plan(design, context)  # A plan paints nothing until its files are written.

    def plan(self, design: Design, context: Context) -> ImagePlan:
        settings = self.settings
        if settings.line_width:
            design = with_line_width(design, settings.line_width)
        plan = ImagePlan(design, Page.of(design, settings, self.profile.dpi), self.material, settings)
        embeds = "svg" in settings.formats and any(isinstance(part, Picture) for part in design.parts)
        if plan.has_pixels or embeds:
            plan.page.require_within_limits(settings)
        if "x3d" in settings.formats:
            rotation_in(design)
        self._require_fit(*plan.size)
        return plan

    def _require_fit(self, width: float, height: float) -> None:
        widest = self.profile.print_width
        if widest and width > widest + _SLACK_MM:
            raise MachineError(
                f"The image is {show_size(width, height)}, but the printer takes a width of {show_limit(widest)}.",
                "Turning it would help: give its layer `turn: 90`."
                if height <= widest + _SLACK_MM
                else f"Make it at most {show_limit(widest)} wide, with its margins.",
            )
