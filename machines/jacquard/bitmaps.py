"""One-bit pictures. They are written band by band, as Pillow would hold a byte for every crossing."""

from __future__ import annotations

import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from machines.jacquard.cloth import BAND_PICKS, Cloth, bands
from machines.jacquard.options import LoomProfile
from machines.jacquard.shuttles import shuttle_of_pick
from pipeline.errors import JobError
from pipeline.geometry import Array, Bytes, Mask

MAX_READ_PIXELS = 1_000_000_000
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error)
_BMP_HEADER_BYTES = 62
_BMP_BLACK_AND_WHITE = bytes([0, 0, 0, 0, 255, 255, 255, 0])


@dataclass(frozen=True)
class LiftBitmap:
    """A picture in black and white, whose rows are made when they are wanted."""

    columns: int
    rows: int
    black: Callable[[slice], Array]
    """Some rows, counted from the top, in packed bits."""

    def pixels(self, rows: slice) -> Mask:
        """True where black."""
        return np.unpackbits(self.black(rows), axis=1, count=self.columns).view(bool)

    def write_tiff(self, path: Path) -> None:
        """Uncompressed and WhiteIsZero, like a file that is known to have gone to a TC2."""
        import tifffile

        row_bytes = (self.columns + 7) // 8
        tifffile.imwrite(
            path,
            (self.black(band)[:, :row_bytes].tobytes() for band in bands(self.rows)),
            shape=(self.rows, self.columns),
            dtype=bool,
            photometric="miniswhite",
            rowsperstrip=BAND_PICKS,
            resolution=(72, 72),
            resolutionunit="inch",
            software="fabricate",
            metadata=None,
        )

    def write_bmp(self, path: Path) -> None:
        """Uncompressed, with a bit to a pixel."""
        row_bytes = 4 * ((self.columns + 31) // 32)
        size = row_bytes * self.rows
        with path.open("wb") as stream:
            stream.write(struct.pack("<2sI4xI", b"BM", _BMP_HEADER_BYTES + size, _BMP_HEADER_BYTES))
            stream.write(struct.pack("<IiiHHIIiiII", 40, self.columns, self.rows, 1, 1, 0, size, 2835, 2835, 2, 2))
            stream.write(_BMP_BLACK_AND_WHITE)
            for band in reversed(list(bands(self.rows))):
                black = self.black(band)[::-1, :row_bytes]
                stream.write(np.pad(~black, ((0, 0), (0, row_bytes - black.shape[1]))).tobytes())


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    # A few metres of mill cloth are past Pillow's own limit, so ours stands in for it.
    usual, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=("TIFF", "BMP", "PNG")) as image:
            yield image
    finally:
        Image.MAX_IMAGE_PIXELS = usual


def is_one_bit(path: Path) -> bool:
    """Whether a file is a TIFF, BMP or PNG with a bit to a pixel."""
    try:
        with _opened(path) as image:
            return image.mode == "1" or "'P;1'" in str(getattr(image, "tile", ""))
    except _DAMAGE:
        return False


def read_bitmap(path: Path) -> LiftBitmap:
    """Of two colours other than black and white, the darker counts as black."""
    try:
        with _opened(path) as image:
            columns, rows = image.size
            if columns * rows > MAX_READ_PIXELS:
                cause = f"The lift plan has {columns:,} × {rows:,} pixels, past the limit of {MAX_READ_PIXELS:,}."
                raise JobError(cause, "Split it.", file=path)
            white = np.frombuffer(image.tobytes("raw", "1" if image.mode == "1" else "P;1"), np.uint8)
            palette = image.getpalette() or []
    except JobError:
        raise
    except _DAMAGE as error:
        raise JobError("The lift plan is damaged or cut short.", "Copy or export it again.", file=path) from error
    black = (white if sum(palette[:3]) > sum(palette[3:6]) else ~white).reshape(rows, -1)
    return LiftBitmap(columns, rows, black.__getitem__)


def lift_plan(cloth: Cloth, profile: LoomProfile, first_end: int) -> LiftBitmap:
    """The lifts as this loom's software reads them. The cloth starts at `first_end` of the loom, counted from 0."""
    margins = (first_end, profile.warp_ends - cloth.ends - first_end)
    selector_of_pick = shuttle_of_pick(cloth.weft_of_pick, profile.selector_columns or profile.wefts)

    def black(rows: slice) -> Bytes:
        picks = np.arange(rows.start, rows.stop)
        picks = cloth.picks - 1 - picks if profile.first_pick == "bottom" else picks
        if profile.first_end == "left" and profile.warp_up == "black" and not profile.selectors and not any(margins):
            return cloth.bits[picks]
        lifts = np.pad(cloth.lifts(picks), ((0, 0), margins))[:, :: 1 if profile.first_end == "left" else -1]
        if profile.selectors:
            called = selector_of_pick[picks, None] == np.arange(profile.selector_columns)
            lifts = np.hstack([called, lifts] if profile.selectors.side == "left" else [lifts, called])
        return np.packbits(lifts if profile.warp_up == "black" else ~lifts, axis=1)

    return LiftBitmap(profile.warp_ends + profile.selector_columns, cloth.picks, black)
