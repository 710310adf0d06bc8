"""Gradients between the job's own yarns, which are woven as they are drawn."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.options import MOST_BLENDED_WEFTS, LoomProfile, LoomSettings, Yarns
from machines.jacquard.sources import PanelArtwork
from pipeline.colour import to_array, to_linear

_SCREEN_EXPONENT = 1 / 2.2
"""Averaging this power of light is about what a drawing program does in a gradient."""
# In RGB: a pixel this near the line between two yarns is on it, and one further than this from both is between them.
_ON_THE_LINE, _BETWEEN = 14, 30


def is_shading(sources: list[PanelArtwork], profile: LoomProfile, yarns: Yarns, settings: LoomSettings) -> bool:
    """Whether the design is made of gradients from one of the job's yarns to another, which flat cells would lose."""
    if not 2 <= len(settings.named_wefts) <= min(profile.wefts, MOST_BLENDED_WEFTS):
        return False
    if settings.structure or settings.structures or all(source.is_flat for source in sources):
        return False
    pixels = np.vstack([source.pixels[:: len(source.pixels) // 20_000 | 1] for source in sources]).astype(np.float32)
    corners = np.unique(to_array([yarns.warp_colour, *settings.named_wefts]), axis=0).astype(np.float32)
    is_between = np.linalg.norm(pixels[:, None] - corners, axis=2).min(axis=1) > _BETWEEN
    is_on_a_line = np.zeros(len(pixels), bool)
    for start, end in combinations(corners, 2):
        along = ((pixels - start) @ (end - start) / ((end - start) ** 2).sum()).clip(0, 1)
        is_on_a_line |= np.linalg.norm(pixels - start - along[:, None] * (end - start), axis=1) < _ON_THE_LINE
    return bool((is_between & is_on_a_line).mean() > 0.2 and is_on_a_line[is_between].mean() > 0.9)


def as_drawn(colours: Sequence[str]) -> Mixing:
    """Half way along a gradient between two yarns, each has half of the face."""
    inks = to_linear(to_array(colours)).astype(np.float64) ** _SCREEN_EXPONENT
    return Mixing(inks, np.ones(len(colours)), _SCREEN_EXPONENT)
