"""Cloth as the eye mixes it from afar, by the model that a blend is planned with."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.cloth import Cloth, bands
from machines.jacquard.simulate import Side
from pipeline.colour import from_linear, to_hex
from pipeline.geometry import Colours, Floats, Indices

_MOST_PASSES = 13
"""No more are averaged for one row of pixels, however long the cloth."""


@dataclass(frozen=True, eq=False)
class MixedSide(Side):
    """A side of cloth with a warp of one colour, whose yarns are the warp and then the wefts of a `Mixing`."""

    mixing: Mixing
    grain_mm: float
    """How far apart the points of the satin lie. From afar, the eye does not tell them apart."""

    @classmethod
    def of(cls, cloth: Cloth, is_back: bool, warp_cover: float, mixing: Mixing, satin: int) -> MixedSide:
        """For cloth in a satin of so many ends."""
        warp, *wefts = map(to_hex, from_linear(mixing.light(mixing.inks)).round())
        grain = math.sqrt(satin / (cloth.ends_per_mm * cloth.passes_per_mm))
        return cls(replace(cloth, warp_colours=(warp,), weft_colours=tuple(wefts)), is_back, warp_cover, mixing, grain)

    def whole(self, passes: int, longest: int) -> Image.Image:
        """Never so large that single threads are drawn, since it is to show the mixed colours."""
        ends = max(self.cloth.ends, passes * self.cloth.ends_per_mm / self.cloth.passes_per_mm)
        return super().whole(passes, min(longest, round(3 * ends)))

    def _from_afar(self, x: Floats, y: Floats, pixel_ends: float, pixel_passes: float) -> Colours:
        cloth = self.cloth
        group = max(1, int(pixel_ends))
        across = max(pixel_ends, self.grain_mm * cloth.ends_per_mm) / group
        down = min(max(pixel_passes, self.grain_mm * cloth.passes_per_mm), _MOST_PASSES / 2)
        left = max(0, int(x[0] / group - across) - 1)
        ends = slice(left * group, (int(x[-1] / group + across) + 2) * group)
        strips = []
        for band in bands(len(y), 48):
            passes, weights = _tent(y[band], down)
            distinct, places = np.unique(passes, return_inverse=True)
            blur = np.zeros((len(passes), len(distinct)), np.float32)
            np.put_along_axis(blur, places.reshape(passes.shape), weights, 1)
            light = np.tensordot(blur, self._light(distinct, ends, group), 1)
            columns, weights = _tent(x / group - left, across)
            taps = zip(columns.T.clip(0, light.shape[2] - 1), weights.T, strict=True)
            light = np.sum([light.take(column, axis=2) * weight for column, weight in taps], axis=0)
            strips.append(from_linear(self.mixing.light(light[:, :3] / light[:, 3:])).round().astype(np.uint8))
        return np.vstack(strips).swapaxes(1, 2)

    def _light(self, passes: Indices, ends: slice, group: int) -> Floats:
        """By pass, channel and group of ends: red, green and blue ink times what shows, and then what shows."""
        mixing, (over, picks) = self.mixing, self._weft_over(passes, ends)
        count = over.sum(axis=1, dtype=np.uint8)
        parts = np.arange(over.shape[1] + 1)
        scale = 240 / max(mixing.ties / 2, 1)
        each = np.where(parts > 1, mixing.ties / parts.clip(1), 1) * scale
        shares = np.concatenate([(count == 0)[:, None], over], axis=1) * each.round().astype(np.uint8)[count][:, None]
        narrowed = np.asarray(Image.fromarray(shares.reshape(-1, shares.shape[2])).reduce((group, 1)), np.float32)
        inks = (np.column_stack([mixing.inks, np.ones(len(mixing.inks))]) * mixing.cover[:, None]).astype(np.float32)
        yarns = np.pad(self.cloth.weft_of_pick[picks].astype(np.int64) + 1, ((0, 0), (1, 0)))
        return inks[yarns].swapaxes(1, 2) @ (narrowed.reshape(*shares.shape[:2], -1) + np.float32(1e-3))


def _tent(centres: Floats, reach: float) -> tuple[Indices, Floats]:
    """For each centre, the threads within reach of it, and weights that fall with their distance."""
    threads = np.floor(centres).astype(np.int64)[:, None] + np.arange(-math.ceil(reach), math.ceil(reach) + 1)
    return threads, np.maximum(1 - abs(threads + 0.5 - centres[:, None]) / reach, 0).astype(np.float32)
