"""A job's layers as they are drawn, and what the page must know to move them and to order their pieces."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from pipeline.artwork import Design, Drawing, Layer, Piece, operation_of_stroke
from pipeline.base.errors import FabricateError
from pipeline.base.options import one_or_many
from pipeline.base.units import show_size
from pipeline.colour import lightness
from pipeline.compose.layer import JobLayer
from pipeline.geometry.plane import Bounds
from pipeline.patterns.imported import Import
from pipeline.report.result import Result
from pipeline.runner.loads import Loads
from pipeline.studio.editing import value_at

_ROOM = 0.2
_MOST_COLOURS = 24
_MOST_PIECES = 100
_USUAL_CAPITAL_MM = 10


class LayerBoxes:
    """Boxes are in millimetres, in the coordinates that a layer's `at` and `centre` are given in."""

    def __init__(self, loads: Loads, results: Sequence[Result], written: Any) -> None:
        self.written = written
        self.loads, self.job, self.composition, self.results = loads, loads.job, loads.composition, results

    def design(self) -> Design:
        """The layers that are not hidden, with nothing laid out."""
        return self.loads.as_drawn(self.loads.shown)

    def field(self, box: Bounds) -> dict[str, Any] | None:
        """The first machine's hoop, which is centred on the design, or its bed, which starts at the top left."""
        machine = self.job.outputs[0].machine
        if not (area := machine.work_area):
            return None
        if hasattr(machine.profile, "hoops"):
            width, height = self.results[0].plan.figures().get("hoop_mm", area) if self.results else area
            title, corner = f"Hoop, {show_size(width, height)}", box.centre - complex(width, height) / 2
        else:
            title, corner = "Conveyor" if math.isinf(area[0]) else f"Bed, {show_size(*area)}", box.origin
            width, height = min(area[0], 100 * max(box.width, area[1])), area[1]
        edges = corner.real, corner.imag, corner.real + width, corner.imag + height
        return {"title": title, "box": edges, "isCentred": hasattr(machine.profile, "hoops")}

    def room(self, box: Bounds) -> Bounds:
        """The design with space to move things about in, and all of its hoop."""
        field, longest = self.field(box), max(box.width, box.height, 1)
        if field and field["isCentred"]:
            return Bounds.around([box, Bounds(*field["box"])]).grown(_ROOM * longest / 2)
        return box.grown(_ROOM * longest)

    def layers(self) -> list[dict[str, Any]]:
        """For each layer, where it is and what sets its size."""
        return [self._described(index, layer) for index, layer in enumerate(self.job.layers)]

    def _described(self, index: int, layer: JobLayer) -> dict[str, Any]:
        options = layer.options
        placed = None if options.fill else self.composition.placed(index)
        return {
            "name": options.name,
            "type": layer.type,
            "box": placed and placed.artwork.bounds,
            "isHidden": options.hidden,
            "isCut": bool(placed and layer.pattern.draws_pieces and placed.has_cut_pieces),
            "fills": options.fill,
            "centredOn": options.centre if isinstance(options.centre, str) else None,
            "turn": options.turn,
            "lines": self._lines(layer),
            "sizes": self._sizes(index, layer),
            "colours": self._colours(index, layer) if isinstance(layer.pattern, Import) else [],
        }

    def _lines(self, layer: JobLayer) -> list[str]:
        """A text as the job writes it, with any `{Column}` still in it."""
        written = value_at(self.written, (*layer.key, "pattern", "text"))
        lines = one_or_many(written) or ()
        return [f"{{{next(iter(line), '')}}}" if isinstance(line, dict) else str(line) for line in lines]

    def seams(self) -> list[list[dict[str, Any]]]:
        """The two edges of each seam. A patch has none."""
        return [
            [{"piece": side.piece, "ends": [side.from_, side.to]} for side in seam] if isinstance(seam, tuple) else []
            for seam in self.job.keys.seams or ()
        ]

    def _sizes(self, index: int, layer: JobLayer) -> list[tuple[tuple[str, ...], float]]:
        """The keys of a layer that grow with it, each with its present value."""
        given: list[tuple[tuple[str, ...], float]] = [
            (("pattern", side), size) for side in ("width", "height") if (size := getattr(layer.pattern, side))
        ]
        if not given and layer.type == "text":
            return [(("pattern", "height"), _USUAL_CAPITAL_MM)]
        return given or [(("scale",), layer.options.scale)]

    def _colours(self, index: int, layer: JobLayer) -> list[dict[str, Any]]:
        """Each colour of an imported drawing, and what a laser does with it."""
        motif, chosen = self.composition.motif(index), getattr(layer.pattern, "colours", None)
        if not isinstance(motif, Drawing) or motif.pieces or layer.options.operation:
            return []
        found: dict[str, str] = {}
        for part in motif.layers:
            found |= {colour: _operation(part, colour) for colour in (part.fill, part.stroke) if colour}
        found |= chosen if isinstance(chosen, dict) else {}
        return [{"colour": colour, "operation": found[colour]} for colour in sorted(found)[:_MOST_COLOURS]]

    @cached_property
    def pieces(self) -> list[Piece]:
        """The named pieces of imported files. None if there are too many to list."""
        if not any(self._names_pieces(index) for index in self.loads.shown):
            return []
        try:
            drawn = dict.fromkeys(each.piece for each in self.loads.cutting_room.dresser.drawn if each.piece.name)
        except FabricateError:  # Whatever lays them out says why.
            return []
        return list(drawn) if len(drawn) <= _MOST_PIECES else []

    def _names_pieces(self, index: int) -> bool:
        layer = self.job.layers[index]
        if not isinstance(layer.pattern, Import) or layer.options.fill:
            return False
        return bool(self.composition.placed(index).listed(_MOST_PIECES))

    def garment(self) -> dict[str, Any]:
        """The sizes that can be ordered, from the smallest, and how many of each piece one garment takes."""
        areas: Counter[str] = Counter()
        for piece in (piece for piece in self.pieces if piece.grades):
            areas.update({each.size: each.solid.area for each in (piece, *piece.grades)})
        pieces = {piece.name: _amount(*piece.hands) for piece in self.pieces}
        return {"sizes": sorted(areas, key=areas.__getitem__), "pieces": list(pieces.items())}


def _operation(layer: Layer, colour: str) -> str:
    if layer.operation or colour == layer.stroke:
        return layer.operation or operation_of_stroke(colour)
    return "engrave" if lightness(colour) < 0.5 else "skip"


def _amount(as_drawn: int, mirrored: int) -> str:
    return f"{mirrored} pair" if mirrored and mirrored == as_drawn else str(as_drawn + mirrored)
