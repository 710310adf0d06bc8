"""Automatic satin: strokes found in filled outlines."""

from itertools import groupby

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.lettering import font_file, measure
from pipeline.geometry import areas, to_xy
from tests import strategies
from tests.machines.embroidery.helpers import LOCK, area, disc, line, sew, within
from tests.support import build


def band(*points, width):
    return shapely.LineString(to_xy(np.array(points, complex))).buffer(width / 2, cap_style="flat", join_style="mitre")


def text(words, height=12, **keys):
    return {"type": "text", "text": words, "height": height, **keys}


def codes(sewn):
    return [notice.code for notice in sewn.context.all_notices()]


@pytest.mark.parametrize("height", [8, 20])
def test_letters_are_satin_square_to_their_strokes_and_leave_nothing_bare(height):
    figures = measure("ABGKMRWaegk48", "Roboto", height)
    assert figures.square_share > 0.9
    assert figures.median_degrees < 12
    assert figures.bare_share < 0.01
    assert figures.furthest_outside_mm < 0.5
    assert figures.inner_trims == figures.crowded == 0


def test_a_small_script_is_neither_crowded_nor_bare():
    figures = measure("aehkmpw", font_file("script"), 8)
    assert figures.crowded == 0
    assert figures.bare_share < 0.01


@pytest.mark.parametrize("seed", range(4))
def test_satin_meets_fill_without_crowding(seed):
    turns = np.exp(1j * np.random.default_rng(seed).uniform(0, 2 * np.pi, 4))
    shape = shapely.union_all([disc(0, 0, 8), *(band(0, 25 * turn, width=1 + n) for n, turn in enumerate(turns))])
    assert "crowded-stitches" not in codes(sew(area(shape)))


def test_pull_compensation_leaves_a_narrow_gap_open():
    points = sew(area(shapely.box(0, -2.4, 20, 2.4) - shapely.box(4, -0.4, 21, 0.4))).points
    heights = np.abs(points.imag[points.real > 8])
    assert [heights.min(), heights.max()] == pytest.approx([0.4, 2.6], abs=0.06)


def test_the_dot_of_a_small_i_is_not_called_thinner_than_thread():
    assert not codes(sew(area(shapely.box(0, 0, 0.8, 0.75) | shapely.box(0, 2, 0.9, 7))))


def test_on_a_ring_the_stitches_are_radial_and_reach_both_edges_with_the_cloths_pull():
    sewn = sew(area(disc(0, 0, 10) - disc(0, 0, 7)), material="fleece")
    starts, ends = sewn.stitches_over(3.3)
    assert len(starts) > 2 * np.pi * 10 / 0.2
    assert np.degrees(np.abs(np.angle(((ends - starts) / starts) ** 2)) / 2).max() < 8
    assert [np.abs(ends).min(), np.abs(ends).max()] == pytest.approx([6.6, 10.4], abs=0.1)


def test_stitches_shorten_on_the_inside_of_a_tight_bend():
    sewn = sew(area(disc(0, 0, 5) - disc(0, 0, 1)), underlay=False)
    reach = np.abs(sewn.points)
    assert np.count_nonzero(reach < 0.95) < np.count_nonzero(reach > 5) / 2
    assert "crowded-stitches" not in codes(sewn)


def test_one_shape_has_running_stitch_satin_and_fill_and_no_trim():
    shape = shapely.union_all([disc(0, 0, 10), shapely.box(0, -1.5, 30, 1.5), shapely.box(30, -0.15, 45, 0.15)])
    sewn = sew(area(shape))
    middles, moves = (sewn.points[1:] + sewn.points[:-1]) / 2, np.diff(sewn.points)
    in_disc, in_handle, in_hair = np.abs(middles) < 8, np.abs(middles - 20) < 8, middles.real > 32
    assert np.abs(moves[in_disc]).max() < 3.2
    assert np.median(np.abs(moves[in_handle].imag)) == pytest.approx(3.4, abs=0.11)
    assert np.abs(moves[in_hair].imag).max() < 0.11
    assert sewn.stitches.trims == 0
    assert sewn.distances(within(shape)).max() <= 0.3
    assert sewn.stays_within(shape.buffer(0.45))


@pytest.mark.parametrize(("width", "reach"), [(2, 0), (3.5, 1.15), (6.5, 2.65)])
def test_underlay_suits_the_width(width, reach):
    points = sew(area(shapely.box(0, -width / 2, 40, width / 2))).runs[0][LOCK:-LOCK]
    under = points[(np.abs(points.imag) < width / 2) & (np.abs(points.real - 20) < 15)]
    assert np.abs(under.imag).max() == pytest.approx(reach, abs=0.11)


def test_a_stem_is_tucked_under_the_bar_that_runs_through():
    sewn = sew(area(shapely.box(0, 0, 20, 3) | shapely.box(8.5, 0, 11.5, 20)))
    starts, ends = sewn.stitches_over(3.2)
    is_stem = np.abs((ends - starts).real) > 3
    assert 2.4 < ends[is_stem].imag.min() < 2.9
    assert np.flatnonzero(is_stem).max() < np.flatnonzero(~is_stem & (np.abs(ends.real - 10) < 1.5)).min()


def test_a_word_is_sewn_in_reading_order_and_linked_at_the_nearest_points():
    pattern = text("HOME", bold=True, height=9)
    sewn = sew(pattern)
    letters = sorted(areas.polygons(areas.region(build(pattern).layers[0].paths)), key=lambda each: each.bounds)
    owners = shapely.STRtree(letters).nearest(shapely.points(to_xy(sewn.points)))
    assert [owner for owner, _ in groupby(owners)] == [0, 1, 2, 3]
    links = np.abs(np.diff(sewn.points))[np.diff(owners) > 0]
    assert (links < shapely.distance(letters[:-1], letters[1:]) + 0.4).all()
    assert sewn.stitches.trims == 0


@pytest.mark.parametrize(
    "artwork", [line(0, 40, stroke_width=10), area(shapely.box(0, -5, 40, 5))], ids=["line", "area"]
)
def test_wide_satin_is_split_at_staggered_places_and_stays_square(artwork):
    sewn = sew(artwork, stitch="satin", underlay=False)
    moves = sewn.steps[np.abs(sewn.steps.imag) > 0.9]
    assert np.abs(moves).max() <= 7
    assert np.median(np.abs(moves.real / moves.imag)) < 0.1
    _, counts = np.unique(
        sewn.points.imag[(np.abs(sewn.points.imag) < 4.5) & (sewn.points.imag != 0)].round(), return_counts=True
    )
    assert counts.max() < counts.sum() / 4


@settings(max_examples=25)
@given(
    st.lists(st.lists(strategies.points, min_size=2, max_size=4, unique=True), min_size=1, max_size=3),
    st.floats(0.6, 6),
)
def test_any_tangle_of_strokes_is_covered_without_a_trim_or_a_stray(corners, width):
    shape = shapely.union_all([band(*np.array(each) * 0.25, width=width) for each in corners]) | disc(0, 0, width)
    shape = max(areas.polygons(shape), key=shapely.area)
    sewn = sew(area(shape))
    assert sewn.stitches.trims == 0
    assert sewn.stays_within(shape.buffer(0.6))
    assert (sewn.distances(within(shape, 0.53)) > 0.3).mean() < 0.01


@pytest.mark.parametrize(("height", "is_small"), [(3.5, True), (5, False)])
def test_lettering_too_small_to_sew_is_named_with_a_height_that_would_do(height, is_small):
    sewn = sew(text("Anna", height))
    assert ("`height` of at least 5 mm" in sewn.warnings) == is_small


def test_small_lettering_is_noticed_in_plain_outlines_too():
    pattern = text("SMALL PRINT", 3, bold=True)
    assert "lettering-too-small" in codes(sew(area(areas.region(build(pattern).layers[0].paths))))
