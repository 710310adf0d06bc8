import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pipeline.artwork import Paths
from pipeline.geometry.contact.mesh import Mesh
from pipeline.geometry.contact.search import Line, approach, near_pairs
from pipeline.geometry.plane import to_xy
from tests.strategies import points


@given(st.integers(0, 1000), st.integers(1, 400), st.floats(0.1, 8))
def test_the_search_finds_the_pairs_that_shapely_does(seed, count, reach):
    random = np.random.default_rng(seed)
    starts = random.uniform(0, 100, 2 * count).view(complex)
    mesh = Mesh.of(Paths.from_segments(starts, starts + random.normal(0, 5, 2 * count).view(complex)), 10)
    edges = shapely.linestrings(to_xy(mesh.vertices.reshape(-1, 2)))
    one, other = shapely.STRtree(edges).query(edges, "dwithin", reach)
    found = near_pairs(Line.of(mesh), reach)
    assert list(zip(found.first // 2, found.second // 2, strict=True)) == sorted(
        zip(one[one < other], other[one < other], strict=True)
    )
    np.testing.assert_allclose(
        found.gaps, shapely.distance(edges[found.first // 2], edges[found.second // 2]), atol=1e-9
    )


@given(st.lists(points, min_size=3, max_size=3, unique=True), st.floats(1, 60))
def test_the_gap_across_a_corner_is_between_points_far_enough_along_the_line(corner, apart):
    a, b, c = corner
    s, t = np.ogrid[0:1:300j, 0:1:300j]
    is_separate = (1 - s) * abs(b - a) + t * abs(c - b) >= apart
    expected = np.abs(a + s * (b - a) - b - t * (c - b))[is_separate].min(initial=np.inf)
    assert approach(a, b, b, c, abs(b - a), np.inf, apart)[0] == pytest.approx(expected, abs=1)
