"""Carrying a job through: patterns, pieces, stages, machines, report. Start reading at `road`."""

from pipeline.runner.road import Progress, Road, check, estimate, plan
from pipeline.runner.writing import default_folder, run, write

__all__ = ["Progress", "Road", "check", "default_folder", "estimate", "plan", "run", "write"]
