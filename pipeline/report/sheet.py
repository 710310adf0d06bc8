"""The job sheet: one self-contained, printable page of HTML."""

from __future__ import annotations

import base64
import io
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from pipeline.base import units
from pipeline.base.options import Options
from pipeline.base.spelling import canonical
from pipeline.context import Table
from pipeline.job import Job, Output
from pipeline.report.cloth import cloth_tables
from pipeline.report.cutting_map import cutting_maps
from pipeline.report.quote import are_parts
from pipeline.report.result import Result
from pipeline.report.template_cache import TemplateCache


@cache
def templates() -> jinja2.Environment:
    """The HTML templates, which escape every value."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        bytecode_cache=TemplateCache(),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(time=units.show_time, money="{:,.2f}".format, size=lambda size: units.show_size(*size))
    return environment


def render_sheet(job: Job, results: list[Result], report: dict[str, Any], folder: Path) -> str:
    """The sheet for outputs whose previews have been drawn into `folder`."""
    sections = [
        {
            "summary": summary,
            "machine": result.output.machine.profile.title or summary["machine"],
            "material": result.output.machine.material.title or summary["material"],
            "pictures": [
                (
                    preview.caption,
                    embedded(folder / result.output.name / name),
                )
                for name, preview in result.previews().items()
            ],
            "thumbnail": _thumbnail(folder / summary["previews"][0]) if len(results) > 1 else None,
            "maps": cutting_maps(result, summary["sheets"]),
            "tables": [
                *_order_tables(job, report),
                *cloth_tables(summary, result),
                *result.plan.tables(),
                *result.context.tables,
                *_design_tables(job, result.output),
            ],
            "caveats": _caveats(result.output),
        }
        for result, summary in zip(results, report["outputs"], strict=True)
    ]
    warned: dict[str, list[str]] = {}
    for summary in report["outputs"]:
        for warning in dict.fromkeys(summary["warnings"]):
            warned.setdefault(warning, []).append(summary["name"])
    shared = {warning: names for warning, names in warned.items() if len(names) > 1}
    return (
        templates()
        .get_template("sheet.html")
        .render(report=report, sections=sections, shared=shared, are_parts=are_parts(job))
    )


def embedded(path: Path) -> str:
    """A file as base 64, to stand inside a page."""
    return base64.b64encode(path.read_bytes()).decode()


def _thumbnail(path: Path) -> str:
    png = io.BytesIO()
    with Image.open(path) as image:
        small = image.convert("RGB")
    small.thumbnail((400, 400))
    small.save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode()


def _order_tables(job: Job, report: dict[str, Any]) -> list[Table]:
    tables = [Table("Notes", [[title, text] for title, text in job.keys.notes.items()])] if job.keys.notes else []
    if quote := report["quote"]:
        table = Table("Quote", [["Customer", ", ".join(filter(None, [quote["customer"], quote["reference"]]))]])
        for number, option in enumerate(quote["options"], 1):
            amount = f"{option['total']:,.2f} {option['currency']}"
            amount += f": {option['price']:,.2f} and {option['tax']:,.2f} tax" * bool(option["tax"])
            table.rows.append([f"Option {number}" if quote["options"][1:] else "Total", amount])
        tables.append(table)
    return tables


def _design_tables(job: Job, output: Output) -> list[Table]:
    table = Table("Design")
    for layer in job.layers:
        if output.layers and canonical(layer.options.name) not in map(canonical, output.layers):
            continue
        name = layer.options.name or "Pattern"
        table.rows.append([name, _described(layer.type, layer.pattern, only_set=True)])
    stages = [_described(step.name, step.stage, only_set=False) for step in output.stages]
    table.rows.append(["Stages", " → ".join(stages) or "none"])
    return [table] if job.layers else []


def _described(name: str, options: Options, only_set: bool) -> str:
    values = options.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=only_set)
    shown = [f"{key} {_as_typed(value)}" for key, value in values.items()]
    shown = [text if len(text) < 80 else f"{text[:77]}…" for text in shown]
    return f"{name} ({', '.join(shown)})" if shown else name


def _as_typed(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_as_typed(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_typed, value))}]"
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _caveats(output: Output) -> list[str]:
    caveats = []
    if calibration := output.machine.profile.calibration:
        caveats.append(f"The time is calibrated, on {units.show_count(calibration.runs, 'measured run')}.")
        if calibration.not_found:
            caveats.append(f"These figures are still defaults: {', '.join(calibration.not_found)}.")
    elif "timing" in output.profile.own_keys:
        caveats.append("The time rests on figures that the shop typed in: this machine has not been calibrated.")
    else:
        caveats.append("The time rests on default figures: this machine has not been calibrated.")
    if output.terms.defaults:
        caveats.append(f"The hourly rate for {' and for '.join(output.terms.defaults)} is a default, not this shop's.")
    if output.has_default_material_prices:
        caveats.append("Material prices are defaults, not this shop's.")
    return caveats
