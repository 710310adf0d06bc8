import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from pipeline.artwork import ARC, CUBIC, LINE, Paths
from pipeline.geometry import areas, curves
from pipeline.geometry.curves import signed_areas
from pipeline.geometry.inside import is_hole
from pipeline.geometry.offset import offset_each
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import box, circle, line, together
from tests.strategies import one_path


def moved(paths, distance, corners="round"):
    return offset_each(paths, np.full(len(paths), distance), corners)[0]


@given(one_path(), st.sampled_from([0.1, -0.1, 1, -1, 6, -6]))
def test_any_simple_outline_moves_as_shapely_would_move_it(path, distance):
    outline = path.closed_up()
    assume(outline.segment_count > 2 and judge.shape(outline).is_valid and judge.shape(outline).area > 1)
    result, area = moved(outline, distance), shapely.Polygon()
    for index in range(len(result)):
        area ^= judge.shape(result.take([index])).buffer(0)
    expected = judge.shape(outline).buffer(distance, quad_segs=64)
    assert result.closed.all()
    assert (area ^ expected).buffer(-0.02).is_empty


def test_a_hairpin_inside_one_bezier_is_rounded_like_a_corner():
    nodes = np.array([23.6 + 12.4j, 23.6, 38.4 + 14.1j])
    outline = Paths.from_segments(nodes, np.roll(nodes, -1), np.array([0.3, 0.3, 0]), np.array([0, 3]))
    outline.kinds[2], outline.points[2, 1:3] = CUBIC, (12.1 + 12.1j, 49.5 + 12.1j)
    assert (judge.shape(moved(outline, -1)) ^ judge.shape(outline).buffer(-1)).buffer(-0.02).is_empty


def test_each_kind_of_segment_stays_what_it_was():
    assert set(moved(circle(0, 5), 1).kinds) == {ARC}
    assert set(moved(curves.arcs_to_cubics(circle(0, 5), 0.001), 1).kinds) == {CUBIC}
    assert list(moved(box(0, 0, 10), -1).kinds) == [LINE] * 4


@pytest.mark.parametrize(("corners", "area"), [("round", 140 + np.pi), ("mitre", 144)])
def test_outer_corners_are_round_or_mitred(corners, area):
    assert signed_areas(moved(box(0, 0, 10), 1, corners)) == pytest.approx([area])


def test_a_waist_pinches_off_and_a_small_shape_vanishes():
    waisted = line(0, 10 + 4.5j, 20, 20 + 10j, 10 + 5.5j, 10j, 0)
    assert list(offset_each(together(circle(50, 0.5), waisted), np.array([-1.0, -1.0]))[1]) == [1, 1]


def test_holes_are_told_by_depth_and_not_by_direction():
    paths = together(circle(0, 3), circle(0, 9), circle(0, 6), circle(30, 5).reversed())
    assert list(is_hole(areas.rings(paths))) == [False, False, True, False]
