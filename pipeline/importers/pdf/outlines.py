"""Reading the paths of a PDF all at once, with no Python step for each segment."""

from __future__ import annotations

import re

import numpy as np

from pipeline.geometry.paths import CUBIC, LINE, Paths, offsets_of, straight
from pipeline.importers.shapes import Shapes, require_affordable

_NEXT = "x"
_OPERANDS = {"m": 2, "l": 2, "c": 6, "v": 4, "y": 4, "h": 0, _NEXT: 0}
_MOVE, _LINE, _CURVE, _FROM_START, _TO_END, _CLOSE, _NEXT_SHAPE = map(ord, _OPERANDS)
_COUNTS = np.zeros(128, np.int64)
_COUNTS[list(map(ord, _OPERANDS))] = list(_OPERANDS.values())
_OTHER_BYTES = bytes(set(range(256)) - set(map(ord, _OPERANDS)))
_RECTANGLE = re.compile(r"(?<!\S)(\S++)\s++(\S++)\s++(\S++)\s++(\S+?)\s*+re")
_BATCH = 4000


def box_outline(left: float, bottom: float, right: float, top: float) -> str:
    """A rectangle in the notation of a page."""
    return f"{left:f} {bottom:f} m {right:f} {bottom:f} l {right:f} {top:f} l {left:f} {top:f} l h "


def parse_outlines(texts: list[str]) -> Shapes:
    """A shape for each run of path instructions, in the page's units. Raises ValueError for a damaged one."""
    batches, segments = [], 0
    for first in range(0, len(texts), _BATCH):
        batches.append(_shapes(texts[first : first + _BATCH]))
        require_affordable(segments := segments + batches[-1].paths.segment_count)
    counts = np.concatenate([np.empty(0, np.int64), *(batch.counts for batch in batches)])
    return Shapes(Paths.concatenate(batch.paths for batch in batches), offsets_of(counts))


def _as_lines(rectangle: re.Match[str]) -> str:
    x, y, width, height = map(float, rectangle.groups())
    return box_outline(x, y, x + width, y + height)


def _shapes(texts: list[str]) -> Shapes:
    text = "".join(f"{_NEXT} {_RECTANGLE.sub(_as_lines, each) if 'e' in each else each} " for each in texts)
    operators = np.frombuffer(text.encode().translate(None, _OTHER_BYTES), np.uint8)
    for letter in _OPERANDS:
        text = text.replace(letter, " # ")
    numbers = np.array(text.replace("-", " -").replace("#", "nan").split(), np.float64)
    at = np.flatnonzero(np.isnan(numbers))
    if (np.diff(at, prepend=-1) - 1 != _COUNTS[operators]).any():
        raise ValueError("a path has too few numbers, or too many")

    # The last three points before each operator.
    third, second, ends = (numbers[(at - back).clip(0)] + 1j * numbers[(at - back + 1).clip(0)] for back in (6, 4, 2))
    steps = np.arange(len(at))
    is_first = operators == _NEXT_SHAPE
    # A path that does not begin with a move begins at its first point.
    is_move = (operators == _MOVE) | is_first | np.roll(is_first, 1)
    is_close = operators == _CLOSE
    ends = np.where(is_close, ends[np.maximum.accumulate(steps * is_move)], ends)
    starts = np.roll(ends, 1)
    is_segment = ~is_move & ~(is_close & (starts == ends)) & np.isfinite(starts + ends)

    points = straight(starts, ends)
    for operator, handles in ((_CURVE, (third, second)), (_FROM_START, (starts, second)), (_TO_END, (second, ends))):
        own = operators == operator
        points[own, 1], points[own, 2] = handles[0][own], handles[1][own]
    kinds = np.where((operators == _LINE) | is_close, LINE, CUBIC).astype(np.uint8)[is_segment]
    begins = np.flatnonzero(np.roll(is_move | is_close, 1)[is_segment])
    paths = Paths(points[is_segment], kinds, np.zeros(len(kinds)), np.append(begins, len(kinds)))
    owners = (np.cumsum(is_first) - 1)[is_segment][begins]
    return Shapes(paths, offsets_of(np.bincount(owners, minlength=len(texts))))
