"""One load of a machine, and the design that its pieces make."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

import numpy as np

from pipeline.artwork.design import Artwork, Design
from pipeline.artwork.drawing import Drawing
from pipeline.artwork.piece import Piece, Placement
from pipeline.base.limits import require_segments
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds


@dataclass(frozen=True)
class Sheet:
    """One load of the machine. The cloth's length runs along x, and its width along y."""

    fabric: str
    outline: Paths
    """The cloth that it takes, with its ends and edges. Holes in it are flaws."""
    placements: tuple[Placement, ...]
    gap: float = 0.0
    """The least distance between its pieces, in millimetres."""
    grain_turn: float = 0.0
    """The turn, in degrees, of a piece that lies on the grain."""
    is_offcut: bool = False
    """Whether the cloth has a shape of its own, so that the files must keep the pieces' places on it."""

    @property
    def bounds(self) -> Bounds:
        """The box around the cloth."""
        return curves.bounds(self.outline)

    @property
    def area(self) -> float:
        """The cloth that it takes, in mm²."""
        return abs(float(curves.signed_areas(self.outline).sum()))


def design_of(placements: Sequence[Placement]) -> Design:
    """The artwork of placed pieces. The first parts of all pieces lie at the back, then the second, and so on."""
    copies: dict[Piece, list[Placement]] = defaultdict(list)
    for placement in placements:
        copies[placement.piece].append(placement)
    require_room_on_one_sheet(placements)
    parts = [
        placed
        for level in zip_longest(*(piece.artwork for piece in copies))
        for part, own in zip(level, copies.values(), strict=True)
        if part is not None
        for placed in _copies_of(part, tuple(own))
    ]
    return Design.of(parts)


def require_room_on_one_sheet(placements: Sequence[Placement]) -> None:
    """Refuse pieces whose artwork has more segments in all than one drawing may."""
    copies = Counter(placement.piece for placement in placements)
    count = sum(times * layer.paths.segment_count for piece, times in copies.items() for layer in piece.layers)
    require_segments(count, "Order fewer at a time, or use a simpler fill.")


def placed_paths(paths: Paths, placements: Sequence[Placement]) -> Paths:
    """A copy of a piece's paths for each placement, in their order."""
    frames = np.array([(each.across, each.down, each.shift) for each in (own.affine for own in placements)], complex)
    across, down, shift = frames.T[..., None, None]
    points = paths.points.real * across + paths.points.imag * down + shift
    copies = paths.copies(np.zeros(len(placements)))
    signs = np.repeat([-1 if placement.mirrored else 1 for placement in placements], paths.segment_count)
    return replace(copies, points=points.reshape(-1, 4), bulges=copies.bulges * signs)


def _copies_of(part: Artwork, placements: tuple[Placement, ...]) -> Iterator[Artwork]:
    if not isinstance(part, Drawing):
        yield from (part.transformed(placement.affine) for placement in placements)
    elif part.layers:
        first = placements[0]
        label = replace(first.piece.label, grain=first.piece.grain and first.affine.vector(first.piece.grain))
        layers = (layer.reshaped(partial(placed_paths, placements=placements)) for layer in part.layers)
        marks = [placement.affine(mark) for placement in placements for mark in part.marks]
        yield Drawing(tuple(replace(layer, piece=label, placements=placements) for layer in layers), marks=tuple(marks))
