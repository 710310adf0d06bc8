"""Quick counts of what an SVG would draw, for refusing a huge one before any of it is read."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from pipeline.base.limits import MAX_SEGMENTS
from pipeline.importers.shapes import require_little_text, too_many_segments
from pipeline.importers.svg.document import Element, SvgTree, link_of, local_name
from pipeline.importers.svg.path_data import ARGUMENTS, ARITY
from pipeline.importers.svg.style import Cascade

_BATCH_CHARACTERS = 1 << 16
_COMMANDS = "".join(ARGUMENTS) + "".join(ARGUMENTS).lower()
_HOLDERS = frozenset({"svg", "g", "a"})
_COUNTED = _HOLDERS | {"use", "path", "polyline", "polygon"}


def require_few_segments(document: SvgTree, cascade: Cascade) -> None:
    """The count errs low: what passes it is counted again, exactly, as it is read."""
    # A segment takes two characters at the least.
    if document.most_path_characters > 2 * MAX_SEGMENTS:
        shown = _shown(document, cascade, [document.root], 1)
        if has_more_segments(((_outline_of(element), copies) for element, copies in shown), MAX_SEGMENTS):
            raise too_many_segments()


def require_few_letters(document: SvgTree, cascade: Cascade) -> None:
    """Of live text that will be set."""
    if not document.source.live_text:
        texts = (
            text for text in document.root.iter("{*}text") if not any(map(cascade.may_hide, _with_ancestors(text)))
        )
        require_little_text(" ".join("".join(text.itertext()).split()) for text in texts)


class PathTally:
    """Whether path data has more segments or lines than it may. It is counted in batches, and errs low."""

    def __init__(self, most_segments: int, most_lines: float = math.inf) -> None:
        self._segments_left, self._lines_left = most_segments, most_lines
        self._batch: list[tuple[str, int]] = []
        self._characters = 0

    def is_past_with(self, data: str, copies: int = 1) -> bool:
        """Add data that is drawn so many times. It may go uncounted until more is added, or `is_past` is asked."""
        for part in _parts(data) if len(data) > _BATCH_CHARACTERS else (data,):
            self._batch.append((part, copies))
            self._characters += len(part)
            if self._characters >= _BATCH_CHARACTERS and self.is_past():
                return True
        return False

    def is_past(self) -> bool:
        """With all that has been added."""
        segments, lines = _fewest_segments_and_lines(self._batch)
        self._segments_left -= segments
        self._lines_left -= lines
        self._batch, self._characters = [], 0
        return min(self._segments_left, self._lines_left) < 0


def has_more_segments(outlines: Iterable[tuple[str, int]], most: int) -> bool:
    """Of path data, each drawn so many times. It reads no further than it must."""
    tally = PathTally(most)
    return any(tally.is_past_with(data, copies) for data, copies in outlines) or tally.is_past()


def _parts(text: str) -> Iterator[str]:
    """Each begins with the command that is in force there."""
    command = ""
    for start in range(0, len(text), _BATCH_CHARACTERS):
        yield (part := command + text[start : start + _BATCH_CHARACTERS])
        command = part[max(map(part.rfind, _COMMANDS))].upper().replace("M", "L")


def _fewest_segments_and_lines(outlines: list[tuple[str, int]]) -> tuple[int, int]:
    """From the runs of digits after each command."""
    data = "\0".join(["", *(text for text, _ in outlines), ""]).encode().upper()
    if b"E" in data:
        data = data.replace(b"E-", b"0").replace(b"E+", b"0").replace(b"E", b"0")
    codes = np.frombuffer(data, np.uint8)
    places = np.flatnonzero((codes >= ord("A")) | (codes == 0))
    is_digit = (codes >= ord(".")) & (codes <= ord("9"))
    numbers = np.add.reduceat(is_digit & ~np.roll(is_digit, 1), places, dtype=np.int32)
    commands = codes[places]
    is_move, is_next = commands == ord("M"), commands == 0
    segments = numbers // ARITY[commands].clip(1) - is_move

    runs = np.flatnonzero(is_move | is_next)
    of_run = np.add.reduceat(segments, runs)
    copies = np.array([0, *(copies for _, copies in outlines), 0], np.int64)[np.cumsum(is_next[runs])]
    return int(of_run @ copies), int(copies[is_move[runs] & (of_run > 0)].sum())


def _shown(
    document: SvgTree, cascade: Cascade, elements: Iterable[Element], copies: int
) -> Iterator[tuple[Element, int]]:
    """The paths that are drawn, each with how often. An original is entered once for all of its clones among these."""
    links: Counter[str] = Counter()
    holders = [elements]
    while holders:
        for element in holders.pop():
            if (tag := local_name(element.tag)) not in _COUNTED or cascade.may_hide(element):
                continue
            if tag in _HOLDERS:
                holders.append(element)
            elif tag == "use":
                links[link_of(element)] += 1
            else:
                yield element, copies
    for link, count in links.items():
        if (original := document.find(link)) is not None:
            inside = original if local_name(original.tag) == "symbol" else [original]
            yield from _shown(document, cascade, inside, copies * count)


def _with_ancestors(element: Element) -> list[Element]:
    return [element, *element.iterancestors()]


def _outline_of(element: Element) -> str:
    return f"M{points}" if (points := element.get("points")) else element.get("d") or ""
