"""The content of `report.json`."""

from __future__ import annotations

import json
from importlib.metadata import version
from typing import Any

from pipeline.base.errors import JobError
from pipeline.job import Job, record
from pipeline.report.cloth import cloth_figures, sheet_entries
from pipeline.report.cost import cost_of, currency_notices, price_of, rates_notices
from pipeline.report.quote import quote_notices, quote_of
from pipeline.report.result import Result
from pipeline.report.uncertainty import time_range

REPORT_VERSION = 1


def summarise(job: Job, results: list[Result]) -> dict[str, Any]:
    """The report of planned outputs, but for the hashes of their files."""
    outputs = [_summarise_output(job, result) for result in results]
    with job.document.at():
        quote = quote_of(job, outputs) if results else None
    return {
        "version": REPORT_VERSION,
        "name": job.name,
        "fabricate": version("fabricate-pipeline"),
        "outputs": outputs,
        "quote": quote,
        "notes": job.keys.notes,
        **record.of(job, (path for result in results for path in result.context.inputs)),
    }


def as_json(report: dict[str, Any]) -> str:
    """A report as `report.json` holds it."""
    return json.dumps(report, indent=2, ensure_ascii=False) + "\n"


def _summarise_output(job: Job, result: Result) -> dict[str, Any]:
    output, plan = result.output, result.plan
    files, previews = result.files(job), result.previews()
    if clash := {name.casefold() for name in files} & set(previews):
        with job.document.at("name"):
            raise JobError(f"A file would be called {clash.pop()}, as a preview is.", "Give the job another name.")
    times = plan.times(output.machine.profile.timing)
    quantity, each = job.keys.quantity, float(sum(times.values()))
    cost = cost_of(output, quantity, each, plan)
    notices = [*result.context.all_notices(), *currency_notices(output, cost), *rates_notices(job), *quote_notices(job)]
    with output.profile.document.at("calibration"):
        ends = time_range(plan, output.machine.profile)
    return {
        "name": output.name,
        "machine": output.profile.name,
        "material": output.material.name if output.material else None,
        "files": [f"{output.name}/{name}" for name in files],
        "previews": [f"{output.name}/{name}" for name in previews],
        "size_mm": [round(float(side), 3) for side in plan.size],
        "stages": [step.name for step in output.stages],
        "quantity": quantity,
        "time_s": round(quantity * each, 3),
        "time_each_s": round(each, 3),
        "times_s": {activity: round(quantity * float(seconds), 3) for activity, seconds in times.items()},
        "time_range_s": [round(quantity * end, 3) for end in ends] if ends else None,
        "cost": cost,
        "quote": price_of(cost["total"], quantity, output.terms),
        "figures": plan.figures() | result.context.figures | cloth_figures(job, result),
        "warnings": [str(notice) for notice in notices],
        "notices": [notice.as_json() for notice in notices],
        "sheets": sheet_entries(job, result),
    }
