"""Calibration against simulated machines whose settings it is not told, with 2% noise on every time."""

import csv
import json
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

import pipeline
from pipeline.job import load_job
from tests.shop.calibration import simulation
from tests.support import SAMPLES, fabricate, job

LASER, EMBROIDERY, LOOM = "trotec-speedy-300", "tajima-300", "tc2-1320"
LOGO = {"type": "import", "file": str(SAMPLES / "artwork" / "logo.svg")}
HIDDEN_LASER = {
    "speed": 640.0,
    "acceleration": 900.0,
    "deviation": 0.025,
    "segment": 0.005,
    "start": 0.12,
    "travel": 300.0,
    "raster": 2500.0,
    "raster_acceleration": 25_000.0,
}
HIDDEN_EMBROIDERY = {"rpm": 520, "trim": 6.5, "change": 24, "frame": 60}
HIDDEN_LOOM = {"pick": 5.5, "change": 2.2, "advance_every_mm": 50, "advance": 25}
OTHER_JOBS = {
    LASER: [
        job({"type": "fractal-pied-de-poule", "levels": [2, 1], "width": 120}),
        job({"type": "lsystem", "preset": "koch", "depth": 4, "width": 200}),
        job({"type": "tiling", "kind": "penrose-rhombs", "depth": 3, "width": 200}) | {"operation": "cut"},
        job(LOGO) | {"operation": "engrave"},
    ],
    EMBROIDERY: [
        job(LOGO, EMBROIDERY),
        job({"type": "fractal-pied-de-poule", "levels": [1, 1], "width": 150}, EMBROIDERY),
        job({"type": "automaton", "cells": 24, "steps": 12}, EMBROIDERY),
    ],
    LOOM: [
        job({"type": "pied-de-poule", "n": 2, "width": 50}, LOOM, length="1 m"),
        job({"type": "automaton", "cells": 60, "steps": 20}, LOOM),
    ],
}


def simulated(job_source, folder):
    (output,) = load_job(job_source).outputs
    if output.machine.profile.family == "laser":
        return simulation.laser(next(folder.glob("*/*.svg")), output.machine.material, HIDDEN_LASER)
    if output.machine.profile.family == "embroidery":
        return simulation.embroidery(next(folder.glob("*/*.dst")), HIDDEN_EMBROIDERY)
    sheet = json.loads((folder / "report.json").read_text("utf-8"))["outputs"][0]
    return simulation.loom(
        next(folder.glob("*/*.picks.csv")), sheet["figures"]["picks_per_cm"], sheet["size_mm"][1], HIDDEN_LOOM
    )


@pytest.fixture(scope="module")
def timed_trials(tmp_path_factory):
    @cache
    def of(machine):
        folder = tmp_path_factory.mktemp("trials")
        assert fabricate("calibrate", machine, "--out", folder).exit_code == 0
        rows = csv.DictReader((folder / "times.csv").read_text("utf-8-sig").splitlines())
        jobs = [folder / row["job"] for row in rows]
        noise = np.random.default_rng(1).normal(1, 0.02, len(jobs))
        return {path: simulated(path, path.with_suffix("")) * factor for path, factor in zip(jobs, noise, strict=True)}

    return of


def calibrate(machine, times, *arguments):
    rows = "".join(
        f"{path};{seconds // 60:.0f};{f'{seconds % 60:.1f}'.replace('.', ',')}\r\n" for path, seconds in times
    )
    Path("times.csv").write_text(f"Job;Minutes;Seconds\r\n{rows}", "cp1252")
    return fabricate("calibrate", machine, "--times", "times.csv", "--save", "shop.yaml", *arguments)


def on_shop_machine(data):
    return data | {"outputs": [data["outputs"][0] | {"machine": "shop.yaml"}]}


@pytest.mark.parametrize("machine", OTHER_JOBS)
def test_jobs_outside_the_fit_are_timed_within_five_per_cent(machine, timed_trials):
    result = calibrate(machine, timed_trials(machine).items())
    assert result.exit_code == 0
    assert "conflict" not in result.stderr
    for data in map(on_shop_machine, OTHER_JOBS[machine]):
        (output,) = pipeline.run(data, "out")["outputs"]
        true = simulated(data, Path("out"))
        low, high = output["time_range_s"]
        assert output["time_s"] == pytest.approx(true, rel=0.05)
        assert low < true < high < 1.25 * low
        assert "The time is calibrated" in Path("out/report.html").read_text("utf-8")
        shutil.rmtree("out")


def test_too_few_times_name_the_figures_not_found_and_widen_the_range(timed_trials):
    result = calibrate(LASER, list(timed_trials(LASER).items())[:2])
    assert "full-speed-mm-s" in result.stdout
    assert "could not be found" in result.stderr
    assert "raster-speed-mm-s" in result.stderr
    assert yaml.safe_load(Path("shop.yaml").read_text())["timing"]["raster-speed-mm-s"] == 3550
    low, high = pipeline.run(on_shop_machine(OTHER_JOBS[LASER][3]), "out")["outputs"][0]["time_range_s"]
    assert high > 2 * low


def test_a_mistyped_time_is_named_and_left_out(timed_trials):
    times = list(timed_trials(LASER).items())
    result = calibrate(LASER, [*times, (times[0][0], 2 * times[0][1])])
    assert "conflict" in result.stderr
    assert f"(row {len(times) + 2})" in result.stderr
    assert yaml.safe_load(Path("shop.yaml").read_text())["timing"]["full-speed-mm-s"] == pytest.approx(640, rel=0.05)


def test_two_times_that_contradict_each_other_settle_nothing(timed_trials):
    path = next(iter(timed_trials(LASER)))
    result = calibrate(LASER, [(path, 50), (path, 100)])
    assert result.exit_code == 2
    assert "could not be found: full-speed-mm-s" in result.stderr
    assert not Path("shop.yaml").exists()


def test_calibrating_again_keeps_what_the_shop_added_and_no_other_file_is_overwritten(timed_trials):
    times = list(timed_trials(LASER).items())[:2]
    Path("shop.yaml").write_text("extends: trotec-speedy-300")
    assert calibrate(LASER, times).exit_code == 1
    Path("shop.yaml").unlink()
    calibrate(LASER, times)
    Path("shop.yaml").write_text(Path("shop.yaml").read_text() + "setup-minutes: 3\n")
    assert calibrate("shop.yaml", times).exit_code == 0
    profile = yaml.safe_load(Path("shop.yaml").read_text())
    assert (profile["extends"], profile["setup-minutes"]) == (LASER, 3)


@pytest.mark.parametrize(
    ("row", "message"),
    [("a.yaml,1:30,", "line 2: .*hours and minutes"), ("a.yaml,,", "No time"), ("a.yaml,,5", "line 2: .*no file")],
)
def test_a_faulty_sheet_of_times_is_refused(row, message):
    Path("times.csv").write_text(f"job,minutes,seconds\n{row}\n")
    result = fabricate("calibrate", LASER, "--times", "times.csv")
    assert result.exit_code == 2
    assert re.search(message, result.stderr)


def test_seconds_typed_as_minutes_draw_a_warning(timed_trials):
    result = calibrate(LASER, [(path, 60 * seconds) for path, seconds in timed_trials(LASER).items()])
    assert "in their own columns" in result.stderr
