from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFilter

from pipeline.artwork import Layer, Paths
from pipeline.geometry import areas
from pipeline.geometry.plane import to_xy
from tests import strategies
from tests.machines.embroidery.helpers import BLUE, RED, along, area, disc, sew, within

SQUARE = shapely.box(0, 0, 30, 30)
SIEVE = SQUARE.difference(shapely.union_all([disc(x, y, 2.5) for x in (7, 15, 23) for y in (7, 15, 23)]))
SPIRAL = shapely.LineString(to_xy((2 + (turn := np.linspace(0, 16, 200))) * np.exp(1j * turn))).buffer(1.8)
COMB = SQUARE.difference(shapely.union_all([shapely.box(x, 5, x + 3, 31) for x in (4, 13, 22)]))


def rows_of(sewn):
    """The needle points of each level row, away from the edges of the square."""
    points = sewn.points[1:][(np.diff(sewn.points).imag == 0) & (np.abs(np.diff(sewn.points)) > 2.5)]
    points = points[(np.abs(points.real - 15) < 12) & (np.abs(points.imag - 15) < 12)]
    return {y: points[points.imag.round(1) == y].real for y in np.unique(points.imag.round(1))}


def test_rows_are_a_quarter_millimetre_apart_and_staggered_over_four():
    rows = rows_of(sew(area(SQUARE), angle=0, underlay=False))
    assert np.diff(list(rows)).mean() == pytest.approx(0.25, abs=0.005)
    assert all(np.abs(np.diff(x)) == pytest.approx(3, abs=0.11) for x in rows.values())
    phases = np.array([x[0] for x in rows.values()])
    assert np.diff(phases) % 3 == pytest.approx(0.75, abs=0.11)


@pytest.mark.parametrize("angle", [0, 30, 90, -45])
def test_rows_lie_at_the_angle_asked(angle):
    steps = sew(area(SQUARE), angle=angle, underlay=False).steps
    assert np.angle((steps**2).sum() * np.exp(-2j * np.radians(angle))) == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize(("material", "pull"), [("cotton", 0.2), ("jersey", 0.35), ("fleece", 0.4), ("felt", 0.15)])
def test_pull_compensation_lengthens_rows_and_adds_none(material, pull):
    width, height = sew(area(SQUARE), angle=0, material=material).plan.size
    assert width == pytest.approx(30 + 2 * pull, abs=0.11)
    assert 29.4 <= height <= 30


def test_underlay_runs_across_the_rows_inside_the_edge_at_three_times_the_spacing():
    points = sew(area(SQUARE), angle=0).points
    steps = np.diff(points)
    under = points[1:][(steps.real == 0) & (np.abs(steps) > 2.5)]
    assert np.median(np.diff(np.unique(under.real.round(1)))) == pytest.approx(0.75, abs=0.06)
    assert np.ptp(under.real) > 27
    assert (np.abs(under.real - 15) < 14.6).all()


@pytest.mark.parametrize("angle", [0, 45, 100])
@pytest.mark.parametrize("shape", [SIEVE, SPIRAL, COMB], ids=["sieve", "spiral", "comb"])
def test_a_shape_is_covered_in_one_run_that_never_leaves_it(shape, angle):
    sewn = sew(area(shape), angle=angle)
    assert sewn.stitches.trims == 0
    assert sewn.distances(within(shape)).max() <= 0.3
    assert sewn.stays_within(shape.buffer(0.45))
    assert not sewn.warnings


@pytest.mark.parametrize("angle", [0, 45, 100])
@pytest.mark.parametrize("shape", [SIEVE, SPIRAL, COMB], ids=["sieve", "spiral", "comb"])
def test_travel_and_underlay_end_up_hidden(shape, angle):
    """Each stitch is painted in turn, marked if it crosses the rows. No mark half as wide as thread may remain."""
    points = sew(area(shape), angle=angle, stitch="fill").points
    pixels = (points - complex(*shape.bounds[:2])) * 20
    cloth = Image.new("L", (900, 900))
    pen = ImageDraw.Draw(cloth)
    for start, end in pairwise(pixels):
        across = abs(((end - start) * np.exp(-1j * np.radians(angle))).imag)
        pen.line([(start.real, start.imag), (end.real, end.imag)], fill=int(across > 0.4 * 20), width=9)
    places = (within(shape.buffer(-0.6), 0.1) - complex(*shape.bounds[:2])) * 20
    assert not np.array(cloth.filter(ImageFilter.MinFilter(5)))[places.imag.astype(int), places.real.astype(int)].any()


outlines = st.lists(st.lists(strategies.points, min_size=3, max_size=7, unique=True), min_size=1, max_size=3)


@given(outlines, st.sampled_from([0, 45, 90, 123]), st.sampled_from(["fill", "satin"]))
def test_any_outlines_however_they_cross_are_covered_with_sound_stitches(corners, angle, stitch):
    paths = Paths.concatenate(Paths.from_polygons(np.array([each]) * 0.4) for each in corners)
    sewn = sew(Layer(paths, stroke=None, fill=RED), angle=angle, stitch=stitch, sew_through=0)
    lengths = np.abs(np.concatenate([np.diff(run) for run in sewn.runs]))
    assert lengths.min() >= 0.3 - 1e-9
    assert lengths.max() <= (3.15 if stitch == "fill" else 8) + 1e-9
    shape = areas.region(paths)
    if not shape.is_empty:  # The last of a hair-thin tip may go without a stitch of its own.
        assert sewn.distances(along(shape.boundary, 1)).max() <= 1.5
    if not (inner := shape.buffer(-0.2)).is_empty:
        assert sewn.distances(np.append(along(inner.boundary, 1), within(inner, 1.1))).max() <= 0.3
    assert sewn.stays_within(shapely.union_all([shape, *areas.line_strings(paths)]).buffer(0.8))


@pytest.mark.parametrize("angle", [0, 1, 45, 90])
def test_a_sliver_is_sewn_along_its_length_and_named(angle):
    sewn = sew(area(SQUARE), area(shapely.box(0, 40.02, 30, 40.07)), angle=angle)
    assert sewn.distances(np.arange(31) + 40j).max() <= 0.5
    assert "thinner than thread" in sewn.warnings
    assert "(15.0, 40.0)" in sewn.warnings


def test_a_speck_is_sewn_and_named():
    sewn = sew(area(SQUARE), area(disc(50, 10, 0.05)))
    assert sewn.distances([50 + 10j]).max() <= 0.3
    assert "(50.0, 10.0)" in sewn.warnings


def test_a_tiny_hole_is_named_with_a_size_that_keeps_it_open():
    sewn = sew(area(SQUARE.difference(disc(10, 20, 0.2))))
    assert "close it: at (10.0, 20.0)" in sewn.warnings
    factor = float(sewn.warnings.split("at least ")[1].split()[0]) / 30
    assert not sew(area(shapely.transform(SQUARE.difference(disc(10, 20, 0.2)), lambda xy: xy * factor))).warnings


def test_a_filled_path_without_area_is_sewn_as_a_line_and_named():
    sewn = sew(area(SQUARE), Layer(Paths.from_vertices(np.array([40j, 30 + 40j, 40j])), stroke=None, fill=RED))
    assert sewn.distances(np.arange(31) + 40j).max() <= 0.1
    assert "no area" in sewn.warnings


def test_crumbs_of_rounding_between_tiles_draw_no_warning():
    assert "thinner" not in sew({"type": "tiling", "kind": "penrose-rhombs", "depth": 2, "width": 90}).warnings


def test_what_a_later_fill_hides_is_left_out_but_for_a_tuck():
    layers = area(SQUARE), area(disc(15, 15, 10), BLUE)
    sewn = sew(*layers)
    assert np.abs(sewn.points[sewn.stitches.block_of == 0] - (15 + 15j)).min() == pytest.approx(8.8, abs=0.3)
    assert len(sew(*layers, remove_overlaps=False).stitches) > len(sewn.stitches) + 200


def test_a_shape_that_is_wholly_hidden_is_named():
    sewn = sew(area(disc(15, 15, 10), BLUE), area(SQUARE))
    assert sewn.stitches.colours == (RED,)
    assert "wholly under a later fill" in sewn.warnings


def test_soft_edges_in_a_picture_get_no_thread_of_their_own(tmp_path):
    image = Image.new("RGB", (1200, 1200), "white")
    pen = ImageDraw.Draw(image)
    pen.circle((600, 600), 580, fill="black")
    pen.circle((600, 600), 400, fill="white")
    pen.circle((600, 600), 200, fill="grey")
    image.resize((300, 300), Image.Resampling.BOX).save("target.png")
    sewn = sew({"type": "import", "file": str(tmp_path / "target.png"), "width": 45}, colours=3)
    grey = sewn.points[sewn.stitches.block_of == sewn.stitches.colours.index("#808080")]
    assert sorted(sewn.stitches.colours) == ["#000000", "#808080", "#FFFFFF"]
    assert np.abs(grey - (22.5 + 22.5j)).max() < 8.5  # It runs on under the white.
    assert not sewn.warnings


def test_a_speck_in_a_picture_is_named_and_not_sewn_but_a_fine_line_is_sewn(tmp_path):
    image = Image.new("RGBA", (300, 300))
    pen = ImageDraw.Draw(image)
    pen.line([(0, 0), (299, 299)], fill="black", width=2)
    pen.rectangle((200, 50, 202, 52), fill="black")
    image.save("line.png")
    sewn = sew({"type": "import", "file": str(tmp_path / "line.png"), "width": 30})
    assert sewn.distances(np.arange(31) * (1 + 1j)).max() <= 0.5
    assert sewn.distances([20 + 5j]).min() > 5
    assert "takes the colour around it: at (20.0, 5.1)" in sewn.warnings
