import json
import subprocess
import sys
from pathlib import Path

import pytest

from pipeline.job import load_job, record
from pipeline.shop import samples
from tests.support import fabricate

# One of each family is run twice; for the rest it is enough that the recorded job reads as the same job.
REPEATED = ("garment", "sew-badge", "weave-houndstooth", "image-proof")
RELEASED = json.loads((Path(__file__).parent / "released" / "samples.json").read_text("utf-8"))


@pytest.mark.parametrize("name", samples.paths())
def test_each_sample_runs_from_init_and_its_report_repeats_it(name):
    assert fabricate("init", name).exit_code == 0
    result = fabricate("run", f"{name}.yaml", "--out", "first")
    assert result.exit_code == 0, result.stderr
    first = json.loads(Path("first/report.json").read_text("utf-8"))
    assert record.resolved(load_job("first/report.json")) == first["job"]
    for output, released in zip(first["outputs"], RELEASED.get(name, ()), strict=name in RELEASED):
        assert set(released["files"]) <= {*output["files"], *output["previews"]}
        assert output["size_mm"] == pytest.approx(released["size_mm"], abs=0.01)
    if name in REPEATED:
        assert fabricate("run", "first/report.json", "--out", "again").exit_code == 0
        again = json.loads(Path("again/report.json").read_text("utf-8"))
        assert again["outputs"] == first["outputs"]


def test_every_released_sample_is_still_shipped():
    assert set(RELEASED) <= set(samples.paths())


def test_checking_any_sample_never_loads_numba():
    script = """
import sys
from pipeline import runner
from pipeline.shop import samples
from pipeline.job import load_job
for name, path in samples.paths().items():
    runner.check(load_job(path))
    assert "numba" not in sys.modules, name
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
