import cmath
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from pipeline.artwork import Paths
from pipeline.geometry import curves
from pipeline.patterns.rules import figure
from pipeline.patterns.rules.expand import PAPER_MOVES, System, expand
from pipeline.patterns.rules.figure import JUMP, draw_figure
from pipeline.patterns.rules.notation import parse_rule

words = st.recursive(
    st.text("FFXXRLf+-", min_size=1, max_size=5),
    lambda inner: st.tuples(inner, inner).map("{0[0]}[{0[1]}]".format) | st.tuples(inner, inner).map("".join),
    max_leaves=3,
)


def drawn(axiom, depth=0, fits=False, angle=45, **rules):
    rules = {name: [parse_rule(rule)] for name, rule in rules.items()}
    return draw_figure(expand(System(rules, parse_rule(axiom), angle, PAPER_MOVES | {"f": JUMP}, fits), depth)).paths()


def walked(word, angle):
    """A plain turtle, to compare with."""
    at, heading, saved, moves = 0j, 0, [], []
    for letter in word:
        ahead = cmath.rect(1, math.radians(heading))
        if letter in "FfRL":
            bulge = {"R": 1, "L": -1}.get(letter, 0)
            end = at + ahead * (1j * bulge or 1)
            moves += [(at, end, bulge)] * (letter != "f")
            at, heading = end, heading + 180 * bulge
        elif letter == "[":
            saved.append((at, heading))
        elif letter == "]":
            at, heading = saved.pop()
        heading += {"+": angle, "-": -angle}.get(letter, 0)
    return moves


def assert_alike(one, other):
    one, other = curves.merge_straight_runs(one), curves.merge_straight_runs(other)
    np.testing.assert_allclose(one.points, other.points, atol=1e-8)
    np.testing.assert_array_equal(one.bulges, other.bulges)


def as_one(paths):
    """Runs are merged across all joins, so that it does not matter where paths begin."""
    breaks = np.flatnonzero(np.abs(paths.points[1:, 0] - paths.points[:-1, 3]) > 1e-6) + 1
    return Paths(paths.points, paths.kinds, paths.bulges, np.r_[0, breaks, paths.segment_count])


@pytest.mark.parametrize("block", [1, 6, 16_384])
@given(words, words, st.integers(0, 3), st.sampled_from([90, 60, 25.7]))
def test_the_engine_draws_what_a_plain_turtle_does(block, axiom, rule, depth, angle):
    word = axiom
    for _ in range(depth):
        word = word.replace("X", rule)
    assume(moves := walked(word, angle))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figure, "_BLOCK", block)
        paths = drawn(axiom, depth, angle=angle, X=rule)
    assert_alike(as_one(paths), as_one(Paths.from_segments(*map(np.array, zip(*moves, strict=True)))))


@pytest.mark.parametrize("block", [1, 16_384])
@given(st.text("FRL+-", max_size=12), st.integers(1, 9))
def test_a_negative_power_reverses_the_order_and_swaps_the_turns(block, word, times):
    swapped = word[::-1].translate(str.maketrans("RL+-", "LR-+"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figure, "_BLOCK", block)
        assert_alike(drawn(f"F ({word})^-{times} F"), drawn(f"F {swapped * times} F"))


def test_a_replaced_step_walked_backwards_retraces_its_figure():
    paths = drawn("P | P^-1", 3, True, P="- P F R P^-2 L P^3 +")
    np.testing.assert_allclose(paths.points, paths.points[::-1, ::-1], atol=1e-12)


def test_a_replacement_starts_and_ends_where_the_step_did():
    assert_alike(drawn("F P F", 1, True, 90, P="F + F"), Paths.from_vertices(np.array([0, 1, 1.5 - 0.5j, 2, 3])))


def test_the_count_is_exact_before_anything_is_drawn():
    system = System({"P": [parse_rule("P^1000000 + P^1000000 - F")]})
    assert expand(system, 1).count == 3 == len(draw_figure(expand(system, 1)).kinds)
