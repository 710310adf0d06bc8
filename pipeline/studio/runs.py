"""Running a job or an order list in the studio's folder, and listing the files for the page."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from pipeline import runner
from pipeline.base.files import safe_name
from pipeline.base.units import show_count, show_size, show_time
from pipeline.job.model import OrderList
from pipeline.runner.output_folder import REPORT_HTML, REPORT_JSON
from pipeline.shop.batch.orders import SUMMARY_CSV
from pipeline.shop.batch.run import run_list
from pipeline.studio.folder import Folder
from pipeline.studio.planned import JobText, headline

_MOST_FOLDERS_LISTED = 50


def run_job(source: JobText, progress: runner.Progress) -> dict[str, Any]:
    """Write a job's files to `out/NAME`."""
    job = source.load()
    folder, out = Folder(job.folder), runner.default_folder(job)
    for output in job.outputs:
        folder.inside(out / output.name)
    report = runner.run(job, folder.inside(out), progress)
    return {
        "folder": str(folder.path / out),
        "sheet": _listed(folder, out / REPORT_HTML),
        "quote": report["quote"] and _listed(folder, out / report["quote"]["file"]),
        "outputs": [
            headline(entry, output) | {"files": [_listed(folder, out / name) for name in entry["files"]]}
            for entry, output in zip(report["outputs"], job.outputs, strict=True)
        ],
    }


def run_orders(source: JobText, orders: OrderList, progress: runner.Progress) -> dict[str, Any]:
    """Write the files of every row to `out/JOB-LIST`. A row may name only files in the job's folder."""
    name = "-".join(filter(None, [source.path.stem, Path(orders.file).stem, orders.sheet]))
    folder, out = Folder(source.path.parent), Path("out", safe_name(name))
    for depth in ("*", "*/*"):
        for path in folder.inside(out).glob(depth):
            folder.inside(path.relative_to(folder.path))
    batch = run_list(
        source.document,
        source.path,
        Path(orders.file),
        folder.path / out,
        1,
        progress,
        orders.together,
        orders.sheet,
        confined=True,
    )
    failures = [f"Row {each.order.row.number}: {each.error}" for each in batch.outcomes if each.error]
    names = list(dict.fromkeys(each.order.folder for each in batch.outcomes if not each.error))
    summary = {
        "name": f"{len(batch.outcomes) - len(failures):,} of {show_count(len(batch.outcomes), 'row')} made",
        "warnings": [each.replace("use --sheet", "choose the sheet under Order") for each in batch.warnings] + failures,
        "files": [_listed(folder, out / SUMMARY_CSV)],
    }
    made = [output for name in names[:_MOST_FOLDERS_LISTED] for output in _outputs_in(folder, out / name)]
    return {
        "folder": str(batch.folder),
        "sheet": _listed(folder, out / names[0] / REPORT_HTML) if len(names) == 1 else None,
        "quote": batch.quote and _listed(folder, out / batch.quote.name),
        "failures": len(failures),
        "outputs": [summary, *made],
    }


def _outputs_in(folder: Folder, out: Path) -> list[dict[str, Any]]:
    report = json.loads(folder.inside(out / REPORT_JSON).read_text("utf-8"))
    return [
        {
            "name": f"{out.name}, {output['name']}",
            "size": show_size(*output["size_mm"]),
            "time": show_time(output["time_s"]),
            "warnings": output["warnings"],
            "files": [_listed(folder, out / name) for name in (*output["files"], REPORT_HTML)],
        }
        for output in report["outputs"]
    ]


def _listed(folder: Folder, path: Path) -> dict[str, Any]:
    return {"name": path.name, "path": path.as_posix(), "bytes": folder.inside(path).stat().st_size}
