"""How much yarn an order takes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from machines.jacquard.cloth import Cloth
from machines.jacquard.options import LoomProfile, LoomSettings, Yarn, Yarns
from pipeline.geometry import Array, Indices


@dataclass(frozen=True)
class YarnUse:
    """One yarn of one item. Lengths are in metres."""

    name: str
    colour: str
    threads: int
    """Ends of a warp, or picks of a weft."""
    metres: float
    tex: float
    price_per_kg: float
    once: float = 0.0
    """The part of `metres` that is lost once, however many items are woven."""
    extra: float = 0.0
    """What must be bought besides, and is not charged to the item."""

    @property
    def grams(self) -> float:
        """Of what the item uses."""
        return self.metres * self.tex / 1000

    @property
    def order_metres(self) -> int:
        """Enough to buy, rounded up."""
        return math.ceil(self.metres + self.extra - 1e-6)

    @property
    def order_grams(self) -> int:
        """Enough to buy, rounded up."""
        return math.ceil((self.metres + self.extra) * self.tex / 1000 - 1e-6)


def in_order(of_pick: Array, picks: int, kinds: int) -> Indices:
    """How often each value comes up in so many picks, going round and round the lift plan."""
    rounds, rest = divmod(picks, len(of_pick))
    return rounds * np.bincount(of_pick, minlength=kinds) + np.bincount(of_pick[:rest], minlength=kinds)


def is_new_warp(settings: LoomSettings) -> bool:
    """Whether the warp is made for this job, which then bears all of its loom waste."""
    return settings.has_own_warp if settings.new_warp is None else settings.new_warp


def yarn_used(
    cloth: Cloth, picks: int, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, cones: Mapping[str, Yarn]
) -> list[YarnUse]:
    """For an order of so many picks. Every pick crosses the full width, whether it shows or not."""
    used = _warp_used(cloth, picks, profile, yarns, is_new_warp(settings))
    width = cloth.width + 2 * profile.catch_ends / cloth.ends_per_mm
    pick_m = (width * (1 + yarns.weft_crimp / 100) + yarns.weft_waste) / 1000
    for index, count in enumerate(in_order(cloth.weft_of_pick, picks, len(cloth.weft_colours)).tolist()):
        colour = cloth.weft_colours[index]
        own = cones.get(colour) or yarns.wefts.get(colour, Yarn())
        name = f"Weft {index + 1}: {own.name}" if own.name else f"Weft {index + 1}"
        price = yarns.weft_price_per_kg if own.price_per_kg is None else own.price_per_kg
        used.append(YarnUse(name, colour, count, count * pick_m, own.count or yarns.weft_count, price))
    return [replace(use, extra=use.extra + (use.metres + use.extra) * yarns.spare / 100) for use in used]


def _warp_used(cloth: Cloth, picks: int, profile: LoomProfile, yarns: Yarns, is_new: bool) -> list[YarnUse]:
    lost = (yarns.warp_waste + profile.loom_waste * is_new) / 1000
    end_m = picks / cloth.picks_per_mm * (1 + yarns.warp_crimp / 100) / 1000 + lost
    unwoven = profile.loom_waste * (not is_new) / 1000
    counts = np.bincount(np.pad(cloth.warp_of_end, profile.catch_ends, "edge")).tolist()
    names = [f"Warp {number}" for number in range(1, len(counts) + 1)] if len(counts) > 1 else ["Warp"]
    return [
        YarnUse(
            name, colour, ends, ends * end_m, yarns.warp_count, yarns.warp_price_per_kg, ends * lost, ends * unwoven
        )
        for name, colour, ends in zip(names, cloth.warp_colours, counts, strict=True)
    ]
