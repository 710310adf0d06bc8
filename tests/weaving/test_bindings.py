import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.base.errors import JobError
from pipeline.weaving.bindings import binding_text, parse_binding, satin_moves


def drawn(text):
    return " ".join("".join(".x"[int(up)] for up in pick) for pick in parse_binding(text))


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        (["plain", "Tabby", "plain weave", "x. .x", "10 01"], "x. .x"),
        (["twill", "twill 2/2", "2/2 Twill", "twill 2 / 2 s"], "xx.. .xx. ..xx x..x"),
        (["2/2 twill z"], "..xx .xx. xx.. x..x"),
        (["twill 1/2"], "x.. .x. ..x"),
        (["basket", "basket 2", "hopsack 2/2"], "xx.. xx.. ..xx ..xx"),
        (["satin 5", "5-end satin", "sateen 1/4 move 2"], "x.... ..x.. ....x .x... ...x."),
        (["satin 4/1 move 3"], "xxxx. xx.xx .xxxx xxx.x x.xxx"),
    ],
)
def test_bindings_are_read_as_weavers_write_them(names, rows):
    assert {drawn(name) for name in names} == {rows}


@pytest.mark.parametrize("ends", [5, 7, 8, 10, 12, 16])
def test_a_satin_ties_each_thread_once_and_no_two_ties_touch(ends):
    binding = parse_binding(f"satin {ends}")
    assert (binding.sum(axis=0) == 1).all() and (binding.sum(axis=1) == 1).all()
    assert not any((binding & np.roll(binding, (1, side), (0, 1))).any() for side in (-1, 1))
    assert all(math.gcd(move, ends) == 1 for move in satin_moves(ends))


def test_a_herringbone_breaks_cleanly_where_it_turns():
    binding = parse_binding("herringbone 2/2")
    assert binding.shape == (4, 16)
    assert (binding[:, 7] != binding[:, 8]).all() and (binding[:, 15] != binding[:, 0]).all()


def test_a_goose_eye_is_mirrored_both_ways():
    binding = parse_binding("goose-eye")[1:, 1:]
    assert np.array_equal(binding, binding[::-1]) and np.array_equal(binding, binding[:, ::-1])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("satin 3", "no satin on 3 ends"),
        ("satin 6 move 2", "irregular"),
        ("satin 8 move 2", "Use a move of 3 or 5"),
        ("twill 3", "in pairs"),
        ("twil 2/2", "Did you mean 'twill'"),
        ("twill 200/200", "at most 256 ends"),
        ("twill 0/2", "1 or more"),
        ("plain 2", "basket 2"),
        (["xx.", "x."], "differ in length"),
        ([10, 1], "rows with x"),
    ],
)
def test_an_impossible_binding_is_refused_with_its_cause(text, said):
    with pytest.raises(JobError, match=said):
        binding_text(text)


WORDS = ["twill", "satin", "basket", "herringbone", "goose-eye", "plain", "move", "z", "/", "0", "1", "2", "7", "x."]


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=3), max_size=6))
def test_any_words_make_a_binding_or_a_clear_error(words):
    try:
        binding = parse_binding(" ".join(words))
    except JobError as error:
        assert error.remedy
    else:
        assert binding.dtype == bool and binding.ndim == 2 and binding.size


def test_six_end_satin_has_one_tie_on_each_end_and_pick_and_no_two_touch():
    ties = parse_binding("satin 6")
    assert (ties.sum(axis=0) == 1).all() and (ties.sum(axis=1) == 1).all()
    assert not any((ties & np.roll(ties, (1, across), (0, 1))).any() for across in (-1, 0, 1))
