"""Looking into a file, ours or a customer's, with no job to write."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pipeline import runner
from pipeline.artwork import Artwork, Design, Drawing, Grid, png
from pipeline.base import plugins
from pipeline.base.errors import JobError
from pipeline.base.files import sha256
from pipeline.base.units import show_count, show_length
from pipeline.context import Context, Swatch, Table
from pipeline.context.surroundings import Ordered
from pipeline.geometry import curves
from pipeline.importers import read_artwork
from pipeline.job import load_job
from pipeline.job.load import command_line_errors, load_machine
from pipeline.machine import Description, Machine, Preview, preview
from pipeline.report.result import Result
from pipeline.report.sheet import embedded, templates
from pipeline.report.summary import REPORT_VERSION, as_json
from pipeline.runner import output_folder
from pipeline.shop.piece_list import PieceList

_MOST_LAYERS = 30


def inspect_file(path: Path, folder: Path) -> dict[str, Any]:
    """Write a preview and a page that say what the file holds, and return the same as a report."""
    context = Context()
    description, pieces = _describe(path, context)
    report = {"version": REPORT_VERSION, **_summary(path, description, pieces), "warnings": context.warnings}
    report["notices"] = [notice.as_json() for notice in context.all_notices()]
    offered = {"preview.png": description.preview, "numbered.png": pieces.numbered()}
    previews = {name: shown for name, shown in offered.items() if shown}
    report |= {"previews": list(previews), "outputs": []}
    names = [*previews, output_folder.REPORT_HTML, output_folder.REPORT_JSON]
    with output_folder.replacing(folder, names) as scratch:
        for name, shown in previews.items():
            png.save(shown.draw(), scratch / name)
        page = templates().get_template("inspection.html")
        html = page.render(
            report=report,
            pictures=[(embedded(scratch / name), shown.caption) for name, shown in previews.items()],
            tables=[*pieces.tables(), Table("Content", description.facts), *context.tables],
        )
        (scratch / output_folder.REPORT_HTML).write_text(html, "utf-8", newline="\n")
        (scratch / output_folder.REPORT_JSON).write_text(as_json(report), "utf-8", newline="\n")
    return report


def inspect_on(
    path: Path, machine: str, material: str | None, assignments: Sequence[str], folder: Path
) -> dict[str, Any]:
    """As `inspect`, with the checks, time and cost of running the file as it is. No machine file is written."""
    job = load_machine(machine, material, path.stem, assignments)
    output, said = job.outputs[0], Context()
    description, pieces = _describe(path, said)
    with command_line_errors():
        if type(output.machine).recognises(path):
            if job.keys.pattern or job.keys.layers or job.keys.stages:
                raise JobError("This file is judged as it is, with no pattern or stages to set.", "Remove that --set.")
            context = Context(tool=output.machine.tool, inputs=[*job.inputs, path])
            result = Result(output, output.machine.read(path, context), context)
        else:
            bare = {"name": job.name, "pattern": {"type": "import", "file": str(path)}, "stages": []}
            job = load_job(bare | {"outputs": [{"machine": machine, "material": material}]}, assignments)
            try:
                (result,) = runner.plan(job)
            except JobError as error:
                if error.file is None or (family := _family_of(path)) is None:
                    raise
                cause = f"This file is made for the {family} family, which {output.profile.name} is not in."
                raise JobError(cause, "Name one of that family from `fabricate list machines`.", file=path) from error
        result.context.tables += [Table("Content of the file", description.facts), *pieces.tables()]
        report = runner.write(job, [replace(result, writes_files=False)], folder)
    return report | _summary(path, description, pieces)


def _summary(path: Path, description: Description, pieces: PieceList) -> dict[str, Any]:
    texts = ([cell if isinstance(cell, str) else cell.text for cell in row] for row in description.facts)
    return {
        "file": path.name,
        "sha256": sha256(path),
        "size_mm": description.size and [round(float(side), 3) for side in description.size],
        "content": [[label, ", ".join(values)] for label, *values in texts],
        **pieces.as_json(),
    }


def _family_of(path: Path) -> str | None:
    families: dict[str, type[Machine]] = plugins.load_all("machine")
    return next((name for name, family in families.items() if family.recognises(path)), None)


def _describe(path: Path, context: Context) -> tuple[Description, PieceList]:
    """A garment is read as an order would read it: whole pieces, in all their sizes."""
    no_pieces = PieceList(path, (), False)
    if family := _family_of(path):
        return plugins.load_plugin("machine", family).describe(path, context), no_pieces
    context.ordered = Ordered()
    artwork = shown = read_artwork(path, context)
    pieces = PieceList.of(artwork, path) if isinstance(artwork, Drawing) else no_pieces
    caption = "The file, with hairlines widened"
    if pieces.is_garment:
        shown, caption = pieces.chart(), "The pieces as they are cut, side by side, with sew lines and grain in grey"
    draw = partial(preview.draw, Design((shown,)), preview.whole_view(shown.bounds))
    box = artwork.bounds
    return Description((box.width, box.height), _facts(artwork), Preview(caption, draw)), pieces


def _facts(artwork: Artwork) -> list[list[str | Swatch]]:
    if not isinstance(artwork, Drawing):
        return [["Cells" if isinstance(artwork, Grid) else "Pixels", f"{artwork.columns:,} × {artwork.rows:,}"]]
    facts: list[list[str | Swatch]] = []
    if pieces := dict.fromkeys(layer.piece.name for layer in artwork.layers if layer.piece):
        facts.append(["Pieces", ", ".join(pieces)])
    totals: dict[tuple[str, str, str], Counter[str]] = {}
    for layer in artwork.layers:
        paths = layer.paths
        for role, colour in (("fill", layer.fill), ("line", layer.stroke)):
            if colour:
                counts = {"paths": len(paths), "closed": np.sum(paths.closed), "mm": curves.lengths(paths).sum()}
                totals.setdefault((layer.name, role, colour), Counter()).update(counts)
    for (name, role, colour), total in list(totals.items())[:_MOST_LAYERS]:
        amount = f"{show_count(total['paths'], 'path')}, {total['closed']:,} closed, {show_length(total['mm'])}"
        facts.append([Swatch(colour, f"{name} ({colour} {role})" if name else f"{colour} {role}"), amount])
    if len(totals) > _MOST_LAYERS:
        facts.append(["And more", show_count(len(totals) - _MOST_LAYERS, "layer or colour", "layers or colours")])
    return facts
