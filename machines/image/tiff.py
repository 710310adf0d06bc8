"""TIFF, with a deflated strip for each band."""

from __future__ import annotations

from pathlib import Path

from zlib_ng import zlib_ng as zlib

from machines.image.bands import Raster
from pipeline.artwork import png
from pipeline.geometry import Colours

# A classic TIFF ends at 4 GiB, and how well the pixels will pack is not known beforehand.
_CLASSIC_BYTES = 4_200_000_000
_RESOLUTIONS = (1e-6, 1e9)


def is_big(raster: Raster) -> bool:
    """Whether the image needs BigTIFF."""
    return raster.view.columns * raster.view.rows * raster.channels > _CLASSIC_BYTES


def write_tiff(path: Path, raster: Raster) -> None:
    """Write a TIFF band by band."""
    import tifffile

    view = raster.view
    across, down = (min(max(round(dpi, 6), _RESOLUTIONS[0]), _RESOLUTIONS[1]) for dpi in raster.dpi)
    tifffile.imwrite(
        path,
        raster.encoded(_deflate),
        shape=(view.rows, view.columns, raster.channels),
        dtype="uint8",
        bigtiff=is_big(raster),
        photometric="rgb",
        planarconfig="contig",
        extrasamples=["unassalpha"] if raster.channels == 4 else None,
        rowsperstrip=next(view.bands()).rows,
        compression="adobe_deflate",
        predictor="horizontal",
        resolution=(across, down),
        resolutionunit="inch",
        software="fabricate",
        metadata=None,
    )


def _deflate(pixels: Colours) -> bytes:
    differences = pixels.copy()
    differences[:, 1:] -= pixels[:, :-1]
    return zlib.compress(differences.data, png.COMPRESSION_LEVEL)
