import numpy as np
import pytest

from pipeline.artwork import Affine
from pipeline.artwork.draft_grid import DraftGrid
from pipeline.weaving.bindings import parse_binding
from pipeline.weaving.draft import Draft

RED, GREEN, BLUE = "#FF0000", "#00FF00", "#0000FF"


def test_the_repeat_is_where_binding_and_colour_orders_all_begin_again():
    draft = Draft.of(parse_binding("twill 2/2"), [RED, RED, GREEN], [BLUE, GREEN])
    assert draft.lifts.shape == (4, 12)
    assert [draft.palette[index] for index in draft.drawdown()[0, :6]] == [RED, RED, BLUE, BLUE, RED, GREEN]


@pytest.mark.parametrize("affine", [Affine.scale(-1, 1), Affine.scale(1, -1), *map(Affine.turn, (90, 180, 270))])
def test_a_turned_or_mirrored_grid_still_shows_its_own_draft(affine):
    grid = DraftGrid.of(Draft.of(parse_binding("twill 3/1/1/2"), [RED, RED, GREEN], [BLUE, GREEN])).transformed(affine)
    assert np.array_equal(grid.draft.drawdown(), grid.cells)
