"""Writing the files, previews and job sheet of a planned job."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from pipeline.artwork import png
from pipeline.base.files import safe_name, sha256
from pipeline.job import Job
from pipeline.report.quote import fullest_output
from pipeline.report.result import Result
from pipeline.report.summary import as_json, summarise
from pipeline.runner import output_folder
from pipeline.runner.output_folder import REPORT_HTML, REPORT_JSON
from pipeline.runner.road import Progress, plan, quietly


def default_folder(job: Job) -> Path:
    """`out/NAME`, from the current folder."""
    return Path("out") / safe_name(job.name)


def run(job: Job, out: str | os.PathLike[str] | None = None, progress: Progress = quietly) -> dict[str, Any]:
    """Plan every output, and only then write them all, with the report."""
    return write(job, plan(job, progress), default_folder(job) if out is None else Path(out), progress)


def write(job: Job, results: list[Result], folder: Path, progress: Progress = quietly) -> dict[str, Any]:
    """Write planned outputs and their report, in place of the last run's. Returns the report."""
    from pipeline.report.quote_page import render_quote
    from pipeline.report.sheet import render_sheet

    report = summarise(job, results)
    names = [name for output in report["outputs"] for name in (*output["files"], *output["previews"])]
    names += [report["quote"]["file"]] if report["quote"] else []
    with output_folder.replacing(folder, [*names, REPORT_HTML, REPORT_JSON], progress) as scratch:
        for result in results:
            with job.document.at(*result.output.key):
                _write_output(job, result, scratch / result.output.name, progress)
        for output in report["outputs"]:
            output["sha256"] = {name: sha256(scratch / name) for name in output["files"]}
        progress("Writing the job sheet")
        (scratch / REPORT_HTML).write_text(render_sheet(job, results, report, scratch), "utf-8", newline="\n")
        if quote := report["quote"]:
            page = render_quote(job, quote, scratch / report["outputs"][fullest_output(job)]["previews"][0])
            (scratch / quote["file"]).write_text(page, "utf-8", newline="\n")
        (scratch / REPORT_JSON).write_text(as_json(report), "utf-8", newline="\n")
    return report


def _write_output(job: Job, result: Result, folder: Path, progress: Progress) -> None:
    # Previews are compressed on another core while the rest goes on.
    with ThreadPoolExecutor(1) as compressor:
        saved = []
        for file_name, preview in result.previews().items():
            progress(f"Drawing {file_name}")
            saved.append(compressor.submit(png.save, preview.draw(), folder / file_name))
        for file_name, write in result.files(job).items():
            progress(f"Writing {file_name}")
            write(folder / file_name)
        for each in saved:
            each.result()
