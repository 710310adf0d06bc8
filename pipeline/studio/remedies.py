"""Notices as the page shows them: where each is, and the changes that its remedy names, as buttons."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pipeline import runner
from pipeline.base.errors import Key
from pipeline.base.notices import Notice
from pipeline.report.result import Result
from pipeline.studio.editing import data_of, flow

_CHANGE = re.compile(r"`([a-z-]+): ([^`]+)`")
_SHEET = re.compile(r"Sheet (\d+)")

# Only for these is it known where the change belongs, and that it mends the fault.
OWNERS = {
    "outline-gap": "pattern",
    "off-the-page": "pattern",
    "blank-margins": "import",
    "guide-cut": "import",
    "several-colours-cut": "import",
    "backdrop-left-bare": "output",
    "blend-suggested": "output",
    "colours-reduced": "output",
    "narrow-design": "output",
    "pieces-overlap": "job",
    "quantity-not-cut": "job",
}


def notices_of(result: Result, number: int, road: runner.Road, views: list[str]) -> list[dict[str, Any]]:
    """What is said of the output of this number. `views` are the names of all that the job has."""
    return [
        {"code": notice.code, "text": str(notice), "fixes": list(_fixes(notice, result, road))}
        | _whereabouts(notice, result, number, road, views)
        for notice in result.context.all_notices()
    ]


def _fixes(notice: Notice, result: Result, road: runner.Road) -> Iterator[dict[str, Any]]:
    if (owner := _owner(notice, result, road)) is None:
        return
    for name, written in _CHANGE.findall(notice.remedy):
        value = data_of(written)
        # A choice for one colour or layer joins those that are made already.
        values = {(name, part): each for part, each in value.items()} if isinstance(value, dict) else {(name,): value}
        changes = [{"key": (*owner, *key), "typed": flow(each)} for key, each in values.items()]
        yield {"words": f"{name}: {written}", "changes": changes}


def _owner(notice: Notice, result: Result, road: runner.Road) -> Key | None:
    imports = [(*layer.key, "pattern") for layer in road.loads.job.layers if layer.type == "import"]
    owners: dict[str, Key | None] = {
        "pattern": notice.key[:-1] if notice.key[-2:-1] == ("pattern",) else None,
        "import": imports[0] if len(imports) == 1 else None,
        "output": result.output.key,
        "job": (),
    }
    return owners.get(OWNERS.get(notice.code, ""))


def _whereabouts(notice: Notice, result: Result, number: int, road: runner.Road, views: list[str]) -> dict[str, Any]:
    """The view that shows a notice's places, and those places in it."""
    view, shift = None, 0j
    if notice in road.shared.notices:
        view = None if "pattern" in notice.key and _is_moved(notice.key, road) else "layout"
    elif result.sheets and result.sheets[0].sheet is None:
        view, shift = "layout", result.sheets[0].origin
    elif result.output.machine.cuts_pieces:
        sheet = _SHEET.match(notice.text)
        start = f"{number}/{sheet[0]}:" if sheet else f"{number}/"
        view = next((name for name in views if name.startswith(start)), None)
    places = [(place.real, place.imag) for place in notice.moved(shift).places] if view else []
    return {"view": view, "places": places}


def _is_moved(key: Key, road: runner.Road) -> bool:
    """A pattern speaks of places as its file has them, which are others once it is sized or placed."""
    layer = next(each for each in road.loads.job.layers if key[: len(each.key)] == each.key)
    options = layer.options
    placing = options.at, options.centre, options.turn, options.mirror, options.fill, options.scale != 1
    return any((layer.pattern.width, layer.pattern.height, *placing))
