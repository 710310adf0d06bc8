"""Writing drawings as plain SVG: millimetres, attributes, and no CSS, `use`, transforms or clipping."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pipeline.artwork.drawing import HAIRLINE_MM, Layer
from pipeline.artwork.numerals import DECIMALS, fill_in, show
from pipeline.base.arrays import Floats, Mask
from pipeline.base.files import printable
from pipeline.geometry import curves
from pipeline.geometry.connected import components
from pipeline.geometry.paths import ARC, Paths

# XML parsers refuse an attribute over 10 MB; this many segments make less than 2 MB.
SEGMENTS_PER_ELEMENT = 20_000
_BATCH = 100_000

_COMMANDS = ("~~~~L$ $", "A$ $ 0 0 $~ $ $", "C$ $ $ $ $ $")
_OPENINGS = ("~~", "M$ $", '<path STYLE d="M$ $')
_CLOSINGS = ("", "Z", '"/>\n', 'Z"/>\n')


@contextmanager
def document(path: Path, width: float, height: float, title: str) -> Iterator[BinaryIO]:
    """An open SVG file whose page starts at the origin. The caller writes the elements."""
    across, down = (show(max(side, 0.01)) for side in (width, height))
    with path.open("wb") as stream:
        stream.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1" '
            f'width="{across}mm" height="{down}mm" viewBox="0 0 {across} {down}">\n'
            f"<title>{escape(printable(title))}</title>\n".encode()
        )
        yield stream
        stream.write(b"</svg>\n")


def write_layer(stream: BinaryIO, layer: Layer) -> None:
    """Write a layer in its own colours and stroke width. A long line becomes several paths, end to end."""
    nib = layer.nib if layer.stroke and layer.stroke_width > HAIRLINE_MM else None
    if nib and (nib.skew or nib.join == "miter-clip" or layer.as_drawn.paths is not layer.paths or layer.as_drawn.clip):
        # Plain attributes cannot say how such a stroke looks.
        if layer.fill:
            write_layer(stream, replace(layer, stroke=None))
        write_layer(stream, Layer(layer.stroke_outline, stroke=None, fill=layer.stroke))
        return
    paths = _with_safe_arcs(layer.paths)
    style = f'fill="{layer.fill or "none"}" stroke="{layer.stroke or "none"}"'
    if layer.stroke:
        style += f' stroke-width="{show(layer.stroke_width)}"'
    if nib:
        style += f' stroke-linecap="{nib.cap}" stroke-linejoin="{nib.join}" stroke-miterlimit="{show(nib.mitre_limit)}"'

    place = np.arange(paths.segment_count) - paths.offsets[paths.owners]
    if layer.fill:
        paths, opens = _grouped_with_holes(paths)
        moves = np.zeros(paths.segment_count, bool)
        moves[paths.offsets[:-1]] = True
    else:
        moves = opens = place % SEGMENTS_PER_ELEMENT == 0
    closes = np.zeros(paths.segment_count, bool)
    closes[paths.offsets[1:] - 1] = paths.closed & (bool(layer.fill) | (paths.counts <= SEGMENTS_PER_ELEMENT))

    templates = [
        opening.replace("STYLE", style) + command + closing
        for opening in _OPENINGS
        for command in _COMMANDS
        for closing in _CLOSINGS
    ]
    choices = ((moves.astype(int) + opens) * 3 + paths.kinds) * 4 + closes + 2 * np.roll(opens, -1)
    for first in range(0, paths.segment_count, _BATCH):
        batch = np.arange(first, min(first + _BATCH, paths.segment_count))
        stream.write(fill_in(templates, choices[batch], _numbers(paths.pick(batch))))


def _grouped_with_holes(paths: Paths) -> tuple[Paths, Mask]:
    """Order a fill so that shapes whose boxes overlap share an element, and flag where each element opens."""
    import shapely

    opens = np.zeros(paths.segment_count, bool)
    if paths.segment_count <= SEGMENTS_PER_ELEMENT:
        opens[:1] = True
        return paths, opens
    low, high = curves.segment_boxes(paths)
    first = paths.offsets[:-1]
    boxes = shapely.box(
        np.minimum.reduceat(low.real, first),
        np.minimum.reduceat(low.imag, first),
        np.maximum.reduceat(high.real, first),
        np.maximum.reduceat(high.imag, first),
    )
    tree, is_held, pairs = shapely.STRtree(boxes), np.zeros(len(boxes), bool), []
    # The largest first: what a box holds is then known to be held, and a deep nest is not searched ring by ring.
    for batch in np.array_split(np.argsort(-shapely.area(boxes), kind="stable"), 1 + len(boxes) // 128):
        batch = batch[~is_held[batch]]
        outer, inner = tree.query(shapely.buffer(boxes[batch], 1e-3, join_style="mitre"), predicate="contains")
        pairs.append(np.stack([batch[outer], inner]))
        is_held[inner] = True
    group = components(len(paths), *np.hstack(pairs))
    order = np.argsort(group, kind="stable")
    paths = paths.take(order)
    opens[paths.offsets[:-1][np.diff(group[order], prepend=-1) > 0]] = True
    return paths, opens


def _with_safe_arcs(paths: Paths) -> Paths:
    """SVG finds an arc's centre from its radius, which is ill-conditioned near a half turn and beyond."""
    bulge = np.abs(paths.bulges)
    is_awkward = (bulge > 0.6) & (np.abs(bulge - 1) > 1e-9)
    return curves.subdivide(paths, np.where(is_awkward, np.where(bulge > 1.7, 3, 2), 1))


def _numbers(paths: Paths) -> Floats:
    values = paths.points.view(np.float64).copy()
    arcs = paths.kinds == ARC
    _, radius, sweep = curves.circles(paths, arcs)
    # Readers enlarge a radius that is too small to exactly a half circle, but one too large moves the centre.
    radius[np.abs(sweep) > 3] -= 2 * 10.0**-DECIMALS
    values[arcs, 2] = values[arcs, 3] = np.maximum(radius, 10.0**-DECIMALS)
    values[arcs, 4] = sweep > 0
    return values
