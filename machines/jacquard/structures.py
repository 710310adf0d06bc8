"""The weave of each colour, and the lift plan that those weaves make of a layout."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from machines.jacquard.cloth import bands, pack, stride
from machines.jacquard.cohesion import loose_threads
from machines.jacquard.colourway import Colourway
from machines.jacquard.layout import Layout
from machines.jacquard.options import LoomProfile, LoomSettings
from machines.jacquard.widths import GROUND, SELVEDGE
from pipeline.colour import lightness
from pipeline.context import Context
from pipeline.errors import JobError, MachineError
from pipeline.geometry import Bytes, Indices, Mask
from pipeline.weaving import parse_binding

# Backing wefts are tied in no more often than this, or they would crowd the face.
_CLOSEST_TIES = 5
_BAND_PASSES = 64


@dataclass(frozen=True, eq=False)
class Structure:
    """A binding, spelt out for all the wefts of a pass."""

    name: str
    lifts: Mask
    """Passes, from the top, by wefts by ends. It is laid over the whole cloth, never begun again in a cell."""


@dataclass(frozen=True, eq=False)
class Weaves:
    """The structure of each part of the cloth."""

    of_colour: tuple[Structure, ...]
    ground: Structure
    ground_index: int
    """The colour that the ground shows."""
    selvedge: Structure

    @property
    def passes(self) -> int:
        """After this many, all of them begin again together."""
        return math.lcm(*(len(structure.lifts) for structure in (*self.of_colour, self.ground, self.selvedge)))


def require_sound(binding: str, key: str, settings: LoomSettings) -> Mask:
    """The binding's lifts. One that would fall apart is refused, unless the job means it to have layers."""
    face = parse_binding(binding)
    if not settings.double_cloth and (loose := loose_threads(pack(face), face.shape[1])):
        raise MachineError(
            f"Cloth in the binding '{binding[:40]}' would fall apart: {loose}.",
            "Let those threads pass both over and under the others, or use a twill or a satin.",
            key=key,
        )
    return face


def ground_colour(colourway: Colourway, background: str | None, settings: LoomSettings) -> str:
    """The colour of the ends beside the design. A key that names a colour which the cloth lacks is refused."""
    palette = colourway.palette
    for key, named in (("structures", list(settings.structures)), ("ground-colour", [settings.ground_colour])):
        if stranger := next((colour for colour in named if colour and colour not in palette), None):
            raise JobError(f"The cloth has no colour {stranger}.", f"Use {', '.join(palette[:32])}.", key=key)
    return settings.ground_colour or (background if background in palette else max(palette, key=lightness))


def choose_weaves(
    colourway: Colourway, ground: str, shuttles: int, profile: LoomProfile, settings: LoomSettings, context: Context
) -> Weaves:
    """With fewer shuttles than wefts, every weft's weave is given as it is for the first shuttle."""
    palette, wefts = colourway.palette, colourway.wefts

    def structure(colour: str, binding: str | None, key: str) -> Structure:
        name = binding or tones.get(colour) or settings.face_binding or profile.structure
        face = require_sound(name, key if binding else "structure", settings)
        if colourway.shaded_ends:
            return Structure(name, face[:, None])
        if colour in wefts:
            return Structure(name, weft_backed(face, wefts.index(colour) * (shuttles == len(wefts)), shuttles))
        if binding:
            return Structure(name, face[:, None].repeat(shuttles, axis=1))
        return Structure(f"{name}, warp side up", _warp_faced(face, shuttles))

    tones = _shaded_satins(colourway, settings, context) if colourway.shaded_ends else {}
    of_colour = tuple(structure(colour, settings.structures.get(colour), "structures") for colour in palette)
    index = palette.index(ground)
    beside = structure(ground, settings.ground, "ground") if settings.ground else of_colour[index]
    return Weaves(of_colour, beside, index, selvedge_structure(settings, shuttles))


def _warp_faced(face: Mask, wefts: int) -> Mask:
    """Where it can, it ties the wefts at the points at which the other colours do, so that no floats join."""
    is_satin_like = wefts > 1 and face.shape[1] >= _CLOSEST_TIES and (face.sum(axis=1) == 1).all()
    return (weft_backed(face, 0, 2)[:, 1] if is_satin_like else ~face)[:, None].repeat(wefts, axis=1)


def selvedge_structure(settings: LoomSettings, wefts: int) -> Structure:
    """All of so many wefts share the shed of their pass."""
    return Structure(settings.selvedge_weave, parse_binding(settings.selvedge_weave)[:, None].repeat(wefts, axis=1))


def _shaded_satins(colourway: Colourway, settings: LoomSettings, context: Context) -> dict[str, str]:
    """The darkest colour gets the satin that shows most of the darker yarn, and the lightest the least."""
    ends, palette = colourway.shaded_ends or 0, colourway.palette
    tones = np.array([lightness(colour) for colour in palette])
    light = (tones - tones.min()) / np.ptp(tones) if np.ptp(tones) else tones
    of_warp = light if lightness(colourway.warp) > lightness(colourway.wefts[0]) else 1 - light
    ups = (1 + np.rint(of_warp * (ends - 2))).astype(int).tolist()
    satins = {colour: f"satin {up}/{ends - up}" for colour, up in zip(palette, ups, strict=True)}
    if len(set((satins | settings.structures).values())) < len(palette) < ends:
        context.warn(
            "Some colours are so close in tone that they weave alike with one weft.",
            "Give them `structures` of their own, or use more `wefts`.",
            code="tones-alike",
            key="structures",
        )
    return satins


def weft_backed(face: Mask, shown: int, wefts: int) -> Mask:
    """One weft weaves the face. The others lie behind, each pass tied in where a face float hides the tie."""
    if wefts == 1:
        return face[:, None]
    copies = math.ceil(_CLOSEST_TIES / face.shape[1])
    face = np.tile(face, (copies, copies))
    lifts = np.ones((len(face), wefts, face.shape[1]), bool)
    for number, pick in enumerate(face):
        ups = np.flatnonzero(pick)
        gaps = np.diff(ups, append=ups[:1] + len(pick))
        middles = (ups + gaps // 2)[gaps == gaps.max(initial=2)] if len(ups) else np.arange(len(pick))
        if len(middles):
            lifts[number, :, middles[number % len(middles)] % len(pick)] = False
    lifts[:, shown] = face
    return lifts


def compose_lifts(layout: Layout, weaves: Weaves, repeats: int) -> Bytes:
    """The packed picks of so many repeats, in the order of weaving."""
    ends, wefts = len(layout.column_of_end), weaves.ground.lifts.shape[1]
    rows, columns = np.tile(layout.row_of_pass, repeats), layout.column_of_end.clip(0)

    def across_loom(structure: Structure, where: Mask) -> Indices:
        lifts = structure.lifts
        return pack(np.tile(lifts, -(-ends // lifts.shape[2]))[..., :ends] & where).view(np.uint64)

    in_cells = [across_loom(each, layout.column_of_end >= 0) for each in (*weaves.of_colour, weaves.ground)]
    beside = [
        across_loom(structure, layout.column_of_end == part)
        for structure, part in ((weaves.ground, GROUND), (weaves.selvedge, SELVEDGE))
    ]
    bits = np.zeros((len(rows), wefts, stride(ends)), np.uint8)
    from_top = bits.view(np.uint64)[::-1]
    for band in bands(len(rows), _BAND_PASSES):
        passes, picks = np.arange(band.start, band.stop), from_top[band]
        distinct, row_of_pass = np.unique(rows[band], return_inverse=True)
        cells = layout.cells[distinct]
        colour_of_end = cells.take(columns, axis=1)
        for index, lifts in enumerate(in_cells[: int(cells.max()) + 1]):
            where = pack(colour_of_end == index).view(np.uint64)
            picks |= lifts[passes % len(lifts)] & where[row_of_pass, None]
        for lifts in beside:
            picks |= lifts[passes % len(lifts)]
    return bits.reshape(-1, stride(ends))
