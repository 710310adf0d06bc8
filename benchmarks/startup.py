"""A small job on each machine family, and the first after installing, against the released version."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import ROOT, Run, run, show

RELEASED = "34e94b2"
MACHINES = {"laser": "trotec-speedy-300", "embroidery": "brother-pr600", "loom": "tc2-1320", "image": "image"}
JOB = "pattern: {type: pied-de-poule, n: 2, repeat: [2, 2], width: 40 mm}\noutputs: [%s]\n"
REPEATS = 9
LIBRARIES = "filelock, importlib.metadata, jinja2, numpy.ma, PIL.Image, pydantic.fields, shapely, tifffile, typer, yaml"
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}


def install(source: Path, site: Path) -> Path:
    """With its bytecode, as pip leaves it. Both versions use this environment's libraries."""
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--target", site]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return site


def released_source(folder: Path) -> Path:
    subprocess.run(["git", "-C", ROOT, "archive", "--output", folder / "released.zip", RELEASED], check=True)
    shutil.unpack_archive(folder / "released.zip", folder / "released")
    return folder / "released"


def run_from(site: Path, job: Path) -> Run:
    """Each job has a cache of its own, so that its first run compiles all that it needs."""
    variables = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(site / "caches" / job.stem)}
    return run(sys.executable, "-P", "-m", "pipeline", "run", job, "--out", site / job.stem, environment=variables)


def compare(what: str, ours: Run, theirs: Run) -> None:
    detail = f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s; CPU {ours.cpu_seconds / theirs.cpu_seconds:.2f}"
    show(f"{what} / {RELEASED}", ours.seconds / theirs.seconds, detail, at_most=0.5)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sites = install(ROOT, folder / "now"), install(released_source(folder), folder / "then")
        for family, machine in MACHINES.items():
            job = folder / f"{family}.yaml"
            job.write_text(JOB % machine)
            first, *later = [[run_from(site, job) for site in sites] for _ in range(1 + REPEATS)]
            compare(f"First run after installing, {family}", *first)
            compare(f"Small job, {family}", *map(min, zip(*later, strict=True)))
            if family == "loom":
                floor = run(sys.executable, "-c", f"import {LIBRARIES}", repeats=REPEATS, environment=ONE_THREAD)
                show(f"Only loading its libraries / {RELEASED}", floor.seconds / min(each[1] for each in later).seconds)


if __name__ == "__main__":
    main()
