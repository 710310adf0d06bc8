"""The cells of Excel and OpenDocument workbooks, as the text that a CSV file would hold."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from pipeline.base.errors import JobError

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000
MAX_ROWS = 100_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^<>]*)")
_REPEATED = re.compile(rb"""-repeated=["'](\d{1,12})""")


def is_workbook(data: bytes) -> bool:
    """Whether these are the bytes of an XLSX, XLS or ODS file, or of something packed like one."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def worksheets(data: bytes, path: Path) -> Iterator[tuple[str, list[list[str]]]]:
    """The name and rows of each visible sheet in turn, from its row 1. Formulas give the values last saved.

    A cell that is merged down several rows counts for each of them.
    """
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _require_small_enough(zipfile.ZipFile(io.BytesIO(data)), path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for number, sheet in enumerate(book.sheets_metadata):
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
                cells = book.get_sheet_by_name(sheet.name)
                rows = [[_as_text(cell) for cell in row] for row in cells.to_python(skip_empty_area=False)]
                merges = cells.merged_cell_ranges
                _fill_merged(rows, _merges_in_ods(data, number) if merges is None else merges)
                yield sheet.name, rows
    except JobError:
        raise
    except (CalamineError, zipfile.BadZipFile, OSError, EOFError, RuntimeError):
        cause = "This workbook cannot be read: it is damaged, has a password, or is some other kind of document."
        raise JobError(cause, "Open it, and save it again as XLSX or CSV.", file=path) from None


def _fill_merged(rows: list[list[str]], merges: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Only rows that have something of their own are filled: a tall cell may be no more than a tall cell."""
    spans = [(top, left, bottom) for (top, left), (bottom, _) in merges if top < len(rows) and left < len(rows[top])]
    is_used = [any(row) for row in rows]
    for top, left, bottom in spans:
        for below in range(top + 1, min(bottom + 1, len(rows))):
            rows[below][left] = rows[top][left] * is_used[below]


def _merges_in_ods(data: bytes, number: int) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """The reader gives these only for Excel's files."""
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
    if (
        not archive
        or "content.xml" not in archive.namelist()
        or b"rows-spanned" not in (content := archive.read("content.xml"))
    ):
        return
    from lxml import etree

    tables = etree.fromstring(content, etree.XMLParser(resolve_entities=False, recover=True)).findall(f".//{_ODS}table")
    top = 0
    for row in tables[number].iter(f"{_ODS}table-row"):
        left = 0
        for cell in row:
            if (height := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                yield (top, left), (top + height - 1, left)
            left += int(cell.get(f"{_ODS}number-columns-repeated", 1))
        top += int(row.get(f"{_ODS}number-rows-repeated", 1))


def _require_small_enough(archive: zipfile.ZipFile, path: Path) -> None:
    """The reader makes room for every cell up to the last filled one, however many of them are empty."""
    remedy = "Copy the table alone to a new workbook."
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise JobError(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES / 1e6:.0f} MB.", remedy, file=path)
    for name in archive.namelist():
        if "worksheets/" not in name and name != "content.xml":
            continue
        content = archive.read(name)
        # The first rows may stand above the titles.
        if content.count(b"</c></row>") > MAX_ROWS + 100:
            raise JobError(f"A sheet has more than {MAX_ROWS:,} rows.", "Split the file.", file=path)
        for rows, columns in _extents_in_ods(content) if name == "content.xml" else _extents_in_xlsx(content):
            if rows * columns > MAX_CELLS:
                cause = f"A sheet reaches column {_letters(columns)} and row {rows:,}: more than {MAX_CELLS:,} cells."
                raise JobError(cause, remedy, file=path)


def _extents_in_xlsx(sheet: bytes) -> Iterator[tuple[int, int]]:
    """The last row and column that hold anything, if any does."""
    if cells := _FILLED_CELL.findall(sheet):
        letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        yield max(int(row) for _, row in cells), columns


def _extents_in_ods(content: bytes) -> Iterator[tuple[int, int]]:
    """How far its sheet reaches at each filled cell. One row or cell may stand for any number that are alike."""
    row = column = widest = 0
    for tag in _ODS_TAG.finditer(content):
        kind, attributes = tag.groups()
        times = int(found[1]) if (found := _REPEATED.search(attributes)) else 1
        if not kind:
            row = widest = 0
        elif kind == b"-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value" in attributes:
                yield row, (widest := max(widest, column))


def _letters(column: int) -> str:
    """A for 1, and AA for 27."""
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def _as_text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return f"{cell:.15g}"  # As many digits as a spreadsheet shows: 12 for 12.0, and 0.3 for 0.1 + 0.2.
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell).strip()
