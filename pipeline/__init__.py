"""Turn a short YAML job into production files for textile machines.

Each function takes the path of a job file, a dict with the keys of one, or a job from `load`. In a dict, values may
be `Path`s, relative paths start in the current folder, and a `pattern` may be a `Drawing`, `Grid` or `Picture`.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from pipeline.base.errors import FabricateError, JobError, MachineError
from pipeline.base.notices import Notice

# The rest is imported when it is called, so that `fabricate --help` does not wait for the numerical libraries.
if TYPE_CHECKING:
    from pipeline.job import Job
    from pipeline.machine import Plan

JobSource: TypeAlias = "str | os.PathLike[str] | Mapping[str, Any] | Job"

__all__ = ["FabricateError", "JobError", "MachineError", "Notice", "check", "estimate", "load", "plan", "run"]


def load(job: JobSource, changes: Iterable[str] = ()) -> Job:
    """Read a job and check its keys, without making anything. `changes` are `KEY=VALUE`, as `--set` takes them."""
    from pipeline.job import Job, load_job

    if not isinstance(job, Job):
        return load_job(job, changes)
    if list(changes):
        raise JobError("A job that is loaded already cannot be changed.", "Load its file or dict with the changes.")
    return job


def check(job: JobSource) -> list[Notice]:
    """Raise an error if the job's machines cannot take it, quickly. Returns the notices that need no plan."""
    from pipeline import runner

    return runner.check(load(job))


def plan(job: JobSource) -> dict[str, Plan]:
    """The plan of each output, by its name: its size, times, figures, previews and writers. Nothing is written."""
    from pipeline import runner

    return {result.output.name: result.plan for result in runner.plan(load(job))}


def estimate(job: JobSource) -> dict[str, Any]:
    """What `report.json` would hold, but for the hashes of the files. Nothing is written."""
    from pipeline import runner

    return runner.estimate(load(job))


def run(job: JobSource, out: str | os.PathLike[str] | None = None) -> dict[str, Any]:
    """Write the job's files to `out`, by default `out/NAME`, and return what `report.json` holds."""
    from pipeline import runner

    return runner.run(load(job), out)
