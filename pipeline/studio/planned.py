"""A planned job as the page shows it: its figures, and views that can be painted at any zoom."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from pipeline import runner
from pipeline.artwork import Design, Drawing, Layer, Picture, Sheet, Spacing, View
from pipeline.artwork.convert import to_picture
from pipeline.base.arrays import Array
from pipeline.base.errors import FabricateError, JobError
from pipeline.base.spelling import canonical
from pipeline.base.spreadsheet import Spreadsheet
from pipeline.base.units import show_size, show_time
from pipeline.context import Context
from pipeline.geometry.plane import Bounds
from pipeline.job import Job, Output, parse_job
from pipeline.job.document import Document
from pipeline.job.model import OrderList
from pipeline.machine import Preview
from pipeline.report.quote import quote_notices
from pipeline.report.result import Result
from pipeline.report.summary import summarise
from pipeline.shop.batch.columns import Columns, filled_in
from pipeline.shop.batch.run import own_list, read_list
from pipeline.studio import aids
from pipeline.studio.editing import data_of
from pipeline.studio.layout import LayerBoxes
from pipeline.studio.marker_view import MarkerView
from pipeline.studio.messages import problem
from pipeline.studio.notices import notices_of
from pipeline.studio.remedies import Remedies, Trouble
from pipeline.studio.seam_table import SeamTable

_MARGIN = 0.04
_LEAST_PITCH_PIXELS = 1.3
# A pixel this small a share of the design is far finer than any machine, and still quick to flatten curves for.
_FINEST_SHARE = 2e-7
# Below this share, neighbouring pixels would have the same position in floating point.
_DOUBLES_SHARE = 1e-14
_MOST_PIXELS_A_TILE = 4000
_LAYOUT_CAPTION = "Drag a layer to move it, a corner to size it and the round handle to turn it. Double-click a text."
_SEAMS_CAPTION = "Click two edges, each near the end where they meet. For part of an edge, click a dot at each end."
_MARKER_CAPTION = "The pieces on the cloth, with a tint for each size. The cloth's length runs from left to right."


class JobText(NamedTuple):
    """A job's text, saved or not, and where it lies. The same source always gives the same scene."""

    path: Path
    text: str
    is_final: bool = False
    """Whether markers are searched for as a run would, or only laid out quickly."""

    @property
    def document(self) -> Document:
        """The text as data, not yet checked."""
        return Document.parse(self.text, self.path)

    def order_list(self) -> OrderList | None:
        """The job's `order-list`, which must lie in its folder."""
        return own_list(self.document, Context(self.path.parent, confined=True))

    def load(self, orders: Spreadsheet | None = None) -> Job:
        """The checked job, which can read only from its own folder.

        Of an order list it takes the longest cells, as they are the likeliest not to fit.
        """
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

    def __init__(
        self, source: JobText, progress: runner.Progress, watch_marker: Callable[[list[Sheet]], None] | None = None
    ) -> None:
        self.source = source
        listed = source.order_list()
        self.orders = read_list(source.document, Path(listed.file), listed.sheet) if listed else None
        self.job = job = source.load(self.orders)
        self.road = road = runner.Road(job, progress, is_preview=not source.is_final, watch_marker=watch_marker)
        self.inputs = road.shared.inputs
        self.inputs += [Path(listed.file)] if listed else []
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
        self.remedies = Remedies(
            source.text, job.folder, self.layout, lambda text: source._replace(text=text).load(self.orders)
        )
        if self.refusal:
            with_buttons(self.refusal, self.remedies, source.path)
        markers = road.loads.cutting_room.markers
        self.marker = MarkerView(markers.values()) if markers and not self.refusal else None
        if self.marker:
            self.panes["marker"] = Pane("Marker", self.marker.design, caption=_MARKER_CAPTION, room=self.marker.room)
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
                headline(entry, result.output)
                | {"notices": list(notices_of(result, index, self.road, list(self.panes), self.remedies))}
                for index, (entry, result) in enumerate(zip(report["outputs"], self.results, strict=True))
            ],
            "layers": self.layout.layers(),
            "seams": self.layout.seams(),
            "garment": self.layout.garment(),
            "stages": {
                output.key[-1]: {
                    "run": [step.name for step in output.stages],
                    "machine": output.machine.default_stages(),
                }
                for output in self.job.outputs
            },
            "marker": self._marker(),
            "orders": self.orders and self._orders(self.orders),
            "lacksShop": bool(quote_notices(self.job)),
            "refusal": self.refusal and problem(self.refusal, self.source.path),
            "inputs": [path.relative_to(folder).as_posix() for path in inputs if path.is_relative_to(folder)],
            "implied": [aids.implied(layer, self.job, self.design) for layer in self.job.layers],
        }

    def _orders(self, orders: Spreadsheet) -> dict[str, Any]:
        listed = self.source.order_list()
        is_chosen = listed and listed.sheet
        sheets = read_list(self.source.document, Path(listed.file)).sheets if listed and is_chosen else orders.sheets
        return {"rows": len(orders.rows), "titles": orders.titles, "sheet": orders.sheets[:1], "sheets": sheets}

    def _marker(self) -> dict[str, Any] | None:
        """Each fabric's sheets, and whether a run would take the same."""
        rules = self.job.keys.arrange
        is_final = self.source.is_final or bool(rules and not rules.effort)
        return {"isFinal": is_final, "fabrics": self.marker.described()} if self.marker else None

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


def with_buttons(error: FabricateError, remedies: Remedies, job: Path) -> FabricateError:
    """An error with the buttons of its remedy, if it is in the job itself and that is YAML."""
    if str(error.file or job) == str(job):
        with suppress(JobError):
            error.buttons = remedies.buttons(Trouble(error.cause, error.remedy, error.key))
    return error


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
