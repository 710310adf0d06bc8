"""A DXF's text, dashes and hatches."""

import numpy as np
import pytest
from ezdxf.enums import TextEntityAlignment as Align

from pipeline.base.errors import JobError
from tests.importers.helpers import dxf, length_of, paths_of, size_of


def lettered():
    document, model = dxf()
    document.styles.add("plain", font="Roboto-Regular.ttf")
    return document, model


@pytest.mark.parametrize(
    ("align", "across", "down"), [(Align.LEFT, 0, 1), (Align.MIDDLE_CENTER, 0.5, 0.5), (Align.TOP_RIGHT, 1, 0)]
)
def test_text_has_the_height_of_its_capitals_at_its_anchor(load, align, across, down):
    document, model = lettered()
    model.add_text("HIH", height=10, dxfattribs={"style": "plain"}).set_placement((50, 20), align=align)
    drawing, warnings = load(document)
    box = drawing.bounds
    assert (box.height, box.top + down * 10) == pytest.approx((10, -20))
    assert box.left + across * box.width == pytest.approx(50, abs=1.3)
    assert (drawing.layers[0].fill, warnings) == ("#000000", "")


def test_text_is_fitted_and_turned(load):
    document, model = lettered()
    model.add_text("HIH", height=5, dxfattribs={"style": "plain"}).set_placement((0, 0), (0, 60), align=Align.FIT)
    assert size_of(load(document)[0]) == (pytest.approx(5), pytest.approx(56, abs=4))


def test_a_paragraph_wraps_at_its_width(load):
    document, model = lettered()
    model.add_mtext("HH HH\\PH", {"style": "plain", "char_height": 6, "width": 15})
    assert load(document)[0].bounds[1::2] == pytest.approx((0, 26))


def test_a_stroke_font_is_scored_in_single_lines_and_attributes_show(load):
    document, model = dxf()
    document.blocks.new("tag").add_circle((0, 0), 30)
    model.add_blockref("tag", (0, 0)).add_attrib("NAME", "Ann", (0, 0), {"height": 5})
    drawing, warnings = load(document)
    assert sorted(layer.would_be_cut for layer in drawing.layers) == [False, True]
    assert "'txt', which this computer lacks, was set in single-line" in warnings


def test_a_line_type_perforates(load):
    document, model = dxf()
    document.linetypes.add("PERF", [2.5, 1.5, -1])
    document.header["$LTSCALE"] = 2
    model.add_line((0, 0), (40, 0), {"linetype": "PERF"})
    drawing, warnings = load(document)
    assert (len(paths_of(drawing)), length_of(drawing), warnings) == (8, pytest.approx(24), "")
    assert length_of(load(document, dashes="solid")[0]) == 40


def hatched(name, scale):
    document, model = dxf()
    hatch = model.add_hatch()
    hatch.set_pattern_fill(name, scale=scale, angle=10)
    for low, high in ((0.3, 60), (20, 40.2)):
        hatch.paths.add_polyline_path([(low, low), (high, low), (high, high), (low, high)])
    return document, hatch


@pytest.mark.parametrize("name", ["ANSI31", "BRICK"])
def test_a_hatch_is_scored_with_the_lines_that_ezdxf_draws(load, name):
    from ezdxf.render.hatching import hatch_entity

    document, hatch = hatched(name, 1)
    drawing, warnings = load(document)
    theirs = np.sum([start.distance(end) for start, end in hatch_entity(hatch, jiggle_origin=False)])
    assert (length_of(drawing), drawing.layers[0].operation, warnings) == (
        pytest.approx(theirs, rel=0.002),
        "score",
        "",
    )


def test_a_hatch_that_is_too_fine_is_refused(load):
    with pytest.raises(JobError, match="1,000,000 segments"):
        load(hatched("BRICK", 1e-4)[0])
