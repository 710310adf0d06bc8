"""HPGL plot files."""

from __future__ import annotations

from benchmarks.limits.job_files import imported
from benchmarks.limits.limit import Files, Limit, M


def _plot(commands: str) -> Files:
    return imported("a.plt", f"IN;SP1;{commands}")


LIMITS = [
    Limit("plot: bytes", 50 * M, lambda n: imported("a.plt", n), says="50 MB"),
    Limit("plot: lines", M, lambda n: _plot("PU1,1;PD9,9;" * n), far=4),
    Limit("plot: segments", 5 * M, lambda n: _plot("PD1,1,9,9;" * (n // 2)), far=1.9),
    Limit("plot: segments, encoded", 5 * M, lambda n: _plot(f"PE7{'aabb' * (n // 2)};"), far=4),
]
