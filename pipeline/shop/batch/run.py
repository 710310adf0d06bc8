"""Running a whole batch."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pipeline.base.errors import JobError
from pipeline.base.files import find_file, safe_name
from pipeline.base.spelling import canonical, written_as
from pipeline.base.spreadsheet import Spreadsheet, read_spreadsheet
from pipeline.context import Context
from pipeline.job.document import Document
from pipeline.job.load import read_job
from pipeline.job.model import OrderList
from pipeline.runner.folder_lock import locked
from pipeline.shop.batch import orders, summary
from pipeline.shop.batch.columns import NAME, Columns, placeholders
from pipeline.shop.batch.orders import Outcome
from pipeline.shop.batch.pool import available_cores, in_parallel
from pipeline.shop.batch.quote import write_quote
from pipeline.shop.batch.together import make_together


class Batch(NamedTuple):
    """What a batch has made."""

    folder: Path
    outcomes: list[Outcome]
    """One for each row."""
    quote: Path | None
    warnings: list[str]
    """About the list as a whole."""


def run_batch(
    job_file: Path,
    orders_file: Path | None,
    out: Path | None,
    assignments: Iterable[str],
    workers: int | None,
    progress: Callable[[str], None],
    together: bool = False,
    sheet_name: str | None = None,
) -> Batch:
    """Make what is new, changed or unfinished, and write the summary and any quote."""
    template, job_path = read_job(job_file, assignments)
    if orders_file is None:
        if (own := own_list(template, Context(job_path.parent))) is None:
            raise JobError("There is no order list.", "Name one after the job, or give the job an `order-list`.")
        orders_file, together, sheet_name = Path(own.file), together or own.together, sheet_name or own.sheet
    return run_list(template, job_path, orders_file, out, workers, progress, together, sheet_name)


def own_list(template: Document, context: Context) -> OrderList | None:
    """The job's `order-list`, with the path at which its file was found."""
    data = template.data if isinstance(template.data, Mapping) else {}
    if (written := data.get(written_as(data, "order-list"))) is None:
        return None
    own = template.validate(OrderList, written, "order-list")
    with template.at("order-list"):
        return own.model_copy(update={"file": str(context.find(own.file, "file"))})


def read_list(template: Document, orders_file: Path, sheet_name: str | None = None) -> Spreadsheet:
    """The rows under a title that is `Name`, or one that the job has in braces."""
    titles = [NAME, *(canonical(title) for title, _ in placeholders(template.data))]
    sheet = read_spreadsheet(find_file(str(orders_file), Path()), titles, sheet_name)
    if not sheet.rows:
        raise JobError("There are no orders under the column titles.", "Add a row for each.", file=orders_file)
    return sheet


def run_list(
    template: Document,
    job_path: Path,
    orders_file: Path,
    out: Path | None,
    workers: int | None,
    progress: Callable[[str], None],
    together: bool = False,
    sheet_name: str | None = None,
    confined: bool = False,
) -> Batch:
    """`run_batch` for a job that is already read. If `confined`, it reads only in its folder, and starts no process."""
    sheet = read_list(template, orders_file, sheet_name)
    named = orders.name_orders(sheet.rows, Columns.of(sheet.titles, template))
    listed = [replace(order, confined=confined) for order in named]
    own_name = template.data.get("name")
    name = str(job_path.stem if not own_name or any(placeholders({"name": own_name})) else own_name)
    out = out or Path("out") / safe_name("-".join(filter(None, [name, orders_file.stem, sheet_name])))
    summary.refuse_to_overwrite(out, with_quote=orders.list_customer(template))

    warnings = []
    if others := sheet.sheets[1:]:
        warnings.append(
            f"Only the sheet '{sheet.sheets[0]}' was made. For {', '.join(map(repr, others))}, use --sheet."
        )

    with locked(out, progress):
        if together:
            outcomes = make_together(name, listed, template, job_path, out, progress)
        else:
            outcomes, make = [], partial(orders.make, template=template, job_path=job_path, out=out)
            progress(f"0 of {len(listed)} orders")
            for outcome in map(make, listed) if confined else in_parallel(make, listed, workers or available_cores()):
                outcomes.append(outcome)
                progress(f"{len(outcomes)} of {len(listed)} orders")
        outcomes.sort(key=lambda outcome: outcome.order.row.number)
        quote = write_quote(template, job_path, outcomes, out, warnings)
        summary.write_summary(name, outcomes, out, sheet.separator, warnings)
    return Batch(out, outcomes, quote, warnings)
