import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from pipeline.artwork import ARC, Paths
from pipeline.geometry import areas, curves
from pipeline.geometry.contact.ease import ease
from pipeline.patterns import fractal
from tests import strategies
from tests.geometry.contact.judge import close_spots, furthest_move, least_gap
from tests.support import build

SQUARE = np.array([0, 10, 10 + 10j, 10j])


def line(*vertices):
    return Paths.from_vertices(np.array(vertices))


def circle(centre, radius):
    ends = np.array([centre - radius, centre + radius], complex)
    return Paths.from_segments(ends, ends[::-1], np.ones(2), np.array([0, 2]))


def both(*parts):
    return Paths.concatenate(parts)


TOUCHING = {
    "dragon": build({"type": "lsystem", "preset": "dragon", "depth": 6, "width": 22}).layers[0].paths,
    "pied-de-poule": fractal.figure([1, 1]).copies(np.zeros(1), np.array([64])),
    "shared edges": Paths.from_polygons(SQUARE + np.array([0, 10, 10j, 10 + 10j])[:, None]),
    "drawn twice": both(circle(0, 5), circle(0, 5)),
    "circles side by side": both(circle(0, 5), circle(10, 5)),
    "circle within a circle": both(circle(0, 5), circle(2, 3)),
    "near miss": both(line(0, 20), line(0.1j, 20 + 0.3j)),
    "poking through": both(line(0, 20), line(5 + 5j, 10 - 0.2j, 15 + 5j)),
    "there and back": line(0, 10, 0),
    "touching at its own start": line(0, 5 + 5j, 5 - 5j, 0, -5 - 5j, -5 + 5j, 0),
    "ending on itself": line(0, 10, 10 + 5j, 5 + 5j, 5),
}


@pytest.mark.parametrize("name", TOUCHING)
def test_touching_parts_are_eased_to_the_clearance(name):
    paths = TOUCHING[name]
    eased = ease(paths, 0.5)
    assert least_gap(paths, 0.5) < 0.2 and eased.found
    assert least_gap(eased.paths, 0.5) == eased.clearance == 0.5
    assert furthest_move(paths, eased.paths, 0.5) <= 0.5
    assert shapely.is_simple(shapely.multilinestrings(areas.line_strings(eased.paths)))
    assert eased.paths.closed.tolist() == paths.closed.tolist()


def test_the_line_bends_gently_and_is_untouched_further_off():
    eased = ease(both(line(-50, 50), circle(20j, 20)), 0.5).paths
    straight, round_one = eased.take([0]), eased.take([1])
    first, last = curves.tangents(straight)
    assert 0 < np.degrees(np.abs(np.angle(first[1:] / last[:-1]))).max() < 10
    assert np.all(straight.points[np.abs(straight.points.real) > 8].imag == 0)
    assert curves.lengths(round_one)[round_one.kinds == ARC].sum() > 0.85 * 2 * np.pi * 20


@pytest.mark.parametrize(
    "paths",
    [
        line(0, 10, 5 + 8.66j, 0),
        circle(0, 0.1),
        line(0, 0),
        both(line(0, 20), line(0.5j, 20 + 0.5j)),
        both(line(0, 20), line(7, 12 + 5j), line(7, 12 - 5j)),
        both(line(0, 10), line(10 + 10j, 10)),
    ],
    ids=["corners", "tiny circle", "dot", "just clear", "branches", "end to end"],
)
def test_corners_joints_and_clear_lines_are_left_alone(paths):
    eased = ease(paths, 0.5)
    assert eased.paths is paths and (eased.found, eased.clearance) == (0, 0.5)


def test_a_joint_stays_whole_while_the_line_beside_it_moves():
    eased = ease(both(line(0, 20), line(7, 7 + 5j), line(8 - 0.1j, 20 - 0.1j)), 0.5)
    trunk, twig, _ = areas.line_strings(eased.paths)
    assert trunk.distance(twig) < 1e-5 and eased.largest_move > 0.1


@pytest.mark.parametrize(
    ("paths", "places"),
    [
        (Paths.from_polygons(np.array([SQUARE, SQUARE + 5 + 5j])), [5 + 10j, 10 + 5j]),
        (line(0, 5 + 5j, 5 - 5j, 0, -5 + 5j, -5 - 5j, 0), [0]),
        (both(line(-5, 0, 5), line(-5j, 0, 5j)), [0]),
        (both(circle(0, 5), line(-9 + 3j, 9 + 3j)), [-4 + 3j, 4 + 3j]),
    ],
)
def test_true_crossings_are_counted_and_no_clearance_is_claimed(paths, places):
    eased = ease(paths, 0.5)
    np.testing.assert_allclose(np.sort(eased.crossings), places, atol=0.03)
    assert (eased.clearance, len(eased.tight_places), eased.largest_move) == (0, 0, 0)


def test_lines_that_share_a_stretch_and_part_on_opposite_sides_cross_once():
    assert len(ease(both(line(-9, 9), line(-3 - 5j, -3, 3, 3 + 5j)), 0.5).crossings) == 1


def test_without_room_only_the_measured_gap_is_claimed():
    heights = 0.2j * np.arange(12)
    eased = ease(Paths.from_segments(heights, heights + 10), 0.5)
    assert 0.19 < eased.clearance <= least_gap(eased.paths, 0.5) < 0.5
    assert len(eased.tight_places)


lattice_walks = st.lists(st.sampled_from([1, -1, 1j, -1j, 1 + 1j]), min_size=3, max_size=30).map(
    lambda steps: Paths.from_vertices(6 * np.cumsum(steps))
)


@settings(max_examples=80)
@given(strategies.paths | lattice_walks, st.sampled_from([1.0, 2.0, 4.0]))
def test_easing_anything_moves_it_little_makes_no_new_contact_and_claims_no_more_than_is_so(paths, clearance):
    eased = ease(paths, clearance)
    assert eased.paths.closed[paths.closed].all() and len(eased.paths) == len(paths)
    assert furthest_move(paths, eased.paths, clearance) <= 1.002 * clearance
    inner = np.ones(eased.paths.segment_count - 1, bool)
    inner[eased.paths.offsets[1:-1] - 1] = False
    np.testing.assert_allclose(eased.paths.points[1:, 0][inner], eased.paths.points[:-1, 3][inner], atol=1e-9)

    gaps, spots = close_spots(eased.paths, clearance)
    ends = np.r_[paths.starts[~paths.closed], paths.ends[~paths.closed], 1e9]
    is_joint = np.abs(spots[:, :1] + 1j * spots[:, 1:] - ends).min(axis=1) < 3 * clearance * (len(paths) > 1)
    assert gaps[~is_joint].min(initial=clearance) >= eased.clearance - 0.002 * clearance
    if len(tight := spots[gaps < 0.9 * clearance]):
        assert KDTree(close_spots(paths, clearance)[1]).query(tight)[0].max() < 5 * clearance
