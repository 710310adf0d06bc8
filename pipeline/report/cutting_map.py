"""The cutting map on the job sheet: each sheet drawn with its pieces named, and a list to tick off."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Piece, Placement
from pipeline.base.units import show_size
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds
from pipeline.report.result import PlannedSheet, Result

_MOST_HOLES_AVOIDED = 200
_TINTS = ("#DCE8F5", "#FBE7C6", "#DDEFD9", "#F4DADF", "#E6DFF2", "#D6EEEE", "#EFEBD0")
_FLATNESS_MM = 0.2
# A longer marker is drawn in strips, each this many times as long as it is wide, so that names stay legible.
_LONGEST_STRIP = 2.6
_LETTER_WIDTH = 0.56


class DrawnPiece(NamedTuple):
    """One placement, for the template."""

    shape: int
    matrix: str
    tint: str
    centre: complex
    lines: tuple[str, ...]
    letter_height: float
    is_upended: bool


@dataclass(frozen=True)
class SheetMap:
    """One sheet, and those that are just like it."""

    title: str
    files: str
    cloth: str
    shapes: list[str]
    strips: list[tuple[Bounds, list[DrawnPiece]]]
    rows: list[tuple[str, str, str, str, int]]
    """Each kind of piece: its name, size, hand and measurements, and how many of it the sheet has."""


def cutting_maps(result: Result, entries: list[dict[str, Any]]) -> list[SheetMap]:
    """A map for each different sheet that has pieces. `entries` are the output's `sheets` in the report."""
    numbers: dict[PlannedSheet, list[int]] = {}
    for number, planned in enumerate(result.sheets, 1):
        numbers.setdefault(planned, []).append(number)
    sizes = dict.fromkeys(each.piece.size for planned in numbers for each in planned.placements)
    tints = {size: _TINTS[index % len(_TINTS)] for index, size in enumerate(sizes)}
    return [
        _map(planned, own, len(result.sheets), entries[own[0] - 1], tints)
        for planned, own in numbers.items()
        if planned.placements
    ]


def _map(
    planned: PlannedSheet, numbers: list[int], count: int, entry: dict[str, Any], tints: dict[str, str]
) -> SheetMap:
    placements = planned.placements
    page = Bounds.of(planned.origin + np.array([0, complex(*planned.plan.size)]))
    cloth = planned.sheet.outline if planned.sheet else Paths.from_polygons(page.corners[None])
    box = curves.bounds(cloth)
    pieces = {piece: index for index, piece in enumerate(dict.fromkeys(each.piece for each in placements))}
    middles = {piece: _roomiest_place(piece) for piece in pieces}

    count_of_strips = max(1, math.ceil(box.width / (_LONGEST_STRIP * max(box.height, 400))))
    length, strips = box.width / count_of_strips, []
    drawn = [
        (each.bounds, _drawn(each, pieces[each.piece], middles[each.piece], tints, max(length, box.height)))
        for each in placements
    ]
    for left in box.left + length * np.arange(count_of_strips):
        strip = box._replace(left=left, right=left + length).grown(length / 200)
        strips.append((strip, [piece for own, piece in drawn if own.right > strip.left and own.left < strip.right]))

    kinds = Counter(
        (
            each.piece.name or "piece",
            each.piece.size,
            "mirrored" * each.mirrored,
            show_size(each.piece.bounds.width, each.piece.bounds.height),
        )
        for each in placements
    )
    which = (
        "Pieces"
        if count == 1
        else f"Sheet {numbers[0]}"
        if len(numbers) == 1
        else f"Sheets {_ranges(numbers)}, all alike"
    )
    title = ", ".join(filter(None, [which, entry["fabric"], show_size(*entry["size_mm"])]))
    files = ", ".join(name.rpartition("/")[2] for name in entry["files"][:4])
    shapes = [_path_data(Paths.concatenate([piece.outline, piece.holes])) for piece in pieces]
    return SheetMap(
        title, files, _path_data(cloth), shapes, strips, [(*kind, copies) for kind, copies in kinds.items()]
    )


def _roomiest_place(piece: Piece) -> tuple[complex, float]:
    """The centre and radius of the largest circle on a piece."""
    region = piece.solid if len(piece.holes) > _MOST_HOLES_AVOIDED or piece.region.is_empty else piece.region
    if region.is_empty:
        return piece.bounds.centre, 1.0
    radius = shapely.maximum_inscribed_circle(region, max(piece.bounds.width, piece.bounds.height) / 100)
    centre = complex(*radius.coords[0])
    # In a plain rectangle the circle could lie anywhere along it, and the middle looks best.
    if (middle := region.centroid).within(region) and middle.distance(region.boundary) > 0.85 * radius.length:
        centre = complex(middle.x, middle.y)
    return centre, radius.length


def _drawn(
    placement: Placement, shape: int, room: tuple[complex, float], tints: dict[str, str], page: float
) -> DrawnPiece:
    piece, affine, box = placement.piece, placement.affine, placement.bounds
    lines = tuple(
        filter(None, [piece.name[:30], " ".join(filter(None, [piece.size, "mirrored" * placement.mirrored]))])
    )
    across = min(
        max(box.width, box.height) * 0.85, 4 * room[1] if max(box.width, box.height) < 3 * room[1] else math.inf
    )
    height = min(
        page / 45, 1.5 * room[1] / max(len(lines), 1), across / (_LETTER_WIDTH * max(map(len, lines), default=1))
    )
    is_upended = box.height > box.width and _LETTER_WIDTH * height * max(map(len, lines), default=0) > 1.8 * room[1]
    matrix = " ".join(
        f"{part:.6g}" for each in (affine.across, affine.down, affine.shift) for part in (each.real, each.imag)
    )
    return DrawnPiece(shape, matrix, tints[piece.size], affine(room[0]), lines, height, is_upended)


def _path_data(paths: Paths) -> str:
    vertices, offsets = curves.flatten(paths, _FLATNESS_MM)
    rings = np.split(vertices, offsets[1:-1])
    return "".join(
        "M" + " ".join(f"{point.real:.1f} {point.imag:.1f}" for point in ring.tolist()) + "Z" for ring in rings
    )


def _ranges(numbers: list[int]) -> str:
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
