"""A raster as PNG, never in memory whole."""

from __future__ import annotations

from pathlib import Path
from typing import BinaryIO

from machines.image.bands import Raster
from pipeline.artwork import png


def write_png(path: Path, raster: Raster) -> None:
    """Paint the raster into a file."""
    with path.open("wb") as stream:
        stream_png(stream, raster)


def stream_png(stream: BinaryIO, raster: Raster) -> None:
    """Paint the raster into a stream, with its bands compressed on every core."""
    size = raster.view.columns, raster.view.rows
    png.write_bands(stream, size, raster.channels, raster.encoded(png.deflate), raster.dpi)
