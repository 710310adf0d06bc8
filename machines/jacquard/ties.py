"""The crossings that tying down long floats changes, or would change."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageFilter

from machines.jacquard.cloth import Cloth, bands, lifts_of_each_pick
from machines.jacquard.floats import Floats, check_floats
from pipeline.geometry import Bytes, Points
from pipeline.machine import MARK_COLOUR, PREVIEW_PIXELS

_MOST_PLACES = 200


@dataclass(frozen=True, eq=False)
class Ties:
    """The ties that would bring a cloth within its float limit."""

    bits: Bytes
    """Packed like the cloth's, and set at each crossing that changes."""
    floats: dict[str, Floats]
    """As they are with the ties."""

    @classmethod
    def of(cls, cloth: Cloth, limit_mm: float) -> Ties:
        """The cloth itself is not changed."""
        tied = replace(cloth, bits=cloth.bits.copy())
        floats = check_floats(tied, limit_mm, tie=True)
        return cls(np.bitwise_xor(tied.bits, cloth.bits, out=tied.bits), floats)

    @property
    def count(self) -> int:
        """Of the crossings that change."""
        return int(lifts_of_each_pick(self.bits).sum())

    def are_at_the_join(self, cloth: Cloth, limit_mm: float) -> bool:
        """Whether they only break floats that run from the plan's last picks into its first."""
        reach = round(limit_mm * cloth.picks_per_mm) + 1
        return cloth.picks > 4 * reach and not self.bits[reach:-reach].any()

    def places(self, cloth: Cloth) -> Points:
        """Some of them, spread over the cloth."""
        picks = np.flatnonzero(self.bits.any(axis=1))
        picks = picks[:: len(picks) // _MOST_PLACES + 1]
        rows, ends = np.nonzero(np.unpackbits(self.bits[picks], axis=1))
        step = len(rows) // _MOST_PLACES + 1
        return cloth.place(picks[rows[::step]], ends[::step])

    def picture(self, cloth: Cloth) -> Image.Image:
        """The lift plan in pale grey with pick 1 at the bottom, and these crossings marked."""
        factor = -(-max(cloth.ends, cloth.picks) // PREVIEW_PIXELS)

        def reduced(bits: Bytes) -> Image.Image:
            strips = (np.unpackbits(bits[band], axis=1, count=cloth.ends) for band in bands(len(bits), 32 * factor))
            means = [np.asarray(Image.fromarray(strip.astype(np.float32)).reduce(factor)) for strip in strips]
            return Image.fromarray(np.ceil(255 * np.vstack(means)[::-1]).astype(np.uint8))

        plan = reduced(cloth.bits).point(lambda lifted: 255 - lifted * 0.3).convert("RGB")
        marks = reduced(self.bits).point(lambda share: 255 * (share > 0))
        plan.paste(MARK_COLOUR, mask=marks.filter(ImageFilter.MaxFilter(3)) if max(plan.size) > 600 else marks)
        zoom = max(1, PREVIEW_PIXELS // max(plan.size))
        return plan.resize((plan.width * zoom, plan.height * zoom), Image.Resampling.NEAREST)
