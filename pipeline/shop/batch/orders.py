"""Making one order, unless it has been made already."""

from __future__ import annotations

import json
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from pipeline import runner
from pipeline.base.errors import FabricateError, JobError, dotted, explain
from pipeline.base.files import safe_name, sha256
from pipeline.base.options import UNKNOWN_KEY
from pipeline.base.spelling import canonical, written_as
from pipeline.base.spreadsheet import Row
from pipeline.job import Job, overrides, parse_job, record
from pipeline.job.document import Document, Place
from pipeline.report.quote import QUOTE_HTML, Item, items_of
from pipeline.runner import output_folder
from pipeline.shop.batch.columns import Columns, filled_in, placeholders

SUMMARY_CSV, SUMMARY_HTML = "summary.csv", "summary.html"
_FOR_NOTES = "For notes, start its title with #."
_COLUMN_HINT = f"A column's title is a whole key, such as pattern.width. {_FOR_NOTES}"
_TOTALS = ("total", "totals", "subtotal", "grand-total", "sum", "summe", "gesamt", "totaal", "totale")


@dataclass(frozen=True)
class BatchOrder:
    """One row of an order list."""

    row: Row
    folder: str
    columns: Columns
    confined: bool = False
    """Whether its job may read only from its own folder."""

    @property
    def name(self) -> str:
        """What the list calls it."""
        return self.row.cells.get(self.columns.name, "")

    @property
    def notes(self) -> dict[str, str]:
        """The cells that change nothing, by their titles."""
        return {
            title: self.row.cells[title] for title in self.columns.notes if title in self.row.cells
        } | self.row.remarks


@dataclass(frozen=True)
class Outcome:
    """What became of one row."""

    order: BatchOrder
    status: Literal["made", "unchanged", "failed"]
    outputs: tuple[dict[str, Any], ...] = ()
    """The few figures of each output that the summary shows."""
    error: str = ""
    items: tuple[Item, ...] = ()
    """Its line on the quote for each output. None if it has a customer of its own."""


def name_orders(rows: list[Row], columns: Columns) -> list[BatchOrder]:
    """Give each order a folder name that is safe and that differs from the others in more than letter case."""
    wanted = [safe_name(row.cells.get(columns.name, "")) for row in rows]
    spoken_for = {name.casefold() for name in wanted}
    taken, copies, orders = {SUMMARY_CSV, SUMMARY_HTML, QUOTE_HTML}, dict.fromkeys(spoken_for, 1), []
    for row, name in zip(rows, wanted, strict=True):
        folder = name
        while folder.casefold() in taken or (folder != name and folder.casefold() in spoken_for):
            copies[name.casefold()] += 1
            folder = f"{name}-{copies[name.casefold()]}"
        taken.add(folder.casefold())
        orders.append(BatchOrder(row, folder, columns))
    return orders


def make(order: BatchOrder, template: Document, job_path: Path, out: Path) -> Outcome:
    """Never raises: whatever goes wrong with one order must not stop the others."""
    try:
        job, folder = job_for(order, template, job_path), out / order.folder
        earlier = _finished_report(job, folder)
        report = earlier or runner.run(job, folder)
    except Exception as error:
        return failed(order, error)
    items = () if job.keys.quote.customer else tuple(items_of(job, report["outputs"]))
    return Outcome(order, "unchanged" if earlier else "made", tuple(map(in_brief, report["outputs"])), items=items)


def failed(order: BatchOrder, error: Exception) -> Outcome:
    """The outcome of an order that could not be made."""
    if isinstance(error, FabricateError) and error.file == overrides.SOURCE:
        hint = f" {_COLUMN_HINT}" if error.cause == UNKNOWN_KEY else ""
        return Outcome(order, "failed", error=f"{dotted(error.key)}: {error.cause} {error.remedy}{hint}")
    return Outcome(order, "failed", error=explain(error))


def in_brief(output: dict[str, Any]) -> dict[str, Any]:
    """What the summary needs of an output in a report."""
    brief = {key: output[key] for key in ("name", "quantity", "time_s", "quote", "warnings")}
    return brief | {
        "cost": output["cost"]["total"],
        "currency": output["cost"]["currency"],
        "picture": output["previews"][0],
    }


def job_for(order: BatchOrder, template: Document, job_path: Path) -> Job:
    """The job with one row's cells in it. It has a customer only if the row names one."""
    cells = order.row.cells
    if order.row.fault:
        raise JobError(order.row.fault)
    if not order.name:
        raise JobError("The order has no name.", f"Fill in the `{order.columns.name}` column.")
    if canonical(order.name).rstrip(":") in _TOTALS:
        raise JobError(f"'{order.name}' looks like a row of totals.", "Delete the row, or give the order another name.")
    for title, key in order.columns.near_misses.items():
        if title in cells:
            raise JobError(f"The column '{title}' looks like a key, but is none.", f"Call it {key}. {_FOR_NOTES}")
    data = filled_in(template.data, {canonical(title): text for title, text in cells.items()})
    if isinstance(quote := data.get(written_as(data, "quote")), dict) and list_customer(template):
        quote.pop(written_as(quote, "customer"))
    document = Document(data, dict(template.places))
    for key in (title for title in order.columns.keys if title in cells):
        overrides.apply(document, key, cells[key], Place(overrides.SOURCE))
    notes = document.data.get(written_as(document.data, "notes")) or {}
    document.data = {key: value for key, value in document.data.items() if canonical(key) not in ("name", "notes")}
    document.data |= {
        "name": order.name,
        "notes": (notes if isinstance(notes, dict) else {"Note": notes}) | order.notes,
    }
    return parse_job(document, job_path, order.confined)


def list_customer(template: Document) -> bool:
    """Whether the job names one customer for the whole list."""
    quote = template.data.get(written_as(template.data, "quote"))
    customer = isinstance(quote, dict) and quote.get(written_as(quote, "customer"))
    return bool(customer) and not any(placeholders({"customer": customer}))


def _finished_report(job: Job, folder: Path) -> dict[str, Any] | None:
    """The folder's report, if it is of this very job, from these very inputs, with all of its files intact."""
    try:
        report = json.loads((folder / output_folder.REPORT_JSON).read_text("utf-8"))
        inputs = [*job.inputs, *(job.folder / entry["file"] for entry in report["inputs"] if entry["artwork"])]
        expected = {"fabricate": version("fabricate-pipeline"), **record.of(job, inputs)}
        pictures = [name for output in report["outputs"] for name in output["previews"]]
        hashes = {name: value for output in report["outputs"] for name, value in output["sha256"].items()}
        is_finished = (
            all(report[key] == value for key, value in expected.items())
            and all((folder / name).is_file() for name in (*pictures, output_folder.REPORT_HTML))
            and all(sha256(folder / name) == value for name, value in hashes.items())
            and not output_folder.was_interrupted(folder)
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return report if is_finished else None
