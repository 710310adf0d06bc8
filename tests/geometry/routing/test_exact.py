from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.geometry.routing.order import Tour, order_ends
from pipeline.geometry.routing.rules import NOBODY, are_in_order, renumbered
from tests.geometry.routing.shapes import seeds


@settings(max_examples=15)
@given(st.integers(1, 5), seeds)
def test_a_few_strokes_get_the_shortest_of_all_the_orders_that_keep_the_rules(count, seed):
    random = np.random.default_rng(seed)
    ends = random.uniform(0, 50, (count, 2, 2)) @ [1, 1j]
    rules = np.array([[0, count - 1, NOBODY], [1, 2, count - 1]])[: max(count - 2, 0)]

    def keeps_rules(strokes):
        return are_in_order(renumbered(rules, np.argsort(strokes)))

    tours = product(filter(keeps_rules, permutations(range(count))), product([False, True], repeat=count))
    least = min(Tour(*map(np.array, tour)).travel(ends, 5j) for tour in tours)
    found = order_ends(*ends.T, 5j, 0, rules)
    assert keeps_rules(found.strokes)
    assert found.travel(ends, 5j) == pytest.approx(least, abs=1e-4)
