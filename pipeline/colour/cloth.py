"""Bare cloth: which colour of a design stands for it, and what colour it is shown in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PIL import Image

from pipeline.base.arrays import Colours
from pipeline.colour.values import WHITE, lightness

BARE = WHITE
"""What shows where a design has nothing."""

_BLANK_LIGHTNESS = 0.94
# White thread must show in a preview, so stitches are drawn on one of these instead.
_CLOTHS = ("#F1ECE2", "#B9B2A4", "#8C95A0", "#3A3F47")


def is_blank(colour: str) -> bool:
    """Whether a colour is so near white that it is taken for the paper or the cloth."""
    return lightness(colour) > _BLANK_LIGHTNESS


def ground_of(palette: Sequence[str]) -> int | None:
    """The index of the colour that a pattern leaves as bare cloth: its lightest, unless it has only one."""
    return palette.index(max(palette, key=lightness)) if len(palette) > 1 else None


def cloth_for(colours: tuple[str, ...], grounds: Sequence[str] = ()) -> str:
    """The design's own ground if that is not sewn, or else the lightest cloth on which every thread shows."""

    def contrast(cloth: str) -> float:
        return min(0.15, *(abs(lightness(cloth) - lightness(colour)) for colour in colours))

    return next((ground for ground in grounds if ground not in colours), max(_CLOTHS, key=contrast))


def inked_span(rgba: Colours) -> tuple[slice, slice] | None:
    """The rows and columns that hold all but transparent or else paper-white margins, or None if none do."""
    is_inked = rgba[..., 3] >= 128
    if is_inked.all():
        is_inked = rgba[..., :3].min(axis=2) < 255 * _BLANK_LIGHTNESS - 15  # Less a little, for JPEG's ripples.
    rows, columns = (np.flatnonzero(is_inked.any(axis)) for axis in (1, 0))
    return (slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)) if len(rows) else None


def on_white(rgba: Colours, paper_colour: str = BARE) -> Colours:
    """RGB pixels as they look on paper, which is white unless another colour is given."""
    if rgba[..., 3].min(initial=255) == 255:
        return rgba[..., :3]
    return np.array(on_paper(rgba.reshape(-1, rgba.shape[-2], 4), paper_colour)).reshape(*rgba.shape[:-1], 3)


def on_paper(rgba: Colours, paper_colour: str = BARE) -> Image.Image:
    """Rows of RGBA pixels as an RGB image of them on paper."""
    pixels = Image.fromarray(np.ascontiguousarray(rgba))
    paper = Image.new("RGB", pixels.size, paper_colour)
    paper.paste(pixels, mask=pixels)
    return paper
