import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import yaml
from PIL import Image

from pipeline.artwork import Bounds, View
from pipeline.base.errors import JobError
from pipeline.colour import to_hex
from pipeline.context import Context
from tests.patterns.inductive_rotation import reference
from tests.support import build

CELL_TABLE = """
     .  .  .  6  4  .  .  .
     .  .  0  7  5 10  .  .
     .  6  4 13  9  8  4  .
     0  1  5 10 14  1 11 10
     2  3  9  8  2 13  9  8
     . 12 14  1  5 12 14  .
     .  .  2 13 15  8  .  .
     .  .  . 12 14  .  .  .
"""
ALL_WAYS = pytest.mark.parametrize("ways", [3, 5, 2])
# Each takes in the pattern's edge as well as its inside.
WINDOWS = {3: (5, [38.3, -21.6, 7, 6]), 5: (4, [19.4, -11.3, 7, 6]), 2: (6, [27.2, 6.3, 7, 6])}


def rotation(context=None, **keys):
    return build({"type": "inductive-rotation", **keys}, context)


def saved(pixels):
    Image.fromarray(pixels.astype(np.uint8)).save("tile.png")
    return "tile.png"


def patchwork(alphas):
    random = np.random.default_rng(3)
    return np.dstack([random.integers(0, 256, (3, 3, 3)), random.choice(alphas, (3, 3))])


def assert_matches(picture, window, expected_at):
    """Equal wherever no edge passes near, and the same on average where one does."""
    view = View.of(Bounds(window[0], window[1], window[0] + window[2], window[1] + window[3]), 140)
    points = view.x + 1j * view.y[:, None]
    nudges = 0.9 * view.pixel_width * np.array([0, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    around = expected_at(points + nudges[:, None, None])
    is_plain = np.ptp(around, axis=0).max(axis=-1) < 1e-6
    painted = reference.premultiplied(picture.paint(View.of(picture.bounds, 140)))
    assert is_plain.mean() > 0.25 and around[0].any()
    # A sliver of a piece can pass between the nudges.
    assert (np.abs(painted - around[0]).max(axis=-1)[is_plain] > 3).mean() < 0.005
    assert np.abs((painted - around[0]).mean(axis=(0, 1))).max() < 2.5


@pytest.mark.parametrize("mode", ["sprite", "grid"])
def test_the_top_layer_of_iteration_2_is_the_checked_table(mode):
    tile = np.dstack([np.arange(16).reshape(4, 4) * 16] * 3)
    picture = rotation(iterations=2, mode=mode, prototile=saved(tile), window=[-1, -4, 8, 8])
    blocks = picture.paint(picture.view).reshape(8, 2, 8, 2, 4).swapaxes(1, 2).reshape(64, 2, 2, 4)
    quarters = tile[..., 0].reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 2, 2)
    for block, value in zip(blocks, CELL_TABLE.split(), strict=True):
        if value == ".":
            assert not block[..., 3].any()
        else:
            assert np.array_equal(block[..., 0], np.rot90(quarters[int(value) % 4], -(int(value) // 4)))


@ALL_WAYS
@pytest.mark.parametrize("alphas", [[255], [0, 0, 255], [0, 90, 200]], ids=["opaque", "cut-out", "translucent"])
def test_a_window_of_sprites_equals_copying_and_rotating(ways, alphas):
    (iterations, window), tile = WINDOWS[ways], patchwork(alphas)
    picture = rotation(ways=ways, iterations=iterations, window=window, prototile=saved(tile))
    assert_matches(picture, window, lambda points: reference.sprites(ways, iterations, tile, points))


@pytest.mark.parametrize(("ways", "layer"), [(3, 0), (3, 1), (2, 0), (2, 1), (5, 0), (5, 2), (5, 5)])
def test_a_window_of_one_layer_equals_copying_and_rotating(ways, layer):
    (iterations, window), tile = WINDOWS[ways], patchwork([255])
    picture = rotation(ways=ways, iterations=iterations, window=window, prototile=saved(tile), mode="grid", layer=layer)
    assert_matches(picture, window, lambda points: reference.cells(ways, iterations, tile, points, layer)[0])


@ALL_WAYS
def test_the_depth_map_has_the_colours_of_its_key(ways):
    context, window = Context(), [-1, -4, 8, 8]
    picture = rotation(context, ways=ways, iterations=2, window=window, depth_map=True)
    key = {int(count): swatch.colour for swatch, count in context.tables[-1].rows}
    pixels = picture.paint(View.of(picture.bounds, 800))
    rows, columns = np.random.default_rng(0).integers(0, 800, (2, 400))
    points = -1 - 4j + (columns + 0.5 + 1j * (rows + 0.5)) / 100
    depths = reference.cells(ways, 2, np.zeros((1, 1, 4)), points, 0)[1]
    right = [to_hex(p) == key[d] if d else p[3] == 0 for p, d in zip(pixels[rows, columns], depths, strict=True)]
    assert len(set(key.values())) == depths.max() and np.mean(right) > 0.96


@ALL_WAYS
def test_iteration_30_keeps_iteration_8_in_front(ways):
    shallow, deep = (rotation(ways=ways, iterations=i, window=[0, -0.4, 0.9, 0.8]) for i in (8, 30))
    assert np.array_equal(shallow.paint(shallow.view), deep.paint(deep.view))


@ALL_WAYS
def test_zooming_far_into_the_whole_pattern_shows_what_a_window_does(ways):
    whole = rotation(ways=ways, iterations=30)
    corner = whole.scene.growth.centre + whole.scene.window.width * (0.05 + 0.07j)
    window = rotation(ways=ways, iterations=30, window=[corner.real, corner.imag, 6, 6])
    zoomed = whole.paint(View.of(Bounds.of(whole.placement(corner + np.array([0, 6 + 6j]))), 120, 120))
    expected = window.paint(View.of(window.bounds, 120))
    assert expected.std() > 30 and np.abs(zoomed - expected.astype(int)).mean() < 0.2


@pytest.mark.parametrize(("ways", "share"), [(3, 0.5), (5, 0.75)])
def test_iteration_30_seen_whole_has_its_outline_and_its_mean_colour(ways, share):
    whole, near = rotation(ways=ways, iterations=30), rotation(ways=ways, tile_size=10, width=300)
    pixels = whole.paint(View.of(whole.bounds, 200))
    assert pixels[..., 3].mean() / 255 == pytest.approx(share, abs=0.005)
    assert pixels[90, 100] == pytest.approx(near.paint(View.of(near.bounds, 400)).mean(axis=(0, 1)), abs=6)


@ALL_WAYS
@pytest.mark.parametrize("keys", [{}, {"mode": "grid"}, {"prototile": "tile.png"}])
def test_a_size_and_a_tile_size_give_a_fully_covered_window(ways, keys):
    saved(patchwork([255]))
    picture = rotation(ways=ways, width="1.5 m", height="40 m", tile_size="7 cm", **keys)
    assert (picture.bounds.width, picture.bounds.height) == pytest.approx((1500, 40_000))
    assert picture.placement.factor == pytest.approx(35)
    assert picture.paint(View.of(picture.bounds, 60))[..., 3].min() == 255


def test_bands_painted_on_two_threads_join_into_the_whole():
    picture = rotation(ways=5, iterations=12, window=[900, 30, 20, 20])
    view = View.of(picture.bounds, 300)
    with ThreadPoolExecutor(2) as pool:
        bands = np.concatenate(list(pool.map(picture.paint, view.bands(5000))))
    assert np.abs(bands - picture.paint(view).astype(int)).max() <= 1


def test_padding_keeps_the_proportions_that_stretching_loses():
    tile = saved(np.full((10, 20, 4), 255))
    stretched, padded = (rotation(iterations=0, prototile=tile, pad=pad) for pad in (False, True))
    view = View.of(padded.bounds, 20)
    assert stretched.paint(view)[..., 3].min() == 255
    assert padded.paint(view)[:, 10, 3].tolist() == [0] * 5 + [255] * 10 + [0] * 5


def test_a_picture_cut_to_the_star_leaves_no_seams():
    x, y = np.meshgrid(np.linspace(-1, 1, 800), np.linspace(-1, 1, 920) * reference.HALF_HEIGHT[2])
    alpha = reference.shapely.contains_xy(reference.SHAPES[2], x, y).reshape(230, 4, 200, 4).mean(axis=(1, 3))
    picture = rotation(ways=2, tile_size=20, width=100, prototile=saved(np.dstack([alpha * 0] * 3 + [alpha * 255])))
    assert picture.paint(View.of(picture.bounds, 333))[..., 3].min() == 255


@ALL_WAYS
@pytest.mark.parametrize("window", [[-40, 0, 5, 5], [1e300, 0, 5, 5], [-1, -500, 2, 2]])
def test_a_window_outside_is_refused_with_one_that_works(ways, window):
    with pytest.raises(JobError, match="outside the pattern") as refusal:
        rotation(ways=ways, iterations=9, window=window)
    context = Context()
    rotation(context, ways=ways, iterations=9, **yaml.safe_load(re.search("`(window.*?)`", refusal.value.remedy)[1]))
    assert refusal.value.key == ("window",) and not context.warnings


def test_a_window_that_is_partly_outside_gets_a_warning():
    context = Context()
    rotation(context, iterations=0, window=[0, -1, 2, 2])
    assert "about 50% of the window" in context.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"layer": 2}, "no layer 2.*Choose from 0 to 1\\.$"),
        ({"layer": 1, "iterations": 0}, "Choose 0, or use 1 or more"),
        ({"layer": 8, "iterations": 3, "ways": 5}, "0 to 7, or use 4 or more"),
        ({"iterations": 41}, "40"),
        ({"ways": 4}, "2, 3"),
        ({"window": [0, 0, 0, 3]}, "window is empty"),
        ({"window": [0, 0, 2, 2], "width": 9, "tile_size": 3}, "Keep two"),
        ({"iterations": 30, "tile_size": 20}, "kilometre"),
        ({"iterations": 2, "tile_size": 20, "width": 500}, "Use 6 or more"),
        ({"iterations": 20, "vector": True}, "vector: false"),
        ({"prototile": "absent.png"}, "no file"),
    ],
)
def test_what_cannot_be_shown_is_refused(keys, message):
    with pytest.raises(JobError, match=message):
        rotation(**keys)


def test_a_hidden_layer_of_sprites_is_shown_as_cells_with_a_warning():
    context = Context()
    as_sprite, as_grid = rotation(context, mode="sprite", layer=1), rotation(mode="grid", layer=1)
    view = View.of(as_grid.bounds, 64)
    assert np.array_equal(as_sprite.paint(view), as_grid.paint(view)) and "mode: grid" in context.warnings[0]
