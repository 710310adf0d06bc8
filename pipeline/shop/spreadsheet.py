"""CSV as spreadsheets really save it, and as they safely open it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pipeline.base.errors import JobError
from pipeline.base.files import decode, read_bytes
from pipeline.base.spelling import canonical

MAX_BYTES = 50_000_000
MAX_ROWS = 100_000
_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 50


@dataclass(frozen=True)
class Row:
    number: int
    """As the spreadsheet numbers it."""
    cells: dict[str, str]
    """By column title. Empty cells are left out."""
    fault: str = ""

    def get(self, title: str) -> str:
        return next((text for written, text in self.cells.items() if canonical(written) == title), "")


@dataclass(frozen=True)
class Spreadsheet:
    rows: list[Row]
    separator: str


def read_spreadsheet(path: Path, required: str) -> Spreadsheet:
    """The rows under the first one that has the required column. Columns titled `#...` are the user's notes."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise JobError("This is a workbook, not a CSV file.", "Use Save As, and choose CSV.", file=path)
    text = re.sub(r"\A\"?sep=.\"?\n", "", decode(data, path, is_typed=True), flags=re.IGNORECASE)
    headers = []
    for separator in _SEPARATORS:
        with suppress(JobError):  # Quotes look broken when read with the wrong separator.
            for number, cells in islice(_records(text, separator, path), _HEADER_WITHIN_ROWS):
                if required in map(canonical, cells):
                    headers.append((number, cells, separator))
                    break
    if not headers:
        cause = f"There is no column called '{required}'."
        raise JobError(cause, "Put the column titles in a row above the values.", file=path)
    start, titles, separator = min(headers, key=lambda header: (header[0], -len(header[1])))
    _require_distinct(titles, path, start)
    records = _records(text, separator, path)
    filled = (_row(number, titles, cells) for number, cells in records if number > start and any(cells))
    rows = list(islice(filled, MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise JobError(f"There are more than {MAX_ROWS:,} rows.", "Split the file.", file=path)
    return Spreadsheet(rows, separator)


def _records(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    # Spaces around a separator are dropped, as the strict reader takes none after a closing quote.
    lines = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) for line in io.StringIO(text))
    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1):
            yield number, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise JobError(f"The row cannot be read ({error}).", "Check its quotes.", file=path, line=number + 1) from None


def _require_distinct(titles: list[str], path: Path, line: int) -> None:
    seen = set()
    for title in filter(None, titles):
        if canonical(title) in seen:
            raise JobError(f"The column '{title}' is there twice.", "Keep one of them.", file=path, line=line)
        seen.add(canonical(title))


def _row(number: int, titles: list[str], cells: list[str]) -> Row:
    pairs = list(zip(titles + [""] * len(cells), cells, strict=False))
    stray = [text for title, text in pairs if text and not title]
    fault = f"'{stray[0]}' is under no column title. Put quotes around a value that has a comma." if stray else ""
    return Row(number, {title: text for title, text in pairs if title and text and title[0] != "#"}, fault)


def to_csv(rows: Iterable[Iterable[object]], separator: str = ",") -> bytes:
    """With semicolons, numbers get a decimal comma. No text can become a formula."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.2f}".replace(".", "," if separator == ";" else ".")
        text = "" if value is None else str(value)
        return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) or text.startswith(("\t", "\r")) else text

    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows(map(cell, row) for row in rows)
    return stream.getvalue().encode("utf-8-sig")  # Without the mark, Excel takes it for Windows-1252.
