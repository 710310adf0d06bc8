import json
import os
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from pipeline.base import plugins
from pipeline.shop import samples
from tests.support import SAMPLES, fabricate


def in_new_process(*arguments, python=(), **environment):
    command = [sys.executable, *python, "-m", "pipeline", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment)


def test_init_then_check_estimate_and_run():
    assert "job.yaml" in fabricate("init").stdout
    assert fabricate("check", "job.yaml").exit_code == 0
    assert "Scoring" in fabricate("estimate", "job.yaml").stdout
    estimate = json.loads(fabricate("estimate", "job.yaml", "--json").stdout)
    assert not Path("out").exists()
    assert "report.html" in fabricate("run", "job.yaml").stdout
    report = json.loads(Path("out/job/report.json").read_text())
    report["outputs"][0].pop("sha256", None)
    assert report == estimate
    sheet = Path("out/job/report.html").read_text("utf-8")
    assert "not been calibrated" in sheet
    assert 'src="data:image/png' in sheet


def test_init_never_overwrites():
    Path("job.yaml").write_text("mine")
    assert fabricate("init").exit_code == 1
    assert Path("job.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("assignment", "status"),
    [("pattern.levels=[9,9,9,9,9]", 2), ("pattern.widht=3", 2), ("pattern.width=2m", 3), ("outputs.0.material=pvc", 3)],
)
@pytest.mark.parametrize("command", ["run", "estimate", "check"])
def test_the_exit_status_tells_a_faulty_job_from_one_that_cannot_be_made(command, assignment, status):
    result = fabricate(command, SAMPLES / "job.yaml", "--set", assignment)
    assert (result.exit_code, result.stderr[:6]) == (status, "Error:")
    assert not Path("out").exists()


def test_a_missing_job_is_a_fault_in_the_input():
    Path("bodice.yaml").touch()
    result = fabricate("run", "bodise.yaml")
    assert result.exit_code == 2
    assert "Did you mean 'bodice.yaml'?" in result.stderr


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["check", SAMPLES / "fractal.yaml"]])
def test_quick_commands_do_not_load_numba(arguments):
    result = in_new_process(*arguments, python=["-X", "importtime"])
    assert result.returncode == 0
    assert b"numba" not in result.stderr


def test_a_console_that_is_not_utf8_gets_the_nearest_characters():
    result = in_new_process("estimate", SAMPLES / "job.yaml", "--set", "outputs.0.name=Größe", PYTHONIOENCODING="ascii")
    assert result.stdout.startswith(b"Grosse: 150 x ")


def test_list_names_everything_and_describes_each():
    everything = fabricate("list").stdout
    for name in (*plugins.names("pattern"), *plugins.names("stage"), "trotec-speedy-400", "felt"):
        assert name in everything
    for name in (*plugins.names("pattern"), *plugins.names("stage"), *plugins.names("machine"), "job"):
        assert fabricate("list", name).exit_code == 0
    assert "quarter of the pitch" in " ".join(fabricate("list", "avoid-touch").stdout.split())


def test_the_schema_accepts_every_sample_and_refuses_a_misspelt_key():
    validator = jsonschema.Draft202012Validator(json.loads(fabricate("schema").stdout))
    validator.check_schema(validator.schema)
    for name, path in samples.paths().items():
        assert validator.is_valid(yaml.safe_load(path.read_text("utf-8"))), name
    job = yaml.safe_load((SAMPLES / "job.yaml").read_text())
    job["pattern"]["widht"] = 3
    assert not validator.is_valid(job)
