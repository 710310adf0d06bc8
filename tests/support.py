"""Helpers that many tests share."""

from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from pipeline.cli import app
from pipeline.context import Context
from pipeline.job import load_job
from pipeline.runner.loads import Loads

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
REFERENCE_DATA = ROOT.parent / "shared" / "data"


def reference_files(folder):
    """Parameters for each real file written by another program; one skipped test where they are absent."""
    files = sorted((REFERENCE_DATA / folder).glob("*"))
    absent = pytest.mark.skip(reason=f"no reference files in ../shared/data/{folder}")
    return [pytest.param(path, id=path.name) for path in files] or [pytest.param(None, marks=absent)]


def reference_file(name):
    if not (REFERENCE_DATA / name).exists():
        pytest.skip(f"no reference file ../shared/data/{name}")
    return REFERENCE_DATA / name


def fabricate(*arguments):
    """Run the command in this process. The result has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def job(pattern, machine="trotec-speedy-300", **output):
    return {"name": "job", "pattern": pattern, "outputs": [{"machine": machine, **output}]}


def composed(data, context=None):
    """The design of a job's first output before its machine has it, laid out if the job asks for that."""
    loaded = load_job(data)
    return Loads(loaded, replace(context or Context(), locate=loaded.document.at)).of(loaded.outputs[0])[1][0].design


def build(pattern, context=None):
    """The artwork of a pattern given as it is in a job."""
    return load_job(job(pattern)).layers[0].pattern.build(context or Context())
