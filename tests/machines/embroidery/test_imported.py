"""Stitch files and drawn satin columns as artwork."""

from functools import cache
from pathlib import Path

import numpy as np
import pyembroidery
import pytest

from machines.embroidery.reading import read_stitches
from machines.embroidery.stitches import JUMP, SEW
from pipeline import runner
from pipeline.job import load_job
from tests.machines.embroidery.helpers import BLUE, RED, area, disc, line, sew
from tests.support import reference_files

KINDS = ["dst", "pes", "jef", "exp", "vp3"]


@cache
def bought():
    return sew(line(0, 30, 30 + 20j), line(50, 50 + 9j), area(disc(25, 40, 4), RED), formats=KINDS)


def imported(path, **keys):
    return {"type": "import", "file": str(Path(path).resolve()), **keys}


def planned(*layers):
    (result,) = runner.plan(load_job({"layers": list(layers), "outputs": [{"machine": "tajima-300"}]}))
    return result.plan.stitches


def assert_same(stitches, original):
    assert stitches.points - stitches.points[0] == pytest.approx(original.points - original.points[0], abs=1e-6)
    assert np.array_equal(stitches.moves, original.moves)


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_is_read_by_its_content_and_sewn_as_it_is(kind):
    sewn = sew(imported(bought().write(kind).rename("design.bin")))
    assert_same(sewn.stitches, bought().stitches)
    assert ("holds no colours" in sewn.warnings) == (kind in ("dst", "exp"))


@pytest.mark.parametrize("path", reference_files("embroidery"))
def test_a_vendor_file_keeps_its_needle_points_in_every_format(path):
    original, sewn = read_stitches(path).stitches, sew(imported(path), formats=KINDS)
    assert_same(sewn.stitches, original)
    for kind in KINDS:
        again = read_stitches(sewn.write(kind)).stitches
        assert again.points - again.points[0] == pytest.approx(original.points - original.points[0], abs=1e-6)
        assert len(again.colours) == len(original.colours)
        assert kind != path.suffix[1:].lower() or np.array_equal(again.moves, original.moves)


@pytest.mark.parametrize("kind", ["dst", "pes", "exp"])
def test_lone_stitches_repeated_holes_and_uncut_jumps_survive(kind):
    pattern = pyembroidery.EmbPattern()
    for command, x in [("stitch", 0), ("stitch", 10), ("stitch", 10), ("stitch", 20), ("move", 90), ("stitch", 200)]:
        getattr(pattern, f"{command}_abs")(x, x // 2)
    pyembroidery.write_dst(pattern, "odd.dst", {"encode": True})
    original = read_stitches(Path("odd.dst")).stitches
    assert list(original.moves[1:]) == [SEW, SEW, SEW, JUMP]
    assert_same(read_stitches(sew(imported("odd.dst"), formats=kind).write(kind)).stitches, original)


def test_a_design_is_turned_repeated_and_given_a_name_with_its_stitches_kept():
    original = bought().stitches
    design = {"pattern": imported(bought().write("vp3")), "turn": 90, "repeat": {"count": [2, 1], "gap": 5.05}}
    stitches = planned(design, {"pattern": {"type": "text", "text": "Jo", "height": 9}, "at": [10, 120]})
    assert stitches.colours == (BLUE, RED, "#000000")
    for block in (0, 1):
        for copy in np.split(stitches.points[stitches.block_of == block], 2):
            assert np.diff(copy) == pytest.approx(1j * np.diff(original.points[original.block_of == block]), abs=1e-6)


def test_copies_of_a_single_straight_run_keep_every_needle_point():
    original = sew(line(0, 20 + 5j))
    stitches = planned({"pattern": imported(original.write("dst")), "repeat": [2, 1]})
    assert len(stitches) == 2 * len(original.stitches)


@pytest.mark.parametrize(("width", "warns"), [(54, False), (56, True), (44, True)])
def test_scaling_by_more_than_a_tenth_is_warned_of(width, warns):
    sewn = sew(imported(bought().write("pes"), width=width))
    assert ("is scaled to" in sewn.warnings) == warns
    assert len(sewn.stitches) == len(bought().stitches)


def test_stops_in_an_imported_applique_are_kept():
    sewn = sew(imported(sew(area(disc(0, 0, 9)), stitch="applique", formats="pes").write("pes")))
    assert [bool(step.then) for step in sewn.stitches.steps] == [True, True, False]


@pytest.mark.parametrize(
    "paths",
    [
        "M5 9L25 7L45 9 M5 11L25 13L45 11 M12 5V15 M25.5 5V15 M38 5V15",
        "M12 -25V45 M45 11L25 13L5 11 M38 5V15 M5 9L25 7L45 9 M25 5V15",
        "M5 9L25 7L45 9 M45 11L25 13L5 11",
    ],
    ids=["in order", "jumbled", "no rungs"],
)
def test_rails_and_rungs_are_sewn_as_satin_between_the_rails(paths):
    Path("column.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:i="http://inkstitch.org/namespace" width="50mm" height="20mm"'
        f' viewBox="0 0 50 20"><path i:satin_column="True" fill="none" stroke="red" d="{paths}"/></svg>'
    )
    sewn = sew(imported("column.svg"))
    assert sewn.plan.size == pytest.approx((40, 6.4), abs=0.3)
    assert np.count_nonzero((np.abs(sewn.steps.imag) > 2) & (np.abs(sewn.steps.real) < 0.5)) == pytest.approx(
        200, abs=8
    )
