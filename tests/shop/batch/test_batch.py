import csv
import io
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import JobError
from pipeline.base.spreadsheet import Row, read_spreadsheet
from pipeline.shop.batch import run
from pipeline.shop.batch.columns import Columns
from pipeline.shop.batch.orders import BatchOrder, Outcome, name_orders
from pipeline.shop.batch.pool import in_parallel
from tests.support import ROOT, fabricate

JOB = """\
pattern: {type: fractal-pied-de-poule, levels: [1], width: 50}
outputs: [{machine: trotec-speedy-300, formats: svg}]
"""
ORDERS = "name,pattern.width,quantity\nMüller,12.5 cm,3\nLi,60,\n"


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(run, "in_parallel", lambda make, orders, workers: map(make, orders))


def batch(orders=ORDERS):
    Path("job.yaml").write_text(JOB)
    Path("orders.csv").write_text(orders, "utf-8")
    return fabricate("batch", "job.yaml", "orders.csv", "--out", "out")


def summary(separator=","):
    return list(csv.DictReader(io.StringIO(Path("out/summary.csv").read_text("utf-8-sig")), delimiter=separator))


def contents(folder):
    return {path.relative_to(folder): path.is_dir() or path.read_bytes() for path in Path(folder).rglob("*")}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ORDERS.replace("\n", "\r\n"), "cp1252"),
        (ORDERS.replace(",", "\t"), "utf-16"),
        ("sep=;\n" + ORDERS.replace(",", ";"), "utf-8-sig"),
        ("Orders, week 51;;\n;;\n" + ORDERS.replace(",", ";").replace("\nLi", "\n;;\n\nLi"), "utf-8"),
        ('name, pattern.width, quantity,# note,\n"Müller" , "12.5 cm", 3,"a, b"\nLi,60', "utf-8"),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(text, encoding):
    Path("a.csv").write_bytes(text.encode(encoding))
    assert [row.cells for row in read_spreadsheet(Path("a.csv"), "name").rows] == [
        {"name": "Müller", "pattern.width": "12.5 cm", "quantity": "3"},
        {"name": "Li", "pattern.width": "60"},
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no column called 'name'"),
        (b"name,Name\n", "twice"),
        (b"PK\3\4", "workbook"),
        (b'name\n"a\nb\n', "quotes"),
    ],
)
def test_a_sheet_that_cannot_be_read_is_refused_with_the_cause(data, message):
    Path("a.csv").write_bytes(data)
    with pytest.raises(JobError, match=message):
        read_spreadsheet(Path("a.csv"), "name")


@given(st.text('name,;\t"\r\n 1é\0', max_size=30))
def test_no_sheet_crashes_the_reader(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("csv") / "a.csv"
    path.write_bytes(f"name{text}".encode())
    with suppress(JobError):
        assert all(row.number > 1 for row in read_spreadsheet(path, "name").rows)


@given(st.lists(st.sampled_from(["a", "A", "a-2", "../a", "a.", "summary.csv", "NUL", "", "/", "é", "e\u0301"])))
def test_every_order_gets_a_safe_folder_of_its_own(names):
    folders = [order.folder for order in name_orders([Row(1, {"name": name}) for name in names], Columns("name"))]
    assert len({folder.casefold() for folder in folders} - {"summary.csv", "nul", "", ".."}) == len(names)
    assert not any("/" in folder for folder in folders)


@pytest.mark.usefixtures("in_this_process")
def test_a_bad_row_is_reported_by_its_number_and_stops_no_other():
    result = batch("name,pattern.width\n\nfirst,50\nsecond,wide\nthird,12,5\n,70\nhuge,5 m\nlast,60\n")
    assert result.exit_code == 2
    assert [line.split(": ")[1] for line in result.stderr.splitlines()] == [
        f"orders.csv, row {n}" for n in (4, 5, 6, 7)
    ]
    assert [row["status"] for row in summary()] == ["done", *["failed"] * 4, "done", "total"]
    assert Path("out/last/trotec-speedy-300/last.svg").exists()


@pytest.mark.usefixtures("in_this_process")
def test_a_row_of_totals_is_no_order_and_a_stray_column_is_explained():
    result = batch("name,quantity,Quantitty\nfirst,2,\nsecond,3,rush\nTotal,5,\n")
    assert [row["status"] for row in summary()] == ["done", "failed", "failed", "total"]
    assert "start its title with #" in result.stderr
    assert "row of totals" in result.stderr


@pytest.mark.usefixtures("in_this_process")
def test_the_summary_adds_up_in_the_style_of_the_orders_and_holds_no_formula():
    assert batch("name;pattern.width;quantity\n=1+1;12,5cm;3\n<i>@x;60;2\n").exit_code == 0
    first, second, total = summary(";")
    assert (first["name"], total["quantity"]) == ("'=1+1", "5")
    price = [float(row["price"].replace(",", ".")) for row in (first, second, total)]
    assert price[0] + price[1] == pytest.approx(price[2])
    assert "<i>" not in Path("out/summary.html").read_text("utf-8")


@pytest.mark.usefixtures("in_this_process")
def test_a_second_run_redoes_only_what_changed_or_is_damaged():
    assert "2 made, 0 unchanged" in batch().stdout
    assert "0 made, 2 unchanged" in batch().stdout
    assert "1 made, 1 unchanged" in batch(ORDERS.replace("60", "61")).stdout
    Path("out/Müller/trotec-speedy-300/Müller.svg").write_text("damaged")
    assert "1 made, 1 unchanged" in batch(ORDERS.replace("60", "61")).stdout
    Path("shop-rates.yaml").write_text("margin: 10")
    assert "2 made, 0 unchanged" in batch(ORDERS.replace("60", "61")).stdout


def test_a_killed_batch_resumes_to_the_same_files_as_a_clean_one(in_this_process):
    batch("name,pattern.width\n" + "".join(f"order {n},{50 + n}\n" for n in range(8)))
    command = [sys.executable, "-m", "pipeline", "batch", "job.yaml", "orders.csv", "--out", "killed"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(Path().glob("killed/*/report.json")):
            time.sleep(0.01)
        process.kill()
    assert not Path("killed/summary.csv").exists()
    subprocess.run(command, check=True, capture_output=True)
    assert contents("killed") == contents("out")


def make_or_die(order):
    if order.folder == "fatal":
        os._exit(9)
    return Outcome(order, "made")


def test_an_order_that_kills_its_worker_fails_alone(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    orders = [BatchOrder(Row(1, {}), name, Columns("name")) for name in ("a", "fatal", "b")]
    outcomes = {outcome.order.folder: outcome.status for outcome in in_parallel(make_or_die, orders, 2)}
    assert outcomes == {"a": "made", "fatal": "failed", "b": "made"}
