"""How near a blend comes to the colours of its design, and where it cannot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PIL import Image

from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.blending.recipes import recipe_numbers
from pipeline.colour import ciede2000, to_lab, to_rgb
from pipeline.geometry import Colours, Floats, Points
from pipeline.machine import MARK_COLOUR

OUT_OF_REACH = 10.0
"""The CIEDE2000 at which anyone would call it another colour."""
_NEARLY_REACHED = 5.0
_PICTURE_PIXELS = 800


@dataclass(frozen=True, eq=False)
class Reach:
    """A small copy of the design, with how far each of its pixels is from the mix that stands for it."""

    pixels: Colours
    missed: Floats
    """In CIEDE2000, under the mixing model."""
    size: tuple[float, float]
    """Of the design, in millimetres."""

    @classmethod
    def of(cls, pixels: Colours, table: Floats, mixing: Mixing, size: tuple[float, float]) -> Reach:
        """For RGB pixels that are woven from this table of recipes."""
        return cls(pixels, ciede2000(to_lab(pixels), mixing.lab(mixing.mixed(table[recipe_numbers(pixels)]))), size)

    @property
    def mean(self) -> float:
        """In CIEDE2000."""
        return float(self.missed.mean())

    @property
    def share_missed(self) -> float:
        """Of the design's area, from 0 to 1."""
        return float((self.missed > OUT_OF_REACH).mean())

    def places(self) -> Points:
        """Some of those that are out of reach, in millimetres from the design's top left."""
        rows, columns = np.nonzero(self.missed[::8, ::8] > OUT_OF_REACH)
        return 8 * (columns * self.size[0] / self.missed.shape[1] + 1j * rows * self.size[1] / len(self.missed))

    def picture(self) -> Image.Image:
        """The design in pale grey, more strongly marked the further it is out of reach."""
        grey = 110 + 0.55 * np.asarray(Image.fromarray(self.pixels).convert("L"))[..., None]
        mark = 0.8 * np.clip((self.missed - _NEARLY_REACHED) / (OUT_OF_REACH - _NEARLY_REACHED), 0, 1)[..., None]
        image = Image.fromarray((grey + (to_rgb(MARK_COLOUR) - grey) * mark).astype(np.uint8))
        width, height = (max(1, round(_PICTURE_PIXELS * side / max(self.size))) for side in self.size)
        return image.resize((width, height), Image.Resampling.BILINEAR)
