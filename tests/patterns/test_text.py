import hashlib
from pathlib import Path

import font_roboto
import numpy as np
import pytest

import pipeline
from pipeline.geometry import areas, curves
from pipeline.lettering import catalogue
from tests import readers
from tests.cutting.helpers import BLUE, codes, cut
from tests.lettering.fonts import write_font
from tests.support import build, composed, job


def text(words, **keys):
    return {"type": "text", "text": words, **keys}


def paths_of(pattern):
    return build(pattern).layers[0].paths


@pytest.mark.parametrize("keys", [{}, {"bold": True}, {"italic": True}, {"font": "single-line"}])
def test_the_height_is_a_capitals_in_the_file(keys):
    output = cut({"pattern": text("HE", height="12 mm", **keys), "operation": "score"})
    points = np.concatenate(readers.svg_lines(Path("out") / output["files"][0], BLUE))
    assert np.ptp(points.imag) == pytest.approx(12, abs=0.01)


def test_a_laser_engraves_text_and_scores_single_lines_and_the_report_names_the_font():
    output = cut(text("Ann"), {"pattern": text("Bo", font="single-line"), "at": [0, 20]})
    assert set(output["figures"]["operations"]) == {"engrave", "score"}
    digest = hashlib.sha256(Path(font_roboto.Roboto).read_bytes()).hexdigest()
    assert output["figures"]["fonts"][0] == {"name": "Roboto", "sha256": digest}
    assert not output["notices"]


@pytest.mark.parametrize("same", ["Zoë\r\nAnn\n", " Zoe\u0308 \nAnn", ["Zoë", "Ann"]])
def test_text_comes_out_the_same_however_it_was_typed(same):
    assert np.array_equal(paths_of(text(same)).points, paths_of(text("Zoë\nAnn")).points)


@pytest.mark.parametrize(("align", "share"), [("left", 0), ("center", 0.5), ("right", 1)])
def test_lines_are_aligned_and_spaced(align, share):
    first, _, last, lone = areas.path_boxes(paths_of(text(["HHH", "H"], align=align, spacing=2, **{"line-spacing": 2})))
    assert lone[0] == pytest.approx(first[0] + share * (last[0] - first[0]))
    assert lone[1] - first[1] == pytest.approx(2 * areas.path_boxes(paths_of(text(["H", "H"])))[1, 1])
    assert last[2] == pytest.approx(build(text("HHH")).bounds.width + 4)


@pytest.mark.parametrize("keys", [{}, {"spacing": 2}, {"arc": 45}, {"arc": -45, "spacing": 1}])
def test_a_width_is_met(keys):
    assert build(text("Riverside", width=70, **keys)).bounds.width == pytest.approx(70, abs=0.01)


def test_with_a_height_the_width_is_a_limit():
    assert cut(text("HI", height=10, width=60))["size_mm"][1] == pytest.approx(10)
    output = cut(text("Bartholomew Jones", height=10, width=60))
    assert (output["size_mm"][0], codes(output)) == (pytest.approx(60, abs=0.01), ["text-made-smaller"])
    assert build(text("Bartholomew Jones" * 2, height=20, width=30, arc=25)).bounds.width == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize(("arc", "radii", "side"), [(35, (35, 43), -1), (-43, (35, 43), 1)])
def test_text_on_an_arc_goes_round_the_shape_that_it_is_centred_on(arc, radii, side):
    disc = {"name": "disc", "pattern": {"type": "shape", "width": 100}}
    words = {"pattern": text("IIIIIIIIIIII", font="single-line", height=8, arc=arc), "centre": "disc"}
    paths = composed({"layers": [disc, words], "outputs": ["image"]}).drawing.layers[1].paths
    reach = np.abs(paths.points[:, ::3] - (50 + 50j))
    assert np.sort(reach) == pytest.approx(np.tile(radii, (12, 1)))
    assert (side * (paths.starts.imag - 50) > 0).all() and (np.diff(paths.starts.real) > 0).all()


def test_a_gentle_arch_stays_on_its_tag():
    tag = {"name": "tag", "pattern": {"type": "shape", "kind": "rectangle", "width": 80, "height": 30}}
    design = composed({"layers": [tag, {"pattern": text("Ann", arc=200), "centre": "tag"}], "outputs": ["image"]})
    assert curves.bounds(design.drawing.layers[1].paths).centre == pytest.approx(40 + 15j)


@pytest.mark.parametrize("font", ["Roboto", "single-line"])
def test_only_cut_letters_with_middles_are_warned_of(font):
    (notice,) = pipeline.check({**job(text("BOLT", font=font, height=30)), "operation": "cut"})
    assert (notice.code, "middles of B O " in notice.text) == ("letters-lose-middles", True)
    assert not pipeline.check({**job(text("LIT", font=font, height=30)), "operation": "cut"})
    assert not pipeline.check(job(text("BOLT", font=font, height=30)))


@pytest.mark.parametrize("name", ["blocks.otf", "blocks.woff"])
def test_a_font_file_beside_the_job_is_used_and_recorded(name):
    write_font(name, "woff" if name.endswith("woff") else None)
    report = pipeline.estimate(job(text("H", font=name.upper(), height=14)))
    assert report["outputs"][0]["size_mm"] == pytest.approx([10, 14])
    assert name in [each["file"] for each in report["inputs"]]


@pytest.mark.parametrize(
    ("pattern", "key", "said"),
    [
        (text("Hאב"), "text", r"Roboto has no 'א' \(U\+05D0 hebrew letter alef\).*: Test Blocks\."),
        (text("Жук", font="single-line"), "text", "no 'Ж'.*: Roboto"),
        (text("中"), "text", "No font on this computer"),
        (text("Ann", font="Test Block"), "font", "no font 'Test Block'.*There are: Test Blocks, Roboto"),
        (text("Ann", font="empty.ttf"), "font", "cannot be read as a font"),
        (text("H", font="Test Blocks", bold=True), "bold", "has no bold face"),
        (text("  "), "text", "There is no text"),
        (text("\u200d"), "text", "not drawn"),
        (text({"Name": None}), "text", "Put it in quotes"),
        (text("a" * 10_001), "text", "past the limit"),
        (text("Riverside Rowing Club", arc=10), "arc", "radius of at least"),
    ],
)
def test_what_cannot_be_set_is_refused(pattern, key, said, monkeypatch, tmp_path):
    write_font("blocks.otf")
    Path("empty.ttf").write_bytes(b"")
    monkeypatch.setattr(catalogue, "font_folders", lambda: [tmp_path])
    with pytest.raises(pipeline.JobError, match=said) as refusal:
        pipeline.check(job(pattern))
    assert refusal.value.key == ("pattern", key)
