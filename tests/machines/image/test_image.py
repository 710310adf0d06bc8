import io
import zlib
from pathlib import Path

import numpy as np
import pytest
import resvg_py
import tifffile
import yaml
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import Image

import pipeline
from machines.image.bands import Raster
from machines.image.png import stream_png
from machines.image.tiff import write_tiff
from pipeline.artwork import View
from pipeline.base.errors import JobError, MachineError
from tests.support import fabricate, job

FRACTAL = {"type": "fractal-pied-de-poule", "levels": [2], "width": "4 in"}
HOUNDSTOOTH = {"type": "pied-de-poule", "n": 2, "repeat": [3, 2]}
ROTATION = {"type": "inductive-rotation", "iterations": 2, "width": 80}


def run(pattern, machine="image", **output):
    return pipeline.run(job(pattern, machine, **output), out="out")["outputs"][0]


def written(suffix):
    return Path(f"out/image/job.{suffix}")


def rendered_svg(width):
    png = resvg_py.svg_to_bytes(svg_path=str(written("svg")), width=width, dpi=96, background="#FFFFFF")
    return np.array(Image.open(io.BytesIO(bytes(png))).convert("RGB")).astype(int)


def in_bands(pixels, rows_a_band):
    class Banded(View):
        def bands(self, pixels=None):
            return super().bands(rows_a_band * self.columns)

    view = Banded(0, 0, 1, 1, pixels.shape[1], pixels.shape[0])
    return Raster(lambda band: pixels[round(band.top) : round(band.top) + band.rows], view, (150, 300))


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 9), st.integers(0, 99))
def test_any_pixels_in_any_bands_are_read_back_by_pillow(columns, rows, rows_a_band, seed):
    pixels = np.random.default_rng(seed).integers(1, 256, (rows, columns, 4), np.uint8)
    png = io.BytesIO()
    stream_png(png, in_bands(pixels, rows_a_band))
    write_tiff(Path("a.tif"), in_bands(pixels, rows_a_band))
    for image in (Image.open(png), Image.open("a.tif")):
        with image:
            assert np.array_equal(image, pixels)
            assert image.info["dpi"] == pytest.approx((150, 300), abs=0.02)

    # Pillow does not verify the checksum of the stream, but zlib does.
    data, at, stream = png.getvalue(), 8, b""
    while at < len(data):
        size = int.from_bytes(data[at : at + 4])
        stream += data[at + 8 : at + 8 + size] if data[at + 4 : at + 8] == b"IDAT" else b""
        at += size + 12
    assert len(zlib.decompress(stream)) == rows * (4 * columns + 1)


@pytest.mark.parametrize(("keys", "columns"), [({}, 1200), ({"pixels": 500}, 500), ({"dpi": 72}, 288)])
def test_png_and_tiff_agree_and_state_the_true_size(keys, columns):
    output = run({"type": "tiling", "depth": 2, "width": "4 in"}, formats=["png", "tiff"], **keys)
    with Image.open(written("png")) as png, Image.open(written("tif")) as tiff:
        assert png.width == columns == output["figures"]["pixels"][0]
        assert np.array_equal(png, tiff)
        assert (png.width / png.info["dpi"][0], tiff.width / tiff.info["dpi"][0]) == pytest.approx((4, 4), rel=1e-3)
        assert len(png.getcolors(1 << 24)) > 50, "edges are antialiased"


def test_a_grid_gets_one_pixel_a_cell_and_the_same_cells_as_svg():
    run(HOUNDSTOOTH, formats=["png", "svg"])
    with Image.open(written("png")) as png:
        assert png.size == (24, 16) and len(png.getcolors()) == 2
        assert np.array_equal(rendered_svg(240)[5::10, 5::10], png)


@pytest.mark.parametrize("pattern", [FRACTAL, ROTATION, {**ROTATION, "vector": True}])
def test_the_svg_looks_like_the_png(pattern):
    run(pattern, formats=["png", "svg"], pixels=800, background="white")
    with Image.open(written("png")) as png:
        drawn, expected = rendered_svg(800)[:700], np.array(png)[:700]
    assert drawn.min() < 90, "strokes can be seen"
    assert np.abs(drawn - expected).mean() < 3


def test_pictures_keep_their_transparency_unless_given_a_background():
    for background, corner in ((None, (255, 255, 255, 0)), ("navy", (0, 0, 128))):
        run(ROTATION, pixels=64, background=background)
        with Image.open(written("png")) as png:
            assert png.getpixel((0, 0)) == corner
    run(FRACTAL, pixels=64, background="transparent", formats="tiff")
    assert tifffile.imread(written("tif"))[0, -1, 3] == 0


def test_margin_and_line_width_enlarge_the_page():
    assert run({"type": "tiling", "width": 100}, margin=5, line_width=2, pixels=99)["size_mm"][0] == 112


def test_the_same_job_gives_the_same_bytes():
    def files():
        output = run(ROTATION, formats=["png", "tiff", "svg", "x3d"], pixels=1100)
        return [Path("out", name).read_bytes() for name in output["files"]]

    assert files() == files()


@pytest.mark.parametrize("keys", [{"pixels": 10**6}, {"pixels": 10**400}, {"dpi": 99_000}])
def test_too_many_pixels_are_refused_with_a_number_that_passes(keys):
    with pytest.raises(JobError, match="past the limit") as refusal:
        run(FRACTAL, **keys)
    mended = yaml.safe_load(refusal.value.remedy.split("`")[1])
    Path("job.yaml").write_text(yaml.safe_dump(job(FRACTAL, "image", **mended)))
    assert fabricate("check", "job.yaml").exit_code == 0


def test_nothing_is_charged_until_a_shop_describes_its_printer():
    square = {"type": "tiling", "width": 500, "tile-size": 100}
    assert (run(square, pixels=50)["time_s"], run(square, pixels=50)["cost"]["total"]) == (0, 0)
    printer = {"extends": "image", "print-width": 600, "timing": {"start-s": 10, "square-metre-s": 120}}
    output = run(square, printer, pixels=50, material={"price-per-m2": 20})
    assert (output["time_s"], output["cost"]["total"]) == (40, 5)
    with pytest.raises(MachineError, match="turn: 90"):
        run({**square, "width": 700, "height": 500}, printer)


def mesh():
    """The corners of each face in millimetres, and their places on the texture."""
    corners, places = [], []
    for faces in etree.parse(written("x3d")).iter("IndexedFaceSet"):
        for found, name, node, size in ((corners, "coordIndex", 0, 3), (places, "texCoordIndex", 1, 2)):
            index = np.array(faces.get(name).split(), int)
            points = np.array(faces[node].get("point").split(), float).reshape(-1, size)
            found.append(points[index.reshape(-1, np.argmin(index) + 1)[:, :-1]])
    return np.concatenate(corners) * 1000, np.concatenate(places)


@pytest.mark.parametrize(("ways", "cells", "covered", "layers"), [(3, 64, 40, 2), (5, 216, 96, 4), (2, 108, 78, 2)])
@pytest.mark.parametrize("keys", [{}, {"vector": True}])
def test_the_mesh_has_every_cell_with_its_layer_as_height(ways, cells, covered, layers, keys):
    run({**ROTATION, "ways": ways, **keys}, formats="x3d", layer_height=3)
    corners, _ = mesh()
    assert len(corners) == cells
    assert np.unique(corners[..., 2].round(4)).tolist() == [3 * layer for layer in range(layers)]
    assert np.isclose(corners[:, 0, 2], 3 * (layers - 1)).sum() == covered
    assert (np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] > 0).all()


@pytest.mark.parametrize("ways", [3, 5, 2])
def test_the_mesh_seen_from_above_is_the_picture_however_it_is_placed(ways):
    layer = {"pattern": {**ROTATION, "ways": ways}, "turn": 90, "mirror": "left-right"}
    outputs = [{"machine": "image", "formats": ["png", "x3d"], "pixels": 800}]
    pipeline.run({"name": "job", "layers": [layer], "outputs": outputs}, out="out")
    corners, places = mesh()
    top = corners[:, 0, 2] == corners[..., 2].max()
    weights = np.random.default_rng(0).dirichlet([5] * corners.shape[1], top.sum())[..., None]
    (x, y, _), (u, v) = (corners[top] * weights).sum(axis=1).T, (places[top] * weights).sum(axis=1).T
    with Image.open(written("png")) as png, Image.open(written("texture.png")) as texture:
        scale = png.info["dpi"][0] / 25.4
        seen = np.array(png)[(-y * scale).astype(int), (x * scale).astype(int)]
        mapped = np.array(texture)[((1 - v) * texture.height).astype(int), (u * texture.width).astype(int)]
    assert (np.abs(seen - mapped.astype(int)).max(axis=1) < 10).mean() > 0.85


def test_the_jobs_name_stays_text_in_the_mesh():
    report = pipeline.run({**job(ROTATION, "image", formats="x3d"), "name": "a&b 'c' #1"}, out="out")
    url = etree.parse(Path("out", report["outputs"][0]["files"][0])).find(".//ImageTexture").get("url")
    assert url == '"a%26b%20%27c%27%20%231.texture.png"'


def test_a_mesh_is_refused_for_other_patterns_and_past_its_limit():
    with pytest.raises(MachineError, match="one Inductive Rotation"):
        run(FRACTAL, formats="x3d")
    with pytest.raises(JobError, match="at most 7 `iterations`"):
        run({**ROTATION, "ways": 5, "iterations": 30, "window": [1e9, 1e8, 4, 4]}, formats="x3d")
