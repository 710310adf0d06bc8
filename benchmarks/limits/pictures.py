"""Pictures that are read, and images that are made."""

from __future__ import annotations

from math import isqrt

from benchmarks import oversize as make
from benchmarks.limits.job_files import imported, job
from benchmarks.limits.limit import Files, K, Limit, M


def _strip(pixels: int) -> Files:
    return job("type: shape, kind: rectangle, width: 9000, height: 1", output=f"machine: image, pixels: {pixels}")


LIMITS = [
    Limit("picture: pixels", 120 * M, lambda n: imported("a.png", make.png(isqrt(n), isqrt(n))), far=100),
    Limit("picture: a side", M, lambda n: imported("a.png", make.png(n, 1)), far=100),
    Limit("image: pixels", 4 * K * M, lambda n: job(output=f"machine: image, pixels: {isqrt(n)}"), far=100),
    Limit("image: a side", M, _strip, far=K),
]
