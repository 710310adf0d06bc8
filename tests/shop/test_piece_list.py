"""What `inspect` says of a file's pieces."""

import json
from pathlib import Path

import pytest

from pipeline.job import load_job
from pipeline.runner.road import Road
from tests.importers.garment_files import Style, box
from tests.support import SAMPLES, fabricate


def inspected(path):
    result = fabricate("inspect", path, "--out", "seen")
    assert result.exit_code == 0, result.stderr
    return result.stdout, json.loads(Path("seen/report.json").read_text("utf-8"))


def wanted_by(job):
    Path("start.yaml").write_text(job, "utf-8")
    wanted = Road(load_job("start.yaml"), is_sketch=True).loads.cutting_room.wanted
    return [(each.piece.name, each.piece.size, sum(each.hands)) for each in wanted]


def test_a_garment_is_listed_with_a_job_that_cuts_one():
    text, report = inspected(SAMPLES / "artwork" / "graded-top.dxf")
    assert (report["sizes"], report["fabrics"], report["warnings"]) == (["92", "104", "116"], ["Shell", "Rib"], [])
    assert report["pieces"][2] == {
        "name": "sleeve",
        "size": "104",
        "sizes": ["92", "104", "116"],
        "fabric": "Shell",
        "quantity": {"as_drawn": 1, "mirrored": 1},
        "size_mm": pytest.approx([248.6, 291], abs=0.1),
    }
    assert "sleeve 1 pair Shell 248.6 × 291 mm in 104 92, 104, 116" in " ".join(text.split())
    assert report["starter_job"] in text
    assert "A job to start from" in Path("seen/report.html").read_text("utf-8")
    assert [count for _, size, count in wanted_by(report["starter_job"]) if size == "104"] == [1, 1, 2, 1, 1, 2]
    assert fabricate("check", "start.yaml").exit_code == 0


def test_names_that_yaml_or_html_would_misread_stay_names():
    style = Style("Units: METRIC", "Sample Size: 08")
    for size, width in (("6.5", 180), ("08", 200), ("No", 220)):
        style.piece("a", size, box(width, 300), "Quantity: 2,1").query("TEXT")[0].dxf.text = "Piece Name: <b>: #1, 前"
    text, report = inspected(style.saved(Path(), "my style, 2.dxf"))
    assert (report["sizes"], "1 pair and 1" in text) == (["6.5", "08", "No"], True)
    assert "<b>" not in Path("seen/report.html").read_text("utf-8")
    assert wanted_by(report["starter_job"]) == [("<b>: #1, 前", "08", 3)]
    assert wanted_by(report["starter_job"].replace("# pieces", "pieces")) == [("<b>: #1, 前", "08", 2)]


def test_like_shapes_of_a_plain_drawing_are_counted():
    _, report = inspected(SAMPLES / "artwork" / "cut-tags.svg")
    assert [(each["name"], each["quantity"]["as_drawn"], each["size_mm"]) for each in report["pieces"]] == [
        ("tag", 10, [40, 70])
    ]
    assert sum(count for _, _, count in wanted_by(report["starter_job"])) == 10


def test_a_picture_has_no_pieces():
    text, report = inspected(SAMPLES / "artwork" / "weave-moonrise.png")
    assert (report["pieces"], report["starter_job"], "job to start" in text) == ([], None, False)


@pytest.mark.parametrize(("name", "is_numbered"), [("jacket.svg", True), ("graded-top.dxf", True), ("logo.svg", False)])
def test_pieces_that_could_be_sewn_together_have_their_points_numbered(name, is_numbered):
    _, report = inspected(SAMPLES / "artwork" / name)
    assert report["previews"] == ["preview.png", "numbered.png"][: 1 + is_numbered]
    assert Path("seen/numbered.png").exists() == is_numbered
    assert ("corners are numbered" in Path("seen/report.html").read_text("utf-8")) == is_numbered
