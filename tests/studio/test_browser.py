"""The studio in a real browser, used as a designer uses it."""

import io
import re
from base64 import b64encode

import numpy as np
import pytest
import yaml
from PIL import Image
from playwright.sync_api import expect

from tests.readers import svg_lines
from tests.studio.running import picture, wait_until_sharp

FRACTAL = """\
# For the spring order.
pattern:
  type: fractal-pied-de-poule
  levels: [1, 1]   # outermost first
  width: 80 mm
stages: []
outputs:
  - machine: trotec-speedy-300
"""
ROTATION = "pattern: {type: inductive-rotation, iterations: 2}\noutputs: [image]\n"
GREEN = (0, 200, 80)


def text_of(page):
    return page.get_by_label("Job text")


def pattern_in(page):
    return yaml.safe_load(text_of(page).input_value())["pattern"]


def expect_text(page, part):
    expect(text_of(page)).to_have_value(re.compile(re.escape(part)))
    wait_until_sharp(page)


def share_of(colour, pixels, within=40):
    return (np.abs(pixels - (*colour, 255)).max(axis=-1) < within).mean()


def blueness(pixels):
    return (pixels[..., 2] - pixels[..., 0]) / 255


def green_png():
    stream = io.BytesIO()
    Image.new("RGB", (32, 32), GREEN).save(stream, "PNG")
    return stream.getvalue()


def drop(page, name, content):
    script = """(canvas, [name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        canvas.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
    }"""
    page.locator("#canvas").evaluate(script, [name, list(content)])


def point_at(page, across, down):
    box = page.locator("#canvas").bounding_box()
    page.mouse.move(box["x"] + across, box["y"] + down)


def drag(page, across, down):
    point_at(page, 200, 200)
    page.mouse.down()
    point_at(page, 200 + across, 200 + down)
    page.mouse.up()


def press(page, *keys):
    page.locator("#canvas").focus()
    for key in keys:
        page.keyboard.press(key)


def test_a_job_is_edited_by_control_and_by_text_then_saved_with_its_comments(page, open_job):
    path = open_job(FRACTAL)
    before = picture(page)
    page.get_by_label("Levels", exact=True).fill("2, 1")
    expect_text(page, "levels: [2, 1]   # outermost first")
    assert (picture(page) != before).any()

    text_of(page).fill(text_of(page).input_value().replace("80 mm", "12 cm"))
    expect(page.locator("#size")).to_contain_text("120 ×")
    expect(page.get_by_label("Width", exact=True)).to_have_value("12 cm")
    page.keyboard.press("Control+z")
    expect(page.locator("#size")).to_contain_text("80 ×")
    assert path.read_text() == FRACTAL

    page.get_by_label("Width", exact=True).fill("95")
    page.keyboard.press("Control+s")
    expect(page.locator("#save-state")).to_have_text("Saved")
    assert path.read_text() == FRACTAL.replace("[1, 1]", "[2, 1]").replace("80 mm", "95")


def test_a_fault_shows_at_its_line_and_its_control_and_the_last_good_picture_stays(page, open_job):
    open_job(FRACTAL)
    before = picture(page)
    text_of(page).fill(FRACTAL.replace("80 mm", "80 <b>feet</b>"))
    expect(page.locator(".line.faulty")).to_have_text("  width: 80 <b>feet</b>")
    expect(page.locator("#fault")).to_contain_text(re.compile("Line 5.*<b>feet</b>"))
    expect(page.locator(".control.faulty label")).to_have_text("Width")
    assert (picture(page) == before).all()
    press(page, "+")
    wait_until_sharp(page)
    assert (picture(page) != before).any()
    text_of(page).fill(FRACTAL)
    expect(page.locator("#fault")).to_be_hidden()


def test_another_editor_is_followed_but_never_overwritten(page, open_job):
    path = open_job(FRACTAL)
    path.write_text(FRACTAL.replace("80 mm", "70 mm"))
    expect(page.locator("#size")).to_contain_text("70 ×")

    text_of(page).fill(FRACTAL.replace("80 mm", "65 mm"))
    path.write_text(FRACTAL)
    page.get_by_role("button", name="Load that version").click()
    expect(text_of(page)).to_have_value(FRACTAL)

    text_of(page).fill(mine := FRACTAL.replace("80 mm", "60 mm"))
    path.write_text(theirs := FRACTAL + "quantity: 2\n")
    page.keyboard.press("Control+s")
    page.get_by_role("button", name="Save mine as a copy").click()
    expect(page.locator("#job-name")).to_have_text(f"{path.stem}-copy.yaml")
    assert (path.read_text(), path.with_stem(f"{path.stem}-copy").read_text()) == (theirs, mine)


def test_one_button_runs_the_job_and_offers_its_files_and_sheet(page, open_job):
    path = open_job(FRACTAL)
    page.get_by_role("button", name="Run job").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=f"{path.stem}.svg").click()
    assert download.value.suggested_filename == f"{path.stem}.svg"
    download.value.save_as("got.svg")
    assert np.ptp(np.concatenate(svg_lines("got.svg")).real) == pytest.approx(80, abs=0.1)
    with page.expect_popup() as sheet:
        page.get_by_role("link", name="Open the job sheet").click()
    expect(sheet.value.locator("h1").first).to_have_text(path.stem)
    assert sheet.value.locator("img").first.evaluate("image => image.decode().then(() => image.naturalWidth)") > 100
    sheet.value.close()


def test_the_wheel_zooms_at_the_pointer_and_lines_stay_fine(page, open_job):
    open_job(FRACTAL)
    rows, columns = np.nonzero(blueness(picture(page)) > 0.95)
    row, column = int(rows[len(rows) // 5]), int(columns[len(rows) // 5])
    point_at(page, column, row)
    for _ in range(4):
        page.mouse.wheel(0, -250)
    expect(page.locator("#scale")).to_have_text("1 mm")
    wait_until_sharp(page)
    zoomed = blueness(picture(page))
    assert zoomed[row - 20 : row + 20, column - 20 : column + 20].max() > 0.6
    # Enlarged sixteen times without being drawn again, a line would hold whole blocks of blue.
    assert np.lib.stride_tricks.sliding_window_view(zoomed, (5, 5)).min(axis=(2, 3)).max() < 0.1


def test_panning_moves_the_picture_while_the_server_says_nothing(page, open_job):
    open_job(FRACTAL)
    before, held = picture(page), []
    page.route("**/api/paint", lambda route: held.append(route))
    drag(page, 40, 25)
    moved = picture(page)
    page.unroute("**/api/paint")
    assert np.abs(moved[25:, 40:] - before[:-25, :-40]).mean() < 0.5


def test_iteration_30_is_sharp_at_its_tiles_and_the_view_can_be_kept_and_exported(page, open_job):
    open_job(ROTATION.replace("2", "30"))
    page.get_by_role("tab", name="Pattern").click()
    wait_until_sharp(page)
    page.get_by_role("button", name="Zoom to tiles").click()
    wait_until_sharp(page)
    seen = picture(page)
    assert (np.abs(np.diff(seen, axis=1)).max(axis=-1) > 100).mean() > 0.01

    press(page, "e")
    page.get_by_role("radio").first.check()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export", exact=True).click()
    exported = Image.open(download.value.path())
    assert exported.width == 2000
    on_white = Image.alpha_composite(Image.new("RGBA", exported.size, "white"), exported)
    assert np.abs(np.asarray(on_white.resize(seen.shape[1::-1], Image.Resampling.BOX)) - seen).mean() < 6

    page.get_by_role("button", name="Use view as window").click()
    expect_text(page, "window: [")
    assert pattern_in(page)["window"][2] == pytest.approx(2 * seen.shape[1] / 110, abs=0.02)


def test_keys_switch_method_mode_iteration_and_layer_and_fill_the_screen(page, open_job):
    open_job(ROTATION)
    press(page, "w", "m", "]", "]", ".")
    expect_text(page, "layer: 1")
    assert pattern_in(page) == {"type": "inductive-rotation", "iterations": 4, "ways": 5, "mode": "grid", "layer": 1}
    expect(page.locator("#fault")).to_be_hidden()
    press(page, "f")
    expect(page.locator("#viewer:fullscreen")).to_be_visible()
    press(page, "f")
    expect(page.locator("#viewer:fullscreen")).to_have_count(0)


def test_a_prototile_is_pasted_or_dropped_and_followed_when_its_file_changes(page, open_job, folder):
    open_job(ROTATION)
    copy = """async (encoded) => {
        const bytes = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
        await navigator.clipboard.write([new ClipboardItem({"image/png": new Blob([bytes], {type: "image/png"})})]);
    }"""
    page.evaluate(copy, b64encode(green_png()).decode())
    press(page, "Control+v")
    expect_text(page, "prototile: artwork/image.png")
    assert share_of(GREEN, picture(page)) > 0.2

    with page.expect_request("**/api/preview"):
        Image.new("RGB", (40, 40), "red").save(folder / "artwork" / "image.png")
    wait_until_sharp(page)
    assert share_of((255, 0, 0), picture(page)) > 0.2

    drop(page, "leaf.png", green_png())
    expect_text(page, "prototile: artwork/leaf.png")
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle r="8" fill="blue"/></svg>'
    page.evaluate("text => navigator.clipboard.writeText(text)", drawing)
    press(page, "Control+v")
    expect_text(page, "prototile: artwork/pasted.svg")
    assert share_of((0, 0, 255), picture(page)) > 0.1
    drop(page, "notes.eps", b"%!PS-Adobe")
    expect(page.locator("#toast")).to_contain_text("notes.eps: This is a PostScript")


def test_rules_are_edited_over_a_picture_that_holds_still(page, open_job):
    open_job("pattern: {type: lsystem, rules: {F: FF+F}, angle: 90}\noutputs: [image]\n")
    drop(page, "figure.png", green_png())
    expect(page.get_by_role("button", name="Move picture")).to_be_visible()
    wait_until_sharp(page)

    def backdrop_and_line():
        pixels = picture(page)
        return np.flatnonzero((pixels[..., 1] - pixels[..., 0] > 60).any(axis=0))[0], share_of((214, 32, 90), pixels)

    left, line = backdrop_and_line()
    page.get_by_label("rule F", exact=True).fill("FF+F+F+F")
    expect_text(page, "F: FF+F+F+F")
    assert backdrop_and_line()[0] == left
    assert backdrop_and_line()[1] > 1.4 * line > 0
    page.get_by_role("button", name="Move picture").click()
    drag(page, 30, 0)
    assert backdrop_and_line()[0] == left + 30


def test_a_click_adopts_a_thumbnail_of_an_automaton(page, open_job):
    open_job("pattern: {type: automaton, cells: 30, steps: 30}\noutputs: [tc2-1320]\n")
    face = picture(page)
    page.get_by_role("tab", name="Woven back").click()
    wait_until_sharp(page)
    assert (picture(page) != face).any()

    page.get_by_role("tab", name="Variations").click()
    expect(page.locator("#thumbnails img")).to_have_count(24)
    draw = """images => Promise.all(images.map(async (image) => {
        await image.decode();
        const canvas = document.createElement("canvas");
        canvas.getContext("2d").drawImage(image, 0, 0, 300, 150);
        return canvas.toDataURL();
    }))"""
    assert len(set(page.locator("#thumbnails img").evaluate_all(draw))) > 12
    page.get_by_role("button", name="Seed 4, 35 mutations").click()
    expect_text(page, "seed: 4, mutations: 35, start: random")
    expect(page.locator("#variations")).to_be_hidden()


@pytest.mark.parametrize(
    ("machine", "view", "doing"),
    [("trotec-speedy-300", "Cut order", "Score"), ("brother-pr600", "Stitches", "Colour 1")],
)
def test_the_order_of_work_is_played_back(page, open_job, machine, view, doing):
    open_job(FRACTAL.replace("trotec-speedy-300", machine))
    expect(page.get_by_role("tab", selected=True)).to_have_text(view)
    press(page, "Space")
    expect(page.locator("#made")).to_contain_text(doing)
    page.get_by_role("button", name="Pause").click()

    def ink_at(share):
        page.locator("#played").fill(share)
        pixels = picture(page)
        return ((pixels[..., 0] < 170) & (pixels[..., 3] == 255)).sum()

    late, early = ink_at("0.9"), ink_at("0.3")
    assert late / early == pytest.approx(3, rel=0.25)


def test_without_a_job_the_gallery_copies_a_sample_and_opens_it(page, address, folder):
    page.goto(address)
    expect(page.locator(".card img").first).to_be_visible()
    page.get_by_role("button", name="rotation-print").click()
    expect(page.locator("#size")).to_have_text("450 × 450 mm")
    assert (folder / "rotation-print.yaml").exists()
