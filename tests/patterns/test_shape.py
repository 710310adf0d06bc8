import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline.artwork import ARC, LINE
from pipeline.geometry import areas, curves
from tests import readers
from tests.cutting.helpers import cut, lines_of, pieces_of
from tests.support import build


def paths_of(kind, **keys):
    return build({"type": "shape", "kind": kind, **keys}).layers[0].paths


@pytest.mark.parametrize(
    ("kind", "keys", "area", "arcs", "lines"),
    [
        ("circle", {"height": 40}, math.pi * 400, 4, 0),
        ("rectangle", {"width": 40}, 1600, 0, 4),
        ("rectangle", {"width": 80, "height": 30, "corner": 5}, 2400 - 25 * (4 - math.pi), 4, 4),
        ("rectangle", {"width": 80, "height": 30, "corner": 15}, 1500 + 225 * math.pi, 4, 2),
        ("polygon", {"width": 40}, 600 * math.sqrt(3), 0, 6),
        ("polygon", {"width": 40, "height": 10, "sides": 3}, 200, 0, 3),
        ("star", {"height": 40, "sides": 4, "inner": 0.5}, 400 * math.sqrt(2), 0, 8),
    ],
)
def test_shapes_are_true_arcs_and_lines(kind, keys, area, arcs, lines):
    paths = paths_of(kind, **keys)
    assert curves.signed_areas(paths) == pytest.approx([area])
    assert sorted(paths.kinds) == [LINE] * lines + [ARC] * arcs


def test_an_ellipse_is_cut_at_its_size():
    (line,) = lines_of(cut({"type": "shape", "kind": "ellipse", "width": 80, "height": 30}, output={"stages": []}))
    assert ((line.real - 40) / 40) ** 2 + ((line.imag - 15) / 15) ** 2 == pytest.approx(1, abs=1e-3)


@given(
    st.sampled_from(["polygon", "star"]), st.integers(3, 9), st.floats(60, 90), st.floats(60, 90), st.floats(0.1, 1.5)
)
def test_rounded_shapes_have_the_asked_size_and_radius(kind, sides, width, height, corner):
    paths = paths_of(kind, sides=sides, width=width, height=height, corner=corner)
    assert curves.bounds(paths) == pytest.approx((0, 0, width, height), abs=1e-6)
    assert curves.circles(paths, paths.kinds == ARC)[1] == pytest.approx(corner)
    leaving, arriving = curves.tangents(paths)
    assert leaving == pytest.approx(np.roll(arriving, 1), abs=1e-6)
    assert shapely.is_simple(areas.rings(paths)).all()


def test_shapes_are_ordered_like_any_piece():
    output = cut({"name": "coaster", "pattern": {"type": "shape", "width": 50}}, order=5, output={"stages": []})
    assert [piece["name"] for piece in pieces_of(output)] == ["coaster"] * 5
    assert readers.length(lines_of(output)) == pytest.approx(250 * math.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "keys", "said"),
    [
        ("circle", {"width": 40, "height": 30}, "kind: ellipse"),
        ("ellipse", {"width": 40}, "Give both"),
        ("circle", {"corner": 2}, "does not apply"),
        ("rectangle", {"width": 80, "height": 30, "corner": 16}, "15 mm or less"),
        ("star", {"width": 50, "corner": 30}, "no room for corners"),
    ],
)
def test_what_cannot_be_drawn_is_refused(kind, keys, said):
    with pytest.raises(pipeline.JobError, match=said):
        paths_of(kind, **keys)
