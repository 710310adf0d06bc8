import networkx
import numpy as np
import pytest
from hypothesis import given

from pipeline.geometry.graph import LineGraph
from pipeline.geometry.join import join_loose_lines
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import box, circle, line, loose, pegboard_lines, seeds, shuffled, squares, together


def graph_of(*parts):
    return LineGraph.of(together(*parts), 0.02)


@given(pegboard_lines)
def test_each_connected_part_takes_the_fewest_strokes(paths):
    graph = graph_of(paths)
    network = graph.network()
    odd = [sum(network.degree(node) % 2 for node in part) for part in networkx.connected_components(network)]
    assert len(graph.strokes()) == sum(max(1, count // 2) for count in odd)
    assert judge.length(graph.strokes()) == pytest.approx(judge.distinct_length(paths))


def test_strokes_go_straight_on_at_junctions():
    arms = [line(0, 10 * np.exp(1j * np.radians(degrees))) for degrees in (0, 50, 100, 180, 230, 280)]
    strokes = graph_of(shuffled(together(*arms), 1)).strokes()
    assert np.abs(strokes.ends - strokes.starts) == pytest.approx([20] * 3)


def test_lines_meet_where_one_ends_on_another_but_not_where_they_cross():
    assert sorted(graph_of(line(-5, 5), line(0, 5j)).degrees) == [1, 1, 1, 3]
    assert sorted(graph_of(line(-5, 5), line(-5j, 5j)).degrees) == [1, 1, 1, 1]


def test_loops_that_touch_are_one_closed_stroke():
    assert list(graph_of(circle(0, 5), circle(10, 5), circle(20, 5)).strokes().closed) == [True]


def test_edges_taken_twice_make_one_closed_stroke_as_embroidery_needs():
    graph = graph_of(squares(3, 2))
    strokes = graph.take(np.tile(np.arange(len(graph.edges)), 2)).strokes()
    assert list(strokes.closed) == [True]
    assert judge.length(strokes) == 2 * 170


@given(seeds)
def test_loose_lines_join_into_their_outlines(seed):
    joined = join_loose_lines(
        shuffled(loose(together(box(0, 0, 10), circle(30, 5), line(50, 60, 60 + 9j))), seed), 0.02
    )
    assert sorted(zip(joined.counts, joined.closed, strict=True)) == [(2, False), (2, True), (4, True)]


@pytest.mark.parametrize("direction", np.exp(2j * np.pi * np.arange(8) / 8))
@pytest.mark.parametrize(("gap", "count"), [(0.019, 1), (0.021, 2)])
def test_ends_join_within_the_tolerance_in_any_direction(direction, gap, count):
    end = 10.01 + 0.01j
    assert len(join_loose_lines(together(line(0, end), line(end + gap * direction, 20)), 0.02)) == count


def test_three_lines_at_a_point_are_not_joined():
    assert len(join_loose_lines(together(line(0, 5), line(0, 5j), line(0, -5)), 0.02)) == 3
