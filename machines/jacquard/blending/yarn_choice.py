"""Choosing the wefts that blend a picture best. They lie at the corners of its colours, not at their centres."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from machines.jacquard.blending.lattice import BindingLattice, nearest_to_warp
from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.blending.recipes import brought_in, grain, recipes
from machines.jacquard.options import Yarns
from pipeline.colour import ciede2000, distances, lightness, to_array, to_hex, to_lab, to_linear
from pipeline.geometry import Colours, Floats

_SAMPLE, _GROUPS = 200_000, 220
_STEPS = 45
# No dye is blacker or purer than about this, and no yarn whiter.
_DARKEST, _LIGHTEST = 14, 252
_WORTH_A_SHUTTLE = 0.15
"""How much a weft must lower the mean CIEDE2000."""
_GRAIN_AGAINST_PICKS = 0.1
_SLIGHT_SLOPE = 3e-4
"""In CIEDE2000 for a step of sRGB. Less than this moves a weft only slowly."""
_CONES_TRIED = 24


@dataclass(frozen=True, eq=False)
class ColourSample:
    """A few hundred colours that stand for all of a picture's."""

    rgb: Floats
    lab: Floats
    weights: Floats
    """They add up to 1. Rare colours count for more than their area, since the eye seeks them out."""

    @classmethod
    def of(cls, pixels: Colours) -> ColourSample:
        """From rows of RGB."""
        pixels = pixels[:: len(pixels) // _SAMPLE | 1]
        for step in (4, 8, 12, 16, 20, 24, 32, 40, 52):
            boxes = (pixels // step).astype(np.int32) @ np.array([1 << 12, 1 << 6, 1], np.int32)
            if len(used := np.flatnonzero(counts := np.bincount(boxes))) <= _GROUPS:
                break
        rgb = np.stack([np.bincount(boxes, channel)[used] for channel in pixels.T], axis=1) / counts[used, None]
        weights = counts[used] ** 0.85
        return cls(rgb, to_lab(rgb).astype(np.float64), weights / weights.sum())

    @cached_property
    def is_grey(self) -> bool:
        """Whether the picture has no colour to speak of."""
        return bool(np.ptp(self.rgb, axis=1).max() < 6)


@dataclass(frozen=True, eq=False)
class YarnChooser:
    """Finds wefts for a picture, on the material's warp."""

    sample: ColourSample
    yarns: Yarns
    lattice_of: Callable[[int], BindingLattice]
    """For a number of wefts."""

    def cost(self, wefts: Sequence[str], of_grain: float = 1.0) -> float:
        """The mean CIEDE2000 that is left with these wefts, with this share of the charge for grain."""
        mixing = self.lattice_of(len(wefts)).mixing(Mixing.of([self.yarns.warp_colour, *wefts], self.yarns))
        shares = recipes(brought_in(self.sample.lab, mixing), mixing, rounds=3)
        return float(self._costs(mixing, shares, shares @ mixing.inks, of_grain) @ self.sample.weights)

    def _costs(self, mixing: Mixing, shares: Floats, mixed: Floats, of_grain: float = 1.0) -> Floats:
        charge = of_grain * (grain(self.sample.lab, mixing) * shares).sum(axis=1)
        return np.hypot(ciede2000(self.sample.lab, mixing.lab(mixed)), charge)

    def _slopes(self, mixing: Mixing, shares: Floats) -> Floats:
        """How the mean cost changes with each channel of each ink, while the recipes stay as they are."""
        sample, nudges = self.sample, 1e-5 * np.eye(4, 3, -1)[:, None]
        # Right at a colour its difference has no slope, and rounding would make one up.
        costs = np.hypot(self._costs(mixing, shares, shares @ mixing.inks + nudges), 0.5)
        grains = np.array([grain(sample.lab, replace(mixing, inks=mixing.inks + nudge)) for nudge in nudges])
        of_grain = (grains[0] * shares).sum(axis=1) / (costs[0] + 1e-9)
        changes = (costs[1:] - costs[0])[..., None] + of_grain[:, None] * (grains[1:] - grains[0])
        return np.einsum("cni,ni,n->ic", changes, shares, sample.weights) / 1e-5

    def any_colours(self, count: int) -> list[str]:
        """So many wefts, free to be of any colour that can be dyed."""
        corners = self._corners(count)
        # A weft like the warp adds no colour, but thins out the ties, and so deepens the shadows.
        starts = [corners, np.vstack([corners[:-1], to_array([self.yarns.warp_colour])])][: 1 + (count > 1)]
        return min((self._improved(start) for start in starts), key=self.cost)

    def from_cones(self, cones: Sequence[str], count: int) -> list[str]:
        """So many of these colours: those nearest to the ideal wefts, and then any exchange that does better."""
        if len(cones) <= count:
            return list(cones)
        apart = distances(self.any_colours(count), cones)
        chosen: list[str] = []
        for row in apart:
            chosen.append(next(cones[index] for index in np.argsort(row, kind="stable") if cones[index] not in chosen))
        # Each ideal weft puts up its nearest cones in turn.
        tried = [cones[index] for index in dict.fromkeys(np.argsort(apart, kind="stable").T.ravel().tolist())][
            :_CONES_TRIED
        ]
        least = self.cost(chosen)
        for cone in 2 * tried:
            if cone not in chosen:
                cost, wefts = self._best_without_one([*chosen, cone], spared=cone)
                if cost < least:
                    least, chosen = cost, wefts
        return chosen

    def without_needless(self, wefts: list[str], are_free: bool) -> list[str]:
        """Leave out each weft whose picks would buy no colour that can be seen. If `are_free`, the rest make up."""
        cost = self.cost(wefts, _GRAIN_AGAINST_PICKS)
        while len(wefts) > 1:
            fewer = self._best_without_one(wefts)[1]
            if are_free:
                starts = (to_array(fewer).astype(np.float64), self._corners(len(fewer)))
                fewer = min(map(self._improved, starts), key=self.cost)
            if (new_cost := self.cost(fewer, _GRAIN_AGAINST_PICKS)) > cost + _WORTH_A_SHUTTLE:
                break
            cost, wefts = new_cost, fewer
        return wefts

    def _best_without_one(self, wefts: list[str], spared: str = "") -> tuple[float, list[str]]:
        choices = ([weft for weft in wefts if weft != left_out] for left_out in wefts if left_out != spared)
        return min((self.cost(choice), choice) for choice in choices)

    def _corners(self, count: int) -> Floats:
        """Each in turn is the colour that the yarns so far miss most."""
        sample, corners = self.sample, to_array([self.yarns.warp_colour]).astype(np.float64)
        for _ in range(count):
            mixing = Mixing(to_linear(corners).astype(np.float64), np.ones(len(corners)))
            missed = ciede2000(sample.lab, mixing.lab(recipes(sample.lab, mixing, rounds=2) @ mixing.inks))
            corners = np.vstack([corners, sample.rgb[(missed * sample.weights**0.25).argmax()]])
        return corners[1:]

    def _improved(self, rgb: Floats) -> list[str]:
        """Adam's descent on the wefts' colours, with the recipes kept up to date."""
        lattice, shares = self.lattice_of(len(rgb)), None
        yarns = Mixing.of([self.yarns.warp_colour] * (len(rgb) + 1), self.yarns)
        yarns = replace(yarns, cover=np.append(yarns.cover[0], np.ones(len(rgb))))
        faces = [lattice.shares(holder, yarns.ties) for holder in range(len(rgb))]

        def inks_of(colours: Floats) -> Floats:
            return to_linear(colours).astype(np.float64) ** yarns.exponent

        rgb, drift, scale = rgb.clip(_DARKEST, _LIGHTEST), np.zeros_like(rgb), np.zeros_like(rgb)
        for step in range(1, _STEPS + 1):
            own = replace(yarns, inks=np.vstack([yarns.inks[:1], inks_of(rgb)]))
            face = faces[nearest_to_warp(own)]
            mixing = own.in_weaves(face)
            shares = recipes(brought_in(self.sample.lab, mixing), mixing, shares, rounds=3 if shares is None else 1)
            of_weaves = self._slopes(mixing, shares)
            slope = (face[:, 1:] / mixing.cover[:, None]).T @ of_weaves * (inks_of(rgb + 0.5) - inks_of(rgb - 0.5))
            # Tints that cancel would do as well from afar, but a grey picture should be grey from near too.
            slope = slope.mean(axis=1, keepdims=True) if self.sample.is_grey else slope
            drift, scale = 0.7 * drift + 0.3 * slope, 0.95 * scale + 0.05 * slope**2
            pace = 14 * (1 - step / (_STEPS + 3)) / (1 - 0.7**step)
            rgb = (rgb - pace * drift / np.sqrt(scale / (1 - 0.95**step) + _SLIGHT_SLOPE**2)).clip(_DARKEST, _LIGHTEST)
        return sorted({to_hex(row) for row in rgb.round()}, key=lambda colour: (lightness(colour), colour))
