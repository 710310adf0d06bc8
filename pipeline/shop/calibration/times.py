"""The operator's sheet of measured times."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pipeline import runner
from pipeline.base.errors import JobError, suggest
from pipeline.base.files import find_file
from pipeline.base.spelling import canonical
from pipeline.base.spreadsheet import Row, read_spreadsheet
from pipeline.base.units import parse_number
from pipeline.job import Output, load_job
from pipeline.shop.calibration.fit import Measurement

MAX_MEASUREMENTS = 200
SECONDS_PER = {"hours": 3600, "minutes": 60, "seconds": 1}
_TITLES = ("job", "output", *SECONDS_PER)


def read_times(path: Path, target: Output, progress: Callable[[str], None]) -> list[Measurement]:
    """Plan each job that has a time. Rows not yet filled in are passed over."""
    rows = read_spreadsheet(path, "job").rows
    if len(rows) > MAX_MEASUREMENTS:
        raise JobError(f"There are more than {MAX_MEASUREMENTS} rows.", "Keep the latest.", file=path)
    measurements = []
    for row in rows:
        try:
            if (seconds := _seconds_of(row)) is not None:
                progress(f"Planning {row.get('job')}")
                measurements.append(_measurement(row, seconds, path.parent, target))
        except JobError as error:
            if error.is_placed:
                raise
            raise JobError(error.cause, error.remedy, file=path, line=row.number) from None
    if not measurements:
        raise JobError("No time has been filled in.", "Run the jobs, and enter minutes and seconds.", file=path)
    return measurements


def _seconds_of(row: Row) -> float | None:
    if row.fault:
        raise JobError(row.fault)
    for title in row.cells:
        if canonical(title) not in _TITLES:
            raise JobError(
                f"The column '{title}' is unknown.", f"{suggest(title, _TITLES)} Start a note's title with #."
            )
    cells = {unit: text for unit in SECONDS_PER if (text := row.get(unit))}
    for text in cells.values():
        if re.search(r"\d:\d", text):
            cause = f"'{text}' could be hours and minutes, or minutes and seconds."
            raise JobError(cause, "Put plain numbers in the columns `minutes` and `seconds`.")
    parts = [parse_number(text) * SECONDS_PER[unit] for unit, text in cells.items()]
    if parts and (min(parts) < 0 or not sum(parts)):
        raise JobError("A time must be more than zero.", "Correct it, or leave the row empty.")
    return sum(parts) if parts else None


def _measurement(row: Row, seconds: float, folder: Path, target: Output) -> Measurement:
    try:
        path = find_file(row.get("job"), folder)
    except JobError:
        path = find_file(row.get("job"), Path())  # Past jobs are named as they were run.
    job = load_job(path)
    wanted = canonical(row.get("output"))
    alike = [
        output for output in job.outputs if _is_same_model(output, target) and wanted in ("", canonical(output.name))
    ]
    if len(alike) != 1:
        cause = f"{row.get('job')} has {'several outputs' if alike else 'no output'} for {target.profile.name}."
        raise JobError(cause, "Name one in a column `output`." if alike else "List only jobs that ran on this machine.")
    (result,) = runner.plan(replace(job, outputs=tuple(alike)))
    return Measurement(f"{row.get('job')} (row {row.number})", result.plan, seconds)


def _is_same_model(one: Output, other: Output) -> bool:
    names = {one.profile.shipped_name, other.profile.shipped_name}
    return one.machine.profile.family == other.machine.profile.family and (len(names) == 1 or None in names)
