"""Order lists as offices keep them, shared sheets, and the quote for a customer."""

import datetime
import json
import re
import zipfile
from html import unescape
from pathlib import Path

import openpyxl
import pytest

import pipeline
from pipeline.base.spreadsheet import read_spreadsheet
from pipeline.job.document import Document
from pipeline.shop.batch.columns import Columns, filled_in
from tests.support import SAMPLES, fabricate

TAGS = """\
layers:
  - {name: tag, pattern: {type: shape, kind: rectangle, width: 70 mm, height: 25 mm}}
  - {name: words, pattern: {type: text, text: "{Name}", font: single-line, height: 6 mm}, centre: tag}
arrange: {effort: 0}
quote: {customer: "Rowing <Club>", reference: Q-1, margin: 27, date: 1 May}
outputs: [{machine: trotec-speedy-300, formats: svg}]
"""
RATES = f"""\
labour-per-hour: 43.21
machine-per-hour: {{laser: 76.54}}
tax: 7,7
shop: {{name: Loom & Beam, address: [1 Mill Lane, Leeds], logo: {json.dumps(str(SAMPLES / "artwork" / "logo.svg"))}}}
"""


def visible(page):
    return " ".join(unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.S)).split())


def workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["Prices are on the next sheet"])
    for title in ("May", "June"):
        sheet = book.create_sheet(title)
        for row in (
            ["Regatta tags"],
            [],
            ["Name", "Quantity", "Due", "Remarks", "outputs.0.material"],
            ["007", 3.0, datetime.date(2027, 5, 1), "<b>rush</b>"],
            [],
            ["<b>", None],
            ["Ann", 1, None, None, "denim"],
        ):
            sheet.append(row)
        sheet["A8"] = "=1+1"
        sheet["A8"].data_type = "s"
        sheet["B6"] = 2
        sheet.merge_cells("A1:E1")
        sheet.merge_cells("E7:E8")
    book.save(path)


def test_a_workbook_is_cut_on_shared_sheets_with_one_quote():
    Path("tags.yaml").write_text(TAGS)
    Path("shop-rates.yaml").write_text(RATES)
    workbook("list.xlsx")
    result = fabricate("batch", "tags.yaml", "list.xlsx", "--together", "--out", "out")
    assert result.exit_code == 0, result.stderr
    assert "Only the sheet 'May' was made. For 'June', use --sheet." in result.stderr
    felt, denim = (
        json.loads(Path(f"out/together-{name}/report.json").read_text("utf-8")) for name in ("felt", "denim")
    )
    names = [sorted(each["name"] for each in report["outputs"][0]["sheets"][0]["pieces"]) for report in (felt, denim)]
    assert names == [["007"] * 3 + ["<b>"] * 2, ["=1+1", "Ann"]]
    assert "Due: 2027-05-01; Remarks: <b>rush</b>" in visible(Path("out/together-felt/report.html").read_text("utf-8"))
    assert "Remarks: <b>rush</b>" in visible(Path("out/summary.html").read_text("utf-8"))
    price = sum(report["outputs"][0]["quote"]["price"] for report in (felt, denim))
    quote = visible(Path("out/quote.html").read_text("utf-8"))
    assert f"Before tax {price:.2f} Tax, 7.7%" in quote and "=1+1" in quote and "Rowing <Club>" in quote
    assert list(Path("out").rglob("quote.html")) == [Path("out/quote.html")]


def test_a_list_with_a_failed_order_has_no_quote_and_loses_the_old_one():
    Path("tags.yaml").write_text(TAGS.replace("{Name}", "{Pupil}"))
    for rows, has_quote in (("Ann,1\nBo,2\n", True), ("Ann,1\nBo,many\n", False)):
        Path("list.csv").write_text(f"Here is the list:\n```csv\nPupil,quantity\n{rows}```\n")
        result = fabricate("batch", "tags.yaml", "list.csv", "--out", "out", "--workers", "1")
        assert (Path("out/quote.html").exists(), result.exit_code == 0) == (has_quote, has_quote), result.stderr
    assert "row 5" in result.stderr and "no quote" in result.stderr
    assert json.loads(Path("out/Ann/report.json").read_text("utf-8"))["job"]["layers"][1]["pattern"]["text"] == "Ann"


def test_a_quote_agrees_with_the_job_sheet_and_holds_nothing_of_the_cost():
    Path("shop-rates.yaml").write_text(RATES)
    Path("tags.yaml").write_text(TAGS.replace("{Name}", "Ann") + "order: 12\nquantity: 2\n")
    report = pipeline.run("tags.yaml", "out")
    (output,), (option,) = report["outputs"], report["quote"]["options"]
    assert (option["price"], option["items"][0]["quantity"]) == (output["quote"]["price"], 24)
    assert option["total"] == pytest.approx(option["price"] * 1.077, abs=0.0051)
    page = Path("out/quote.html").read_text("utf-8")
    for text in (f"{option['total']:.2f}", f"{option['price']:.2f}", "Rowing <Club>"):
        assert text in visible(page) and text in visible(Path("out/report.html").read_text("utf-8"))
    assert (
        all(text in visible(page) for text in ("Loom & Beam", "1 Mill Lane", "Q-1", "1 May"))
        and page.count("<img") == 2
    )
    source = re.sub(r"base64,[^\"]*", "", page).lower()
    assert not re.search(rf"margin|cost|rate|43\.21|76\.54|{output['cost']['total']:.2f}|27 ?%", source)
    pipeline.run(pipeline.load("tags.yaml", ["quote.customer="]), "out")
    assert not Path("out/quote.html").exists()


@pytest.mark.parametrize(("layers", "counts"), [((None, None), [1, 1]), (("tag", "words"), [2]), (("tag", None), [2])])
def test_outputs_are_options_unless_each_makes_its_own_part(layers, counts):
    Path("tags.yaml").write_text(TAGS.replace("{Name}", "Ann").replace("arrange: {effort: 0}", ""))
    outputs = [
        {"machine": machine, "layers": own} for machine, own in zip(("trotec-speedy-300", "image"), layers, strict=True)
    ]
    report = pipeline.estimate(pipeline.load("tags.yaml", [f"outputs={json.dumps(outputs)}"]))
    assert [len(option["items"]) for option in report["quote"]["options"]] == counts
    assert "quote-without-shop" in [notice["code"] for notice in report["outputs"][0]["notices"]]


def test_columns_are_keys_texts_notes_or_near_misses():
    template = Document({"pattern": {"type": "text", "text": "{First name} {{x}}"}})
    notes = ("Remarks", "Date", "Order no", "Notes", "E-mail", "Team", "Size", "Tel. no", "Last name")
    misses = {
        "Qty": "quantity",
        "Height (mm)": "pattern.height",
        "patern.width": "pattern.width",
        "pattern width": "pattern.width",
    }
    columns = Columns.of(["First name", "Quantity", "pattern.Font", *notes, *misses], template)
    assert columns == Columns("First name", ("Quantity", "pattern.Font"), notes, misses)
    assert filled_in(template.data, {"first-name": "{Team}"})["pattern"]["text"] == "{Team} {x}"
    assert filled_in({"text": {"Name": None}, "stages": [{"avoid-touch": None}]}, {"name": "007"}) == {
        "text": "007",
        "stages": [{"avoid-touch": None}],
    }
    with pytest.raises(pipeline.JobError, match=r"pattern\.text: .*no column 'First name'. It has: Name"):
        Columns.of(["Name"], template)


def test_merged_cells_of_an_opendocument_sheet_and_a_table_drawn_with_bars_are_read():
    def cell(text, span=""):
        return f'<table:table-cell office:value-type="string"{span}><text:p>{text}</text:p></table:table-cell>'

    rows = (
        cell("team") + cell("name"),
        cell("Red", ' table:number-rows-spanned="2"') + cell("Ann"),
        "<table:covered-table-cell/>" + cell("Bo"),
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="A">{body}</table:table>'
        table = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    Path("a.md").write_text("| team | name |\n|---|:---:|\n| Red | Ann |\n| Red | Bo |\n")
    for name in ("a.ods", "a.md"):
        assert [row.cells for row in read_spreadsheet(Path(name), "name").rows] == [
            {"team": "Red", "name": each} for each in ("Ann", "Bo")
        ]
