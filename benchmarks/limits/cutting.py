"""Orders, markers and a laser's stages."""

from __future__ import annotations

from math import isqrt

from benchmarks import oversize as make
from benchmarks.limits.job_files import DISC, LASER, SQUARE, STARS, filled, job, layers, listed, svg
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import LINE, each


def _repeated_discs(count: int) -> Files:
    return layers(f"{{pattern: {{{DISC}}}, repeat: [{count // 100 + 1}, 100]}}", keys="arrange: true")


def _order_of_stars(segments: int, output: str = LASER) -> Files:
    return filled(STARS, f"order: {segments // 4000}", 20, output)


def _offcuts(count: int) -> Files:
    stock = listed("{size: [50, 50], count: 100}", count // 100 + 1)
    return job(keys=f"arrange: {{stock: {stock}}}")


def _flawed_offcut(lines: int) -> Files:
    return job(keys="arrange: {stock: [a.svg]}") | {"a.svg": make.svg(each(SQUARE, lines))}


def _panels(count: int) -> Files:
    return job(f"type: shape, width: {100 * isqrt(count) + 100}", output=f"{LASER}, panels: {{size: [100, 100]}}")


def _kept_apart(body: str, clearance_mm: str) -> Files:
    return svg(body, keys=f"stages: [{{avoid-touch: {{clearance: {clearance_mm}}}}}]")


def _circles(count: int, clearance_mm: str) -> Files:
    return _kept_apart(each(f'<circle {LINE} cx="{{x}}" cy="{{y}}" r="100"/>', count), clearance_mm)


def _tiny_scribble(pairs: int) -> Files:
    return _kept_apart(f'<path {LINE} d="{make.scribble(isqrt(3 * pairs), 0.2)}"/>', "0.05")


def _retraced(pairs: int) -> Files:
    """Any two passes come to about 30,000 pairs."""
    return _kept_apart(f'<path {LINE} d="M0 0{"H250H0" * (1 + isqrt(pairs // 55_000))}"/>', "0.05")


def _overlapping_lines(meetings: int) -> Files:
    """Along one row, each lies on half of all the ends."""
    count = isqrt(meetings) + 30
    body = "".join(f'<path {LINE} d="M{index / 16:g} 5h{(count + 0.5) / 16:g}"/>' for index in range(count))
    return svg(body, keys="stages: [compensate-kerf]")


LIMITS = [
    Limit("order: pieces", 10 * K, lambda n: job(keys=f"order: {n}")),
    Limit("order: pieces drawn", 10 * K, lambda n: svg(each(SQUARE, n), keys="arrange: true")),
    Limit("order: pieces by repeat", 10 * K, _repeated_discs, far=50),
    Limit("order: segments on a roll", 5 * M, lambda n: _order_of_stars(n, "machine: conveyor-1600"), far=7),
    Limit("order: segments on a bed", 5 * M, _order_of_stars, far=7),
    Limit("order: offcuts", K, _offcuts),
    Limit("order: lines of an offcut", 2 * K, _flawed_offcut),
    Limit("order: turns", 72, lambda n: job(keys=f"arrange: {{turns: [{each('{0}, ', n)}]}}")),
    Limit("laser: panels", 200, _panels, far=100 * K),
    Limit("avoid-touch: points", 12 * M, lambda n: _circles(n // 14_000, "0.0001"), far=3),
    Limit("avoid-touch: near pairs", 22 * M, _tiny_scribble, far=100),
    Limit("avoid-touch: a line retraced", 22 * M, _retraced, far=1000),
    Limit("compensate-kerf: nodes on other lines", 400 * K, _overlapping_lines, far=100),
    Limit("avoid-touch: points along curves", 60 * M, lambda n: _circles(n // 150_000, "0.000001")),
]
