"""What planning the travel saved: the figures before and after, and a picture of the moves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from machines.laser.bed_load import BedLoad
from machines.laser.options import LaserTiming
from pipeline.artwork import Bounds, Paths, View
from pipeline.colour import BARE, to_array
from pipeline.context import Table
from pipeline.geometry import Bytes, Indices, Points, curves, spread, to_xy
from pipeline.machine import preview
from pipeline.units import show_length, show_time

_LINE_COLOUR, _MOVE_COLOUR, _HOME_COLOUR = "#B4B9C0", "#E8590C", "#1F2933"
_PANE_PIXELS, _HEADING_PIXELS = 750, 35
_DOTTED_PIXELS, _CHORDS_AT_ONCE = 24, 50_000
_FINENESS = 2
"""Lines are drawn so much larger and then reduced, which smooths them."""
_FULL = _FINENESS**2


def line_totals(loads: tuple[BedLoad, ...], timing: LaserTiming) -> dict[str, Any]:
    """The figures of one pass along the lines, and the time of all passes. Engraving is left out."""
    moves = [each for load in loads for each in load.moves.values()]
    times = [seconds for load in loads for name, seconds in load.times(timing).items() if name != "engraving"]
    return {
        "travel_mm": round(sum(float(each.travels.sum()) for each in moves), 3),
        "length_mm": round(sum(float(each.lengths.sum()) for each in moves), 3),
        "strokes": sum(len(each.travels) for each in moves),
        "time_s": round(sum(times), 3),
    }


@dataclass(frozen=True)
class Saving:
    """The figures of `totals` in the order drawn and as planned, with the time of any engraving in both."""

    before: dict[str, Any]
    after: dict[str, Any]

    @classmethod
    def of(cls, before: tuple[BedLoad, ...], after: tuple[BedLoad, ...], timing: LaserTiming) -> Saving:
        planned = line_totals(after, timing)
        drawn = dict(planned) if before is after else line_totals(before, timing)
        engraving = sum(load.times(timing)["engraving"] for load in after if "engrave" in load.operations)
        for figures in (drawn, planned):
            figures["time_s"] = round(figures["time_s"] + engraving, 3)
        return cls(drawn, planned)

    def table(self) -> Table:
        table = Table("Travel", columns=("", "Before", "After", "Change"), note="Before is the order of the artwork.")
        for label, key, show in (
            ("Travel", "travel_mm", show_length),
            ("Line cut or scored", "length_mm", show_length),
            ("Strokes", "strokes", "{:,}".format),
            ("Machine time", "time_s", show_time),
        ):
            before, after = self.before[key], self.after[key]
            change = round(100 * (after - before) / before, 1) if before else 0
            table.rows.append([label, show(before), show(after), f"{change:+g}%".replace("-", "−") if change else ""])
        return table


def draw_moves(after: BedLoad, before: BedLoad | None) -> Image.Image:
    """The lines in grey and the head's moves between them in orange, from the dot; beside the order drawn."""
    view = preview.whole_view(Bounds(0, 0, *after.size), _PANE_PIXELS)
    lines = _cover(view, *curves.flatten(Paths.concatenate(after.strokes.values()), view.pixel_width / _FINENESS))

    panes = {"Before": before, "After": after} if before else {"": after}
    width, height = max(view.columns, 3 * _HEADING_PIXELS), view.rows + _HEADING_PIXELS
    across, down = (0, height) if view.columns > view.rows else (width, 0)
    image = Image.new("RGB", (width + across * (len(panes) - 1), height + down * (len(panes) - 1)), BARE)
    pen, font, home = ImageDraw.Draw(image), ImageFont.load_default(0.7 * _HEADING_PIXELS), view.to_pixels(0j)
    for index, (title, load) in enumerate(panes.items()):
        left, top = index * across, index * down + _HEADING_PIXELS
        ends = (np.stack([paths.starts, paths.ends], axis=1).ravel() for paths in load.strokes.values())
        tips = np.concatenate([[0], *ends])[:-1]
        image.paste(_coloured(lines, _cover(view, tips, np.arange(0, len(tips) + 1, 2))), (left, top))
        pen.circle((left + home.real, top + home.imag), 5, _HOME_COLOUR)
        pen.text((left + 10, top - _HEADING_PIXELS + 2), title, _HOME_COLOUR, font)
    return image


def _coloured(lines: Bytes, moves: Bytes) -> Image.Image:
    """Moves over lines over cloth, from how much of each pixel the two cover. There are few enough mixes to list."""
    bare, line, move = to_array([BARE, _LINE_COLOUR, _MOVE_COLOUR]).astype(float)
    shares = np.linspace(0, 1, _FULL + 1)[:, None]
    below = (bare + shares * (line - bare))[:, None]
    image = Image.fromarray(lines * np.uint8(_FULL + 1) + moves)
    image.putpalette((below + shares * (move - below)).round().astype(np.uint8).tobytes())
    return image


def _cover(view: View, vertices: Points, offsets: Indices) -> Bytes:
    """How much of each pixel these polylines cover, up to `_FULL`. Many are drawn thinner than a few."""
    fine, width = view.finer(_FINENESS), 3 if len(offsets) < 2000 and len(vertices) < 50_000 else 1
    image = Image.new("L", (fine.columns, fine.rows))
    pen, chords = ImageDraw.Draw(image), np.delete(np.arange(len(vertices)), offsets[1:] - 1)
    for some in np.split(chords, range(_CHORDS_AT_ONCE, len(chords), _CHORDS_AT_ONCE)):
        starts, ends = fine.to_pixels(vertices[some]), fine.to_pixels(vertices[some + 1])
        # One call for the dots of all short lines is far quicker than a call for each line.
        is_dotted = (np.abs(ends - starts) < _DOTTED_PIXELS) & (width == 1)
        pen.point(to_xy(_dots_along(starts[is_dotted], ends[is_dotted])).astype(np.float32).data, _FULL)
        for line in to_xy(np.stack([starts, ends], axis=1)[~is_dotted]).reshape(-1, 4).tolist():
            pen.line(line, _FULL, width)
    return np.asarray(image.reduce(_FINENESS))


def _dots_along(starts: Points, ends: Points) -> Points:
    counts = 1 + np.abs(ends - starts).astype(np.int64)
    line, place = spread(counts)
    return starts[line] + ((ends - starts) / counts)[line] * (place + 0.5)
