"""Reading the shop's list of the threads or yarns on its shelf."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pipeline.base.errors import JobError
from pipeline.base.files import printable, read_bytes, read_text
from pipeline.base.spelling import canonical
from pipeline.base.spreadsheet import Row, read_spreadsheet
from pipeline.base.units import show_count, show_list
from pipeline.colour import parse_colour, to_hex
from pipeline.context import Context

MAX_CONES = 20_000
_MAX_BYTES = 50_000_000
_VALUES = ("hex", "hex-code", "hex-colour", "colour-hex", "hex-value", "html", "rgb", "rgb-hex", "rgb-value", "srgb")
_CHANNELS = (("r", "g", "b"), ("red", "green", "blue"))
_NAMES = ("name", "colour-name", "thread-name", "description", "shade", "thread", "yarn")
_NUMBERS = (
    *(
        f"{what}{word}"
        for what in ("", "colour-", "thread-", "catalogue-", "catalog-")
        for word in ("number", "no", "no.", "#")
    ),
    *("code", "colour-code", "thread-code", "nr", "nr.", "catalogue", "catalog", "article", "item", "sku", "id"),
)
_MAKERS = ("brand", "maker", "manufacturer", "range")
_COUNT_TITLE = re.compile(r"(?:yarn-)?count(?:\W+(?:in-)?(ne|nm|d?tex|den(?:ier)?)\W*)?")
_PRICE_TITLE = re.compile(
    r"price(?:\W*(?:eur|gbp|usd|[€£$])\W*)?|(?:price|cost|eur|gbp|usd|[€£$]).*\b(?:kg|kilo\w*)\b.*"
)
_PALETTE_LINE = re.compile(r"(\d+)\s+(\d+)\s+(\d+)(?:\s+(.*))?")


class Cone(NamedTuple):
    """A thread or yarn on the shelf."""

    colour: str
    name: str = ""
    number: str = ""
    maker: str = ""
    yarn_count: str = ""
    price_per_kg: str = ""
    """Like the count, as the table has it."""

    @property
    def label(self) -> str:
        """As the operator looks for it."""
        return printable(" ".join(filter(None, (self.maker, self.number, self.name)))) or self.colour


def read_cones(path: Path, context: Context, key: str = "threads", most: int = MAX_CONES) -> list[Cone]:
    """The cones in a table or a GIMP palette: from one to `most`. `key` is the option that names it."""
    is_palette = b"gimp palette" in read_bytes(path, _MAX_BYTES)[:60].replace(b"\0", b"").lower()
    cones = list(islice(_from_palette(path) if is_palette else _from_table(path, context, key, most), most + 1))
    if len(cones) > most:
        raise _too_many_cones(path, most)
    if not cones:
        raise JobError(
            "The file lists no threads.", "Give each a row, under the titles Number, Name and Colour.", file=path
        )
    return cones


def _too_many_cones(path: Path, most: int) -> JobError:
    cause = f"The file lists more than {most:,} cones, which is the limit."
    return JobError(cause, "List only those on the shelf.", file=path)


def _from_palette(path: Path) -> Iterator[Cone]:
    for line, text in enumerate(map(str.strip, read_text(path, _MAX_BYTES, is_typed=True).split("\n")), 1):
        if not text or re.match(r"#|gimp palette|\w+\s*:", text, re.IGNORECASE):
            continue
        if not (found := _PALETTE_LINE.fullmatch(text)):
            remedy = "Write red, green and blue from 0 to 255, and then the name."
            raise JobError("This line is not a colour.", remedy, file=path, line=line)
        words = (found[4] or "").split()
        # Thread palettes put the catalogue number after the name.
        number = words.pop() if words and re.search(r"\d", words[-1]) else ""
        yield Cone(typed_colour(",".join(found.groups()[:3]), path, line), " ".join(words), number)


def _from_table(path: Path, context: Context, key: str, most: int) -> Iterator[Cone]:
    rows = read_spreadsheet(path, ("colour", *_VALUES, "r", "red")).rows
    written = {title for row in rows for title in row.cells}
    titles = set(map(canonical, written))
    # Beside a column of values, one called "colour" holds names.
    has_values = not titles.isdisjoint(_VALUES) or any(titles.issuperset(each) for each in _CHANNELS)
    colouring = {title for title in written if canonical(title) in (_VALUES if has_values else ("colour",))}
    if sum(not colouring.isdisjoint(row.cells) for row in rows) > most:  # Far quicker than reading the colours.
        raise _too_many_cones(path, most)
    blank = []
    for row in rows:
        if row.fault:
            raise JobError(row.fault, "Correct the row.", file=path, line=row.number)
        if value := _value(row) if has_values else row.get("colour"):
            name = row.get(*_NAMES) or (row.get("colour") if has_values else "")
            facts = row.get(*_NUMBERS), row.get(*_MAKERS), _yarn_count(row), _price_per_kg(row)
            yield Cone(typed_colour(value, path, row.number), name, *facts)
        else:
            blank.append(row.number)
    if 0 < len(blank) < len(rows):
        context.warn(
            f"{path.name}: {show_count(len(blank), 'row has', 'rows have')} no colour, and cannot be chosen: "
            f"{show_list(blank, 5)}.",
            "Write each colour as text, such as #1F3A5F. The shading of a cell is not read.",
            code="cone-without-colour",
            key=key,
        )


def _yarn_count(row: Row) -> str:
    """With the unit of a title such as `Count (Nm)`, unless the cell has its own."""
    for title, text in row.cells.items():
        if found := _COUNT_TITLE.fullmatch(canonical(title)):
            return f"{found[1]} {text}" if found[1] and not re.search("[a-z]", text, re.IGNORECASE) else text
    return ""


def _price_per_kg(row: Row) -> str:
    """Without the sign that a spreadsheet shows beside it. A title that names the weight goes before a bare `Price`."""
    titles = [title for title in row.cells if _PRICE_TITLE.fullmatch(canonical(title))]
    return row.cells[max(titles, key=lambda title: "k" in title.lower())].strip("€£$ \xa0") if titles else ""


def _value(row: Row) -> str:
    channels = [[row.get(title) for title in titles] for titles in _CHANNELS]
    return row.get(*_VALUES) or next((",".join(each) for each in channels if any(each)), "")


def typed_colour(text: str, path: Path, line: int) -> str:
    """From `#1F3A5F` with or without its mark, three numbers, or a colour's name."""
    numbers = re.fullmatch(
        r"(?:rgb)?\s*\(?\s*(\d{1,3})(?:\.0+)?[\s,;/-]+(\d{1,3})(?:\.0+)?[\s,;/-]+(\d{1,3})(?:\.0+)?\s*\)?", text, re.I
    )
    try:
        if not numbers:
            return parse_colour(re.sub(r"^('|0x)", "", text, flags=re.I))
        if max(channels := [int(each) for each in numbers.groups()]) <= 255:
            return to_hex(channels)
    except JobError:
        pass
    remedy = "Write it like #1F3A5F, or as red, green and blue from 0 to 255."
    if text.isdecimal():
        remedy = "A spreadsheet drops the zeros from the front of 000080: write it as #000080."
    raise JobError(f"'{text[:40]}' is not a colour.", remedy, file=path, line=line)
