import numpy as np
import pytest
import shapely
from hypothesis import given

from pipeline.artwork import ARC, Layer, Paths
from pipeline.artwork.clip import clip_layer
from pipeline.geometry import areas, curves
from pipeline.geometry.clip import clip_area, clip_lines
from tests import strategies

FRAME = shapely.Point(50.03, 49.02).buffer(41, 5) - shapely.box(40.01, 35.01, 62.01, 58.01)


def circle(centre, radius, way=1):
    ends = centre + radius * np.array([1, -1])
    return Paths.from_segments(ends, ends[::-1], np.array([way, way]), np.array([0, 2]))


@given(strategies.paths)
def test_inside_and_outside_together_hold_every_line_once(paths):
    inside, outside = clip_lines(paths, FRAME), clip_lines(paths, shapely.box(-999, -999, 999, 999) - FRAME)
    length = [shapely.length(areas.line_strings(part, 1e-4)).sum() for part in (inside, outside, paths)]
    assert length[0] + length[1] == pytest.approx(length[2], abs=0.02)
    assert shapely.covers(FRAME.buffer(0.01), areas.line_strings(inside)).all()


def test_a_clipped_circle_is_one_path_of_true_arcs():
    kept = clip_lines(circle(0, 10), shapely.box(-5, -20, 20, 20))
    assert len(kept) == 1
    assert (kept.kinds == ARC).all()
    assert curves.lengths(kept).sum() == pytest.approx(10 * np.pi * 4 / 3)


def test_a_line_along_the_edge_is_kept_as_far_as_the_edge_goes():
    kept = clip_lines(Paths.from_vertices(np.array([-5, 15])), shapely.box(0, 0, 10, 10))
    assert curves.lengths(kept).sum() == pytest.approx(10)


@pytest.mark.parametrize("way", [1, -1])
def test_a_hole_inside_a_clipped_shape_stays_a_curved_hole(way):
    ring = Paths.concatenate([circle(0, 10, way), circle(0, 2, -way)])
    clipped = clip_area(ring, shapely.box(-5, -5, 5, 5))
    assert areas.region(clipped).area == pytest.approx(100 - 4 * np.pi, abs=0.1)
    assert (clipped.kinds == ARC).sum() == 2


@given(strategies.paths)
def test_clipping_a_fill_is_intersecting_its_area(paths):
    solid = areas.outlines(areas.region(paths))
    wrong = areas.region(clip_area(solid, FRAME)) ^ (areas.region(solid) & FRAME)
    assert wrong.area < 1e-4


def test_the_cut_edge_of_a_stroked_shape_gets_no_stroke():
    area, line = clip_layer(Layer(circle(0, 10), fill="#00FF00"), shapely.box(0, -20, 20, 20))
    assert area.paths.closed.all()
    assert not line.paths.closed.any()
