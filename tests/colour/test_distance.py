import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.color import deltaE_ciede2000, rgb2lab

from pipeline.colour import are_alike, ciede2000, ground_of, index_colours, nearest, to_array, to_lab

colours = st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=1, max_size=8).map(
    lambda rows: np.array(rows, np.uint8)
)


def test_distances_are_those_of_another_implementation():
    rgb = np.random.default_rng(0).integers(0, 256, (2, 20_000, 3), np.uint8)
    rgb[0, :500] = rgb[0, :500, :1]  # Greys have no hue.
    errors = np.abs(ciede2000(*to_lab(rgb)) - deltaE_ciede2000(*rgb2lab(rgb)))
    # The formula jumps where two hues are opposite, so rounding decides a few pairs.
    assert np.quantile(errors, 0.999) < 0.02


@given(colours, colours)
def test_the_nearest_colour_is_no_further_than_any_other_and_distance_goes_both_ways(rgb, palette):
    apart = ciede2000(to_lab(rgb)[:, None], to_lab(palette))
    assert apart[np.arange(len(rgb)), nearest(rgb, palette)] == pytest.approx(apart.min(axis=1), abs=1e-3)
    assert nearest(np.unique(palette, axis=0), np.unique(palette, axis=0)).tolist() == list(
        range(len(np.unique(palette, axis=0)))
    )
    assert apart == pytest.approx(ciede2000(to_lab(palette)[:, None], to_lab(rgb)).T, abs=1e-3)


def test_a_dark_red_is_nearer_to_red_than_to_black_as_a_person_sees_it():
    assert index_colours(to_array(["#7A1010"]), ["#000000", "#FF2020"]).tolist() == [1]
    assert are_alike("#1F3A5F", "#203A60") and not are_alike("#1F3A5F", "#1F3A80")
    assert (ground_of(["#000000", "#F0E0D0", "#808080"]), ground_of(["#FFFFFF"])) == (1, None)
