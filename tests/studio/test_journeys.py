"""Five everyday jobs in a real browser, from an empty folder to checked files, typing only names and numbers.

With STUDIO_PICTURES set to a folder, each step leaves a screenshot there.
"""

import json
import os
import re
import shutil
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pyembroidery
import pytest
import yaml
from PIL import Image, ImageDraw
from playwright.sync_api import expect
from skimage import data

from tests.importers.garment_files import Style
from tests.readers import svg_lines
from tests.studio import running

RECORD = """element => {
    window.said = [];
    new MutationObserver(() => window.said.push(element.textContent)).observe(element, {childList: true});
}"""


class Technician:
    """Someone at the studio, whose clicks are counted. Choosing from a menu, or choosing a file, is two."""

    def __init__(self, page, folder, name):
        self.page, self.folder, self.name, self.clicks, self.steps = page, folder, name, 0, 0

    def did(self, clicks):
        self.clicks, self.steps = self.clicks + clicks, self.steps + 1
        if self.page.locator("#workbench").is_visible():
            self.page.wait_for_timeout(200)  # A typed value is sent once the keys are still.
            running.wait_until_sharp(self.page)
        if pictures := os.environ.get("STUDIO_PICTURES"):
            self.page.screenshot(path=Path(pictures, f"{self.name}-{self.steps:02}.png"))

    def start(self, purpose, file=None):
        buttons = self.page.get_by_role("group", name=purpose).get_by_role("button")
        expect(buttons.first).to_be_visible()
        self.did(0)
        if file:
            self.choose(buttons.first, file)
        else:
            buttons.last.click()
        expect(self.page.locator("#workbench")).to_be_visible()
        self.did(2 if file else 1)

    def choose(self, button, file):
        with self.page.expect_file_chooser() as chooser:
            button.click()
        chooser.value.set_files(file)

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.did(1)

    def unfold(self, title):
        self.page.locator("summary:visible", has_text=re.compile(f"^{title}$")).first.click()
        self.did(1)

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true").first

    def type(self, label, text):
        self.field(label).fill(text)
        self.did(1)

    def pick(self, label, choice):
        self.field(label).select_option(choice)
        self.did(2)

    def write(self, words):
        self.click("Add text")
        expect(self.page.get_by_label("Type the text")).to_be_focused()
        self.page.keyboard.type(words)
        self.page.keyboard.press("Enter")
        self.did(0)

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()
        self.did(1)

    def on_screen(self, view, x, y):
        """Where a point of a view lies while all of that view is shown."""
        request = {"job": self.page.locator("#job-name").inner_text(), "text": self.text, "view": view}
        shown = self.page.request.post(f"{self.page.url.partition('?')[0]}api/view", data=request).json()
        (left, top, right, bottom), box = shown["page"], self.page.locator("#canvas").bounding_box()
        pixel = max((right - left) / (box["width"] - 44), (bottom - top) / (box["height"] - 44))
        x, y = (x(shown), y(shown)) if callable(x) else (x, y)
        across, down = (x - (left + right) / 2) / pixel, (y - (top + bottom) / 2) / pixel
        return box["x"] + box["width"] / 2 + across, box["y"] + box["height"] / 2 + down

    @property
    def text(self):
        return self.page.locator("#source").input_value()

    @property
    def job(self):
        return yaml.safe_load(self.text)

    def run(self):
        """Save and run, and return the folder of the files."""
        self.click("Save")
        self.page.get_by_role("button", name="Run").click()
        expect(self.page.locator("#run-close")).to_have_text("Close")
        self.did(1)
        assert self.page.locator("#run-title").inner_text() == "Ready to make"
        assert self.page.locator("#text").is_hidden()
        print(f"{self.name}: {self.clicks} clicks")
        return Path(self.page.locator("#run-result code").first.inner_text())


@pytest.fixture(scope="module")
def empty_studio(tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty")
    with running.studio(folder) as address:
        yield folder, address


@pytest.fixture
def user(browser, empty_studio, request):
    folder, address = empty_studio
    for path in folder.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(running.PATIENCE_MS)
    page.on("pageerror", lambda error: faults.append(error))
    page.route("**/api/sample-picture", lambda route: route.abort())  # Drawing them would cost more than a journey.
    page.goto(address)
    yield Technician(page, folder, request.node.name.split("_")[1])
    page.close()
    assert not faults


def report_in(folder):
    return json.loads((folder / "report.json").read_text("utf-8"))["outputs"][0]


def graded_top(folder):
    style = Style()
    for size, more in (("S", 0), ("M", 15), ("L", 30)):
        side, length = 240 + more, 520 + more
        body = [(0, 0), (side, 0), (side, 320), (side - 60, length - 30), (80, length), (0, length - 70)]
        sleeve = [(40, 0), (260 + more, 0), (300 + more, 130), (150 + more / 2, 230), (0, 130)]
        for name, outline in (("Front", body), ("Back", body), ("Sleeve", sleeve)):
            piece = style.piece(name, size, outline, "Quantity: 1,1")
            piece.add_line((100, 40), (100, 120), {"layer": "7"})
            piece.add_line((150, 0), (150, 6), {"layer": "4"})
    return style.saved(folder)


def test_garment_in_three_sizes_to_final_markers(user, tmp_path):
    user.start("Cut", graded_top(tmp_path))
    user.pick("Machine", "conveyor-1600")
    if not os.environ.get("STUDIO_PICTURES"):
        user.unfold("Laying out")
        user.type("Effort", "0.25")  # Only to keep the test short.
    user.page.locator("#marker").evaluate(RECORD)
    for size, count in (("S", "2"), ("M", "5"), ("L", "3")):
        user.type(f"Size {size}", count)
    expect(user.page.get_by_role("tab", name="Marker")).to_have_attribute("aria-selected", "true")
    expect(user.page.locator("#marker")).to_contain_text("Final marker: 60 pieces")
    states = [said.split()[0] for said in user.page.evaluate("window.said") if "60 pieces" in said]
    assert list(dict.fromkeys(states)) == ["Quick", "Tighter", "Final"]
    user.did(0)
    shown = user.page.locator("#size").inner_text()
    out = user.run()
    output = report_in(out)
    pieces = [piece for sheet in output["sheets"] for piece in sheet["pieces"]]
    assert Counter(piece["size"] for piece in pieces) == {"S": 12, "M": 30, "L": 18}
    assert len(svg_lines(next(out.glob("*/*.svg")))) == 60
    assert shown in user.page.locator("#run-result").inner_text()


def test_coasters_with_a_pattern_and_a_monogram(user):
    user.start("Cut")
    user.type("Width", "95")
    user.write("MK")
    user.pick("Add pattern", "fractal-pied-de-poule")
    user.unfold("Order")
    user.type("Count", "24")
    expect(user.page.locator("#marker")).to_contain_text("marker: 24 pieces")
    user.did(0)
    out = user.run()
    assert user.job["layers"][2]["clear-of"] == ["text"]
    lines = [line for path in out.glob("*/*.svg") for line in svg_lines(path)]
    assert sum(abs(np.ptp(line.real) - 95) < 0.5 and abs(np.ptp(line.imag) - 95) < 0.5 for line in lines) == 24


def test_logo_with_a_name_beneath_it_to_pes(user, tmp_path):
    logo = Image.new("RGB", (900, 900), "white")
    ImageDraw.Draw(logo).ellipse((0, 0, 899, 899), "#14407a")
    ImageDraw.Draw(logo).polygon([(450, 130), (720, 640), (180, 640)], "#f2b01e")
    logo.resize((300, 300), Image.Resampling.LANCZOS).save(tmp_path / "logo.png")
    user.start("Embroider", tmp_path / "logo.png")
    user.type("Width", "60")
    user.write("Riverside")
    user.click("Stitches", "tab")
    pattern = pyembroidery.read(str(next(user.run().glob("*/*.pes"))))
    left, top, right, bottom = (edge / 10 for edge in pattern.bounds())
    assert (right - left, bottom - top) == pytest.approx((60, 75), abs=2)
    assert len(pattern.threadlist) == 3


def test_photograph_to_a_lift_plan(user, tmp_path):
    Image.fromarray(data.astronaut()[:200]).save(tmp_path / "photo.jpg")
    user.start("Weave", tmp_path / "photo.jpg")
    user.click("Set structure: blend")
    with Image.open(next(user.run().glob("*/*.tif*"))) as lifts:
        assert (lifts.width, lifts.mode) == (1320, "1")
        assert 0.2 < np.asarray(lifts).mean() < 0.9


def customers_pdf(path):
    """A tag of 80 × 30 mm in black, with a green line across it."""
    drawing = b"2.834646 0 0 2.834646 0 0 cm .1 w 0 0 0 RG 5 5 80 30 re S 0 1 0 RG 12 9 m 78 9 l S"
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 255 114]/Contents 4 0 R>>",
        b"<</Length %d>>stream\n%s\nendstream" % (len(drawing), drawing),
    ]
    content, table = b"%PDF-1.4\n", b"xref\n0 5\n0000000000 65535 f \n"
    for number, each in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(content)
        content += b"%d 0 obj\n%s\nendobj\n" % (number, each)
    path.write_bytes(content + table + b"trailer\n<</Size 5/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % len(content))
    return path


def test_pdf_and_workbook_to_shared_sheets_and_a_quote(user, tmp_path):
    names, book = ["Ann", "007", "<b>", "Bartholomew"], openpyxl.Workbook()
    for row in (["Regatta"], [], ["Name", "Remarks"], *([name, "rush"] for name in names)):
        book.active.append(row)
    book.active.title = "June"
    for row in (["Name"], ["Last month's"]):
        (book["May"] if "May" in book else book.create_sheet("May", 0)).append(row)
    book.save(tmp_path / "crew.xlsx")
    user.start("Cut", customers_pdf(tmp_path / "tag.pdf"))
    expect(user.page.locator("#size")).to_have_text("80 × 30 mm")
    user.click("score #00FF00")
    user.unfold("Order")
    user.choose(user.page.get_by_role("button", name="Order list"), tmp_path / "crew.xlsx")
    user.did(2)
    user.pick("Sheet", "June")
    user.pick("Write a column", "Name")
    user.unfold("Quote")
    user.type("Customer", "Riverside Rowing Club")
    user.click("Name the shop")
    user.field("Shop's name").fill("Loom & Beam")
    user.click("Keep")
    out = user.run()
    assert user.job["order-list"] == {"file": "lists/crew.xlsx", "together": True, "sheet": "June"}
    (sheet,) = report_in(out / "together-felt")["sheets"]
    assert sorted(piece["name"] for piece in sheet["pieces"]) == sorted(names)
    with user.page.expect_popup() as quote:
        user.page.get_by_role("link", name="Open the quote").click()
    expect(quote.value.locator("body")).to_contain_text(re.compile("Loom & Beam.*Riverside Rowing Club", re.S))
    user.page.reload()
    expect(user.page.locator("#controls")).to_contain_text("crew.xlsx, 4 rows")


def test_placing_by_dragging_and_parts_by_their_buttons(user):
    user.start("Cut")
    user.write("Ann")
    user.drag(user.on_screen("layout", 50, 50), user.on_screen("layout", 50, 70))
    assert user.job["layers"][1]["centre"] == pytest.approx([50, 70], abs=0.5)
    user.click("Fit")
    user.page.mouse.dblclick(*user.on_screen("layout", 50, 70))
    user.page.keyboard.type("Zoë: 7\n")
    user.did(2)
    assert user.job["layers"][1]["pattern"]["text"] == "Zoë: 7"

    user.page.mouse.click(*user.on_screen("layout", 50, 20))
    across, down = user.on_screen("layout", 50, 0)
    user.drag((across, down - 26), user.on_screen("layout", 110, 50))
    assert user.job["layers"][0]["turn"] == 90
    user.click("Fit")
    user.drag(user.on_screen("layout", 100, 100), user.on_screen("layout", 110, 110))
    assert user.job["layers"][0]["pattern"]["width"] == pytest.approx(120, abs=1)

    user.click("Move up Layer text")
    user.click("Hide Layer text")
    user.pick("Add stage", "holding-tabs")
    user.pick("Add output", "image")
    user.click("Delete Layer text")
    assert [layer["name"] for layer in user.job["layers"]] == ["shape"]
    stages = ["pattern-stages", "arcs-to-beziers", "holding-tabs", "optimise-travel"]
    assert user.job["outputs"] == [{"machine": "trotec-speedy-300", "stages": stages}, {"machine": "image"}]
    user.pick("Add pattern", "fractal-pied-de-poule")
    assert "avoid-touch" in json.dumps(report_in(user.run())["stages"])


@pytest.mark.parametrize("purpose", ["Cut", "Embroider"])
def test_moving_a_lone_layer_moves_it_in_the_file(user, purpose):
    user.start(purpose)
    start = user.on_screen("layout", *(lambda shown, axis=axis: np.mean(shown["box"][axis::2]) for axis in (0, 1)))
    end = user.on_screen("layout", *(lambda shown, at=at: np.mean(shown["box"][at::2]) + 12 + 8 * at for at in (0, 1)))
    user.drag(start, end)
    out = user.run()
    if purpose == "Cut":
        (line,) = svg_lines(next(out.glob("*/*.svg")))
        assert (line.real.min(), line.imag.min()) == pytest.approx((12, 20), abs=0.5)
        return
    rows = pyembroidery.read(str(next(out.glob("*/*.dst")))).stitches
    sewn = np.array([row[:2] for row in rows if row[2] == pyembroidery.STITCH]) / 10
    assert (sewn.min(axis=0) + sewn.max(axis=0)) / 2 == pytest.approx((12, 20), abs=0.7)
    user.click("Close")
    user.click("Remove origin")
    assert user.job["outputs"] == [{"machine": "brother-pr600"}]


def test_setting_up_a_machine_a_material_and_rates(user):
    user.start("Cut")
    for button, values in (
        ("Own machine", {"Title": "Window laser", "Bed": "90, 80"}),
        ("Own material", {"Title": "Boiled wool", "Cut power": "55"}),
    ):
        user.click(button)
        for label, value in values.items():
            user.page.locator("dialog[open]").get_by_label(label, exact=True).fill(value)
        user.did(len(values))
        user.click("Keep")
    user.click("Make it 80 mm wide")
    user.unfold("Quote")
    user.click("Shop and rates")
    user.page.locator("dialog[open]").get_by_label("Currency").fill("GBP")
    user.did(1)
    user.click("Keep")
    expect(user.page.locator("#cost")).to_contain_text("GBP")
    assert user.job["outputs"] == [{"machine": "window-laser.yaml", "material": "boiled-wool.yaml"}]
    material = yaml.safe_load((user.folder / "boiled-wool.yaml").read_text())
    assert material == {"extends": "felt", "title": "Boiled wool", "cut": {"power": 55}}
    assert report_in(user.run())["size_mm"] == [80, 80]


def test_seams_by_edges_and_by_notches_after_a_remedy(user, tmp_path):
    user.start("Cut", graded_top(tmp_path))
    user.pick("Machine", "conveyor-1600")
    user.click("Show where")
    user.click("Set arrange: true")
    expect(user.page.locator("#figures")).not_to_contain_text("overlap")
    user.click("Seams", "tab")
    user.click("Fit")

    def click_at(piece, start, end, share):
        def place(shown, axis):
            marks = {mark["name"]: mark["at"][axis] for mark in shown["pieces"][piece]["marks"]}
            return marks[start] + share * (marks[end] - marks[start])

        user.page.mouse.click(*user.on_screen("seams", partial(place, axis=0), partial(place, axis=1)))
        user.did(1)

    for piece in (0, 1):
        click_at(piece, "corner 4", "corner 5", 0.8)
    for piece in (1, 2):
        for share in (0, 1):
            click_at(piece, "notch 1", "corner 5" if piece == 1 else "corner 4", share)
    assert [[list(side.values()) for side in seam] for seam in user.job["seams"]] == [
        [["Front", "corner 5", "corner 4"], ["Back", "corner 5", "corner 4"]],
        [["Back", "notch 1", "corner 5"], ["Sleeve", "notch 1", "corner 4"]],
    ]
    user.click("Set ease: 20")
    expect(user.page.locator("#stale")).to_be_hidden()


def test_dropped_files_keep_their_true_size(user, tmp_path):
    script = """(element, [name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        element.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
    }"""
    expect(user.page.locator("#starts")).to_be_visible()
    user.page.locator("#gallery").evaluate(script, ["tag.pdf", list(customers_pdf(tmp_path / "a.pdf").read_bytes())])
    user.page.get_by_role("button", name="Cut this file").click()
    expect(user.page.locator("#size")).to_have_text("80 × 30 mm")
    user.type("Width", "40")
    frame = (
        b'<svg width="300mm" height="200mm" viewBox="0 0 3 2"><path d="M0 0H3V2H0z" fill="none" stroke="red"/></svg>'
    )
    user.page.locator("#canvas").evaluate(script, ["frame.svg", list(frame)])
    expect(user.page.locator("#size")).to_have_text("300 × 200 mm")
