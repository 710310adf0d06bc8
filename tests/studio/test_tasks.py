import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from machines.jacquard.plan import LoomPlan
from pipeline.artwork import Bounds, View
from pipeline.base.errors import FabricateError, MachineError
from pipeline.studio import tasks as studio_tasks
from pipeline.studio.planned import JobText
from pipeline.studio.tasks import Tasks
from tests.readers import length, svg_lines

LACE = "pattern: {type: tiling, depth: 2, width: 90 mm, inset: 2 mm}\noperation: cut\noutputs: trotec-speedy-300"


@pytest.fixture
def tasks():
    return Tasks(lambda activity: None)


def source(text):
    return JobText(Path.cwd() / "job.yaml", text)


def paint(tasks, text, view, box, columns=200):
    window = View.of(Bounds(*box), columns)
    return np.frombuffer(tasks.paint(source(text), view, window, 1.5), np.uint8).reshape(window.rows, columns, 4)


def test_the_route_played_back_is_the_one_in_the_file(tasks):
    data = tasks.route(source(LACE), "0/Cut order")
    start = 4 + int.from_bytes(data[:4], "little")
    (layer,) = json.loads(data[4:start])
    offsets = np.frombuffer(data, "<u4", layer["paths"] + 1, start)
    played = np.split(np.frombuffer(data, "<c8", offset=start + offsets.nbytes), offsets[1:-1])
    written = svg_lines(tasks.run(source(LACE))["outputs"][0]["files"][0]["path"])
    assert len(played) == len(written) > 5
    shifts = np.array([line[0] for line in written]) - [line[0] for line in played]
    assert np.abs(shifts - shifts[0]).max() < 0.01
    assert length(played) == pytest.approx(length(written), rel=1e-3)


def test_a_run_after_the_final_marker_does_not_search_again_and_writes_that_marker():
    said = []
    tasks = Tasks(said.append)
    text = "pattern: {type: shape, kind: star, width: 61}\norder: 9\narrange: {width: 200}\noutputs: trotec-speedy-300"
    final = source(text)._replace(is_final=True)
    shown = tasks.preview(final, "marker")["outputs"][0]["size"]
    searches = [each for each in said if each.startswith("laying out")]
    assert tasks.run(final)["outputs"][0]["size"] == shown
    assert searches
    assert [each for each in said if each.startswith("laying out")] == searches


def test_a_route_too_long_to_play_is_refused(tasks, monkeypatch):
    monkeypatch.setattr(studio_tasks, "MAX_ROUTE_POINTS", 10)
    with pytest.raises(FabricateError, match="past the limit of 10 for playing"):
        tasks.route(source(LACE), "0/Cut order")


def test_the_image_view_is_the_image_that_is_written(tasks):
    text = "pattern: {type: tiling, depth: 2}\noutputs: {machine: image, pixels: 200, background: teal, margin: 9}"
    view = tasks.preview(source(text), None)["view"]
    written = Image.open(tasks.run(source(text))["outputs"][0]["files"][0]["path"]).convert("RGBA")
    assert np.abs(paint(tasks, text, view["name"], view["page"]) - np.asarray(written).astype(int)).mean() < 2


def test_each_output_has_its_views(tasks):
    text = "pattern: {type: pied-de-poule, width: 30 mm}\noutputs: [tc2-1320, trotec-speedy-300]"
    views = [(view["output"], view["title"]) for view in tasks.preview(source(text), None)["views"]]
    assert views == [(0, "Woven face"), (0, "Woven back"), (1, "Cut order"), (None, "Pattern"), (None, "Layout")]


def test_a_machine_without_sights_shows_its_previews(tasks, monkeypatch):
    monkeypatch.setattr(LoomPlan, "sights", lambda plan: [])
    text = "pattern: pied-de-poule\noutputs: tc2-1320"
    view = tasks.preview(source(text), "0/Close up")["view"]
    assert (view["name"], view["hasScale"]) == ("0/Close up", False)
    assert paint(tasks, text, view["name"], view["page"])[..., :3].std() > 20


def test_a_pattern_that_the_machine_refuses_can_still_be_seen(tasks):
    text = LACE.replace("90 mm", "9 m")
    scene = tasks.preview(source(text), None)
    assert (scene["view"]["name"], scene["outputs"], scene["refusal"]["line"]) == ("pattern", [], 3)
    with pytest.raises(MachineError):
        tasks.preview(source(text), "0/Cut order")


@pytest.mark.parametrize("ways", [2, 3, 5])
def test_a_window_taken_from_the_view_shows_what_the_view_did(tasks, ways):
    text = f"pattern: {{type: inductive-rotation, ways: {ways}, iterations: 20}}\noutputs: image"
    view = tasks.preview(source(text), "pattern")["view"]
    corner = Bounds(*view["box"]).centre + (31.3 + 17.9j) * view["tile"]
    box = Bounds(corner.real, corner.imag, corner.real + 4 * view["tile"], corner.imag + 3 * view["tile"])
    seen = paint(tasks, text, "pattern", box).astype(int)
    windowed = text.replace("}", f", window: {tasks.window(source(text), box)}}}")
    after = paint(tasks, windowed, "pattern", tasks.preview(source(windowed), "pattern")["view"]["box"])
    assert seen.std() > 40
    assert np.abs(after - seen).mean() < 5


def test_a_traced_line_keeps_its_start_and_its_step_as_the_rule_grows(tasks):
    def box(rule):
        text = f"pattern: {{type: lsystem, rules: {{F: '{rule}'}}, angle: 90, width: 5 cm}}\noutputs: image"
        return tasks.preview(source(text), "trace/0")["view"]["box"]

    assert box("FF+F") == pytest.approx((0, 0, 20, 10))
    assert box("FF+F+FFF+FFF") == pytest.approx((-10, -20, 20, 10))


def test_an_export_has_the_asked_size_and_prints_at_true_scale(tasks):
    image = Image.open(io.BytesIO(tasks.export(source(LACE), "pattern", Bounds(10, 10, 60.8, 35.4), 2000)))
    assert image.size == (2000, 1000)
    assert image.info["dpi"] == pytest.approx((1000, 1000), abs=0.1)
    assert np.asarray(image.convert("L")).std() > 20


def test_a_line_far_denser_than_the_pixels_does_not_fade_away(tasks):
    text = "pattern: {type: fractal-pied-de-poule, levels: [2, 1, 1]}\nstages: []\noutputs: trotec-speedy-300"
    page = tasks.preview(source(text), "pattern")["view"]["page"]
    assert paint(tasks, text, "pattern", page, columns=60)[..., 3].max() > 150
