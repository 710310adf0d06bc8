"""Cutting the orders of a list from shared sheets."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pipeline import runner
from pipeline.artwork.outlines import MAX_PIECES
from pipeline.base.errors import JobError
from pipeline.base.files import safe_name
from pipeline.cutting.options import Arrange
from pipeline.cutting.shared_room import Share, SharedRoom
from pipeline.job import Job, record
from pipeline.job.document import Document
from pipeline.report.quote import items_of
from pipeline.shop.batch.orders import BatchOrder, Outcome, failed, in_brief, job_for


class _Row(NamedTuple):
    order: BatchOrder
    job: Job
    road: runner.Road


def make_together(
    name: str,
    orders: Sequence[BatchOrder],
    template: Document,
    job_path: Path,
    out: Path,
    progress: Callable[[str], None],
) -> list[Outcome]:
    """Orders with the same machines, materials and settings share sheets, and a folder. A bad one stops no other."""
    _require_few(orders)
    outcomes: list[Outcome] = []
    groups: dict[str, list[_Row]] = {}
    for count, order in enumerate(orders):
        progress(f"Drawing {count} of {len(orders)} orders")
        try:
            job = _laid_out(job_for(order, template, job_path))
            road = _checked_road(job)
            groups.setdefault(_likeness(job), []).append(_Row(order, job, road))
        except Exception as error:
            outcomes.append(failed(order, error))
    folders: set[str] = set()
    for number, rows in enumerate(groups.values(), 1):
        material = rows[0].job.outputs[0].material
        folder = safe_name(f"together-{material.name}" if material else "together")
        folder = f"{folder}-{number}" if folder in folders else folder
        folders.add(folder)
        try:
            outcomes += _make_group(name, rows, out / folder, progress)
        except Exception as error:
            outcomes += [failed(row.order, error) for row in rows]
    return outcomes


def _require_few(orders: Sequence[BatchOrder]) -> None:
    """Before any is drawn: each row is a piece at the least, as many times as its quantity."""
    quantities = (order.row.get("quantity") for order in orders)
    if (count := sum(int(each[:9]) if each.isdecimal() else 1 for each in quantities)) > MAX_PIECES:
        cause = f"The list has at least {count:,} pieces, past the limit of {MAX_PIECES:,} for --together."
        raise JobError(cause, "Split the list.")


def _laid_out(job: Job) -> Job:
    if job.keys.quote.customer:
        raise JobError(
            "Orders that share sheets share one quote, and this one has a customer of its own.",
            "Make the column a note, or leave out --together.",
        )
    return replace(job, keys=job.keys.model_copy(update={"arrange": job.keys.arrange or Arrange()}))


def _checked_road(job: Job) -> runner.Road:
    """An order that could not be made alone is refused now. Its pieces stay drawn and dressed for the shared sheets."""
    road = runner.Road(job)
    road.loads.cutting_room.only_tries_fit = True
    for output in job.outputs:
        road.check(output)
    return road


def _likeness(job: Job) -> str:
    resolved = record.resolved(job)
    names = [layer.get("name") for layer in resolved["layers"]]
    return json.dumps([names, *(resolved.get(key) for key in ("outputs", "arrange", "quote", "rates"))], sort_keys=True)


def _make_group(name: str, rows: list[_Row], folder: Path, progress: Callable[[str], None]) -> list[Outcome]:
    first = rows[0].job
    notes = {
        _title(row.order): "; ".join(f"{title}: {text}" for title, text in row.order.notes.items())
        for row in rows
        if row.order.notes
    }
    job = replace(first, name=name, keys=first.keys.model_copy(update={"quantity": 1, "order": None, "notes": notes}))
    road = runner.Road(job, progress)
    road.shared.notices.clear()
    road.shared.warnings.clear()
    shares = [Share(_title(row.order), row.road.loads.cutting_room, row.job.keys.quantity) for row in rows]
    room = road.loads.cutting_room = SharedRoom(road.loads.composition, job.keys.arrange, shares)
    results = [road.plan(output) for output in job.outputs]
    # Without layers, the report holds no job: no single one would make these sheets again.
    report = runner.write(replace(job, layers=()), results, folder, progress)

    parts = [
        _shared_out(output, [room.area_of(share, asked.fabric) for share in shares])
        for output, asked in zip(report["outputs"], job.outputs, strict=True)
    ]
    outcomes = []
    for row, own in zip(rows, zip(*parts, strict=True), strict=True):
        outputs = [each | {"quantity": row.job.keys.quantity, "warnings": row.road.shared.warnings} for each in own]
        briefs, items = tuple(map(in_brief, outputs)), tuple(items_of(row.job, outputs))
        outcomes.append(Outcome(replace(row.order, folder=folder.name), "made", briefs, items=items))
    # What is said of the sheets themselves is told once, with the first order.
    briefs = tuple(
        brief | {"warnings": output["warnings"]}
        for brief, output in zip(outcomes[0].outputs, report["outputs"], strict=True)
    )
    return [replace(outcomes[0], outputs=briefs), *outcomes[1:]]


def _title(order: BatchOrder) -> str:
    """Two orders of one name are told apart by their rows."""
    return order.name if order.folder == safe_name(order.name) else f"{order.name} (row {order.row.number})"


def _shared_out(output: dict[str, Any], areas: list[float]) -> list[dict[str, Any]]:
    """Each order's share of the time, cost and price is that of its pieces' area."""
    costs, prices = (_in_cents(amount, areas) for amount in (output["cost"]["total"], output["quote"]["price"]))
    return [
        output
        | {
            "time_s": output["time_s"] * area / sum(areas),
            "cost": output["cost"] | {"total": cost},
            "quote": output["quote"] | {"price": price},
        }
        for area, cost, price in zip(areas, costs, prices, strict=True)
    ]


def _in_cents(amount: float, weights: list[float]) -> list[float]:
    """Shares that add up to the amount exactly."""
    cents, total = round(100 * amount), sum(weights)
    marks = [round(cents * so_far / total) for so_far in accumulate(weights, initial=0)]
    return [(end - start) / 100 for start, end in pairwise(marks)]
