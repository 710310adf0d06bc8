"""Every remedy that is offered as a button makes its notice go away."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from pipeline.studio.changes import Change, apply_changes
from pipeline.studio.planned import JobText, PlannedJob
from pipeline.studio.remedies import OWNERS
from tests.importers.garment_files import Style, box

LASER, HOOP, LOOM = "trotec-speedy-300", "brother-pr600", "tc2-1320"
SQUARE = '<rect x="5" y="5" width="20" height="20"/>'


def drawing(body):
    page = 'width="50mm" height="50mm" viewBox="0 0 50 50" fill="none" stroke="black" stroke-width="0.1"'
    Path("a.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>')
    return "{type: import, file: a.svg}"


def picture(pixels, width):
    Image.fromarray(np.uint8(pixels)).save("a.png")
    return f"{{type: import, file: a.png, width: {width}}}"


def garment():
    style = Style()
    for name in ("Front", "Back"):
        style.piece(name, "M", box(60, 80), "Quantity: 1,1")
    return f"{{type: import, file: {style.saved(Path.cwd()).name}}}"


def rainbow():
    across, down = np.meshgrid(np.linspace(0, 255, 120), np.linspace(0, 255, 8))
    return picture(np.dstack([across, down, 255 - across]), 1000)


BACKDROP = '<rect width="50" height="50" fill="white" stroke="none"/><circle cx="25" cy="25" r="5" fill="red"/>'
CASES = {
    "outline-gap": (lambda: drawing('<path d="M5 5H25V25H5V5.4"/>'), LASER),
    "off-the-page": (lambda: drawing(f'{SQUARE}<rect x="70" width="9" height="9"/>'), LASER),
    "blank-margins": (lambda: picture(np.pad(np.zeros((20, 20)), 40, constant_values=255), 40), HOOP),
    "guide-cut": (lambda: drawing(f'{SQUARE}<g id="grain"><path d="M9 9V20"/></g>'), LASER),
    "several-colours-cut": (lambda: drawing(f'{SQUARE}<path stroke="red" d="M9 9V20"/>'), LASER),
    "backdrop-left-bare": (lambda: drawing(BACKDROP), HOOP),
    "blend-suggested": (rainbow, f"{{machine: {LOOM}, wefts: [red, blue, yellow]}}"),
    "colours-reduced": (rainbow, LOOM),
    "narrow-design": (lambda: "{type: shape, width: 30, filled: true}", LOOM),
    "pieces-overlap": (garment, LASER),
    "quantity-not-cut": (garment, LASER),
}


def notices(text):
    scene = PlannedJob(JobText(Path.cwd() / "job.yaml", text), lambda activity: None).summary()
    assert not scene["refusal"]
    return {notice["code"]: notice for notice in scene["outputs"][0]["notices"]}


@pytest.mark.parametrize("code", OWNERS)
def test_a_button_mends_what_its_notice_says(code):
    pattern, output = CASES[code]
    text = f"layers:\n  - pattern: {pattern()}\noutputs: [{output}]\n"
    (fix,) = notices(text)[code]["fixes"]
    after = notices(apply_changes(text, [Change(**change) for change in fix["changes"]]))
    assert code not in after or (code == "colours-reduced" and not after[code]["fixes"])


def test_a_notice_is_placed_where_the_layout_has_its_fault():
    notice = notices(f"layers: [{{pattern: {garment()}, at: [200, 100]}}]\noutputs: {LASER}")["pieces-overlap"]
    ((x, y),) = notice["places"]
    assert notice["view"] == "layout"
    assert (x, y) == pytest.approx((230, 140), abs=29)
