"""A kill or a full disk at every step of replacing an output, and two runs at once."""

import errno
import io
import itertools
import json
import logging
import os
import shutil
import signal
import threading
from pathlib import Path

import pytest

from pipeline import FabricateError
from pipeline.cli.console import stopping_tidily
from pipeline.runner import folder_lock, output_folder
from pipeline.runner.swap import NOTE
from tests.support import SAMPLES, fabricate

OUT = Path("out")
OLD = ("laser/a.svg", "laser/b.svg", "loom/a.bmp")
NEW = ("laser/a.svg", "laser/c.svg", "needle/a.dst")
MINE = {"laser/notes.txt": "mine"}
STEPS = [(os, "replace"), (os, "unlink"), (os, "mkdir"), (os, "rmdir"), (io, "open")]


def output(label, names):
    report = json.dumps({"label": label, "outputs": [{"files": names, "previews": []}]})
    return dict.fromkeys(names, label) | {"report.json": report, "report.html": label}


def write(label, names, meanwhile=lambda: None, progress=lambda _: None):
    files = output(label, names)
    with output_folder.replacing(OUT, list(files), progress) as scratch:
        meanwhile()
        for name, text in files.items():
            (scratch / name).write_text(text)


def visible():
    files = {path.relative_to(OUT).as_posix(): path for path in OUT.rglob("*") if path.is_file()}
    return {name: path.read_text() for name, path in files.items() if not name.startswith(".") and name != NOTE}


def hidden():
    return [path.name for path in (*OUT.glob(".*"), *OUT.glob(NOTE))]


def start_over():
    shutil.rmtree(OUT, ignore_errors=True)
    write("old", OLD)
    (OUT / "laser/notes.txt").write_text("mine")


def before_step(number, fault, patch):
    """Call `fault` ahead of that change to the disk, counted from 0. Returns the counter."""
    steps = itertools.count()

    def counted(real):
        def call(*arguments, **options):
            if next(steps) == number:
                fault()
            return real(*arguments, **options)

        return call

    for module, name in STEPS:
        patch.setattr(module, name, counted(getattr(module, name)))
    return steps


def killed_at(number, work):
    """Do the work in a copy of this process that ends without tidying up. False if it has fewer steps."""
    if not (child := os.fork()):
        try:
            before_step(number, lambda: os._exit(9), pytest.MonkeyPatch())
            work()
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


def assert_whole_or_flagged():
    files = visible()
    wholes = [output("old", OLD) | MINE, output("new", NEW) | MINE]
    assert MINE.items() <= files.items()
    assert files in wholes or "Use none of them" in (OUT / NOTE).read_text()
    assert any(files.items() <= whole.items() for whole in wholes)
    if "report.json" in files or "report.html" in files:
        assert any(files | {"report.json": whole["report.json"]} == whole for whole in wholes)


def mend():
    """A run that gets no further than mending the folder."""
    with pytest.raises(ZeroDivisionError):
        write("third", OLD, meanwhile=lambda: 1 / 0)


@pytest.fixture
def said(monkeypatch):
    messages = []
    monkeypatch.setattr(logging.getLogger("fabricate"), "warning", messages.append)
    return messages


needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_step_mixes_nothing_and_the_next_run_mends_it_and_says_so(said):
    outcomes = set()
    for step in itertools.count():
        start_over()
        if not killed_at(step, lambda: write("new", NEW)):
            break
        assert_whole_or_flagged()
        was_whole = "report.json" in visible()
        said.clear()
        mend()
        assert visible() in (output("old", OLD) | MINE, output("new", NEW) | MINE)
        assert hidden() == []
        assert was_whole or "changes were undone" in said[0]
        outcomes.add((was_whole, visible()["report.html"]))
    assert outcomes == {(True, "old"), (False, "old"), (True, "new")}


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_step_of_mending_is_mended_too(said):
    def all_but_the_last_move():
        move = os.replace
        os.replace = lambda old, new: os._exit(9) if Path(old).match("new/report.json") else move(old, new)
        write("new", NEW)

    for step in itertools.count():
        start_over()
        assert killed_at(-1, all_but_the_last_move)
        if not killed_at(step, mend):
            break
        assert_whole_or_flagged()
        mend()
        assert visible() == output("old", OLD) | MINE
    assert step > 10


def fill_the_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_at_any_step_leaves_a_whole_output_and_a_true_message(said):
    for step in itertools.count():
        start_over()
        message = ""
        with pytest.MonkeyPatch.context() as patch:
            steps = before_step(step, fill_the_disk, patch)
            try:
                write("new", NEW)
            except FabricateError as error:
                message = str(error)
        if next(steps) <= step:
            break
        assert not message or ("Free some disk space" in message and ".fabricate" not in message)
        is_new = not message or "may be incomplete" in message
        assert visible() == (output("new", NEW) if is_new else output("old", OLD)) | MINE
    assert step > 20


def test_a_second_run_waits_for_the_first():
    waiting = threading.Event()
    second = threading.Thread(target=write, args=("new", NEW), kwargs={"progress": lambda _: waiting.set()})

    def start_the_second():
        second.start()
        assert waiting.wait(30)

    write("old", OLD, meanwhile=start_the_second)
    second.join()
    assert visible() == output("new", NEW)
    assert hidden() == []


def test_a_run_that_has_waited_too_long_says_that_the_folder_is_in_use(monkeypatch):
    def second():
        with pytest.raises(FabricateError, match="in use by another run"):
            write("new", NEW)

    monkeypatch.setattr(folder_lock, "PATIENCE_S", 0)
    write("old", OLD, meanwhile=second)
    assert visible() == output("old", OLD)


@pytest.mark.parametrize("files_that_fit", [0, 1])
def test_init_on_a_full_disk_leaves_nothing(files_that_fit, monkeypatch):
    write_bytes, count = Path.write_bytes, itertools.count()

    def until_full(path, content):
        if next(count) == files_that_fit:
            path.touch()
            fill_the_disk()
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    assert "Free some disk space" in fabricate("init", "import-logo").stderr
    assert list(Path().iterdir()) == []
    assert fabricate("init", "import-logo").exit_code == 0


def test_a_warning_that_three_outputs_share_is_printed_once():
    Path("art.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="50mm" height="50mm" viewBox="0 0 50 50">'
        '<rect width="40" height="40" fill="none" stroke="red"/><video/><foreignObject width="9" height="9"/></svg>'
    )
    outputs = [{"machine": "image", "name": name, "formats": "svg"} for name in "abc"]
    Path("job.yaml").write_text(json.dumps({"pattern": {"type": "import", "file": "art.svg"}, "outputs": outputs}))
    warnings = fabricate("estimate", "job.yaml").stderr.splitlines()
    assert warnings and len(warnings) == len(set(warnings))


def test_a_batch_does_not_start_in_a_folder_that_another_holds(monkeypatch):
    monkeypatch.setattr(folder_lock, "PATIENCE_S", 0)
    with folder_lock.locked(OUT, lambda _: None):
        result = fabricate("batch", SAMPLES / "orders.yaml", SAMPLES / "orders.csv", "--out", OUT)
    assert "in use by another run" in result.stderr
    assert list(OUT.iterdir()) == []


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_run_that_is_asked_to_stop_at_any_step_leaves_a_whole_output():
    for step in itertools.count():
        start_over()
        if not (child := os.fork()):
            try:
                with stopping_tidily():
                    before_step(step, lambda: signal.raise_signal(signal.SIGTERM), pytest.MonkeyPatch())
                    write("new", NEW)
                os._exit(0)
            finally:
                os._exit(1)
        has_finished = os.waitpid(child, 0)[1] == 0
        assert visible() in (output("old", OLD) | MINE, output("new", NEW) | MINE)
        if has_finished:
            break
    assert step > len(NEW)
