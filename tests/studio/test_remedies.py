"""Every remedy that is offered as a button makes its notice or its error go away."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from pipeline.base.errors import FabricateError
from pipeline.base.units import show_list
from pipeline.studio.changes import Change, apply_changes
from pipeline.studio.misspelt import respellings
from pipeline.studio.planned import JobText
from pipeline.studio.tasks import Tasks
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


def garment(*notes, sizes="M", length=80):
    style = Style()
    for size in sizes:
        for name, note in zip(("Front", "Back"), notes or ["Quantity: 1,1"] * 2, strict=True):
            style.piece(name, size, box(60, length), note)
    return f"{{type: import, file: {style.saved(Path.cwd()).name}}}"


def rainbow():
    across, down = np.meshgrid(np.linspace(0, 255, 120), np.linspace(0, 255, 8))
    return picture(np.dstack([across, down, 255 - across]), 1000)


def lifts():
    """Half as wide as the loom, with a long float in one pick."""
    raised = np.random.default_rng(1).random((24, 660)) > 0.5
    raised[5, :200] = False
    Image.fromarray(raised).save("a.png")
    return "{type: import, file: a.png}"


def job(pattern, output=LASER, layer="", more=""):
    return f"layers:\n  - {{pattern: {pattern}, {layer}}}\n{more}\noutputs: [{output}]\n"


def shape(width, height=None, more=""):
    return f"{{type: shape, kind: rectangle, width: {width}, height: {height or width}, {more}}}"


def tag(width, height, output=LASER, letters=20):
    """With a name at a place of its own, which must keep that place."""
    name = f"  - {{pattern: {{type: text, text: Al, height: {letters}}}, centre: [{width / 4}, {height / 4}]}}"
    return job(shape(width, height), output, more=name)


def on(machine, keys):
    return f"{{machine: {machine}, {keys}}}"


BACKDROP = '<rect width="50" height="50" fill="white" stroke="none"/><circle cx="25" cy="25" r="5" fill="red"/>'
FRACTAL = "{type: fractal-pied-de-poule, levels: [1, 1], width: %s}"
SOLID = "filled: true"
NOTICES = {
    "backdrop-left-bare": lambda: job(drawing(BACKDROP), HOOP),
    "blank-margins": lambda: job(picture(np.pad(np.zeros((20, 20)), 40, constant_values=255), 40), HOOP),
    "blend-suggested": lambda: job(rainbow(), on(LOOM, "wefts: [red, blue, yellow]")),
    "blue-holes-scored": lambda: job(drawing(f'{SQUARE}<circle cx="15" cy="15" r="2" stroke="blue"/>')),
    "colours-reduced": lambda: job(rainbow(), LOOM),
    "dashed-outline": lambda: job(drawing(SQUARE.replace("/>", ' stroke-dasharray="3 1"/>'))),
    "design-cut-short": lambda: job(shape(1100, 60, SOLID), on(LOOM, "length: 20 mm")),
    "detail-too-fine": lambda: job(FRACTAL % 15, HOOP),
    "edge-not-caught": lambda: job(shape(1100, 40, SOLID), on(LOOM, "selvedge: 0")),
    "cells-too-fine": lambda: job("{type: pied-de-poule, width: 4}", HOOP),
    "layers-overlap": lambda: job("automaton", LOOM, more="  - pattern: pied-de-poule"),
    "long-floats": lambda: job(lifts(), on(LOOM, "weave: lifts")),
    "wefts-assumed": lambda: job(lifts(), on(LOOM, "weave: lifts")),
    "wrong-width": lambda: job(lifts(), on(LOOM, "weave: lifts")),
    "fabrics-mixed": lambda: job(garment("Material: Shell", "Material: Lining")),
    "guide-cut": lambda: job(drawing(f'{SQUARE}<g id="grain"><path d="M9 9V20"/></g>')),
    "hidden-shape": lambda: job(
        shape(10, 10, f"{SOLID}, colour: red"), HOOP, "at: [2, 2]", f"  - pattern: {shape(14, 14, SOLID)}"
    ),
    "layer-hidden": lambda: job(shape(9), more=f"  - {{pattern: {shape(5)}, hidden: true}}"),
    "lettering-too-small": lambda: tag(30, 30, HOOP, letters=3),
    "light-fill-left-bare": lambda: job(
        drawing(f'{SQUARE}<circle cx="15" cy="15" r="2" fill="yellow" stroke="none"/>')
    ),
    "lines-run-together": lambda: job(shape(9), layer="name: tag", more=f"  - pattern: {FRACTAL % 4}"),
    "narrow-design": lambda: job(shape(30, 30, SOLID), LOOM),
    "off-centre": lambda: job(shape(9), on(HOOP, "origin: [20, 20]")),
    "off-the-page": lambda: job(drawing(f'{SQUARE}<rect x="70" width="9" height="9"/>')),
    "open-lines-engraved": lambda: job(drawing('<path d="M9 9V40"/>'), layer="operation: engrave"),
    "outline-gap": lambda: job(drawing('<path d="M5 5H25V25H5V5.4"/>')),
    "pair-assumed": lambda: job(garment("Quantity: 2", "Quantity: 1"), more="order: 1"),
    "piece-engraved": lambda: job(
        drawing('<rect width="50" height="50" fill="black" stroke="none"/>'), layer="scale: 4"
    ),
    "pieces-kept-whole": lambda: job(
        drawing(f'{SQUARE}<rect x="30" width="9" height="9"/>'), on(LASER, "panels: true"), "scale: 20"
    ),
    "pieces-overlap": lambda: job(garment()),
    "pieces-too-small": lambda: job(garment(length=8), layer="scale: 1"),
    "quantity-not-cut": lambda: job(garment()),
    "quantity-zero": lambda: job(garment("Quantity: 0", "Quantity: 1"), more="order: 1"),
    "ring-has-seam": lambda: job("{type: automaton, grow: plain, cells: 7, steps: 8}", "image"),
    "several-colours-cut": lambda: job(drawing(f'{SQUARE}<path stroke="red" d="M9 9V20"/>')),
    "stage-left-out": lambda: job(FRACTAL % 80, more="stages: [optimise-travel]"),
    "travel-not-planned": lambda: job(shape(30), more="stages: [holding-tabs]"),
    "wide-strokes-cut": lambda: job(drawing('<path d="M9 9V40" stroke-width="4"/>')),
}
ERRORS = {
    "too wide for the bed": (lambda: tag(900, 300), ["Make it 726 mm wide", "Set `panels: true`"]),
    "too tall for the bed": (lambda: tag(300, 600), ["Turn it by 90°"]),
    "too large for any hoop": (lambda: job(shape(350, 20), HOOP), ["Make it 299 mm wide"]),
    "too large for its hoop": (
        lambda: tag(120, 20, on(HOOP, "hoop: 100 x 100"), 6),
        ["Set `hoop: 180 x 130`", "Make it 99.8 mm wide"],
    ),
    "a garment is never shrunk": (lambda: job(garment(length=900), LASER), ["Set `panels: true`"]),
    "off the bed": (lambda: job(shape(9), on(LASER, "origin: [-900, 0]")), ["Remove `origin`"]),
    "key": (
        lambda: "pattern: {type: shape, widht: 30}  # Ours\noutputs: image",
        ["Change to `width`"],
    ),
    "key of the job": (lambda: "pattern: shape\nouputs: image", ["Change to `outputs`"]),
    "key of a lone output": (
        lambda: f"pattern: shape\noutputs: {on(LASER, 'materal: felt')}",
        ["Change to `material`"],
    ),
    "pattern": (lambda: "pattern: shap\noutputs: image", ["Change to `shape`"]),
    "machine": (lambda: "pattern: shape\noutputs: trotec-spedy-300", ["Change to `trotec-speedy-300`"]),
    "material": (lambda: job("shape", on(LASER, "material: fellt")), ["Change to `felt`"]),
    "stage": (lambda: job("shape", more="stages: [{holding-tab: {width: 1}}]"), ["Change to `holding-tabs`"]),
    "choice": (lambda: job("{type: shape, kind: cirkle}"), ["Change to `circle`"]),
    "unit": (lambda: job("{type: shape, width: 3 incj}"), ["Change to `in`"]),
    "layer": (lambda: job("shape", layer="name: tag", more="  - {pattern: shape, centre: tagg}"), ["Change to `tag`"]),
    "file": (lambda: job(drawing(SQUARE).replace("a.svg", "./aa.svg")), ["Change to `a.svg`"]),
    "size": (lambda: job(garment(sizes="SM"), more="order: {sizes: {S: 1, L: 2}}"), ["Change to `M`", "Remove `L`"]),
    "piece": (
        lambda: job(garment(), more="order: {pieces: {Frnt: 1}}"),
        ["Change to `Front`", "Change to `Back`", "Remove `Frnt`"],
    ),
}


def scene_of(text):
    return Tasks(lambda activity: None).preview(JobText(Path.cwd() / "job.yaml", text), "layout")


def notices(text):
    scene = scene_of(text)
    assert not scene["refusal"]
    return {notice["code"]: notice for notice in scene["outputs"][0]["notices"]}


def pressed(text, buttons):
    """The text after each button that changes it, by its words."""
    changing = (button for button in buttons if "changes" in button)
    return {each["words"]: apply_changes(text, [Change(**change) for change in each["changes"]]) for each in changing}


@pytest.mark.parametrize("code", NOTICES)
def test_each_button_mends_what_its_notice_says(code):
    text = NOTICES[code]()
    texts = pressed(text, notices(text)[code]["buttons"])
    assert texts
    for words, changed in texts.items():
        left = notices(changed).get(code)
        # With a blend the wefts are still chosen for the user, but no change is left to make.
        assert not left or (code == "colours-reduced" and not pressed(changed, left["buttons"])), words


@pytest.mark.parametrize("fault", ERRORS)
def test_each_button_mends_its_error(fault):
    make, expected = ERRORS[fault]
    text = make()
    try:
        buttons = scene_of(text)["refusal"]["buttons"]
    except FabricateError as error:
        buttons = error.buttons
    texts = pressed(text, buttons)
    assert sorted(texts) == sorted(expected)
    for changed in texts.values():
        assert not scene_of(changed)["refusal"]
        assert changed.count("# Ours") == text.count("# Ours")


@pytest.mark.parametrize(("size", "share"), [((900, 300), (0.25, 0.25)), ((300, 600), (0.75, 0.25))])
def test_layers_keep_their_places_when_all_are_sized_or_turned(size, share):
    text = tag(*size)
    changed = [each for words, each in pressed(text, scene_of(text)["refusal"]["buttons"]).items() if "it" in words]
    outline, name = (layer["box"] for layer in scene_of(changed[0])["layers"])
    middle = name.centre - outline.origin
    assert (middle.real / outline.width, middle.imag / outline.height) == pytest.approx(share, abs=0.002)


def test_a_remedy_that_names_a_key_and_no_value_goes_to_its_control():
    (button,) = notices(job(shape(9), more="stages: [holding-tabs: {width: 40}, optimise-travel]"))["no-room-for-tabs"][
        "buttons"
    ]
    assert button["control"] == ("stages", 0, "holding-tabs", "width")


def test_of_two_imports_the_button_is_for_the_one_that_has_the_colour():
    drawing(SQUARE)
    Path("a.svg").rename("plain.svg")
    holed = drawing(f'{SQUARE}<circle cx="15" cy="15" r="2" stroke="blue"/>')
    text = job("{type: import, file: plain.svg}", more=f"  - {{pattern: {holed}, at: [60, 0]}}")
    buttons = notices(text)["blue-holes-scored"]["buttons"]
    assert {change["key"][1] for button in buttons for change in button["changes"]} == {1}


def test_a_notice_is_placed_where_the_layout_has_its_fault():
    notice = notices(f"layers: [{{pattern: {garment()}, at: [200, 100]}}]\noutputs: {LASER}")["pieces-overlap"]
    ((x, y),) = notice["places"]
    assert notice["view"] == "layout"
    assert (x, y) == pytest.approx((230, 140), abs=29)


def test_a_gap_in_an_import_is_shown_where_it_is_once_the_layer_is_sized_turned_and_moved():
    pattern = drawing('<path d="M5 5H25V25H5V5.4"/>').replace("}", ", width: 40}")
    notice = notices(job(pattern, layer="scale: 2, turn: 90, at: [100, 50]"))["outline-gap"]
    assert (notice["view"], notice["places"]) == ("layout", [pytest.approx((180, 50), abs=2)])


@pytest.mark.parametrize("quoted", [False, True])
@pytest.mark.parametrize("count", [3, 5, 2000])
def test_the_last_name_of_a_shortened_list_is_offered_as_it_is_spelt(count, quoted):
    names = ["Front", "Back", "Collar and stand", *map(str, range(count - 3))]
    remedy = f"There are: {show_list(names, 3, quoted=quoted)}."
    offered = respellings({"fabric": "Yoke"}, "There is no fabric 'Yoke'.", remedy, ("fabric",))
    assert [changes[0].typed for _, changes in offered] == names[:3]
