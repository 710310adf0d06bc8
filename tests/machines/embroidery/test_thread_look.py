import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from machines.embroidery import thread_look


@given(st.integers(1, 80), st.floats(0.6, 6), st.integers(0, 999))
def test_a_few_stitches_look_the_same_whichever_way_they_are_painted(count, radius, seed):
    random = np.random.default_rng(seed)
    points, colours = random.uniform(-40, 90, (count + 1, 2)) @ [1, 1j], random.uniform(0, 255, (count, 3))
    by_arrays, by_kernel = np.full((2, 40, 50, 3), 200, np.float32)
    thread_look._lay_few(by_arrays, points[:-1], points[1:], colours, radius)
    thread_look._lay_many(by_kernel, points[:-1], points[1:], colours, radius)
    assert np.abs(by_arrays - by_kernel).max() < 0.1
