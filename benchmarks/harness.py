"""Timing whole processes and single calls, and printing each result beside its target."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FABRICATE = (sys.executable, "-m", "pipeline")

# A child's peak memory starts at its parent's, so the command is started from this small go-between.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float


def run(*command: object, repeats: int = 1, environment: Mapping[str, str] | None = None) -> Run:
    """The fastest of some runs of a whole process, with its peak memory. Needs Linux or macOS."""
    runs = []
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(environment or {})}
    for _ in range(repeats):
        arguments = [sys.executable, "-c", _GO_BETWEEN, *map(str, command)]
        done = subprocess.run(arguments, capture_output=True, text=True, env=variables)
        if done.returncode:
            raise SystemExit(f"{command} failed:\n{done.stderr}")
        seconds, peak, cpu = map(float, done.stdout.split())
        runs.append(Run(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, cpu))
    return min(runs)


class Ending(NamedTuple):
    status: int
    said: str
    megabytes: float
    cpu_seconds: float


def run_capped(*command: object, folder: str, memory: int, seconds: int) -> Ending:
    """How a process ends that has only so many bytes of address space and seconds of processor time. Needs Linux."""
    caps = f"ulimit -v {memory // 1024}; ulimit -t {seconds}; ulimit -c 0"
    arguments = [sys.executable, "-c", _GO_BETWEEN, "sh", "-c", f'{caps}; exec "$@" >&2', "sh", *map(str, command)]
    variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run(arguments, capture_output=True, text=True, cwd=folder, env=variables)
    _, peak, cpu = map(float, done.stdout.split())
    return Ending(done.returncode, done.stderr, peak * 1024 / 1e6, cpu)


def timed(call: Callable[[], object], repeats: int = 3) -> float:
    """The fewest seconds that a call takes. With repeats, that leaves out compilation."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def vpype() -> str:
    """vpype's command, from an environment of its own because its requirements clash with ours."""
    command = Path(os.environ.get("VPYPE", ROOT / ".venv-benchmarks" / "bin" / "vpype"))
    if not command.exists():
        raise SystemExit("vpype is missing. Run `make benchmarks`, or set VPYPE to its command.")
    return str(command)


def show(
    what: str, value: float, detail: str = "", at_most: float | None = None, at_least: float | None = None
) -> None:
    verdict = ""
    if at_most is not None:
        verdict = f"target at most {at_most:.3g}: {'met' if value <= at_most else 'MISSED'}"
    elif at_least is not None:
        verdict = f"target at least {at_least:.3g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{what:<68}{value:>9.4g}  {'; '.join(filter(None, [detail, verdict]))}", flush=True)
