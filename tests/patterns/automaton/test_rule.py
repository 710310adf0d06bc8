import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.base.errors import JobError
from pipeline.patterns.automaton.presets import PRESETS
from pipeline.patterns.automaton.rule import Rule
from tests.support import build


def run(rule, row, steps):
    return rule.states[rule.run(np.array(row), steps, np.arange(len(rule.states)))].tolist()


def run_by_hand(maplets, row, steps):
    radius, rows = len(next(iter(maplets))) // 2, [row]
    while len(rows) < steps:
        row = rows[-1]
        cases = [tuple(row[(cell + d) % len(row)] for d in range(-radius, radius + 1)) for cell in range(len(row))]
        rows.append([maplets.get(case, 0) for case in cases])
    return rows


@given(st.integers(1, 8), st.integers(1, 30), st.integers(0, 999))
def test_any_rule_runs_as_its_maplets_say_on_any_ring(radius, cells, seed):
    """With five states, a radius of 5 or more is too large for a table and is searched."""
    random = np.random.default_rng(seed)
    row = random.choice([-7, -1, 0, 2, 30], cells).tolist()
    maplets = {(state,) * (2 * radius + 1): state for state in (-7, -1, 2, 30)}
    for step in range(1, 4):
        last = run_by_hand(maplets, row, step)[-1]
        for cell in range(0, cells, 2):
            case = tuple(last[(cell + d) % cells] for d in range(-radius, radius + 1))
            maplets.setdefault(case, int(random.choice([-7, -1, 2, 30])))
    text = " ".join(f"{','.join(map(str, case))}:{result}" for case, result in maplets.items())
    assert run(Rule.parse(text), row, 6) == run_by_hand(maplets, row, 6)


def test_rule_30_has_its_known_middle_column():
    rows = run(Rule.numbered(30), [0] * 20 + [1] + [0] * 20, 14)
    assert [row[20] for row in rows] == [1, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0, 0, 0, 1]
    assert rows[2][18:23] == [1, 1, 0, 0, 1]


def test_a_rule_of_three_states_is_its_number_in_base_three():
    assert Rule.numbered(int("120", 3), states=3).written()[:4] == ["0,0,0:0", "0,0,1:2", "0,0,2:1", "0,1,0:0"]


@pytest.mark.parametrize(
    "text", ["0,0,1:2 0,1,0:-2", "0,0,1:2,0,1,0:-2", "{0, 0, 1}→2, {0, 1, 0}→ −2.", "(0,0,1) -> 2;\n[0,1,0] = -2\n"]
)
def test_maplets_are_read_as_typed_or_as_pasted_from_print(text):
    assert Rule.parse(text).written() == ["0,0,1:2", "0,1,0:-2"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0,0,1:2 0,0,1:1", "0,0,1:1 contradicts"),
        ("0,0,1:2 0,1:1", "0,1:1 looks at 2 cells"),
        ("0,0,1:2 0,x,1:1", "'0,x,1:1' cannot be read"),
        ("0,0,1:2.5", "cannot be read"),
    ],
)
def test_a_faulty_maplet_is_named(text, said):
    with pytest.raises(JobError, match=said):
        Rule.parse(text)


@given(st.integers(0, 90), st.integers(0, 999))
def test_mutations_take_only_unused_cases_and_keep_the_rest(count, seed):
    rule = Rule.parse(PRESETS["puppytooth"].maplets)
    mutated = rule.mutated(count, np.random.default_rng(seed))
    assert mutated.written()[:35] == rule.written()
    assert len({tuple(case) for case in mutated.maplets[:, :3].tolist()}) == 35 + count


SCRAPS = st.sampled_from(["", ",", ":", "-", " ", "\n", "{", "→", "9" * 30, "٣", "²", "1,1,1,1,1:1", "\0"]) | st.text()


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 12), SCRAPS), min_size=1, max_size=4), st.integers(0, 2))
def test_mangled_maplets_run_or_are_refused_with_a_remedy(edits, mutations):
    text = "0,0,1:2 0,1,0:-2 1,0,0:2 {0, 0, 2} -> -1 0,2,-2:-1"
    for start, length, scrap in edits:
        text = text[:start] + scrap + text[start + length :]
    try:
        grid = build({"type": "automaton", "rule": text, "cells": 9, "steps": 4, "mutations": mutations})
    except JobError as error:
        assert error.remedy
    else:
        assert grid.cells.shape == (4, 9)
