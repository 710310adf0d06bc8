"""How much yarn an order takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import Cloth
from machines.jacquard.options import Yarn, Yarns
from pipeline.geometry import Array, Indices


@dataclass(frozen=True)
class YarnUse:
    name: str
    colour: str
    threads: int
    """Ends of a warp, or picks of a weft."""
    metres: float
    tex: float
    price_per_kg: float

    @property
    def grams(self) -> float:
        return self.metres * self.tex / 1000


def in_order(of_pick: Array, picks: int, kinds: int) -> Indices:
    """How often each value comes up in so many picks, going round and round the lift plan."""
    rounds, rest = divmod(picks, len(of_pick))
    return rounds * np.bincount(of_pick, minlength=kinds) + np.bincount(of_pick[:rest], minlength=kinds)


def yarn_used(cloth: Cloth, picks: int, yarns: Yarns) -> list[YarnUse]:
    """Every pick crosses the full width, whether it shows or not."""
    end_m = (picks / cloth.picks_per_mm * (1 + yarns.warp_crimp / 100) + yarns.warp_waste) / 1000
    pick_m = (cloth.width * (1 + yarns.weft_crimp / 100) + yarns.weft_waste) / 1000
    used = []
    for index, ends in enumerate(np.bincount(cloth.warp_of_end).tolist()):
        name = f"Warp {index + 1}" if len(cloth.warp_colours) > 1 else "Warp"
        used.append(
            YarnUse(name, cloth.warp_colours[index], ends, ends * end_m, yarns.warp_count, yarns.warp_price_per_kg)
        )
    for index, count in enumerate(in_order(cloth.weft_of_pick, picks, len(cloth.weft_colours)).tolist()):
        colour = cloth.weft_colours[index]
        own = yarns.wefts.get(colour, Yarn())
        name = f"Weft {index + 1}: {own.name}" if own.name else f"Weft {index + 1}"
        price = yarns.weft_price_per_kg if own.price_per_kg is None else own.price_per_kg
        used.append(YarnUse(name, colour, count, count * pick_m, own.count or yarns.weft_count, price))
    return used
