"""Colours that meet, links between shapes, and appliqué."""

import json
from pathlib import Path

import numpy as np
import pystitch
import pytest
import shapely
from svgelements import SVG, Shape

from tests.machines.embroidery.helpers import BLUE, GREEN, RED, area, disc, sew
from tests.support import fabricate


def lie(points):
    """The direction of most of the thread, in degrees."""
    return np.degrees(np.angle((np.diff(points) ** 2).sum())) / 2


def test_the_earlier_colour_runs_under_the_later_and_their_rows_differ():
    sewn = sew(area(shapely.box(0, 0, 20, 20)), area(shapely.box(20, 0, 40, 20), BLUE))
    first, second = sewn.blocks
    assert 0.5 <= first.real.max() - 20 <= 1
    assert second.real.min() > 19.7
    assert abs(lie(first) - lie(second)) >= 30
    assert sewn.plan.size == pytest.approx((40.3, 20.4), abs=0.3)
    assert not sewn.warnings


def test_an_angle_that_the_job_sets_is_kept():
    first, second = sew(area(shapely.box(0, 0, 20, 20)), area(shapely.box(20, 0, 40, 20), BLUE), angle=20).blocks
    assert [lie(first), lie(second)] == pytest.approx([20, 20], abs=5)


@pytest.mark.parametrize("side", [4, 15], ids=["satin", "fill"])
def test_no_link_crosses_finished_work(side):
    squares = shapely.box(-side, 0, 0, 15) | shapely.box(2.5, 0, 2.5 + side, 15)
    sewn = sew(area(shapely.box(0, 0, 2.5, 15), GREEN), area(squares))
    assert sewn.stitches.trims == 1
    assert sew(area(squares)).stitches.trims == 0


def test_a_long_link_hides_under_what_comes_later():
    squares = shapely.box(-15, 0, 0, 15) | shapely.box(12, 0, 27, 15)
    sewn = sew(area(squares), area(shapely.box(0, 0, 12, 15), GREEN))
    between = sewn.blocks[0][np.abs(sewn.blocks[0].real - 6) < 5]
    assert sewn.stitches.trims == 0
    assert len(between) and (np.abs(between.imag - 7.5) < 7.3).all()
    assert sew(area(squares)).stitches.trims == 1


@pytest.mark.parametrize("kind", ["dst", "pes", "jef", "exp", "vp3"])
def test_an_applique_is_a_line_a_stop_a_tack_down_a_stop_and_a_border(kind):
    sewn = sew(area(disc(0, 0, 20)), stitch="applique", formats=kind)
    placement, tack_down, border = (np.abs(block) for block in sewn.blocks)
    assert placement == pytest.approx(20, abs=0.15)
    assert tack_down == pytest.approx(19, abs=0.15)
    assert border.min() < 18 and border.max() > 21
    pattern = pystitch.read(str(sewn.write(kind)))
    assert sum(map(pattern.count_stitch_commands, (pystitch.STOP, pystitch.COLOR_CHANGE))) == 2


def test_what_lies_under_an_applique_is_left_out_and_what_lies_on_it_comes_after():
    layers = area(disc(0, 0, 30), GREEN), area(disc(0, 0, 20)), area(disc(0, 0, 8), BLUE)
    sewn = sew(*layers, styles=[{"colour": RED, "stitch": "applique"}])
    assert sewn.stitches.colours == (GREEN, RED, RED, RED, BLUE)
    assert np.abs(sewn.blocks[0]).min() > 18
    assert np.abs(sewn.blocks[1]).min() > 19.8


def test_the_sample_patch_is_cut_where_its_placement_line_is_sewn():
    fabricate("init", "sew-patch")
    assert fabricate("run", "sew-patch.yaml", "--out", "out").exit_code == 0
    laser, machine = json.loads(Path("out/report.json").read_text("utf-8"))["outputs"]
    assert not laser["warnings"] and not machine["warnings"]
    (cut,) = (each for each in SVG.parse(f"out/{laser['files'][0]}", ppi=25.4).elements() if isinstance(each, Shape))
    left, top, right, bottom = cut.bbox()
    x, y, _ = np.array(next(pystitch.read(f"out/{machine['files'][0]}").get_as_stitchblock())[0]).T
    assert [np.ptp(x) / 10, np.ptp(y) / 10] == pytest.approx([right - left, bottom - top], abs=0.2)
    sheet = Path("out/report.html").read_text("utf-8")
    assert all(words in sheet for words in ("Lay the cloth", "stop after step 1, 2", "210 Old gold"))
