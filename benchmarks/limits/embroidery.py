"""Stitch files that are read, and what an embroidery machine and its formats take."""

from __future__ import annotations

from benchmarks import oversize as make
from benchmarks.limits.job_files import SEW, imported, job, listed, svg
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import LINE

_STRICT = "machine: {extends: tajima-300, most-colour-blocks: 255}"
_ROOMY = "machine: {extends: tajima-300, most-colour-blocks: 100000, hoops: [[3000, 3000]]}"
"""A machine whose own limits lie beyond those of the formats."""


def _long_line(stitches: int) -> Files:
    return svg(f'<path {LINE} stroke-width="0.1" d="M0 0{"H250H0" * (stitches // 200)}"/>', output=SEW)


def _bought_blocks(count: int, output: str) -> Files:
    return imported("a.dst", make.dst(200, count), output=output)


def _blocks_as(kind: str, count: int, keys: str = "") -> Files:
    return _bought_blocks(count, f"{_ROOMY}, formats: [{kind}], {keys}")


def _drawn_blocks(count: int) -> Files:
    """Patches in two colours by turns, each of which overlaps the one before it."""
    patches = (f'<rect fill="{("red", "blue")[n % 2]}" x="{n / 4}" width="3" height="9"/>' for n in range(count))
    return svg("".join(patches), output=_STRICT)


def _circle_as(kind: str, width_mm: int) -> Files:
    return job(f"type: shape, width: {width_mm}", output=f"{_ROOMY}, formats: [{kind}]")


def _pes_of_trims(count: int) -> Files:
    """A bought design in which three jumps follow every second stitch."""
    return imported("a.dst", make.dst_of_trims(count), output=f"{SEW}, formats: [pes]")


LIMITS = [
    Limit("stitch file: bytes", 20 * M, lambda n: imported("a.dst", n, output=SEW), says="20 MB"),
    Limit("stitch file: stitches", 3 * M, lambda n: imported("a.dst", make.dst(n), output=SEW), far=2.2),
    Limit("stitch file: colour blocks", K, lambda n: imported("a.dst", make.dst(10, n), output=SEW)),
    Limit("embroidery: stitches", 3 * M, _long_line),
    Limit("embroidery: colour blocks of a PES", 255, lambda n: _blocks_as("pes", n), far=3.9),
    Limit("embroidery: colour blocks of a PES 6", 127, lambda n: _blocks_as("pes", n, "pes-version: 6"), far=7),
    Limit("embroidery: colour blocks of a VP3", 255, lambda n: _blocks_as("vp3", n), far=3.9),
    Limit("embroidery: width of a PES", 409, lambda n: _circle_as("pes", n), far=7),
    Limit("embroidery: width of a JEF", 200, lambda n: _circle_as("jef", n)),
    Limit("embroidery: trims of a PES", 30 * K, _pes_of_trims, far=3),
    Limit("embroidery: styles", 200, lambda n: job(output=f"{SEW}, styles: {listed('{colour: red}', n)}")),
    Limit("embroidery: colour blocks", 255, lambda n: _bought_blocks(n, _STRICT), far=3.9),
    Limit("embroidery: colour blocks, drawn", 255, _drawn_blocks, far=3.9),
]
