import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.artwork import ARC, Affine, Bounds, Paths
from pipeline.artwork.numerals import fill_in, show
from pipeline.geometry import curves
from tests import readers, strategies

affines = st.sampled_from([Affine.turn(33), Affine.scale(-2, 2), Affine.scale(1, 3), Affine(1, 0.7 + 1j, 5j)])


def lines(paths, tolerance=2e-3):
    vertices, offsets = curves.flatten(paths, tolerance)
    return np.split(vertices, offsets[1:-1])


@given(strategies.paths)
def test_bounds_are_those_of_the_curves_and_not_of_their_handles(paths):
    assert curves.bounds(paths) == pytest.approx(Bounds.of(np.concatenate(lines(paths, 1e-4))), abs=2e-4)


@given(strategies.paths)
def test_lengths_agree_with_fine_chords(paths):
    assert curves.lengths(paths).sum() == pytest.approx(readers.length(lines(paths)), rel=0.02)


@given(strategies.paths, st.sampled_from([0.5, 0.02]))
def test_chords_stay_within_the_tolerance(paths, tolerance):
    assert readers.furthest(lines(paths, tolerance), lines(paths)) <= tolerance + 2e-3


@given(st.floats(0.01, 3), st.floats(0.1, 500), st.sampled_from([0.1, 0.01, 1e-4]))
def test_beziers_stay_within_the_tolerance_of_their_arc(bulge, chord, tolerance):
    arc = Paths.from_segments(np.array([0j]), np.array([chord + 0j]), np.array([bulge]))
    (centre,), (radius,), _ = curves.circles(arc, np.array([0]))
    cubics = curves.arcs_to_cubics(arc, tolerance)
    segments, t = np.repeat(np.arange(cubics.segment_count), 50), np.tile(np.linspace(0, 1, 50), cubics.segment_count)
    assert not (cubics.kinds == ARC).any()
    assert np.abs(np.abs(curves.point_at(cubics, segments, t) - centre) - radius).max() <= tolerance
    assert (cubics.starts[0], cubics.ends[0]) == (0, chord)


@given(strategies.paths, affines)
def test_transforming_curves_is_transforming_their_points(paths, affine):
    assert readers.furthest(lines(curves.transform(paths, affine)), list(map(affine, lines(paths)))) < 0.01
    assert (affine.inverse() @ affine)(3 + 4j) == pytest.approx(3 + 4j)


@given(strategies.paths, st.floats(0, 1))
def test_splitting_and_reversing_change_no_shape(paths, t):
    every = np.arange(paths.segment_count)
    parts, _ = curves.split(paths, every, np.full(len(every), t))
    assert len(parts) == len(paths)
    assert readers.furthest(lines(parts.reversed()), lines(paths)) < 0.005


@given(st.floats(-1e6, 1e6))
def test_numbers_are_written_to_five_places(number):
    text = fill_in(["$"], np.array([0]), np.array([[number]])).decode()
    assert float(text) == pytest.approx(number, abs=5.1e-6)
    assert text == show(float(text))
