"""Small jobs, each with a place for the one thing that is too large."""

from __future__ import annotations

from benchmarks import oversize as make
from benchmarks.limits.limit import Files
from benchmarks.oversize import LINE

LASER, SEW, LOOM = "machine: trotec-speedy-400", "machine: tajima-300", "machine: jacquard-150"
DISC, CHECK = "type: shape, width: 9", "type: pied-de-poule"
FRACTAL = "type: fractal-pied-de-poule"
STARS = "type: shape, kind: star, sides: 125, width: 4"
BOX = '<rect width="9" height="9"/>'
SQUARE = f'<rect {LINE} x="{{x}}" y="{{y}}" width="0.5" height="0.5"/>'
"""A template for `each`."""


def job(pattern: str = DISC, keys: str = "", output: str = LASER) -> Files:
    """With one pattern and one output, each given as what stands in its braces. `keys` are further lines."""
    return {"job.yaml": f"pattern: {{{pattern}}}\n{keys}\noutputs: [{{{output}}}]\n"}


def layers(*entries: str, keys: str = "", output: str = LASER) -> Files:
    """A job with these layers."""
    return {"job.yaml": f"layers: [{', '.join(entries)}]\n{keys}\noutputs: [{{{output}}}]\n"}


def filled(fill: str, keys: str = "", size: int = 40, output: str = LASER) -> Files:
    """A job in which a pattern fills a disc of `size` millimetres."""
    piece = f"{{name: a, pattern: {{type: shape, width: {size}}}}}"
    return layers(piece, f"{{fill: a, pattern: {{{fill}}}}}", keys=keys, output=output)


def imported(name: str, content: str | bytes | int, own: str = "", keys: str = "", output: str = LASER) -> Files:
    """A file, and the job that imports it. `own` are further keys of the import."""
    return job(f"type: import, file: {name}, {own}", keys, output) | {name: content}


def svg(body: str, own: str = "", keys: str = "", output: str = LASER) -> Files:
    """An SVG with these elements, and the job that imports it."""
    return imported("a.svg", make.svg(body), own, keys, output)


def pdf(*contents: str) -> Files:
    """A PDF with this page and these forms, and the job that imports it."""
    return imported("a.pdf", make.pdf(*contents))


def path(segments: int) -> str:
    """An SVG element that goes to and fro."""
    return f'<path {LINE} d="M0 0{"L1 2 3 1" * (segments // 2 + 1)}"/>'


def listed(item: str, count: int) -> str:
    """A YAML list of so many copies."""
    return f"[{', '.join([item] * count)}]"
