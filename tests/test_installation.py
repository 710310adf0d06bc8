"""The built wheel and the example plug-in, installed and run as on a user's computer."""

import json
import os
import subprocess
import sys

import ezdxf
import pytest

from tests.support import ROOT


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "Mes outils préférés"
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", folder]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, ROOT, ROOT / "docs/example-plugin"], check=True)
    return folder


@pytest.fixture
def installed(site, tmp_path):
    folder = tmp_path / "Aufträge für Jürgen"
    folder.mkdir()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site), "PYTHONIOENCODING": "cp437"}
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode("cp437")
        return done.stdout.decode("cp437")

    return folder, python


def test_the_wheel_holds_every_source_and_data_file(site):
    for package in ("pipeline", "machines", "configs", "samples"):
        files = [path for path in (ROOT / package).rglob("*.*") if path.is_file() and "__pycache__" not in path.parts]
        home = site / "pipeline" / "shipped" if package in ("configs", "samples") else site
        assert [path for path in files if not (home / path.relative_to(ROOT)).is_file()] == []
    assert not (site / "configs").exists() and not (site / "samples").exists()


def test_the_installed_copy_works_in_any_folder(installed):
    folder, python = installed
    assert "Mes outils préférés" in python("-c", "import pipeline; print(pipeline.__file__)")
    python("-m", "pipeline", "init", "import-logo")
    assert (folder / "artwork/logo.svg").is_file()
    assert "is valid" in python("-m", "pipeline", "check", "import-logo.yaml")


def test_a_plug_in_pattern_and_stage_are_listed_and_reach_a_machine(installed):
    folder, python = installed
    assert "How many half circles" in python("-m", "pipeline", "list", "rosette")
    (folder / "Größe.yaml").write_text(
        "pattern: {type: rosette, petals: 12, width: 10 cm}\nstages: [backwards]\noutputs: [trotec-speedy-300]\n"
    )
    assert "100 x 100 mm" in python("-m", "pipeline", "run", "Größe.yaml")
    (output,) = json.loads((folder / "out/Größe/report.json").read_text("utf-8"))["outputs"]
    assert output["stages"] == ["backwards"]
    (ring,) = ezdxf.readfile(folder / "out/Größe/trotec-speedy-300/Größe.dxf").modelspace()
    assert ring.closed
    assert [point[4] for point in ring] == pytest.approx([1] * 12)
