"""What a machine family provides. The families themselves live in `machines`, or in other packages."""

from pipeline.machine import preview
from pipeline.machine.family import Description, Machine, Trial
from pipeline.machine.plan import Plan, Preview, Sight, Supply, Writer
from pipeline.machine.preview import MARK_COLOUR, PREVIEW_PIXELS
from pipeline.machine.profile import Calibration, Material, Profile, Rates, Settings, Timing

__all__ = [
    "MARK_COLOUR",
    "PREVIEW_PIXELS",
    "Calibration",
    "Description",
    "Machine",
    "Material",
    "Plan",
    "Preview",
    "Profile",
    "Rates",
    "Settings",
    "Sight",
    "Supply",
    "Timing",
    "Trial",
    "Writer",
    "preview",
]
