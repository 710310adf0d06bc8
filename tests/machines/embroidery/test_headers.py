"""Hoops and threads as each format's header names them, and the machines that people own."""

import struct
from pathlib import Path

import pytest
import shapely

from machines.embroidery.reading import read_stitches
from pipeline.errors import JobError
from tests.machines.embroidery.helpers import area, line, sew


def chart_numbers(*colours):
    layers = (line(5j * index, 9 + 5j * index, colour=colour) for index, colour in enumerate(colours))
    data = sew(*layers, formats="pes").write("pes").read_bytes()
    return list(data[int.from_bytes(data[8:12], "little") + 49 :][: len(colours)])


def test_pes_threads_are_the_nearest_by_ciede2000_and_never_applique_codes():
    assert chart_numbers("#1F3A5F", "#800020", "#2E7D4F", "#C8372D", "#6B4A2F") == [21, 51, 54, 5, 24]
    assert chart_numbers("#F7960C", "#FFC6C6") == [52, 57]


@pytest.mark.parametrize(("corner", "hoop"), [(160 + 110j, (180, 130)), (50 + 50j, (100, 100))])
def test_a_pes_names_the_hoop_on_the_sheet(corner, hoop):
    first, sixth = (
        sew(line(0, corner), machine="brother-pr600", pes_version=v).write("pes").read_bytes() for v in (1, 6)
    )
    assert first[12] == (hoop != (100, 100))
    assert struct.unpack_from("<HH", sixth, 25 + len("job")) == hoop


@pytest.mark.parametrize(("corner", "code"), [(130 + 190j, 2), (150 + 20j, 4), (180 + 260j, 5)])
def test_a_jef_names_the_hoop_on_the_sheet_and_says_when_its_code_is_unconfirmed(corner, code):
    sewn = sew(line(0, corner), machine="janome-550e")
    assert sewn.write("jef").read_bytes()[32] == code
    assert ("no maker has confirmed" in sewn.warnings) == (code == 5)


def test_a_profile_may_give_the_code_of_its_own_hoop():
    sewn = sew(line(0, 300j), machine={"extends": "janome-550e", "jef-hoop-codes": {9: "200 x 360"}})
    assert (sewn.write("jef").read_bytes()[32], sewn.warnings) == (9, "")


def test_a_dst_of_one_colour_counts_one():
    assert b"CO:  1\r" in sew(line(0, 9)).write("dst").read_bytes()[:512]


@pytest.mark.parametrize(
    ("machine", "kind"),
    [
        ("brother-pe800", "pes"),
        ("brother-pe900", "pes"),
        ("brother-pr1055x", "pes"),
        ("janome-550e", "jef"),
        ("ricoma-em-1010", "dst"),
        ("bernina-700", "exp"),
        ("husqvarna-viking", "vp3"),
        ("pfaff-creative", "vp3"),
    ],
)
def test_each_machine_gets_its_own_format(machine, kind):
    sewn = sew(line(0, 20, 20 + 20j), machine=machine)
    assert read_stitches(sewn.write(kind)).stitches.bounds == pytest.approx(sewn.stitches.bounds)


def test_a_design_that_reaches_the_corners_of_an_oval_hoop_takes_the_next():
    frame = area(shapely.box(0, 0, 140, 240))
    assert sew(frame, machine="bernina-700", stitch="running").plan.hoop == (210, 400)
    assert sew(line(0, 240j), machine="bernina-700").plan.hoop == (145, 255)
    assert "oval" in sew(frame, machine="bernina-700", stitch="running", hoop="145 x 255").warnings


def test_the_thumbnail_of_a_pes_is_not_read_as_stitches():
    data = sew(line(0, 9), formats="pes").write("pes").read_bytes()
    Path("empty.pes").write_bytes(data[: int.from_bytes(data[8:12], "little") + 532] + b"\xff" + b"\x0f" * 400)
    with pytest.raises(JobError, match="holds no stitches"):
        read_stitches(Path("empty.pes"))
