"""Layers, repeats and fills."""

from __future__ import annotations

from math import isqrt

from benchmarks.limits.job_files import CHECK, DISC, STARS, filled, layers
from benchmarks.limits.limit import Files, K, Limit, M

_GREAT_STAR = "type: shape, kind: star, sides: 500"


def _repeated(pattern: str, across: int, down: int) -> str:
    return f"{{pattern: {{{pattern}}}, repeat: [{across}, {down}]}}"


def _layers_of_stars(segments: int) -> Files:
    return layers(*[_repeated(STARS, 100, 100)] * (segments // 2_500_000 + 1))


def _layers_of_checks(cells: int) -> Files:
    layer = f"{{pattern: {{{CHECK}, n: 1, repeat: [2500, 2500]}}}}"
    return layers(*[layer] * (cells // (100 * M) + 1), output="machine: image, pixels: 100")


def _repeat_of_stars(segments: int) -> Files:
    return layers(_repeated(f"{_GREAT_STAR}, width: 9", segments // (100 * K) + 1, 100))


def _fill_of_pictures(copies: int) -> Files:
    return filled("type: inductive-rotation, iterations: 1, width: 1", size=isqrt(copies) + 1)


LIMITS = [
    Limit("layers: segments of all", 10 * M, _layers_of_stars, far=20),
    Limit("layers: cells of all", 500 * M, _layers_of_checks, far=15),
    Limit("repeat: copies", M, lambda n: layers(_repeated(DISC, n // K + 1, K)), far=50),
    Limit("repeat: segments", 5 * M, _repeat_of_stars, far=100),
    Limit("fill: copies", M, lambda n: filled("type: shape, width: 0.1", size=isqrt(n) // 10 + 1), far=K),
    Limit("fill: segments", 5 * M, lambda n: filled(f"{_GREAT_STAR}, width: 1", size=isqrt(n // 700)), far=100),
    Limit("fill: copies of a picture", 20 * K, _fill_of_pictures),
]
