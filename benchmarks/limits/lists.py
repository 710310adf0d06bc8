"""Order lists, lists of cones, and other tables."""

from __future__ import annotations

from benchmarks import oversize as make
from benchmarks.limits.job_files import LOOM, SEW, imported, job
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import each


def _batch(name: str, content: str | bytes | int, flags: str = "") -> Files:
    return job() | {name: content, "command": f"batch job.yaml {name} {flags}"}


def _lone_far_cell(cells: int) -> Files:
    """In the last of a sheet's 16,384 columns."""
    return _batch("a.xlsx", make.xlsx(f'<row><c r="XFD{cells // 16384 + 1}"><v>1</v></c></row>'))


def _tens_together(pieces: int) -> Files:
    return _batch("a.csv", "Name,Quantity\n" + each("N{0},10\n", pieces // 10), "--together")


def _yarns(count: int) -> Files:
    cones = "Colour\n" + each("#{0:06X}\n", count)
    return imported("a.png", make.png(99, 99), output=f"{LOOM}, cones: a.csv") | {"a.csv": cones}


def _palette_of_threads(count: int) -> Files:
    return job(output=f"{SEW}, threads: a.gpl") | {"a.gpl": "GIMP Palette\n" + each("1 2 3 T {0}\n", count)}


def _table_of_threads(count: int) -> Files:
    return job(output=f"{SEW}, threads: a.csv") | {"a.csv": "Colour\n" + each("#{0:06X}\n", count)}


def _timed_runs(count: int) -> Files:
    return {"a.csv": "Job,Seconds\n" + "a,1\n" * count, "command": "calibrate trotec-speedy-400 --times a.csv"}


LIMITS = [
    Limit("list: bytes", 50 * M, lambda n: _batch("a.csv", n), says="50 MB"),
    Limit("list: rows of CSV", 100 * K, lambda n: _batch("a.csv", "Name\n" + each("N{0}\n", n)), far=50),
    Limit("list: columns", K, lambda n: _batch("a.csv", f"Name,{each('c{0},', n)}\na"), far=100),
    Limit("list: rows of XLSX", 100 * K, lambda n: _batch("a.xlsx", make.xlsx(each(make.XLSX_ROW, n)))),
    Limit("list: bytes unpacked", 200 * M, lambda n: _batch("a.xlsx", make.xlsx(" " * n)), far=3, says="200 MB"),
    Limit("list: cells of XLSX", 10 * M, _lone_far_cell, far=K),
    Limit("list: cells of ODS", 10 * M, lambda n: _batch("a.ods", make.ods(n // K, K)), far=100),
    Limit("list: pieces together", 10 * K, _tens_together),
    Limit("list: yarns", 5 * K, _yarns),
    Limit("list: threads in a palette", 20 * K, _palette_of_threads),
    Limit("list: threads in a table", 20 * K, _table_of_threads, far=4.9),
    Limit("list: timed runs", 200, _timed_runs, far=100),
]
