"""The portable folder's icon."""

import json
import sys
import webbrowser
from pathlib import Path

import pytest

from pipeline import cli
from pipeline.cli import desktop, studio
from tests.support import SAMPLES, job


@pytest.fixture
def drop(monkeypatch, tmp_path):
    """Drop files on the icon. Gives the pages that were opened, and "held" if the window waited for Enter."""
    seen = []
    monkeypatch.setattr(cli, "prepare_process", lambda: None)
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path / "Documents")
    monkeypatch.setattr(webbrowser, "open", lambda page: seen.append(Path(page).relative_to(tmp_path).as_posix()))
    monkeypatch.setattr("builtins.input", lambda _: seen.append("held"))
    Path("jobs").mkdir()
    Path("jobs/a.yaml").write_text(json.dumps(job({"type": "fractal-pied-de-poule", "levels": [1]}, "image")))

    def start(*files):
        monkeypatch.setattr(sys, "argv", ["fabricate", *(str(tmp_path / file) for file in files)])
        try:
            desktop.main()
        except SystemExit as ending:
            seen.append(ending.code)
        return seen

    return start


def test_a_job_is_made_beside_itself_and_a_drawing_is_inspected(drop):
    Path("jobs/logo.svg").write_bytes((SAMPLES / "artwork/logo.svg").read_bytes())
    pages = drop("jobs/a.yaml", "jobs/logo.svg")
    assert pages == ["jobs/out/job/report.html", "jobs/out/inspect-logo.svg/report.html"]
    assert all(Path(page).is_file() for page in pages)


def test_a_job_in_a_read_only_folder_is_made_among_the_documents(drop, monkeypatch):
    monkeypatch.setattr(desktop, "_is_writable", lambda _: False)
    assert drop("jobs/a.yaml") == ["Documents/fabricate/out/job/report.html"]


def test_a_fault_stops_no_other_job_and_its_message_stays_on_the_screen(drop, capsys):
    Path("jobs/bad.yaml").write_text("patern: x")
    assert drop("jobs/bad.yaml", "jobs/a.yaml") == ["jobs/out/job/report.html", "held", 1]
    assert "Did you mean 'pattern'" in capsys.readouterr().err


def test_a_double_click_opens_the_studio_among_the_documents(drop, monkeypatch, tmp_path):
    folders = []
    monkeypatch.setattr(studio, "studio", lambda: folders.append(Path.cwd()))
    assert drop() == []
    assert folders == [tmp_path / "Documents/fabricate"]
