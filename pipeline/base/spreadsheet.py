"""Tables as spreadsheets really save them, and CSV as they safely open it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pipeline.base.errors import JobError
from pipeline.base.files import decode, read_bytes
from pipeline.base.spelling import canonical
from pipeline.base.workbook import MAX_ROWS, is_workbook, worksheets

MAX_BYTES = 50_000_000
MAX_COLUMNS = 1000
_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_RULE = re.compile(r"\s*+\|?(\s*+:?-{3,}+:?\s*+\|)+(\s*+:?-{3,}+:?)?\s*+")

Records = Iterable[tuple[int, list[str]]]
"""Rows of cells, each with its number."""


@dataclass(frozen=True)
class Row:
    """One row of values, under its column titles."""

    number: int
    """As the spreadsheet numbers it."""
    cells: dict[str, str]
    """By column title. Empty cells are left out."""
    fault: str = ""
    """What is wrong with the row as a whole, if anything."""
    remarks: dict[str, str] = field(default_factory=dict)
    """The cells of columns whose titles start with `#`."""

    def get(self, *titles: str) -> str:
        """The first filled cell under one of these titles, given in their `canonical` spelling; or ''."""
        return next((self._by_title[title] for title in titles if title in self._by_title), "")

    @cached_property
    def _by_title(self) -> dict[str, str]:
        return {canonical(written): text for written, text in self.cells.items()}


@dataclass(frozen=True)
class Spreadsheet:
    """The filled rows of a table."""

    rows: list[Row]
    separator: str
    """That of the CSV file, for answering in kind. A comma for a workbook."""
    titles: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    """Of a workbook: the sheet that was read, and after it any others that hold such a table."""


def read_spreadsheet(path: Path, required: str | Sequence[str], sheet: str | None = None) -> Spreadsheet:
    """The rows under the first one that has the required column, from CSV or a workbook's first sheet that has it.

    `required` is a title in its `canonical` spelling, or several of which any will do. Columns titled `#...` are the
    user's notes.
    """
    wanted = [required] if isinstance(required, str) else list(required)
    data = read_bytes(path, MAX_BYTES)
    found = _in_workbook(data, wanted, path, sheet) if is_workbook(data) else _in_text(data, wanted, path)
    if not found:
        cause = f"There is no column called '{wanted[0]}'."
        raise JobError(cause, "Put the column titles in a row above the values.", file=path)
    start, titles, separator, records, sheets = found
    if sum(map(bool, titles)) > MAX_COLUMNS:
        raise JobError(f"There are more than {MAX_COLUMNS:,} columns.", "Delete those not needed.", file=path)
    _require_distinct(titles, path, start)
    filled = (_row(number, titles, cells) for number, cells in records if number > start and any(cells))
    rows = list(islice(filled, MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise JobError(f"There are more than {MAX_ROWS:,} rows.", "Split the file.", file=path)
    return Spreadsheet(rows, separator, tuple(filter(None, titles)), sheets)


class _Found(NamedTuple):
    title_row: int
    titles: list[str]
    separator: str
    records: Records
    sheets: tuple[str, ...] = ()


def _title_row(records: Records, wanted: list[str]) -> tuple[int, list[str]] | None:
    first_rows = islice(records, _HEADER_WITHIN_ROWS)
    return next((record for record in first_rows if not set(wanted).isdisjoint(map(canonical, record[1]))), None)


def _in_workbook(data: bytes, wanted: list[str], path: Path, chosen: str | None) -> _Found | None:
    sheets = dict(worksheets(data, path))
    if chosen is not None:
        if not (named := {name: rows for name, rows in sheets.items() if canonical(name) == canonical(chosen)}):
            raise JobError(f"There is no sheet called '{chosen}'.", f"It has: {', '.join(sheets)}.", file=path)
        sheets = named
    headers = {name: header for name, rows in sheets.items() if (header := _title_row(enumerate(rows, 1), wanted))}
    filled = [name for name, (number, _) in headers.items() if any(map(any, sheets[name][number:]))] or list(headers)
    return _Found(*headers[filled[0]], ",", enumerate(sheets[filled[0]], 1), tuple(filled)) if filled else None


def _in_text(data: bytes, wanted: list[str], path: Path) -> _Found | None:
    text = _as_table(decode(data, path, is_typed=True))
    if hint := re.match(r"\"?sep=.\"?\n", text, re.IGNORECASE):
        text = text[hint.end() :]
    readings = []
    for separator in _SEPARATORS:
        with suppress(JobError):  # Quotes look broken when read with the wrong separator.
            if header := _title_row(_records(text, separator, path), wanted):
                readings.append(_Found(*header, separator, _records(text, separator, path)))
    return min(readings, key=lambda found: (found.title_row, -len(found.titles)), default=None)


def _as_table(text: str) -> str:
    """A table that was drawn with bars, as chat programs and wikis do, without its outer bars and its rule."""
    if not any(map(_RULE.fullmatch, islice(_lines(text), _HEADER_WITHIN_ROWS))):
        return text
    lines = text.split("\n")
    return "\n".join(
        "" if re.fullmatch(r"[\s|:-]*", line) else line.strip().removeprefix("|").removesuffix("|") for line in lines
    )


def _lines(text: str) -> Iterator[str]:
    """With their ends. Only those that are asked for are copied."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _records(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    # Spaces around a separator are dropped, as the strict reader takes none after a closing quote.
    loose_quote = re.compile(rf'" +(?={re.escape(separator)}|$)')
    lines = (loose_quote.sub('"', line) for line in _lines(text))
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
    remarks = {title.lstrip("# "): text for title, text in pairs if text and title.startswith("#")}
    return Row(number, {title: text for title, text in pairs if title and text and not _is_note(title)}, fault, remarks)


def _is_note(title: str) -> bool:
    """A column titled with the mark alone holds numbers."""
    return title.startswith("#") and title != "#"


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
