"""For plug-ins: the errors to raise."""

from pipeline.base.errors import FabricateError, JobError, Key, MachineError, suggest

__all__ = ["FabricateError", "JobError", "Key", "MachineError", "suggest"]
