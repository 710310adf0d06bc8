"""The room that an output has for pieces, and whether it needs them laid out although the job does not ask."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from pipeline.artwork import Design
from pipeline.base.spelling import canonical
from pipeline.compose.composition import Composition
from pipeline.compose.dressing import Dresser
from pipeline.cutting.as_drawn import drawn_pieces
from pipeline.cutting.room import Room
from pipeline.job import Job, Output

_SLACK_MM = 0.01


def room_of(output: Output, fabric: str, job: Job, composition: Composition) -> Room:
    """Machines of one family are ways to choose between. Those of others work on the same sheets, in register."""
    partners = _partners(output, fabric, job)
    areas = [area for other in partners if (area := other.machine.work_area)]
    length, width = (min((area[side] for area in areas), default=math.inf) for side in (0, 1))
    motifs = Design.of(composition.named(index, composition.motif(index)) for index in range(len(job.layers)))
    border = max(other.machine.border(motifs) for other in partners)
    moved = max(sum(step.stage.overhang(other.machine.tool) for step in other.stages) for other in partners)
    takes_panels = all(other.machine.takes_panels for other in partners if other.machine.work_area)
    return Room(length, width, border + moved, border, takes_panels)


def would_slice_pieces(output: Output, chosen: Sequence[int], job: Job, composition: Composition) -> bool:
    """Whether panels would split a design that is nothing but separate pieces, some of which fit the machine."""
    machine, area = output.machine, output.machine.work_area
    if not (area and machine.keeps_pieces_whole) or any(step.stage.is_for_stencil for step in output.stages):
        return False
    if any(other is not output and other.machine.work_area for other in _partners(output, "", job)):
        return False

    def fits(width: float, height: float) -> bool:
        return width <= area[0] + _SLACK_MM and height <= area[1] + _SLACK_MM

    box = composition.as_drawn(chosen).bounds
    drawn = [index for index in chosen if job.layers[index].pattern.draws_pieces]
    pieces = [] if fits(box.width, box.height) else drawn_pieces(composition, drawn)
    if len(pieces) < 2 or not any(fits(each.bounds.width, each.bounds.height) for each in pieces):
        return False
    return _is_all_on_pieces(composition)


def _is_all_on_pieces(composition: Composition) -> bool:
    """Laying out would drop whatever lies between the pieces. This only asks, so nothing that it hears is passed on."""
    asking = copy(composition)
    asking.context = replace(composition.context, warnings=[], notices=[])
    return bool(Dresser(asking).drawn) and all(notice.code != "on-no-piece" for notice in asking.context.notices)


def _partners(output: Output, fabric: str, job: Job) -> list[Output]:
    return [
        other
        for other in job.outputs
        if other is output
        or (type(other.machine) is not type(output.machine) and canonical(other.fabric or fabric) == canonical(fabric))
    ]
