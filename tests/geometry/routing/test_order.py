import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.artwork import Paths
from pipeline.geometry import nearby
from pipeline.geometry.routing.order import order_ends, order_paths
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import box, seeds
from tests.strategies import points


def scattered(count, seed=0):
    random = np.random.default_rng(seed)
    starts = random.uniform(0, 100, (count, 2)) @ [1, 1j]
    return Paths.from_segments(starts, starts + random.normal(0, 3, (count, 2)) @ [1, 1j])


def ordered(paths, **options):
    return paths.take(*order_ends(paths.starts, paths.ends, **options))


@given(st.lists(st.tuples(points, points), min_size=1, max_size=40), seeds, st.sampled_from([0, 0.2]))
def test_every_stroke_is_made_once_within_the_rules_and_no_further_than_as_given(ends, seed, effort):
    paths = Paths.from_segments(*np.array(ends).T)
    before = np.sort(np.random.default_rng(seed).integers(0, len(paths), (seed % 30, 2)))
    before = before[before[:, 0] < before[:, 1]]
    order = order_ends(paths.starts, paths.ends, effort=effort, before=before)
    turns = np.argsort(order.strokes)
    assert sorted(order.strokes) == list(range(len(paths)))
    assert (turns[before[:, 0]] < turns[before[:, 1]]).all()
    assert judge.travel(paths.take(*order)) <= judge.travel(paths) + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_a_few_strokes_get_the_best_order_there_is(seed):
    paths = scattered(5, seed)
    ends = np.stack([paths.starts, paths.ends], axis=1)
    best = min(
        np.abs(ends[order, flips] - np.append(0, ends[order, 1 - flips][:-1])).sum()
        for order in map(list, itertools.permutations(range(5)))
        for flips in map(np.array, itertools.product((0, 1), repeat=5))
    )
    assert judge.travel(ordered(paths)) == pytest.approx(best)


def test_a_shuffled_lattice_comes_within_three_per_cent_of_its_best_tour():
    marks = np.random.default_rng(0).permutation((np.arange(50)[:, None] + 1j * np.arange(50)).ravel())
    assert judge.travel(ordered(Paths.from_segments(marks, marks))) <= 1.03 * (len(marks) - 1)


def test_more_effort_travels_less():
    none, some, much = (judge.travel(ordered(scattered(1000), effort=effort)) for effort in (0, 0.3, 5))
    assert none > some > much


def test_dense_clusters_are_visited_about_as_well_as_their_centres_alone():
    random = np.random.default_rng(0)
    centres = random.uniform(0, 400, (60, 2)) @ [1, 1j]
    marks = np.repeat(centres, 30) + random.normal(0, 0.02, (1800, 2)) @ [1, 1j]
    best = judge.travel(ordered(Paths.from_segments(centres, centres), effort=3))
    assert judge.travel(ordered(Paths.from_segments(marks, marks))) < 1.03 * best


def test_one_choice_is_enough_to_keep_a_rule():
    marks = np.array([10, 20, 30], complex)
    assert list(order_ends(marks, marks, before=np.array([[1, 0, 2]])).strokes) == [0, 1, 2]
    assert list(order_ends(marks, marks, before=np.array([[1, 0, -1]])).strokes) in ([1, 0, 2], [1, 2, 0])


def test_the_first_stroke_is_near_home():
    paths = Paths.from_segments(np.arange(0, 50, 10) + 0j, np.arange(5, 55, 10) + 0j)
    assert list(ordered(paths, home=60).starts) == [45, 35, 25, 15, 5]


def test_closed_strokes_start_at_their_best_corners_and_keep_their_direction():
    result = order_paths(box(0, -10, 10).copies(np.array([40, 0, 20])))
    assert judge.travel(result) == 40
    assert all(judge.shape(result.take([index])).exterior.is_ccw for index in range(3))


def test_coincident_points_finish():
    assert len(order_ends(np.ones(3000, complex), np.ones(3000, complex)).strokes) == 3000


def test_rules_that_go_round_in_a_circle_are_refused():
    with pytest.raises(ValueError, match="circle"):
        ordered(scattered(3), before=np.array([[0, 1], [1, 0]]))


@given(st.lists(points, min_size=6, max_size=60, unique=True).map(np.array))
def test_neighbours_are_the_nearest(spots):
    distances = np.abs(spots[:, None] - spots)
    found = np.take_along_axis(distances, nearby.neighbours(spots, 5)[:, :5], axis=1)
    assert found == pytest.approx(np.sort(distances)[:, 1:6])


def test_neighbours_reach_across_to_the_next_cluster():
    cluster = scattered(50).starts
    assert (nearby.neighbours(np.append(cluster, cluster + 1000), 5)[:50] >= 50).any()


@given(st.lists(points, min_size=1, max_size=60).map(np.array))
def test_gathering_moves_no_point_further_than_the_tolerance(spots):
    places, labels = nearby.gather(spots, 8)
    assert np.abs(places[labels] - spots).max() <= 8 + 1e-9
    assert (np.abs(places[:, None] - places) + 9 * np.eye(len(places))).min() > 8 - 1e-9
