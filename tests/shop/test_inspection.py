import json
from pathlib import Path

import pytest

import pipeline
from tests.support import SAMPLES, fabricate, job, reference_files

FRACTAL = {"type": "fractal-pied-de-poule", "levels": [1, 1], "width": 120}
HOUNDSTOOTH = {"type": "pied-de-poule", "n": 2}


def inspect(path, *arguments):
    result = fabricate("inspect", path, "--json", "--out", "seen", *arguments)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("pattern", "machine", "format_"),
    [
        (FRACTAL, "trotec-speedy-300", "svg"),
        (FRACTAL, "trotec-speedy-300", "dxf"),
        (FRACTAL, "brother-pr600", "dst"),
        (FRACTAL, "brother-pr600", "pes"),
        (HOUNDSTOOTH, "tc2-1320", "wif"),
        (HOUNDSTOOTH, "tc2-1320", "tiff"),
    ],
)
def test_our_own_file_is_seen_as_it_was_planned(pattern, machine, format_):
    (made,) = pipeline.run(job(pattern, machine, formats=format_), "made")["outputs"]
    path = Path("made", made["files"][0]).rename("no extension")
    assert inspect(path)["content"]
    assert Path("seen/preview.png").exists()
    (seen,) = inspect(path, "--machine", machine)["outputs"]
    assert seen["size_mm"][0] == pytest.approx(made["size_mm"][0], abs=0.2)
    if format_ != "tiff":  # A lift plan does not say which weft each pick takes.
        assert seen["time_s"] == pytest.approx(made["time_s"], rel=0.03)
    assert seen["cost"]["total"] > 0
    assert {file.suffix for file in Path("seen").rglob("*.*")} == {".png", ".html", ".json"}


@pytest.mark.parametrize("path", [*reference_files("embroidery"), *reference_files("wif")])
def test_a_customers_file_is_described(path):
    assert inspect(path)["content"]


def test_the_machines_checks_apply():
    pipeline.run(job(FRACTAL, "tajima-300"), "made")
    assert fabricate("inspect", "made/tajima-300/job.dst", "--machine", "brother-se400").exit_code == 3
    assert fabricate("inspect", SAMPLES / "artwork" / "bodice.dxf", "--machine", "trotec-speedy-100").exit_code == 3
    result = fabricate("inspect", "made/tajima-300/job.dst", "--machine", "trotec-speedy-100")
    assert result.exit_code == 2
    assert "embroidery family" in result.stderr


@pytest.mark.parametrize("content", [b"", b"hello", b"LA:" + bytes(40), b"#PES0001\xff\xff", b"II*\0", b"[WIF]\n"])
def test_a_file_that_is_nothing_known_is_named(content):
    Path("thing.dst").write_bytes(content)
    result = fabricate("inspect", "thing.dst")
    assert result.exit_code == 2
    assert "thing.dst" in result.stderr


def test_set_reaches_the_import_and_is_refused_for_a_machine_file():
    logo = SAMPLES / "artwork" / "logo.svg"
    (output,) = inspect(logo, "--machine", "trotec-speedy-300", "--set", "pattern.width=5cm")["outputs"]
    assert output["size_mm"][0] == pytest.approx(50)
    pipeline.run(job({"type": "pied-de-poule"}, "janome-400e"), "made")
    for path, machine in ((logo, "trotec-speedy-300"), ("made/janome-400e/job.dst", "janome-400e")):
        assert fabricate("inspect", path, "--machine", machine, "--set", "pattern.widht=5cm").exit_code == 2
