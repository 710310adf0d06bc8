"""Compiled kernels are kept between runs, and never outlive what they were compiled from."""

import copy
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pipeline
from pipeline.base import jit
from pipeline.cli import console
from pipeline.jit import kept_between_runs
from tests.support import job

SETTINGS = """
from typing import NamedTuple
import numpy as np
from pipeline.jit import kernel

REACH = 1
SCALE = 10
TABLE = np.array([100, 200])
UNUSED = 5

class Span(NamedTuple):
    low: int
    high: int

@kernel
def thousands(count, extra=0):
    return 1000 * count + extra
"""
KERNELS = """
import upgraded_settings
from upgraded_settings import REACH, TABLE, thousands
from pipeline.jit import kernel

@kernel
def total(span):
    return REACH + upgraded_settings.SCALE + TABLE[0] + thousands(span.low)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Import the two modules afresh, as a new process would. Gives the kernel's result, and whether it was compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    compiled = []
    monkeypatch.setattr(jit, "compile_listeners", [lambda: compiled.append(True)])

    def run(settings=SETTINGS):
        compiled.clear()
        Path("upgraded_settings.py").write_text(settings)
        Path("upgraded_kernels.py").write_text(KERNELS)
        importlib.invalidate_caches()
        try:
            module = importlib.import_module("upgraded_kernels")
            return module.total(module.upgraded_settings.Span(low=1, high=2)), bool(compiled)
        finally:
            del sys.modules["upgraded_settings"], sys.modules["upgraded_kernels"]

    return run


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("REACH = 1", "REACH = 2", (1112, True)),
        ("SCALE = 10", "SCALE = 20", (1121, True)),
        ("[100, 200]", "[300, 200]", (1311, True)),
        ("1000 * count", "2000 * count", (2111, True)),
        ("extra=0", "extra=4", (1115, True)),
        ("low: int\n    high: int", "high: int\n    low: int", (1111, True)),
        ("UNUSED = 5", "# A remark.\nUNUSED = 6", (1111, False)),
    ],
)
def test_an_upgrade_of_another_file_recompiles_just_what_it_changes(start, old, new, expected):
    assert start() == (1111, True)
    assert start(SETTINGS.replace(old, new)) == expected


@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:-9], lambda data: data[:99] + data[:98:-1]])
def test_a_damaged_file_is_compiled_again(start, damage):
    start()
    (file,) = Path("__pycache__").glob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [(1111, True), (1111, False)]


def test_a_folder_that_cannot_be_written_falls_back_on_the_users_own_and_then_on_none(start, monkeypatch):
    Path("__pycache__").touch()
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: Path("caches"))
    assert [start(), start()] == [(1111, True), (1111, False)]
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: Path("__pycache__/caches"))
    assert start() == (1111, True)


def test_a_terminal_is_told_once_that_code_is_being_compiled(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with console.progress():
        for listener in 2 * jit.compile_listeners:
            listener()
    assert capsys.readouterr().err.count("Compiling code") == 1
    assert jit.compile_listeners == []


def test_a_kernel_is_compiled_only_once_it_has_had_enough_work():
    @jit.kernel_beyond(items=10)
    def is_compiled(values):
        return np.int8(127) + values[0] > 0  # Only compiled code widens this sum.

    ones = np.ones(4, np.int8)
    assert [is_compiled(ones) for _ in range(4)] == [False, False, True, True]


@pytest.mark.parametrize(
    "data",
    [
        job({"type": "pied-de-poule", "n": 2, "repeat": [2, 2], "width": 40}),
        job({"type": "pied-de-poule", "n": 2, "repeat": [2, 2], "width": 40}, "brother-pr600"),
        job({"type": "text", "text": "Bö", "height": 8}),
        job({"type": "shape", "kind": "star", "width": 25}, "brother-pr600", stitch="fill"),
    ],
)
def test_kernels_that_may_be_interpreted_give_the_very_same_results_both_ways(data, monkeypatch):
    call, compared = jit._Kernel.__call__, []

    def both_ways(kernel, *arguments):
        is_formula = kernel.items_to_interpret > 10**12
        if is_formula or not kernel.items_to_interpret or jit._is_interpreting.get():
            return call(kernel, *arguments)
        copies = copy.deepcopy(arguments)
        result = kernel.compiled()(*arguments)
        np.testing.assert_equal((kernel.interpreted(*copies), copies), (result, arguments), kernel.py_func.__name__)
        compared.append(kernel)
        return result

    monkeypatch.setattr(jit._Kernel, "__call__", both_ways)
    pipeline.run(data)
    assert compared


@pytest.mark.parametrize("machine", ["trotec-speedy-300", "brother-pr600", "tc2-1320", "image"])
def test_a_tiny_job_loads_no_slow_library_that_it_can_do_without(machine):
    data = job({"type": "pied-de-poule", "n": 2, "repeat": [2, 2], "width": 40}, machine)
    pipeline.run(data)
    slow = {"ezdxf", "numba", "scipy", "uharfbuzz"}
    script = f"import sys, pipeline; pipeline.run({data!r}); print(sorted({slow!r} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_importing_a_drawing_for_a_laser_loads_no_other_machine():
    Path("a.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"><path stroke="red" d="M0 0H90"/></svg>')
    data = job({"type": "import", "file": "a.svg"})
    others = {f"machines.{family}.options" for family in ("embroidery", "image", "jacquard")}
    script = f"import sys, pipeline; pipeline.check({data!r}); print(sorted({others!r} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_a_kept_result_is_used_only_for_the_same_arguments(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    @kept_between_runs(library="numpy")
    def doubled(number):
        print("worked")
        return 2 * number

    assert [doubled(1), doubled(1)] == [2, 2]
    assert capsys.readouterr().out == "worked\n"
    assert [doubled(number) for number in range(200)] == list(range(0, 400, 2))
