import numpy as np
import pytest
import shapely

from pipeline.base.errors import JobError
from pipeline.geometry import areas
from tests.support import build

TILE_2 = "..#...... ######... .######.. ..######. ..####.## ..##..... ...##.... ....##... .....#..."


def dark(**keys):
    grid = build({"type": "pied-de-poule", **keys})
    return grid.cells == grid.palette.index("#000000")


@pytest.mark.parametrize("n", [1, 2, 3, 4, 9])
def test_the_cloth_is_a_twill_under_bands_of_dark_and_light(n):
    row, column = np.indices((8 * n, 12 * n))
    warp_on_top = (column - row) % (2 * n) < n
    assert np.array_equal(dark(n=n, repeat=[3, 2]), np.where(warp_on_top, column, row) % (4 * n) < 2 * n)


def test_the_tile_of_type_2_is_the_known_one():
    assert ["".join(".#"[int(cell)] for cell in row) for row in dark(n=2, whole_tiles=True)] == TILE_2.split()


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_whole_tiles_have_8_n_squared_cells_and_make_the_same_cloth(n):
    tile = dark(n=n, whole_tiles=True)
    assert tile.shape == (5 * n - 1,) * 2 and tile.sum() == 8 * n * n
    tiles = dark(n=n, whole_tiles=True, repeat=[3, 3])
    assert tiles.sum() == 9 * tile.sum()
    assert np.array_equal(tiles[5 * n - 1 : 9 * n - 1, 5 * n : 9 * n], dark(n=n))


@pytest.mark.parametrize("keys", [{"limit": True}, {"n": "limit"}])
def test_the_limit_is_the_polygon_that_large_tiles_tend_to(keys):
    outline = shapely.Polygon(
        areas.line_strings(build({"type": "pied-de-poule", "width": 5, **keys}).layers[0].paths)[0]
    )
    assert outline.is_valid and outline.area == pytest.approx(8)
    tile = dark(n=60, whole_tiles=True)
    y, x = (np.indices(tile.shape) + 0.5) * 5 / len(tile)
    assert (shapely.contains_xy(outline, x, y) != tile).mean() < 0.02


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"n": 2, "limit": True}, "either `n` or `limit`"),
        ({"colours": ["red", "red"]}, "are the same"),
        ({"n": 1000, "repeat": [100, 100]}, "fewer repeats"),
    ],
)
def test_impossible_options_are_refused(keys, said):
    with pytest.raises(JobError, match=said):
        dark(**keys)
