"""Drawings that are read as sewing patterns."""

from __future__ import annotations

from math import isqrt

from benchmarks.limits.job_files import SQUARE, path, svg
from benchmarks.limits.limit import Files, K, Limit
from benchmarks.oversize import LINE, each


def _large_squares(count: int, apart_mm: float) -> Files:
    """In a row, each 200 mm wide."""
    squares = (f'<rect {LINE} x="{n * apart_mm}" y="{n % 7}" width="200" height="200"/>' for n in range(count))
    return svg("".join(squares), "sewing: true")


LIMITS = [
    Limit("sewing pattern: lines", 20 * K, lambda n: svg(each(SQUARE, n), "sewing: true")),
    Limit("sewing pattern: segments", 200 * K, lambda n: svg(path(n), "sewing: true")),
    Limit("sewing pattern: large shapes", 500, lambda n: _large_squares(n, 210)),
    Limit("sewing pattern: overlaps", 3 * K, lambda n: _large_squares(isqrt(2 * n) + 2, 0.5)),
]
