import json
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from pipeline.artwork import Grid, Spacing
from pipeline.base.errors import JobError, MachineError
from pipeline.colour import to_rgb
from pipeline.machine.preview import MARK_COLOUR
from tests.machines.embroidery.helpers import BLUE, GREEN, RED, area, disc, line, sew
from tests.support import SAMPLES, fabricate, job

LOGO = {"type": "import", "file": str(SAMPLES / "artwork" / "logo.svg")}


def fractal(levels, width):
    return {"type": "fractal-pied-de-poule", "levels": levels, "width": width}


def own_machine(**keys):
    return {"extends": "tajima-300"} | keys


def refusal(*artwork, **output):
    with pytest.raises((MachineError, JobError)) as caught:
        sew(*artwork, **output)
    return str(caught.value)


@pytest.mark.parametrize(
    ("machine", "corner", "hoop", "formats"),
    [
        ("brother-se400", 100 + 100j, (100, 100), ["pes", "dst"]),
        ("brother-pr600", 101 + 50j, (180, 130), ["pes", "dst"]),
        ("brother-pr600", 300 + 200j, (300, 200), ["pes", "dst"]),
        ("janome-400e", 200 + 200j, (200, 200), ["dst"]),
        ("tajima-300", 100 + 301j, (413, 467), ["dst"]),
    ],
)
def test_the_smallest_hoop_that_fits_is_chosen(machine, corner, hoop, formats):
    plan = sew(line(0, corner), machine=machine).plan
    assert (plan.hoop, plan.formats) == (hoop, formats)


def test_a_hoop_that_is_too_small_names_one_that_fits():
    assert "`hoop: 180 x 130`" in refusal(line(0, 150), machine="brother-pr600", hoop="100 x 100")


def test_a_design_that_would_fit_turned_is_told_so():
    assert "`turn: 90`" in refusal(line(0, 250j), machine="brother-pr600")


@pytest.mark.parametrize("pattern", [LOGO, fractal([1, 1], 0), {"type": "pied-de-poule", "n": 2}])
def test_a_design_too_large_for_any_hoop_names_a_size_that_fits(pattern):
    message = refusal(pattern | {"width": 170}, machine="brother-se400", stitch="satin")
    width = float(re.search(r"at most ([\d.]+) mm wide", message)[1])
    assert 95 < max(sew(pattern | {"width": width}, machine="brother-se400", stitch="satin").plan.size) <= 100


@pytest.mark.parametrize("hoop", ["130x180", "5 x 7 in", "18 × 13 cm", [180, 130]])
def test_a_hoop_may_be_named_as_the_shop_names_it(hoop):
    assert sew(line(0, 20), machine="brother-pr600", hoop=hoop).plan.hoop == (180, 130)


def test_too_many_stitches_or_threads_draw_a_warning():
    layers = line(0, 50), line(9j, 50 + 9j, colour=RED), line(18j, 50 + 18j, colour=GREEN)
    assert "refuse more than 50" in sew(*layers, machine=own_machine(most_stitches=50)).warnings
    assert "3 threads and the machine 2 needles" in sew(*layers, machine=own_machine(needles=2)).warnings
    assert "the machine takes 2" in refusal(*layers, machine=own_machine(most_colour_blocks=2))


def test_more_colour_blocks_than_pes_holds_are_refused():
    fan = [line(-30j + index / 10, 30j - index / 10, colour=(RED, BLUE)[index % 2]) for index in range(128)]
    assert "at most 127 colour blocks" in refusal(*fan, formats="pes", pes_version=6)


def test_a_design_of_millions_of_stitches_is_refused_before_they_are_made():
    assert "past the limit" in refusal(area(shapely.box(0, 0, 2000, 2000)), machine=own_machine(hoops=[[3000, 3000]]))


def test_crowded_needle_points_are_named_and_ringed():
    spokes = [line(20 + 30j, 20 + 30j + 20 * np.exp(2j * np.pi * turn / 12)) for turn in range(12)]
    sewn = sew(*spokes)
    assert "crowded" in sewn.warnings
    assert "at (20.0, 20.0) mm" in sewn.warnings
    picture = sewn.plan.previews()["preview.png"].draw()
    rows, columns = np.nonzero((np.array(picture) == to_rgb(MARK_COLOUR)).all(axis=2))
    assert (columns.mean(), rows.mean()) == pytest.approx((picture.width / 2, picture.height / 2), abs=5)


def test_fills_piled_on_one_another_are_too_dense():
    layers = [area(shapely.box(0, 0, 15, 15), colour) for colour in (RED, GREEN, BLUE, "#000000")]
    assert "crowded" in sew(*layers, remove_overlaps=False).warnings


def test_detail_finer_than_thread_names_a_size_and_levels_that_both_work():
    warnings = sew(fractal([2, 1, 1], 150)).warnings
    width, levels = re.search(r"at least ([\d.]+) mm wide.*?, or use `?levels: (\[.*?\])", warnings).groups()
    large = own_machine(hoops=[[1000, 1000]])
    assert "will not show" not in sew(fractal([2, 1, 1], float(width)), machine=large).warnings
    assert "will not show" not in sew(fractal(json.loads(levels), 150)).warnings


def test_a_size_that_no_hoop_takes_is_not_offered_as_if_it_would_do():
    assert (
        "(more than this machine's hoops take)"
        in sew(fractal([2, 1], 60), machine="brother-se400", stitch="satin").warnings
    )
    assert "at least" not in sew(area(shapely.box(0, 0, 90, 0.3)), machine="brother-se400").warnings


def test_an_upright_line_is_told_a_height():
    assert "at least 320 mm tall" in sew(line(0, 100j, spacing=Spacing(0.25))).warnings


def test_cells_finer_than_thread_name_a_size():
    cells = np.indices((20, 20), np.uint8)[0] // 4 % 2
    assert "at least 20 mm wide" in sew(Grid(cells, (RED, BLUE), 0.5, 0.5, has_size=True)).warnings


@pytest.mark.parametrize("size", [0.01, 0.3])
def test_a_line_too_small_to_show_is_sewn_as_a_dot_and_named(size):
    sewn = sew(line(0, 30), line(10 + 20j, 10 + size + 20j))
    assert sewn.distances([10 + 20j]).max() <= 0.1
    assert "sewn as a dot: at (10.0, 20.0)" in sewn.warnings


def test_a_line_with_bends_finer_than_a_stitch_is_named():
    x = np.arange(300) / 20
    assert "bends too fine" in sew(line(*(x + 0.15j * (np.arange(300) % 2)))).warnings


def test_styles_pick_out_colours_and_layers():
    styles = [{"layer": "Ring", "stitch": "none"}, {"colour": "#C8372D", "stitch": "bean", "thread": "gold"}]
    sewn = sew(LOGO, styles=styles)
    assert sewn.stitches.colours == ("#2E7D5B", "#FFD700")
    assert [row[1] for row in sewn.context.tables[-1].rows] == ["Satin", "Fill", "Bean"]


def test_an_outline_can_be_filled_and_an_open_one_is_named():
    sewn = sew(line(0, 20, 20 + 20j, 20j, 0), line(30, 30 + 20j), stitch="fill")
    assert sewn.distances([10 + 10j, 30 + 10j]).max() <= 0.2
    assert "open line cannot be filled" in sewn.warnings


def test_fill_for_a_whole_design_leaves_the_inside_of_its_outlines_bare():
    assert sew(area(disc(0, 0, 5)), line(10, 30, 30 + 20j, 10), stitch="fill").distances([24 + 6j]).min() > 3


@pytest.mark.parametrize(
    ("output", "status", "words"),
    [
        ({"hoop": "150 x 150"}, 2, "Choose from: 100 x 100, 180 x 130, 300 x 200"),
        ({"hoop": "large"}, 2, "like 130 x 180"),
        ({"pes-version": 4}, 2, "Choose 1 or 6"),
        ({"formats": ["hus"]}, 2, "dst"),
        ({"spacing": 0.01}, 2, "0.15"),
        ({"styles": [{"stitch": "bean"}]}, 2, "Add `colour` or `layer`"),
        ({"styles": [{"layer": "flowr", "stitch": "bean"}]}, 2, "Did you mean 'flower'?"),
        ({"styles": [{"colour": "pink", "stitch": "bean"}]}, 2, "'#C8372D'"),
        ({"stitch": "none"}, 3, "nothing to sew"),
    ],
)
def test_a_fault_is_reported_with_its_line_and_a_remedy(output, status, words):
    Path("job.yaml").write_text(yaml.safe_dump(job(LOGO, "brother-pr600", **output)))
    result = fabricate("run", "job.yaml")
    message = " ".join(result.stderr.split())
    assert result.exit_code == status
    assert "job.yaml, line" in message
    assert words in message
