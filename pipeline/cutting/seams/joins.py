"""From the seams as the job writes them to the edges that meet in one garment, left and right."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Piece, Placement
from pipeline.base.arrays import Floats, Points
from pipeline.base.errors import JobError
from pipeline.base.units import show_length
from pipeline.cutting.seams.landmarks import SewLine
from pipeline.cutting.seams.options import Patch, SeamSide
from pipeline.geometry import areas
from pipeline.geometry.plane import Affine

_STEP_MM = 2.5
_MOST_STEPS = 400
_SYMMETRIC_MM = 1.0
# The way round a piece that is longer than this share of it is never the seam.
_LONGEST_SHARE = 0.7


class Hand(NamedTuple):
    """A piece of the garment by its name, as drawn or mirrored."""

    name: str
    is_mirrored: bool


class Edge(NamedTuple):
    """Points along one side of a seam, in the piece's coordinates."""

    hand: Hand
    points: Points


class Join(NamedTuple):
    """Two edges whose points meet in pairs. For a patch, they are points that lie on each other."""

    number: int
    """Its place under `seams`."""
    one: Edge
    other: Edge
    is_patch: bool = False
    turns_over: bool = False
    """Whether the two pieces lie on the same side of it, unless one is turned face down."""


class GarmentPart(NamedTuple):
    """A named piece of the garment."""

    sample: SewLine
    """In the size that the job's points are measured in."""
    line: SewLine
    """In the size that is being made."""
    hands: tuple[bool, ...]
    """Whether it is cut as drawn, mirrored, or both."""

    @property
    def is_pair(self) -> bool:
        """Whether the garment has it in both hands."""
        return len(self.hands) == 2


def mirroring(piece: Piece, is_mirrored: bool) -> Affine:
    """From a piece's coordinates to those of one of its hands."""
    return Placement(piece, mirrored=is_mirrored).affine


def joins_of(number: int, seam: tuple[SeamSide, SeamSide] | Patch, parts: Mapping[str, GarmentPart]) -> list[Join]:
    """The seam, and its twin on the other side of the body if it has a pair in it. `parts` go by the job's names."""
    names = (seam.onto, seam.piece) if isinstance(seam, Patch) else (seam[0].piece, seam[1].piece)
    one, other = (parts[name] for name in names)
    join = _patch(number, seam, one, other) if isinstance(seam, Patch) else _sewn(number, seam, one, other)
    twins = _twin(join.one, one), _twin(join.other, other)
    has_twin = other.is_pair or (one.is_pair and not join.is_patch)
    if not has_twin or twins[0] is None or twins[1] is None:
        return [join]
    is_own_twin = twins[0].hand == join.other.hand and np.allclose(
        twins[0].points, join.other.points, atol=_SYMMETRIC_MM
    )
    return [join] if is_own_twin else [join, join._replace(one=twins[0], other=twins[1])]


def _twin(edge: Edge, part: GarmentPart) -> Edge | None:
    """The same edge of the other hand or, on a piece that is whole and symmetric, its mirror image."""
    if part.is_pair:
        return edge._replace(hand=edge.hand._replace(is_mirrored=not edge.hand.is_mirrored))
    piece = part.line.piece
    across = mirroring(piece, True).about(complex(*piece.solid.centroid.coords[0]))
    is_symmetric = shapely.hausdorff_distance(piece.solid, areas.transform_shape(piece.solid, across)) < _SYMMETRIC_MM
    return edge._replace(points=across(edge.points)) if is_symmetric else None


def _patch(number: int, patch: Patch, under: GarmentPart, top: GarmentPart) -> Join:
    if under.line is top.line:
        raise JobError("A piece cannot be sewn onto itself.", "Name the piece under it.", key="onto")
    at = complex(*patch.at)
    middle = under.sample.frame(at + top.sample.frame.inverse()(top.sample.piece.bounds.centre))
    if not shapely.intersects_xy(under.sample.piece.solid, middle.real, middle.imag):
        cause = f"There, '{patch.piece}' would not lie on '{patch.onto}'."
        raise JobError(
            cause, "Measure from the top left of the box of the piece under it, with y running down.", key="at"
        )
    # On other sizes its middle keeps its share of the way across and down.
    boxes = [
        areas.transform_shape(each.piece.solid, each.frame.inverse()).bounds for each in (under.sample, under.line)
    ]
    low, high = np.array(boxes).view(complex).T
    share, size = under.sample.frame.inverse()(middle) - low[0], high - low
    place = low[1] + complex(share.real * size[1].real / size[0].real, share.imag * size[1].imag / size[0].imag)
    own = top.line.frame.inverse()(top.line.piece.bounds.centre)
    # Both pieces may have been scaled, so the cross is sized in the pieces' own millimetres.
    cross = np.array([0, 10, 10j, -10, -10j])
    below, above = (
        Edge(Hand(part.line.piece.name, part.hands[0]), part.line.frame(centre + cross / part.line.frame.factor))
        for part, centre in ((under, place), (top, own))
    )
    return Join(number, below, above, is_patch=True)


def _sewn(number: int, sides: tuple[SeamSide, SeamSide], *parts: GarmentPart) -> Join:
    ends = _matching_ways(sides, parts)
    spans = [part.sample.in_size(own, part.line) for part, own in zip(parts, ends, strict=True)]
    _require_alike(sides, [abs(float(span[1] - span[0])) for span in spans], parts[0].line.piece.size)
    shares = _shares(spans, parts)
    points = [part.line.at(span[0] + shares * (span[1] - span[0])) for part, span in zip(parts, spans, strict=True)]
    # Face up and side by side, one piece lies to the right of the seam and the other to its left.
    lies_right = [(span[1] > span[0]) == part.line.is_clockwise for part, span in zip(parts, spans, strict=True)]
    fitting = [
        hands
        for hands in product(parts[0].hands, parts[1].hands)
        if (lies_right[0] ^ hands[0]) != (lies_right[1] ^ hands[1])
    ]
    hands = fitting[0] if fitting else (parts[0].hands[0], parts[1].hands[0])
    one, other = (
        Edge(Hand(part.line.piece.name, hand), own) for part, hand, own in zip(parts, hands, points, strict=True)
    )
    if one.hand == other.hand and np.allclose(one.points, other.points, atol=_SYMMETRIC_MM):
        raise JobError(
            "This edge is sewn to itself.", f"If it joins a left and a right '{one.hand.name}', order a pair of them."
        )
    return Join(number, one, other, turns_over=not fitting)


def _matching_ways(sides: tuple[SeamSide, SeamSide], parts: tuple[GarmentPart, ...]) -> tuple[Floats, ...]:
    """The stations from and to on each side: the shorter way round, unless only a longer one matches the other side."""
    ways = [list(_ways(index, side, part.sample)) for index, (side, part) in enumerate(zip(sides, parts, strict=True))]
    choices = list(product(*ways))
    return next(
        (each for each in choices if _are_alike(sides, [abs(float(way[1] - way[0])) for way in each])), choices[0]
    )


def _ways(index: int, side: SeamSide, line: SewLine) -> Iterator[Floats]:
    try:
        start, end = line.station_of(side.from_, "from"), line.station_of(side.to, "to")
    except JobError as error:
        raise JobError(error.cause, error.remedy, key=(index, *error.key)) from None
    steps = sorted([(end - start) % line.length, (end - start) % line.length - line.length], key=abs)
    if abs(steps[0]) < _STEP_MM:
        raise JobError(
            f"Both ends are at the same place on '{side.piece}'.", "Give the other end of the seam.", key=(index, "to")
        )
    yield from (np.array([start, start + step]) for step in steps if abs(step) <= _LONGEST_SHARE * line.length)


def _are_alike(sides: tuple[SeamSide, SeamSide], lengths: list[float]) -> bool:
    given = [side.ease for side in sides if side.ease != SeamSide.model_fields["ease"].default]
    return max(lengths) <= min(lengths) * (1 + max(given, default=sides[0].ease) / 100) + 0.1


def _require_alike(sides: tuple[SeamSide, SeamSide], lengths: list[float], size: str) -> None:
    if not _are_alike(sides, lengths):
        excess = 100 * (max(lengths) / min(lengths) - 1)
        measures = " and ".join(
            f"{show_length(length)} on '{side.piece}'" for length, side in zip(lengths, sides, strict=True)
        )
        in_size = f" in size {size}" * bool(size)
        gathered = f" If it is gathered, give one side `ease: {np.ceil(excess):.0f}`." if excess < 50 else ""
        raise JobError(
            f"The seam measures {measures}{in_size}: {excess:.0f}% apart, which is more than ease.",
            f"Check its points against the picture that `fabricate inspect` makes.{gathered}",
        )


def _shares(spans: list[Floats], parts: tuple[GarmentPart, ...]) -> Floats:
    """Even steps along the seam, and a place at each corner of either side."""
    count = int(np.clip(abs(spans[0][1] - spans[0][0]) / _STEP_MM, 4, _MOST_STEPS)) // 2 * 2
    shares = np.linspace(0, 1, count + 1)
    for span, part in zip(spans, parts, strict=True):
        corners = ((part.line.corners + part.line.length * np.arange(-2, 3)[:, None]).ravel() - span[0]) / (
            span[1] - span[0]
        )
        corners = corners[(corners > 1 / count) & (corners < 1 - 1 / count)]
        shares[np.round(corners * count / 2).astype(np.int64) * 2] = corners
    return np.sort(shares)
