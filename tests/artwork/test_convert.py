import io

import numpy as np
import pytest
import resvg_py
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image, ImageDraw

from pipeline import colour
from pipeline.artwork import Affine, Bounds, Design, Drawing, Grid, Layer, Paths, Picture, View, svg
from pipeline.artwork.convert import to_drawing, to_grid, to_picture
from pipeline.geometry import areas
from tests import strategies

PALETTE = ("#101010", "#C81E1E", "#C81E1F")
grids = arrays(np.uint8, st.tuples(st.integers(1, 9), st.integers(1, 9)), elements=st.integers(0, 2)).map(
    lambda cells: Grid(cells, PALETTE, 2, 3, 5 + 7j)
)


def colours(grid):
    return np.array(grid.palette)[grid.cells]


def logo(size=300):
    image = Image.new("RGB", (4 * size, 4 * size), "white")
    pen = ImageDraw.Draw(image)
    pen.circle((2 * size, 2 * size), 1.5 * size, "#E00000")
    pen.rectangle((1.5 * size, 1.5 * size, 2.5 * size, 2.5 * size), "#000080")
    return image.resize((size, size), Image.Resampling.LANCZOS)


def test_a_ring_of_cells_traces_to_one_outline_and_one_hole():
    cells = np.ones((5, 5), np.uint8)
    cells[2, 2] = 0
    (layer,) = to_drawing(Grid(cells, PALETTE, background=0)).layers
    assert layer.paths.counts.tolist() == [4, 4]
    assert areas.region(layer.paths).area == 24


@given(grids)
def test_tracing_a_grid_and_rasterising_it_gives_it_back(grid):
    again = to_grid(to_drawing(grid), View.of(grid.bounds, grid.columns, grid.rows), 3)
    assert (colours(again) == colours(grid)).all()


@given(grids)
def test_an_exact_palette_stays_exact_however_alike_its_colours(grid):
    image = Image.fromarray(colour.to_array(PALETTE)[grid.cells])
    picture = Picture.from_image(image, grid.bounds)
    assert (colours(to_grid(picture, picture.view, 3)) == colours(grid)).all()
    assert set(to_grid(picture, View.of(grid.bounds, 7, 4), 3).palette) <= set(PALETTE)


@given(grids, st.sampled_from([Affine.turn(90), Affine.turn(180), Affine.turn(270), Affine.scale(-1, 1)]))
def test_grids_and_pictures_turn_as_drawings_do(grid, affine):
    turned = grid.transformed(affine)
    view = View.of(turned.bounds, turned.columns, turned.rows)
    for other in (to_drawing(grid), grid.as_picture()):
        assert (to_grid(other.transformed(affine), view, 3, PALETTE).cells == turned.cells).all()


@pytest.mark.parametrize("format_", ["PNG", "JPEG"])
def test_an_antialiased_logo_traces_to_its_own_colours_with_smooth_edges(format_):
    saved = io.BytesIO()
    logo().save(saved, format_, quality=85)
    drawing = to_drawing(Picture.from_image(Image.open(saved), Bounds(0, 0, 40, 40)))
    navy, red = drawing.layers
    assert np.abs(colour.to_array([navy.fill, red.fill]).astype(int) - [[0, 0, 128], [224, 0, 0]]).max() < 6
    assert areas.region(navy.paths).area == pytest.approx(100, rel=0.03)
    assert areas.region(red.paths).area == pytest.approx(np.pi * 225 - 100, rel=0.03)
    assert drawing.segment_count < 200


def test_what_is_transparent_is_not_traced_but_white_on_it_is():
    image = Image.new("RGBA", (10, 10))
    image.paste("white", (2, 2, 6, 6))
    (layer,) = to_drawing(Picture.from_image(image, Bounds(0, 0, 10, 10))).layers
    assert (layer.fill, layer.bounds) == ("#FFFFFF", (2, 2, 6, 6))


def test_a_photograph_is_reduced_to_the_asked_number_of_colours():
    ramp = np.dstack(np.broadcast_arrays(*np.ogrid[:256, :256], 99)).astype(np.uint8)
    picture = Picture.from_image(Image.fromarray(ramp), Bounds(0, 0, 1, 1))
    grid = to_grid(picture, picture.view, 4)
    assert len(grid.palette) == 4
    assert np.abs(colour.to_array(grid.palette)[grid.cells].astype(int) - ramp).mean() < 25


@given(strategies.paths)
def test_fills_look_as_an_independent_renderer_shows_them(tmp_path_factory, paths):
    layer = Layer(paths, stroke=None, fill="#000000")
    path = tmp_path_factory.mktemp("fill") / "fill.svg"
    with svg.document(path, 100, 100, "fill") as stream:
        svg.write_layer(stream, layer)
    theirs = Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_path=str(path), width=200, dpi=96))))
    ours = to_picture(Drawing((layer,))).paint(View.of(Bounds(0, 0, 100, 100), 200))[..., 3]
    assert np.abs(ours.astype(int) - np.array(theirs.convert("RGBA"))[..., 3]).mean() < 1
    assert ours.mean() / 255 * 1e4 == pytest.approx((areas.region(paths) & shapely.box(0, 0, 100, 100)).area, abs=20)


@given(strategies.paths)
def test_bands_join_into_the_whole_picture(paths):
    design = Design.of([Grid(np.eye(3, dtype=np.uint8), PALETTE, 20, 20), Drawing((Layer(paths, fill="#00FF00"),))])
    paint, view = to_picture(design).paint, View(0, 0, 1, 1, 100, 100)
    banded = np.concatenate([paint(band) for band in view.bands(700)])
    assert np.abs(colour.on_white(banded).astype(int) - colour.on_white(paint(view))).max() <= 2


def test_overlapping_outlines_unite_or_cancel_by_the_fill_rule():
    squares = Paths.from_polygons(np.array([Bounds(0, 0, 2, 2).corners, Bounds(1, 1, 3, 3).corners]))
    assert (areas.region(squares).area, areas.region(squares, "evenodd").area) == (7, 6)
