"""Splitting work that is larger than the bed into numbered panels."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont

from machines.laser.bed_load import REGISTRATION, BedLoad
from machines.laser.engraving import Engraving
from machines.laser.options import LaserProfile, Panels
from pipeline.artwork import Affine, Bounds, Design, Layer, Paths, View, clip_layer
from pipeline.colour import BARE
from pipeline.context import Table
from pipeline.errors import JobError, MachineError
from pipeline.machine import preview
from pipeline.units import show_length, show_size

MAX_PANELS = 200
SLACK_MM = 0.01
"""Rounding, and Béziers that stand a hair outside their arcs, must not refuse or split work made to fit the bed."""
# Seams lie a hair off any round figure, so that no line runs along one and falls into both panels.
_SEAM_NUDGE_MM = 0.000317


@dataclass(frozen=True)
class Panel:
    """One part of the work. Numbers start at 1, and `box` is its place in the whole, in millimetres."""

    number: int
    row: int
    column: int
    box: Bounds
    load: BedLoad


@dataclass(frozen=True)
class Assembly:
    """The panels of one piece of work, row by row."""

    panels: tuple[Panel, ...]

    @property
    def loads(self) -> tuple[BedLoad, ...]:
        """One for each panel."""
        return tuple(panel.load for panel in self.panels)

    def draw(self, whole: Design) -> Image.Image:
        """The whole design, faded, with each panel outlined and numbered."""
        view = preview.whole_view(whole.bounds, 1000)
        image = Image.blend(preview.draw(whole, view), Image.new("RGB", (view.columns, view.rows), BARE), 0.6)
        pen = ImageDraw.Draw(image)
        for panel in self.panels:
            box = Bounds.of(view.to_pixels(panel.box.corners))
            pen.rectangle(box, outline="black", width=3)
            font = ImageFont.load_default(max(12, min(box.width, box.height) / 3))
            pen.text((box.centre.real, box.centre.imag), str(panel.number), "black", font, anchor="mm")
        return image

    def table(self, profile: LaserProfile) -> Table:
        """Where each panel lies, for the job sheet."""
        note = (
            f"Neighbouring panels share the crosses on their seam ({profile.colours.marks}, run with the score "
            "settings): lay cross on cross. Panels with nothing on them are left out."
        )
        table = Table("Panels", columns=("Panel", "Row", "Column", "Size of file", "From left", "From top"), note=note)
        for panel in self.panels:
            place = show_length(max(round(panel.box.left, 1), 0)), show_length(max(round(panel.box.top, 1), 0))
            table.rows.append([*map(str, (panel.number, panel.row, panel.column)), show_size(*panel.load.size), *place])
        return table


def count_panels(width: float, height: float, options: Panels, profile: LaserProfile) -> tuple[int, int]:
    """Columns and rows. Each panel leaves room around it for the half of each cross that sticks out."""
    size = options.size or profile.work_area
    if size[0] > profile.work_area[0] or size[1] > profile.bed[1]:
        cause = f"A panel cannot be larger than the bed of {show_size(*profile.bed)}."
        raise MachineError(cause, "Make it smaller, or leave `size` out.", key=("panels", "size"))
    if width <= size[0] + SLACK_MM and height <= size[1] + SLACK_MM:
        return 1, 1
    if options.mark > min(size) / 2:
        raise JobError("The marks leave no room on the panel.", "Make them smaller.", key=("panels", "mark"))
    room = [side - options.mark - 10 * _SEAM_NUDGE_MM for side in size]
    columns, rows = max(1, math.ceil(width / room[0])), max(1, math.ceil(height / room[1]))
    if columns * rows > MAX_PANELS:
        cause = f"The design takes {columns * rows:,} panels, past the limit of {MAX_PANELS}."
        raise MachineError(cause, "Make the design smaller or the panels larger.", key="panels")
    return columns, rows


def split_into_panels(whole: BedLoad, options: Panels, profile: LaserProfile) -> Assembly | None:
    """Panels of equal size that together hold every line once. None if one panel holds it all."""
    columns, rows = count_panels(*whole.size, options, profile)
    if columns * rows == 1:
        return None
    xs, ys = _seams(whole.size[0], columns), _seams(whole.size[1], rows)
    panels: list[Panel] = []
    for row in range(rows):
        for column in range(columns):
            box = Bounds(xs[column], ys[row], xs[column + 1], ys[row + 1])
            layers = [part for layer in whole.layers for part in clip_layer(layer, shapely.box(*box))]
            bitmaps = [part for bitmap in whole.bitmaps if (part := _cropped(bitmap, box))]
            if not layers and not bitmaps:
                continue
            on_seam = [
                corner
                for corner in box.corners
                if xs[0] + 1e-6 < corner.real < xs[-1] - 1e-6 or ys[0] + 1e-6 < corner.imag < ys[-1] - 1e-6
            ]
            marks = Layer(_crosses(on_seam, options.mark), REGISTRATION, profile.colours.marks, operation="score")
            layers.insert(sum(layer.operation == "engrave" for layer in layers), marks)
            page = box.grown(options.mark / 2)
            to_page = Affine.move(-page.origin)
            load = replace(
                whole,
                layers=tuple(layer.transformed(to_page) for layer in layers),
                bitmaps=tuple(replace(bitmap, box=Bounds.of(to_page(bitmap.box.corners))) for bitmap in bitmaps),
                size=(page.width, page.height),
                label=f"panel-{len(panels) + 1}",
            )
            panels.append(Panel(len(panels) + 1, row + 1, column + 1, box, load))
    return Assembly(tuple(panels))


def _seams(length: float, count: int) -> list[float]:
    return [-_SEAM_NUDGE_MM, *(length * index / count + _SEAM_NUDGE_MM for index in range(1, count + 1))]


def _crosses(centres: list[complex], size: float) -> Paths:
    arms = np.array([size, size * 1j]) / 2
    return Paths.from_segments(-arms, arms).copies(np.array(centres))


def _cropped(bitmap: Engraving, box: Bounds) -> Engraving | None:
    """The dots whose centres lie in the box."""
    view = View.of(bitmap.box, *bitmap.image.size)
    left, right = np.searchsorted(view.x, (box.left, box.right)).tolist()
    top, bottom = np.searchsorted(view.y, (box.top, box.bottom)).tolist()
    part = bitmap.image.crop((left, top, right, bottom))
    if np.asarray(part).all():
        return None
    return Engraving(part, Bounds.of(view.to_pixels.inverse()(Bounds(left, top, right, bottom).corners)))
