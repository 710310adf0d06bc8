from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines.laser.options import LaserMaterial
from machines.laser.slivers import warn_of_slivers
from pipeline.artwork import ARC, CUBIC, Drawing, Layer, Paths
from pipeline.context import Context
from pipeline.geometry import curves
from pipeline.stages.optimise_travel import OptimiseTravel
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import (
    arc,
    box,
    circle,
    cut,
    line,
    loose,
    nested_outlines,
    pegboard_lines,
    retraced,
    seeds,
    shuffled,
    squares,
    together,
)
from tests.strategies import paths as any_paths


def optimised(drawing, **options):
    return OptimiseTravel(**options).apply(drawing, Context())


def planned(*parts, **options):
    return Paths.concatenate(layer.paths for layer in optimised(cut(*parts), **options).layers)


@given(pegboard_lines)
def test_straight_lines_are_all_cut_and_none_twice(paths):
    result = planned(paths, effort=0.1)
    assert judge.furthest(result, paths) < 1e-6
    assert judge.length(result) == pytest.approx(judge.distinct_length(paths), abs=1e-6)


@given(retraced())
def test_curves_are_all_cut_and_parts_drawn_again_add_nothing(drawings):
    once, again = drawings
    result = planned(again, effort=0.1)
    assert judge.furthest(result, once) < 0.05
    assert judge.length(result) <= judge.length(once) + 0.3


@settings(max_examples=25)
@given(nested_outlines(), st.booleans(), seeds)
def test_everything_inside_an_outline_is_cut_before_any_of_it(outlines, as_loose_lines, seed):
    paths = together(*outlines)
    result = planned(shuffled(loose(paths) if as_loose_lines else paths, seed), effort=0.1)
    assert judge.cut_too_late(result, outlines) == []


@given(any_paths | pegboard_lines)
def test_travel_never_exceeds_that_of_an_order_planned_with_more_effort(paths):
    careful = optimised(Drawing((Layer(paths, operation="score"),)), effort=1)
    hasty, home = optimised(careful, effort=0), careful.bounds.origin
    assert judge.travel(hasty.layers[0].paths, home) <= judge.travel(careful.layers[0].paths, home) + 1e-5


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), st.integers(0, 3)), min_size=1, unique_by=lambda c: c[:2])
)
def test_travel_never_exceeds_that_of_a_safe_order_as_drawn(cells):
    parts = []
    for x, y, rings in cells:
        centre = 20 * complex(x, y)
        parts += [line(centre - 1, centre + 1 + 1j), *(circle(centre, 3 + 2 * ring) for ring in range(rings))]
    paths = together(*parts)
    home = curves.bounds(paths).origin
    assert judge.travel(planned(paths, effort=0), home) <= judge.travel(paths, home) + 1e-5


@pytest.mark.parametrize(
    ("parts", "length"),
    [
        ([box(0, 0, 10), box(10, 0, 10)], 70),
        ([box(0, 0, 10), box(10, 4, 10)], 74),
        ([line(0, 10), line(12, 4), line(5, 6)], 12),
        ([line(0, 10), line(0.01j, 10 + 0.01j)], 10),
        ([line(0, 10), line(0.05j, 10 + 0.05j)], 20),
        ([line(0, 10, 0)], 10),
        ([arc(0, 10, 0, 120), arc(0, 10, 180, -100)], 10 * np.pi),
        ([circle(0, 10), curves.arcs_to_cubics(arc(0, 10, 30, 250), 0.005)], 20 * np.pi),
        ([arc(0, 10, 0, 180), line(-10, 10)], 10 * np.pi + 20),
    ],
)
def test_shared_stretches_are_cut_once(parts, length):
    assert curves.lengths(planned(*parts)).sum() == pytest.approx(length, abs=0.02)


@pytest.mark.parametrize(("handles", "length"), [((80, 80, 0), 60), ((80, 80, 30), 64.4), ((90, -60, 30), 30)])
@pytest.mark.parametrize("direction", [1, np.exp(2j)])
def test_a_bezier_that_doubles_back_is_cut_once(handles, length, direction):
    curve = replace(line(0, 1), points=direction * np.array([[0, *handles]], complex), kinds=np.uint8([CUBIC]))
    assert judge.length(planned(curve)) == pytest.approx(length, abs=0.05)


def test_arcs_stay_arcs():
    assert set(planned(arc(0, 10, 0, 120), arc(0, 10, 60, 120)).kinds) == {ARC}


def test_a_wider_tolerance_merges_lines_further_apart():
    assert judge.length(planned(line(0, 10), line(0.2j, 10 + 0.2j), tolerance=0.3)) == pytest.approx(10, abs=0.01)


def test_a_line_that_is_both_scored_and_cut_is_made_twice():
    layers = tuple(Layer(box(0, 0, 10), operation=operation) for operation in ("score", "cut"))
    result = optimised(Drawing(layers)).layers
    assert [(layer.operation, judge.length(layer.paths)) for layer in result] == [("score", 40), ("cut", 40)]


def test_layers_of_one_operation_share_their_edges():
    layers = tuple(Layer(box(10 * index, 0, 10), name, operation="cut") for index, name in enumerate("ab"))
    assert sum(judge.length(layer.paths) for layer in optimised(Drawing(layers)).layers) == 70


def test_filled_layers_are_left_alone():
    filled = replace(Layer(squares(2, 2)), fill="#000000")
    assert optimised(Drawing((filled, *cut(squares(2, 2)).layers))).layers[0] is filled


@pytest.mark.parametrize("side", [2, 3, 6])
def test_a_block_of_squares_takes_the_fewest_strokes_and_is_freed_last(side):
    result = planned(shuffled(squares(side, side), side))
    assert len(result) == 2 * (side - 1)
    assert judge.cut_too_late(result, [box(0, 0, 10 * side)]) == []


@pytest.mark.parametrize(
    "inner",
    [box(0, 20, 10), line(30j, 5 + 30j), line(20 + 20j, 30 + 30j), line(0, 10 + 5j, 5 + 10j, 0)],
    ids=["hole on the edge", "notch", "slit", "hole at the corner"],
)
@pytest.mark.parametrize("form", [together, loose])
def test_what_touches_an_outline_from_inside_is_cut_before_it(inner, form):
    assert judge.cut_too_late(planned(form(box(0, 0, 60)), form(inner)), [box(0, 0, 60)]) == []


def test_an_outline_with_small_gaps_between_its_lines_still_waits_for_its_hole():
    sides = [line(0.01, 60), line(60 + 0.01j, 60 + 60j), line(60j, 59.99 + 60j), line(0, 59.99j)]
    assert judge.cut_too_late(planned(*sides, circle(40 + 40j, 5)), [box(0, 0, 60)]) == []


@pytest.mark.parametrize("overshoot", [0, 3])
def test_pieces_between_long_lines_that_cross_wait_for_their_holes(overshoot):
    ends = np.array([-overshoot, 90 + overshoot])
    lines = [line(*points) for at in range(0, 91, 30) for points in (ends + 1j * at, at + 1j * ends)]
    holes = [circle(complex(x, y), 4) for x in (15, 45, 75) for y in (15, 45, 75)]
    pieces = [box(x, y, 30) for x in (0, 30, 60) for y in (0, 30, 60)]
    assert judge.cut_too_late(planned(*lines, *holes), pieces) == []


def test_holes_come_first_forty_deep():
    rings = [circle(0, radius) for radius in range(40, 0, -1)]
    assert np.abs(planned(*rings).starts) == pytest.approx(np.arange(1, 41))


def test_each_piece_is_finished_before_the_head_crosses_the_sheet():
    pieces = [part for x in range(0, 500, 100) for part in (box(x, 0, 20), circle(x + 10 + 10j, 3))]
    assert judge.travel(planned(shuffled(together(*pieces), 1))) < 480


def test_scored_lines_need_no_order():
    rings = Layer(together(circle(0, 10), circle(0, 20), circle(0, 30)), operation="score")
    assert abs(optimised(Drawing((rings,))).layers[0].paths.starts[0]) == pytest.approx(30)


@pytest.mark.parametrize(
    ("paths", "strokes"),
    [
        (Paths.empty(), 0),
        (line(1, 5), 1),
        (circle(0, 5), 1),
        (line(3, 3), 1),
        (line(3, 3).copies(np.zeros(5000)), 1),
        (line(3, 3).copies(np.arange(500) * 1.0), 500),
        (line(0, 5).copies(np.zeros(5000)), 1),
        (line(0, 100).copies(np.zeros(200), np.exp(2j * np.pi * np.arange(200) / 200)), 100),
    ],
    ids=["none", "one line", "one loop", "one dot", "one dot often", "dots", "one line often", "spokes"],
)
def test_degenerate_drawings_finish(paths, strokes):
    assert len(planned(paths)) == strokes


def test_the_same_drawing_gives_the_same_order():
    paths = shuffled(together(squares(5, 5), circle(5 + 5j, 2).copies(10.0 * np.arange(9))), 4)
    assert np.array_equal(planned(paths).points, planned(paths).points)


def overlapping_lines(count):
    starts = np.arange(count) / 10 + 0j
    return Paths.from_segments(starts, starts + count / 10 + 0.05)


def test_lines_too_entangled_to_plan_stay_as_drawn_and_both_the_order_and_the_slivers_are_warned_of():
    drawing = cut(overlapping_lines(2000))
    assert OptimiseTravel().apply(drawing, context := Context()) is drawing
    assert [notice.code for notice in context.notices] == ["order-not-checked"]
    assert "made twice" in context.warnings[0] and "come free" in context.warnings[0]
    assert warn_of_slivers(drawing, LaserMaterial.model_construct(thinnest_bridge=1, kerf=0.1), context) == ()
    assert "too entangled" in context.warnings[1]


def test_many_lines_that_end_on_one_are_not_taken_for_a_tangle():
    roots = np.arange(5000) / 10 + 0j
    comb = Paths.from_segments(np.append(roots, 0), np.append(roots + 0.1j, 500))
    OptimiseTravel(effort=0).apply(cut(comb), context := Context())
    assert not context.warnings
    assert curves.lengths(planned(overlapping_lines(100))).sum() == pytest.approx(19.95)
