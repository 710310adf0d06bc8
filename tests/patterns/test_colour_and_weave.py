import numpy as np
import pytest

from pipeline.base.errors import JobError
from tests.support import build


def colours(kind="colour-and-weave", **keys):
    grid = build({"type": kind, **keys})
    return np.array(grid.palette)[grid.cells]


def test_four_and_four_on_a_2_2_twill_is_houndstooth():
    assert np.array_equal(colours(binding="twill 2/2", warp=["4 black", "4 white"]), colours("pied-de-poule", n=2))


def test_alternate_threads_in_plain_weave_make_hairlines():
    shown = colours(binding="plain", warp="black, white", repeat=[2, 3])
    assert shown.shape == (6, 4)
    assert (shown == [["#000000"], ["#FFFFFF"]] * 3).all() or (shown == ["#000000", "#FFFFFF"] * 2).all()


def test_warp_and_weft_each_take_their_own_order_over_a_drawn_binding():
    shown = colours(binding=["x.", ".x"], warp=["red"], weft=["1 x blue", "lime"])
    assert shown.tolist() == [["#FF0000", "#0000FF"], ["#00FF00", "#FF0000"]]


def test_a_warp_of_one_colour_gets_a_weft_that_shows_against_it():
    assert set(colours(warp="white").ravel()) == {"#000000", "#FFFFFF"}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"warp": ["0 red"]}, "1 to 20,000 threads"),
        ({"warp": ["4 nvay"]}, "navy"),
        ({"binding": "satin 251", "warp": ["19997 red"], "weft": ["19993 blue"]}, "multiples of the binding"),
    ],
)
def test_a_bad_colour_order_is_refused(keys, said):
    with pytest.raises(JobError, match=said):
        colours(**keys)
