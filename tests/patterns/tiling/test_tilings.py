import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import Paths
from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.patterns.tiling import Tiling
from tests.support import build

GOLDEN = (1 + 5**0.5) / 2
KINDS = ["penrose-rhombs", "penrose-kites", "pinwheel", "wang"]
ALL_KINDS = pytest.mark.parametrize("kind", KINDS)


def tiling(**keys):
    return build({"type": "tiling", **keys})


def tiles(drawing):
    paths = Paths.concatenate(layer.paths for layer in drawing.layers if layer.name != "border")
    assert paths.closed.all()
    return shapely.polygons(areas.rings(paths))


def united(shapes):
    return shapely.union_all(shapely.buffer(shapes, 1e-7, join_style="mitre"))


def corners(paths):
    """The inside angle at the end of each segment, in whole degrees."""
    sides = (paths.points[:, 3] - paths.points[:, 0]).reshape(len(paths), -1)
    return np.round(180 - np.degrees(np.angle(np.roll(sides, -1, axis=1) / sides))).astype(int)


@ALL_KINDS
@pytest.mark.parametrize("depth", range(5))
def test_a_patch_has_no_gaps_or_overlaps(kind, depth):
    shapes = tiles(tiling(kind=kind, depth=depth))
    whole = united(shapes)
    assert whole.geom_type == "Polygon" and not whole.interiors
    assert shapely.area(shapes).sum() == pytest.approx(whole.area, rel=1e-6)


@settings(max_examples=25)
@given(st.sampled_from(KINDS), st.integers(5, 200), st.integers(5, 200), st.floats(15, 90))
def test_a_window_is_filled_exactly(kind, width, height, size):
    drawing = tiling(kind=kind, width=width, height=height, tile_size=size)
    shapes = tiles(drawing)
    assert drawing.bounds == pytest.approx((0, 0, width, height), abs=1e-6)
    assert shapely.area(shapes).sum() == pytest.approx(width * height)
    assert united(shapes).area == pytest.approx(width * height, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "angles", "ratio"),
    [
        ("penrose-rhombs", [(36, 36, 144, 144), (72, 72, 108, 108)], 1 / GOLDEN),
        ("penrose-kites", [(72, 72, 72, 144), (36, 36, 72, 216)], GOLDEN),
        ("pinwheel", [(27, 63, 90), (27, 63, 90)], 1),
    ],
)
def test_tiles_have_their_true_shapes_size_and_frequencies(kind, angles, ratio):
    first, second = tiling(kind=kind, depth=6 if kind == "pinwheel" else 8, tile_size=10).layers
    for layer, expected in zip((first, second), angles, strict=True):
        assert np.unique(np.sort(corners(layer.paths)), axis=0).tolist() == [list(expected)]
        assert curves.lengths(layer.paths).max() == pytest.approx(10)
    assert len(first.paths) / len(second.paths) == pytest.approx(ratio, rel=0.02)


@pytest.mark.parametrize("kind", ["penrose-rhombs", "penrose-kites"])
def test_penrose_tiles_meet_in_just_the_seven_ways_that_the_matching_rules_allow(kind):
    meetings = {}
    for layer in tiling(kind=kind, depth=7, tile_size=10).layers:
        for point, angle in zip(layer.paths.points[:, 3], corners(layer.paths).ravel(), strict=True):
            meetings.setdefault(np.round(point + 0.123456 + 0.123456j, 3), []).append((layer.name, angle))
    inner = [sorted(each) for each in meetings.values() if sum(angle for _, angle in each) == 360]
    assert len(set(map(tuple, inner))) == 7


def test_the_pinwheel_points_in_more_directions_at_every_depth():
    def directions(depth):
        paths = Paths.concatenate(layer.paths for layer in tiling(kind="pinwheel", depth=depth).layers)
        return len(np.unique(np.round(((paths.points[:, 3] - paths.points[:, 0]) / curves.lengths(paths)) ** 4, 5)))

    assert directions(1) < directions(2) < directions(3) < directions(4)


@ALL_KINDS
@pytest.mark.parametrize("size", [{"depth": 3, "width": 250}, {"width": 250, "height": 130, "tile_size": 24}])
def test_lace_is_one_piece_with_bridges_twice_the_inset_and_a_full_border(kind, size):
    drawing = tiling(kind=kind, inset=1, border=6, **size)
    holes, (edge,) = tiles(drawing), areas.rings(drawing.layers[-1].paths)
    _, gaps = shapely.STRtree(holes).query_nearest(holes, exclusive=True, return_distance=True)
    assert gaps.min() == pytest.approx(2)
    assert 5.999 < shapely.distance(edge, holes).min() < 6.5
    assert shapely.Polygon(edge).difference(united(holes)).buffer(-0.99).geom_type == "Polygon"
    assert drawing.bounds.width == pytest.approx(250)


@ALL_KINDS
@pytest.mark.parametrize("keys", [{}, {"height": 120, "inset": 0.4}, {"tile_size": 9, "inset": 0.3, "border": 5}])
def test_the_sketch_for_a_check_has_the_true_size(kind, keys):
    pattern = Tiling(kind=kind, **keys)
    assert pattern.build(Context(), sketch=True).bounds == pytest.approx(pattern.build(Context()).bounds)


def test_each_kind_takes_its_colour():
    assert [layer.fill for layer in tiling(colours=["red", "navy"]).layers] == ["#FF0000", "#000080"]
    assert [(layer.fill, layer.stroke) for layer in tiling(colours="none", outline="red").layers] == [
        (None, "#FF0000")
    ] * 2


@ALL_KINDS
@pytest.mark.parametrize(
    ("keys", "key", "pattern"),
    [
        ({"depth": 40}, "depth", r"at most (\d+)"),
        ({"width": "90 m", "tile_size": 1}, "tile_size", r"at least ([\d.]+ mm)"),
        ({"width": 100, "inset": 9}, "inset", r"Use ([\d.]+ mm)"),
        ({"tile_size": 10, "width": 100, "inset": 9}, "inset", r"Use ([\d.]+ mm)"),
    ],
)
def test_a_refusal_names_a_value_that_works(kind, keys, key, pattern):
    with pytest.raises(JobError) as refusal:
        tiling(kind=kind, **keys)
    mended = Tiling(kind=kind, **{**keys, key: re.search(pattern, refusal.value.remedy)[1]})
    assert refusal.value.key == (key.replace("_", "-"),)
    assert mended.build(Context(), sketch=True).bounds.width > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"count": [2, 2]}, "only to Wang"),
        ({"colours": "none", "outline": "none"}, "neither"),
        ({"width": 50, "border": 25}, "no room"),
        ({"width": 500, "tile_size": 5, "depth": 2}, "9 or more"),
        ({"kind": "wang", "count": [10**9, 10**9]}, "past the limit"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, message):
    with pytest.raises(JobError, match=message):
        tiling(**keys)
