"""Reading pictures as RGBA pixels, the right way up."""

from __future__ import annotations

import io
import logging
import math
import re
import struct
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import ExifTags, Image, ImageOps
from PIL.TiffImagePlugin import TiffImageFile

from pipeline.artwork import Picture
from pipeline.base.errors import JobError
from pipeline.base.units import show_count, show_size
from pipeline.colour import inked_span
from pipeline.context import Context, Table
from pipeline.geometry.plane import Bounds
from pipeline.importers.base import Importer
from pipeline.importers.source import MM_PER_FILE_UNIT, MM_PER_INCH, SCREEN_DPI, Source

MAX_PIXELS = 120_000_000
MAX_SIDE = 1_000_000

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
# Programs write these when nobody has chosen a resolution.
_DEFAULT_DPI = (72, 96)
_QUARTER_TURNS = (5, 6, 7, 8)
_WHITE_IS_ZERO = 0
_SEPARATE_PLANES = 2

# Without a handler, Pillow's remarks on a damaged file would be printed beside our own.
logging.getLogger("PIL").addHandler(logging.NullHandler())


_OPENING = re.compile(rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|BM.{12}[\x0c-\x7c]\0\0\0|GIF8[79]a|RIFF.{4}WEBP", re.S)


class Pictures(Importer):
    """PNG, JPEG, TIFF, BMP, GIF and WebP."""

    title, suffixes = "picture", (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp")
    keys = ("units", "dpi", "crop")

    def recognises(self, head: bytes) -> bool:
        return bool(_OPENING.match(head))

    def read(self, source: Source, context: Context) -> Picture:
        return read_picture(source, context)


class _Loaded(NamedTuple):
    image: Image.Image
    dpi: tuple[float, float] | None
    has_more_pages: bool


def read_picture(source: Source, context: Context) -> Picture:
    """A picture at the size that its resolution gives."""
    image, stated, has_more_pages = read_pixels(source.path, source.path)
    if source.crop and (span := inked_span(np.asarray(image))):
        rows, columns = span
        image = image.crop((columns.start, rows.start, columns.stop, rows.stop))
    asked = MM_PER_INCH / MM_PER_FILE_UNIT[source.units] if source.units else source.dpi
    across, down = (asked, asked) if asked else stated or (SCREEN_DPI, SCREEN_DPI)
    box = Bounds(0, 0, image.width * MM_PER_INCH / across, image.height * MM_PER_INCH / down)

    name, size = source.path.name, show_size(box.width, box.height)
    basis = "as the job says" if asked else "as the file says" if stated else "assumed"
    pixels = f"{image.width:,} × {image.height:,}"
    context.tables.append(
        Table(f"Imported: {name}", [["Pixels", pixels], ["Own size", f"{size}, at {across:.5g} dpi {basis}"]])
    )
    if not (asked or stated or source.is_resized):
        context.warn(
            f"{name} states no resolution. Where its size matters it is taken as {SCREEN_DPI} dpi, which makes "
            f"it {size}.",
            "To choose, set `width` or `dpi`.",
            code="resolution-assumed",
            key="dpi",
        )
    if has_more_pages:
        context.warn(
            f"{name} has several pages or frames, and only the first is used.",
            "Save each as its own file.",
            code="first-page-only",
        )
    return Picture.from_image(image, box, has_size=bool(asked) or across not in _DEFAULT_DPI)


def read_pixels(file: Path | BinaryIO, path: Path, allow: Callable[[int, int], None] | None = None) -> _Loaded:
    """Upright RGBA. Errors name `path`. `allow` is told the columns and rows first, and may refuse them."""
    try:
        # Pillow warns of large pictures and odd metadata; the limit here is our own.
        with warnings.catch_warnings(action="ignore"), file.open("rb") if isinstance(file, Path) else file as stream:
            image: Image.Image = Image.open(stream, formats=_FORMATS)
            if image.width * image.height > MAX_PIXELS or max(image.size) > MAX_SIDE:
                raise _too_large(f"{image.width:,} × {image.height:,} pixels", path)
            if allow:
                allow(image.width, image.height)
            if isinstance(image, TiffImageFile) and _has_deep_planes(image):
                cause = "The TIFF stores its 16-bit channels one after another, which cannot be read."
                raise JobError(cause, "Save it with the pixel order 'interleaved', or as PNG.", file=path)
            # A camera's JPEG may hold a second, smaller copy of the same photograph.
            has_more_pages = image.format != "MPO" and getattr(image, "is_animated", False)
            dpi, exif = _resolution(image), image.getexif()
            if dpi and exif.get(ExifTags.Base.Orientation) in _QUARTER_TURNS:
                dpi = dpi[::-1]
            is_negative = exif.get(ExifTags.Base.PhotometricInterpretation) == _WHITE_IS_ZERO
            ImageOps.exif_transpose(image, in_place=True)
            return _Loaded(_as_rgba(image, is_negative), dpi, has_more_pages)
    except JobError:
        raise
    except Image.DecompressionBombError:
        raise _too_large("too many pixels", path) from None
    except MemoryError:
        # Pillow believes the length that a damaged part claims.
        cause = "The picture is damaged, or too large for this computer's memory."
        raise JobError(cause, "Copy it again, or reduce it in a picture editor.", file=path) from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error) as error:
        cause = "cut short" if "truncated" in str(error).lower() else "damaged, cut short or of an unusual kind"
        raise JobError(f"The picture is {cause}.", "Copy it again, or export it as PNG.", file=path) from error


def _has_deep_planes(image: TiffImageFile) -> bool:
    """Pillow scrambles these without a word, unless they are compressed."""
    tags = image.tag_v2
    is_planar = tags.get(ExifTags.Base.PlanarConfiguration) == _SEPARATE_PLANES and len(image.getbands()) > 1
    return is_planar and 16 in tags.get(ExifTags.Base.BitsPerSample, ()) and image.info["compression"] == "raw"


def _too_large(size: str, path: Path) -> JobError:
    cause = f"The picture has {size}: the limit is {show_count(MAX_PIXELS, 'pixel')}, and {MAX_SIDE:,} to a side."
    return JobError(cause, "Reduce it in a picture editor.", file=path)


def _resolution(image: Image.Image) -> tuple[float, float] | None:
    across, down = map(float, image.info.get("dpi", (0, 0)))
    if not (1 < across < math.inf and 1 < down < math.inf):
        return None
    # PNG and BMP count whole pixels to the metre, so 300 dpi comes back as 299.9994.
    across, down = (round(dpi) if abs(dpi - round(dpi)) < 0.02 else dpi for dpi in (across, down))
    return across, down


def _as_rgba(image: Image.Image, is_negative: bool) -> Image.Image:
    if image.mode[0] in "IF":
        return _from_deep_grey(image, is_negative)
    if image.mode == "CMYK" and image.info.get("icc_profile"):
        image = _through_profile(image)
    elif image.mode == "LAB":
        image = image.convert("RGB")
    return image.convert("RGBA")


def _from_deep_grey(image: Image.Image, is_negative: bool) -> Image.Image:
    """Scale 16 and 32 bits down to 8. Pillow's own conversion clips them, which leaves nearly all white."""
    levels = np.asarray(image)
    if image.mode == "I" and levels.min() < 0:
        levels = levels.view(np.uint32)
    whites = (1, 255, 65535) if image.mode == "F" else (65535, 2**32 - 1)
    brightest = np.nanmax(levels)
    white = next((white for white in whites if brightest <= white), whites[-1])
    grey = np.empty(levels.shape, np.uint8)
    for row, source in zip(grey, levels, strict=True):
        row[:] = np.nan_to_num(source * (255 / white) + 0.5).clip(0, 255)
    result = Image.fromarray(255 - grey if is_negative else grey).convert("RGBA")
    if (clear := image.info.get("transparency")) is not None:
        result.putalpha(Image.fromarray(levels != clear))
    return result


def _through_profile(image: Image.Image) -> Image.Image:
    """Inks as the designer saw them on screen. RGB pictures are never converted, so exact palettes stay exact."""
    from PIL import ImageCms

    try:
        inks = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
        return ImageCms.profileToProfile(image, inks, ImageCms.createProfile("sRGB"), outputMode="RGB") or image
    except (OSError, ImageCms.PyCMSError):
        # As in a viewer, a profile that does not describe these inks counts as none.
        return image
