"""A marker as the page draws it: each fabric's sheets side by side, with the outline and the name of every piece."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import shapely

from pipeline.artwork import Design, Drawing, Layer, Piece, Placement, Sheet
from pipeline.artwork.sheet import design_of, placed_paths
from pipeline.base.spelling import canonical
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds

_MOST_SHEETS = 24
_MOST_PIECES = 3000
_MOST_SEGMENTS_DRAWN = 300_000
_COLUMNS = 3
_GAP_SHARE = 0.1
_SCREEN_SHAPE = 2.2


class FabricView:
    """The first of one fabric's sheets, in rows from the origin. Lengths are in millimetres."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.sheets, shown = sheets, sheets[:_MOST_SHEETS]
        width, height = max(each.bounds.right for each in shown), max(each.bounds.bottom for each in shown)
        gap, columns = _GAP_SHARE * height, 1 if width > 2.5 * height else _COLUMNS
        self.corners = [
            complex(number % columns * (width + gap), number // columns * (height + gap))
            for number in range(len(shown))
        ]
        self.box = Bounds(0, 0, max(each.real for each in self.corners) + width, self.corners[-1].imag + height)
        placed = (
            replace(each, move=each.move + corner)
            for sheet, corner in zip(shown, self.corners, strict=True)
            for each in sheet.placements[:_MOST_PIECES]
        )
        self.placements = list(placed)[:_MOST_PIECES]

    def described(self) -> dict[str, Any]:
        """Each kind of piece once, and for each copy its kind and its matrix as a canvas takes it."""
        kinds = {piece: number for number, piece in enumerate(dict.fromkeys(each.piece for each in self.placements))}
        return {
            "key": canonical(self.sheets[0].fabric),
            "fabric": self.sheets[0].fabric,
            "sheetCount": len(self.sheets),
            "pieceCount": sum(len(sheet.placements) for sheet in self.sheets),
            "length": sum(sheet.bounds.width for sheet in self.sheets),
            "area": sum(sheet.area for sheet in self.sheets),
            "used": sum(each.piece.solid.area for sheet in self.sheets for each in sheet.placements),
            "cloths": [
                {"at": (corner.real, corner.imag), "rings": _rings(areas.region(sheet.outline))}
                for sheet, corner in zip(self.sheets, self.corners, strict=False)
            ],
            "kinds": list(map(_kind, kinds)),
            "copies": [(kinds[each.piece], *_matrix(each)) for each in self.placements],
        }


class MarkerView:
    """The fabrics of a job, in a row or in a column: whichever shows them larger on a screen."""

    def __init__(self, markers: Iterable[Sequence[Sheet]]) -> None:
        self.fabrics = list(map(FabricView, markers))
        boxes = [each.box for each in self.fabrics]
        gap = 2 * _GAP_SHARE * max(max(box.height, box.width / 3) for box in boxes)
        row = [0j, *accumulate(box.width + gap + 0j for box in boxes[:-1])]
        column = [0j, *accumulate(1j * (box.height + gap) for box in boxes[:-1])]

        def around(corners: list[complex]) -> Bounds:
            ends = [corner + complex(box.width, box.height) for corner, box in zip(corners, boxes, strict=True)]
            return Bounds.of(np.array([0, *ends]))

        self.corners = min(row, column, key=lambda each: max(around(each).width, _SCREEN_SHAPE * around(each).height))
        self.box = around(self.corners)

    def described(self) -> list[dict[str, Any]]:
        """Each fabric, with where its top left lies."""
        placed = zip(self.fabrics, self.corners, strict=True)
        return [fabric.described() | {"corner": (corner.real, corner.imag)} for fabric, corner in placed]

    def room(self, _: Bounds) -> Bounds:
        """All of the cloth, and space for the titles."""
        return self.box.grown(0.04 * max(self.box.width, self.box.height))

    def design(self) -> Design:
        """The pieces with what is drawn on them; or only their outlines, if that would be slow to paint."""
        placements = [
            replace(each, move=each.move + corner)
            for fabric, corner in zip(self.fabrics, self.corners, strict=True)
            for each in fabric.placements
        ]
        if sum(layer.paths.segment_count for each in placements for layer in each.piece.layers) < _MOST_SEGMENTS_DRAWN:
            return design_of(placements)
        outlines = Paths.concatenate([placed_paths(each.piece.outline, [each]) for each in placements])
        return Design((Drawing((Layer(outlines),)),))


def _kind(piece: Piece) -> dict[str, Any]:
    middle = piece.solid.centroid if piece.solid.contains(piece.solid.centroid) else piece.solid.point_on_surface()
    return {
        "name": piece.name,
        "size": piece.size,
        "rings": _rings(piece.region),
        "middle": (middle.x, middle.y),
        "breadth": piece.solid.area**0.5,
    }


def _rings(area: shapely.Geometry) -> list[list[list[float]]]:
    rings = shapely.get_rings(areas.polygons(area.simplify(area.area**0.5 / 1000)))
    return [shapely.get_coordinates(ring).round(2).tolist() for ring in rings]


def _matrix(placement: Placement) -> list[float]:
    affine = placement.affine
    return [round(part, 5) for each in (affine.across, affine.down, affine.shift) for part in (each.real, each.imag)]
