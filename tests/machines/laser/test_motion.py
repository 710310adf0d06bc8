"""The motion model against cases with a closed-form answer."""

import math

import numpy as np
import pytest
from hypothesis import given

import pipeline
from machines.laser.motion import Moves, sweep_seconds
from machines.laser.options import LaserTiming
from pipeline.artwork import Paths
from pipeline.geometry import curves
from tests import strategies
from tests.support import job

A = 1000


def timing(**figures):
    return LaserTiming.model_validate({"acceleration_mm_s2": A, "corner_deviation_mm": 0} | figures)


def seconds(paths, speed, **figures):
    return Moves.along(paths).beam_seconds(speed, timing(**figures))


def polyline(*vertices):
    return Paths.from_vertices(np.array(vertices))


def circle(radius):
    ends = np.array([radius, -radius], complex)
    return Paths.from_segments(ends, ends[::-1], np.ones(2), np.array([0, 2]))


def test_a_long_line_is_a_trapezium_and_a_short_one_a_triangle():
    assert seconds(polyline(0, 500), 100) == pytest.approx(500 / 100 + 100 / A)
    assert seconds(polyline(0, 4), 100) == pytest.approx(2 * math.sqrt(4 / A))


def test_cutting_a_line_into_pieces_costs_only_their_overhead():
    pieces = polyline(*np.linspace(0, 500, 1001))
    assert seconds(pieces, 100) == pytest.approx(seconds(polyline(0, 500), 100))
    assert Moves.along(pieces).overhead_seconds(timing(segment_s=0.002, stroke_s=0.1)) == pytest.approx(2.1)


def test_a_head_that_stops_at_corners_runs_a_square_as_four_lines():
    assert seconds(polyline(0, 50, 50 + 50j, 50j, 0), 100) == pytest.approx(4 * (50 / 100 + 100 / A))


def test_a_corner_is_taken_at_the_speed_of_its_rounding():
    corner = math.sqrt(A * 0.1 / (math.sqrt(2) - 1))
    expected = 100 / 100 + 100 / A + (100 - corner) ** 2 / (A * 100)
    assert seconds(polyline(0, 50, 50 + 50j), 100, corner_deviation_mm=0.1) == pytest.approx(expected)


@pytest.mark.parametrize("as_beziers", [False, True])
def test_a_tight_circle_is_limited_by_sideways_acceleration(as_beziers):
    speed = math.sqrt(A * 2)
    paths = curves.arcs_to_cubics(circle(2), 0.01) if as_beziers else circle(2)
    assert seconds(paths, 500) == pytest.approx(2 * math.pi * 2 / speed + speed / A, rel=1e-3)


def test_travel_starts_and_ends_at_rest():
    strokes = Paths.from_segments(np.array([0, 1010j]), np.array([10j, 1020j]))
    assert Moves.along(strokes).travel_seconds(timing(travel_speed_mm_s=500)) == pytest.approx(1000 / 500 + 500 / A)


def test_beziers_beat_the_chords_that_follow_them_as_closely():
    def total(paths):
        moves = Moves.along(paths)
        return moves.beam_seconds(200, LaserTiming()) + moves.overhead_seconds(LaserTiming())

    assert total(curves.arcs_to_cubics(circle(3), 0.01)) < 0.9 * total(
        Paths.from_vertices(*curves.flatten(circle(3), 0.01))
    )


def test_a_raster_row_costs_its_width_and_a_turn():
    assert sweep_seconds(np.full(10, 200.0), 1000, timing(raster_acceleration_mm_s2=20_000)) == pytest.approx(3)


@given(strategies.paths)
def test_no_path_is_faster_than_its_length_allows_and_direction_does_not_matter(paths):
    forwards = seconds(paths, 80, corner_deviation_mm=0.02)
    assert forwards > 0.98 * curves.lengths(paths).sum() / 80
    assert forwards == pytest.approx(seconds(paths.reversed(), 80, corner_deviation_mm=0.02), rel=0.02)


def test_passes_multiply_the_time_and_the_cost_adds_up(tmp_path):
    def run(passes):
        machine = {
            "extends": "trotec-speedy-300",
            "setup-minutes": 30,
            "rates": {"machine-per-hour": 3600, "labour-per-hour": 20},
        }
        material = {"extends": "felt", "score": {"passes": passes}, "price-per-m2": 1000}
        pattern = {"type": "fractal-pied-de-poule", "levels": [1], "width": 100}
        return pipeline.run(job(pattern, machine, material=material, formats="svg"), tmp_path)["outputs"][0]

    once, thrice = run(1), run(3)
    assert thrice["times_s"]["scoring"] == pytest.approx(3 * once["times_s"]["scoring"], abs=0.01)
    assert once["cost"]["total"] == pytest.approx(once["time_s"] + 10 + math.prod(once["size_mm"]) / 1000, abs=0.02)
