import itertools

import numpy as np
import pytest

from pipeline.artwork import ARC, Drawing, Layer, Paths
from pipeline.base.errors import JobError
from pipeline.context import Context, Tool
from pipeline.geometry import curves
from pipeline.stages.compensate_kerf import CompensateKerf
from pipeline.stages.holding_tabs import HoldingTabs
from pipeline.stages.optimise_travel import OptimiseTravel
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import box, circle, cut, line, loose, shuffled, squares


def compensated(drawing, **options):
    context = Context(tool=Tool(0.2))
    result = CompensateKerf(**options).apply(drawing, context)
    return Paths.concatenate(layer.paths for layer in result.layers), context.warnings


def radii(paths):
    return sorted(np.abs(paths.starts).round(6))


def test_outlines_go_out_and_holes_in_at_any_depth_and_circles_stay_circles():
    result, warnings = compensated(cut(circle(0, 30), circle(0, 20).reversed(), circle(0, 10), circle(0, 5)))
    assert radii(result) == [4.9, 10.1, 19.9, 30.1]
    assert set(result.kinds) == {ARC}
    assert warnings == []


def test_keeping_the_sheet_turns_that_round():
    assert radii(compensated(cut(circle(0, 30), circle(0, 20)), keep="sheet")[0]) == [20.1, 29.9]


def test_the_stage_may_give_its_own_kerf():
    assert radii(compensated(cut(circle(0, 30)), kerf="1 mm")[0]) == [30.5]


def test_what_the_beam_leaves_is_the_piece_as_drawn():
    outline = line(0, 40, 40 + 10j, 10 + 10j, 10 + 40j, 40j, 0)
    left = judge.shape(compensated(cut(outline))[0]).buffer(-0.1)
    assert left.hausdorff_distance(judge.shape(outline)) < 0.05
    assert left.area == pytest.approx(700, abs=0.05)


def test_an_outline_of_loose_lines_is_moved_as_one():
    result, _ = compensated(cut(shuffled(loose(box(0, 0, 10)), 1)))
    assert len(result) == 1
    assert curves.bounds(result) == pytest.approx((-0.1, -0.1, 10.1, 10.1))


def test_slits_and_scored_lines_stay_where_they_are():
    slit, scored = line(2 + 2j, 8 + 8j), Layer(box(1, 1, 8), operation="score")
    result = CompensateKerf(kerf=0.2).apply(Drawing((scored, *cut(slit, box(0, 0, 10)).layers)), Context())
    assert result.layers[0] is scored
    assert np.array_equal(result.layers[1].paths.points[:1], slit.points)


def test_a_hole_narrower_than_the_kerf_is_kept_and_warned_of():
    result, (warning,) = compensated(cut(circle(0, 30), circle(0, 0.05)))
    assert radii(result) == [0.05, 30.1]
    assert "1 hole narrower than the kerf" in warning


def test_shared_edges_stay_on_the_line_and_reach_the_moved_rim():
    result, (warning,) = compensated(cut(squares(2, 1)))
    assert judge.furthest(result.take(~result.closed), line(10 - 0.1j, 10 + 10.1j)) < 1e-6
    assert "1 edge shared by two pieces" in warning


def test_a_slit_from_the_edge_still_opens_into_it():
    result, _ = compensated(cut(box(0, 0, 10), line(5, 5 + 3j)))
    assert judge.length(result) == pytest.approx(40 + 0.2 * np.pi + 3.1, abs=0.01)


def test_a_drawing_without_outlines_is_warned_of():
    assert "no closed outline" in compensated(cut(line(0, 5)))[1][0]


def test_a_kerf_is_asked_for_when_the_material_has_none():
    with pytest.raises(JobError, match="gives no kerf"):
        CompensateKerf().check(cut(box(0, 0, 5)), Context())


@pytest.mark.parametrize("stages", list(itertools.permutations([CompensateKerf, HoldingTabs, OptimiseTravel])))
def test_kerf_tabs_and_travel_work_in_any_order(stages):
    drawing, context = cut(box(0, 0, 60), circle(40 + 40j, 10), circle(40 + 40j, 3)), Context(tool=Tool(0.2))
    for stage in stages:
        drawing = stage().apply(drawing, context)
    (layer,) = drawing.layers
    whole = 240 + 2 * np.pi * (0.1 + 9.9 + 3.1)
    assert judge.length(layer.paths) == pytest.approx(whole - 4 * (0.8 + 0.2), abs=0.05)
    assert judge.cut_too_late(layer.paths, [box(-0.1, -0.1, 60.2), circle(40 + 40j, 9.9)]) == []
