"""Workbooks give the rows that the same table gives as CSV."""

import pytest
from openpyxl import Workbook

from pipeline.errors import JobError
from pipeline.importers import read_spreadsheet


def test_a_workbook_reads_like_its_csv(tmp_path):
    book = Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Cones")
    for row in (["Shelf 2"], [], ["Number", "Color", "Metres"], [1147, " #C8372D", 0.1 + 0.2], [], ["0020", "navy"]):
        sheet.append(row)
    book.save(tmp_path / "cones.xlsx")
    (tmp_path / "cones.csv").write_text("Shelf 2\n\nNumber;Color;Metres\n1147;#C8372D;0.3\n\n0020;navy\n")
    rows, same = (read_spreadsheet(tmp_path / name, ("hex", "colour")).rows for name in ("cones.xlsx", "cones.csv"))
    assert rows == same
    assert [(row.number, row.get("code", "number")) for row in rows] == [(4, "1147"), (6, "0020")]


def test_a_stray_far_cell_is_refused_before_room_is_made_for_it(tmp_path):
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = "name", "x"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(JobError, match="column XFD"):
        read_spreadsheet(tmp_path / "far.xlsx", "name")
