"""What calibration writes: the test jobs, and the shop's profile."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from pipeline import runner
from pipeline.artwork import Drawing, svg
from pipeline.base.errors import FabricateError, JobError
from pipeline.base.files import find_file, replace_file
from pipeline.base.spelling import canonical
from pipeline.base.spreadsheet import to_csv
from pipeline.job import Output, catalogue, load_job
from pipeline.job.document import Document
from pipeline.machine import Trial
from pipeline.shop.calibration.fit import Fit

TIMES_FILE = "times.csv"
_HEADING = "# Written by `fabricate calibrate`. Name this file as the `machine` of a job.\n"


def write_trials(
    output: Output, machine: str, material: str | None, folder: Path, progress: Callable[[str], None]
) -> list[dict[str, Any]]:
    """Write each test job with its machine files, and a sheet to enter the times in. Returns their reports."""
    trials = output.machine.trials()
    if not trials:
        raise JobError(f"{output.profile.name} has no time to calibrate.", "Name a laser, embroidery machine or loom.")
    if (folder / TIMES_FILE).exists():
        cause = f"'{folder / TIMES_FILE}' is already there, perhaps with times in it."
        raise FabricateError(cause, "Fit them with --times, or choose another folder with --out.")
    folder.mkdir(parents=True, exist_ok=True)
    machine = _as_seen_from(folder, machine, catalogue.MACHINES)
    shelf = catalogue.materials(output.machine.profile.family)
    if material:
        material = _as_seen_from(folder, material, shelf)
    elif output.material:
        material = output.material.shipped_name
    rows, reports = [["job", "minutes", "seconds", "# what it measures"]], []
    for number, trial in enumerate(trials, 1):
        path = folder / f"{number:02}-{trial.name}.yaml"
        progress(f"Writing {path.name}")
        _write_job(trial, path, machine, material)
        reports.append(runner.run(load_job(path), path.with_suffix("")))
        rows.append([path.name, "", "", trial.purpose])
    replace_file(folder / TIMES_FILE, to_csv(rows))
    return reports


def _as_seen_from(folder: Path, reference: str, shelf: catalogue.Shelf) -> str:
    if canonical(reference) in shelf.paths():
        return canonical(reference)
    path = find_file(reference, Path()).resolve()
    return (
        Path(os.path.relpath(path, folder.resolve())).as_posix()
        if path.anchor == folder.resolve().anchor
        else str(path)
    )


def _write_job(trial: Trial, path: Path, machine: str, material: str | None) -> None:
    pattern = trial.artwork
    if isinstance(pattern, Drawing):
        artwork = path.with_suffix(".svg")
        with svg.document(artwork, pattern.bounds.right, pattern.bounds.bottom, trial.name) as stream:
            for layer in pattern.layers:
                svg.write_layer(stream, replace(layer, stroke_width=layer.stroke_width or 0.1))
        pattern = {"type": "import", "file": artwork.name}
    output: dict[str, Any] = {"machine": machine, "stages": [], **trial.output}
    if material:
        output["material"] = {"extends": material, **trial.output.get("material", {})}
    path.write_text(f"# Measures {trial.purpose}.\n{_as_yaml({'pattern': pattern, 'outputs': [output]})}", "utf-8")


def save_profile(fit: Fit, machine: str, path: Path) -> None:
    """Write a profile that extends the machine. Calibrating again keeps whatever the shop has added to it."""
    profile: dict[str, Any] = {"version": catalogue.FORMAT_VERSION}
    if path.exists():
        earlier = Document.read(path).data
        if not isinstance(earlier, dict) or "calibration" not in earlier:
            raise FabricateError(f"'{path}' is already there.", "Choose another name with --save.")
        profile |= earlier
    base = _as_seen_from(path.parent, machine, catalogue.MACHINES)
    if base != path.name:
        profile["extends"] = base
    profile["timing"] = {key: float(f"{value:.5g}") for key, value in fit.figures.items()}
    profile["calibration"] = {
        "runs": len(fit.used),
        "scatter": round(fit.scatter, 4),
        "not-found": fit.not_found,
        "figures": list(fit.figures),
        "covariance": [[round(float(value), 8) + 0.0 for value in row] for row in fit.covariance],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, (_HEADING + _as_yaml(profile)).encode())


def save_material(keys: dict[str, Any], output: Output, material: str | None, path: Path) -> None:
    """Write a material with these keys that extends the output's. What an earlier calibration saved there is kept."""
    document = Document({"version": catalogue.FORMAT_VERSION})
    if path.exists():
        document = Document.read(path)
        if not isinstance(document.data, dict) or not set(keys) <= set(document.data):
            raise FabricateError(f"'{path}' is already there.", "Choose another name with --save.")
    base: dict[str, Any] = {}
    if material:
        base = {"extends": _as_seen_from(path.parent, material, catalogue.materials(output.machine.profile.family))}
    elif output.material:
        # A profile's own material has no name that would lead to it from here.
        is_shipped = output.material.shipped_name and not output.material.own_keys
        base = {"extends": output.material.shipped_name} if is_shipped else dict(output.material.document.data)
    if base.get("extends") == path.name:
        base = {}
    merged = Document(keys).over(document.over(Document(base)))
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, (_HEADING.replace("`machine`", "`material`") + _as_yaml(merged.data)).encode())


def _as_yaml(data: dict[str, Any]) -> str:
    return yaml.safe_dump(data, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
