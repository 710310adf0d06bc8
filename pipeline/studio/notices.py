"""Notices as the page shows them: where each is, and the buttons of its remedy."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pipeline import runner
from pipeline.base.errors import Key
from pipeline.base.notices import Notice
from pipeline.job.load import stages_needed_by
from pipeline.job.model import PATTERN_STAGES
from pipeline.report.result import Result
from pipeline.studio.editing import as_written, data_of, flow, value_at
from pipeline.studio.remedies import Remedies, Trouble

_SHEET = re.compile(r"Sheet (\d+)")


def notices_of(
    result: Result, number: int, road: runner.Road, views: list[str], remedies: Remedies
) -> Iterator[dict[str, Any]]:
    """What is said of the output of this number. `views` are the names of all that the job has."""
    output = as_written(data_of(remedies.text), result.output.key)
    for notice in result.context.all_notices():
        view, places = _whereabouts(notice, result, number, road, views)
        trouble = Trouble(notice.text, notice.remedy, notice.key, output, places if view == "layout" else ())
        yield {
            "code": notice.code,
            "text": str(notice),
            "buttons": remedies.buttons(trouble),
            "view": view,
            "places": [(place.real, place.imag) for place in places],
            "layer": _layer_of(notice.key, road),
        }
    yield from _stages_left_out(result, road, remedies.text, output)


def _whereabouts(
    notice: Notice, result: Result, number: int, road: runner.Road, views: list[str]
) -> tuple[str | None, tuple[complex, ...]]:
    """The view that shows a notice's places, and those places in it."""
    view, shift = None, 0j
    if notice in road.shared.notices:
        layer = _layer_of(notice.key, road)
        is_repeated = layer is not None and road.loads.job.layers[layer].options.fill
        view = None if "pattern" in notice.key and is_repeated else "layout"
    elif result.sheets and result.sheets[0].sheet is None:
        view, shift = "layout", result.sheets[0].origin
    elif result.output.machine.cuts_pieces:
        sheet = _SHEET.match(notice.text)
        start = f"{number}/{sheet[0]}:" if sheet else f"{number}/"
        view = next((name for name in views if name.startswith(start)), None)
    return view, notice.moved(shift).places if view else ()


def _layer_of(key: Key, road: runner.Road) -> int | None:
    """The number of the layer that a key lies in."""
    layers = enumerate(road.loads.job.layers)
    return next((index for index, layer in layers if key[: len(layer.key) or 1] == (layer.key or ("pattern",))), None)


def _stages_left_out(result: Result, road: runner.Road, text: str, output: Key) -> Iterator[dict[str, Any]]:
    """Someone who adds a pattern by mouse cannot see that a typed list of stages keeps its own from running."""
    lists = ((key, value_at(data_of(text), key)) for key in ((*output, "stages"), ("stages",)))
    key, written = next((pair for pair in lists if pair[1] is not None), ((), None))
    missing = [name for name in stages_needed_by(road.loads.job.layers) if name not in flow(written)]
    run = [step.name for step in result.output.stages]
    if key and PATTERN_STAGES not in flow(written) and (missing := [name for name in missing if name not in run]):
        entries = written if isinstance(written, list) else [written]
        change = {"key": key, "typed": flow([PATTERN_STAGES, *entries])}
        yield {
            "code": "stage-left-out",
            "text": f"The list of stages leaves out {' and '.join(missing)}, which a pattern of this job needs.",
            "buttons": [{"words": "Add the patterns' stages", "changes": [change]}],
            "view": None,
            "places": [],
            "layer": None,
        }
