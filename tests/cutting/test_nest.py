"""Nesting plain shapes. Each layout is judged with shapely alone."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from pipeline.artwork import Piece, Placement, Sheet
from pipeline.cutting.faults import fault_in
from pipeline.cutting.nest import planner
from pipeline.cutting.nest.lattice import fill_by_lattice
from pipeline.cutting.nest.model import Demand, Silhouette, Spread, area_of, cloth_taken, shapes_of, times
from pipeline.cutting.nest.planner import Nester
from pipeline.cutting.nest.sections import sections_of
from pipeline.cutting.nest.strip import start_strip_search
from pipeline.geometry import areas

BED, ROLL = Spread(300, 200), Spread(math.inf, 200)
OFFCUT = Spread(250, 150, shapely.Point(90, 70).buffer(15) | shapely.Polygon([(250, 40), (250, 150), (140, 150)]))
TURNS = [(0.0,), (0.0, 180.0), (0.0, 90.0), (45.0,), None]

polygons = st.lists(st.tuples(st.integers(0, 90), st.integers(0, 90)), min_size=2, max_size=6).map(
    lambda points: shapely.Polygon(shapely.LineString(points).buffer(4, quad_segs=2).exterior)
)
silhouettes = st.builds(Silhouette, polygons, st.sampled_from(TURNS))
demands = st.dictionaries(silhouettes, st.integers(1, 5), min_size=1, max_size=5).map(Demand)
gaps = st.sampled_from([0, 3, 20])


def assert_sound(lay, gap):
    shapes = np.array([areas.transform_shape(spot.pose.shape.polygon, spot.affine) for spot in lay.spots], object)
    cloth = shapely.box(0, 0, min(lay.cloth.length, 1e6), lay.cloth.width) - (lay.cloth.barred or shapely.Polygon())
    assert shapely.covers(cloth.buffer(1e-3), shapes).all()
    shrunk = shapely.buffer(shapes, -1e-3)
    one, other = shapely.STRtree(shrunk).query(shrunk, "dwithin", gap)
    assert (one == other).all()
    assert all(pose.shape.turns is None or pose.turn in pose.shape.turns for pose, _ in lay.spots)


def cells(beds, count, share):
    box = shapely.box(0, 0, *BED[:2])
    seeds = shapely.multipoints(np.random.default_rng(3).random((beds, count, 2)) * BED[:2])
    whole = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=box)), box)
    return Demand(Silhouette(affinity.scale(cell, share**0.5, share**0.5)) for cell in whole)


@settings(max_examples=30)
@given(demands, gaps, st.sampled_from([BED, ROLL]), st.sampled_from([None, 0, 0.01]), st.booleans())
def test_every_shape_is_placed_once_on_the_cloth_and_keeps_its_gap(demand, gap, cloth, effort, has_offcut):
    lays = Nester(gap, effort).nest(demand, [OFFCUT] * has_offcut, cloth)
    assert shapes_of(lays) == demand
    for lay in lays:
        assert_sound(lay, gap)


@settings(max_examples=15)
@given(silhouettes, gaps, st.sampled_from([BED, ROLL]))
def test_a_lattice_of_any_shape_keeps_its_gap(shape, gap, cloth):
    lay = fill_by_lattice(Demand({shape: 30}), cloth, gap)
    assert lay.spots
    assert_sound(lay, gap)


@settings(max_examples=8)
@given(demands, gaps)
def test_spyrrows_layouts_are_read_back_rightly(demand, gap):
    lay = start_strip_search(demand, ROLL, gap, 0.01)()
    assert lay.shapes == demand
    assert_sound(lay, gap)


def test_discs_lie_as_a_honeycomb_without_a_search():
    disc, said = Silhouette(shapely.Point(0, 0).buffer(45, quad_segs=32)), []
    lays = Nester(3, 1, said.append).nest(Demand({disc: 100}), [], Spread(726, 432))
    assert [len(lay.spots) for lay in lays] == [36, 36, 28]
    assert lays[0] is lays[1]
    assert not said


def test_the_search_saves_a_bed():
    demand = cells(3, 6, 0.7)
    assert len(Nester(1, 0).nest(demand, [], BED)) == 4
    assert len(Nester(1, 0.1).nest(demand, [], BED)) == 3


def test_the_search_saves_cloth_says_how_far_it_is_and_repeats_itself():
    demand, said = cells(2, 6, 0.9), []
    (quick,), (searched,) = (Nester(3, effort, said.append).nest(demand, [], ROLL) for effort in (0, 0.1))
    assert searched.length < 0.95 * quick.length
    assert "%" in said[-1]
    assert Nester(3, 0.1).nest(demand, [], ROLL)[0] is searched
    planner._nested.cache_clear()
    assert Nester(3, 0.1).nest(demand, [], ROLL)[0].spots == searched.spots


@given(st.lists(st.integers(1, 400), min_size=1, max_size=40))
def test_sections_add_up_to_the_order(counts):
    demand = Demand({Silhouette(shapely.box(0, 0, 5, 1 + nth)): count for nth, count in enumerate(counts)})
    sections = sections_of(demand, 50)
    assert sum((times(*each) for each in sections), Demand()) == demand
    assert all(0 < section.total() <= 70 and repeats for section, repeats in sections)


@pytest.mark.parametrize("cloth", [BED, ROLL], ids=["beds", "roll"])
def test_a_long_order_is_laid_in_sections(cloth):
    demand = times(cells(1, 7, 0.6), 19)
    lays = Nester(3, 0.01).nest(demand, [], cloth)
    assert shapes_of(lays) == demand
    assert area_of(demand) > 0.6 * cloth.width * sum(lay.length for lay in lays)
    for lay in set(lays):
        assert_sound(lay, 3)


@pytest.mark.parametrize(
    ("moves", "gap", "fault"),
    [
        ([0, 53], 3, ""),
        ([0, 50], 0, ""),
        ([0, 52.9], 3, "too near"),
        ([0, 49.9], 0, "too near"),
        ([0, 0], 0, "too near"),
        ([150.1], 3, "not wholly on"),
        ([100 + 30j], 3, "not wholly on"),
    ],
)
def test_the_last_check_finds_what_is_wrong(moves, gap, fault):
    square = Placement(Piece("tag", outline=areas.outlines(shapely.box(0, 0, 50, 50))))
    cloth = areas.outlines(shapely.box(0, 0, 200, 100) - shapely.box(120, 60, 125, 65))
    found = fault_in(Sheet("", cloth, tuple(replace(square, move=move) for move in moves), gap))
    assert fault in found
    assert bool(fault) == bool(found)


@pytest.mark.parametrize(("cloth", "most"), [(ROLL, 120), (BED, 120), (ROLL, 12), (BED, 12)])
def test_a_watcher_sees_whole_and_ever_tighter_layouts_and_changes_nothing(cloth, most, monkeypatch):
    monkeypatch.setattr(planner, "MOST_SEARCHED", most)
    outlines = [
        [(0, 0), (90, 0), (20, 70)],
        [(0, 0), (110, 0), (110, 25), (30, 25), (0, 80)],
        [(0, 0), (70, 9), (9, 95)],
    ]
    demand = Demand({Silhouette(shapely.Polygon(outline), (0.0, 180.0)): 8 for outline in outlines})
    seen = []
    watched = Nester(2, 0.02, watch=seen.append).nest(demand, [], cloth)
    planner._nested.cache_clear()
    assert [lay.spots for lay in Nester(2, 0.02).nest(demand, [], cloth)] == [lay.spots for lay in watched]
    taken = [cloth_taken(lays) for lays in seen]
    assert taken or cloth_taken(watched) == cloth_taken(Nester(2, 0).nest(demand, [], cloth))
    assert taken == sorted(set(taken), reverse=True)
    for lays in seen:
        assert shapes_of(lays) == demand
        for lay in lays:
            assert_sound(lay, 2)
