import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from pipeline.artwork import Grid
from pipeline.base.errors import MachineError
from tests.machines.embroidery.helpers import BLUE, LOCK, RED, area, disc, sew

WHITE = "#FFFFFF"


def grid(cells, size=None):
    return Grid(np.array(cells, np.uint8), (WHITE, RED, BLUE), size or 1, size or 1, background=0, has_size=bool(size))


@given(arrays(bool, st.tuples(st.integers(1, 7), st.integers(1, 7))))
def test_every_cell_gets_one_cross_with_the_same_diagonal_on_top_and_touching_cells_need_no_trim(cells):
    assume(cells.any())
    sewn = sew(grid(cells), sew_through=0)
    assert sewn.stitches.trims == ndimage.label(cells, np.ones((3, 3)))[1] - 1
    legs = {}
    for run in sewn.runs:
        for start, step in zip(run[LOCK : -LOCK - 1], np.diff(run[LOCK:-LOCK]), strict=True):
            assert abs(step.real) == pytest.approx(abs(step.imag))
            middle = (start + step / 2) / 3
            legs.setdefault((int(middle.imag), int(middle.real)), []).append(step.real * step.imag)
    assert sorted(legs) == [tuple(cell) for cell in np.argwhere(cells).tolist()]
    for slopes in legs.values():
        assert len(slopes) == 6
        whole_diagonals = [slope for slope in slopes if abs(slope) > 8]
        assert whole_diagonals[-1] > 0 > min(slopes)


def test_cells_are_3_mm_unless_the_job_sets_a_size():
    assert sew(grid([[1, 1, 1, 1]])).plan.size == pytest.approx((12, 3))
    assert sew(grid([[1, 1, 1, 1]]), cross_size=2).plan.size == pytest.approx((8, 2))
    assert sew(grid([[1, 1, 1, 1]], 4)).plan.size == pytest.approx((16, 4))


def test_a_large_cell_holds_several_crosses():
    sewn = sew(grid([[1]], 12))
    assert sewn.plan.size == pytest.approx((12, 12))
    assert len(sewn.steps) == 16 * 6


def test_the_ground_is_bare_cloth_unless_asked_for():
    assert sew(grid([[0, 1, 2]])).stitches.colours == (RED, BLUE)
    assert sew(grid([[0, 1, 2]]), sew_ground=True).stitches.colours == (WHITE, RED, BLUE)


def test_a_gap_of_one_cell_is_sewn_across_and_a_longer_one_trimmed():
    assert sew(grid([[1, 0, 1, 0, 0, 1]])).stitches.trims == 1


def test_cells_too_small_for_crosses_are_filled_or_refused_with_a_size_that_works():
    cells = np.ones((10, 10))
    assert sew(grid(cells, 1.2)).context.tables[-1].rows[0][1] == "Fill"
    with pytest.raises(MachineError, match="at least 15 mm wide"):
        sew(grid(cells, 1.2), stitch="cross")
    assert len(sew(grid(cells, 1.5), stitch="cross").steps) == 600


def test_an_area_can_be_sewn_in_crosses_and_what_holds_none_is_named():
    sewn = sew(area(shapely.box(0, 0, 12, 9)), area(disc(21, 3, 0.5)), stitch="cross")
    assert len(sewn.steps) == 12 * 6
    assert "too small to hold a cross, and is not sewn: at (21.0, 3.0)" in sewn.warnings


def test_trims_that_outlast_the_sewing_draw_a_warning():
    assert "99 trims take 16 min 30 s" in sew(grid(np.kron(np.ones((10, 10)), np.diag([1, 0, 0])))).warnings
