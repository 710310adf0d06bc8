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
from pipeline.base.spelling import canonical
from pipeline.base.units import show_size
from pipeline.colour import lightness
from pipeline.compose.layer import JobLayer
from pipeline.geometry.plane import Bounds
from pipeline.job import Output
from pipeline.patterns.imported import Import
from pipeline.report.result import Result
from pipeline.runner.loads import Loads
from pipeline.studio.editing import as_written, value_at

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
        """The first bed or hoop. Without an `origin`, a hoop is centred on the design and a bed starts at its corner.

        `key` is that of the `origin` which keeps it where it is, if the machine takes one for this job.
        """
        output = next((each for each in self.job.outputs if each.machine.work_area), None)
        if output is None or (area := output.machine.work_area) is None:
            return None
        machine, result = output.machine, next((each for each in self.results if each.output is output), None)
        is_laid_out = self.job.keys.order or self.job.keys.arrange or output.fabric or machine.takes_panels
        takes_origin = hasattr(machine.settings, "origin") and not is_laid_out
        origin = getattr(machine.settings, "origin", None) if takes_origin else None
        is_centred = hasattr(machine.profile, "hoops")
        own = Bounds.around([each for each in map(self.box_of, self._made_by(output)) if each] or [box])
        anchor = complex(*origin) if origin else own.centre if is_centred else own.origin
        if is_centred:
            width, height = result.plan.figures().get("hoop_mm", area) if result else area
            title, corner = f"Hoop, {show_size(width, height)}", anchor - complex(width, height) / 2
        else:
            title, corner = "Conveyor" if math.isinf(area[0]) else f"Bed, {show_size(*area)}", anchor
            width, height = min(area[0], 100 * max(box.width, area[1])), area[1]
        return {
            "title": title,
            "box": (corner.real, corner.imag, corner.real + width, corner.imag + height),
            "isCentred": is_centred,
            "anchor": (anchor.real, anchor.imag),
            "isPinned": bool(origin),
            "key": (*as_written(self.written, output.key), "origin") if takes_origin else None,
            "layers": self._made_by(output),
        }

    def _made_by(self, output: Output) -> list[int]:
        names = set(map(canonical, output.layers or ()))
        shown = self.loads.shown
        return [index for index in shown if not names or canonical(self.job.layers[index].options.name) in names]

    def room(self, box: Bounds) -> Bounds:
        """The design with space to move things about in, and all of its hoop or the corner of its bed."""
        field, longest = self.field(box), max(box.width, box.height, 1)
        if field and field["isCentred"]:
            return Bounds.around([box, Bounds(*field["box"])]).grown(_ROOM * longest / 2)
        box = Bounds.around([box, Bounds(*field["anchor"] * 2)]) if field else box
        return box.grown(_ROOM * longest)

    def box_of(self, index: int) -> Bounds | None:
        """Around a layer. A fill has none of its own."""
        return None if self.job.layers[index].options.fill else self.composition.placed(index).artwork.bounds

    def parts_of(self, index: int) -> set[str]:
        """The colours and the names of the parts of a layer's drawing, in their canonical spelling."""
        motif = self.composition.motif(index)
        parts = motif.layers if isinstance(motif, Drawing) else ()
        return {canonical(each) for part in parts for each in (part.name, part.stroke, part.fill) if each}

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
            "sizes": self.sizes(index),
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

    def sizes(self, index: int) -> list[tuple[tuple[str, ...], float]]:
        """The keys of a layer that grow with it, each with its present value."""
        layer = self.job.layers[index]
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
