"""PNG, written band by band. Pillow needs an image in memory whole, uses one core, and takes five times as long."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL.Image import Image
from zlib_ng import zlib_ng as zlib

from pipeline.base.arrays import Colours

COMPRESSION_LEVEL = 4

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {3: 2, 4: 6}
_FILTER_NONE, _FILTER_UP = 0, 2
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x5e", b"\x03\x00"
_ADLER_MODULUS = 65521
_LARGEST_NUMBER = 2**31 - 1
_CACHED_PIXELS = 1 << 17


class PngBand(NamedTuple):
    """Some whole rows, compressed."""

    deflated: bytes
    adler: int
    length: int


def save(image: Image, path: Path) -> None:
    """Write an image that is in memory to a file."""
    with path.open("wb") as stream:
        write_image(stream, image)


def write_image(stream: BinaryIO, image: Image) -> None:
    """Write an image that is in memory, in RGB or RGBA."""
    if image.mode not in ("RGB", "RGBA"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    width, height = image.size
    step = max(1, _CACHED_PIXELS // width)
    strips = (image.crop((0, top, width, min(top + step, height))) for top in range(0, height, step))
    write_bands(stream, image.size, len(image.mode), (deflate(np.asarray(strip)) for strip in strips))


def write_bands(
    stream: BinaryIO,
    size: tuple[int, int],
    channels: int,
    bands: Iterable[PngBand],
    dpi: tuple[float, float] | None = None,
) -> None:
    """Bands are deflated apart and end on whole bytes, so that laid end to end they are one zlib stream."""
    stream.write(_SIGNATURE)
    _chunk(stream, b"IHDR", struct.pack(">IIBB3x", *size, 8, _COLOUR_TYPES[channels]))
    _chunk(stream, b"sRGB", b"\0")
    if dpi:
        per_metre = [min(max(round(each / 0.0254), 1), _LARGEST_NUMBER) for each in dpi]
        _chunk(stream, b"pHYs", struct.pack(">IIB", *per_metre, 1))
    opening, adler = _ZLIB_HEADER, 1
    for band in bands:
        _chunk(stream, b"IDAT", opening + band.deflated)
        opening, adler = b"", _joined_adler(adler, band)
    _chunk(stream, b"IDAT", _LAST_BLOCK + struct.pack(">I", adler))
    _chunk(stream, b"IEND", b"")


def _chunk(stream: BinaryIO, kind: bytes, data: bytes) -> None:
    stream.write(struct.pack(">I", len(data)) + kind)
    stream.write(data)
    stream.write(struct.pack(">I", zlib.crc32(data, zlib.crc32(kind))))


def deflate(pixels: Colours) -> PngBand:
    """Store each row as its difference from the one above, except the first, which has none in this band."""
    rows = pixels.reshape(len(pixels), -1)
    lines = np.empty((len(rows), rows.shape[1] + 1), np.uint8)
    lines[0, 0], lines[0, 1:] = _FILTER_NONE, rows[0]
    lines[1:, 0] = _FILTER_UP
    np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
    packer = zlib.compressobj(COMPRESSION_LEVEL, wbits=-zlib.MAX_WBITS)
    return PngBand(packer.compress(lines.data) + packer.flush(zlib.Z_SYNC_FLUSH), zlib.adler32(lines.data), lines.size)


def _joined_adler(before: int, band: PngBand) -> int:
    """The checksum of two runs of bytes, from the checksum of each."""
    low = (before & 0xFFFF) - 1
    high = (before >> 16) + (band.adler >> 16) + low * band.length
    return (high % _ADLER_MODULUS) << 16 | (low + (band.adler & 0xFFFF)) % _ADLER_MODULUS
