"""The weaves of a blend, and the cloth that they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from machines.jacquard.blending.lattice import BindingLattice, nearest_to_warp
from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.cloth import Cloth
from machines.jacquard.layout import Layout
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns, picks_per_mm
from machines.jacquard.structures import Structure, Weaves, compose_lifts, selvedge_structure, weft_backed
from pipeline.colour import distances
from pipeline.geometry import Bytes, Indices
from pipeline.weaving import parse_binding


@dataclass(frozen=True, eq=False)
class BlendedWeaves:
    """The weaves of a blend, and all that turns a picture of which yarn shows into cloth."""

    colours: tuple[str, ...]
    """The warp's, and then the wefts'."""
    lattice: BindingLattice
    mixing: Mixing
    """Of the weaves that show those yarns."""
    weaves: Weaves

    @classmethod
    def of(cls, wefts: Sequence[str], profile: LoomProfile, yarns: Yarns, settings: LoomSettings) -> BlendedWeaves:
        """The ground shows the yarn nearest to `ground-colour`, or else the lightest."""
        colours, lattice = (yarns.warp_colour, *wefts), BindingLattice.of(len(wefts), profile, settings)
        of_yarns = Mixing.of(colours, yarns)
        own = tuple(Structure(f"satin {lattice.ends}", lifts) for lifts in lattice.weaves(nearest_to_warp(of_yarns)))
        wanted = settings.ground_colour
        index = int(distances([wanted], colours).argmin() if wanted else of_yarns.lab(of_yarns.inks)[:, 0].argmax())
        ground = own[index]
        if settings.ground:
            face = parse_binding(settings.ground)
            lifts = weft_backed(face, index - 1, len(wefts)) if index else face[:, None].repeat(len(wefts), axis=1)
            ground = Structure(settings.ground, lifts)
        weaves = Weaves(own, ground, index, selvedge_structure(settings, len(wefts)))
        return cls(colours, lattice, lattice.mixing(of_yarns), weaves)

    def cloth(self, shown: Bytes, columns: Indices, profile: LoomProfile, settings: LoomSettings) -> Cloth:
        """`shown` has the yarn for every pass and end. `columns` marks the ends that are GROUND or SELVEDGE."""
        ends, wefts = np.arange(len(columns)), self.lattice.wefts
        whole = Layout(shown, self.colours, np.where(columns < 0, columns, ends), np.arange(len(shown)), (), len(ends))
        order = np.tile(np.arange(wefts, dtype=np.uint8), len(shown))
        return Cloth(
            compose_lifts(whole, self.weaves, 1),
            np.zeros(len(ends), np.uint8),
            self.colours[:1],
            order,
            self.colours[1:],
            profile.ends_per_mm,
            picks_per_mm(profile, settings, wefts),
            wefts,
        )
