"""The one road from a job to its plans. `check` takes it too, and stops before the stages."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from pipeline.artwork import Sheet
from pipeline.base.notices import Notice
from pipeline.context import Context
from pipeline.job import Job, Output
from pipeline.machine.sheets import SheetsPlan
from pipeline.report.result import PlannedSheet, Result
from pipeline.report.summary import summarise
from pipeline.runner.loads import Load, Loads
from pipeline.runner.merging import merge_into

Progress = Callable[[str], None]


def quietly(activity: str) -> None:
    """Progress that nobody watches."""


def check(job: Job) -> list[Notice]:
    """Refuse a job that its machines cannot take, without planning it. Returns the notices so far."""
    road = Road(job, is_sketch=not any(output.machine.checks_every_detail for output in job.outputs))
    notices = (notice for output in job.outputs for notice in road.check(output))
    return list({str(notice): notice for notice in notices}.values())


def plan(job: Job, progress: Progress = quietly) -> list[Result]:
    """Plan every output. Nothing is written."""
    road = Road(job, progress)
    return [road.plan(output) for output in job.outputs]


def estimate(job: Job, progress: Progress = quietly) -> dict[str, Any]:
    """The report of a run, without its files."""
    return summarise(job, plan(job, progress))


class Road:
    """A job whose patterns have been made, once for all of its outputs."""

    def __init__(
        self,
        job: Job,
        progress: Progress = quietly,
        is_sketch: bool = False,
        is_preview: bool = False,
        watch_marker: Callable[[list[Sheet]], None] | None = None,
    ) -> None:
        self.shared = Context(
            job.folder,
            job.confined,
            progress=progress,
            inputs=list(job.inputs),
            locate=job.document.at,
            is_sketch=is_sketch,
            is_preview=is_preview,
            watch_marker=watch_marker,
        )
        self.loads = Loads(job, self.shared)

    def check(self, output: Output) -> list[Notice]:
        """Take each load of an output as far as the stages."""
        context, loads = self._prepared(output)
        merge_into(context, loads)
        return context.all_notices()

    def plan(self, output: Output) -> Result:
        """Take each load of an output to its plan. Loads that are alike are planned once."""
        context, loads = self._prepared(output)
        planned = {load: finish(output, load) for load in dict.fromkeys(loads)}
        merge_into(context, loads)
        sheets = tuple(planned[load] for load in loads)
        whole = sheets[0].plan if len(sheets) == 1 else SheetsPlan(tuple(sheet.plan for sheet in sheets))
        return Result(output, whole, context, sheets=sheets, more_previews=self.loads.previews())

    def _prepared(self, output: Output) -> tuple[Context, list[Load]]:
        context, loads = self.loads.of(output)
        moot = set.intersection(*(output.machine.moot_notices(load.design) for load in loads))
        context.keep_notices(lambda notice: notice.code not in moot)
        for load in dict.fromkeys(loads):
            prepare(output, load)
        return context, loads


def prepare(output: Output, load: Load) -> None:
    """Refuse what the machine or a stage cannot take, and convert the load's design to what the machine does take."""
    context = load.context
    with context.at(*output.key):
        output.machine.check(load.design, context)
        load.design = output.machine.prepare(load.design, context)
    for step in output.stages if load.design.drawing.layers else ():
        with context.at(*step.key):
            step.stage.check(load.design.drawing, context)


def finish(output: Output, load: Load) -> PlannedSheet:
    """Run the stages on a prepared load, and plan it."""
    context, design = load.context, load.design
    for step in output.stages:
        context.progress(f"{output.name}: {step.name}")
        context.before[step.name] = design
        with context.at(*step.key):
            design = design.with_drawings(partial(step.stage.apply, context=context))
    context.progress(f"{output.name}: planning")
    # From here on, places are measured from the top left of the file's page.
    origin = output.machine.page_of(design, context).origin
    context.notices[:] = [notice.moved(-origin) for notice in context.notices]
    with context.at(*output.key):
        planned = output.machine.plan(design, context)
    context.before.clear()
    return PlannedSheet(planned, origin, context.sheet, load.drawn)
