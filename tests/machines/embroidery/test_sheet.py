import numpy as np
import pytest
import shapely

import pipeline
from pipeline.artwork.convert import to_picture
from pipeline.geometry import curves
from tests.machines.embroidery.decoder import decode
from tests.machines.embroidery.helpers import BLUE, RED, area, line, sew
from tests.support import SAMPLES, job


def two_colours(**output):
    return sew(area(shapely.box(0, 0, 30, 30)), line(40, 70), line(40 + 30j, 70 + 30j), **output)


def texts(table):
    return [[getattr(cell, "text", cell) for cell in row] for row in table.rows]


def test_the_time_follows_from_the_records_in_the_file():
    sewn = two_colours()
    decoded = decode(sewn.write("dst"))
    jumps = np.abs(np.diff(decoded.places, prepend=0))[np.array(decoded.kinds) == "jump"].sum() / 10
    expected = {"sewing": len(decoded.stitches) * 60 / 700, "trims": 10, "colour changes": 10, "jumps": jumps / 100}
    assert sewn.plan.times(sewn.plan.profile.timing) == pytest.approx(expected, rel=0.01)


def test_a_thousand_stitches_take_about_5_m_of_thread_and_3_m_of_bobbin():
    figures = two_colours().plan.figures()
    thousands = figures["stitches"] / 1000
    assert (figures["thread_m"] / thousands, figures["bobbin_m"] / thousands) == pytest.approx((5, 3), rel=0.1)


def test_the_sequence_lists_each_colour_with_its_swatch_and_amounts():
    sewn = two_colours(formats=["pes", "dst"])
    table = sewn.plan.tables()[0]
    red, blue, total = (dict(zip(table.columns, row, strict=True)) for row in texts(table))
    assert [row[1].colour for row in table.rows[:2]] == [RED, BLUE]
    assert (red["Brother chart (PES)"], red["Trims"], blue["Trims"]) == ("Vermilion", "0", "1")
    assert (blue["Stitches"], blue["Top thread"], blue["Bobbin"]) == ("42", "0.2 m", "0.1 m")
    assert total["Stitches"] == f"{len(sewn.stitches):,}"
    assert "holds no colours" in table.note


def test_a_machine_that_does_not_trim_says_how_many_threads_to_cut():
    assert "cut 1 by hand" in str(texts(two_colours(machine="brother-se400").plan.tables()[1]))


def test_the_cost_includes_thread_bobbin_and_cloth(tmp_path):
    logo = {"type": "import", "file": str(SAMPLES / "artwork" / "logo.svg")}
    dear = {"extends": "cotton", "thread-price-per-km": 101.5, "bobbin-price-per-km": 50.8, "price-per-m2": 110}
    plain, dearer = (
        pipeline.run(job(logo, "brother-se400", material=material), tmp_path)["outputs"][0]
        for material in ("cotton", dear)
    )
    extra = plain["figures"]["thread_m"] * 0.1 + plain["figures"]["bobbin_m"] * 0.05 + 0.16**2 * 100
    assert dearer["cost"]["total"] - plain["cost"]["total"] == pytest.approx(extra, abs=0.03)
    assert plain["warnings"] == []


def test_the_preview_shows_shaded_thread_on_cloth():
    pixels = np.array(two_colours(cloth="yellow").plan.previews()["preview.png"].draw()).astype(float)
    rows, columns = pixels.shape[:2]
    thread, cloth = (
        pixels[rows // 3 : rows // 2, x : x + 100].reshape(-1, 3) for x in (columns // 5, columns * 3 // 4)
    )
    assert thread.mean(axis=0) == pytest.approx((220, 15, 15), abs=35)
    assert thread[:, 0].std() > 10
    assert cloth.mean(axis=0) == pytest.approx((250, 250, 0), abs=10)


def test_white_thread_is_shown_on_darker_cloth():
    assert np.array(sew(line(0, 30 + 30j, colour="#FFFFFF")).plan.previews()["preview.png"].draw())[0].mean() < 200


def test_the_studio_gets_a_picture_and_the_route_in_sewing_order():
    sewn = two_colours()
    (sight,) = sewn.plan.sights()
    assert [(layer.stroke, len(layer.paths)) for layer in sight.route] == [(RED, 1), (BLUE, 2)]
    assert sum(curves.lengths(layer.paths).sum() for layer in sight.route) == pytest.approx(sewn.stitches.sewn_mm)
    assert sight.route[-1].paths.ends[-1] == sewn.stitches.points[-1]
    picture = to_picture(sight.design())
    spot = picture.view.fitting(sight.route[0].bounds.grown(-14), 40)
    assert picture.paint(spot).mean(axis=(0, 1)) == pytest.approx((220, 15, 15, 255), abs=35)
