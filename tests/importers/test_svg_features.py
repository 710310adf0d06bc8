"""No silent difference: each feature of SVG either looks as resvg shows it, or draws a notice that names it."""

import pytest

import pipeline
from pipeline.artwork import Bounds, Drawing, Picture
from pipeline.base.errors import JobError
from tests.importers.helpers import imported, length_of, pixels_unlike, pixels_unlike_resvg, rendered, svg
from tests.importers.svg_features import BOX, MATCHING, NOTICED, TILE, box, line, patterned, text
from tests.importers.test_picture import saved
from tests.support import job

PAGE = Bounds(0, 0, 100, 100)


@pytest.mark.parametrize("body", MATCHING.values(), ids=MATCHING)
def test_it_looks_as_the_renderer_shows_it(tmp_path, body):
    (path := tmp_path / "feature.svg").write_text(svg(body), "utf-8")
    artwork, warnings = imported(path)
    assert (rendered(path, 50) < 200).any()
    # Of 40,000. The renderer turns a pattern as pixels, which blurs its corners.
    assert pixels_unlike_resvg(path, artwork, PAGE, 200) <= 6
    assert not warnings


@pytest.mark.parametrize(("body", "words"), NOTICED.values(), ids=NOTICED)
def test_it_draws_a_notice_that_names_it(load, body, words):
    assert words in load(svg(body))[1]


@pytest.mark.parametrize("name", ["square caps", "stroke under skew", "stroke under a clip", "strokes that meet"])
def test_a_stroke_is_printed_as_it_is_drawn(tmp_path, name):
    (path := tmp_path / "stroke.svg").write_text(svg('<path d="M0 0h100v100H0z" fill="white"/>' + MATCHING[name]))
    pipeline.run(job({"type": "import", "file": str(path)}, "image", formats=["svg"]), tmp_path / "out")
    (written,) = (tmp_path / "out").rglob("*.svg")
    assert (abs(rendered(written, 200).astype(int) - rendered(path, 200)) > 100).sum() < 20


def test_dashes_go_by_the_stated_length_of_a_path_and_can_be_made_solid(load):
    drawing = svg(line('stroke-dasharray="1 3" pathLength="8"', "M10 10H90"))
    assert length_of(load(drawing)[0]) == pytest.approx(20)
    assert length_of(load(drawing, dashes="solid")[0]) == pytest.approx(80)


def test_the_lines_of_a_pattern_are_scored_unless_they_are_red(load):
    lines = '<path d="M2 2h9" stroke="black" stroke-width=".2"/><path d="M2 9h9" stroke="red" stroke-width=".2"/>'
    drawing, _ = load(svg(patterned(TILE, lines)))
    assert [(layer.stroke, layer.would_be_cut) for layer in drawing.layers] == [("#000000", False), ("#FF0000", True)]


def test_text_can_be_left_out(load):
    drawing, warnings = load(svg(box() + text(attributes='font-family="Gill Nowhere"')), live_text="skip")
    assert (drawing.bounds, warnings) == (pytest.approx((20, 25, 80, 70)), "")


def test_a_photograph_is_traced_or_taken_alone_in_register(tmp_path):
    import base64

    from tests.artwork.test_logos import photograph

    data = base64.b64encode(saved(photograph(3).resize((60, 45)))).decode()
    (path := tmp_path / "card.svg").write_text(svg(f'<image {BOX} href="data:;base64,{data}"/>{line("", "M0 9H99")}'))
    assert "`pictures: only`" in imported(path)[1]
    (alone, said), (rest, more) = imported(path, pictures="only"), imported(path, pictures="skip")
    assert (type(alone), type(rest), len(rest.layers), said + more) == (Picture, Drawing, 1, "")
    assert pixels_unlike(rendered(path, 200)[50:140, 40:160], alone, Bounds(20, 25, 80, 70)) == 0


TOO_MUCH = {
    "500,000 dashes": line('stroke-dasharray=".00001"'),
    "1,000,000 segments": patterned(
        'width=".001" height=".001" patternUnits="userSpaceOnUse"', box('transform="scale(1e-5)"')
    ),
    "200,000 characters": text("a" * 200_001),
}


@pytest.mark.parametrize(("limit", "body"), TOO_MUCH.items(), ids=TOO_MUCH)
@pytest.mark.usefixtures("_little_memory")
def test_what_multiplies_past_a_limit_is_refused(load, limit, body):
    with pytest.raises(JobError, match=f"artwork.file.*{limit}"):
        load(svg(body))
