import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from pipeline.geometry import areas
from pipeline.geometry.dashes import Dashes, dashed
from pipeline.geometry.plane import Affine
from pipeline.geometry.stroke import Nib, stroke_outline
from tests import strategies


@settings(max_examples=10, phases=[Phase.generate])
@given(strategies.paths, st.floats(0.5, 9))
def test_a_round_stroke_covers_all_that_is_within_half_its_width(paths, width):
    ours = areas.region(stroke_outline(paths, width, Nib("round", "round")))
    theirs = shapely.union_all(shapely.buffer(areas.line_strings(paths), width / 2, quad_segs=32))
    assert ours.symmetric_difference(theirs).area <= 0.02 * theirs.length


@given(st.floats(0.3, 3), st.floats(-2, 2), st.floats(0, 360), st.sampled_from([1, -1]))
def test_a_nib_squashes_as_a_circle_does(stretch, lean, degrees, hand):
    affine = Affine.turn(degrees) @ Affine(stretch * hand, lean + 1j)
    disc = shapely.Point(0, 0).buffer(1, quad_segs=64)
    squashed = areas.transform_shape(disc, Affine.scale(affine.factor) @ Nib().under(affine).squash)
    assert shapely.hausdorff_distance(squashed, areas.transform_shape(disc, affine)) < 0.01


@settings(max_examples=12, phases=[Phase.generate])
@given(strategies.paths, st.floats(0.5, 9), st.floats(0.5, 9), st.floats(-20, 20))
def test_dashes_and_their_gaps_make_up_the_line(paths, dash, gap, offset):
    halves = dashed(paths, Dashes((dash, gap), offset)), dashed(paths, Dashes((gap, dash), offset - dash))
    total = sum(shapely.length(areas.line_strings(half, 1e-4)).sum() for half in halves)
    assert total == pytest.approx(shapely.length(areas.line_strings(paths, 1e-4)).sum(), rel=0.01, abs=0.05)
