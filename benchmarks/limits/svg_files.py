"""SVG files."""

from __future__ import annotations

import gzip
from math import isqrt

from benchmarks import oversize as make
from benchmarks.limits.job_files import BOX, imported, path, svg
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import LINE, each


def _packed_spaces(count: int) -> Files:
    return imported("a.svgz", gzip.compress(make.svg(" " * count).encode(), 1))


def _clones(shape: str, count: int) -> Files:
    thousand = '<g id="k">' + '<use href="#a"/>' * K + "</g>"
    return svg(f'<defs><g id="a">{shape}</g>{thousand}</defs>' + '<use href="#k"/>' * (count // K + 1))


def _polyline(segments: int) -> Files:
    return svg(f'<polyline {LINE} points="{"1,2 3,1 " * (segments // 2)}"/>')


def _many_paths(segments: int) -> Files:
    return svg("".join(path(100).replace("M0", f"M{x}") for x in range(segments // 100)))


def _long_numbers(segments: int) -> Files:
    """So long that the file is nearly as large as it may be."""
    steps = "L123.4567 234.5678L234.5678 123.4567" * 50
    return svg(each(f'<path {LINE} d="M{{x}} {{y}}{steps}"/>', segments // 100))


def _clips_of_clips(depth: int) -> Files:
    clips = each(f'<clipPath id="c{{0}}" clip-path="url(#c{{1}})">{BOX}</clipPath>', depth + 1)
    return svg(f'{clips}<g clip-path="url(#c1)">{BOX}</g>')


def _markers(count: int) -> Files:
    return svg(f'<marker id="m">{BOX}</marker><g marker-mid="url(#m)">{path(count)}</g>')


def _entities(characters: int) -> Files:
    declaration = f'<!DOCTYPE svg [<!ENTITY a "{"a" * 10 * K}">]>'
    return imported("a.svg", declaration + make.svg("&a;" * (characters // (10 * K))))


def _selectors_tried(trials: int) -> Files:
    rules = each(":not(g):empty:nth-child({0}){{fill:red}}", 1200)
    return svg(f"<style>{rules}</style>{BOX * (trials // K)}")


def _scribbled_fill(crossings: int) -> Files:
    return svg(f'<path d="{make.scribble(isqrt(9 * crossings))}"/>')


def _dashes(count: int) -> Files:
    return svg(f'<path {LINE} stroke-dasharray="0.5" d="M0 0{"H250H0" * (count // 500 + 1)}"/>')


def _pattern_fill(segments: int) -> Files:
    side, tile = isqrt(segments // 4), '<rect width=".5" height=".5"/>'
    pattern = f'<pattern id="p" width="1" height="1" patternUnits="userSpaceOnUse">{tile}</pattern>'
    return svg(f'{pattern}<rect fill="url(#p)" width="{side}" height="{side}"/>')


def _names(characters: int) -> Files:
    return svg(each('<text x="{x}" y="{y}">Name {0:05}</text>', characters // 10))


def _pictures(count: int, width: int = 2, height: int = 2) -> Files:
    return svg(make.images(make.png(width, height, note=number) for number in range(count)))


LIMITS = [
    Limit("svg: bytes", 100 * M, lambda n: imported("a.svg", n), says="100 MB"),
    Limit("svg: bytes unpacked", 100 * M, _packed_spaces, far=5, says="100 MB"),
    Limit("svg: elements", M, lambda n: svg("<g/>" * n), far=20),
    Limit("svg: elements by clones", M, lambda n: _clones(BOX, n // 3), far=K),
    Limit("svg: segments in one path", 5 * M, lambda n: svg(path(n)), far=4.9),
    Limit("svg: segments in one polyline", 5 * M, _polyline, far=4.9),
    Limit("svg: segments in many paths", 5 * M, _many_paths, far=4),
    Limit("svg: segments with long numbers", 5 * M, _long_numbers, far=1.07),
    Limit("svg: segments by clones", 5 * M, lambda n: _clones(path(100), n // 100), far=6),
    Limit("svg: path text by clones", 500 * M, lambda n: _clones(path(10 * K), n // 40_000), says="500 MB"),
    Limit("svg: nesting", 200, lambda n: svg("<g>" * n + BOX + "</g>" * n), far=K),
    Limit("svg: nesting of clones", 200, lambda n: svg(each('<use id="a{0}" href="#a{1}"/>', n)), far=K),
    Limit("svg: nesting of clips", 20, _clips_of_clips, far=K),
    Limit("svg: uses of markers", 25 * K, _markers, far=100, says="limit"),
    Limit("svg: entities", 10 * M, _entities, far=K, says="five times"),
    Limit("svg: CSS rules", 50 * K, lambda n: svg(f"<style>{each('.a{0}{{fill:red}}', n)}</style>{BOX}")),
    Limit("svg: CSS trials", 1100 * K, _selectors_tried, says="trials"),
    Limit("svg: crossings of a fill", 500 * K, _scribbled_fill, far=10 * K, says="400000"),
    Limit("svg: dashes", 500 * K, _dashes, far=100),
    Limit("svg: a pattern fill", M, _pattern_fill, far=K),
    Limit("svg: live text in one element", 200 * K, lambda n: svg(f"<text>{'a' * n}</text>"), far=100),
    Limit("svg: live text in many", 200 * K, _names),
    Limit("svg: pictures", 2 * K, _pictures, far=6),
    Limit("svg: pixels of all pictures", 120 * M, lambda n: _pictures(n // (6 * M) + 1, 3 * K, 2 * K)),
    Limit("svg: a number", 10**12, lambda n: svg(f'<path {LINE} d="M0 0H{n}"/>'), far=M, says="too large"),
]
