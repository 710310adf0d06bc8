"""The pieces of an inspected file: as a table, as entries of the report, as a picture and as a job to start from."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pipeline.artwork import Drawing, Hands, Layer, Piece
from pipeline.artwork.outlines import outlines_in
from pipeline.base.spelling import canonical
from pipeline.base.units import show_count, show_size
from pipeline.compose.sharing import with_own_artwork
from pipeline.context import Swatch, Table
from pipeline.cutting.seams.pictures import numbered
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.importers.remarks import as_yaml
from pipeline.lettering import Setting, default_font, set_text
from pipeline.machine import Preview

COLUMNS = ("Piece", "Quantity", "Fabric", "Measures", "Sizes")

# A drawing with more outlines or lines than this is a picture, such as a lace.
_MOST_OUTLINES, _MOST_PATHS = 100, 2000
_MOST_NUMBERED = 60
_INK, _GUIDE, _NOTCH = "#1A1A1A", "#8A9BB0", "#D62718"


@dataclass(frozen=True)
class PieceList:
    """What an `order` could take from one file."""

    path: Path
    pieces: tuple[Piece, ...]
    is_garment: bool
    """Whether the file itself names its pieces. Otherwise they are its outermost cut outlines."""

    @classmethod
    def of(cls, drawing: Drawing, path: Path) -> PieceList:
        """Like shapes of one name are one entry."""
        if drawing.pieces or sum(len(layer.paths) for layer in drawing.layers) > _MOST_PATHS:
            return cls(path, drawing.pieces, bool(drawing.pieces))
        if not any(layer.would_be_cut for layer in drawing.layers):
            return cls(path, (), False)
        found = outlines_in(drawing, _MOST_OUTLINES)
        shapes = with_own_artwork(drawing, found)[0] if found.are_cut and not found.is_one_for_all else []
        kinds = [(piece.name or path.stem, _measures(piece)) for piece in shapes]
        counts, firsts = Counter(kinds), dict(zip(kinds, shapes, strict=True))
        return cls(path, tuple(replace(firsts[k], name=k[0], hands=Hands(n)) for k, n in counts.items()), False)

    @property
    def sizes(self) -> list[str]:
        """From the smallest to the largest."""
        widest = sorted(self.pieces, key=lambda piece: (-len(piece.grades), -piece.solid.area))
        return list(dict.fromkeys(size for piece in widest for size in _sizes_of(piece)))

    @property
    def fabrics(self) -> list[str]:
        """Each that a piece names, once."""
        named = {canonical(piece.fabric): piece.fabric for piece in reversed(self.pieces) if piece.fabric}
        return list(named.values())[::-1]

    def as_json(self) -> dict[str, Any]:
        """The keys that `report.json` gains."""
        entries = [
            {
                "name": piece.name,
                "size": piece.size,
                "sizes": _sizes_of(piece),
                "fabric": piece.fabric,
                "quantity": piece.hands._asdict(),
                "size_mm": [round(piece.bounds.width, 3), round(piece.bounds.height, 3)],
            }
            for piece in self.pieces
        ]
        return {"pieces": entries, "sizes": self.sizes, "fabrics": self.fabrics, "starter_job": self.job()}

    def tables(self) -> list[Table]:
        """For the page."""
        rows: list[list[str | Swatch]] = [list(piece_row(entry)) for entry in self.as_json()["pieces"]]
        note = "Save it as a .yaml file in the folder where you ran this, and put in your own numbers and machine."
        return (
            [Table("Pieces", rows, COLUMNS), Table("A job to start from", code=self.job() or "", note=note)]
            if rows
            else []
        )

    def job(self) -> str | None:
        """A job that cuts one garment, or one set of the shapes."""
        if not self.pieces:
            return None
        shown = Counter(piece.size for piece in self.pieces if piece.grades).most_common(1)
        if shown:
            counts = ", ".join(f"{as_yaml(size)}: {int(size == shown[0][0])}" for size in self.sizes)
            amount = f"sizes: {{{counts}}}  # garments of each size"
        else:
            amount = "count: 1"
        first = self.pieces[0]
        lines = [
            f"pattern: {{type: import, file: {as_yaml(self.path.as_posix())}}}",
            "order:",
            f"  {amount}",
            f"  # pieces: {{{as_yaml(first.name)}: 2}}  # for each garment, in place of what the file says",
            "arrange: {width: 150 cm, gap: 3 mm}" if self.is_garment else "arrange: {gap: 3 mm}",
            "outputs:",
        ]
        machine, material = ("conveyor-1600", "jersey") if self.is_garment else ("trotec-speedy-300", "felt")
        lines.append(f"  - {{machine: {machine}, material: {material}}}")
        if self.fabrics[1:]:
            lines[-1] += f"  # each fabric gets its own sheets; for one alone, add fabric: {as_yaml(self.fabrics[0])}"
        return "\n".join(lines) + "\n"

    def side_by_side(self) -> list[Piece]:
        """The pieces in rows, with room for a name under each. Pattern CAD often saves them one on another."""
        gap = 4 * self._letter_height
        sides = [
            (max(piece.bounds.width, self._name_width(piece)) + gap, piece.bounds.height + gap) for piece in self.pieces
        ]
        widest = max(math.sqrt(2 * sum(width * height for width, height in sides)), *(width for width, _ in sides))
        placed, corner, row_height = [], 0j, 0.0
        for piece, (width, height) in sorted(zip(self.pieces, sides, strict=True), key=lambda entry: -entry[1][1]):
            if corner.real + width > widest:
                corner, row_height = 1j * (corner.imag + row_height), 0.0
            placed.append(replace(piece, grades=()).transformed(Affine.move(corner - piece.bounds.origin)))
            corner, row_height = corner + width, max(row_height, height)
        return placed

    def chart(self) -> Drawing:
        """Each piece as it will be cut, with its sew line, grain and name."""
        layers = []
        for piece in self.side_by_side():
            layers += [Layer(Paths.concatenate([piece.sew_line, piece.drill_marks, _grain_arrow(piece)]), "", _GUIDE)]
            layers += [replace(each, stroke=_NOTCH if each.role == "notch" else _INK) for each in piece.layers]
            letters, box = set_text(_drawable(piece.name), default_font(), Setting(self._letter_height))
            foot = complex(piece.bounds.left, piece.bounds.bottom + self._letter_height)
            layers.append(Layer(curves.transform(letters, Affine.move(foot - box.origin)), stroke=None, fill=_INK))
        return Drawing().with_layers(layers)

    def numbered(self) -> Preview | None:
        """The corners and notches as `seams` takes them, in the sample size, if there are pieces to sew together."""
        if not (1 if self.is_garment else 2) <= len(self.pieces) <= _MOST_NUMBERED:
            return None
        samples = [next((each for each in (own, *own.grades) if each.is_sample), own) for own in self.pieces]
        return Preview("For `seams`: corners are numbered in blue, and notches in red", partial(numbered, samples))

    @property
    def _letter_height(self) -> float:
        return 0.018 * math.sqrt(sum(piece.bounds.width * piece.bounds.height for piece in self.pieces)) or 1.0

    def _name_width(self, piece: Piece) -> float:
        return 0.85 * self._letter_height * len(_drawable(piece.name))


def piece_row(entry: dict[str, Any]) -> tuple[str, ...]:
    """An entry of the report's `pieces`, in words, under `COLUMNS`."""
    as_drawn, mirrored = entry["quantity"].values()
    pairs = min(as_drawn, mirrored)
    counts = [show_count(pairs, "pair")] * bool(pairs) + [str(as_drawn - pairs)] * (as_drawn > pairs)
    counts += [f"{mirrored - pairs} mirrored"] * (mirrored > pairs)
    measures = show_size(*entry["size_mm"]) + f" in {entry['size']}" * bool(entry["sizes"][1:])
    return entry["name"], " and ".join(counts) or "0", entry["fabric"], measures, ", ".join(entry["sizes"])


def _sizes_of(piece: Piece) -> list[str]:
    """A piece knows its other sizes in the file's order, but not its own place among them."""
    sizes, areas = [each.size for each in piece.grades], [round(each.solid.area) for each in piece.grades]
    is_falling = areas[:1] > areas[-1:]
    sizes, own = sizes[::-1] if is_falling else sizes, round(piece.solid.area)
    if len({own, *areas}) == 1 and all(size.isdecimal() for size in (*sizes, piece.size)):
        return sorted((*sizes, piece.size), key=int)
    sizes.insert(sum(area < own for area in areas), piece.size)
    return list(filter(None, sizes))


def _measures(piece: Piece) -> str:
    return show_size(piece.bounds.width, piece.bounds.height)


def _drawable(name: str) -> str:
    lacking = default_font().lacks(name)
    return "".join("?" if letter in lacking else letter for letter in name[:40]).strip() or "?"


def _grain_arrow(piece: Piece) -> Paths:
    if not piece.grain or piece.solid.is_empty:
        return Paths.empty()
    (x, y), (edge_x, edge_y) = shapely.get_coordinates(shapely.maximum_inscribed_circle(piece.solid, 1.0))
    along = 0.7 * math.hypot(edge_x - x, edge_y - y) * piece.grain / abs(piece.grain)
    tip = complex(x, y) + along
    corners = [tip - 2 * along, tip, tip - along * (0.3 + 0.12j), tip - along * (0.3 - 0.12j), tip]
    return Paths.from_vertices(np.array(corners))
