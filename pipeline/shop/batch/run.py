"""Running a whole batch."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from pipeline.base.errors import JobError
from pipeline.base.files import find_file, safe_name
from pipeline.base.spreadsheet import read_spreadsheet
from pipeline.job.load import read_job
from pipeline.runner.folder_lock import locked
from pipeline.shop.batch import orders, summary
from pipeline.shop.batch.orders import Outcome
from pipeline.shop.batch.pool import available_cores, in_parallel


def run_batch(
    job_file: Path,
    orders_file: Path,
    out: Path | None,
    assignments: Iterable[str],
    workers: int | None,
    progress: Callable[[str], None],
) -> tuple[Path, list[Outcome]]:
    """Make what is new, changed or unfinished, and write the summary. Returns the folder and each row's outcome."""
    template, job_path = read_job(job_file, assignments)
    sheet = read_spreadsheet(find_file(str(orders_file), Path()), "name")
    if not sheet.rows:
        raise JobError("There are no orders under the column titles.", "Add a row for each.", file=orders_file)
    name = str(template.data.get("name") or job_path.stem)
    out = out or Path("out") / safe_name(f"{name}-{orders_file.stem}")
    summary.refuse_to_overwrite(out)

    with locked(out, progress):
        make = partial(orders.make, template=template, job_path=job_path, out=out)
        outcomes = []
        progress(f"0 of {len(sheet.rows)} orders")
        for outcome in in_parallel(make, orders.name_orders(sheet.rows), workers or available_cores()):
            outcomes.append(outcome)
            progress(f"{len(outcomes)} of {len(sheet.rows)} orders")
        outcomes.sort(key=lambda outcome: outcome.order.row.number)
        summary.write_summary(name, outcomes, out, sheet.separator)
    return out, outcomes
