"""Compiled kernels are kept between runs, and never outlive what they were compiled from."""

import importlib
import sys
from pathlib import Path

import pytest

from pipeline.base import jit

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
    monkeypatch.setattr("pipeline.base.kernel_cache.user_cache_dir", lambda *_, **__: "caches")
    assert [start(), start()] == [(1111, True), (1111, False)]
    monkeypatch.setattr("pipeline.base.kernel_cache.user_cache_dir", lambda *_, **__: "__pycache__/caches")
    assert start() == (1111, True)
