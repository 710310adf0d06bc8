"""The work that is done in a worker process, which keeps the last scene that it planned."""

from __future__ import annotations

import importlib
import io
import json
import struct
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from PIL import Image

from pipeline import runner
from pipeline.artwork import Design, View
from pipeline.base import plugins
from pipeline.base.errors import FabricateError
from pipeline.base.units import MM_PER_UNIT
from pipeline.colour import BARE
from pipeline.context import Context
from pipeline.geometry import curves
from pipeline.geometry.plane import Bounds
from pipeline.studio import aids, runs
from pipeline.studio.marker_view import FabricView
from pipeline.studio.planned import JobText, Pane, PlannedJob, with_buttons
from pipeline.studio.remedies import Remedies

MAX_ROUTE_POINTS = 3_000_000
THUMBNAIL_PIXELS = 420

_ROUTE_FLATNESS = 2e-5
# An export's hairlines look as they would on a screen of this many pixels.
_SCREEN_PIXELS = 1400


class Tasks:
    """`progress` reports what is being done, and raises if the result is no longer wanted.

    `found` is given each better layout of a fabric while a marker is searched for.
    """

    def __init__(
        self, progress: runner.Progress, found: Callable[[dict[str, Any]], None] = lambda fabric: None
    ) -> None:
        self.progress, self.found = progress, found
        self.scene: PlannedJob | None = None

    def warm_up(self) -> None:
        """Pay for the imports, numba's too, before anyone is waiting."""
        kinds: tuple[plugins.Kind, ...] = ("pattern", "stage", "machine")
        for kind in kinds:
            for name in plugins.names(kind):
                with suppress(FabricateError):  # A broken plug-in is reported to the job that uses it.
                    plugins.load_plugin(kind, name)
        importlib.import_module("pipeline.base.compiling")

    def _scene(self, source: JobText) -> PlannedJob:
        """Planned again if need be, so that a new worker can go on painting the last good job."""
        if self.scene is None or self.scene.source != source:
            self.scene = PlannedJob(source, self.progress)
        return self.scene

    def preview(self, source: JobText, view: str | None) -> dict[str, Any]:
        """Always planned afresh, as the files that the job reads may have changed."""
        try:
            scene = PlannedJob(source, self.progress, lambda sheets: self.found(FabricView(sheets).described()))
        except FabricateError as error:
            raise with_buttons(error, Remedies(source.text, source.path.parent), source.path) from None
        # Someone watching a machine's view keeps its last good picture. The pattern's own views can go on.
        if scene.refusal and view and view not in scene.panes:
            raise scene.refusal
        self.progress("Estimating")
        summary = scene.summary()
        summary["view"] = scene.describe(view if view in scene.panes else next(iter(scene.panes)))
        self.scene = scene
        return summary

    def view(self, source: JobText, name: str) -> dict[str, Any]:
        return self._scene(source).describe(name)

    def paint(self, source: JobText, name: str, view: View, hairline_pixels: float) -> bytes:
        """Bare RGBA: within one computer, compressing it would take longer than sending it."""
        return self._scene(source).pane(name).paint(view, hairline_pixels).tobytes()

    def window(self, source: JobText, box: Bounds) -> list[float]:
        return aids.window_of(self._scene(source).design, box)

    def route(self, source: JobText, name: str) -> bytes:
        """The length of a JSON list of layers, that list, then each layer's offsets (uint32) and points (float32)."""
        pane = self._scene(source).pane(name)
        tolerance = _ROUTE_FLATNESS * max(pane.page.width, pane.page.height)
        layers = [layer for layer in pane.route if len(layer.paths)]
        if (count := sum(curves.chord_counts(layer.paths, tolerance).sum() for layer in layers)) > MAX_ROUTE_POINTS:
            cause = f"The route has {count:,} points, past the limit of {MAX_ROUTE_POINTS:,} for playing it back."
            raise FabricateError(cause, "Try a simpler version of the design. The job itself can still be run.")
        described, arrays = [], []
        for layer in layers:
            vertices, offsets = curves.flatten(layer.paths, tolerance)
            style = {"name": layer.name, "colour": layer.stroke, "width": layer.stroke_width}
            described.append(style | {"paths": len(layer.paths), "points": len(vertices)})
            arrays += [offsets.astype("<u4").tobytes(), vertices.astype("<c8").tobytes()]
        header = json.dumps(described).encode()
        header += b" " * (-len(header) % 4)
        return b"".join([struct.pack("<I", len(header)), header, *arrays])

    def thumbnail(self, source: JobText) -> bytes:
        """The job's first view, small. It does not displace the scene that is being looked at."""
        return self._small(next(iter(PlannedJob(source, self.progress).panes.values())))

    def variation(self, source: JobText, layer: int) -> bytes:
        """One layer's pattern, small, without the cost of planning it for a machine."""
        job = source.load()
        if layer >= len(job.layers):
            raise FabricateError("The job no longer has this layer.", "Open the sheet again.")
        with job.document.at(*job.layers[layer].key, "pattern"):
            artwork = job.layers[layer].pattern.build(Context(job.folder, job.confined))
        return self._small(Pane("", lambda: Design((artwork,))))

    def _small(self, pane: Pane) -> bytes:
        """Lines are drawn large and then reduced, which keeps close ones from beating against the pixels."""
        factor = 2 if pane.design.drawing.layers else 1
        image = self._image(pane, View.fitting(pane.page, factor * THUMBNAIL_PIXELS), 1.6 * factor)
        return _png(image.reduce(factor))

    def export(self, source: JobText, name: str, box: Bounds, longest: int) -> bytes:
        pane = PlannedJob(source, self.progress).pane(name)
        view = View.fitting(box, longest)
        dpi = MM_PER_UNIT["in"] / view.pixel_width
        image = self._image(pane, view, 1.5 * max(1, longest / _SCREEN_PIXELS))
        return _png(image, dpi if pane.has_scale and 1 < dpi < 1e6 else None)

    def _image(self, pane: Pane, view: View, hairline_pixels: float) -> Image.Image:
        """Drawings lie on white, as on the screen. Pictures keep their transparency."""
        has_lines = bool(pane.design.drawing.layers)
        image, row = Image.new("RGBA", (view.columns, view.rows), BARE if has_lines else 0), 0
        for band in view.bands():
            self.progress(f"Painting, {row / view.rows:.0%}")
            image.alpha_composite(Image.fromarray(np.ascontiguousarray(pane.paint(band, hairline_pixels))), (0, row))
            row += band.rows
        return image

    def run(self, source: JobText) -> dict[str, Any]:
        """What `fabricate run` does in the job's folder; or `fabricate batch`, if the job has an order list."""
        orders = source.order_list()
        return runs.run_orders(source, orders, self.progress) if orders else runs.run_job(source, self.progress)


def _png(image: Image.Image, dpi: float | None = None) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=2, dpi=dpi and (dpi, dpi))
    return stream.getvalue()
