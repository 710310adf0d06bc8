import errno
import json
import re
from pathlib import Path

import pytest

import pipeline
from machines.laser import dxf
from tests.support import job

OUT = Path("out")


def run(width=50, **output):
    return pipeline.run(job({"type": "fractal-pied-de-poule", "levels": [1], "width": width}, **output), OUT)


def contents():
    return {path.relative_to(OUT).as_posix(): path.is_dir() or path.read_bytes() for path in OUT.rglob("*")}


def test_a_run_writes_the_designed_layout_and_returns_its_report():
    report = run()
    assert report == json.loads((OUT / "report.json").read_text())
    inside = {f"trotec-speedy-300{name}" for name in ("", "/job.svg", "/job.dxf", "/preview.png")}
    assert set(contents()) == {"report.html", "report.json", *inside}


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_full_disk_or_ctrl_c_leaves_the_last_output_whole(fault, monkeypatch):
    def fail(path, *_):
        path.write_text("half a file")
        raise fault

    run()
    before = contents()
    monkeypatch.setattr(dxf, "write_dxf", fail)
    with pytest.raises((pipeline.FabricateError, KeyboardInterrupt)):
        run(60)
    assert contents() == before


@pytest.mark.parametrize("failing_move", range(10))
def test_a_file_held_open_during_the_swap_leaves_the_last_output_whole(failing_move, monkeypatch):
    run()
    before, moves, move = contents(), iter(range(99)), Path.replace

    def sometimes(source, target):
        if next(moves) == failing_move:
            raise PermissionError(errno.EACCES, "The file is in use")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", sometimes)
    with pytest.raises(pipeline.FabricateError, match="in use") as raised:
        run(60)
    assert contents() == before
    assert re.match(r"'out.(report|trotec-speedy-300.\w+)\.\w+' cannot be written", str(raised.value))
    assert "close it" in str(raised.value)


def test_earlier_machine_files_go_and_the_users_own_stay():
    run()
    (OUT / "trotec-speedy-300" / "notes.txt").write_text("mine")
    run(name="second")
    run(name="third", formats="svg")
    assert {name for name in contents() if "/" in name} == {
        "trotec-speedy-300/notes.txt",
        "third/job.svg",
        "third/preview.png",
    }
    assert not (OUT / "second").exists()


def test_a_file_that_we_did_not_write_is_never_overwritten():
    OUT.mkdir()
    (OUT / "report.html").write_text("mine")
    with pytest.raises(pipeline.FabricateError, match="in the way"):
        run()
    assert contents() == {"report.html": b"mine"}


def test_an_edited_report_cannot_make_a_run_remove_files_elsewhere():
    report = run()
    Path("precious").write_text("mine")
    report["outputs"][0]["files"] += ["../precious", str(Path("precious").resolve())]
    (OUT / "report.json").write_text(json.dumps(report))
    run()
    assert Path("precious").exists()


@pytest.mark.parametrize(
    "name", ["../../up", "CON", "aux .x", "CONIN$", "COM¹", "a:b*c?", "x" * 400, "...", "<script>alert(1)</script>"]
)
def test_any_name_gives_safe_files_and_stays_text_on_the_sheet(name):
    pipeline.run(job({"type": "fractal-pied-de-poule", "levels": [1]}, name=name, formats="svg") | {"name": name}, OUT)
    (written,) = Path().rglob("*.svg")
    assert written.parent.parent == OUT
    assert not set(written.name) & set('<>:"/\\|?*')
    assert written.name.split(".")[0].strip() not in ("CON", "aux", "CONIN$", "COM¹")
    assert "<script>" not in (OUT / "report.html").read_text("utf-8")
