"""The jobs in ../shared/cases/embroidery, each run as a user would and measured in the file that it writes."""

import json
import struct
from pathlib import Path

import numpy as np
import pystitch
import pytest
import shapely

from pipeline.geometry import to_xy
from tests.machines.embroidery.decoder import decode
from tests.machines.embroidery.written import read
from tests.support import REFERENCE_DATA, fabricate

CASES = REFERENCE_DATA.parent / "cases" / "embroidery"
pytestmark = pytest.mark.skipif(not CASES.exists(), reason="no cases in ../shared/cases/embroidery")


def run(number, kind="pes"):
    """The file of that kind, and the report on its output."""
    result = fabricate("run", next(CASES.glob(f"{number}-*.yaml")), "--out", "out")
    assert result.exit_code == 0, result.stderr
    (report,) = json.loads(Path("out/report.json").read_text("utf-8"))["outputs"]
    return next(Path("out").glob(f"*/*.{kind}")), report


def placed(path, centre):
    """With the middle of its box at `centre`."""
    file = read(path)
    x, y = file.points.real, file.points.imag
    return file._replace(points=file.points - complex(x.min() + x.max(), y.min() + y.max()) / 2 + centre)


def threads(path):
    return pystitch.read(str(path)).threadlist


def pec_threads(path):
    data = path.read_bytes()
    count_at = struct.unpack_from("<I", data, 8)[0] + 48
    return list(data[count_at + 1 : count_at + 2 + data[count_at]])


def on_top(file):
    """Which stitches have no later one over their middle, but for their own neighbours in a zigzag."""
    stitch, other = shapely.STRtree(file.lines).query(shapely.centroid(file.lines), "dwithin", 0.15)
    return np.bincount(stitch, other > stitch + 2) == 0


def test_letters_are_satin_from_edge_to_edge():
    file = placed(run("01")[0], 35 + 15j)
    moves, middles, is_top = file.ends - file.starts, (file.starts + file.ends) / 2, on_top(file)
    x, y = middles.real, middles.imag
    strokes = [
        ((x < 7.5) & (y > 6) & (y < 21), 2, 1),
        ((x > 9) & (x < 16) & (y > 22), 2, 1j),
        ((x > 21) & (x < 43), 3, middles - (32 + 15j)),
        ((np.abs(x - 55.5) > 3.5) & (np.abs(x - 55.5) < 8.5) & (y < 10.5), 5, 1j),
        ((x > 52) & (y > 12) & (y < 24), 5, 1),
    ]
    for is_in, width, across in strokes:
        is_square = np.abs(np.angle((moves / across) ** 2, deg=True)) / 2 <= 20
        assert (is_square & (np.abs(moves) >= width))[is_in & is_top].mean() >= 0.8


def test_an_anti_aliased_logo_has_its_three_threads_and_no_fringe():
    path, report = run("02")
    (red,) = (index for index, each in enumerate(threads(path)) if each.get_red() > 2 * each.get_green() + 50)
    assert len(threads(path)) == 3
    assert np.abs(placed(path, 0).block(red).points).max() <= 25.5
    assert "crowded-stitches" not in json.dumps(report)


def test_no_navy_lies_on_the_gold_cross():
    path, _ = run("03")
    file, gold = placed(path, 30 + 20j), int(np.argmax([each.get_red() for each in threads(path)]))
    middles = shapely.box(19.5, -1, 21, 41) | shapely.box(-1, 19.25, 61, 20.75)
    assert len(threads(path)) == 2
    assert gold == 1 or not shapely.intersects(middles, file.block(1).lines).any()


def test_neighbours_overlap_and_differ_in_angle():
    file = placed(run("04")[0], 20 + 10j)
    first, second = file.block(0), file.block(1)
    assert 0.5 <= first.points.real.max() - 20 <= 1
    assert 0.5 <= first.points.real.max() - second.points.real.min() <= 1
    lies = [((each.ends - each.starts) ** 2).sum() for each in (first, second)]
    assert abs(np.angle(lies[0] / lies[1], deg=True)) / 2 >= 30
    assert file.size == pytest.approx((40.3, 20.4), abs=0.3)


@pytest.mark.parametrize(("number", "wanted"), [("05", [21, 51, 54, 5, 24]), ("23", [52, 57])])
def test_threads_are_the_nearest_that_are_not_applique_codes(number, wanted):
    assert pec_threads(run(number)[0]) == wanted
    assert "Applique" not in Path("out/report.html").read_text("utf-8")


def test_white_inside_a_picture_is_sewn_and_white_around_it_is_not():
    path, _ = run("06")
    (white,) = (index for index, each in enumerate(threads(path)) if each.get_green() > 220)
    file = placed(path, 0)
    assert len(threads(path)) == 2
    assert file.block(white).size == pytest.approx((22, 8), abs=0.5)
    assert np.abs(file.points).max() < file.size[0] / 2 + 0.5


def test_wide_satin_has_underlay_along_both_edges():
    file = placed(run("07")[0], 0)
    is_under = np.maximum(np.abs(file.starts.imag), np.abs(file.ends.imag)) < 3.25
    assert np.abs(file.ends - file.starts)[is_under].sum() >= 120
    points = file.ends[is_under]
    for left in range(-20, 20, 5):
        heights = points.imag[(points.real >= left) & (points.real < left + 5)]
        assert 0.3 <= 3.25 - heights.max() <= 1
        assert 0.3 <= 3.25 + heights.min() <= 1


def test_a_drawn_column_is_satin_between_its_rails():
    file = placed(run("08")[0], 25 + 10j)
    moves, x = file.ends - file.starts, (file.starts + file.ends).real / 2
    is_top = np.abs(moves.imag) > 6 - np.abs(x - 25) / 5
    assert is_top.sum() == pytest.approx(200, abs=10)
    assert np.abs(moves.imag)[is_top][[0, -1]] == pytest.approx(2.4, abs=0.3)
    assert file.size == pytest.approx((40, 6.4), abs=0.3)
    rails = shapely.Polygon([(5, 9), (25, 7), (45, 9), (45, 11), (25, 13), (5, 11)])
    assert shapely.dwithin(rails, shapely.points(to_xy(file.points)), 0.35).all()


def test_a_version_6_header_names_the_sheets_hoop():
    path, _ = run("09")
    assert struct.unpack_from("<HH", path.read_bytes(), 37) == (180, 130)
    assert "180 × 130" in Path("out/report.html").read_text("utf-8")


def test_a_dst_of_one_colour_says_so_and_has_no_change():
    path, _ = run("10", "dst")
    assert b"CO:  1\r" in path.read_bytes()[:512]
    assert decode(path).changes == 0
    assert read(path).size == pytest.approx((160, 110))


def test_a_large_jef_names_a_hoop_that_holds_it():
    path, _ = run("12", "jef")
    assert read(path).size == pytest.approx((180, 260))
    assert struct.unpack_from("<I", path.read_bytes(), 32) == (5,)  # 200 × 280 mm.


@pytest.mark.parametrize("kind", ["jef", "exp", "vp3"])
def test_inspect_reads_every_format_that_run_writes(kind):
    result = fabricate("inspect", CASES / f"square.{kind}", "--out", "out")
    words = " ".join(result.stdout.split())
    assert result.exit_code == 0
    assert all(fact in words for fact in ("20 × 20 mm", "Stitches: 41", "Colour changes: 0")), words


def test_a_thumbnail_is_not_read_as_stitches():
    result = fabricate("inspect", CASES / "no-stitches.pes", "--out", "out")
    assert result.exit_code == 2
    assert "The file holds no stitches" in result.stderr
