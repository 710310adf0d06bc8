"""Quick counts of what an SVG would draw, for refusing a huge one before any of it is read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from pipeline.base.limits import MAX_SEGMENTS
from pipeline.importers.shapes import require_little_text, too_many_segments
from pipeline.importers.svg.document import Element, SvgTree, link_of, local_name
from pipeline.importers.svg.path_data import ARGUMENTS, ARITY

_BATCH_CHARACTERS = 1 << 18
_COMMANDS = "".join(ARGUMENTS) + "".join(ARGUMENTS).lower()
_HOLDERS = frozenset({"svg", "g", "a"})
_NOT_SHOWN = re.compile(r"display\s*:\s*none")


def require_within_limits(document: SvgTree) -> None:
    """The counts err low: what passes them is counted again, exactly, as it is read."""
    # A segment takes two characters at the least.
    if document.path_characters > 2 * MAX_SEGMENTS:
        outlines = ((_outline_of(element), copies) for element, copies in _shown(document, document.root, 1))
        if has_more_segments(outlines, MAX_SEGMENTS):
            raise too_many_segments()
    if not document.source.live_text:
        texts = filter(_is_shown_with_ancestors, document.root.iter("{*}text"))
        require_little_text(" ".join("".join(text.itertext()).split()) for text in texts)


def has_more_segments(outlines: Iterator[tuple[str, int]], most: int) -> bool:
    """Of path data, each drawn so many times. It reads no further than it must."""
    count = size = 0
    batch: list[tuple[str, int]] = []
    for text, copies in outlines:
        for part in _parts(text) if len(text) > _BATCH_CHARACTERS else (text,):
            batch.append((part, copies))
            if (size := size + len(part)) >= _BATCH_CHARACTERS:
                if (count := count + _fewest_segments(batch)) > most:
                    return True
                batch, size = [], 0
    return count + _fewest_segments(batch) > most


def _parts(text: str) -> Iterator[str]:
    """Each begins with the command that is in force there."""
    command = ""
    for start in range(0, len(text), _BATCH_CHARACTERS):
        yield (part := command + text[start : start + _BATCH_CHARACTERS])
        command = part[max(map(part.rfind, _COMMANDS))]


def _fewest_segments(outlines: list[tuple[str, int]]) -> int:
    """From the runs of digits after each command."""
    data = "\0".join(["", *(text for text, _ in outlines), ""]).encode().upper()
    if b"E" in data:
        data = data.replace(b"E-", b"0").replace(b"E+", b"0").replace(b"E", b"0")
    codes = np.frombuffer(data, np.uint8)
    places = np.flatnonzero((codes >= ord("A")) | (codes == 0))
    is_digit = (codes >= ord(".")) & (codes <= ord("9"))
    numbers = np.add.reduceat(is_digit & ~np.roll(is_digit, 1), places, dtype=np.int32)
    commands = codes[places]
    segments = numbers // ARITY[commands].clip(1) - (commands == ord("M"))
    of_each = np.add.reduceat(segments, np.flatnonzero(commands == 0))[:-1]
    return int(of_each @ np.array([copies for _, copies in outlines], np.int64))


def _shown(document: SvgTree, holder: Element, copies: int) -> Iterator[tuple[Element, int]]:
    """The elements that draw, each with how often. An original is entered once for all of its clones in a holder."""
    links: Counter[str] = Counter()
    waiting = list(holder) if local_name(holder.tag) == "symbol" else [holder]
    while waiting:
        if not _is_shown(element := waiting.pop()):
            continue
        if (tag := local_name(element.tag)) in _HOLDERS:
            waiting += element
        elif tag == "use":
            links[link_of(element)] += 1
        else:
            yield element, copies
    for link, count in links.items():
        if (original := document.find(link)) is not None:
            yield from _shown(document, original, copies * count)


def _is_shown(element: Element) -> bool:
    return element.get("display") != "none" and not _NOT_SHOWN.search(element.get("style") or "")


def _is_shown_with_ancestors(element: Element) -> bool:
    return _is_shown(element) and all(map(_is_shown, element.iterancestors()))


def _outline_of(element: Element) -> str:
    return f"M{points}" if (points := element.get("points")) else element.get("d") or ""
