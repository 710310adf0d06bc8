"""PDF files."""

from __future__ import annotations

from benchmarks.limits.job_files import imported, pdf
from benchmarks.limits.limit import K, Limit, M

LIMITS = [
    Limit("pdf: bytes", 300 * M, lambda n: imported("a.pdf", n), says="300 MB"),
    Limit("pdf: bytes unpacked", 70 * M, lambda n: pdf(" " * n), far=7, says="70 MB"),
    Limit("pdf: shapes", M, lambda n: pdf("0 0 m 1 1 l S\n" * n), far=4),
    Limit("pdf: shapes by forms", M, lambda n: pdf("/F Do\n" * (n // K + 1), "0 0 m 1 1 l S\n" * K), far=K),
    Limit("pdf: instructions", 10 * M, lambda n: pdf("q Q\n" * (n // 2)), far=3),
    Limit("pdf: segments", 5 * M, lambda n: pdf("0 0 m " + "1 1 l 2 0 l\n" * (n // 2) + "S"), far=1.9),
    Limit("pdf: nesting", 50, lambda n: pdf(*["/F Do"] * (n + 1), "0 0 m 1 1 l S"), far=100),
]
