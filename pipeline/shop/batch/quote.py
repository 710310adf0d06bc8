"""One quote for a whole order list."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from pipeline.base.files import replace_file
from pipeline.base.spelling import canonical, written_as
from pipeline.job.document import Document
from pipeline.job.rates import Quote
from pipeline.report.quote import QUOTE_HTML, addressed, are_parts, fullest_output, quote_notices
from pipeline.report.quote_page import render_quote
from pipeline.shop.batch.columns import filled_in
from pipeline.shop.batch.orders import Outcome, job_for, list_customer
from pipeline.shop.batch.summary import is_ours


def write_quote(
    template: Document, job_path: Path, outcomes: list[Outcome], out: Path, warnings: list[str]
) -> Path | None:
    """Write it if the job has a customer, and remove an earlier one if not. What stands in its way joins `warnings`."""
    quoted, path = [outcome for outcome in outcomes if outcome.items], out / QUOTE_HTML
    is_whole = not any(outcome.error for outcome in outcomes)
    if not (list_customer(template) and quoted and is_whole):
        if is_ours(path):
            path.unlink()
        if list_customer(template) and not is_whole:
            warnings.append(
                "There is no quote, since it would leave out the orders that failed. Mend them and run again."
            )
        return None
    first = quoted[0]
    job = job_for(first.order, template, job_path)
    cells = {canonical(title): text for title, text in first.order.row.cells.items()}
    asked = template.validate(Quote, filled_in(template.data[written_as(template.data, "quote")], cells), "quote")
    job = replace(job, keys=job.keys.model_copy(update={"quote": asked}))
    by_output = [list(items) for items in zip(*(outcome.items for outcome in quoted), strict=True)]
    options = [[item for outcome in quoted for item in outcome.items]] if are_parts(job) else by_output
    picture = out / first.order.folder / first.outputs[fullest_output(job)]["picture"]
    page = render_quote(job, addressed(job, options), picture)
    replace_file(path, page.encode())
    warnings += map(str, quote_notices(job))
    return path
