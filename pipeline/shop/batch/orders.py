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
from pipeline.base.spelling import canonical
from pipeline.base.spreadsheet import Row
from pipeline.job import Job, overrides, parse_job, record
from pipeline.job.document import Document, Place
from pipeline.runner import output_folder

SUMMARY_CSV, SUMMARY_HTML = "summary.csv", "summary.html"
_TOTALS = ("total", "totals", "subtotal", "grand-total", "sum", "summe", "gesamt", "totaal", "totale")
_COLUMN_HINT = " A column's title is a whole key, such as pattern.width. For notes, start its title with #."
_KEPT = ("name", "quantity", "time_s", "quote", "warnings")


@dataclass(frozen=True)
class BatchOrder:
    """One row of an order list."""

    row: Row
    folder: str

    @property
    def name(self) -> str:
        return self.row.get("name")


@dataclass(frozen=True)
class Outcome:
    """What became of one row."""

    order: BatchOrder
    status: Literal["made", "unchanged", "failed"]
    outputs: tuple[dict[str, Any], ...] = ()
    """The few figures of each output that the summary shows."""
    error: str = ""


def name_orders(rows: list[Row]) -> list[BatchOrder]:
    """Give each order a folder name that is safe and that differs from the others in more than letter case."""
    wanted = [safe_name(row.get("name")) for row in rows]
    spoken_for = {name.casefold() for name in wanted}
    taken, copies, orders = {SUMMARY_CSV, SUMMARY_HTML}, dict.fromkeys(spoken_for, 1), []
    for row, name in zip(rows, wanted, strict=True):
        folder = name
        while folder.casefold() in taken or (folder != name and folder.casefold() in spoken_for):
            copies[name.casefold()] += 1
            folder = f"{name}-{copies[name.casefold()]}"
        taken.add(folder.casefold())
        orders.append(BatchOrder(row, folder))
    return orders


def make(order: BatchOrder, template: Document, job_path: Path, out: Path) -> Outcome:
    """Never raises: whatever goes wrong with one order must not stop the others."""
    try:
        job, folder = _job_for(order, template, job_path), out / order.folder
        earlier = _finished_report(job, folder)
        report = earlier or runner.run(job, folder)
    except Exception as error:
        if isinstance(error, FabricateError) and error.file == overrides.SOURCE:
            hint = _COLUMN_HINT if error.cause == UNKNOWN_KEY else ""
            return Outcome(order, "failed", error=f"{dotted(error.key)}: {error.cause} {error.remedy}{hint}")
        return Outcome(order, "failed", error=explain(error))
    outputs = tuple(
        {key: output[key] for key in _KEPT} | {"cost": output["cost"]["total"], "currency": output["cost"]["currency"]}
        for output in report["outputs"]
    )
    return Outcome(order, "unchanged" if earlier else "made", outputs)


def _job_for(order: BatchOrder, template: Document, job_path: Path) -> Job:
    if order.row.fault:
        raise JobError(order.row.fault)
    if not order.name:
        raise JobError("The order has no name.", "Fill in the `name` column.")
    if canonical(order.name).rstrip(":") in _TOTALS:
        raise JobError(f"'{order.name}' looks like a row of totals.", "Delete the row, or give the order another name.")
    document = Document(template.data, dict(template.places))
    for key, text in order.row.cells.items():
        if canonical(key) != "name":
            overrides.apply(document, key, text, Place(overrides.SOURCE))
    document.data = {key: value for key, value in document.data.items() if canonical(key) != "name"}
    document.data["name"] = order.name
    return parse_job(document, job_path)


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
