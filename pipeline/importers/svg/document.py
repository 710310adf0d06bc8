"""Parsing an SVG file within limits. Nothing outside the file is ever opened."""

from __future__ import annotations

import re
import zlib
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import TypeAlias
from urllib.parse import unquote

from lxml import etree

from pipeline.base.errors import JobError
from pipeline.base.files import read_bytes
from pipeline.importers.omissions import Omissions
from pipeline.importers.shapes import MAX_NESTING, MAX_SHAPES, SPLIT
from pipeline.importers.source import Source
from pipeline.importers.svg import GZIP

MAX_BYTES = 100_000_000
MAX_CLONED_BYTES = 5 * MAX_BYTES
TOO_MUCH_CLONED = f"With its clones written out, the drawing is past the limit of {MAX_CLONED_BYTES // 10**6} MB."
INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
SAVE_AGAIN = "Open it in a drawing program and save it again as plain SVG."

Element: TypeAlias = etree._Element

_SVG = "{http://www.w3.org/2000/svg}"
_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w-]+)""")
_DEEP_ELEMENT = "/".join(["*"] * MAX_NESTING)
_TOO_MANY = f"Counting any clones, the drawing has more than {MAX_SHAPES:,} elements, which is the limit."
_TOO_DEEP = f"Its groups and clones are nested more than {MAX_NESTING} deep, which is the limit."


@lru_cache(maxsize=256)
def local_name(tag: object) -> str:
    """The name of an SVG element. Empty for comments, and for the private elements of other programs."""
    if not isinstance(tag, str):
        return ""
    name = tag.removeprefix(_SVG)
    return "" if name.startswith("{") else name


def link_of(element: Element) -> str:
    """What an element refers to, by `href` or `xlink:href`. Empty if it has neither."""
    return (element.get("href") or element.get(_XLINK_HREF) or "").strip()


class SvgTree:
    """A parsed SVG, whose size with its clones written out is known to be within the limits."""

    def __init__(self, source: Source, text: str, is_cut_short: bool = False) -> None:
        self.source = source
        self.root = _parse(text, source, is_cut_short)
        self.has_context_paint = "context-" in text
        if local_name(self.root.tag) != "svg":
            name = etree.QName(self.root).localname
            what = "a web page" if name.lower() == "html" else f"XML that begins with <{name[:40]}>"
            raise source.fault(f"This is {what}, not an SVG drawing.", "Download or export the drawing itself as SVG.")
        self._extents: dict[Element, tuple[int, int] | None] = {}
        self._path_bytes: dict[Element, int] = {}
        self.size = int(self.root.xpath("count(descendant-or-self::*)"))
        """How many elements it has, with clones written out."""
        self.most_path_characters = len(text)
        """All its path data, with clones written out, has no more than this."""
        has_clones = next(self.root.iter("{*}use"), None) is not None
        # Only clones, entities and deep groups make a file more than it seems. Most have none, and measuring is slow.
        if has_clones or self.root.getroottree().docinfo.internalDTD is not None or self.root.xpath(_DEEP_ELEMENT):
            self.size, _ = self._measure(self.root)
            self.most_path_characters = self._path_bytes[self.root]

    @cached_property
    def _by_id(self) -> dict[str, Element]:
        # Reversed, because the first of two elements with one id is the one that counts.
        return {each.get("id"): each for each in reversed(self.root.xpath("descendant-or-self::*[@id != '']"))}

    def find(self, link: str) -> Element | None:
        """The element that `#name` refers to."""
        return self._by_id.get(unquote(link[1:])) if link.startswith("#") else None

    def fault(self, cause: str, element: Element, remedy: str = SAVE_AGAIN) -> JobError:
        return self.source.fault(cause, remedy, element.sourceline)

    def _measure(self, element: Element, level: int = 0) -> tuple[int, int]:
        """How many elements this one stands for with its clones written out, and how deep they go.

        Each is measured once, so a small file that clones its clones is refused before anything is copied.
        """
        if element in self._extents:
            if (known := self._extents[element]) is None:
                raise self.fault("A clone (`use`) contains itself, without end.", element, "Delete that clone.")
            return known
        if level > MAX_NESTING:
            raise self.fault(_TOO_DEEP, element, "Ungroup them and save again.")
        self._extents[element] = None
        target = self.find(link_of(element)) if local_name(element.tag) == "use" else None
        count, depth, text = 1, 0, 0
        for child in element if target is None else [target]:
            inside, below = self._measure(child, level + 1) if len(child) or local_name(child.tag) == "use" else (1, 0)
            count, depth = count + inside, max(depth, below + 1)
            text += self._path_bytes.get(child) or len(child.get("d") or child.get("points") or "")
            if count > MAX_SHAPES:
                raise self.fault(_TOO_MANY, element, SPLIT)
        if depth > MAX_NESTING:
            raise self.fault(_TOO_DEEP, element, "Ungroup them and save again.")
        if text > MAX_CLONED_BYTES:
            raise self.fault(TOO_MUCH_CLONED, element, SPLIT)
        self._extents[element], self._path_bytes[element] = (count, depth), text
        return count, depth


def svg_bytes(source: Source) -> bytes:
    """The whole file, unpacked."""
    data = read_bytes(source.path, MAX_BYTES)
    return _unpacked(data, source) if data.startswith(GZIP) else data


def svg_text(data: bytes, source: Source, omissions: Omissions) -> str:
    """Decoded, and without its XML declaration."""
    declared = _ENCODING.match(data)
    text = source.text(data, declared[1].decode() if declared else None, omissions)
    # The declaration may no longer be true, nor first in the file. Its line ends stay, to keep the line numbers.
    opening = _DECLARATION.match(text)
    return "\n" * opening[0].count("\n") + text[opening.end() :] if opening else text


def first_quarter(data: bytes, source: Source) -> SvgTree | None:
    """The start of a file as a drawing of its own. None if something outside it might hide what it shows."""
    start, stop = data.find(b"<svg", 0, len(data) // 4), len(data) // 4
    if start < 0 or data.find(b"<!ENTITY", 0, start) >= 0 or data.find(b"style>", stop) >= 0:
        return None
    # The cut may fall in a long path, which is then kept as far as it goes. The parser closes all else.
    return SvgTree(source, data[start:stop].decode("latin-1") + '"/>', is_cut_short=True)


def _unpacked(data: bytes, source: Source) -> bytes:
    unpacker = zlib.decompressobj(wbits=31)
    with suppress(zlib.error):
        unpacked = unpacker.decompress(data, MAX_BYTES)
        if unpacker.eof:
            return unpacked
        if len(unpacked) == MAX_BYTES:
            raise source.fault(f"Unpacked, the file is past the limit of {MAX_BYTES // 10**6} MB.", "Split it.")
    raise source.fault("The compressed file is damaged or cut short.", "Copy it again, or save it as plain SVG.")


def _parse(text: str, source: Source, is_cut_short: bool) -> Element:
    if (tags := text.count("<")) > MAX_SHAPES and tags - text.count("</") > MAX_SHAPES:
        raise source.fault(_TOO_MANY, SPLIT)
    # `huge_tree` admits long paths and embedded images. The parser still limits how far entities expand.
    parser = etree.XMLParser(
        resolve_entities="internal", load_dtd=False, no_network=True, huge_tree=True, recover=is_cut_short
    )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        detail, remedy = re.sub(r", line \d+, column \d+$", "", error.msg), SAVE_AGAIN
        if "amplification" in detail or "loop" in detail:
            cause = "Its XML entities expand without end, or past the limit of five times the size of the file."
        elif "depth" in detail:
            cause, remedy = _TOO_DEEP, "Ungroup them and save again."
        elif re.search(r"Entity .* not defined|external entity", detail):
            cause = f"It uses an XML entity that is not defined in the file itself ({detail[:80]})."
        elif re.search(r"<html|<!doctype html", text[:1000], re.I):
            cause, remedy = "This is a web page, not an SVG drawing.", "Download the drawing itself."
        elif not re.search(r"</(\w+:)?svg\s*>", text[-1000:]):
            cause, remedy = "The file is cut short: it ends before </svg>.", "Copy or export it again."
        else:
            cause = f"The XML is damaged ({detail[:120]})."
        raise source.fault(cause, remedy, error.lineno) from None
    if root is None:  # Of a text that was cut short, nothing could be saved.
        raise source.fault("The XML is damaged.", SAVE_AGAIN)
    return root
