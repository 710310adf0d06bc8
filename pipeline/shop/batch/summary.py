"""The summary of a batch, as CSV and as HTML."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pipeline.base.errors import FabricateError
from pipeline.base.files import cannot_write, long_path, replace_file
from pipeline.base.spreadsheet import to_csv
from pipeline.report.quote import QUOTE_HTML
from pipeline.report.sheet import templates
from pipeline.shop.batch.orders import SUMMARY_CSV, SUMMARY_HTML, Outcome

_COLUMNS = ("row", "name", "folder", "status", "output", "quantity", "minutes", "cost", "price", "currency", "notes")
_SIGNATURES = {
    SUMMARY_CSV: b"\xef\xbb\xbfrow",
    SUMMARY_HTML: b'<header id="fabricate-summary">',
    QUOTE_HTML: b'"fabricate-quote"',
}


def refuse_to_overwrite(out: Path, with_quote: bool = False) -> None:
    """Before any order is made, refuse a summary or quote that is not ours, or that Excel holds open."""
    for name in (SUMMARY_CSV, SUMMARY_HTML, *[QUOTE_HTML] * with_quote):
        if is_ours(out / name) is False:
            cause = f"'{out / name}' is in the way, and is not a {Path(name).stem} as fabricate writes it."
            raise FabricateError(cause, "Move it, or choose another folder with --out.")


def is_ours(path: Path) -> bool | None:
    """Whether a batch wrote this summary or quote. None if it is not there."""
    try:
        with long_path(path).open("r+b") as file:
            return _SIGNATURES[path.name] in file.read()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise cannot_write(path, error) from error


def totals(outcomes: list[Outcome]) -> list[dict[str, Any]]:
    """One for each currency, as nothing is converted."""
    by_currency = defaultdict(list)
    for outcome in outcomes:
        for output in outcome.outputs:
            by_currency[output["currency"]].append(output)
    return [
        {
            "quantity": sum(output["quantity"] for output in outputs),
            "time_s": float(sum(output["time_s"] for output in outputs)),
            "cost": float(sum(output["cost"] for output in outputs)),
            "price": float(sum(output["quote"]["price"] for output in outputs)),
            "currency": currency,
        }
        for currency, outputs in by_currency.items()
    ]


def _cells(line: dict[str, Any]) -> list[Any]:
    line = line | {"minutes": line["time_s"] / 60} if "time_s" in line else line
    return [line.get(column) for column in _COLUMNS]


def write_summary(name: str, outcomes: list[Outcome], out: Path, separator: str, warnings: Sequence[str] = ()) -> None:
    """Made and unchanged orders both count as done, so that a resumed batch sums up as a clean one does."""
    lines: list[dict[str, Any]] = []
    for outcome in outcomes:
        order = {"row": outcome.order.row.number, "name": outcome.order.name}
        if outcome.status == "failed":
            lines.append(order | {"status": "failed", "notes": outcome.error})
        for output in outcome.outputs:
            made = {"folder": outcome.order.folder, "status": "done", "output": output["name"]}
            notes = [f"{title}: {text}" for title, text in outcome.order.notes.items()]
            said = " ".join(filter(None, ["; ".join(notes), *output["warnings"]]))
            lines.append(output | order | made | {"price": output["quote"]["price"], "notes": said})
    sums = totals(outcomes)
    table = [_cells(line) for line in [*lines, *(total | {"status": "total"} for total in sums)]]
    failed = sum(outcome.status == "failed" for outcome in outcomes)
    page = templates().get_template("summary.html")
    html = page.render(
        name=name, lines=lines, totals=sums, done=len(outcomes) - failed, failed=failed, warnings=warnings
    )
    replace_file(out / SUMMARY_CSV, to_csv([_COLUMNS, *table], separator))
    replace_file(out / SUMMARY_HTML, html.encode())
