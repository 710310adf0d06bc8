import numpy as np
import pytest
import shapely
from hypothesis import given, settings

from pipeline.artwork import Affine, Drawing, Layer
from pipeline.context import Context, Tool
from pipeline.geometry import curves
from pipeline.geometry.offset import offset_each
from pipeline.stages.holding_tabs import HoldingTabs
from pipeline.stages.optimise_travel import OptimiseTravel
from tests import readers
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import box, circle, cut, line, loose, nested_outlines, squares


def with_tabs(drawing, **options):
    context = Context(tool=Tool(0.2))
    result = OptimiseTravel(effort=0).apply(HoldingTabs(**options).apply(drawing, context), context)
    return result.layers[-1].paths, context.warnings


def sides_of_tabs(cuts):
    """The ends of cuts that no other cut goes on from."""
    ends, counts = np.unique(np.append(cuts.starts, cuts.ends), return_counts=True)
    return ends[counts == 1]


def parts_of_the_sheet(cuts):
    """What is left when a beam 0.2 mm wide has been along the cuts."""
    burnt = shapely.union_all(shapely.buffer(readers.edges(judge.polylines(cuts)), 0.1, quad_segs=2))
    return shapely.get_parts(burnt.envelope.buffer(5) - burnt)


@pytest.mark.parametrize("outline", [box(0, 0, 30), loose(box(0, 0, 30)), curves.arcs_to_cubics(circle(0, 20), 0.01)])
def test_each_tab_leaves_its_width_of_material_beside_the_kerf(outline):
    result, warnings = with_tabs(cut(outline), width=1.5, count=3)
    gaps = np.abs(sides_of_tabs(result)[:, None] - sides_of_tabs(result))
    assert np.sort(gaps)[:, 1] == pytest.approx([1.7] * 6, abs=0.01)
    assert judge.length(outline) - judge.length(result) == pytest.approx(3 * 1.7, abs=0.02)
    assert warnings == []


def test_long_outlines_get_more_tabs():
    assert len(sides_of_tabs(with_tabs(cut(box(0, 0, 250)), spacing=100)[0])) == 2 * 10


@pytest.mark.parametrize("outline", [box(0, 0, 30), offset_each(box(0, 0, 30), np.array([0.1]))[0]])
def test_tabs_keep_clear_of_sharp_and_rounded_corners(outline):
    sides = sides_of_tabs(with_tabs(cut(outline))[0])
    assert len(sides) == 4
    assert np.abs(sides[:, None] - box(0, 0, 30).points[:, 0]).min() > 2


def test_a_tab_that_falls_on_a_node_is_not_lost():
    outline = curves.subdivide(circle(0, 20), np.array([2, 2]))
    assert judge.length(outline) - judge.length(with_tabs(cut(outline))[0]) == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(("holes", "parts"), [(False, 2), (True, 1)])
def test_the_waste_in_holes_drops_unless_it_is_held_too(holes, parts):
    assert len(parts_of_the_sheet(with_tabs(cut(box(0, 0, 40), circle(20 + 20j, 8)), holes=holes)[0])) == parts


def test_every_piece_of_a_block_is_held():
    assert len(parts_of_the_sheet(with_tabs(cut(squares(4, 3, 20)))[0])) == 1


@settings(max_examples=8)
@given(nested_outlines())
def test_nothing_comes_loose_and_holes_still_come_first(outlines):
    result, _ = with_tabs(cut(*outlines), holes=True)
    assert len(parts_of_the_sheet(result)) == 1
    assert judge.cut_too_late(result, outlines) == []


def test_an_outline_too_small_for_tabs_is_cut_whole_with_a_warning():
    result, (warning,) = with_tabs(cut(circle(0, 0.5)))
    assert result.closed.all()
    assert "too little room" in warning


def test_pieces_between_lines_that_only_cross_are_warned_of():
    (warning,) = with_tabs(cut(box(0, 0, 60), line(30, 30 + 60j), line(30j, 60 + 30j)))[1]
    assert "cut out 4 pieces, which may get no tabs" in warning


def test_scored_outlines_and_open_cuts_get_none():
    drawing, context = Drawing((Layer(box(0, 0, 30), operation="score"), *cut(line(0, 50)).layers)), Context()
    assert HoldingTabs().apply(drawing, context) is drawing
    assert "no closed outline" in context.warnings[0]


def test_tabs_move_with_their_drawing():
    drawing = HoldingTabs(width=1).apply(cut(box(0, 0, 30)), Context()).transformed(Affine.move(100 + 7j))
    assert judge.length(OptimiseTravel().apply(drawing, Context()).layers[0].paths) == pytest.approx(118)
