import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from pipeline.artwork import Drawing, View
from pipeline.artwork.convert import to_picture
from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.patterns.tiling import wang
from tests.support import SAMPLES, build

EVEN = [edges for edges in wang.BUILT_IN_EDGES.tolist() if sum(edges) % 2 == 0]


def tiling(context=None, **keys):
    return build({"type": "tiling", "kind": "wang", **keys}, context)


def picture_of(edges):
    """A grey tile with a dark mark in the middle of each edge that is 1."""
    pixels = np.full((8, 8, 3), 200, np.uint8)
    for side, label in enumerate(edges):
        np.rot90(pixels, side)[0, 3:5] = 200 - 180 * label
    name = "{}{}{}{}.png".format(*edges)
    Image.fromarray(pixels).save(name)
    return name


def assert_edges_match(edges, layout):
    laid = np.array(edges)[layout]
    assert np.array_equal(laid[:, :-1, wang.RIGHT], laid[:, 1:, wang.LEFT])
    assert np.array_equal(laid[:-1, :, wang.BOTTOM], laid[1:, :, wang.TOP])


def assert_seamless(pixels, side):
    assert np.array_equal(pixels[:, side - 1 : -1 : side], pixels[:, side::side])
    assert np.array_equal(pixels[side - 1 : -1 : side], pixels[side::side])


@given(st.integers(0, 2**64), st.integers(1, 12), st.integers(1, 12))
def test_edges_match_for_any_seed(seed, columns, rows):
    assert_edges_match(wang.BUILT_IN_EDGES, wang.lay(wang.BUILT_IN_EDGES, columns, rows, seed))


def test_a_set_with_dead_ends_is_laid_by_going_back():
    # No tile has label 2 on top, so a row that puts it at its bottom must be laid again.
    edges = np.array([*EVEN, [0, 1, 2, 1], [1, 0, 2, 1]])
    assert_edges_match(edges, wang.lay(edges, 60, 30, 1))


def test_a_set_that_cannot_fill_the_size_is_refused():
    with pytest.raises(JobError, match="past row 1"):
        wang.lay(np.array([[0, 0, 1, 0]]), 3, 3, 0)


def test_the_seed_alone_decides_the_built_in_tiling():
    first, again, other = (tiling(seed=seed).layers[0].paths.points for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_built_in_colours_match_across_every_edge():
    drawing = tiling(count=[7, 5], outline="none")
    pixels = to_picture(drawing, smooth=False).paint(View.of(drawing.bounds, 70))
    assert np.array_equal(pixels[5::10, 9:-1:10], pixels[5::10, 10::10])
    assert np.array_equal(pixels[9:-1:10, 5::10], pixels[10::10, 5::10])


@pytest.mark.parametrize("is_labelled", [True, False])
def test_own_pictures_meet_without_a_seam(is_labelled):
    tiles = [{"file": picture_of(edges), "edges": edges} if is_labelled else picture_of(edges) for edges in EVEN]
    picture = tiling(tiles=tiles, count=[12, 9])
    pixels = picture.paint(picture.view)
    assert pixels.shape == (72, 96, 4)
    assert len(np.unique(pixels.reshape(9, 8, 12, 8, 4).swapaxes(1, 2).reshape(108, -1), axis=0)) == len(EVEN)
    assert_seamless(pixels, 8)


def test_own_drawings_stay_vectors_and_meet():
    drawing = tiling(tiles=[str(path) for path in sorted((SAMPLES / "artwork" / "ribbons").iterdir())], count=[9, 9])
    assert isinstance(drawing, Drawing)
    ribbons = drawing.with_layers(layer for layer in drawing.layers if layer.fill == "#14524B")
    assert_seamless(to_picture(ribbons, smooth=False).paint(View.of(drawing.bounds, 9 * 40))[..., 3], 40)


def test_a_tile_that_nothing_fits_is_named():
    context = Context()
    plain, odd = picture_of([0, 0, 0, 0]), picture_of([0, 1, 0, 0])
    tiling(context, tiles=[plain, odd])
    assert f"right edge of '{odd}'" in context.warnings[0]
    with pytest.raises(JobError, match="Add one whose right edge"):
        tiling(tiles=[odd])
