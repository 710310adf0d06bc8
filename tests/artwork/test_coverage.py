import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pipeline.artwork import coverage

points = st.builds(complex, *[st.integers(-40, 200).map(lambda quarter: quarter / 4) | st.floats(-10, 50)] * 2)


@given(st.lists(points, min_size=2, max_size=8), st.floats(0.2, 9))
def test_a_few_lines_look_the_same_whichever_way_they_are_painted(vertices, width):
    starts, ends, colour = np.array(vertices[:-1]), np.array(vertices[1:]), np.array([200.0, 30, 90])
    by_arrays = np.random.default_rng(0).integers(0, 256, (30, 40, 4), np.uint8)
    by_kernels, cover = by_arrays.copy(), np.zeros((30, 40), np.float32)
    coverage.paint_few_lines(by_arrays, starts, ends, width, colour)
    coverage.cover_lines(starts, ends, cover, width)
    coverage.blend(by_kernels, 0, 0, cover, colour)
    assert np.array_equal(by_arrays, by_kernels)
