"""What colour the eye makes of yarns that lie side by side.

In each pass an end shows the wefts that lie over it, in equal parts, or else the warp, and the eye averages that in
linear light. A sample blanket corrects this in the manner of Yule and Nielsen: each yarn has its true colour and
covers more or less than its share, ties show less than floats do, and the mean is taken of a power of the light.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from machines.jacquard.options import Yarns
from pipeline.colour import linear_to_lab, to_array, to_linear
from pipeline.geometry import Floats, Mask


@dataclass(frozen=True, eq=False)
class Mixing:
    """Some things that show on the face, and how they mix: the yarns themselves, or weaves made of them."""

    inks: Floats
    """A row for each: its red, green and blue light, raised to the `exponent`."""
    cover: Floats
    """How much each shows, for the same number of crossings."""
    exponent: float = 1.0
    ties: float = 1.0
    """How much a crossing shows at which several wefts lie over one end."""

    @classmethod
    def of(cls, colours: Sequence[str], yarns: Yarns) -> Mixing:
        """Of yarns in these `#RRGGBB` colours, as far as the material has measured them."""
        measured = yarns.measured
        own = [measured.yarns.get(colour) for colour in colours]
        looks = [yarn.colour if yarn else colour for colour, yarn in zip(colours, own, strict=True)]
        inks = to_linear(to_array(looks)).astype(np.float64) ** measured.exponent
        return cls(inks, np.array([yarn.cover if yarn else 1.0 for yarn in own]), measured.exponent, measured.ties)

    def light(self, inks: Floats) -> Floats:
        """The linear light of mixed inks."""
        return inks if self.exponent == 1 else np.maximum(inks, 1e-9) ** (1 / self.exponent)

    def lab(self, inks: Floats) -> Floats:
        """The CIELAB colour of mixed inks."""
        return linear_to_lab(self.light(inks))

    def mixed(self, shares: Floats) -> Floats:
        """The inks that these shares of the crossings make. Shares lie along the last axis."""
        shown = shares * self.cover
        return shown @ self.inks / shown.sum(axis=-1, keepdims=True)

    def in_weaves(self, shares: Floats) -> Mixing:
        """The mixing of weaves, each of which has a row of shares of these yarns."""
        return Mixing(self.mixed(shares), shares @ self.cover, self.exponent)


def face_shares(lifts: Mask, ties: float) -> Floats:
    """How much of the face the warp and then each weft takes. `lifts` is passes by wefts by ends."""
    over = ~lifts
    count = over.sum(axis=1, keepdims=True)
    wefts = (over * np.where(count > 1, ties / np.maximum(count, 1), 1.0)).mean(axis=(0, 2))
    return np.append((count == 0).mean(), wefts)
