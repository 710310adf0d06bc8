"""Inside, hidden, connected, nearby and restored curves, each against a slow and obvious way."""

import networkx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pipeline.geometry import areas, curves, inside, nearby
from pipeline.geometry.connected import components
from pipeline.geometry.hidden import uncovered
from pipeline.geometry.paths import ARC, LINE, Paths
from pipeline.geometry.restore import with_curves

spots = st.builds(complex, st.integers(0, 30), st.integers(0, 30))
scribbles = st.lists(st.lists(spots, min_size=3, max_size=7, unique=True), min_size=1, max_size=4)
boxes = st.builds(
    lambda at, w, h: shapely.box(at.real, at.imag, at.real + w, at.imag + h), spots, *[st.integers(1, 30)] * 2
)
PROBES = (np.arange(0.137, 30, 2.71) + 1j * np.arange(0.419, 30, 2.53)[:, None]).ravel()


@given(scribbles)
def test_a_winding_number_is_the_angle_that_the_outlines_turn_through(corners):
    rings = areas.rings(Paths.concatenate(Paths.from_polygons(np.array([each])) for each in corners))
    spokes = [np.array(each)[:, None] - PROBES for each in corners]
    turned = sum(np.angle(np.roll(each, -1, axis=0) / each).sum(axis=0) for each in spokes)
    assert inside.winding_numbers(rings, PROBES).tolist() == np.round(turned / (2 * np.pi)).tolist()


@given(st.lists(boxes, min_size=2, max_size=8), st.booleans())
def test_nested_rings_are_those_that_a_larger_one_of_their_group_covers(shapes, has_groups):
    groups = np.arange(len(shapes)) % (1 + has_groups)
    found = inside.nested(shapely.get_exterior_ring(shapes), groups if has_groups else None)
    assert set(zip(*found, strict=True)) == {
        (i, j)
        for i, outer in enumerate(shapes)
        for j, inner in enumerate(shapes)
        if outer.covers(inner) and outer.area > inner.area and groups[i] == groups[j]
    }


@given(boxes, st.lists(boxes, max_size=4), st.sampled_from([0, 1]))
def test_what_is_uncovered_holds_all_that_shows_and_no_more_than_its_tuck(shape, covers, tuck):
    bare, seen = shape - shapely.union_all(covers) if covers else shape, uncovered(shape, covers, tuck)
    assert (bare - seen).area < 1e-9
    assert (seen - bare.buffer(tuck + 1e-6)).area < 1e-9
    assert (seen is shape) == (bare.area == shape.area)


@given(st.lists(st.tuples(*[st.integers(0, 14)] * 2), max_size=14))
def test_components_are_those_of_networkx_numbered_as_they_appear(pairs):
    graph = networkx.empty_graph(15)
    graph.add_edges_from(pairs)
    labels = components(15, *np.array(pairs, int).reshape(-1, 2).T)
    parts = sorted(networkx.connected_components(graph), key=min)
    assert [set(np.flatnonzero(labels == label)) for label in range(labels.max() + 1)] == parts


@given(st.lists(spots, min_size=2, max_size=40, unique=True), st.sampled_from([1.1, 1.9]))
def test_the_three_neighbour_searches_agree_with_comparing_every_pair(points, reach):
    points = np.array(points)
    is_near = np.abs(points[:, None] - points) <= reach
    expected = set(zip(*np.nonzero(is_near), strict=True))
    assert set(zip(*nearby.close_pairs(points, reach), strict=True)) == {
        pair for pair in expected if len(set(pair)) == 2
    }
    found = nearby.Tree.of(points).along_lines(points, points, reach, np.zeros(len(points), bool))
    assert set(zip(*found, strict=True)) == expected
    counts, _ = nearby.survey(points, np.arange(len(points)), np.ones(len(points), np.int64), reach)
    assert counts.tolist() == is_near.sum(axis=1).tolist()


@given(st.lists(spots, min_size=1, max_size=5, unique=True), st.integers(12, 40))
def test_a_clipped_union_of_circles_gets_its_arcs_back_and_keeps_the_cut_straight(centres, edge):
    circle = Paths.from_segments(np.array([7.3, -7.3 + 0j]), np.array([-7.3, 7.3 + 0j]), np.ones(2), np.array([0, 2]))
    circles = circle.copies(np.array(centres))
    area = areas.region(circles, "nonzero", 0.001) & shapely.box(-20, -20, edge + 0.37, 60)
    if area.is_empty:
        return
    restored = with_curves(areas.outlines(area), circles, 0.001)
    assert curves.signed_areas(restored).sum() == pytest.approx(area.area, abs=0.002 * area.length)
    assert restored.points[restored.kinds == LINE].real == pytest.approx(edge + 0.37, abs=0.01)
    assert 0 < (restored.kinds == ARC).sum() <= 8 * len(centres)
