"""A planned job as the page shows it: its figures, and views that can be painted at any zoom."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from pipeline import runner
from pipeline.artwork import Design, Drawing, Layer, Picture, Spacing, View
from pipeline.artwork.convert import to_picture
from pipeline.base.arrays import Array
from pipeline.base.errors import FabricateError
from pipeline.base.spelling import canonical
from pipeline.base.spreadsheet import Spreadsheet
from pipeline.base.units import show_count, show_size, show_time
from pipeline.geometry.plane import Bounds
from pipeline.job import Job, Output, parse_job
from pipeline.job.document import Document
from pipeline.machine import Preview
from pipeline.report.quote import quote_notices
from pipeline.report.result import Result
from pipeline.report.summary import summarise
from pipeline.shop.batch.columns import Columns, filled_in
from pipeline.shop.batch.run import read_list
from pipeline.studio import aids
from pipeline.studio.editing import data_of
from pipeline.studio.layout import LayerBoxes
from pipeline.studio.messages import problem
from pipeline.studio.remedies import notices_of
from pipeline.studio.seam_table import SeamTable

_MARGIN = 0.04
_LEAST_PITCH_PIXELS = 1.3
# A pixel this small a share of the design is far finer than any machine, and still quick to flatten curves for.
_FINEST_SHARE = 2e-7
# Below this share, neighbouring pixels would have the same position in floating point.
_DOUBLES_SHARE = 1e-14
_MOST_PIXELS_A_TILE = 4000
_LAYOUT_CAPTION = "Drag a layer to move it, a corner to size it and the round handle to turn it. Double-click a text."
_SEAMS_CAPTION = "Click two edges that are sewn together, each near the end where they meet."


class JobText(NamedTuple):
    """A job's text, saved or not, and where it lies. The same source always gives the same scene."""

    path: Path
    text: str
    orders: Path | None = None
    """An order list. Its longest cells are shown, as they are the likeliest not to fit."""
    is_final: bool = False
    """Whether markers are searched for as a run would, or only laid out quickly."""

    @property
    def document(self) -> Document:
        """The text as data, not yet checked."""
        return Document.parse(self.text, self.path)

    def read_orders(self) -> Spreadsheet | None:
        """The order list, if there is one."""
        return read_list(self.document, self.orders) if self.orders else None

    def load(self, orders: Spreadsheet | None = None) -> Job:
        """The checked job, which can read only from its own folder."""
        document = self.document
        if orders:
            Columns.of(orders.titles, document)
            cells = sorted((pair for row in orders.rows for pair in row.cells.items()), key=lambda pair: len(pair[1]))
            longest = {canonical(title): text for title, text in cells}
            document = Document(filled_in(document.data, longest), document.places)
        return parse_job(document, self.path, confined=True)


@dataclass
class Pane:
    """One view of the job. Its design is made when it is first looked at."""

    title: str
    make: Callable[[], Design]
    output: int | None = None
    route: tuple[Layer, ...] = ()
    caption: str = ""
    has_scale: bool = True
    """False for a fixed picture, which is measured in its own pixels."""
    room: Callable[[Bounds], Bounds] | None = None
    """From the box around the design to the page, if that is to show more."""
    _pictures: dict[tuple[float, float], Picture] = field(default_factory=dict)

    @cached_property
    def design(self) -> Design:
        return self.make()

    @property
    def page(self) -> Bounds:
        """The design, and some room for the lines along its edges."""
        box = self.design.bounds
        if self.room:
            return self.room(box)
        has_lines = any(isinstance(part, Drawing) for part in self.design.parts)
        return box.grown(_MARGIN * max(box.width, box.height, 1)) if has_lines else box

    def paint(self, view: View, hairline_pixels: float) -> Array:
        """A dense line is painted finer than its pitch. Seen from afar it would fade away, so there is a floor."""
        pitches = [layer.spacing.pitch for layer in self.design.drawing.layers if layer.spacing]
        least_pitch = _LEAST_PITCH_PIXELS * view.pixel_width
        style = hairline_pixels, least_pitch if min(pitches, default=math.inf) < least_pitch else 0.0
        if style not in self._pictures:
            design = self.design.with_drawings(partial(_with_least_pitch, pitch=style[1]))
            self._pictures = {style: to_picture(design, hairline_pixels)}
        return self._pictures[style].paint(view)


def _with_least_pitch(drawing: Drawing, pitch: float) -> Drawing:
    return drawing.with_layers(
        replace(layer, spacing=layer.spacing and Spacing(max(layer.spacing.pitch, pitch))) for layer in drawing.layers
    )


class PlannedJob:
    """A job with its outputs planned, and the views that there are of it."""

    def __init__(self, source: JobText, progress: runner.Progress) -> None:
        self.source = source
        self.orders = source.read_orders()
        self.job = job = source.load(self.orders)
        self.road = road = runner.Road(job, progress, is_preview=not source.is_final)
        self.inputs = road.shared.inputs
        self.inputs += [source.orders] if source.orders else []
        self._pattern = road.loads.pattern
        self.results: list[Result] = []
        self.refusal: FabricateError | None = None
        """Why a machine cannot make the design, which can then still be seen as a pattern."""
        try:
            self.results = [road.plan(output) for output in job.outputs]
        except FabricateError as error:
            self.refusal = error
            self.design = self._pattern()  # A fault in the design itself is no refusal: it is raised here.
        self.panes: dict[str, Pane] = {}
        for index, result in enumerate(self.results):
            self.panes |= {f"{index}/{pane.title}": pane for pane in _panes_of(result, index)}
        self.panes["pattern"] = Pane("Pattern", lambda: self.design, caption="The design, before any machine has it")
        self.layout = LayerBoxes(road.loads, self.results, data_of(source.text))
        self.panes["layout"] = Pane("Layout", self.layout.design, caption=_LAYOUT_CAPTION, room=self.layout.room)
        self.table = SeamTable(self.layout.pieces)
        if len(self.layout.pieces) > 1:
            self.panes["seams"] = Pane("Seams", self.table.design, caption=_SEAMS_CAPTION)
        for index, layer in enumerate(job.layers):
            if tracing := aids.tracing(layer):
                title = f"Trace {layer.options.name or index + 1}" if len(job.layers) > 1 else "Trace"
                self.panes[f"trace/{index}"] = Pane(title, tracing, has_scale=False)

    @cached_property
    def design(self) -> Design:
        """The design before any machine has it."""
        return self._pattern()

    def pane(self, name: str) -> Pane:
        if name not in self.panes:
            raise self.refusal or FabricateError(f"The job has no view called '{name}'.", "Choose another view.")
        return self.panes[name]

    def summary(self) -> dict[str, Any]:
        report = summarise(self.job, self.results)
        folder = self.job.folder.resolve()
        inputs = (path.resolve() for path in self.inputs)
        views = [
            {"name": name, "title": pane.title, "output": pane.output, "caption": pane.caption}
            for name, pane in self.panes.items()
        ]
        return {
            "name": self.job.name,
            "views": views,
            "outputs": [
                headline(entry, result.output) | {"notices": notices_of(result, index, self.road, list(self.panes))}
                for index, (entry, result) in enumerate(zip(report["outputs"], self.results, strict=True))
            ],
            "layers": self.layout.layers(),
            "seams": self.layout.seams(),
            "garment": self.layout.garment(),
            "stages": {output.key[-1]: [step.name for step in output.stages] for output in self.job.outputs},
            "marker": self._marker(),
            "orders": self.orders and {"rows": len(self.orders.rows), "titles": self.orders.titles},
            "lacksShop": bool(quote_notices(self.job)),
            "refusal": self.refusal and problem(self.refusal, self.source.path),
            "inputs": [path.relative_to(folder).as_posix() for path in inputs if path.is_relative_to(folder)],
            "implied": [aids.implied(layer, self.job, self.design) for layer in self.job.layers],
        }

    def _marker(self) -> dict[str, Any] | None:
        """How much cloth the first output that lays pieces out takes, and whether a run would take the same."""
        laid_out = ([each.sheet for each in result.sheets if each.sheet] for result in self.results)
        if not (sheets := next(filter(None, laid_out), None)):
            return None
        used = sum(each.piece.solid.area for sheet in sheets for each in sheet.placements)
        pieces = sum(len(sheet.placements) for sheet in sheets)
        rules = self.job.keys.arrange
        return {
            "isFinal": self.source.is_final or bool(rules and not rules.effort),
            "words": f"{show_count(pieces, 'piece')} on {show_count(len(sheets), 'sheet')}, "
            f"{used / sum(sheet.area for sheet in sheets):.0%} of the cloth used",
        }

    def describe(self, name: str) -> dict[str, Any]:
        """What the page must know of a view before it can ask for a window on it."""
        pane = self.pane(name)
        page = pane.page
        longest, tile = max(page.width, page.height), aids.tile_size(self.design) if pane.has_scale else None
        # A late iteration's tiles are billions of times smaller than the whole.
        finest = min(_FINEST_SHARE * longest, (tile or math.inf) / _MOST_PIXELS_A_TILE)
        return {
            "name": name,
            "page": page,
            "box": pane.design.bounds,
            "hasScale": pane.has_scale,
            "hasRoute": any(len(layer.paths) for layer in pane.route),
            "finestPixel": max(finest, _DOUBLES_SHARE * longest),
            "tile": tile,
            "marks": [(mark.real, mark.imag) for mark in pane.design.drawing.marks],
            "field": self.layout.field(pane.design.bounds) if name == "layout" else None,
            "pieces": self.table.pieces() if name == "seams" else [],
        }


def _panes_of(result: Result, output: int) -> Iterator[Pane]:
    sights = result.plan.sights()
    for sight in sights:
        yield Pane(sight.title, sight.design, output, sight.route)
    for name, preview in (result.more_previews if sights else result.previews()).items():
        title = Path(name).stem.replace("-", " ").capitalize()
        yield Pane(title, partial(_fixed, preview), output, caption=preview.caption, has_scale=False)


def _fixed(preview: Preview) -> Design:
    image = preview.draw()
    return Design((Picture.from_image(image, Bounds(0, 0, *image.size)),))


def headline(output: dict[str, Any], asked: Output) -> dict[str, Any]:
    """One output of a report, in the words that the command line uses."""
    currency, quantity = output["cost"]["currency"], output["quantity"]
    costs = [(item["name"], f"{item['total']:,.2f} {currency}") for item in output["cost"]["items"] if item["total"]]
    if margin := round(output["quote"]["price"] - output["cost"]["total"], 2):
        costs.append(("Margin", f"{margin:,.2f} {currency}"))
    return {
        "name": output["name"],
        "material": output["material"],
        "size": show_size(*output["size_mm"]),
        "time": show_time(output["time_s"]),
        "times": [(name.capitalize(), show_time(seconds)) for name, seconds in output["times_s"].items() if seconds],
        "cost": f"{output['quote']['price']:,.2f} {currency}" + (f" for {quantity:,}" if quantity > 1 else ""),
        "costs": costs,
        "isCalibrated": asked.machine.profile.calibration is not None,
        "hasDefaultRates": bool(asked.terms.defaults),
        "warnings": output["warnings"],
    }
