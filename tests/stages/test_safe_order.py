"""At no time do the cuts so far enclose a line that is still to be cut."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from pipeline.artwork import Drawing, Layer, Paths, Piece, Placement, Sheet, clip_layer
from pipeline.artwork.sheet import design_of
from pipeline.context import Context, Tool
from pipeline.geometry import crossings, curves, grazes
from pipeline.stages.compensate_kerf import CompensateKerf
from pipeline.stages.holding_tabs import HoldingTabs
from pipeline.stages.optimise_travel import OptimiseTravel
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import (
    box,
    bricks,
    circle,
    cut,
    honeycomb,
    line,
    long_lines,
    pegboard_lines,
    seeds,
    shuffled,
    squares,
    together,
)
from tests.strategies import paths as any_paths

PLAN, KERF, TABS = OptimiseTravel(effort=0.1), CompensateKerf(kerf=0.3), HoldingTabs(width=3, count=1)


def after(stages, paths, context=None):
    drawing = paths if isinstance(paths, Drawing) else cut(paths)
    for stage in stages:
        drawing = stage.apply(drawing, context or Context())
    return Paths.concatenate(layer.paths for layer in drawing.layers)


@st.composite
def blocks(draw):
    """Pieces that share edges, some left out and some with a hole."""
    across, down, random = draw(st.integers(2, 4)), draw(st.integers(2, 4)), np.random.default_rng(draw(seeds))
    pieces = draw(st.sampled_from([bricks, honeycomb, squares]))(across, down)
    centres = np.add.reduceat(pieces.points[:, 0], pieces.offsets[:-1]) / pieces.counts
    holes = box(-1, -1, 2).copies(centres[random.random(len(pieces)) < 0.3])
    return shuffled(together(pieces.take(random.permutation(len(pieces))[2:]), holes), draw(seeds))


grids = st.builds(
    long_lines, st.integers(2, 4), st.sampled_from([(0, 90), (0, 60, 120), (0, 45, 90, 135), (0, 50, 95)])
)
rings = st.lists(st.builds(circle, st.sampled_from([0, 6, 12, 6j, 9 + 9j]), st.integers(2, 14)), min_size=2, max_size=5)


@st.composite
def grazing(draw):
    """Circles that touch each other or a box where neither has a node, with cuts in the waste that they shut in."""
    random, gap = np.random.default_rng(draw(seeds)), draw(st.sampled_from([-0.005, 0, 0.005, 0.015]))

    def spun(centre, radius):
        return circle(0, radius).copies(np.array([centre], complex), np.exp(2j * np.pi * random.random(1)))

    four = [*(spun(centre * (10 + gap), 5) for centre in (0, 1, 1j, 1 + 1j)), spun(5 + 5j, 1)]
    boxed = [box(-gap, -gap, 20 + 2 * gap), spun(10 + 10j, 10), spun(1.5 + 1.5j, 0.6), line(17 + 19j, 19 + 17j)]
    nested = [spun(0, 10 + gap), spun(5, 5), spun(-5, 5), spun(7j, 1), spun(-7j, 1)]
    paths = shuffled(together(*draw(st.sampled_from([four, boxed, nested]))), draw(seeds))
    return curves.arcs_to_cubics(paths, 0.001) if draw(st.booleans()) else paths


drawings = blocks() | grids | pegboard_lines | rings.map(Paths.concatenate) | any_paths


def test_the_judge_sees_a_fault_in_the_middle_of_a_stroke():
    assert judge.cut_when_loose(line(5 + 5j, 5, 10, 10 + 10j, 10j, 0, 5)) == []
    assert judge.cut_when_loose(line(5, 10, 10 + 10j, 10j, 0, 5, 5 + 5j)) != []
    assert judge.cut_when_loose(line(0, 10, 10 + 10j, 2 - 2j, 2 - 4j, 8 - 4j, 8 + 3j)) != []


@settings(max_examples=60)
@given(drawings)
def test_no_line_is_cut_on_a_loose_part_and_none_is_lost(paths):
    result = after([PLAN], paths)
    assert judge.cut_when_loose(result) == []
    assert judge.furthest(result, paths) < 0.05


@settings(max_examples=15)
@given(grazing())
def test_curves_that_only_graze_each_other_close_a_ring(paths):
    result = after([PLAN], paths)
    assert judge.cut_when_loose(result) == []
    assert judge.furthest(result, paths) < 0.05


@pytest.mark.parametrize("seed", [13, 17, 19])
def test_no_piece_hangs_on_a_stretch_that_the_beam_burns_away(seed):
    """In these scribbles, three lines all but meet in a point."""
    scribble = line(*np.random.default_rng(seed).uniform(0, 30, (14, 2)) @ [1, 1j])
    assert judge.cut_when_loose(after([PLAN], scribble, Context(tool=Tool(line_width=0.2))), beam=0.1) == []


def test_too_many_grazes_for_a_safe_order_get_a_warning(monkeypatch):
    monkeypatch.setattr(grazes, "MOST_CROSSINGS", 1)
    context = Context()
    after([PLAN], circle(0, 5).copies(10.01j * np.arange(20)), context)
    assert [notice.code for notice in context.notices] == ["order-not-checked"]


def test_a_job_that_lists_the_kerf_last_has_its_cuts_planned_after_it():
    stages = ["optimise-travel", "holding-tabs", "compensate-kerf", "arcs-to-beziers"]
    job = pipeline.load({"pattern": {"type": "shape", "kind": "circle"}, "stages": stages, "outputs": ["trotec-q500"]})
    assert [step.name for step in job.outputs[0].stages] == [*stages[1:3], stages[0], stages[3]]


@settings(max_examples=20)
@given(blocks() | grids, st.sampled_from([[KERF, PLAN], [TABS, PLAN], [KERF, TABS, PLAN], [PLAN, TABS]]))
def test_the_order_is_safe_with_kerf_and_tabs(paths, stages):
    assert judge.cut_when_loose(after(stages, paths)) == []


@settings(max_examples=5)
@given(blocks())
def test_a_block_stays_safe_if_the_kerf_is_allowed_for_afterwards(paths):
    assert judge.cut_when_loose(after([PLAN, KERF], paths)) == []


@settings(max_examples=15)
@given(drawings, st.floats(0.5, 0.95))
def test_the_order_is_safe_on_a_panel(paths, share):
    (layer,) = PLAN.apply(cut(paths), Context()).layers
    left, top, right, bottom = cut(paths).bounds
    for part in clip_layer(layer, shapely.box(left - 1, top - 1, left + share * (right - left), bottom + 1)):
        assert judge.cut_when_loose(part.paths) == []


def test_an_order_as_drawn_is_not_kept_for_being_short_if_it_is_unsafe():
    assert judge.cut_when_loose(after([PLAN], line(0, 30, 30 + 20j, 20j, 0, 30 + 20j))) == []


def test_laid_out_pieces_are_safe_and_one_in_a_hole_comes_first():
    def piece(name, outline, *inner):
        return Piece(name, outline=outline, artwork=(cut(outline, *inner),))

    frame = piece("frame", box(0, 0, 90), box(10, 10, 70))
    divided = piece("divided", box(0, 0, 30), squares(3, 3))
    places = (Placement(frame), Placement(divided, 90, True, 45 + 60j, depth=1), Placement(divided, move=100))
    context = Context(sheet=Sheet("", box(0, 0, 200), places, 3))
    assert judge.cut_when_loose(after([PLAN], design_of(places).drawing, context)) == []


@pytest.mark.parametrize(
    ("paths", "most"),
    [(bricks(5, 5), 25), (honeycomb(6, 6), 38), (long_lines(8, (0, 90)), 16), (long_lines(5, (0, 60, 120)), 18)],
    ids=["bricks", "honeycomb", "grid", "three ways"],
)
def test_safety_costs_few_strokes(paths, most):
    assert len(after([OptimiseTravel()], shuffled(paths, 1))) <= most


def test_too_many_crossings_for_a_safe_order_get_a_warning(monkeypatch):
    monkeypatch.setattr(crossings, "MOST_CROSSINGS", 20)
    context = Context()
    assert judge.length(after([PLAN], long_lines(5, (0, 90)), context)) == pytest.approx(800)
    assert [notice.code for notice in context.notices] == ["order-not-checked"]


def test_scored_lines_go_straight_through_their_crossings():
    assert after([PLAN], Drawing((Layer(long_lines(5, (0, 60, 120)), operation="score"),))).segment_count == 15
