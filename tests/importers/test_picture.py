import io
import struct
import sys
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from pipeline.base.errors import JobError
from tests.importers.helpers import size_of

RED, CLEAR = [255, 0, 0, 255], 0


def saved(image, kind="PNG", **options):
    image.save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def tiff(pixels, **options):
    tifffile.imwrite(stream := io.BytesIO(), pixels, **options)
    return stream.getvalue()


def pixels_of(picture):
    return picture.paint(picture.view)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP"])
def test_the_resolution_gives_the_size(load, kind):
    picture, warnings = load(saved(Image.new("RGB", (300, 150), "red"), kind, dpi=(300, 150)))
    assert size_of(picture) == pytest.approx((25.4, 25.4))
    assert (picture.has_size, picture.operation, warnings) == (True, "engrave", "")
    assert pixels_of(picture)[0, 0] == pytest.approx(RED, abs=2)


def test_a_picture_without_a_resolution_is_96_dpi_until_the_job_says(load):
    data = saved(Image.new("L", (96, 48)))
    picture, warnings = load(data)
    assert (size_of(picture), picture.has_size) == (pytest.approx((25.4, 12.7)), False)
    assert "96 dpi" in warnings
    for keys, width in (({"dpi": 48}, 50.8), ({"width": 10}, 10), ({"units": "mm"}, 96)):
        picture, warnings = load(data, **keys)
        assert (picture.bounds.width, picture.has_size, warnings) == (pytest.approx(width), True, "")


def test_a_palette_keeps_its_colours_and_transparency(load):
    image = Image.fromarray(np.array([[0, 1]], np.uint8), "P")
    image.putpalette([255, 0, 0, 1, 2, 3])
    pixels = pixels_of(load(saved(image, transparency=1))[0])
    assert (pixels[0, 0].tolist(), pixels[0, 1, 3]) == (RED, CLEAR)


def test_alpha_is_kept(load):
    assert pixels_of(load(saved(Image.new("LA", (2, 2), (0, 128))))[0])[0, 0].tolist() == [0, 0, 0, 128]


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk_becomes_rgb(load, kind):
    picture, _ = load(saved(Image.new("CMYK", (8, 8), (0, 255, 255, 0)), kind))
    assert pixels_of(picture)[0, 0] == pytest.approx(RED, abs=2)


RAMP = np.array([[0, 0x4040, 0xFFFF]], np.uint16)
DEEP = {
    "png": saved(Image.fromarray(RAMP)),
    "big-endian": tiff(RAMP, byteorder=">"),
    "white is zero": tiff(~RAMP, photometric="miniswhite"),
    "rgb": tiff(np.stack([RAMP] * 3, axis=-1), photometric="rgb"),
    "float": tiff((RAMP / 0xFFFF).astype(np.float32)),
    "32 bits": tiff(RAMP.astype(np.uint32) * 0x10001),
}


@pytest.mark.parametrize("data", DEEP.values(), ids=DEEP)
def test_deep_pixels_are_scaled_and_not_clipped(load, data):
    assert pixels_of(load(data)[0])[0, :, 0].tolist() == [0, 0x40, 0xFF]


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_exif_turns_the_picture_upright(load, kind):
    image, exif = Image.new("RGB", (32, 16), "white"), Image.Exif()
    image.paste("black", (0, 0, 16, 16))
    exif[274] = 6
    picture, _ = load(saved(image, kind, exif=exif, dpi=(200, 100)))
    pixels = pixels_of(picture)[..., 0]
    assert (pixels.shape, pixels[2, 8] < 9, pixels[29, 8] > 246) == ((32, 16), True, True)
    assert picture.bounds.width == pytest.approx(picture.bounds.height)


HALVES = np.repeat(np.array([[0, 255]] * 16, np.uint8), 16, axis=1)
HALVES_RGB, HALVES_INK = np.stack([HALVES] * 3, axis=-1), np.stack([0 * HALVES] * 3 + [~HALVES], axis=-1)
DEEP_PLANES = HALVES_RGB.transpose(2, 0, 1) * np.uint16(257)
SAVED_AS = {
    "progressive jpeg": saved(Image.fromarray(HALVES), "JPEG", progressive=True),
    "one-bit bmp": saved(Image.fromarray(HALVES > 0), "BMP"),
    "bmp with alpha": saved(Image.fromarray(HALVES).convert("RGBA"), "BMP"),
    "fax tiff": saved(Image.fromarray(HALVES > 0), "TIFF", compression="group4"),
    "lzw tiff with a palette": saved(Image.fromarray(HALVES).convert("P"), "TIFF", compression="tiff_lzw"),
    "lab tiff": saved(Image.fromarray(HALVES_RGB).convert("LAB"), "TIFF"),
    "white is zero": tiff(~HALVES, photometric="miniswhite"),
    "planes": tiff(HALVES_RGB.transpose(2, 0, 1), photometric="rgb", planarconfig="separate"),
    "16-bit planes": tiff(DEEP_PLANES, photometric="rgb", planarconfig="separate", compression="zlib"),
    "tiles in a bigtiff": tiff(HALVES, tile=(16, 16), bigtiff=True),
    "16-bit cmyk": tiff(HALVES_INK * np.uint16(257), photometric="separated"),
    "png with bytes after its end": saved(Image.fromarray(HALVES)) + b"\r\n",
    "gif": saved(Image.fromarray(HALVES), "GIF"),
    "webp": saved(Image.fromarray(HALVES), "WEBP", lossless=True),
}


@pytest.mark.parametrize("data", SAVED_AS.values(), ids=SAVED_AS)
def test_pictures_as_programs_save_them_read_alike(load, data):
    pixels = pixels_of(load(data)[0]).astype(int)
    assert np.abs(pixels[..., :3] - HALVES_RGB).max() <= 3
    assert (pixels[..., 3] == 255).all()


def test_a_tiff_that_would_be_scrambled_is_refused(load):
    with pytest.raises(JobError, match="interleaved"):
        load(tiff(DEEP_PLANES, photometric="rgb", planarconfig="separate"))


def test_further_pages_draw_a_warning(load):
    page = Image.new("L", (4, 4))
    assert "only the first" in load(saved(page, "TIFF", save_all=True, append_images=[page]))[1]


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP"])
@pytest.mark.parametrize("share", [0.005, 0.5])
def test_a_truncated_picture_is_named(load, kind, share):
    data = saved(Image.fromarray(np.random.default_rng(0).integers(0, 255, (99, 99), np.uint8)), kind)
    with pytest.raises(JobError, match=r"artwork.file.*cut short"):
        load(data[: int(share * len(data))])


@pytest.mark.parametrize("side", [12_000, 1_000_000])
@pytest.mark.usefixtures("_little_memory")
def test_a_huge_picture_is_refused_from_its_header(load, side):
    data = saved(Image.new("L", (1, 1)))
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    with pytest.raises(JobError, match="limit is 120,000,000 pixels"):
        load(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])


def test_a_picture_that_is_one_endless_row_is_refused(load):
    with pytest.raises(JobError, match="1,000,000 to a side"):
        load(saved(Image.new("1", (1_000_001, 1))))


@pytest.mark.skipif(sys.platform != "linux", reason="needs the cap on memory")
@pytest.mark.usefixtures("_little_memory")
def test_a_part_that_claims_gigabytes_is_damage(load):
    data = saved(Image.new("L", (4, 4)))
    length = data.index(b"IDAT") - 4
    with pytest.raises(JobError, match="damaged"):
        load(data[:length] + b"\xff" + data[length + 1 :])
