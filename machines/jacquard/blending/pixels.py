"""The design in full colour, a pixel to each end and pass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from machines.jacquard.cloth import bands
from machines.jacquard.layout import WovenPanel
from machines.jacquard.rasters import painted
from machines.jacquard.sources import PanelArtwork
from pipeline.artwork import View
from pipeline.colour import on_white, to_array
from pipeline.geometry import Colours, Mask

_BAND_PASSES = 64


def repeat_in_bands(
    sources: list[PanelArtwork], panels: list[WovenPanel], gap: int, ground: Sequence[int]
) -> Iterator[tuple[slice, Colours, Mask]]:
    """Some passes at a time: their RGB for each end of the repeat and one more, and which of those are ground."""
    width = sum(panel.across.threads + gap for panel in panels) - gap
    for band in bands(max(panel.down.threads for panel in panels), _BAND_PASSES):
        pixels = np.empty((band.stop - band.start, width + 1, 3), np.uint8)
        is_bare, left = np.ones(pixels.shape[:2], bool), 0
        for source, panel in zip(sources, panels, strict=True):
            if len(rows := panel.down.cell_of_thread()[band]):
                own = _panel_rows(source, panel, range(rows[0], rows[-1] + 1))
                if own.shape[:2] != (len(rows), panel.across.threads):
                    own = own.take(panel.across.cell_of_thread(), axis=1)[rows - rows[0]]
                place = np.s_[: len(rows), left : left + panel.across.threads]
                pixels[place], is_bare[place] = own, False
            left += panel.across.threads + gap
        pixels[is_bare] = ground
        yield band, pixels, is_bare


def _panel_rows(source: PanelArtwork, panel: WovenPanel, rows: range) -> Colours:
    """The RGB of some rows of a panel's cells."""
    if grid := source.grid:
        return to_array(grid.palette)[grid.cells[rows.start : rows.stop]]
    picture = source.picture
    whole = View.of(picture.bounds, panel.across.cells, panel.down.cells)
    view = replace(whole, top=whole.top + rows.start * whole.pixel_height, rows=len(rows))
    if source.is_flat or not source.image or picture.columns >= view.columns:
        return np.vstack(list(painted(source, view, smooth=True)))
    # An enlarged photograph should not show its pixels.
    own, scale = picture.view, picture.rows / whole.rows
    top = max(0, int((rows.start - 1) * scale) - 1)
    bottom = min(own.rows, math.ceil((rows.stop + 1) * scale) + 1)
    part = on_white(picture.paint(replace(own, top=own.top + top * own.pixel_height, rows=bottom - top)))
    box = (0, rows.start * scale - top, own.columns, min(rows.stop * scale, bottom) - top)
    return np.asarray(Image.fromarray(part).resize((view.columns, view.rows), Image.Resampling.BILINEAR, box))
