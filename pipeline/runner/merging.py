"""Gathering what was said of each load into what is said of the output."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from pipeline.base.notices import Notice
from pipeline.context import Context
from pipeline.machine.sheets import added_up
from pipeline.runner.loads import Load

_NAMED = 8


def merge_into(context: Context, loads: list[Load]) -> None:
    """Each kind of trouble is told once, as on the first sheet that has it, with the numbers of the others."""
    context.figures |= added_up([load.context.figures for load in loads])
    if len(loads) == 1:
        context.tables += loads[0].context.tables
        for notice in loads[0].context.all_notices():
            context.tell(notice)
        return
    found: dict[tuple[str, object], list[tuple[int, Notice]]] = defaultdict(list)
    titles: set[str] = set()
    for number, load in enumerate(loads, 1):
        for notice in load.context.all_notices():
            found[notice.code, bool(notice.places) or notice.text].append((number, notice))
        new = [table for table in load.context.tables if table.title not in titles]
        context.tables += [replace(table, title=f"{table.title}: sheet {number}") for table in new]
        titles |= {table.title for table in new}
    for (first, notice), *others in found.values():
        numbers = [str(number) for number, _ in others]
        if notice.places or len(numbers) + 1 < len(loads):
            also = f" (and {', '.join(numbers[:_NAMED])}{' …' * (len(numbers) > _NAMED)})" if numbers else ""
            notice = replace(notice, text=f"Sheet {first}{also}: {notice.text}")
        context.tell(notice)
