"""Inside, hidden, connected, nearby and restored curves, each against a slow and obvious way."""

import networkx
import numpy as np
import pytest
import shapely
import shapely.affinity
from hypothesis import given
from hypothesis import strategies as st

from pipeline.base.errors import JobError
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
nests = st.lists(
    st.builds(
        lambda at, size, way: (at + size * np.array([0, 1, 1 + 1j, 1j]) - size * (0.5 + 0.5j))[::way],
        *map(st.sampled_from, ([10 + 10j, 20 + 12j, 15 + 15j], [1, 3, 6, 9, 25, 29], [1, -1])),
    ),
    min_size=1,
    max_size=6,
)
PROBES = (np.arange(0.137, 30, 2.71) + 1j * np.arange(0.419, 30, 2.53)[:, None]).ravel()


@given(scribbles)
def test_a_winding_number_is_the_angle_that_the_outlines_turn_through(corners):
    rings = areas.rings(Paths.concatenate(Paths.from_polygons(np.array([each])) for each in corners))
    spokes = [np.array(each)[:, None] - PROBES for each in corners]
    turned = sum(np.angle(np.roll(each, -1, axis=0) / each).sum(axis=0) for each in spokes)
    assert inside.winding_numbers(rings, PROBES).tolist() == np.round(turned / (2 * np.pi)).tolist()


@given(st.lists(boxes, min_size=2, max_size=8), st.booleans())
def test_a_rings_parent_is_the_smallest_larger_one_of_its_group_that_covers_it(shapes, has_groups):
    groups, shapes = np.arange(len(shapes)) % (1 + has_groups), np.array(shapes)
    found = inside.parents(shapely.get_exterior_ring(shapes), groups if has_groups else None)
    sizes = shapely.area(shapes)
    for index, shape in enumerate(shapes):
        around = np.flatnonzero(shapely.covers(shapes, shape) & (sizes > shape.area) & (groups == groups[index]))
        assert found[index] == (around[sizes[around].argmin()] if len(around) else inside.OUTERMOST)


def test_a_deep_nest_is_filled_ring_by_ring():
    sides = np.random.default_rng(0).permutation(1200) + 1.0
    nest = Paths.from_polygons(sides[:, None] * np.array([0.5 + 0.5j, -0.5 + 0.5j, -0.5 - 0.5j, 0.5 - 0.5j]))
    assert np.array_equal(inside.is_hole(areas.rings(nest)), sides % 2 == 1)
    assert areas.region(nest, "evenodd").area == 1200 * 1201 / 2
    assert areas.region(nest).area == 1200**2


def test_a_fill_of_a_million_crossings_is_refused_before_they_are_found():
    tangle = Paths.from_polygons(np.random.default_rng(0).uniform(0, 400, (1, 3000, 2)) @ [1, 1j])
    with pytest.raises(JobError, match="past the limit of 400,000"):
        areas.region(tangle)


@given(scribbles | nests, st.sampled_from(["nonzero", "evenodd"]))
def test_a_region_is_valid_and_holds_the_points_that_its_rule_fills(corners, rule):
    paths = Paths.concatenate(Paths.from_polygons(np.array([each])) for each in corners)
    region, winding = areas.region(paths, rule), inside.winding_numbers(areas.rings(paths), PROBES)
    assert region.is_valid
    filled = winding % 2 == 1 if rule == "evenodd" else winding != 0
    assert np.array_equal(shapely.contains_xy(region, PROBES.real, PROBES.imag), filled)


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


@given(st.integers(3, 6000), st.integers(0, 40), st.integers(0, 99))
def test_a_glimpse_of_a_long_line_never_changes_whether_it_is_simple(count, strays, seed):
    random = np.random.default_rng(seed)
    points = np.exp(2j * np.pi * np.arange(count) / count)
    points[random.integers(count, size=strays // 10)] *= np.exp(0.1j)
    ring = shapely.linearrings(np.c_[points.real, points.imag])
    lines = np.array([ring, shapely.multilinestrings([ring, shapely.affinity.translate(ring, strays / 10)])])
    assert np.array_equal(inside.are_simple(lines), shapely.is_simple(lines))
