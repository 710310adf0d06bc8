"""Drafts and lift plans that are read, and what a loom takes."""

from __future__ import annotations

from math import isqrt

from benchmarks import oversize as make
from benchmarks.limits.job_files import CHECK, LOOM, imported, job
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import each

_RIBBON = "type: shape, kind: rectangle, filled: true"


def wif(*parts: str) -> Files:
    """A job that weaves a draft with this threading, lift plan and further sections."""
    return imported("a.wif", make.wif(*parts), output=LOOM)


def _on_one_shaft(threads: int) -> str:
    return each("{0}=1\n", threads)


def _treadles(count: int) -> Files:
    return wif("1=1\n", "", f"[TREADLING]\n1=1\n[TIEUP]\n{count}=1\n")


def _warp_of_colours(count: int) -> Files:
    warp = each("{0}={0}\n", count)
    table = "".join(f"{n}={n % 256},{n // 256},9\n" for n in range(1, count + 1))
    return wif(_on_one_shaft(count), "1=1\n", f"[WARP COLORS]\n{warp}[COLOR TABLE]\n{table}")


def _lift_plan(pixels: int) -> Files:
    return {"a.png": make.png(9600, pixels // 9600, 1), "command": "inspect a.png --machine jacquard-150"}


def _table_of_picks(size: int) -> Files:
    command = "inspect a.liftplan.png --machine tc2-1320"
    return {"a.liftplan.png": make.png(1320, 99, 1), "a.picks.csv": size, "command": command}


def _narrow_ribbon(picks: int) -> Files:
    loom = "machine: tc2-1320, warp-ends: 100, picks-per-cm: 500"
    return job(f"{_RIBBON}, width: 50, height: {picks // 50}", output=loom)


def _wide_ribbon(crossings: int) -> Files:
    return job(f"{_RIBBON}, width: 1400, height: {crossings // 96_000}", output=f"{LOOM}, picks-per-cm: 100")


def _long_blend(cells: int) -> Files:
    return imported("a.png", make.png(100, cells // 390_000), output=f"{LOOM}, structure: blend, wefts: [red, blue]")


def _random_cloth_as_wif(shaft_picks: int) -> Files:
    pattern = f"type: automaton, cells: 2000, steps: {shaft_picks // 8000}, start: random"
    return job(pattern, output=f"{LOOM}, formats: [wif], ends-per-cell: 1, passes-per-cell: 1")


LIMITS = [
    Limit("wif: bytes", 500 * M, lambda n: imported("a.wif", n), says="500 MB"),
    Limit("wif: threads", M, lambda n: wif(_on_one_shaft(n)), far=5),
    Limit("wif: picks", M, lambda n: wif("1=1\n", _on_one_shaft(n)), far=5),
    Limit("wif: shafts", M, lambda n: wif(f"1={n}\n"), far=100),
    Limit("wif: treadles", M, _treadles, far=100),
    Limit("wif: crossings", 250 * M, lambda n: wif(_on_one_shaft(isqrt(n)), _on_one_shaft(isqrt(n))), far=100),
    Limit("wif: colours", 256, _warp_of_colours, far=100),
    Limit("lift plan: pixels", K * M, _lift_plan),
    Limit("lift plan: bytes of its picks", 200 * M, _table_of_picks, says="200 MB"),
    Limit("loom: picks", 5 * M, _narrow_ribbon, far=9),
    Limit("loom: crossings", 4 * K * M, _wide_ribbon, says="416666"),
    Limit("loom: cells of a blend", 250 * M, _long_blend, far=2),
    Limit("loom: wefts", 32, lambda n: job(CHECK, output=f"{LOOM}, wefts: {n}")),
    Limit("loom: shafts by picks of a WIF", 100 * M, _random_cloth_as_wif, far=4, says="As WIF"),
]
