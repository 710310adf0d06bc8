"""What a report records so that an order can be repeated, and reading that back as a job."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pipeline.base.errors import JobError
from pipeline.base.files import sha256
from pipeline.base.options import Options
from pipeline.job.catalogue import Entry
from pipeline.job.document import Document
from pipeline.job.model import Job, Output
from pipeline.patterns.given import Given

_TODAYS = ("rates", "timing", "price")
"""Shipped figures with these words in their keys change no file, so a repeat order takes the current ones."""


def of(job: Job, inputs: Iterable[Path]) -> dict[str, Any]:
    """The job with every default written out, and the hash of each file that it read."""
    folder = job.folder.resolve()
    return {
        "job": resolved(job)
        if job.layers and not any(isinstance(each.pattern, Given) for each in job.layers)
        else None,
        "job_folder": str(folder),
        "inputs": [
            {"file": _relative(path, folder), "sha256": sha256(path), "artwork": path not in job.inputs}
            for path in dict.fromkeys(inputs)
        ],
    }


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder)).as_posix()
    except ValueError:  # On another drive.
        return str(path.resolve())


def resolved(job: Job) -> dict[str, Any]:
    """A job that needs no profile or material file, and does not change when shipped defaults do."""
    layers = [
        _dumped(layer.options, exclude={"pattern"}) | {"pattern": {"type": layer.type, **_dumped(layer.pattern)}}
        for layer in job.layers
    ]
    general = _dumped(job.keys, exclude={"pattern", "operation", "layers", "stages", "outputs", "order_list"})
    return general | {"name": job.name, "layers": layers, "outputs": [_resolved_output(each) for each in job.outputs]}


def _resolved_output(output: Output) -> dict[str, Any]:
    machine = output.machine
    material = {"material": _in_place(output.material, machine.material)} if output.material else {}
    return {
        "name": output.name,
        "machine": _in_place(output.profile, machine.profile),
        **material,
        **{key: value for key in ("layers", "fabric") if (value := getattr(output, key))},
        "stages": [{step.name: _dumped(step.stage)} for step in output.stages],
        **_dumped(machine.settings),
    }


def _in_place(entry: Entry, options: Options) -> dict[str, Any]:
    values, as_set = _dumped(options), _dumped(options, exclude_unset=True)
    for key in [key for key in values if any(word in key for word in _TODAYS)]:
        values.pop(key)
        if key in entry.own_keys:
            values[key] = as_set[key]
    return ({"extends": entry.shipped_name} if entry.shipped_name else {}) | values


def _dumped(options: Options, **choice: Any) -> dict[str, Any]:
    return options.model_dump(mode="json", by_alias=True, exclude_none=True, **choice)


def is_report(data: Any) -> bool:
    """Whether this data is a `report.json`, and not a job."""
    return isinstance(data, Mapping) and {"job", "job_folder", "inputs"} <= set(data)


def reorder(report: Document, path: Path) -> tuple[Document, Path]:
    """The job in a report, and where it would lie. Its artwork must be as it was, there or beside the report."""
    with report.at():
        try:
            artwork = {entry["file"]: entry["sha256"] for entry in report.data["inputs"] if entry["artwork"]}
            folders = [Path(report.data["job_folder"]), path.parent, Path()]
            changed = [[name for name in artwork if _hash_of(folder / name) != artwork[name]] for folder in folders]
        except (KeyError, TypeError):
            raise JobError("The report is damaged.", "Run the original job instead.", key="inputs") from None
        if not report.data["job"]:
            raise JobError("This report was not made from a job file.", "Repeat the command or script that made it.")
        if all(changed):
            raise JobError(
                f"'{folders[0] / changed[0][0]}' has changed or gone since this report was made.",
                "For an identical order, put the earlier file beside the report. For a new one, run the job.",
            )
    return report.part(report.data["job"], ("job",)), folders[changed.index([])] / path.name


def _hash_of(path: Path) -> str | None:
    return sha256(path) if path.is_file() else None
