import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pipeline.artwork import Layer, Paths
from pipeline.geometry import areas
from pipeline.geometry.plane import to_xy
from tests import strategies
from tests.machines.embroidery.helpers import BLUE, LOCK, RED, along, area, disc, line, sew

ROUNDING = 0.071
"""The furthest that a point moves to reach the 0.1 mm grid."""


def circle(radius, **keys):
    ends = np.array([radius, -radius, radius], complex)
    return Layer(Paths.from_segments(ends[:-1], ends[1:], np.ones(2), np.array([0, 2])), **keys)


def test_a_straight_line_is_sewn_in_even_stitches_from_end_to_end():
    sewn = sew(line(0, 24))
    assert np.abs(sewn.steps) == pytest.approx([2.4] * 10)
    assert sorted(sewn.points[[0, -1]].real) == pytest.approx([0, 24])


@pytest.mark.parametrize("stitch", ["running", "bean"])
def test_every_corner_gets_a_needle_point(stitch):
    corners = np.array([0, 7.3, 7.3 + 4.1j, 8.2 + 4.1j, 12 + 11j, 20 + 19j, 20.9 + 1j])
    sewn = sew(line(*corners), stitch=stitch)
    assert np.abs(sewn.points - corners[:, None]).min(axis=1).max() <= ROUNDING


@pytest.mark.parametrize("tolerance", [0.1, 0.2, 0.5])
@pytest.mark.parametrize("radius", [1.2, 4, 40])
def test_stitches_follow_a_curve_within_the_tolerance(radius, tolerance):
    sewn = sew(circle(radius), tolerance=tolerance)
    thread = shapely.LineString(to_xy(sewn.points[LOCK:-LOCK]))
    assert np.abs(np.abs(along(thread, 0.05)) - radius).max() <= tolerance


@given(strategies.paths, st.sampled_from(["running", "bean"]), st.sampled_from([1, 2.5, 6]))
def test_any_lines_are_followed_with_no_stitch_too_long_or_too_short(paths, stitch, length):
    sewn = sew(Layer(paths), stitch=stitch, stitch_length=length, sew_through=0)
    lengths = np.abs(np.concatenate([np.diff(run) for run in sewn.runs]))
    assert lengths.min() >= 0.3 - 1e-9
    assert lengths.max() <= length + 1e-9
    drawn = shapely.multilinestrings(areas.line_strings(paths))
    # Detail smaller than the shortest stitch is all that may be passed over.
    assert sewn.distances(along(drawn, 0.5)).max() <= 0.3 + 2 * ROUNDING
    assert shapely.distance(shapely.points(to_xy(sewn.points)), drawn).max() <= 0.7 + 1e-9


def test_bean_stitch_makes_three_passes():
    steps = sew(line(0, 20), stitch="bean").steps.reshape(-1, 3)
    assert steps / steps[0, 0] == pytest.approx(np.tile([1, -1, 1], (8, 1)))


def test_a_wide_line_becomes_satin_of_its_width_and_the_usual_spacing():
    sewn = sew(line(0, 40, stroke_width=3))
    edges = sewn.points[np.abs(sewn.points.imag) > 1.5]
    assert np.abs(edges.imag) == pytest.approx(1.5 + 0.2)
    assert np.diff(np.unique(edges[edges.imag > 0].real.round(1))).mean() == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("underlay", [True, False])
def test_satin_lies_on_a_walk_down_its_middle_unless_that_is_turned_off(underlay):
    points = sew(line(0, 40, stroke_width=3), underlay=underlay).points
    walk = np.flatnonzero((np.abs(points.imag) < 0.1) & (np.abs(points.real - 20) < 15))
    assert bool(len(walk)) == underlay
    assert (walk < np.flatnonzero(np.abs(points.imag) > 1)[0]).all()


@pytest.mark.parametrize(
    "layer", [line(0, 20, 20 + 20j, 35 + 5j, stroke_width=4), circle(6, stroke_width=4)], ids=["corners", "curve"]
)
def test_satin_covers_its_line_to_the_outer_edge(layer):
    sewn = sew(layer)
    (middle,) = areas.line_strings(layer.paths)
    assert sewn.distances(along(middle.buffer(1.9, cap_style="flat").boundary)).max() <= 0.3
    assert shapely.distance(shapely.points(to_xy(sewn.points)), middle).max() <= 2.2 * 2
    assert not sewn.warnings


@given(strategies.paths, st.sampled_from([1.5, 4, 7]), st.booleans())
def test_satin_along_any_lines_has_no_stitch_too_long_or_too_short(paths, width, underlay):
    sewn = sew(Layer(paths), stitch="satin", satin_width=width, underlay=underlay)
    lengths = np.abs(np.concatenate([np.diff(run) for run in sewn.runs]))
    assert lengths.min() >= 0.3 - 1e-9
    assert lengths.max() <= 8
    assert sewn.distances(along(shapely.multilinestrings(areas.line_strings(paths)), 1)).max() <= 0.45


def test_the_widest_satin_crosses_its_line_in_one_stitch():
    sewn = sew(line(0, 40, stroke_width=7), material="fleece")
    assert np.median(np.abs(sewn.steps)) == pytest.approx(7.8, abs=0.05)


def test_a_line_too_wide_for_satin_is_filled():
    sewn = sew(line(0, 40, stroke_width=14))
    assert sewn.plan.size[1] == pytest.approx(14, abs=0.5)
    assert np.abs(sewn.steps).max() <= 3.2


def test_running_stitch_outlines_an_area_and_its_hole():
    ring = disc(0, 0, 20).difference(disc(0, 0, 10))
    sewn = sew(area(ring), stitch="running")
    assert sewn.stitches.sewn_mm == pytest.approx(ring.length, abs=4 * LOCK * 0.7 + 1)


def test_a_shape_with_its_own_outline_is_outlined_once():
    sewn = sew(Layer(areas.outlines(disc(0, 0, 20)), stroke=BLUE, fill=RED), stitch="running")
    assert sewn.stitches.colours == (BLUE,)


@pytest.mark.parametrize(("material", "length"), [("cotton", 2.5), ("jersey", 2), ("fleece", 3), ("felt", 2.5)])
def test_the_material_sets_the_running_stitch(material, length):
    assert np.abs(sew(line(0, 30), material=material).steps) == pytest.approx(length)


def test_every_run_is_locked_at_both_ends_along_its_own_line():
    sewn = sew(line(0, 20), line(10j, 20 + 10j), line(20j, 20 + 20j, colour=RED))
    assert len(sewn.runs) == 3
    for run in sewn.runs:
        for lock in (np.diff(run[: LOCK + 1]), np.diff(run[-LOCK - 1 :])):
            assert lock / lock[0] == pytest.approx([1, -1, 1, -1])
            assert abs(lock[0].real) == pytest.approx(0.7)
